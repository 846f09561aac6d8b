/** A pre-scan that reads only the opcode and length of frames, for what must be known before the model is made. */
import { type Bus, BUS_LANES, byteClocksOf } from '../model/parts/command.js';
import { CS_N, isHigh, isLow, type Pins, SCLK, seenUnknownOf, seenValueOf } from '../model/pins.js';
import type { Opcodes } from './opcodes.js';
import { PinWord } from './pin-word.js';
import { Player, type StepSink } from './player.js';
import { ProbeSet, type Waveform } from './waveform.js';
import { type Wiring } from './wiring.js';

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

  /** In a capture, data that changes in the same sample as a rising SCLK is taken to come before the edge. */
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
