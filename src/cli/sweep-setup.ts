/** What `sweep` and `eye` share: the run that they repeat, its axes, and what the runner needs. */
import { busesOf } from '../harness/bus.js';
import { resolveSettings } from '../harness/inputs/settings.js';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { FLASH_OPTIONS, VERDICT_OPTIONS } from '../harness/inputs/options.js';
import { RUN_PAGE } from '../report/files/sweep-reports.js';
import { build } from '../sim/build.js';
import type { BuildSpec } from '../sim/spec.js';
import { digest } from '../support/digest.js';
import { UserError } from '../support/errors.js';
import { flagName, parseOptions, type OptionTable, type Written } from '../support/option.js';
import { namesIn, stringsIn } from '../sweep/data-files.js';
import type { holdFolder } from '../sweep/folder.js';
import { InputFiles, namedFiles } from '../sweep/inputs.js';
import { jobsOfShard, planJobs, writtenOf, type Job, type Template } from '../sweep/plan.js';
import { PRESETS, type PresetName } from '../sweep/presets.js';
import type { Prepared, RunnerSetup } from '../sweep/runner.js';
import { parseVary, type Dimension } from '../sweep/vary.js';
import { buildSpec } from './commands/run.js';
import type { Invocation } from './invocation.js';
import { REPORT_OPTIONS } from './options/report.js';
import { EXEC_OPTIONS, RUN_OPTIONS } from './options/sim.js';
import { DEFAULT_OUT_DIR, SWEEP_OPTIONS } from './options/sweep.js';
import { filesOf } from './reporting.js';

/** Options that name a file which every run would write. Each gets its own, in its folder. */
const OWN_FILES = ['html', 'junit', 'sarif', 'markdown', 'transactions', 'log', 'annotate', 'wave', 'saveState'];
/** What a job must not take from qspi-cosim.json, since it is about the sweep as a whole. */
const FIXED = { github: 'off', minCoverage: '0' };
/** The options that set what a flash holds and does, as opposed to the limits by which its host is judged. */
const BEHAVIOUR = 'start status image loadState fault busy busyScale seed boardDelay powerOn'.split(' ');

export interface SweepPlan extends ReturnType<typeof planJobs> {
  readonly template: Template;
  readonly dimensions: readonly Dimension[];
  /** The jobs of this shard. */
  readonly mine: readonly Job[];
  readonly outDir: string;
  readonly holder: Parameters<typeof holdFolder>[1];
}

export function planSweep(call: Invocation): SweepPlan {
  const { vary = [], preset = [], shard, outDir = DEFAULT_OUT_DIR } = parseOptions(SWEEP_OPTIONS, call.written);
  const template = templateOf(call);
  const dimensions = withinMode(call, dimensionsOf(template, vary, preset.flat()));
  const { axes, jobs } = planJobs(template, dimensions);
  const id = digest(
    jobs.map(({ point }) => point.command),
    call.config.waivers,
    call.config.file !== undefined,
  );
  const varied = namedFiles(jobs.map(({ flags }) => flags)).map((file) => ['a file that it varies', file] as const);
  const holder = { id, shard, inputs: [...filesOf(call).inputs, ...varied] };
  return { template, dimensions, axes, jobs, mine: shard ? jobsOfShard(jobs, shard) : jobs, outDir, holder };
}

/** Each run gets its own copy of the output files that `wanted` names. */
export function runnerSetup(
  call: Invocation,
  template: Template,
  wanted: Written,
  interrupt: AbortSignal,
): Omit<RunnerSetup, 'onRun'> {
  const { jobs, launcher, outDir = DEFAULT_OUT_DIR, resume = false } = parseOptions(SWEEP_OPTIONS, call.written);
  const outputs = OWN_FILES.filter((key) => key in wanted && key in { ...template.table, ...REPORT_OPTIONS });
  const [files, stale] = [new InputFiles(), new AbortController()];
  const signal = AbortSignal.any([interrupt, stale.signal]);
  return {
    outDir,
    parallel: jobs ?? (template.verb === 'run' ? availableParallelism() : 1),
    resume,
    launcher,
    outputs: Object.fromEntries(outputs.map((key) => [key, ownName(key, String(wanted[key]))])),
    fixed: FIXED,
    signal,
    files,
    prepare: preparer(template, files, signal),
    stopIfStale: () => {
      // A command of the user's own may make its inputs as it goes.
      const changed = template.verb === 'run' ? files.changed() : undefined;
      if (changed !== undefined) stale.abort(new UserError(`stopped by a change to ${changed}`));
      return changed !== undefined;
    },
  };
}

/** The bench's own model answers, and ours only checks. */
export function isOnlyWatched({ written }: Invocation): boolean {
  const { watch = [], replace = [] } = parseOptions(EXEC_OPTIONS, written);
  return watch.length > 0 && replace.length === 0;
}

const ownName = (key: string, file: string): string =>
  key === 'html' ? RUN_PAGE : `${flagName(key)}${path.extname(file) || '.txt'}`;

