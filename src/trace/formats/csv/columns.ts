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
/** Saleae Logic 1 can write all its channels as one number. */
const PACKED = /^Data ?\[(hex|dec|bin)\w*\]$/i;
const PACKED_CHANNELS = 16;
const RADIXES: Readonly<Record<string, number>> = { bin: 2, oct: 8, hex: 16, dec: 10, uns: 10, sig: 10 };
const radixNamed = (name = ''): number | undefined => RADIXES[name.trim().slice(0, 3).toLowerCase()];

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
    const packed = PACKED.exec(label)?.[1];
    const size = packed ? PACKED_CHANNELS : range ? Math.abs(range[0] - range[1]) + 1 : 1;
    // SignalTap follows a bus with each of its bits.
    if (size > LIMITS.columns || (label.includes('..') && known.has(`${base}[${right}]`))) continue;
    const group = preamble.find((line) => line.startsWith(`${label} =`))?.split(',');
    const cells = rows.map((row) => row[index]);
    const radix = radixNamed(packed ?? radixes?.[index] ?? group?.at(-1)) ?? guessRadix(cells, size);
    const column = { index, label, size, radix };
    // Voltages, text and named states are not pins. A stray cell in a column of levels is an error on its line.
    if (2 * cells.filter((cell) => digitsOf(cell, column)).length < cells.length) continue;
    list.push(column);
    const wire = { scope: '', type: 'wire' };
    if (!packed) variables.push({ ...wire, name: base ?? label, code: `${index}.0`, size, range });
    for (let bit = 0; packed && bit < size; bit++) {
      variables.push({ ...wire, name: `Channel ${bit}`, code: `${index}.${bit}`, size: 1 });
    }
  }
  // CS#, SCLK and a lane are the least.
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
  if (digits === '' || digits.length > size + 4) return undefined;
  if (base === 10) {
    const value = /^-?\d+$/.test(digits) ? BigInt(digits) : undefined;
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
