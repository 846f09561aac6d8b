/** The result of a sweep. Plain data: this is its JSON report, field for field. */
import type { Coverage, Margin } from '../checkers/result.js';
import type { CoverageGate, RunResult } from '../harness/results/result.js';

export interface Axis {
  readonly name: string;
  readonly values: readonly string[];
}

/** One combination of the varied values. */
export interface Point {
  /** Counts from 1, over all shards. */
  readonly index: number;
  /** The varied values, as typed. */
  readonly options: Readonly<Record<string, string>>;
  /** Its value on each axis. */
  readonly at: readonly string[];
  /** The shell command that repeats it. */
  readonly command?: string;
}

export interface FinishedRun extends Point, RunResult {
  /** Holds its output and its own reports. */
  readonly folder?: string;
  /** `--resume` kept it from an earlier sweep. */
  readonly resumed?: true;
}

export interface SkippedRun extends Point {
  readonly verdict: 'skipped';
  readonly reason: string;
}

export type SweepRun = FinishedRun | SkippedRun;

export interface Shard {
  /** Counts from 1. */
  readonly index: number;
  readonly count: number;
}

/** What all the shards of one sweep have in common. */
export interface SweepOutline {
  /** Differs between sweeps whose arguments differ. */
  readonly id: string;
  readonly name: string;
  readonly axes: readonly Axis[];
  /** How many runs the whole sweep has. */
  readonly total: number;
  readonly minCoverage?: number;
  /** A digest of each source, image and like file that the runs read, by its name from the working folder. */
  readonly inputs?: Readonly<Record<string, string>>;
}

export interface WorstMargin extends Margin {
  readonly run: number;
  readonly flash: string;
}

export interface SweepResult extends SweepOutline {
  readonly version: 1;
  /** "fail" also where `error` is set. */
  readonly verdict: 'pass' | 'fail';
  readonly reasons: readonly string[];
  /** Why some of the sweep could not be checked. Exit code 2. */
  readonly error?: string;
  readonly shard?: Shard;
  readonly runs: readonly SweepRun[];
  readonly worstMargins: Readonly<Record<string, WorstMargin>>;
  /** By part, over all runs. */
  readonly coverage: Readonly<Record<string, Coverage>>;
  readonly coverageGate?: CoverageGate;
}

export const isFinished = (run: SweepRun): run is FinishedRun => run.verdict !== 'skipped';
