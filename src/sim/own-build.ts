/**
 * What a build of the user's own needs: a few compiler flags. `exec` adds them by itself, through scripts that have
 * the compilers' names at the front of the PATH, so that an existing Makefile or runner works unchanged.
 */
import fs from 'node:fs';
import path from 'node:path';
import type { BusSpec } from '../checkers/bus/spec.js';
import type { Session } from '../harness/session.js';
import { BODIES, keepsBody, lessBodyNotice, type ModelChoice } from './adapt/choice.js';
import { readNotes, suggestModels } from './adapt/hook.js';
import { judgeModels } from './adapt/outcome.js';
import { withResults } from './cocotb.js';
import { survey, timescaleNotice } from './design/survey.js';
import { callsIn, outdateProducts, type CompilerCall } from './own-calls.js';
import type { Launch } from './serve.js';
import type { Simulator } from './simulator.js';
import { loadSimulator, loadSimulators, type SimulatorName } from './simulators.js';
import { DEFAULT_TIMESCALE, type BuildOptions } from './spec.js';
import { cachedFiles } from './tools/cache.js';
import { findProgram, WRAPPER_MARK } from './tools/programs.js';
import { pythonEnvironment, pythons } from './tools/python.js';
import { filesIn } from './tools/shipped.js';

const FILE_CLOCK_LAG_MS = 20;

/** What a build needs for one simulator, or for the C API. Under `exec` they carry its `--replace`, `--watch` and `--bus`. */
export async function ownBuildFlags(target: SimulatorName | 'c', options: BuildOptions = {}): Promise<string[]> {
  if (target === 'c') return (await import('./c-library.js')).cLibraryFlags(options);
  const served = process.env[`QSPI_COSIM_${target.toUpperCase()}_FLAGS`];
  return served ? served.split(' ') : (await loadSimulator(target)).ownBuildFlags(options);
}

export interface OwnBuild {
  readonly command: readonly string[];
  readonly workDir?: string;
  /** One unit of a harness's time. */
  readonly tickFs?: number;
  readonly models: readonly ModelChoice[];
  readonly buses: readonly BusSpec[];
}

export async function ownBuildLaunch(
  { command, workDir = '.', models, buses, tickFs }: OwnBuild,
  session: Session,
  options: BuildOptions,
): Promise<Launch> {
  const simulators = await loadSimulators();
  const env = await environment(simulators, { models, buses }, options);
  // A file's date may lag the clock by a tick of the kernel.
  const beganMs = Date.now() - FILE_CLOCK_LAG_MS;
  return {
    name: command[0],
    command,
    simulators,
    foreign: true,
    env: (folder) => ({
      ...env,
      QSPI_COSIM_NOTES: path.join(folder, 'notes'),
      QSPI_COSIM_CALLS: path.join(folder, 'calls'),
      QSPI_COSIM_RESULTS: folder,
      QSPI_COSIM_TICK_FS: tickFs?.toString(),
    }),
    conclude(ended, after) {
      const calls = callsIn(path.join(after.folder, 'calls'), simulators);
      const named = calls.flatMap(({ args }) => [...args.sources, ...args.libraryFiles]);
      for (const call of calls) noteTimescale(call, session);
      for (const body of BODIES.filter((each) => fs.existsSync(path.join(after.folder, `notes.${each}`))))
        session.notice(lessBodyNotice(models.filter(keepsBody), body));
      if (models.length > 0) outdateProducts(calls, beganMs);
      const results = filesIn(after.folder, /^results-/).sort(
        (a, b) => fs.statSync(a).mtimeMs - fs.statSync(b).mtimeMs,
      );
      return judgeModels(withResults(ended, results, after.cutShort), after, session, {
        choices: models,
        suggest: () => suggestModels(named, workDir),
        build: {
          ...readNotes(path.join(after.folder, 'notes')),
          compiled: named.some((file) => fs.existsSync(file)),
          compilers: simulators.flatMap(({ compiler, filterFlags }) => (filterFlags ? [compiler] : [])),
        },
      });
    },
  };
}

/** A build that states no time scale got our default. */
function noteTimescale({ simulator, folder, args }: CompilerCall, session: Session): void {
  const { untimed } = survey({ ...args, includes: [folder, ...args.includes] }, undefined, simulator.sharesTimescale);
  if (untimed.length === 0 || args.timescales.length > 0) return;
  const names = untimed.map((file) => path.relative(folder, file));
  session.notice(timescaleNotice(names, DEFAULT_TIMESCALE, 'a `timescale at the top of the first source'));
}

/** A wrapper calls itself with less and less of the replaced models. If no try works, the first one's errors are shown. */
const RETRY = [
  'if [ -z "$QSPI_COSIM_BODY" ] && [ -d "${QSPI_COSIM_NOTES%/*}" ]; then',
  '  exec 3>&1',
  '  said=$(QSPI_COSIM_BODY=all "$0" "$@" 2>&1 >&3) && code=0 || code=$?',
  `  for body in ${BODIES.join(' ')}; do`,
  '    [ $code != 0 ] && again=$(QSPI_COSIM_BODY=$body "$0" "$@" 2>&1 >&3) || continue',
  '    said=$again code=0',
  '    : >"$QSPI_COSIM_NOTES.$body"',
  '  done',
  `  [ -z "$said" ] || printf '%s\\n' "$said" >&2`,
  '  exit $code',
  'fi',
];

async function environment(
  simulators: readonly Simulator[],
  { models, buses }: Pick<OwnBuild, 'models' | 'buses'>,
  options: BuildOptions,
): Promise<Record<string, string>> {
  const all = await Promise.all(simulators.map(({ wrappers }) => wrappers(models, options, buses)));
  const retries = (name: string): boolean =>
    models.some(keepsBody) && simulators.some((each) => each.filterFlags && each.compiler === path.basename(name));
  const scripts = all
    .flatMap((each) => Object.entries(each.scripts))
    .map(([name, lines]) => [name, ['#!/bin/sh', ...(retries(name) ? RETRY : []), ...lines, ''].join('\n')] as const);
  const folder = await cachedFiles({ [WRAPPER_MARK]: '', ...Object.fromEntries(scripts) }, 0o755);
  const cocotbBin = findProgram('cocotb-config') ? undefined : pythons().map(path.dirname).find(hasCocotb);
  const PATH = [folder, process.env.PATH, cocotbBin].filter(Boolean).join(path.delimiter);
  return all.reduce((env, each) => ({ ...env, ...each.env(folder) }), { ...pythonEnvironment(), PATH });
}

const hasCocotb = (bin: string): boolean => fs.existsSync(path.join(bin, 'cocotb-config'));
