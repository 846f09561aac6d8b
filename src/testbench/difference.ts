/** Shows where two runs of bytes differ. */
import { UserError } from '../support/errors.js';
import { hex, hexDigits, plural } from '../support/units.js';

const SHOWN = 16;

type Labelled = readonly [label: string, bytes: Uint8Array];

/** Refuses what would compare as equal only because it is empty, or was cut down to bytes. */
export function bytesOf(given: ArrayLike<number>, who: string): Uint8Array {
  const list = typeof given === 'object' && given !== null ? Array.from(given) : [];
  if (list.length === 0) throw new UserError(`${who} needs a list of at least one byte`);
  const bad = list.findIndex((byte) => byte !== (byte & 0xff));
  if (bad >= 0) throw new UserError(`${who} needs bytes, and item ${bad} is ${list[bad]}`);
  return Uint8Array.from(list);
}

/** Nothing if they are equal. */
export function describeDifference(address: number, ...[one, other]: [Labelled, Labelled]): string | undefined {
  const differs = (_: number, index: number): boolean => one[1][index] !== other[1][index];
  const first = one[1].findIndex(differs);
  if (first < 0) return undefined;
  const from = Math.max(0, Math.min(first - (first % 4), one[1].length - SHOWN));
  const width = Math.max(one[0].length, other[0].length);
  const row = (label: string, cells: readonly string[]): string =>
    `  ${label.padEnd(width)}  ${cells.join(' ')}`.trimEnd();
  const shown = (bytes: Uint8Array): number[] => [...bytes.subarray(from, from + SHOWN)];
  return [
    `  from ${hex(address + from, 6)} (${one[1].filter(differs).length} of ${plural(one[1].length, 'byte')} wrong, the first at ${hex(address + first, 6)})`,
    ...[one, other].map(([label, bytes]) =>
      row(
        label,
        shown(bytes).map((byte) => hexDigits(byte)),
      ),
    ),
    row(
      '',
      shown(one[1]).map((byte, index) => (differs(byte, from + index) ? '^^' : '  ')),
    ),
  ].join('\n');
}
