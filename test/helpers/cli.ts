import { mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa, type Options } from 'execa';

export const ROOT = path.resolve(fileURLToPath(new URL('../..', import.meta.url)));
export const CLI = path.join(ROOT, 'dist/cli/main.js');

/** Node would read the certificates at every start, which takes a third as long again, and the command needs none. */
const UNSET = { GITHUB_ACTIONS: undefined, GITHUB_STEP_SUMMARY: undefined, NODE_EXTRA_CA_CERTS: undefined };

const made: string[] = [];
process.once('exit', () => made.forEach((dir) => rmSync(dir, { recursive: true, force: true })));

/** A new empty folder that is removed when the process ends. */
export function tempDir(): string {
  made.push(realpathSync(mkdtempSync(path.join(tmpdir(), 'qspi-test-'))));
  return made[made.length - 1];
}

/** Runs the built command, by default in an empty folder. Never rejects: look at `exitCode`, `stdout`, `stderr`, `all`. */
export function cli(args: string[], options: Pick<Options, 'cwd' | 'env' | 'input' | 'timeout' | 'detached'> = {}) {
  const env = { ...UNSET, ...options.env };
  return execa(process.execPath, [CLI, ...args], { cwd: tempDir(), ...options, env, all: true, reject: false });
}

/** Runs a command that takes `--json`, and adds the parsed report as `report`. */
export async function cliReport(args: string[], options: Parameters<typeof cli>[1] = {}) {
  const file = path.join(tempDir(), 'report.json');
  const { exitCode, stdout, stderr, all } = await cli([args[0], '--json', file, ...args.slice(1)], options);
  try {
    return { exitCode, stdout, stderr, all, report: JSON.parse(readFileSync(file, 'utf8')) };
  } catch {
    throw new Error(`no report; exit ${exitCode}:\n${all}`);
  }
}
