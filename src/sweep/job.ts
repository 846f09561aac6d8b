/** Runs one job of a sweep as a process of its own, here or through a launcher. */
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import type { RunResult } from '../harness/results/result.js';
import { uncheckedRun } from '../harness/results/verdict.js';
import { writeFileAtomic } from '../support/atomic-file.js';
import { packageFile } from '../support/package.js';
import { shellWord } from '../support/shell.js';
import { readJson } from '../support/text-file.js';
import { argumentsOf, type Job, type Template } from './plan.js';

export const REPORT_FILE = 'report.json';
const LOG_FILE = 'output.log';
const LAUNCHER_LOG_FILE = 'launcher.log';
/** How long a shared file system may take to show what another machine wrote. */
const SHARED_FILE_WAIT_MS = 5000;

export interface JobSetup {
  /** The start of a shell command that runs one script and waits for it. */
  readonly launcher?: string;
  /** Options that name a file which each run writes for itself: the file's name in the run's folder, by option. */
  readonly outputs: Readonly<Record<string, string>>;
  /** Set on every job, and left out of the command that repeats it. */
  readonly fixed: Readonly<Record<string, string>>;
  readonly signal: AbortSignal;
}

/** A pass needs both a report that says so and exit code 0. */
export async function runJob(template: Template, job: Job, folder: string, setup: JobSetup): Promise<RunResult> {
  const inFolder = (name: string): string => path.join(folder, name);
  // A queue may still run a job of a sweep that was stopped, whose report must not be taken for this one's.
  const ownReport = setup.launcher === undefined ? REPORT_FILE : `report-${randomUUID()}.json`;
  const outputs = Object.entries({ ...setup.outputs, json: ownReport }).map(([key, name]) => [key, inFolder(name)]);
  const flags = { ...job.flags, ...setup.fixed, ...Object.fromEntries(outputs) };
  const args = [packageFile('dist', 'cli', 'main.js'), ...argumentsOf(template, flags)];
  const env = { ...job.env, QSPI_COSIM_RUN_DIR: path.resolve(folder) };
  const { launcher, signal } = setup;
  const logFile = inFolder(launcher === undefined ? LOG_FILE : LAUNCHER_LOG_FILE);
  writeFileAtomic(logFile, '');
  const log = { file: logFile, append: true };
  const options = { stdin: 'ignore', stdout: log, stderr: log, reject: false, cancelSignal: signal } as const;
  const ending =
    launcher === undefined
      ? await execa(process.execPath, args, { ...options, env, ipc: true, buffer: false })
      : await execa('sh', ['-c', `exec env ${launcher} "$0"`, writeScript(folder, args, env)], options);

  const patience = launcher !== undefined && ending.exitCode === 0 ? SHARED_FILE_WAIT_MS : 0;
  const report = await awaitReport(inFolder(ownReport), patience);
  if (report) fs.renameSync(inFolder(ownReport), inFolder(REPORT_FILE));
  if (report && (report.verdict !== 'pass' || ending.exitCode === 0)) return report;
  const how = ending.signal ? `was ended by ${ending.signal}` : `exited with code ${ending.exitCode}`;
  const hint = patience > 0 ? '. The launcher must wait for the job, as srun, bsub -K and qsub -sync y do' : '';
  const what = `${launcher === undefined ? 'the job' : 'the launcher'} ${how} ${report ? 'after' : 'without'} a report`;
  return unchecked(template, `${what}${lastLine(logFile)}${hint}`);
}

/** The result of a job that gave none. */
export function unchecked({ verb, args, flags }: Template, error: string): RunResult {
  return uncheckedRun({ kind: verb, name: String(flags.top ?? args.join(' ')) }, error);
}

/** Schedulers treat arguments, folders and variables differently, so the job is one script that sets them all. */
function writeScript(folder: string, args: readonly string[], env: Job['env']): string {
  const script = path.resolve(folder, 'job.sh');
  const exports = Object.entries(env).map(([name, value]) => `export ${name}=${shellWord(value)}`);
  const command = [process.execPath, ...args].map(shellWord).join(' ');
  const log = shellWord(path.join(folder, LOG_FILE));
  const lines = ['#!/bin/sh', `cd ${shellWord(process.cwd())} || exit 2`, ...exports, `exec ${command} >${log} 2>&1`];
  writeFileAtomic(script, `${lines.join('\n')}\n`);
  fs.chmodSync(script, 0o755);
  return script;
}

async function awaitReport(file: string, patienceMs: number): Promise<RunResult | undefined> {
  // Listing the folder, unlike asking for the file, makes an NFS client look again.
  const present = (): boolean => fs.readdirSync(path.dirname(file)).includes(path.basename(file));
  for (const until = Date.now() + patienceMs; !present(); await sleep(100)) {
    if (Date.now() >= until) return undefined;
  }
  return readJson(file) as RunResult;
}

function lastLine(file: string): string {
  const tail = Buffer.alloc(2000);
  const descriptor = fs.openSync(file, 'r');
  const length = fs.readSync(
    descriptor,
    tail,
    0,
    tail.length,
    Math.max(0, fs.fstatSync(descriptor).size - tail.length),
  );
  fs.closeSync(descriptor);
  const line = tail.toString('utf8', 0, length).trim().split('\n').at(-1);
  return line ? `; its last words: ${line}` : '';
}
