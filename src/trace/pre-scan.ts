/** What must be known about the traffic before the model can follow it, or beside it: read with no model, on one lane. */
import { type Bus, BUS_LANES, byteClocksOf } from '../model/parts/command.js';
import { CS_N, isHigh, isLow, type LostCommands, type Pins, SCLK, seenUnknownOf, seenValueOf } from '../model/pins.js';
import { UserError } from '../support/errors.js';
import { formatTime } from '../support/units.js';
import { nameOf } from './bits.js';
import type { Opcodes } from './opcodes.js';
import { PinWord } from './pin-word.js';
import { Player, type StepSink } from './player.js';
import { type Changes, HIGH, ProbeSet, type Waveform } from './waveform.js';
import { sentOn, type Wiring } from './wiring.js';

export interface SniffedFrame {
  readonly fromPs: number;
  /** The first two rises of SCLK. */
  readonly risesPs: number[];
  clocks: number;
  /** The first byte from the host, and the bits of the next three on IO1. NaN where a bit was X or Z. */
  opcode: number;
  readonly reply: number[];
  io0Moved: boolean;
  toPs?: number;
}

/** JEDEC gives every maker this one. */
const READ_JEDEC_ID = 0x9f;
const ID_CLOCKS = 32;

export class FrameSniffer implements StepSink {
  /** The one that is open, or else the last. */
  frame?: SniffedFrame;
  private pins = CS_N;

  /** In a capture, data that changes in the sample of a rising SCLK is taken to lead it. */
  constructor(
    private readonly sampled: boolean,
    private readonly onEnd: (frame: SniffedFrame) => void = () => undefined,
    private readonly opcodeLanes = 1,
  ) {}

  get selected(): boolean {
    return isLow(this.pins, CS_N);
  }

  step(timePs: number, pins: Pins): void {
    const { frame, pins: before, selected } = this;
    this.pins = pins;
    if (!frame || !selected) {
      if (this.selected) this.frame = { fromPs: timePs, risesPs: [], clocks: 0, opcode: 0, reply: [], io0Moved: false };
      return;
    }
    frame.io0Moved ||= ((pins ^ before) & 1) !== 0;
    if (!this.selected) {
      frame.toPs = timePs;
      return this.onEnd(frame);
    }
    if (!isHigh(pins, SCLK)) return;
    if (!isHigh(before, SCLK) && ++frame.clocks * this.opcodeLanes <= 8) {
      const data = this.sampled ? pins : before;
      for (let lane = 1 << (this.opcodeLanes - 1); lane > 0; lane >>= 1) {
        frame.opcode = frame.opcode * 2 + (isLow(data, lane) ? 0 : isHigh(data, lane) ? 1 : NaN);
      }
      if (frame.clocks <= 2) frame.risesPs.push(timePs);
    }
    // The last level before SCLK falls is the one that stays.
    if (frame.clocks > 8 && frame.clocks <= ID_CLOCKS) {
      frame.reply[frame.clocks - 9] = seenUnknownOf(pins) & 2 ? NaN : (seenValueOf(pins) >> 1) & 1;
    }
  }

  gap(): void {
    this.pins = CS_N;
  }
}

/** The first frame for which `isWanted` holds. It is asked at each step in a frame, and at the one that ends it. */
async function firstFrame(
  waveform: Waveform,
  wiring: Wiring,
  sampled: boolean,
  isWanted: (frame: SniffedFrame | undefined) => boolean,
  bus: Bus = 'spi',
): Promise<SniffedFrame | undefined> {
  const probes = new ProbeSet();
  const word = new PinWord(wiring, !sampled, probes);
  word.start(probes.list.length);
  const sniffer = new FrameSniffer(sampled, undefined, BUS_LANES[bus]);
  let done = false;
  const step = (timePs: number, pins: Pins): void => {
    if (done) return;
    sniffer.step(timePs, pins);
    done = isWanted(sniffer.frame);
  };
  const player = new Player([{ word, sink: { step, gap: () => sniffer.gap() } }], 0);
  const { endPs } = await waveform.scan({ probes, sink: (changes) => (player.take(changes), done) });
  player.finish(endPs);
  return sniffer.frame;
}

/**
 * Whether a capture that opens with CS# low was triggered by its fall, and so has all of that frame. It must then begin
 * with a command of the right length, and either with a rest of the clock or as whole bytes.
 */
export async function beginsWithFrame(waveform: Waveform, wiring: Wiring, opcodes: Opcodes): Promise<boolean> {
  const bus = opcodes.startBus;
  const frame = await firstFrame(waveform, wiring, true, (open) => !open || open.toPs !== undefined, bus);
  const shape = frame && opcodes.shapeOf(frame.opcode, frame.clocks, frame.toPs === undefined, bus);
  if (!shape) return false;
  const [first, second] = frame.risesPs;
  const { command, reply } = shape;
  const hasWholeData = reply < frame.clocks && (frame.clocks - reply) % byteClocksOf(command, command.dataLanes) === 0;
  return first - frame.fromPs > second - first || (shape.expected && (frame.clocks % 8 === 0 || hasWholeData));
}

