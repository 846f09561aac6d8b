/** Splits a replay buffer into stretches of CS# low with their clocks, without decoding them. */
import {
  CS_N,
  hostBits,
  IO,
  isHigh,
  isLow,
  levelBits,
  SCLK,
  SEEN_SHIFT,
  SEEN_UNKNOWN_SHIFT,
  unknownOf,
  type Pins,
  type Visibility,
} from '../../model/pins.js';
import type { ReplayBuffer } from './replay-buffer.js';

export interface BufferedFrame {
  /** The step in which CS# fell, and the one in which it rose or the buffer ended. */
  readonly from: number;
  readonly to: number;
  /** The steps in which SCLK rose, and the pins as each of those edges read them. */
  readonly rises: readonly number[];
  readonly clocks: readonly Pins[];
}

/** The bits of a pin word that say what the host puts on these lanes, and whether it drives them. */
export const sentBits = (lanes: number): number => levelBits(lanes) | hostBits(lanes);
/** What the host receives on them. */
export const seenBits = (lanes: number): number => (lanes << SEEN_SHIFT) | (lanes << SEEN_UNKNOWN_SHIFT);

/** The bits that are not the same in all of these. */
export const movingBits = (words: readonly Pins[]): number => words.reduce((bits, word) => bits | (word ^ words[0]), 0);

export function rawFramesOf({ pins, length }: ReplayBuffer, { resolutionPs }: Visibility): BufferedFrame[] {
  // In a sampled capture, data that changes in the same sample as a rising SCLK is taken to come before the edge.
  const leading = resolutionPs > 0 ? sentBits(IO) : 0;
  const rawFrames: BufferedFrame[] = [];
  for (let from = 0; from < length; from++) {
    if (!isLow(pins[from], CS_N)) continue;
    const rises: number[] = [];
    let to = from + 1;
    for (; to < length && isLow(pins[to], CS_N); to++) {
      if (!(pins[to - 1] & SCLK) && isHigh(pins[to], SCLK)) rises.push(to);
    }
    const clocks = rises.map((step) => (pins[step - 1] & ~leading) | (pins[step] & leading));
    rawFrames.push({ from, to, rises, clocks });
    from = to;
  }
  return rawFrames;
}

/** The first byte of these clocks, read on `width` lanes. */
export const firstByte = (clocks: readonly Pins[], width: number): number =>
  clocks.slice(0, 8 / width).reduce((byte, pins) => (byte << width) | (pins & ((1 << width) - 1)), 0);

export function levelOf(pins: Pins, pin: number): 'low' | 'high' | 'Z' | 'X' {
  if (unknownOf(pins) & pin) return pins & pin ? 'X' : 'Z';
  return pins & pin ? 'high' : 'low';
}

/** Swaps two lanes in a pin word: their levels, unknown flags and enables. */
export function swapLanes(pins: Pins, low: number, high: number): Pins {
  const differing = (pins ^ (pins >> (high - low))) & (sentBits(1 << low) | seenBits(1 << low));
  return pins ^ differing ^ (differing << (high - low));
}
