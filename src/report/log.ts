/** Frames as text: JSON Lines for programs, and a log for people. */
import type { StreamedFrame } from '../harness/recording/transaction-tap.js';
import { commandLabel, wasIgnored, type Transaction } from '../harness/recording/transaction.js';
import { hex, plural } from '../support/units.js';
import { oneLine } from './escape.js';

const LOGGED_BYTES = 16;

/** The data comes last and in pieces, since one frame may read a whole chip. */
export function writeTransaction(
  { flash, transaction, violations, allData }: StreamedFrame,
  write: (text: string) => void,
): void {
  const fields = JSON.stringify({ version: 1, flash, ...transaction, violations, data: undefined, unknown: undefined });
  write(fields.slice(0, -1));
  if (allData.some(({ unknown }) => unknown)) {
    write(',"unknown":"');
    for (const { data, unknown } of allData) write(unknown ?? '0'.repeat(data.length));
    write('"');
  }
  write(',"data":"');
  for (const { data } of allData) write(data);
  write('"}\n');
}

export const LOG_HEADING = `${'start (ns)'.padStart(17)}  flash, frame, command, lanes, address, data\n`;

export function logLine({ flash, transaction, violations }: StreamedFrame): string {
  const { index, startPs, lanes = '', address, mode } = transaction;
  const start = `${Math.floor(startPs / 1000)}.${String(startPs % 1000).padStart(3, '0')}`;
  const fields = [
    start.padStart(17),
    `${oneLine(flash)} ${`#${index}`.padEnd(5)}`,
    oneLine(commandLabel(transaction)).padEnd(30),
    lanes.padEnd(5),
    (address === null ? '' : hex(address, 6)).padEnd(7),
  ];
  const rest = [
    mode === undefined ? '' : `mode ${hex(mode)}`,
    dataText(transaction, LOGGED_BYTES),
    outcomeText(transaction),
    violations.length > 0 ? `!! ${violations.join(' ')}` : '',
  ];
  return `${[...fields, ...rest.filter(Boolean)].join('  ').trimEnd()}\n`;
}

/** "read 3: C8 40 18", with XX for a byte in which a bit was X or Z. */
export function dataText({ direction, byteCount, data, unknown }: Transaction, mostBytes: number): string {
  if (direction === undefined) return '';
  const shown = data.slice(0, 2 * mostBytes).toUpperCase();
  const bytes = shown.replace(/../g, (byte, at: number) =>
    !unknown || unknown.startsWith('00', at) ? ` ${byte}` : ' XX',
  );
  return `${direction} ${byteCount}:${bytes}${2 * byteCount > shown.length ? ' …' : ''}`;
}

/** Nothing for an ordinary frame. */
export function outcomeText(transaction: Transaction): string {
  const { ignored, clocks, open } = transaction;
  if (wasIgnored(transaction)) return `ignored: ${ignored}`;
  if (open) return 'still open at the end';
  if (ignored === 'open-start') return 'already open at the start';
  return ignored === undefined ? '' : `no effect, ${plural(clocks, 'clock')}`;
}
