/** Waveforms as a probe at the host would see them: the host's pins and the flash's answer in one. Plain data. */
import type { Interval } from '../../checkers/result.js';
import { HOST_DRIVE_SHIFT, UNKNOWN_SHIFT, type PinName, type Visibility } from '../../model/pins.js';

/** Levels and the host's lanes as in `Pins`, then the fields below. */
export type Pads = number;

/** Four bits: the lanes that the flash drives. */
export const FLASH_DRIVE_SHIFT = 20;
/** The flash drives, but the datasheet promises no value: between tCLQX and tCLQV, or before tSHQZ. */
export const SETTLING = 1 << 24;
/** Both edges of SCLK launch read data. */
export const BOTH_EDGES = 1 << 25;

/** The bit of each pin, in the order in which they are drawn. */
export const PIN_BITS: Readonly<Record<PinName, number>> = {
  'CS#': 5,
  SCLK: 4,
  IO0: 0,
  IO1: 1,
  IO2: 2,
  IO3: 3,
  'RESET#': 6,
};

export const PIN_NAMES = Object.keys(PIN_BITS) as readonly PinName[];

/** The pins that a source has. */
export function pinsOf({ lanes, reset }: Visibility): PinName[] {
  return PIN_NAMES.filter((pin) => (pin.startsWith('IO') ? (lanes >> PIN_BITS[pin]) & 1 : pin !== 'RESET#' || reset));
}

export type Level = '0' | '1' | 'z' | 'x';
export type Driver = 'none' | 'host' | 'flash' | 'both';

const LEVELS: readonly Level[] = ['0', '1', 'z', 'x'];
const DRIVERS: readonly Driver[] = ['none', 'host', 'flash', 'both'];

export function levelOf(pads: Pads, bit: number): Level {
  return LEVELS[((pads >> bit) & 1) | (((pads >> (bit + UNKNOWN_SHIFT)) & 1) << 1)];
}

export function driverOf(pads: Pads, bit: number): Driver {
  if (bit > PIN_BITS.IO3) return 'host';
  return DRIVERS[((pads >> (bit + HOST_DRIVE_SHIFT)) & 1) | (((pads >> (bit + FLASH_DRIVE_SHIFT)) & 1) << 1)];
}

/** An unbroken stretch of waveform: `pads[i]` holds from `timesPs[i]` to the next time, and the last to `endPs`. */
export interface Clip {
  readonly timesPs: readonly number[];
  readonly pads: readonly Pads[];
  readonly endPs: number;
}

/** The index of the last of the sorted times that is at or before `timePs`; -1 if there is none. */
export function indexAt(timesPs: readonly number[], timePs: number): number {
  let [low, high] = [0, timesPs.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timesPs[middle] <= timePs) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** A label that holds for a time. */
export interface Span extends Interval {
  readonly label: string;
}
