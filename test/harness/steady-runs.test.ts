import { expect } from 'chai';
import fc from 'fast-check';
import { FlashHarness } from '../../src/harness/harness.js';
import { parseFault } from '../../src/harness/inputs/fault-spec.js';
import type { FlashOptions } from '../../src/harness/inputs/options.js';
import { addressBytesOf, dummyClocksOf } from '../../src/model/parts/command.js';
import { findPart } from '../../src/model/parts/index.js';
import { bitMask, commandsOf } from '../../src/model/parts/part.js';
import { drivenLanes, drivenUnknown, drivenValue, hostBits, IO, levelBits, SCLK } from '../../src/model/pins.js';
import { SEEN_SHIFT, SEEN_UNKNOWN_SHIFT, unknownBits, unknownOf, type Visibility } from '../../src/model/pins.js';
import { PinHistory } from '../../src/harness/recording/history.js';
import { flashOf, Host, LIVE, NS, type HostFrame } from '../helpers/host.js';
import { anyPart } from '../model/traffic.js';

/** For a longer search: QSPI_COSIM_FUZZ=100 npx mocha test/harness/steady-runs.test.ts */
const EFFORT = Number(process.env.QSPI_COSIM_FUZZ ?? 1);
const IMAGE = Uint8Array.from({ length: 512 }, (_, at) => at * 167 + 13);

type Step = [timePs: number, pins: number];
const mostly = <T>(usual: T, ...others: T[]) => fc.constantFrom(usual, usual, usual, usual, ...others);

const anyRead = fc.record({
  pick: fc.nat(),
  address: fc.oneof(fc.nat(200), fc.constantFrom(0x555555, 0xffffff, 0xa5c3f0)),
  bytes: fc.integer({ min: 1, max: 24 }),
  high: mostly(10 * NS, 3 * NS, 12_345),
  low: mostly(10 * NS, 3 * NS, 6 * NS, 20 * NS),
  extra: mostly(0, -1, 3),
  /** When the host's bits change: as SCLK falls, or this long before it rises. */
  setup: mostly<number | undefined>(undefined, 1 * NS, 2500),
  /** A page program comes first, which ends during the status read after it. */
  programs: mostly(false, true),
  /** Where the command allows it, the same read follows in continuous read. */
  continues: fc.boolean(),
});

/** One step comes early or late, or some pins are wrong in it or from it on. */
const anyFlaw = fc.record({
  at: fc.nat(),
  shiftPs: fc.constantFrom(0, 0, 1, -1, 2500, -2500, -8 * NS, 30 * NS),
  flip: fc.constantFrom(0, 0, 0x11 << 21, ...[0, 1, 2, 3, 5, 6, 8, 11, 12, 16, 17, 21, 25, 28].map((bit) => 1 << bit)),
  steps: mostly(1, 3, 9),
});

const anyRun = fc.record({
  part: anyPart,
  reads: fc.array(anyRead, { minLength: 1, maxLength: 5 }),
  flaws: fc.array(anyFlaw, { maxLength: 4 }),
  /** Without QE, IO2 is WP# and IO3 is HOLD#. */
  quadEnabled: mostly(true, false),
  spiMode: fc.constantFrom(0 as const, 3 as const),
  options: fc.record({
    sample: fc.constantFrom(undefined, 'rising' as const, 'falling' as const, 12 * NS, 22 * NS),
    boardDelay: mostly(0, 2 * NS, 5 * NS),
    fault: mostly<string[]>([], ['power-loss:at=50%'], ['flip:rate=0.1']),
  }),
  /** In a trace: when the recorded flash turns its lanes X, if it does, and when valid. */
  outputPs: fc.option(fc.constantFrom([0, 0], [2 * NS, 2 * NS], [2 * NS, 5 * NS], [5 * NS, 9 * NS]), { freq: 2 }),
  sees: fc.record({ fourState: fc.boolean(), hostDrive: fc.boolean(), resolutionPs: mostly(0, 2 * NS) }),
  batch: mostly(10_000, 7, 60),
  lookEvery: mostly(1e6, 1, 13),
});
type Run = typeof anyRun extends fc.Arbitrary<infer Value> ? Value : never;

const setupOf = ({ part, quadEnabled }: Run) => {
  const table = findPart(part);
  return { part: table, status: table.deliveredStatus | (quadEnabled ? bitMask(table, 'QE') : 0), busyScale: 0.003 };
};

