/** Finding cocotb, setting up its run, and reading its results. */
import fs from 'node:fs';
import path from 'node:path';
import type { BenchTest, Outcome } from '../harness/results/result.js';
import { UserError } from '../support/errors.js';
import { pythonEnvironment, pythons, VENV_INSTALL } from './tools/python.js';
import type { Launch } from './serve.js';
import type { Simulator } from './simulator.js';
import { SUPPORT_FOLDER } from './tools/shipped.js';
import { isCocotb1, type Build, type BuildOptions, type Cocotb } from './spec.js';
import { BuildFolder } from './tools/build-folder.js';

const HELPER = path.join(SUPPORT_FOLDER, 'cocotb_helper.py');
const RESULTS = 'results.xml';
const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export async function findCocotb(options: BuildOptions = {}): Promise<Cocotb> {
  const problems: string[] = [];
  for (const python of pythons()) {
    const found = await BuildFolder.open(options, async (scratch) => {
      await scratch.run(python, [python, '-B', HELPER, scratch.path('answer')]);
      return JSON.parse(fs.readFileSync(scratch.path('answer'), 'utf8')) as Cocotb | { problem: string };
    });
    if (!('problem' in found)) return found;
    problems.push(`${python} ${found.problem}`);
  }
  throw new UserError(
    `cocotb 1.8 or later is needed, but ${problems.join(', and ') || 'there is no python3'}; to get it: ${VENV_INSTALL}`,
  );
}

/** A module is a dotted name, looked for from the working folder, or the path of a .py file. */
export function cocotbLaunch(
  simulator: Simulator,
  build: Build,
  cocotb: Cocotb,
  modules: readonly string[],
): Pick<Launch, 'env' | 'conclude'> {
  const files = modules.filter((name) => name.endsWith('.py'));
  const missing = files.find((file) => !fs.existsSync(file));
  if (missing !== undefined) throw new UserError(`--cocotb: there is no file ${missing}`);
  const [modulesName, topName] = isCocotb1(cocotb)
    ? ['MODULE', 'TOPLEVEL']
    : ['COCOTB_TEST_MODULES', 'COCOTB_TOPLEVEL'];
  const trusts = process.env.COCOTB_TRUST_INERTIAL_WRITES;
  return {
    env: (folder) => ({
      ...simulator.cocotb.env,
      ...(trusts !== undefined && { COCOTB_TRUST_INERTIAL_WRITES: trusts }),
      ...cocotb.env,
      [modulesName]: modules.map((name) => (files.includes(name) ? path.basename(name, '.py') : name)).join(),
      [topName]: build.top,
      COCOTB_RESULTS_FILE: path.join(folder, RESULTS),
      ...pythonEnvironment(...files.map((file) => path.resolve(path.dirname(file))), process.cwd()),
      ...(process.stdout.isTTY &&
        !process.env.NO_COLOR && { COCOTB_ANSI_OUTPUT: process.env.COCOTB_ANSI_OUTPUT ?? '1' }),
    }),
    conclude: (outcome, { folder, cutShort }) => withResults(outcome, [path.join(folder, RESULTS)], cutShort),
  };
}

/** `files` are the results of one cocotb run each. cocotb's exit code is no help: it is 0 whatever the tests did. */
export function withResults(outcome: Outcome, files: readonly string[], cutShort: boolean): Outcome {
  if (files.length === 0) return outcome;
  const runs = files.map(testsIn);
  const tests = runs.flatMap((run) => run ?? []);
  const lacking = runs.includes(undefined)
    ? 'cocotb wrote no results: it failed to load the tests or crashed, as its output shows'
    : tests.every(({ status }) => status === 'skipped') && 'cocotb ran no test';
  const error = outcome.error ?? (lacking && !cutShort ? lacking : undefined);
  return { ...outcome, error, ...(runs.some(Boolean) && { tests }) };
}

/** Python's ElementTree wrote the file, so no markup stands in its texts. Gives nothing for one that was cut short. */
function testsIn(file: string): BenchTest[] | undefined {
  const xml = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
  if (!/<\/testsuites>|<testsuites\b[^>]*\/>/.test(xml)) return undefined;
  return [...xml.matchAll(/<testcase\b([^>]*?)(?:\/>|>([^]*?)<\/testcase>)/g)].map(([, head, body = '']) => {
    const name = ['classname', 'name'].flatMap((key) => attribute(head, key) || []).join('.');
    const [fault] = /<(?:failure|error)\b[^>]*/.exec(body) ?? [];
    if (fault === undefined) return { name, status: body.includes('<skipped') ? 'skipped' : 'pass' };
    const message =
      ['message', 'error_msg', 'type', 'error_type'].map((key) => attribute(fault, key)).find(Boolean) ?? 'failed';
    return { name, status: 'fail', message };
  });
}

function attribute(tag: string, key: string): string | undefined {
  return new RegExp(`\\s${key}="([^"]*)"`)
    .exec(tag)?.[1]
    .replace(/&(?:#(\d+)|(\w+));/g, (all, code?: string, name = '') =>
      code ? String.fromCodePoint(Number(code)) : (ENTITIES[name] ?? all),
    );
}
