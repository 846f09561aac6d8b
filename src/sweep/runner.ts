/** Runs the jobs of a sweep side by side, and takes up an interrupted sweep. */
import fs from 'node:fs';
import path from 'node:path';
import type { RunResult } from '../harness/results/result.js';
import { withVerdict } from '../harness/results/verdict.js';
import { BuildError } from '../sim/spec.js';
import { writeFileAtomic } from '../support/atomic-file.js';
import { attempt } from '../support/attempt.js';
import { digest } from '../support/digest.js';
import { packageVersion } from '../support/package.js';
import { inParallel } from '../support/pool.js';
import { readJson } from '../support/text-file.js';
import { removeIfOurs, renew, runFolder, STAMP_FILE } from './folder.js';
import type { Contents, InputFiles } from './inputs.js';
import { REPORT_FILE, runJob, unchecked, type JobSetup } from './job.js';
import { writtenOf, type Job, type Template } from './plan.js';
import type { SweepRun } from './result.js';

/** What the stamp of a run holds once the run has been checked to its end. */
interface Stamp {
  readonly madeFrom: string;
  /** The files that the bench names, and did not write. */
  readonly data: Contents;
}

export interface Prepared {
  /** Changes whenever the build or another input does. */
  readonly inputs: unknown;
  /** What may be the names of files that the bench reads or writes. */
  readonly named: readonly string[];
}

export interface RunnerSetup extends JobSetup {
  readonly outDir: string;
  readonly parallel: number;
  readonly resume: boolean;
  readonly files: InputFiles;
  /** Builds what a job needs. */
  readonly prepare: (job: Job) => Promise<Prepared>;
  /** Called after each job. Aborts `signal`, and gives true, if an input has changed since it was prepared. */
  readonly stopIfStale: () => boolean;
  readonly onRun: (run: SweepRun) => void;
}

/** After an abort, gives the runs that were finished. */
export async function runJobs(template: Template, jobs: readonly Job[], setup: RunnerSetup): Promise<SweepRun[]> {
  const runs: SweepRun[] = [];
  const runOne = async (job: Job, signal: AbortSignal): Promise<void> => {
    if (signal.aborted) return;
    const run = await settle(template, job, { ...setup, signal });
    if (signal.aborted && 'error' in run && run.error !== undefined) return;
    runs.push(run);
    setup.onRun(run);
  };
  await inParallel(
    jobs.map((job) => (failed) => runOne(job, AbortSignal.any([setup.signal, failed]))),
    setup.parallel,
  ).catch((error: unknown) => {
    if (!setup.signal.aborted) throw error;
  });
  return runs.sort((a, b) => a.index - b.index);
}

async function settle(template: Template, job: Job, setup: RunnerSetup): Promise<SweepRun> {
  const { point, impossible } = job;
  const folder = runFolder(setup.outDir, point.index);
  if (impossible !== undefined) {
    removeIfOurs(folder);
    return { ...point, verdict: 'skipped', reason: impossible };
  }
  let prepared: Prepared;
  try {
    prepared = await setup.prepare(job);
  } catch (error) {
    if (!(error instanceof BuildError)) throw error;
    if (!setup.signal.aborted) removeIfOurs(folder);
    return { ...point, ...unchecked(template, error.message) };
  }
  const stampFile = path.join(folder, STAMP_FILE);
  const { flashes, waivers } = template.config;
  const madeFrom = [point.command, writtenOf(template, job.flags), flashes, waivers, setup.outputs, prepared.inputs];
  const wanted = digest(packageVersion(), process.cwd(), madeFrom);
  const reportFile = path.join(folder, REPORT_FILE);
  const old = setup.resume && fs.existsSync(reportFile) ? attempt(() => readJson(stampFile) as Stamp) : undefined;
  const resumed = old?.madeFrom === wanted && setup.files.areStill(old.data);
  if (!resumed) renew(folder);
  const unwritten = setup.files.watch(resumed ? Object.keys(old.data) : prepared.named);
  const result = resumed ? (readJson(reportFile) as RunResult) : await runJob(template, job, folder, setup);
  if (setup.stopIfStale()) {
    removeIfOurs(folder);
    return { ...point, ...unchecked(template, 'an input changed') };
  }
  const stamp: Stamp = { madeFrom: wanted, data: unwritten() };
  if (result.error === undefined) writeFileAtomic(stampFile, JSON.stringify(stamp));
  if (!result.impossible) return { ...point, folder, ...result, ...(resumed && { resumed }) };
  // A command may run several simulations. If one is impossible, the findings of the others still count.
  const reason = result.error ?? '';
  const soFar = withVerdict({
    ...result,
    error: undefined,
    impossible: undefined,
    notices: [...result.notices, reason],
  });
  return soFar.verdict === 'fail' ? { ...point, folder, ...soFar } : { ...point, verdict: 'skipped', reason };
}