/** The host's steps, and what a flash that answered it drove after each. */
function traffic(run: Run): [...Step, drive: number][] {
  const flash = flashOf(setupOf(run));
  flash.write(0, IMAGE);
  const steps: [...Step, number][] = [];
  const step = (timePs: number, pins: number) => {
    flash.port.step(timePs, pins);
    steps.push([timePs, pins, flash.port.drive]);
  };
  const host = new Host({ flash, step } as never, { spiMode: run.spiMode });
  const outputs = commandsOf(flash.part).filter(({ bus, direction }) => bus === 'spi' && direction === 'out');
  const reads = outputs.filter(({ action }) => action === 'read');
  for (const { pick, address, bytes, high, low, extra, setup, programs, continues } of run.reads) {
    const among = pick % 4 === 0 ? outputs : reads;
    const command = among[(pick >> 2) % among.length];
    const addressBytes = addressBytesOf(command, flash.state);
    if (programs) {
      host.send(0x06);
      host.frame({ opcode: 0x02, address: 0x1000, write: [0, 0x5a, 0xc3] });
      host.frame({ opcode: 0x05, read: 16 });
    }
    const frame: HostFrame = {
      opcode: command.opcode,
      lanes: `1-${command.addressLanes}-${command.dataLanes}` as HostFrame['lanes'],
      dtr: command.dtr,
      address: addressBytes > 0 ? address : undefined,
      addressBytes,
      mode: command.modeBits ? 0xff : undefined,
      dummy: dummyClocksOf(command, flash.state),
      read: bytes,
      extra,
      timing: { high, low, setup, tCHSH: high + 10 * NS },
    };
    const twice = continues && command.continuous && command.modeBits;
    if (twice) host.frame({ ...frame, mode: 0xa5 });
    host.frame(twice ? { ...frame, opcode: undefined } : frame);
  }
  return steps;
}

/** As a probe sees it, with the flash's output on the lanes some time after each edge. */
function recorded(steps: ReturnType<typeof traffic>, [holdPs, validPs]: readonly number[], pads: boolean): Step[] {
  const events = steps.flatMap(([timePs, pins, drive], at): { timePs: number; pins?: number; drive?: number }[] => {
    const launches = at > 0 && (drive !== steps[at - 1][2] || (drive !== 0 && steps[at - 1][1] & ~pins & SCLK));
    const unknown = { timePs: timePs + holdPs, drive: drivenLanes(drive) * 0x111 };
    return [{ timePs, pins }, ...(launches ? [unknown, { timePs: timePs + validPs, drive }] : [])];
  });
  const levels = new Map<number, number>();
  let now = { pins: 0, drive: 0 };
  for (const event of events.sort((a, b) => a.timePs - b.timePs)) {
    const { pins, drive } = (now = { ...now, ...event });
    const value = (pins & IO & ~drivenLanes(drive)) | drivenValue(drive) | drivenUnknown(drive);
    const unknown = (unknownOf(pins) & IO & ~drivenLanes(drive)) | drivenUnknown(drive);
    const inputs = pads ? (pins & ~levelBits(IO) & ~hostBits(IO)) | value | (unknown << 8) : pins;
    levels.set(event.timePs, inputs | (value << SEEN_SHIFT) | (unknown << SEEN_UNKNOWN_SHIFT));
  }
  return [...levels];
}

function stepsOf(run: Run): Step[] {
  const clean = traffic(run);
  const steps = run.outputPs
    ? recorded(clean, run.outputPs, !run.sees.hostDrive)
    : clean.map(([timePs, pins]): Step => [timePs, pins]);
  for (const { at, shiftPs, flip, steps: count } of run.flaws) {
    const index = 1 + (at % (steps.length - 1));
    const movePs = Math.max(shiftPs, steps[index - 1][0] + 1 - steps[index][0]);
    for (const step of steps.slice(index)) step[0] += movePs;
    for (const step of steps.slice(index, index + count)) step[1] ^= flip;
  }
  return steps;
}

/** All that a harness and its listeners make of the steps. */
function outcome(run: Run, steps: readonly Step[], atOnce: boolean) {
  const { part, ...conditions } = setupOf(run);
  const options: FlashOptions = { ...conditions, ...run.options, fault: run.options.fault.map(parseFault) };
  const visibility: Visibility = { ...LIVE, ...run.sees, live: !run.outputPs };
  const heard: unknown[] = [];
  const blocks: string[] = [];
  let [readSteps, inputSteps] = [0, 0];
  const harness = new FlashHarness({
    name: 'flash',
    part,
    options,
    visibility,
    taps: [
      (tapped) => {
        const history = new PinHistory(tapped);
        history.onBlock = ({ bytes }) => blocks.push(Buffer.from(bytes).toString('latin1'));
        return history;
      },
      ({ flash }) => ({
        violation: (violation) => heard.push(violation),
        worstMargin: (rule, margin) => heard.push([rule, margin]),
        frame: (frame) => heard.push({ ...frame, command: undefined }),
        operation: ({ event, timePs }) => heard.push([event, timePs]),
        run: (_, from, to) => (flash.port.drive === 0 ? (inputSteps += to - from) : (readSteps += to - from)),
      }),
    ],
  });
  harness.flash.write(0, IMAGE);
  const timesPs = Float64Array.from(steps, ([timePs]) => timePs);
  const columns = { timesPs, pins: Int32Array.from(steps, ([, pins]) => pins), drives: new Int32Array(steps.length) };
  // As the cycles of a bus do, something looks at the model between the steps.
  let due = run.lookEvery;
  const others = {
    before(at: number): number {
      if (at < due) return due;
      const { nowPs, decoder } = harness.flash;
      heard.push([at, nowPs, decoder.clocks, decoder.buffer.count]);
      return (due += run.lookEvery);
    },
  };
  for (let at = 0; at < steps.length; at += atOnce ? run.batch : 1) {
    if (atOnce) harness.steps(columns, at, Math.min(at + run.batch, steps.length), others);
    else {
      harness.step(...steps[at]);
      columns.drives[at] = harness.flash.port.drive;
      others.before(at + 1);
    }
  }
  harness.finish(timesPs.at(-1)!);
  const buffer = [...harness.buffer.timesPs.subarray(0, harness.buffer.length), ...harness.buffer.pins].join();
  const drives = columns.drives.join();
  const all = { findings: harness.findings(), result: harness.result(), heard, blocks, drives, buffer };
  return { readSteps, inputSteps, all };
}

