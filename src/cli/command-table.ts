/** The commands. Their options and their code load only when needed, because start-up time counts. */
import type { OptionTable } from '../support/option.js';
import type { Invocation } from './invocation.js';

export interface OptionGroup {
  readonly title: string;
  readonly load: () => Promise<OptionTable>;
}

export interface CommandSpec {
  readonly summary: string;
  /** In commander's notation. */
  readonly args?: string;
  /** Follows a usage error. */
  readonly usageHint?: string;
  readonly groups: readonly OptionGroup[];
  /** Whether qspi-cosim.json applies. */
  readonly configured?: true;
  /** For our own use: left out of the help and the manual. */
  readonly hidden?: true;
  readonly load: () => Promise<{ main(call: Invocation): Promise<number> | number }>;
}

const group = (title: string, load: OptionGroup['load']): OptionGroup => ({ title, load });

const FLASH = group('Flash', async () => (await import('../harness/inputs/options.js')).FLASH_OPTIONS);
const VERDICT = group('Verdict', async () => (await import('../harness/inputs/options.js')).VERDICT_OPTIONS);
const REPORT = group('Reports', async () => (await import('./options/report.js')).REPORT_OPTIONS);
const RUN = group('Simulation', async () => (await import('./options/sim.js')).RUN_OPTIONS);
const EXEC = group('Command', async () => (await import('./options/sim.js')).EXEC_OPTIONS);
const TRACE = group('Trace', async () => (await import('./options/trace.js')).TRACE_OPTIONS);
const SWEEP = group('Sweep', async () => (await import('./options/sweep.js')).SWEEP_OPTIONS);
const CONSTRAINTS = group('Design', async () => (await import('./options/constraints.js')).CONSTRAINTS_OPTIONS);
const MERGE = group('Reports', async () => (await import('./options/sweep.js')).MERGE_OPTIONS);

export const COMMANDS: Readonly<Record<string, CommandSpec>> = {
  run: {
    summary: 'build a bench and run it against the flash',
    args: '[FILE...]',
    groups: [RUN, FLASH, VERDICT, REPORT],
    configured: true,
    load: () => import('./commands/run.js'),
  },
  exec: {
    summary: 'serve the flash to a build of your own: qspi-cosim exec -- make sim',
    args: '<COMMAND...>',
    usageHint: 'your command goes after --, as in `qspi-cosim exec -- make -j4`; --help lists what goes before it',
    groups: [EXEC, FLASH, VERDICT, REPORT],
    configured: true,
    load: () => import('./commands/exec.js'),
  },
  check: {
    summary: 'judge a waveform or a capture; - reads standard input',
    args: '<TRACE>',
    groups: [TRACE, FLASH, VERDICT, REPORT],
    configured: true,
    load: () => import('./commands/check.js'),
  },
  sweep: {
    summary: 'run one bench, or a command after --, over many parts, corners and start states',
    args: '[FILE...]',
    groups: [SWEEP, RUN, FLASH, VERDICT, REPORT],
    configured: true,
    load: () => import('./commands/sweep.js'),
  },
  eye: {
    summary: 'measure where the controller samples read data, and which board delays work; takes what sweep takes',
    args: '[FILE...]',
    groups: [SWEEP, RUN, FLASH, VERDICT, REPORT],
    configured: true,
    load: () => import('./commands/eye.js'),
  },
  serve: {
    summary: 'serve the flash until standard input ends; Flash.attach starts this',
    args: '<NAME> <FILE>',
    groups: [FLASH, VERDICT, REPORT],
    configured: true,
    hidden: true,
    load: () => import('./commands/serve.js'),
  },
  merge: {
    summary: 'join the JSON reports of the shards of a sweep, or of separate runs',
    args: '<REPORT...>',
    groups: [MERGE],
    load: () => import('./commands/merge.js'),
  },
  constraints: {
    summary: 'print the timing constraints, as SDC or XDC, that follow from the JSON report of a run or a sweep',
    args: '<REPORT...>',
    groups: [CONSTRAINTS],
    load: () => import('./commands/constraints.js'),
  },
  parts: {
    summary: "list the parts, or one part's commands and limits",
    args: '[PART]',
    groups: [group('Output', async () => (await import('./options/parts.js')).PARTS_OPTIONS)],
    load: () => import('./commands/parts.js'),
  },
  rules: {
    summary: 'list the rules, or explain one',
    args: '[RULE]',
    groups: [],
    load: () => import('./commands/rules.js'),
  },
  flags: {
    summary: 'print the flags that a build of your own needs, for a simulator as --sim names it, or for c',
    args: '<SIMULATOR>',
    groups: [],
    load: () => import('./commands/flags.js'),
  },
  doctor: {
    summary: 'say which tools are missing and how to get them',
    groups: [],
    load: () => import('./commands/doctor.js'),
  },
};

/** The options of several groups as one table. */
export async function loadOptions(groups: readonly OptionGroup[]): Promise<OptionTable> {
  return Object.assign({}, ...(await Promise.all(groups.map(({ load }) => load())))) as OptionTable;
}
