/** Turns the changes of a wiring's bits into pin words. */
import {
  CS_N,
  HOST_DRIVE_SHIFT,
  IO,
  type Pins,
  RESET_N,
  SCLK,
  SEEN_SHIFT,
  SEEN_UNKNOWN_SHIFT,
  UNKNOWN_SHIFT,
} from '../model/pins.js';
import type { Bit } from './bits.js';
import { HIGH, type ProbeSet, X, Z } from './waveform.js';
import { sentOn, type Wiring } from './wiring.js';

/** Marks an enable that is X or Z. A trace has no glitch bits, so their place is borrowed and then cleared. */
const DRIVE_UNKNOWN_SHIFT = 28;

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
  private word = 0;
  private readonly routes: Route[] = [];
  /** For each event: the bits of the word that it leaves alone, and those that it sets. */
  private keep = new Int32Array();
  private set = new Int32Array();
  private readonly hasEnable: boolean;
  private readonly padsShowZ: boolean;

  constructor(wiring: Wiring, fourState: boolean, probes: ProbeSet) {
    const route = (bit: Bit, value: number, unknown: number): void =>
      void this.routes.push({ probe: probes.numberOf(bit), inverted: bit.inverted ?? false, value, unknown });
    const routeLanes = (bits: readonly Bit[] | undefined, shift: number, unknownShift: number): void =>
      bits?.forEach((bit, lane) => route(bit, 1 << (shift + lane), 1 << (unknownShift + lane)));
    route(wiring.cs, CS_N, CS_N << UNKNOWN_SHIFT);
    route(wiring.sclk, SCLK, SCLK << UNKNOWN_SHIFT);
    if (wiring.reset) route(wiring.reset, RESET_N, RESET_N << UNKNOWN_SHIFT);
    routeLanes(sentOn(wiring), 0, UNKNOWN_SHIFT);
    routeLanes(wiring.io ?? wiring.ioIn, SEEN_SHIFT, SEEN_UNKNOWN_SHIFT);
    routeLanes(wiring.ioOe, HOST_DRIVE_SHIFT, DRIVE_UNKNOWN_SHIFT);
    this.lanes = (1 << sentOn(wiring).length) - 1;
    this.hasEnable = wiring.ioOe !== undefined;
    this.padsShowZ = wiring.io !== undefined && fourState;
  }

  /** Call once all the probes of the pass are numbered. */
  start(probeCount: number): void {
    this.keep = new Int32Array(probeCount * 4).fill(-1);
    this.set = new Int32Array(probeCount * 4);
    this.word = IO | RESET_N | (IO << SEEN_SHIFT);
    for (const { probe, inverted, value, unknown } of this.routes) {
      for (let level = 0; level <= X; level++) {
        const pin = inverted && level < Z ? level ^ HIGH : level;
        this.keep[probe * 4 + level] &= ~(value | unknown);
        this.set[probe * 4 + level] |= (pin & HIGH ? value : 0) | (pin & Z ? unknown : 0);
      }
      this.apply(probe * 4 + X);
    }
  }

  apply(event: number): void {
    this.word = (this.word & this.keep[event]) | this.set[event];
  }

  pins(): Pins {
    return this.hasEnable ? this.withEnable() : this.word;
  }

  /** As a tristate buffer does: X where its enable is unknown, and Z where it is off unless the host reads a pull-up. */
  private withEnable(): Pins {
    const { word } = this;
    const unsure = (word >> DRIVE_UNKNOWN_SHIFT) & IO;
    const driven = (word >> HOST_DRIVE_SHIFT) & IO & ~unsure;
    const pins = word & ~(IO << DRIVE_UNKNOWN_SHIFT) & ~(unsure << HOST_DRIVE_SHIFT);
    if (this.padsShowZ) return pins;
    const undriven = this.lanes & ~driven;
    const pulledUp = undriven & ~unsure & (word >> SEEN_SHIFT) & ~(word >> SEEN_UNKNOWN_SHIFT);
    const cleared = pins & ~(undriven | (undriven << UNKNOWN_SHIFT));
    return cleared | unsure | pulledUp | ((undriven & ~pulledUp) << UNKNOWN_SHIFT);
  }
}
