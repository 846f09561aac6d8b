/** Finding cocotb, setting up its run, and reading its results. */
import fs from 'node:fs';
import path from 'node:path';
import type { BenchTest, Outcome } from '../results/result.js';
import { UserError } from '../support/errors.js';
import { pythonEnvironment, pythons, VENV_INSTALL } from './tools/python.js';
import type { Job } from './serve.js';
import { SUPPORT_FOLDER } from './tools/shipped.js';
import type { Build, BuildOptions, Cocotb } from './spec.js';
import { BuildFolder } from './tools/build-folder.js';

const HELPER = path.join(SUPPORT_FOLDER, 'cocotb_helper.py');
const RESULTS = 'results.xml';

export async function findCocotb(options: BuildOptions = {}): Promise<Cocotb> {
  const problems: string[] = [];
  for (const python of pythons()) {
    const found = await askHelper<Cocotb | { problem: string }>(python, ['describe'], options);
    if (!('problem' in found)) return found;
    problems.push(`${python} ${found.problem}`);
  }
  throw new UserError(
    `cocotb 2 is needed, but ${problems.join(', and ') || 'there is no python3'}; to get it: ${VENV_INSTALL}`,
  );
}

function askHelper<T>(python: string, args: readonly string[], options: BuildOptions): Promise<T> {
  return BuildFolder.open(options, async (scratch) => {
    await scratch.run(python, [python, '-B', HELPER, scratch.path('answer'), ...args]);
    return JSON.parse(fs.readFileSync(scratch.path('answer'), 'utf8')) as T;
  });
}

/** A module is a dotted name, looked for from the working folder, or the path of a .py file. */
export function cocotbJob(build: Build, cocotb: Cocotb, modules: readonly string[]): Pick<Job, 'env' | 'conclude'> {
  const files = modules.filter((name) => name.endsWith('.py'));
  const missing = files.find((file) => !fs.existsSync(file));
  if (missing !== undefined) throw new UserError(`--cocotb: there is no file ${missing}`);
  return {
    env: (folder) => ({
      COCOTB_TRUST_INERTIAL_WRITES: process.env.COCOTB_TRUST_INERTIAL_WRITES ?? (build.sim === 'verilator' ? '1' : '0'),
      ...cocotb.env,
      COCOTB_TEST_MODULES: modules.map((name) => (files.includes(name) ? path.basename(name, '.py') : name)).join(),
      COCOTB_TOPLEVEL: build.top,
      COCOTB_RESULTS_FILE: path.join(folder, RESULTS),
      TOPLEVEL_LANG: 'verilog',
      ...pythonEnvironment(...files.map((file) => path.resolve(path.dirname(file))), process.cwd()),
      ...(process.stdout.isTTY &&
        !process.env.NO_COLOR && { COCOTB_ANSI_OUTPUT: process.env.COCOTB_ANSI_OUTPUT ?? '1' }),
    }),
    async conclude(outcome, folder, cutShort) {
      const file = path.join(folder, RESULTS);
      const tests = fs.existsSync(file)
        ? await askHelper<BenchTest[] | null>(cocotb.python, ['results', file], {})
        : null;
      if (tests) return withTests(outcome, tests);
      if (cutShort || outcome.error !== undefined) return outcome;
      return {
        ...outcome,
        error: 'cocotb wrote no results: it failed to load the tests or crashed, as its output shows',
      };
    },
  };
}

function withTests(outcome: Outcome, tests: readonly BenchTest[]): Outcome {
  const ran = tests.some(({ status }) => status !== 'skipped');
  return { ...outcome, error: outcome.error ?? (ran ? undefined : 'cocotb ran no test'), tests };
}
