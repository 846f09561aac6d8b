/** A ready mocha suite for any controller. */
import { randomInt } from 'node:crypto';
import { FLASH_OPTIONS, VERDICT_OPTIONS } from '../../harness/inputs/options.js';
import { resolveConfig, startStatesOf, type StartState } from '../../model/config.js';
import { ModelError } from '../../model/errors.js';
import type { PartName } from '../../model/parts/index.js';
import type { Part } from '../../model/parts/part.js';
import { share } from '../../model/random.js';
import type { RunResult } from '../../harness/results/result.js';
import { UserError } from '../../support/errors.js';
import { parseOptions, rejectUnknownKeys, type Suggested } from '../../support/option.js';
import { overlayTraffic } from '../bus/traffic.js';
import type { Suite } from '../ending.js';
import { amend } from '../evidence.js';
import { written } from '../flash-options.js';
import type { FlashSetup, SimulationOptions } from '../options.js';
import { runTest } from '../simulate.js';
import { CASES, LEAST_BYTES, plan, startCase, type Case, type Terrain } from './cases.js';
import { SECTOR } from './operation.js';
import { SuiteReports, type SuiteReportFiles } from './reports.js';
import { runOperations, type Controller } from './run.js';

export interface ConformanceOptions<Driver> extends Controller<Driver> {
  /** With one `flash`. */
  readonly simulation: SimulationOptions;
  /** Default: the part of that flash. */
  readonly parts?: readonly Suggested<PartName>[];
  /** The states that `init` must get the flash out of, where a part has them. Default: all. */
  readonly starts?: readonly Suggested<StartState>[];
  /** Every address and length is a multiple of it: 1 (the default), 2, 4 or 8. */
  readonly alignment?: 1 | 2 | 4 | 8 | (number & {});
  /** How much of the array the controller can reach. Default: all. */
  readonly sizeBytes?: number;
  /** For data, traffic and busy times. Default: 1. QSPI_COSIM_SEED overrides it, and may be "random". */
  readonly seed?: number;
  /** Reports as a sweep has them, with the worst margins and the coverage of all tests. */
  readonly reports?: SuiteReportFiles;
  /** The suite fails if the functional coverage of any part, in percent, is below this. */
  readonly minCoverage?: number;
}

const KEYS = [
  ...['simulation', 'parts', 'starts', 'alignment', 'sizeBytes', 'seed', 'reports', 'minCoverage'],
  ...['init', 'read', 'program', 'erase', 'reset'],
];
/** An erase of 400 ms would take minutes. The `busy` rule still holds a fixed wait to the unscaled maximum. */
const BUSY_SCALE = 0.001;

interface Mocha {
  after(body: () => void): unknown;
  describe(title: string, body: () => void): unknown;
  it(title: string, body: () => Promise<void>): { timeout(ms: number): unknown };
}

/** Declares the tests, as `describe` does. Each runs on a new simulation of one build. */
export function conformance<Driver>(title: string, options: ConformanceOptions<Driver>): void {
  const { describe, it, after } = globalThis as Partial<Mocha>;
  if (!describe || !it) throw new UserError('conformance() declares mocha tests: run this file with mocha');
  const { flash, parts, starts } = check(options);
  const seed = seedOf(options.seed ?? flash.seed);
  const loaded = parts.map((name) => ({ name, part: FLASH_OPTIONS.part.parse(name) }));
  const untested = starts?.find((start) => !loaded.some(({ part }) => canStart(part, start)));
  if (untested) throw new UserError(`conformance: no part can start in ${untested.join('+')}`);
  const { simulation, reports: files, minCoverage } = options;
  const reports = new SuiteReports(
    title,
    simulation,
    files,
    parseOptions(VERDICT_OPTIONS, { minCoverage }, (key) => key).minCoverage,
  );
  const warned = new Set<string>();
  describe(title, () => {
    if (files || minCoverage) after?.(() => reports.write());
    for (const { name, part } of loaded) {
      const states = (starts ?? startStatesOf(part).map((state) => [state])).filter((start) => canStart(part, start));
      const unusual = states.filter((start) => !start.includes('standby'));
      const cases = [...CASES, ...unusual.map((start) => startCase(start.join('+')))];
      describe(part.name, () => {
        for (const each of cases) {
          const terrain = (): Terrain => terrainOf(options, part, seed);
          if (plan(each, terrain()).length === 0) continue;
          const index = reports.declare(part.name, each.title);
          const own: SimulationOptions = {
            ...simulation,
            flash: { busyScale: BUSY_SCALE, ...flash, part: name, seed, ...each.flash },
            traffic: overlayTraffic({ seed }, each.traffic ?? 'back-to-back', simulation.traffic),
            reports: reports.filesOf(index),
          };
          const suite = { warned, onResult: (result: RunResult) => reports.add(index, result) };
          // Every wait has a limit of its own, and the first test may have to wait for a build.
          it(each.title, () => runCase(options, each, terrain(), own, suite)).timeout(0);
        }
      });
    }
  });
}

