/** The result of one run. Plain data: this is the JSON report, field for field. */
import type { CheckSummary, Finding, Waiver } from '../../checkers/result.js';
import type { InjectedFault } from '../../model/fault.js';

export interface Conditions {
  readonly vcc: number;
  readonly temp: number;
  readonly loadPf: number;
  readonly busy: string;
  readonly busyScale: number;
  readonly seed: number;
  readonly start: string;
  readonly sample?: string;
  readonly boardDelayPs: number;
  readonly resolutionPs: number;
}

export type CauseKind =
  | 'start-state'
  | 'other-part'
  | 'bit-shift'
  | 'bit-order'
  | 'spi-mode'
  | 'swapped-lanes'
  | 'stuck-pin'
  | 'split-frames';

/** The one wrong assumption under which the frames of a failed run make sense. It has no bearing on the verdict. */
export interface LikelyCause {
  readonly kind: CauseKind;
  readonly message: string;
  /** Command-line arguments that make a run assume it, where there are any. */
  readonly options?: readonly string[];
}

/** What `eye` measured. No round trip works where `maxDelayPs` is below `minDelayPs`. */
export interface Eye {
  /** Where the controller samples read data, after the edge that launches it. */
  readonly samplePs: number;
  /** Present where some reads are sampled later than that, as if they were all at the fastest SCLK. */
  readonly latestSamplePs?: number;
  /** The round trips of the board with which the data is right. */
  readonly minDelayPs: number;
  readonly maxDelayPs: number;
  /** The sample point as `--sample` takes it. */
  readonly sample: string;
  /** What told right data from wrong: `--bus` or `expect_read`, or the failure of the bench. */
  readonly judge: 'data' | 'bench';
  readonly runs: number;
}

/** The eye of each combination of the varied values. With several flashes, the one that has the least to spare. */
export interface Shmoo {
  readonly axes: readonly string[];
  readonly rows: readonly {
    readonly at: readonly string[];
    readonly eye?: Eye;
    readonly boardDelayPs?: number;
    /** Why there is no eye. */
    readonly reason?: string;
  }[];
  /** The best setting, as OPTION=VALUE. */
  readonly best: readonly string[];
  /** The row that the rest of the report is about. */
  readonly shown: number;
}

/** "not checked": the run had no evidence either way. A waived error still makes it "no". */
export type Answer = 'yes' | 'no' | 'not checked';

/** The three questions of docs/pass.md. */
export interface Answers {
  /** Are the pins legal? */
  readonly pins: Answer;
  /** Does the CPU get the right data? */
  readonly data: Answer;
  /** Will it hold on the board? The eye is a part of the answer, and static timing with `constraints` is the rest. */
  readonly board: 'eye measured' | 'not checked';
}

export interface FlashResult extends CheckSummary {
  readonly name: string;
  readonly part: string;
  /** Every stretch of CS# low. */
  readonly frames: number;
  readonly endPs: number;
  readonly conditions: Conditions;
  readonly injected: readonly InjectedFault[];
  readonly likelyCause?: LikelyCause;
  readonly questions?: Answers;
  readonly eye?: Eye;
}

/** The name in the design. A later simulation under the same command gives its flash a number after that. */
export const instanceOf = ({ name }: FlashResult): string => name.replace(/#\d+$/, '');

/** How many returned bytes the data check compared, over all these flashes. */
export const comparedBytes = ({ flashes }: Pick<RunResult, 'flashes'>): number =>
  flashes.reduce((sum, { data }) => sum + (data?.comparedBytes ?? 0), 0);

/** One test of the user's own, such as a cocotb test. */
export interface BenchTest {
  readonly name: string;
  readonly status: 'pass' | 'fail' | 'skipped';
  readonly message?: string;
}

/** Where the pin changes came from. */
export interface Source {
  readonly kind: 'run' | 'exec' | 'check' | 'test';
  /** The top module, the command, or the trace file as the user named it. */
  readonly name: string;
  readonly simulator?: string;
  /** The file that annotations point to: the trace, or the source that holds the top module. */
  readonly file?: string;
  /** For a trace: the signal chosen for each pin. */
  readonly pins?: Readonly<Record<string, string>>;
  /** For a trace: the length of one of its ticks, in femtoseconds. */
  readonly tickFs?: number;
}

/** How the simulation or the reading of the trace ended. */
export interface Outcome {
  /** Why it could not be checked to the end: a build error, a crash, a time-out, bad input. Exit code 2. */
  readonly error?: string;
  /** Why the user's own bench failed. Exit code 1. */
  readonly benchFailure?: string;
  readonly tests?: readonly BenchTest[];
}

export interface BaselineComparison {
  /** Indexes into `findings` of those that the baseline has too. They do not fail the run. */
  readonly known: readonly number[];
  /** Those of them that occur more often now, or miss their limit by more. The numbers here are the baseline's. */
  readonly worse?: readonly ({ readonly index: number } & Pick<Finding, 'count' | 'measuredPs' | 'earlyPs'>)[];
  /** Findings of the baseline that are gone. */
  readonly fixed: readonly Pick<Finding, 'rule' | 'flash' | 'message'>[];
  readonly margins: readonly {
    readonly flash: string;
    readonly rule: string;
    readonly beforePs?: number;
    readonly afterPs?: number;
  }[];
}

/** Present with `--min-coverage`. */
export interface CoverageGate {
  /** Of the least covered part. */
  readonly percent: number;
  readonly minPercent: number;
}

export interface RunResult extends Outcome {
  readonly version: 1;
  /** "fail" also where `error` is set: nothing passes unchecked. */
  readonly verdict: 'pass' | 'fail';
  /** Why the verdict is "fail", one phrase for each reason. */
  readonly reasons: readonly string[];
  /** `error` is that the part cannot be as the options ask. A sweep skips such a run. */
  readonly impossible?: true;
  readonly failOn: 'error' | 'warning';
  readonly source: Source;
  readonly findings: readonly Finding[];
  readonly flashes: readonly FlashResult[];
  readonly unusedWaivers: readonly Waiver[];
  /** What the user should know about the run itself, such as a trace that was cut off. */
  readonly notices: readonly string[];
  readonly baseline?: BaselineComparison;
  readonly coverageGate?: CoverageGate;
  readonly shmoo?: Shmoo;
}