/** The first answer to 9Fh that a chip gave. A bus with no chip awake on it reads as all zeros or all ones. */
export async function jedecIdIn(waveform: Waveform, wiring: Wiring, sampled: boolean): Promise<number[] | undefined> {
  const idOf = (frame: SniffedFrame | undefined): number[] | undefined => {
    if (frame?.opcode !== READ_JEDEC_ID || frame.clocks < ID_CLOCKS) return undefined;
    const id = [0, 8, 16].map((at) => frame.reply.slice(at, at + 8).reduce((byte, bit) => byte * 2 + bit));
    return id[0] > 0 && id[0] < 0xff && !id.some(Number.isNaN) ? id : undefined;
  };
  return idOf(
    await firstFrame(waveform, wiring, sampled, (frame) => frame?.toPs !== undefined && idOf(frame) !== undefined),
  );
}

/** No flash takes a gigahertz. */
const SHORTEST_PERIOD_PS = 1000;
const RISES_TO_TRY = 64;
const FAST_RISES = 6;

/** Refuses a trace whose first clocks show that its time scale is wrong, before they reach any checker. */
export function timeScaleGuard(file: string, sclkProbe: number): (changes: Changes) => void {
  let [rises, fast, lastPs] = [0, 0, -Infinity];
  return ({ count, events, timesPs }) => {
    for (let i = 0; i < count && rises < RISES_TO_TRY; i++) {
      if (events[i] !== sclkProbe * 4 + HIGH || timesPs[i] === lastPs) continue;
      const periodPs = timesPs[i] - lastPs;
      [rises, fast, lastPs] = [rises + 1, periodPs < SHORTEST_PERIOD_PS ? fast + 1 : 0, timesPs[i]];
      // A bench that has clocked at a flash's speed and then rings has the right scale.
      if (fast < FAST_RISES || rises > 2 * fast) continue;
      throw new UserError(
        `${file}: by its time scale SCLK has a period of ${formatTime(periodPs)}, so its ticks must be samples or another ` +
          'unit. Say how long one is, as in --tick 1ns, or --tick 100MHz for the clock of an analyser',
      );
    }
  };
}

/** Were its times milliseconds, a clock this slow in seconds would be 200 MHz. */
const LONGEST_ASSUMED_PERIOD_PS = 5e6;

/** Refuses a trace whose times were taken for seconds, if a smaller unit would give a flash's clock too. */
export async function refuseSlowClock(waveform: Waveform, { sclk }: Wiring): Promise<void> {
  let [shortestPs, lastPs] = [Infinity, -Infinity];
  await waveform.scan({
    probes: new ProbeSet([sclk]),
    sink({ count, events, timesPs }) {
      for (let i = 0; i < count; i++) {
        if (events[i] !== HIGH || timesPs[i] === lastPs) continue;
        [shortestPs, lastPs] = [Math.min(shortestPs, timesPs[i] - lastPs), timesPs[i]];
      }
      return shortestPs <= LONGEST_ASSUMED_PERIOD_PS;
    },
  });
  if (shortestPs <= LONGEST_ASSUMED_PERIOD_PS || shortestPs === Infinity) return;
  throw new UserError(
    `${waveform.name}: its times have no unit. As seconds they give SCLK a period of ${formatTime(shortestPs)}, at which ` +
      'every timing check passes. Say what a time of 1 stands for, as in --tick 1us, or --tick 1s if it is so slow',
  );
}

/** Follows a controller's inner signals beside the pads. The pads may lag by up to the length of a frame. */
export class PadWatch {
  lost?: LostCommands;
  readonly inner: StepSink;
  readonly pads: StepSink;
  private waiting: SniffedFrame[] = [];
  /** When the pads last showed a select with a clock of the controller, one with clocks, and one with data too. */
  private readonly seenPs = { 'CS#': -1, SCLK: -1, IO0: -1 };

  constructor(
    private readonly wirings: { readonly inner: Wiring; readonly pads: Wiring },
    fromPs: number,
    opcodes: Opcodes,
  ) {
    const pads = new FrameSniffer(false);
    const inner = new FrameSniffer(false, (frame) => {
      if (frame.fromPs >= fromPs && opcodes.shapeOf(frame.opcode, frame.clocks, false)?.expected)
        this.waiting.push(frame);
    });
    this.inner = {
      step: (timePs, pins) => {
        inner.step(timePs, pins);
        if (pads.selected && inner.selected && inner.frame?.clocks === 4) this.seenPs['CS#'] = timePs;
        if (this.waiting.length > 0) this.settle(timePs);
      },
      gap: () => (inner.gap(), (this.waiting = [])),
    };
    this.pads = {
      step: (timePs, pins) => {
        pads.step(timePs, pins);
        if (!pads.selected || !pads.frame || pads.frame.clocks < 4) return;
        this.seenPs.SCLK = timePs;
        if (pads.frame.io0Moved) this.seenPs.IO0 = timePs;
      },
      gap: () => pads.gap(),
    };
  }

  /** Judges the frames for which the pads have had their time. At the end of the trace, call it with Infinity. */
  settle(timePs: number): void {
    while (this.waiting.length > 0) {
      const { fromPs, toPs = fromPs, opcode } = this.waiting[0];
      const { seenPs } = this;
      if (seenPs.IO0 < fromPs) {
        if (timePs < 2 * toPs - fromPs) return;
        const pin = seenPs.SCLK >= fromPs ? 'IO0' : seenPs['CS#'] >= fromPs ? 'SCLK' : 'CS#';
        const [inner, pad] = [this.wirings.inner, this.wirings.pads].map((wiring) =>
          nameOf({ 'CS#': wiring.cs, SCLK: wiring.sclk, IO0: sentOn(wiring)[0] }[pin]),
        );
        (this.lost ??= { count: 0, fromPs, toPs, opcode, pin, inner, pad }).count++;
      }
      this.waiting.shift();
    }
  }
}