async function runCase<Driver>(
  controller: Controller<Driver>,
  each: Case,
  terrain: Terrain,
  simulation: SimulationOptions,
  suite: Suite,
): Promise<void> {
  const operations = plan(each, terrain);
  const randomBytes = (length: number): Uint8Array => Uint8Array.from({ length }, () => terrain.below(256));
  try {
    await runTest(simulation, (sim) => runOperations(sim, controller, operations, randomBytes), suite);
  } catch (error) {
    throw amend(error, (message) => `${message}\nreplay: QSPI_COSIM_SEED=${simulation.flash?.seed}`);
  }
}

function check<Driver>(options: ConformanceOptions<Driver>): {
  flash: FlashSetup;
  parts: readonly string[];
  starts?: readonly StartState[][];
} {
  rejectUnknownKeys(options, KEYS, 'conformance');
  const { simulation, alignment = 1, sizeBytes = LEAST_BYTES, init, read } = options;
  const refuse = (why: string): never => {
    throw new UserError(`conformance: ${why}`);
  };
  if (typeof init !== 'function' || typeof read !== 'function') refuse('give the functions init and read');
  if (![1, 2, 4, 8].includes(alignment)) refuse(`alignment is ${alignment}; it must be 1, 2, 4 or 8`);
  if (!(sizeBytes >= LEAST_BYTES && sizeBytes % SECTOR === 0))
    refuse('sizeBytes must be 512 KiB or more, in whole sectors');
  const flash = simulation?.flash ?? refuse('give simulation.flash');
  const parts = options.parts ?? (flash.part === undefined ? [] : [String(written(flash).part)]);
  if (parts.length === 0) refuse('name a part, in parts or as simulation.flash.part');
  const table = { starts: { ...FLASH_OPTIONS.start, repeat: true } } as const;
  return { flash, parts, ...parseOptions(table, { starts: options.starts }, (key) => `conformance: ${key}`) };
}

function canStart(part: Part, start: readonly StartState[]): boolean {
  try {
    resolveConfig({ part, start });
    return true;
  } catch (error) {
    if (error instanceof ModelError) return false;
    throw error;
  }
}

function seedOf(given: string | number = 1): number {
  const seed = process.env.QSPI_COSIM_SEED || given;
  if (seed === 'random') return randomInt(2 ** 32);
  const label = (): string => (process.env.QSPI_COSIM_SEED ? 'QSPI_COSIM_SEED' : 'conformance: seed');
  return parseOptions({ seed: FLASH_OPTIONS.seed }, { seed }, label).seed as number;
}

function terrainOf<Driver>(options: ConformanceOptions<Driver>, part: Part, seed: number): Terrain {
  let draws = 0;
  return {
    sizeBytes: Math.min(part.sizeBytes, options.sizeBytes ?? Infinity),
    alignment: options.alignment ?? 1,
    canProgram: options.program !== undefined,
    canErase: options.erase !== undefined,
    canReset: options.reset !== undefined,
    below: (limit) => Math.floor(share(seed, draws++) * limit),
  };
}
