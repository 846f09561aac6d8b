/** Finds the table in the start of a CSV file: its separator, its heading, and where titles and comments end. */
import { UserError } from '../../../support/errors.js';
import { formatSize } from '../../../support/units.js';
import { LIMITS } from '../../limits.js';

export type Split = (lines: string, delimiter: string) => string[][];

export interface Shape {
  readonly delimiter: string;
  readonly width: number;
  /** Times have a decimal comma, though commas also part the cells. */
  readonly splitTimes?: boolean;
}

export interface Table extends Shape {
  readonly file: string;
  /** One for each column; empty where the file gives none. */
  readonly labels: readonly string[];
  /** Vivado's second heading. */
  readonly radixes?: readonly string[];
  /** The lines before the first row, which is on `firstLine`. */
  readonly preamble: readonly string[];
  readonly firstLine: number;
  /** The first rows. */
  readonly rows: readonly (readonly string[])[];
}

/** A comma is tried late, as it may be a decimal one. */
const DELIMITERS = ['\t', ';', '|', ',', ' '];
const COMMENT = /^(?:[#;%]|\/\/)\s*/;
const NUMBER = /^[-+−]?[.,]?\d/;
const LEVEL = /^(?:[01](?:[.,]0{1,2})?|[xzhl]|true|false)$/i;
const RADIX = /^(?:radix - )?(?:unsigned|signed|hex|binary|octal|ascii)$/i;
const PREVIEW_LINES = 3000;

export const isLevel = (cell: string): boolean => LEVEL.test(cell);

/** The cells of a row, which is changed in place. Undefined for an empty row or a comment. */
export function cellsOf(row: string[], { delimiter, width, splitTimes }: Shape): string[] | undefined {
  for (let i = 0; i < row.length; i++) {
    const cell = row[i];
    // After a space, a quote is not CSV's own. Excel's ="0010" keeps leading zeros.
    if (cell.length === 1 && cell > ' ') continue;
    row[i] = cell.includes('"') ? cell.trim().replace(/^=?"\s*(.*?)\s*"$/, '$1') : cell.trim();
  }
  const cells = delimiter === ' ' ? row.filter(Boolean) : row;
  while (cells.at(-1) === '') cells.pop();
  if (cells.length === 0 || (!(cells[0] >= '0' && cells[0] < ':') && COMMENT.test(cells[0]))) return undefined;
  if (delimiter === ';' && cells[0] === '' && !cells.some(isLevel)) return undefined;
  if (splitTimes && cells.length === width + 1) cells.splice(0, 2, `${cells[0]}.${cells[1]}`);
  return cells;
}

const isData = (cells: readonly string[] = []): boolean =>
  cells.length > 1 &&
  (NUMBER.test(cells.find(Boolean) ?? '') || isLevel(cells[0])) &&
  cells.slice(1).some((cell) => isLevel(cell) || /^(?:0x)?[\da-f]+$/i.test(cell));

export function findTable(file: string, text: string, split: Split): Table {
  const lines = text.split('\n', PREVIEW_LINES);
  for (const delimiter of DELIMITERS) {
    const cut = (line: string): string[] | undefined =>
      cellsOf(split(line, delimiter)[0] ?? [], { delimiter, width: 0 });
    if (!text.includes(delimiter)) continue;
    const rows = lines.map(cut);
    const widths = rows.flatMap((cells) => (cells && isData(cells) ? [cells.length] : [])).sort((a, b) => a - b);
    const others = rows.filter(Boolean).length - widths.length;
    if (widths.length === 0 || (widths.length < 4 && others > 2)) continue;
    const width = widths[widths.length >> 1];
    if (width > LIMITS.columns)
      throw new UserError(`${file}:1: the table is past the limit of ${LIMITS.columns} columns`);
    const fits = (cells: readonly string[] = []): boolean =>
      cells.length === width || (delimiter === ',' && cells.length === width - 1);
    let first = rows.findIndex((cells) => isData(cells) && fits(cells));
    // Channels may be named by their numbers.
    if (width > 2 && rows[first]?.every((cell, i) => cell === String(i))) first++;

    const above = lines
      .slice(0, first)
      .map((line) => cut(line.replace(COMMENT, (mark) => (mark[0] === delimiter ? mark : ''))));
    const radixes = above.findLast((cells) => fits(cells) && cells?.some((cell) => RADIX.test(cell)));
    const headings = above.flatMap((cells, i) =>
      cells !== radixes && fits(cells) && !isChannelList(lines[i]) ? [i] : [],
    );
    const heading = above[headings.findLast((i) => rows[i]) ?? headings.at(-1) ?? -1];
    const shape = { delimiter, width: heading?.length ?? width, splitTimes: heading && heading.length < width };
    const preamble = lines.slice(0, first);
    const stray = rows.findIndex(
      (cells, i) => i < first && i > (headings.at(-1) ?? first) && cells && NUMBER.test(cells[0]),
    );
    if (stray !== -1)
      throw new UserError(`${file}:${stray + 1}: this row does not fit the table of ${shape.width} columns`);
    return {
      ...shape,
      file,
      labels: labelsOf(heading, preamble, shape.width),
      radixes,
      preamble,
      firstLine: first + 1,
      rows: rows
        .slice(first)
        .map((cells) => cells && cellsOf(cells, shape))
        .filter((cells): cells is string[] => cells?.length === shape.width),
    };
  }
  throw new UserError(
    `${file}:1: this is no VCD, and no CSV capture: no rows of logic levels, as opposed to voltages or decoded bytes, begin in its first ` +
      `${PREVIEW_LINES} lines or ${formatSize(LIMITS.lineBytes)}`,
  );
}

const CHANNEL_LIST = /^\W*Channels \(\d+\/\d+\): (.*)/;
const isChannelList = (line: string): boolean => CHANNEL_LIST.test(line);

/** By default sigrok heads each column "logic", and lists the names in a comment. */
function labelsOf(
  heading: readonly string[] | undefined,
  preamble: readonly string[],
  width: number,
): readonly string[] {
  if (heading && !heading.includes('logic')) return heading;
  const listed = CHANNEL_LIST.exec(preamble.find(isChannelList) ?? '')?.[1].split(', ') ?? [];
  const before = listed.length > 0 && listed.length <= width ? width - listed.length : width;
  const isTimed = heading ? heading[0] !== 'logic' : before > 0;
  return Array.from({ length: width }, (_, i) =>
    isTimed && i === 0 ? (heading?.[0] ?? '') : (listed[i - Number(isTimed)]?.trim() ?? ''),
  );
}
