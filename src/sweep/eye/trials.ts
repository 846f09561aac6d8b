/** Runs the trials of one measurement through the sweep's runner. */
import { WINDOW_VARIABLE, type MovedWindows } from '../../harness/inputs/moved-window.js';
import type { Measurement } from '../../harness/inputs/settings.js';
import { comparedBytes, type RunResult } from '../../harness/results/result.js';
import { shellWord } from '../../support/shell.js';
import { writtenOf, type Job, type Template } from '../plan.js';
import { isFinished } from '../result.js';
import { removeRunsBeyond } from '../folder.js';
import { runJobs, type RunnerSetup } from '../runner.js';
import { whyWrong } from './judge.js';
import { measureEyes, NoEye, type RunTrial } from './measure.js';

/** One combination of the varied values, with its eyes by instance or the reason that it has none. */
export interface MeasuredPoint {
  readonly job: Job;
  readonly measurements: ReadonlyMap<string, Measurement>;
  readonly reason?: string;
  /** The part cannot be as this combination asks. */
  readonly skipped?: true;
}

export type TrialListener = (index: number, label: string, complaint: string | undefined) => void;

/** A trial has hung once it takes this many times as long as a good run: in simulated time, and on the wall clock. */
const SIMULATED_FACTOR = 2;
const WALL_FACTOR = 10;
const LEAST_WALL_MS = 30_000;

export async function measurePoint(
  template: Template,
  job: Job,
  setup: Omit<RunnerSetup, 'parallel' | 'onRun'>,
  onTrial?: TrialListener,
): Promise<MeasuredPoint> {
  // A launcher's queue counts on the wall clock too, and a resumed run takes no time at all.
  const mayTime = !setup.launcher && !setup.resume && writtenOf(template, job.flags).timeout === undefined;
  let [index, goodMs, skipped] = [0, 0, false];
  const runTrial: RunTrial = async ({ label, shifts, reference }) => {
    const windows: MovedWindows = { shifts: shifts ?? {}, untilPs: reference && SIMULATED_FACTOR * endOf(reference) };
    const value = JSON.stringify(windows);
    const point = {
      ...job.point,
      index: ++index,
      command: `${WINDOW_VARIABLE}=${shellWord(value)} ${job.point.command}`,
    };
    const timeout = `${Math.round(Math.max(LEAST_WALL_MS, WALL_FACTOR * goodMs))}ms`;
    const fixed = { ...setup.fixed, ...(reference && mayTime && { timeout }) };
    const trial = { ...job, point, env: { ...job.env, [WINDOW_VARIABLE]: value } };
    const startMs = performance.now();
    const [run] = await runJobs(template, [trial], { ...setup, fixed, parallel: 1, onRun: () => undefined });
    setup.signal.throwIfAborted();
    if (!reference) goodMs = performance.now() - startMs;
    skipped = !isFinished(run);
    if (!isFinished(run)) throw new NoEye(run.reason);
    // A job that died without traffic says nothing about the data.
    if (run.flashes.length === 0) throw new NoEye(run.error);
    onTrial?.(index, label, whyWrong(run, reference && comparedBytes(reference)));
    return run;
  };
  try {
    return { job, measurements: await measureEyes(runTrial) };
  } catch (error) {
    if (!(error instanceof NoEye)) throw error;
    return { job, measurements: new Map(), reason: error.message, ...(skipped ? { skipped: true as const } : {}) };
  } finally {
    if (!setup.signal.aborted) removeRunsBeyond(setup.outDir, index);
  }
}

const endOf = ({ flashes }: RunResult): number => Math.max(...flashes.map(({ endPs }) => endPs));
