/** Records which phase each clock belongs to, and reads phases and bytes back from the steps. */
import type { FlashView } from '../../model/flash.js';
import type { Phase } from '../../model/frame.js';
import { BUS_LANES } from '../../model/parts/command.js';
import {
  drivenLanes,
  drivenUnknown,
  drivenValue,
  SCLK,
  seenUnknownOf,
  seenValueOf,
  unknownOf,
  type Pins,
} from '../../model/pins.js';
import { hexDigits, plural } from '../../support/units.js';
import { BEAT_SHIFT, LANES_SHIFT, PHASE_SHIFT, PHASES, rateOf, type Probe, type StepBlock } from './steps.js';
import type { Span } from './wave.js';

export class PhaseMonitor {
  private phase: Phase = 'idle';
  private firstClock = 0;
  private phaseBits = 0;

  constructor(private readonly flash: FlashView) {}

  /** This step's share of the flash word. */
  bits(): number {
    const { phase, clocks } = this.flash.decoder;
    if (phase !== this.phase) {
      this.phase = phase;
      this.firstClock = clocks;
      this.phaseBits = (PHASES.indexOf(phase) << PHASE_SHIFT) | (this.lanes() << LANES_SHIFT);
    }
    return this.phaseBits | (((clocks - this.firstClock) & 7) << BEAT_SHIFT);
  }

  private lanes(): number {
    const command = this.flash.decoder.frame?.command;
    if (command === undefined || this.phase === 'extra') return BUS_LANES[this.flash.bus];
    return this.phase === 'address' || this.phase === 'mode' ? command.addressLanes : command.dataLanes;
  }
}

const LABELS: Readonly<Partial<Record<Phase, string>>> = { 'data-in': 'write', 'data-out': 'read' };
const BYTES = Array.from({ length: 256 }, (_, byte) => hexDigits(byte));

const phaseOf = (word: number): Phase => PHASES[(word >> PHASE_SHIFT) & 7];
const lanesOf = (word: number): number => (word >> LANES_SHIFT) & 7;

export interface Decoded {
  readonly phases: Span[];
  /** Two hex digits; "XX" where a bit was not 0 or 1; "3 bits" where the byte was cut short. */
  readonly bytes: Span[];
}

/** The phases and bytes of one unbroken run of blocks, a block at a time. */
export function* decodePhases(blocks: Iterable<StepBlock>, { visibility }: Probe, endPs: number): Generator<Decoded> {
  const decoder = new PhaseDecoder(visibility.live);
  for (const block of blocks) yield decoder.decode(block);
  yield decoder.drain(endPs);
}

/** A clock lasts from the falling edge before it to the one after it. */
class PhaseDecoder {
  private decoded: Decoded = { phases: [], bytes: [] };
  private pins: Pins = 0;
  private word = -1;
  /** The word before the last rising edge that was taken, until that clock ends, and the pins at that edge. */
  private clock: number | undefined;
  private sampled: Pins = 0;
  private readonly phase = { fromPs: 0, word: 0, clocks: 0 };
  private readonly byte = { fromPs: 0, bits: 0, value: 0, unknown: 0 };

  constructor(private readonly live: boolean) {}

  /** The phases and bytes that end within the block. */
  decode({ length, timesPs, pins, words }: StepBlock): Decoded {
    this.decoded = { phases: [], bytes: [] };
    for (let at = 0; at < length; at++) this.step(timesPs[at], pins[at], words[at]);
    return this.decoded;
  }

  /** Those that are still open at the end. */
  drain(endPs: number): Decoded {
    this.decoded = { phases: [], bytes: [] };
    this.step(endPs, this.pins, 0);
    return this.decoded;
  }

  private step(timePs: number, pins: Pins, word: number): void {
    const idle = phaseOf(word) === 'idle';
    if (this.word < 0 || phaseOf(this.word) === 'idle') {
      this.phase.fromPs = this.byte.fromPs = timePs;
    } else if (pins & ~this.pins & SCLK && word >> PHASE_SHIFT !== this.word >> PHASE_SHIFT) {
      if (!idle || (this.completesByte(this.word) && !rateOf(this.word)))
        [this.clock, this.sampled] = [this.word, this.pins];
    }
    if (this.clock !== undefined && (idle || this.pins & ~pins & SCLK)) this.endClock(this.clock, timePs, word);
    if (idle) this.endPhase(timePs);
    this.pins = pins;
    this.word = word;
  }

  private completesByte(word: number): boolean {
    return (((word >> BEAT_SHIFT) + 1) * (lanesOf(word) << rateOf(word))) % 8 === 0;
  }

  private endClock(clock: number, timePs: number, nextWord: number): void {
    this.clock = undefined;
    this.phase.word = clock;
    this.phase.clocks++;
    const reads = phaseOf(clock) === 'data-out';
    const dtr = rateOf(clock) === 1;
    if (phaseOf(clock) !== 'dummy') {
      this.shiftIn(clock, reads && !dtr ? this.pins : this.sampled);
      if (dtr && (reads || phaseOf(nextWord) !== 'idle')) this.shiftIn(this.word, this.pins);
    }
    if (this.completesByte(clock)) this.endByte(timePs);
    if (phaseOf(nextWord) !== phaseOf(clock)) this.endPhase(timePs);
  }

  /** Read data is the model's own answer, or what a trace shows just before the bits end. */
  private shiftIn(clock: number, pins: Pins): void {
    const lanes = lanesOf(clock);
    let [value, unknown] = [pins, unknownOf(pins)];
    if (phaseOf(clock) === 'data-out') {
      // A single lane answers on IO1, unless the flash is seen to drive IO0.
      const shift = lanes === 1 && (clock & 3) !== 1 ? 1 : 0;
      value = (this.live ? drivenValue(clock) : seenValueOf(pins)) >> shift;
      unknown = (this.live ? drivenUnknown(clock) | ~drivenLanes(clock) : seenUnknownOf(pins)) >> shift;
    }
    const mask = (1 << lanes) - 1;
    this.byte.value = (this.byte.value << lanes) | (value & mask);
    this.byte.unknown |= unknown & mask;
    this.byte.bits += lanes;
  }

  private endByte(toPs: number): void {
    const { byte } = this;
    const label = byte.bits < 8 ? plural(byte.bits, 'bit') : byte.unknown ? 'XX' : BYTES[byte.value];
    if (byte.bits > 0) this.decoded.bytes.push({ fromPs: byte.fromPs, toPs, label });
    byte.fromPs = toPs;
    byte.bits = byte.value = byte.unknown = 0;
  }

  private endPhase(toPs: number): void {
    const { phase } = this;
    this.endByte(toPs);
    if (phase.clocks > 0) {
      const [name, lanes] = [phaseOf(phase.word), lanesOf(phase.word)];
      const size = name === 'dummy' ? ` ${phase.clocks}clk` : lanes > 1 ? ` x${lanes}` : '';
      const rate = rateOf(phase.word) && name !== 'dummy' ? ' DTR' : '';
      this.decoded.phases.push({ fromPs: phase.fromPs, toPs, label: (LABELS[name] ?? name) + size + rate });
    }
    phase.fromPs = toPs;
    phase.clocks = 0;
  }
}
