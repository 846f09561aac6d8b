/** Reads the tables that logic analysers export, with a row for each sample or for each change. */
import { UserError } from '../../../support/errors.js';
import { decodeBytes, decodeText, legacyNotice, quote, withLineFeeds } from '../../../support/text-file.js';
import { formatSize, plural } from '../../../support/units.js';
import { startOf, type TraceText } from '../../input/unpack.js';
import { LIMITS } from '../../limits.js';
import { type Pass, type PassEnd, type Waveform } from '../../waveform.js';
import { ChangeWriter } from '../../change-writer.js';
import { captured, type Format, type TimeBase } from '../format.js';
import { type Columns, columnsOf, digitsOf, levelAt } from './columns.js';
import { cellsOf, findTable, type Split, type Table } from './table.js';
import { isFromFpga, timeColumnOf, type Timing, timingOf } from './timing.js';

export const CSV: Format = {
  recognises: ({ head }) =>
    !/\0|\$(?:var|scope|timescale|enddefinitions|date|version)\s/.test(head) && /[,;\t|]|\d +\d/.test(head),
  open: ({ text }, timeBase) => open(text, timeBase),
};

interface Reader {
  readonly text: TraceText;
  readonly split: Split;
  readonly table: Table;
  readonly columns: Columns;
  readonly timing: Timing;
}

async function open(text: TraceText, timeBase: TimeBase): Promise<Waveform> {
  const { name } = text;
  const { default: papa } = await import('papaparse');
  const split: Split = (lines, delimiter) => papa.parse<string[]>(lines, { delimiter, newline: '\n' }).data;
  const start = await startOf(text, LIMITS.lineBytes);
  const whole = start.length < LIMITS.lineBytes ? start : start.subarray(0, endOfLines(start));
  const table = findTable(name, decodeText(whole, name), split);
  const timeColumn = timeColumnOf(table);
  const columns = columnsOf(table, timeColumn);
  const timing = timingOf(table, timeColumn, timeBase);
  const floats = table.rows.some((row) => columns.list.some(({ index }) => /^z+$/i.test(row[index] ?? '')));
  return {
    name,
    variables: columns.variables,
    tickFs: timing.tickFs,
    origin: floats ? { fourState: true, simulated: true } : captured(timing.sampleFs, !isFromFpga(table)),
    notices: [legacyNotice(whole, name) ?? [], timing.notices].flat(),
    assumesSeconds: timing.assumesSeconds,
    scan: (pass) => new RowReader({ text, split, table, columns, timing }, pass, timeBase.toPs).run(),
  };
}

const [CR, CTRL_Z] = Buffer.from('\r\x1a');

/** After the last line break. A CR at the very end may be half of one. */
function endOfLines(bytes: Buffer): number {
  let end = bytes.length;
  while (bytes[end - 1] === CR) end--;
  return Math.max(bytes.lastIndexOf('\n'), bytes.subarray(0, end).lastIndexOf(CR)) + 1;
}

/** Rows are read as Latin-1, for speed. */
const shown = (cell: string): string => quote(decodeBytes(Buffer.from(cell, 'latin1')));

class RowReader {
  private readonly out: ChangeWriter;
  /** The columns that are probed, each with the cell that it last had. */
  private readonly watched;
  private line = 0;
  private rows = 0;
  private lastPs = -1;

  constructor(
    private readonly reader: Reader,
    private readonly pass: Pass,
    toPs?: number,
  ) {
    this.out = new ChangeWriter(pass, toPs);
    this.watched = reader.columns.list
      .map((column) => ({
        column,
        last: undefined as string | undefined,
        probes: pass.probes.list.flatMap(({ code, offset }, probe) => {
          const [index, shift] = code.split('.').map(Number);
          return index === column.index ? [{ probe, bit: shift + offset }] : [];
        }),
      }))
      .filter(({ probes }) => probes.length > 0);
  }

