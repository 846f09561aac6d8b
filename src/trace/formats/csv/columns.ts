/** What the columns of a CSV capture hold: single wires, buses in some radix, or something that is no pin. */
import { UserError } from '../../../support/errors.js';
import { LIMITS } from '../../limits.js';
import { distinctNames, HIGH, LOW, type Variable, X, Z } from '../../waveform.js';
import { isLevel, type Table } from './table.js';

export interface Column {
  readonly index: number;
  readonly label: string;
  readonly size: number;
  readonly radix: number;
}

export interface Columns {
  readonly list: readonly Column[];
  /** A code is the column's index, a dot, and the bit at which the variable begins. */
  readonly variables: readonly Variable[];
  /** Nothing was recorded in this row. */
  isBlank(cells: readonly string[]): boolean;
  /** Some unknown time has passed since the row before. */
  beginsWindow(cells: readonly string[]): boolean;
}

const RANGE = /^(.+?)\s*\[(\d{1,9})(?:(?::|\.\.)(\d{1,9}))?\]$/;
/** Many tools can write their channels as one number: under "Data[Hex]" or "Data", or under a span such as "D7-D0". */
const PACKED = /^(?:data|digital|logic|bus|value|pod ?\d?) ?(?:[[(](hex|dec|bin)\w*[\])])?$/i;
const SPAN = /^([a-z]+ ?)(\d\d?) ?(?:-|~|\.\.|to) ?\1?(\d\d?)$/i;
const PACKED_CHANNELS = 32;
const RADIXES: Readonly<Record<string, number>> = { bin: 2, oct: 8, hex: 16, dec: 10, uns: 10, sig: 10 };
const radixNamed = (name = ''): number | undefined =>
  RADIXES[
    name
      .trim()
      .replace(/^radix - /i, '')
      .slice(0, 3)
      .toLowerCase()
  ];

export function columnsOf({ file, labels, radixes, preamble, rows, firstLine }: Table, timeColumn?: number): Columns {
  const [window, gap] = ['Sample in Window', 'GAP'].map((label) => labels.indexOf(label));
  const marks = window === -1 ? [] : [window, gap, labels.indexOf('TRIGGER')];
  const names = distinctNames(labels.map((label, index) => label || `column${index + 1}`));
  const known = new Set(names);
  const list: Column[] = [];
  const variables: Variable[] = [];
  for (const [index, label] of names.entries()) {
    if (index === timeColumn || marks.includes(index)) continue;
    const [, base, left, right = left] = RANGE.exec(label) ?? [];
    const range = base === undefined ? undefined : ([Number(left), Number(right)] as const);
    const cells = rows.map((row) => row[index]);
    const packed = window === -1 && !range ? channelsIn(label, cells, labels.length <= 2) : undefined;
    const size = packed ? packed.length : range ? Math.abs(range[0] - range[1]) + 1 : 1;
    // SignalTap follows a bus with each of its bits.
    if (size > LIMITS.columns || (label.includes('..') && known.has(`${base}[${right}]`))) continue;
    const group = preamble.find((line) => line.startsWith(`${label} =`))?.split(',');
    const stated = radixNamed(PACKED.exec(label)?.[1] ?? radixes?.[index] ?? group?.at(-1));
    const radix = stated ?? (packed ? radixOfPacked(cells) : guessRadix(cells, size));
    const column = { index, label, size, radix };
    // Voltages, text and named states are not pins. A stray cell in a column of levels is an error on its line.
    if (2 * cells.filter((cell) => digitsOf(cell, column)).length < cells.length) continue;
    list.push(column);
    const wire = { scope: '', type: 'wire' };
    if (!packed) variables.push({ ...wire, name: base ?? label, code: `${index}.0`, size, range });
    packed?.forEach((name, bit) => variables.push({ ...wire, name, code: `${index}.${bit}`, size: 1 }));
  }
  // A capture needs at least CS#, SCLK and one lane.
  if (list.reduce((sum, { size }) => sum + size, 0) < 3) {
    throw new UserError(
      `${file}:${firstLine}: fewer than three channels of this CSV hold logic levels. Export the digital channels themselves, ` +
        "not voltages or a protocol decoder's table",
    );
  }
  return {
    list,
    variables,
    isBlank: (cells) =>
      (window !== -1 && cells[gap] === '1') ||
      list.every(({ index }) => cells[index][0] === 'X' && /^X+$/.test(cells[index])),
    beginsWindow: (cells) => window !== -1 && cells[window] === '0',
  };
}

