/** From axes to the list of jobs. */
import type { Config } from '../harness/inputs/config.js';
import { checkPossible, resolveSettings } from '../harness/inputs/settings.js';
import { ModelError } from '../model/errors.js';
import { UserError } from '../support/errors.js';
import { flagName, overlayOptions, type OptionTable, type Written } from '../support/option.js';
import { shellWord } from '../support/shell.js';
import type { Axis, Point, Shard } from './result.js';
import type { Dimension, Level } from './vary.js';

const MOST_RUNS = 100_000;

/** The one run that a sweep repeats with changes. */
export interface Template {
  readonly verb: 'run' | 'exec';
  /** Files and plusargs, or the user's command. */
  readonly args: readonly string[];
  readonly flags: Written;
  readonly config: Config;
  readonly table: OptionTable;
}

export interface Job {
  readonly point: Point;
  readonly flags: Written;
  readonly env: Readonly<Record<string, string>>;
  /** Why the part cannot be as this job asks. */
  readonly impossible?: string;
}

export function planJobs(template: Template, dimensions: readonly Dimension[]): { axes: Axis[]; jobs: Job[] } {
  const sets = dimensions.flatMap((dimension) => dimension.sets);
  const twice = sets.find((name, index) => sets.indexOf(name) !== index);
  if (twice !== undefined) throw new UserError(`${flagName(twice)} is varied twice; put all its values in one --vary`);

  const flagsOf = (levels: readonly Level[]): Written =>
    levels.reduce((flags, level) => overlayOptions(template.table, flags, level.flags ?? {}), template.flags);
  let combinations: Level[][] = [[]];
  for (const { levels } of dimensions) {
    combinations = combinations.flatMap((chosen) => {
      const next = levels(writtenOf(template, flagsOf(chosen)));
      if (next.length * combinations.length > MOST_RUNS) {
        throw new UserError(`this sweep has more than ${MOST_RUNS} runs; vary less at a time`);
      }
      return next.map((level) => [...chosen, level]);
    });
  }
  const jobs = combinations.map((levels, index): Job => {
    const flags = flagsOf(levels);
    const env = Object.assign({}, ...levels.map((level) => level.env)) as Job['env'];
    const options = Object.assign({}, ...levels.map((level) => level.options)) as Point['options'];
    const variables = Object.entries(env).map(([name, value]) => `${name}=${shellWord(value)}`);
    const command = [...variables, 'qspi-cosim', ...argumentsOf(template, flags).map(shellWord)].join(' ');
    const point = { index: index + 1, options, at: levels.map(({ label }) => label), command };
    return { point, flags, env, impossible: whyImpossible(writtenOf(template, flags), template.config, flags) };
  });
  const valuesOn = (axis: number): string[] => [...new Set(jobs.map(({ point }) => point.at[axis]))];
  return { axes: dimensions.map(({ name }, axis) => ({ name, values: valuesOn(axis) })), jobs };
}

/**
 * Assigns the jobs to shards in turn. Impossible jobs are assigned separately, so that they do not unbalance the
 * shards.
 */
export function jobsOfShard(jobs: readonly Job[], { index, count }: Shard): Job[] {
  const dealt = [0, 0];
  return jobs.filter(({ impossible }) => dealt[Number(impossible !== undefined)]++ % count === index - 1);
}

export function writtenOf({ table, config }: Template, flags: Written): Written {
  return overlayOptions(table, config.options, flags);
}

/** What follows `qspi-cosim` on a job's command line. */
export function argumentsOf({ verb, args }: Template, flags: Written): string[] {
  const words = Object.entries(flags).flatMap(([key, values]) =>
    [values].flat().flatMap((value) => [`--${flagName(key)}`, ...(value === true ? [] : [String(value)])]),
  );
  const dashes = verb === 'exec' || args.some((arg) => arg.startsWith('-')) ? ['--'] : [];
  return [verb, ...words, ...dashes, ...args];
}

/** The arguments are those of `resolveSettings`. */
export function whyImpossible(...settings: Parameters<typeof resolveSettings>): string | undefined {
  try {
    checkPossible(resolveSettings(...settings));
    return undefined;
  } catch (error) {
    if (error instanceof ModelError) return error.message;
    throw error;
  }
}