  run(): Promise<PassEnd> {
    const { text, table, split } = this.reader;
    return this.out.run(async () => {
      let rest: Buffer = Buffer.alloc(0);
      for await (const chunk of text.read(this.pass.last ?? false)) {
        const bytes = Buffer.concat([rest, chunk]);
        const end = endOfLines(bytes);
        rest = bytes.subarray(end);
        if (end > 0) this.takeLines(withLineFeeds(bytes.toString('latin1', 0, end)));
        this.out.flush();
        if (this.out.stopped) return undefined;
        if (rest.length > LIMITS.lineBytes)
          this.fail(`the next line is past the limit of ${formatSize(LIMITS.lineBytes)}`);
      }
      // DOS tools end a file with Ctrl-Z.
      const last = rest.toString('latin1', 0, rest.length - Number(rest.at(-1) === CTRL_Z)).trimEnd();
      const cells = cellsOf(split(last, table.delimiter)[0] ?? [], table);
      if (text.cutOff || (cells && cells.length < table.width)) return this.line + 1;
      this.takeLines(`${last}\n`);
      return undefined;
    });
  }

  private takeLines(text: string): void {
    const { table, split, timing } = this.reader;
    let from = 0;
    for (; this.line < table.firstLine - 1 && from < text.length; this.line++) from = text.indexOf('\n', from) + 1;
    // With no column of times, most lines repeat the previous one. Counting repeats is much faster than parsing them.
    const [lines, repeats] = [[] as string[], [] as number[]];
    const mayRepeat = timing.column === undefined;
    while (from < text.length) {
      const line = text.slice(from, text.indexOf('\n', from) + 1);
      let count = 0;
      for (from += line.length; mayRepeat && text.startsWith(line, from); from += line.length) count++;
      lines.push(line);
      repeats.push(count);
    }
    // Each line on its own where there are quotes, so that a stray one cannot swallow the lines after it.
    const rows = text.includes('"')
      ? lines.map((line) => split(line.slice(0, -1), table.delimiter)[0] ?? [])
      : split(lines.join(''), table.delimiter);
    for (let i = 0; i < lines.length && !this.out.stopped; i++) {
      this.line++;
      const cells = cellsOf(rows[i] ?? [], table);
      if (cells) this.takeRow(cells);
      this.line += repeats[i];
      if (!cells || repeats[i] === 0) continue;
      this.rows += repeats[i] - 1;
      this.takeRow(cells);
    }
  }

  private takeRow(cells: readonly string[]): void {
    const { out } = this;
    const { table, timing, columns } = this.reader;
    if (cells.length !== table.width)
      this.fail(`this row has ${plural(cells.length, 'cell')}, and the table ${table.width}`);
    const cell = cells[timing.column ?? 0];
    const timePs = timing.psOf(cell, this.rows++);
    if (Number.isNaN(timePs)) this.fail(`${shown(cell)} is not a time`);
    if (timePs < Math.max(0, this.lastPs)) this.fail(`time runs backwards, to ${shown(cell)}`);
    if (timePs > LIMITS.timePs) this.fail(`${shown(cell)} is past the limit of 9000 s`);
    const begun = this.lastPs >= 0;
    const isBlank = columns.isBlank(cells);
    if (begun && columns.beginsWindow(cells)) out.gap(true);
    if (!begun && isBlank) return;
    out.moveTo((this.lastPs = timePs));
    out.gap(isBlank);
    if (isBlank) return;
    for (const watch of this.watched) {
      const { column } = watch;
      const value = cells[column.index];
      if (value === watch.last) continue;
      watch.last = value;
      const digits = digitsOf(value, column) ?? this.fail(`${shown(value)} is not a value of ${quote(column.label)}`);
      for (const { probe, bit } of watch.probes) out.set(probe, levelAt(digits, bit));
    }
  }

  private fail(cause: string): never {
    throw new UserError(`${this.reader.text.name}:${this.line}: ${cause}`);
  }
}
