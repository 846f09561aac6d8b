/** The stored form of the pin history: blocks of steps, each a time, the pins, and a word about the flash. */
import type { Visibility } from '../../model/pins.js';

export const BLOCK_STEPS = 512;
export const BLOCK_BYTES = BLOCK_STEPS * 16;

/** The flash word, from bit 0: four bits each of lanes driven, their values and unknown lanes; then these. */
export const OUTPUT_MASK = 0xfff;
/** Four bits: the lanes that the next rising edge reads. */
export const LISTENING_SHIFT = 12;
/** Four bits: an index into `Probe.timings`. */
export const TIMING_SHIFT = 16;
/** One bit: the frame is past the opcode of a DTR command. */
export const RATE_SHIFT = 20;

export const rateOf = (word: number): number => (word >> RATE_SHIFT) & 1;

export class StepBlock {
  /** Its place in the run, from 0. */
  number = 0;
  length = 0;
  readonly bytes = new Uint8Array(BLOCK_BYTES);
  readonly timesPs = new Float64Array(this.bytes.buffer, 0, BLOCK_STEPS);
  readonly pins = new Int32Array(this.bytes.buffer, BLOCK_STEPS * 8, BLOCK_STEPS);
  readonly words = new Int32Array(this.bytes.buffer, BLOCK_STEPS * 12, BLOCK_STEPS);
}

export interface OutputTiming {
  readonly tCLQV: number;
  readonly tCLQX: number;
  readonly tSHQZ: number;
}

/** What is needed to read the steps of one flash. */
export interface Probe {
  readonly visibility: Visibility;
  readonly boardDelayPs: number;
  readonly timings: readonly OutputTiming[];
}
