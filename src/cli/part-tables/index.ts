/** A part's data as tables of text, for `qspi-cosim parts` and for the manual. */
import { bitMask, busesOf, type Part } from '../../model/parts/part.js';
import { commands } from './commands.js';
import { overviewOf } from './overview.js';
import { protection, registerTables } from './registers.js';
import type { Table } from './table.js';
import { clocks, timing } from './timing.js';

export { overview } from './overview.js';
export type { Table };

export function partTables(part: Part): Table[] {
  return [
    overviewOf(part),
    ...busesOf(part).map((bus) => commands(part, bus)),
    ...registerTables(part),
    ...(bitMask(part, 'BP0') ? [protection(part)] : []),
    clocks(part),
    timing(part),
  ];
}
