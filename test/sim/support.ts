import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../helpers/cli.js';

export const BENCH = path.join(ROOT, 'test/sim/bench');
export const ID_TB = path.join(BENCH, 'id_tb.v');

/** GD25Q127C datasheet, table of ID definitions. */
export const ID_LINE = 'id c84018';

export const idBench = (sim: string) => ['run', '--sim', sim, '--optimize', '0', '--top', 'id_tb', ID_TB];

/** The living processes that have this text in their environment. */
export function processesMarked(mark: string): { pid: number; command: string }[] {
  return readdirSync('/proc').flatMap((pid) => {
    try {
      if (!/^\d+$/.test(pid) || !readFileSync(`/proc/${pid}/environ`, 'latin1').includes(mark)) return [];
      return [{ pid: Number(pid), command: readFileSync(`/proc/${pid}/cmdline`, 'latin1').replaceAll('\0', ' ') }];
    } catch {
      return [];
    }
  });
}

export const rulesOf = (report: { findings: { rule: string }[] }) => report.findings.map(({ rule }) => rule);
