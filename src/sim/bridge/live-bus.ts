/** Binds `--bus` among the signals that a simulator lists, and tells its shim which to sample. */
import { evaluate, wiresOf, type Logic } from '../../checkers/bus/logic.js';
import { cycleFilter, sampleOf, type Port } from '../../checkers/bus/port.js';
import type { Sample } from '../../checkers/bus/sample.js';
import { watchBus } from '../../harness/bus.js';
import { UserError } from '../../support/errors.js';
import { bindPort } from '../../trace/bus/bind.js';
import { likelyPorts, MOST_FOR_SUGGESTION } from '../../trace/bus/find.js';
import type { Variable } from '../../trace/waveform.js';
import type { LiveFlash } from './live-flash.js';
import { BUS_PLAN, HEADER_BYTES, LOGIC, malformed, newReply } from './wire.js';

/** The bus ports of one simulator process. */
export class LiveBuses {
  private listing: string | undefined;

  constructor(private readonly flashes: readonly LiveFlash[]) {}

  /** The shim asks for each flash how many signals to list, and then lists them. */
  answer(body: Buffer): Buffer {
    const flash = body.length < 4 ? undefined : this.flashes.at(body.readUInt32LE(0));
    if (!flash) throw malformed('a bus is for a flash that was never attached');
    const { harness } = flash;
    const { bus } = harness.options;
    if (body.length === 4) {
      const reply = newReply(4);
      reply.writeUInt32LE(bus ? 2 ** 31 : this.flashes.length === 1 ? MOST_FOR_SUGGESTION : 0, HEADER_BYTES);
      return reply;
    }
    const listing = body.toString('utf8', 4);
    if (!bus) {
      this.listing = listing;
      return newReply(0);
    }
    const port = bindPort(Object.assign(variablesIn(listing), { owner: 'design' }), bus);
    const all = this.flashes.map((each) => each.harness);
    flash.monitor = watchBus(harness, port, all);
    return planFor(port);
  }

  /** The simulator has ended. */
  finish(): void {
    const { flashes, listing } = this;
    for (const { monitor } of flashes) monitor?.finish();
    const likely = listing !== undefined && flashes.length === 1 ? likelyPorts(variablesIn(listing)) : [];
    if (likely.length === 1) flashes[0].harness.bus.suggest(['--bus', likely[0]]);
  }
}

/** A variable's code is its place in the list. */
function variablesIn(listing: string): Variable[] {
  return listing
    .split('\n')
    .filter(Boolean)
    .map((line, index) => {
      const [scope, name, ...ends] = line.split('\t');
      const [left, right] = ends.map(Number);
      const range = left === 0 && right === 0 ? undefined : ([left, right] as const);
      return { scope, name, code: String(index), type: 'wire', size: Math.abs(left - right) + 1, range };
    });
}

function planFor(port: Port): Buffer {
  const sample = sampleOf(port);
  const { handshake, controls } = cycleFilter(port, sample);
  const clockWires = wiresOf([port.clock]);
  if (clockWires.length > LOGIC.mostInputs)
    throw new UserError(`--bus: the clock may be made of ${LOGIC.mostInputs} signals at most`);
  const reply = newReply(BUS_PLAN.bytes + BUS_PLAN.slotBytes * sample.slots.length);
  const plan = reply.subarray(HEADER_BYTES);
  plan.writeUInt32LE(sample.slots.length, BUS_PLAN.slots);
  plan.writeUInt32LE(1 + (Math.max(...clockWires.map((wire) => sample.positionOf(wire))) >> 5), BUS_PLAN.clockSlots);
  writeLogic(plan.subarray(BUS_PLAN.clock), port.clock, sample);
  // Where the table would be too large, every cycle is sent.
  writeLogic(plan.subarray(BUS_PLAN.handshake), wiresOf([handshake]).length > LOGIC.mostInputs ? 1 : handshake, sample);
  sample.slots.forEach(({ code, word, mask }, slot) => {
    const at = BUS_PLAN.bytes + BUS_PLAN.slotBytes * slot;
    [Number(code), word, mask, controls[slot]].forEach((value, field) => plan.writeInt32LE(value, at + 4 * field));
  });
  return reply;
}

/** As a truth table. */
function writeLogic(to: Buffer, logic: Logic, sample: Sample): void {
  const positions = wiresOf([logic]).map((wire) => sample.positionOf(wire));
  to.writeUInt32LE(positions.length);
  positions.forEach((position, input) => to.writeUInt32LE(position, LOGIC.positions + 4 * input));
  for (let row = 0; row < 2 ** positions.length; row++) {
    const level = evaluate(logic, (wire) => (row >> positions.indexOf(sample.positionOf(wire))) & 1);
    to[LOGIC.table + (row >> 3)] |= level << (row & 7);
  }
}
