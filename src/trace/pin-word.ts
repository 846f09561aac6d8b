/** Turns the changes of a wiring's bits into pin words. */
import {
  CS_GLITCH,
  CS_N,
  HOLD_N,
  HOST_DRIVE_SHIFT,
  IO,
  IO3_GLITCH,
  type Pins,
  RESET_GLITCH,
  RESET_N,
  SCLK,
  SCLK_GLITCH,
  SEEN_SHIFT,
  SEEN_UNKNOWN_SHIFT,
  UNKNOWN_SHIFT,
  WP_N,
} from '../model/pins.js';
import type { Bit } from './bits.js';
import { HIGH, type ProbeSet, X, Z } from './waveform.js';
import { sentOn, type Wiring } from './wiring.js';

/** Marks an enable that is X or Z. It borrows the glitch bits, and is cleared before those are set. */
const DRIVE_UNKNOWN_SHIFT = 28;

/** The pins on which a pulse of no width counts. */
const GLITCHES = [
  [CS_N, CS_GLITCH],
  [SCLK, SCLK_GLITCH],
  [RESET_N, RESET_GLITCH],
  [HOLD_N, IO3_GLITCH],
] as const;

/** Where one bit goes in the word: the places of its value and of its unknown flag. */
interface Route {
  readonly probe: number;
  readonly inverted: boolean;
  readonly value: number;
  readonly unknown: number;
}

export class PinWord {
  /** Mask of the lanes that the trace has. */
  readonly lanes: number;
  /** Those of them that carry data, and so may have an enable. */
  private readonly dataLanes: number;
  private word = 0;
  private readonly routes: Route[] = [];
  /** For each event: the bits of the word that it leaves alone, and those that it sets. */
  private keep = new Int32Array();
  private set = new Int32Array();
  /** For each event on a pin of GLITCHES: one bit that marks the pin and its level, four bits to a pin. */
  private marks = new Int32Array();
  /** The marks of the levels that those pins have now, and of all that they have had in this time step. */
  private present = 0;
  private visited = 0;
  private glitches = 0;
  private begun = false;
  private readonly hasEnable: boolean;
  private readonly padsShowZ: boolean;

  constructor(wiring: Wiring, fourState: boolean, probes: ProbeSet) {
    const route = (bit: Bit, value: number, unknown: number): void =>
      void this.routes.push({ probe: probes.keep(bit), inverted: bit.inverted ?? false, value, unknown });
    const routeLanes = (bits: readonly Bit[] | undefined, shift: number, unknownShift: number): void =>
      bits?.forEach((bit, lane) => route(bit, 1 << (shift + lane), 1 << (unknownShift + lane)));
    route(wiring.cs, CS_N, CS_N << UNKNOWN_SHIFT);
    route(wiring.sclk, SCLK, SCLK << UNKNOWN_SHIFT);
    if (wiring.reset) route(wiring.reset, RESET_N, RESET_N << UNKNOWN_SHIFT);
    routeLanes(sentOn(wiring), 0, UNKNOWN_SHIFT);
    routeLanes(wiring.io ?? wiring.ioIn, SEEN_SHIFT, SEEN_UNKNOWN_SHIFT);
    routeLanes(wiring.ioOe, HOST_DRIVE_SHIFT, DRIVE_UNKNOWN_SHIFT);
    this.lanes = this.dataLanes = (1 << sentOn(wiring).length) - 1;
    for (const [bit, pin] of [
      [wiring.wp, WP_N],
      [wiring.hold, HOLD_N],
    ] as const) {
      if (!bit) continue;
      route(bit, pin | (pin << SEEN_SHIFT), (pin << UNKNOWN_SHIFT) | (pin << SEEN_UNKNOWN_SHIFT));
      this.lanes |= pin;
    }
    this.hasEnable = wiring.ioOe !== undefined;
    this.padsShowZ = wiring.io !== undefined && fourState;
  }

  /** Call once all the probes of the pass are numbered. */
  start(probeCount: number): void {
    this.keep = new Int32Array(probeCount * 4).fill(-1);
    this.set = new Int32Array(probeCount * 4);
    this.marks = new Int32Array(probeCount * 4);
    this.word = IO | RESET_N | (IO << SEEN_SHIFT);
    for (const { probe, inverted, value, unknown } of this.routes) {
      for (let level = 0; level <= X; level++) {
        const pin = inverted && level < Z ? level ^ HIGH : level;
        this.keep[probe * 4 + level] &= ~(value | unknown);
        this.set[probe * 4 + level] |= (pin & HIGH ? value : 0) | (pin & Z ? unknown : 0);
        const control = GLITCHES.findIndex(([watched]) => watched & value);
        if (control !== -1) this.marks[probe * 4 + level] = 1 << (4 * control + level);
      }
      this.apply(probe * 4 + X);
    }
    this.present = this.visited = 0;
  }

  apply(event: number): void {
    this.word = (this.word & this.keep[event]) | this.set[event];
    const mark = this.marks[event];
    if (mark === 0) return;
    const control = (31 - Math.clz32(mark)) >> 2;
    // In the first time step a pin has no earlier level, so it cannot glitch.
    if (this.visited & mark && this.begun) this.glitches |= GLITCHES[control][1];
    this.visited |= mark;
    this.present = (this.present & ~(15 << (4 * control))) | mark;
  }

  /** Ends a time step. A pin that came back to a level within it has its glitch bit set. */
  settle(): Pins {
    const { glitches } = this;
    this.visited = this.present;
    this.glitches = 0;
    this.begun = true;
    return (this.hasEnable ? this.withEnable() : this.word) | glitches;
  }

  /** As a tristate buffer does: X where its enable is unknown, and Z where it is off unless the host reads a pull-up. */
  private withEnable(): Pins {
    const { word } = this;
    const unsure = (word >> DRIVE_UNKNOWN_SHIFT) & IO;
    const driven = (word >> HOST_DRIVE_SHIFT) & IO & ~unsure;
    const pins = word & ~(IO << DRIVE_UNKNOWN_SHIFT) & ~(unsure << HOST_DRIVE_SHIFT);
    if (this.padsShowZ) return pins;
    const undriven = this.dataLanes & ~driven;
    const pulledUp = undriven & ~unsure & (word >> SEEN_SHIFT) & ~(word >> SEEN_UNKNOWN_SHIFT);
    const cleared = pins & ~(undriven | (undriven << UNKNOWN_SHIFT));
    return cleared | unsure | pulledUp | ((undriven & ~pulledUp) << UNKNOWN_SHIFT);
  }
}
