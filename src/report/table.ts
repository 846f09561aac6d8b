/** Columns and wrapped text for terminals. */
import { stripVTControlCharacters } from 'node:util';

const LINE_WIDTH = 110;

const widthOf = (text: string): number => stripVTControlCharacters(text).length;

/** Lines of aligned cells, which may hold colour. `align` has an l or r for each column; the default is l. */
export function layOut(rows: readonly (readonly string[])[], align = ''): string[] {
  const widths: number[] = [];
  for (const row of rows)
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, widthOf(cell))));
  const pad = (cell: string, column: number): string => {
    const space = ' '.repeat(widths[column] - widthOf(cell));
    return align[column] === 'r' ? space + cell : cell + space;
  };
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

/** Breaks text after a separator. The first line starts with `lead`, and the others hang under its end. */
export function wrap(lead: string, text: string, separator = ' '): string[] {
  const indent = widthOf(lead);
  const lines = [''];
  for (const piece of text.split(separator)) {
    const last = lines[lines.length - 1];
    const joined = last === '' ? piece : last + separator + piece;
    if (last === '' || indent + widthOf(joined) <= LINE_WIDTH) lines[lines.length - 1] = joined;
    else lines.splice(-1, 1, last + separator.trimEnd(), piece);
  }
  return lines.map((line, index) => (index === 0 ? lead : ' '.repeat(indent)) + line);
}
