/** The options of `sweep` and `merge`. */
import { VERDICT_OPTIONS } from '../../harness/inputs/options.js';
import { UserError } from '../../support/errors.js';
import { choice, integer, text, toggle, type OptionTable } from '../../support/option.js';
import type { Shard } from '../../sweep/result.js';
import { REPORT_OPTIONS } from './report.js';
import { EXEC_OPTIONS } from './sim.js';

export const DEFAULT_OUT_DIR = 'qspi-sweep';

function shard(value: string): Shard {
  const [, index, count] = (/^(\d{1,6})\/(\d{1,6})$/.exec(value.trim()) ?? []).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new UserError(`"${value}" is not I/N with I from 1 to N, such as 2/4`);
}

export const SWEEP_OPTIONS = {
  vary: {
    value: 'OPTION=A,B,C',
    help: 'an axis: a flash option, sim, define:NAME, parameter:NAME, plusarg:NAME or env:NAME; FROM..TO:STEP is a range, and part=W25Q* a pattern',
    repeat: true,
    parse: text,
  },
  preset: {
    value: 'NAME',
    help: 'a ready axis: parts (the five GD25), all-parts (ten flashes of four makers), second-sources (all flashes of the size and supply of --part), starts (every start state) or corners (every AC column of the part)',
    repeat: true,
    parse: (names: string) => names.split(',').map(choice('parts', 'all-parts', 'second-sources', 'starts', 'corners')),
  },
  tick: EXEC_OPTIONS.tick,
  jobs: {
    value: 'N',
    short: 'j',
    help: 'runs at a time (default: one for each core; 1 for a command, whose runs would share its build folder)',
    parse: integer(1),
  },
  shard: { value: 'I/N', help: 'run only the Ith of N shares; merge joins their --json reports', parse: shard },
  launcher: { value: 'COMMAND', help: 'start each job through this, such as "srun -n1" or "bsub -K"', parse: text },
  outDir: {
    value: 'DIR',
    help: `holds each run's output and reports (default: ${DEFAULT_OUT_DIR})`,
    path: true,
    parse: text,
  },
  resume: { help: 'keep the runs in --out-dir that finished, where their inputs have not changed', parse: toggle },
} as const satisfies OptionTable;

/** The reports that show a sweep as a whole. */
export const MATRIX_OPTIONS = {
  json: REPORT_OPTIONS.json,
  junit: { ...REPORT_OPTIONS.junit, help: 'write JUnit XML, with a case for each run' },
  html: { ...REPORT_OPTIONS.html, help: 'write one page with the matrix' },
} as const satisfies OptionTable;

export const MERGE_OPTIONS = {
  ...MATRIX_OPTIONS,
  github: REPORT_OPTIONS.github,
  minCoverage: VERDICT_OPTIONS.minCoverage,
} as const;