describe('steady runs', () => {
  it('give what single steps give: findings, counts, margins, frames, drives and recordings', () => {
    const total = { steps: 0, live: 0, traced: 0, input: 0, faulty: 0 };
    const property = fc.property(anyRun, (run) => {
      const steps = stepsOf(run);
      const [single, { all, readSteps, inputSteps }] = [outcome(run, steps, false), outcome(run, steps, true)];
      expect(all).to.deep.equal(single.all);
      total.steps += steps.length;
      total.input += inputSteps;
      total[run.outputPs ? 'traced' : 'live'] += readSteps;
      if (readSteps > 0 && all.findings.length > 0) total.faulty++;
    });
    fc.assert(property, { seed: 19, numRuns: 200 * EFFORT });
    expect(Math.min(total.live, total.traced, total.input)).to.be.above(total.steps / 20);
    expect(total.faulty).to.be.above(60 * EFFORT);
  });

  const quad = commandsOf(findPart('GD25Q127C'))
    .filter(({ action }) => action === 'read')
    .findIndex(({ opcode }) => opcode === 0xeb);
  const read = { pick: 4 * quad + 1, address: 0, bytes: 9, high: 10 * NS, low: 10 * NS, extra: 0, programs: false };
  const plain = {
    ...{
      part: 'GD25Q127C',
      reads: [read],
      flaws: [],
      quadEnabled: true,
      spiMode: 0,
      outputPs: null,
      batch: 10_000,
      lookEvery: 1e6,
    },
    options: { sample: 'rising', boardDelay: 0, fault: [] },
    sees: { fourState: true, hostDrive: false, resolutionPs: 0 },
  } as Run;

  function expectSame(run: Run, what: string): number {
    const { all, readSteps } = outcome(run, stepsOf(run), true);
    expect(all, what).to.deep.equal(outcome(run, stepsOf(run), false).all);
    return readSteps;
  }

  it('miss no flaw, at whichever step of a read it lies', () => {
    const flaws = [{ shiftPs: -1 }, { shiftPs: 2 * NS }, { flip: 0x11 << 21, steps: 3 }];
    for (const run of [plain, { ...plain, outputPs: [2 * NS, 5 * NS] } as Run]) {
      const { length } = stepsOf(run);
      expect(expectSame(run, 'with no flaw')).to.be.above(length / 4);
      for (let at = 40; at < length - 1; at++) {
        for (const flaw of flaws)
          expectSame({ ...run, flaws: [{ at, shiftPs: 0, flip: 0, steps: 1, ...flaw }] }, `step ${at}`);
      }
    }
  });

  it('miss no flaw, at whichever step of a repeated opcode and address it lies', () => {
    const first = { ...read, address: 0x5a5a5a, bytes: 1 };
    const shifts = [-1, 1, -9 * NS].map((shiftPs) => ({ shiftPs }));
    const flaws = [...shifts, ...[0, 1, 3, 8, 16].map((bit) => ({ flip: 1 << bit }))];
    const run = { ...plain, reads: [first, first] } as Run;
    const { length } = stepsOf(run);
    expect(outcome(run, stepsOf(run), true).inputSteps, 'six clocks of the opcode and five of the address').to.be.least(
      22,
    );
    for (let at = length >> 1; at < (length >> 1) + 30; at++) {
      for (const flaw of flaws)
        expectSame({ ...run, flaws: [{ at, shiftPs: 0, flip: 0, steps: 1, ...flaw }] }, `step ${at}`);
    }
  });

  it('do not take the end of an unknown SCLK for a checked clock', () => {
    const late = { ...plain, options: { ...plain.options, sample: 22 * NS } };
    for (let at = 40; at < 56; at++)
      expectSame({ ...late, flaws: [{ at, shiftPs: 0, flip: unknownBits(SCLK), steps: 1 }] }, `step ${at}`);
  });

  it('end where the flash loses power in the middle of a read', () => {
    for (const share of [50, 65, 80, 95]) {
      const options = { ...plain.options, fault: [`power-loss:at=${share}%`] };
      expect(expectSame({ ...plain, reads: [{ ...read, programs: true }], options }, `at ${share}%`)).to.be.above(0);
    }
  });
});
