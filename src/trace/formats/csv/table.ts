/** Finds the table in the start of a CSV file: its separator, its heading, and where titles and comments end. */
import { UserError } from '../../../support/errors.js';
import { formatSize } from '../../../support/units.js';
import { LIMITS } from '../../limits.js';
import { tooLong } from '../format.js';
import { parseUnit, TIME } from './time-unit.js';

export type Split = (lines: string, delimiter: string) => string[][];

export interface Shape {
  readonly delimiter: string;
  readonly width: number;
  /** Times have a decimal comma, although commas also separate the cells. */
  readonly splitTimes?: boolean;
}

export interface Table extends Shape {
  readonly file: string;
  /** One for each column; empty where the file gives none. */
  readonly labels: readonly string[];
  /** Vivado's second heading. */
  readonly radixes?: readonly string[];
  /** An oscilloscope's second heading. */
  readonly units?: readonly string[];
  /** The lines before the first row, which is on `firstLine`. */
  readonly preamble: readonly string[];
  readonly firstLine: number;
  /** The first rows. */
  readonly rows: readonly (readonly string[])[];
}

/** A comma is tried late, as it may be a decimal one. */
const DELIMITERS = ['\t', ';', '|', ',', ' '];
/** A line that starts with a spreadsheet's #REF! or #N/A is a damaged row, and not a comment. */
const COMMENT = /^(?!#(?:[A-Z/0]+[!?]|N\/A)$)(?:[#;%]|\/\/)\s*/;
const NUMBER = /^[-+−]?[.,]?\d/;
const LEVEL = /^(?:[01](?:[.,]0{1,2}|(?:[.,]0+)?e[-+]0+)?|[xzhl]|true|false)$/i;
const RADIX = /^(?:radix - )?(?:unsigned|signed|hex|binary|octal|ascii)$/i;
const PREVIEW_LINES = 3000;
/** The headings under which the analysers in FPGAs count their samples. */
export const VIVADO = 'Sample in Buffer';
export const SIGNAL_TAP = /^time unit/i;

/** The column of a heading that holds the times, or -1. Vivado's other columns are probes, whatever they are called. */
const timeIn = (labels: readonly string[]): number =>
  labels.includes(VIVADO) ? labels.indexOf(VIVADO) : labels.findIndex((label) => TIME.test(label));

export const isLevel = (cell: string): boolean => LEVEL.test(cell);

const isValue = (cell: string): boolean => isLevel(cell) || /^(?:(?:0x)?[\da-f]+|\d(?:\.\d+)?e\+\d+)$/i.test(cell);

/** Values with an empty cell for their time. */
const isUntimed = (cells: readonly string[], timeAt = 0): boolean =>
  cells.length > 1 && cells.every((cell, i) => (i === timeAt ? cell === '' : isValue(cell)));

/** The cells of a row, which is changed in place. Undefined for an empty row or a comment. */
export function cellsOf(row: string[], { delimiter, width, splitTimes }: Shape): string[] | undefined {
  for (let i = 0; i < row.length; i++) {
    const cell = row[i];
    // After a space, a quote is not CSV's own. Excel's ="0010" keeps leading zeros.
    if (cell.length === 1 && cell > ' ') continue;
    row[i] = cell.includes('"')
      ? cell
          .trim()
          .replace(/^=?"(.*)"$/, '$1')
          .trim()
      : cell.trim();
  }
  const cells = delimiter === ' ' ? row.filter(Boolean) : row;
  while (cells.at(-1) === '') cells.pop();
  if (cells.length === 0 || (!(cells[0] >= '0' && cells[0] < ':') && COMMENT.test(cells[0]))) return undefined;
  if (delimiter === ';' && cells[0] === '' && !cells.some(isLevel) && !isUntimed(cells)) return undefined;
  if (splitTimes && cells.length === width + 1) cells.splice(0, 2, `${cells[0]}.${cells[1]}`);
  return cells;
}

/** A row of levels is data even if its time is damaged, so that it gives an error and is not taken for a heading. */
const isRow = (cells: readonly string[] = []): boolean =>
  NUMBER.test(cells.find(Boolean) ?? '') || isLevel(cells[0] ?? '')
    ? cells.slice(1).some(isValue)
    : cells.length > 3 && cells.slice(1).every((cell) => /^[01]$/.test(cell));

export function findTable(file: string, text: string, split: Split): Table {
  const lines = text.split('\n', PREVIEW_LINES);
  for (const delimiter of DELIMITERS.filter((each) => text.includes(each))) {
    const table = tableOf(file, lines, delimiter, split);
    if (table) return table;
  }
  throw new UserError(
    `${file}:1: this is no VCD, and no CSV capture: no rows of logic levels, as opposed to voltages or decoded bytes, ` +
      `begin in its first ${PREVIEW_LINES} lines or ${formatSize(LIMITS.lineBytes)}`,
  );
}

function tableOf(file: string, lines: readonly string[], delimiter: string, split: Split): Table | undefined {
  const cut = (line: string): string[] | undefined => cellsOf(split(line, delimiter)[0] ?? [], { delimiter, width: 0 });
  const rows = lines.map(cut);
  // Channels may hold text or hex, so where they come first a row is told by its time.
  const timeAt = rows.map((cells) => (cells ? timeIn(cells) : -1)).find((at) => at >= 0);
  const isData = (cells: readonly string[] = []): boolean =>
    isRow(cells) ||
    (!!timeAt && NUMBER.test(cells[timeAt] ?? '') && isRow([cells[timeAt], ...cells.toSpliced(timeAt, 1)]));
  const widths = rows.flatMap((cells) => (cells && isData(cells) ? [cells.length] : [])).sort((a, b) => a - b);
  if (widths.length === 0 || (widths.length < 4 && rows.filter(Boolean).length > widths.length + 2)) return undefined;
  const width = widths[widths.length >> 1];
  if (width > LIMITS.columns)
    throw new UserError(`${file}:1: the table is past the limit of ${LIMITS.columns} columns`);
  const fits = (cells: readonly string[] = []): boolean =>
    cells.length === width || (delimiter === ',' && cells.length === width - 1);
  // Under a heading, a row with a time is data even if its levels are damaged, so that it gives an error and is not
  // skipped.
  const timedAt = rows.findIndex((cells) => cells?.length === width && timeIn(cells) === timeAt);
  const isBelowHeading = (cells: readonly string[] = []): boolean =>
    /^[-+]?\d+[.,]\d/.test(cells[timeAt ?? -1] ?? '') || isUntimed(cells, timeAt);
  let first = rows.findIndex(
    (cells, i) => (isData(cells) || (timedAt >= 0 && i > timedAt && isBelowHeading(cells))) && fits(cells),
  );
  // Channels may be named by their numbers.
  const isNumbered = (cells: readonly string[]): boolean => width > 2 && cells.every((cell, i) => cell === String(i));
  if (isNumbered(rows[first] ?? [])) first++;

  const preamble = lines.slice(0, first);
  const above = preamble.map((line, i) =>
    isChannelList(line) ? undefined : (rows[i] ?? cut(line.replace(COMMENT, ''))),
  );
  const radixes = above.findLast((cells) => fits(cells) && cells?.slice(1).some((cell) => RADIX.test(cell)));
  // An oscilloscope puts a row of units under the heading.
  const unitsAt = above.findLastIndex((cells, i) => {
    const unit = cells?.[timeIn(rows[i - 1] ?? [])];
    return unit !== undefined && rows[i - 1]?.length === width && (unit === '-' || parseUnit(unit) !== undefined);
  });
  const lastRow = (test: (cells: readonly string[], line: number) => unknown): number =>
    above.findLastIndex(
      (cells, i) =>
        cells &&
        cells !== radixes &&
        i !== unitsAt &&
        (!isData(cells) || (i === first - 1 && isNumbered(cells))) &&
        test(cells, i),
    );
  // The heading may be a comment, or have names for columns that are empty, or lack some.
  const headingAt = [
    lastRow((cells, i) => rows[i] && fits(cells)),
    lastRow((cells, i) => rows[i] && cells.length > 2),
    lastRow(fits),
  ].find((line) => line !== -1);
  const heading = above[headingAt ?? -1];
  const splitTimes = delimiter === ',' && heading?.length === width - 1;
  const shape = { delimiter, width: width - Number(splitTimes), splitTimes };
  const isStray = (cells: readonly string[] = []): boolean =>
    isData(cells) || (cells.length > 0 && cells.every(isValue));
  const stray = rows.findIndex((cells, i) => i < first && i > (headingAt ?? first) && isStray(cells));
  if (stray !== -1)
    throw new UserError(`${file}:${stray + 1}: this row does not fit the table of ${shape.width} columns`);
  const labels = labelsOf(heading, preamble, shape.width);
  const long = labels.find(({ length }) => length > LIMITS.nameLength);
  if (long) throw new UserError(`${file}:${(headingAt ?? 0) + 1}: ${tooLong(long)}`);
  return {
    ...shape,
    file,
    labels,
    radixes,
    units: above[unitsAt],
    preamble,
    firstLine: first + 1,
    rows: rows
      .slice(first)
      .map((cells) => cells && cellsOf(cells, shape))
      .filter((cells): cells is string[] => cells?.length === shape.width),
  };
}

const CHANNEL_LIST = /^\W*Channels \(\d+\/\d+\): (.*)/;
const isChannelList = (line: string): boolean => CHANNEL_LIST.test(line);

/** By default sigrok heads each column "logic", and lists the names in a comment. */
function labelsOf(
  heading: readonly string[] | undefined,
  preamble: readonly string[],
  width: number,
): readonly string[] {
  if (heading && !heading.includes('logic')) return Array.from({ length: width }, (_, i) => heading[i] ?? '');
  const listed = CHANNEL_LIST.exec(preamble.find(isChannelList) ?? '')?.[1].split(', ') ?? [];
  const before = listed.length > 0 && listed.length <= width ? width - listed.length : width;
  const isTimed = heading ? heading[0] !== 'logic' : before > 0;
  return Array.from({ length: width }, (_, i) =>
    isTimed && i === 0 ? (heading?.[0] ?? '') : (listed[i - Number(isTimed)]?.trim() ?? ''),
  );
}
