/** Which bits of a trace are the pins of one flash, and how that is said: as flags, and in a report. */
import { flagName } from '../support/option.js';
import { shellWord } from '../support/shell.js';
import { type Bit, writtenName } from './bits.js';

/** Each list has IO0 first. Either `io` is there, or `ioOut` and `ioIn` are. */
export interface Lanes {
  /** The pads, which carry the data of both sides. */
  readonly io?: readonly Bit[];
  /** What the host sends, whether it drives, and what it receives. */
  readonly ioOut?: readonly Bit[];
  readonly ioOe?: readonly Bit[];
  readonly ioIn?: readonly Bit[];
  /** IO2 and IO3 where they carry no data, and the trace may have one without the other. */
  readonly wp?: Bit;
  readonly hold?: Bit;
}

export interface Wiring extends Lanes {
  readonly cs: Bit;
  readonly sclk: Bit;
  readonly reset?: Bit;
}

export const LANE_KEYS = ['io', 'ioOut', 'ioOe', 'ioIn'] as const;
export const SIDE_KEYS = ['wp', 'hold', 'reset'] as const;

const LANE_SUFFIXES = { io: '', ioOut: ' out', ioOe: ' enable', ioIn: ' in' } as const;

/** The lanes that carry what the host sends. */
export const sentOn = (lanes: Lanes): readonly Bit[] => lanes.io ?? lanes.ioOut ?? [];

export const allBits = (wiring: Wiring): Bit[] => [
  wiring.cs,
  wiring.sclk,
  ...[...LANE_KEYS, 'wp' as const, 'hold' as const].flatMap((key) => wiring[key] ?? []),
];

/** The signal for each pin. */
export function pinNames(wiring: Wiring): Record<string, string> {
  const names: Record<string, string> = { 'CS#': writtenName(wiring.cs), SCLK: writtenName(wiring.sclk) };
  for (const key of LANE_KEYS)
    wiring[key]?.forEach((bit, lane) => (names[`IO${lane}${LANE_SUFFIXES[key]}`] = writtenName(bit)));
  for (const key of SIDE_KEYS) if (wiring[key]) names[`${key.toUpperCase()}#`] = writtenName(wiring[key]);
  return names;
}

/** The flags that choose this wiring, ready for a shell. */
export function asFlags(wiring: Wiring, selects: readonly Bit[] = [wiring.cs]): string {
  const lists = { cs: selects, sclk: [wiring.sclk], ...Object.fromEntries(LANE_KEYS.map((key) => [key, wiring[key]])) };
  return Object.entries({
    ...lists,
    ...Object.fromEntries(SIDE_KEYS.map((key) => [key, wiring[key] && [wiring[key]]])),
  })
    .flatMap(([key, bits]) => (bits ? [`--${flagName(key)} ${shellWord(listName(bits))}`] : []))
    .join(' ');
}

function listName(bits: readonly Bit[]): string {
  const [{ variable, index = 0 }] = bits;
  const isWhole =
    bits.length === variable.size &&
    bits.every((bit, i) => bit.code === variable.code && bit.inverted === bits[0].inverted && bit.index === index + i);
  return (isWhole && bits.length > 1 ? [{ ...bits[0], index: undefined }] : bits)
    .map((bit) => writtenName(bit))
    .join(',');
}
