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

/** Breaks text at spaces. The first line starts with `lead`, and the others hang under its end. */
export function wrap(lead: string, text: string): string[] {
  const indent = widthOf(lead);
  const lines = [''];
  for (const word of text.split(' ')) {
    const last = lines[lines.length - 1];
    if (last !== '' && indent + widthOf(last) + 1 + widthOf(word) > LINE_WIDTH) lines.push(word);
    else lines[lines.length - 1] = last === '' ? word : `${last} ${word}`;
  }
  return lines.map((line, index) => (index === 0 ? lead : ' '.repeat(indent)) + line);
}