/** The names of the channels that a column holds as one number, lowest bit first. Undefined for any other column. */
function channelsIn(label: string, cells: readonly string[], isAlone: boolean): string[] | undefined {
  const [, prefix, ...ends] = SPAN.exec(label) ?? [];
  const [low, high] = ends.map(Number).sort((a, b) => a - b);
  const isNumbers = cells.some((cell) => !isLevel(cell));
  if (prefix) return Array.from({ length: high - low + 1 }, (_, bit) => `${prefix}${low + bit}`);
  if (!PACKED.exec(label)?.[1] && !(isNumbers && (isAlone || PACKED.test(label)))) return undefined;
  return Array.from({ length: PACKED_CHANNELS }, (_, bit) => `Channel ${bit}`);
}

/** The width of such a number is not known, so it is decimal unless its digits show otherwise. */
function radixOfPacked(cells: readonly string[]): number {
  if (cells.every((cell) => /^[01]{4,}$/.test(cell))) return 2;
  return cells.some((cell) => /^(?:0\d+|\d*[a-f][\da-f]*)$/i.test(cell)) ? 16 : 10;
}

/** Analysers pad binary and hex to the width of the bus, and never decimal. */
function guessRadix(cells: readonly string[], size: number): number {
  const mostly = (test: (cell: string) => boolean): boolean => cells.filter(test).length >= 0.99 * cells.length;
  if (mostly((cell) => cell.length === size && /^[01xz]+$/i.test(cell))) return 2;
  return mostly((cell) => cell.length === Math.ceil(size / 4)) || !mostly((cell) => /^-?\d+$/.test(cell)) ? 16 : 10;
}

/** A cell as binary digits, which may be fewer than the column has bits. Undefined if it is no value of that column. */
export function digitsOf(cell: string, { size, radix }: Column): string | undefined {
  const text = cell.toLowerCase();
  if (/^(?:x+|z+)$/.test(text)) return text[0].repeat(size);
  if (size === 1) return !isLevel(text) ? undefined : /^[1ht]/.test(text) ? '1' : '0';
  const prefix = radix === 16 ? /^0x(?=[\da-f])/ : /^0[xb](?=[\da-f]+$)/;
  const written = text.length === size && radix === 2 ? undefined : prefix.exec(text)?.[0];
  const base = written === '0x' ? 16 : written === '0b' ? 2 : radix;
  const digits = text.slice(written?.length).replace(/[ _]/g, '');
  if (digits === '' || digits.length > size + 16) return undefined;
  if (base === 10) {
    // An oscilloscope writes 13 as 1.300000e+01.
    const isWhole = /^\d+(?:\.\d+)?(?:e\+\d+)?$/.test(digits) && Number.isSafeInteger(Number(digits));
    const value = /^-?\d+$/.test(digits) ? BigInt(digits) : isWhole ? BigInt(Number(digits)) : undefined;
    if (value === undefined || (value < 0 ? BigInt.asIntN : BigInt.asUintN)(size, value) !== value) return undefined;
    return BigInt.asUintN(size, value).toString(2);
  }
  const each = Math.log2(base);
  const bits = digits.replace(/./g, (digit) =>
    /[xz]/.test(digit) ? digit.repeat(each) : parseInt(digit, base).toString(2).padStart(each, '0'),
  );
  return /^[01xz]+$/.test(bits) && !bits.slice(0, -size).includes('1') ? bits : undefined;
}

const LEVELS: Readonly<Record<string, number>> = { 1: HIGH, x: X, z: Z };

export const levelAt = (digits: string, bit: number): number => LEVELS[digits[digits.length - 1 - bit]] ?? LOW;