function templateOf({ args, dashes, flags, config }: Invocation): Template {
  const verb = dashes && flags.top === undefined ? 'exec' : 'run';
  const table: OptionTable = { ...(verb === 'run' ? RUN_OPTIONS : EXEC_OPTIONS), ...FLASH_OPTIONS, ...VERDICT_OPTIONS };
  if (verb === 'exec' && args.length === 0) throw new UserError('put the command to sweep after --');
  if (flags.buildOnly) throw new UserError('--build-only is for run; a sweep builds what it needs');
  if (verb === 'run' && flags.tick)
    throw new UserError('--tick is for a harness of your own, whose command goes after --');
  const stray = Object.keys(flags).find((key) => key in RUN_OPTIONS && !(key in table));
  if (stray !== undefined) {
    throw new UserError(`--${flagName(stray)} cannot reach into a command of your own; pass it with --vary env:NAME=…`);
  }
  const passed = (key: string): boolean =>
    key === 'config' || key === 'baseline' || (key in table && !(key in FIXED) && !OWN_FILES.includes(key));
  return { verb, args, flags: Object.fromEntries(Object.entries(flags).filter(([key]) => passed(key))), config, table };
}

/** Parts come first and corners last, since a corner depends on the part and the status. */
function dimensionsOf({ table, args }: Template, vary: readonly string[], presets: readonly PresetName[]): Dimension[] {
  const fixed = [...OWN_FILES, ...Object.keys(FIXED), 'buildOnly', 'replace', 'watch'];
  const variable = Object.fromEntries(Object.entries(table).filter(([key]) => !fixed.includes(key)));
  const chosen = (...names: PresetName[]): Dimension[] =>
    names.filter((name) => presets.includes(name)).map((name) => PRESETS[name]);
  const varied = vary.map((axis) => parseVary(axis, variable));
  for (const arg of args) {
    const hidden = varied.find(({ sets }) => namesSetBy(arg).some((name) => sets.includes(name)));
    if (hidden) throw new UserError(`${arg} would override --vary ${hidden.name} in every run; leave it out`);
  }
  const parts = chosen(presets.includes('all-parts') ? 'all-parts' : 'parts', 'second-sources');
  return [...parts, ...varied, ...chosen('starts', 'corners')];
}

/** Under --watch alone the bench's model answers. A corner that needs a status bit set is left out. */
function withinMode(call: Invocation, dimensions: Dimension[]): Dimension[] {
  if (!isOnlyWatched(call)) return dimensions;
  const { watch = [] } = parseOptions(EXEC_OPTIONS, call.written);
  const reachable = (keys: readonly string[]): boolean => !keys.some((key) => BEHAVIOUR.includes(key));
  return dimensions.map(({ name, sets, levels }) => {
    if (reachable(sets))
      return {
        name,
        sets,
        levels: (chosen) => levels(chosen).filter(({ flags = {} }) => reachable(Object.keys(flags))),
      };
    throw new UserError(
      `under --watch the bench's own model answers, so a sweep cannot vary ${name}; vary the part, the corner or ` +
        `the bench itself, or use --replace ${watch[0].module}`,
    );
  });
}

/** What a bare +N=V or +define+A=1+B=2 sets, in the words of an axis. */
function namesSetBy(arg: string): string[] {
  const [, defines, plusarg] = /^\+(?:define\+(.*)|([^=]+))/.exec(arg) ?? [];
  if (defines !== undefined) return defines.split('+').map((define) => `define:${define.split('=')[0]}`);
  return plusarg === undefined ? [] : [`plusarg:${plusarg}`];
}

/** Builds each distinct design once, here, so that the jobs find it in the cache. */
function preparer(template: Template, inputs: InputFiles, signal: AbortSignal): (job: Job) => Promise<Prepared> {
  const { config, verb, args } = template;
  const builds = new Map<string, Promise<{ command: unknown; strings: string[] }>>();
  const shown = new Set(['']);
  const make = async (spec: BuildSpec): Promise<{ command: unknown; strings: string[] }> => {
    const { command, files, warnings } = await build(spec, { signal });
    if (!shown.has(warnings)) process.stderr.write(warnings);
    shown.add(warnings);
    inputs.add([...files(), ...(spec.fileLists ?? [])]);
    return { command, strings: stringsIn(files()) };
  };
  inputs.add(config.file === undefined ? [] : [config.file]);
  return async ({ flags, env }) => {
    const written = writtenOf(template, flags);
    const given = inputs.add(namedFiles([written, ...Object.values(config.flashes)]));
    const words = [...args, ...Object.values(env)];
    if (verb === 'exec') return { inputs: given, named: namesIn(words) };
    const options = parseOptions(RUN_OPTIONS, written);
    const spec = {
      ...buildSpec(options, args),
      buses: busesOf(resolveSettings(written, config, { ...template.flags, ...flags })),
    };
    const key = JSON.stringify(spec);
    const built = builds.get(key) ?? make(spec);
    builds.set(key, built);
    const { command, strings } = await built;
    const { plusarg = [], define = [], parameter = [], workDir } = options;
    const inTests = stringsIn(Object.keys(given).filter((name) => name.endsWith('.py')));
    const named = namesIn([...words, ...plusarg, ...define, ...parameter, ...strings, ...inTests], workDir);
    return { inputs: [command, given], named };
  };
}
