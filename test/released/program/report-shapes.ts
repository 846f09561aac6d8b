/** The reports, as release 0.1.0 declared them. */
export type PinName = 'CS#' | 'SCLK' | 'IO0' | 'IO1' | 'IO2' | 'IO3' | 'RESET#';

export interface FrameRef {
  index: number;
  startPs: number;
  endPs?: number;
  opcode?: number;
  name?: string;
  address?: number;
}

export interface InjectedFault {
  fault: string;
  timePs?: number;
}

export type Severity = 'error' | 'warning' | 'note';

export interface Interval {
  fromPs: number;
  toPs: number;
}

export interface Finding {
  rule: string;
  severity: Severity;
  waived: boolean;
  waiverReason?: string;
  flash: string;
  key: string;
  count: number;
  timePs: number;
  message: string;
  notes: readonly string[];
  help: string;
  datasheet?: string;
  frame?: FrameRef;
  cause?: FrameRef;
  measuredPs?: number;
  limitPs?: number;
  interval: Interval;
  pins: readonly PinName[];
}

export interface Margin {
  worstPs: number;
  limitPs: number;
  slackPs: number;
  timePs: number;
  interval: Interval;
  bound: 'min' | 'max';
  withinResolution?: true;
}

export interface ReadWindow extends Interval {
  samplePs?: number;
}

export type Coverage = Readonly<Record<string, Readonly<Record<string, number>>>>;

export interface Waiver {
  rule: string;
  flash?: string;
  opcode?: number;
  fromPs?: number;
  toPs?: number;
  reason?: string;
}

export interface CheckSummary {
  margins: Readonly<Record<string, Margin>>;
  notChecked: Readonly<Record<string, string>>;
  unseen: readonly string[];
  readWindow?: ReadWindow;
  maxSclk?: { hz: number; limitedBy: string };
  coverage: Coverage;
}

export interface Conditions {
  vcc: number;
  temp: number;
  loadPf: number;
  busy: string;
  busyScale: number;
  seed: number;
  start: string;
  sample?: string;
  boardDelayPs: number;
  resolutionPs: number;
}

export interface FlashResult extends CheckSummary {
  name: string;
  part: string;
  frames: number;
  endPs: number;
  conditions: Conditions;
  injected: readonly InjectedFault[];
}

export interface BenchTest {
  name: string;
  status: 'pass' | 'fail' | 'skipped';
  message?: string;
}

export interface Source {
  kind: 'run' | 'exec' | 'check' | 'test';
  name: string;
  simulator?: string;
  file?: string;
  pins?: Readonly<Record<string, string>>;
  tickFs?: number;
}

export interface Outcome {
  error?: string;
  benchFailure?: string;
  tests?: readonly BenchTest[];
}

export interface BaselineComparison {
  known: readonly number[];
  fixed: readonly Pick<Finding, 'rule' | 'flash' | 'message'>[];
  margins: readonly { flash: string; rule: string; beforePs?: number; afterPs?: number }[];
}

export interface CoverageGate {
  percent: number;
  minPercent: number;
}

export interface RunResult extends Outcome {
  version: 1;
  verdict: 'pass' | 'fail';
  reasons: readonly string[];
  impossible?: true;
  failOn: 'error' | 'warning';
  source: Source;
  findings: readonly Finding[];
  flashes: readonly FlashResult[];
  unusedWaivers: readonly Waiver[];
  notices: readonly string[];
  baseline?: BaselineComparison;
  coverageGate?: CoverageGate;
}

export interface Axis {
  name: string;
  values: readonly string[];
}

export interface Point {
  index: number;
  options: Readonly<Record<string, string>>;
  at: readonly string[];
  command?: string;
}

export interface FinishedRun extends Point, RunResult {
  folder?: string;
  resumed?: true;
}

export interface SkippedRun extends Point {
  verdict: 'skipped';
  reason: string;
}

export type SweepRun = FinishedRun | SkippedRun;

export interface Shard {
  index: number;
  count: number;
}

export interface SweepOutline {
  id: string;
  name: string;
  axes: readonly Axis[];
  total: number;
  minCoverage?: number;
  inputs?: Readonly<Record<string, string>>;
}

export interface WorstMargin extends Margin {
  run: number;
  flash: string;
}

export interface SweepResult extends SweepOutline {
  version: 1;
  verdict: 'pass' | 'fail';
  reasons: readonly string[];
  error?: string;
  shard?: Shard;
  runs: readonly SweepRun[];
  worstMargins: Readonly<Record<string, WorstMargin>>;
  coverage: Readonly<Record<string, Coverage>>;
  coverageGate?: CoverageGate;
}

export interface Transaction {
  index: number;
  startPs: number;
  endPs?: number;
  clocks: number;
  opcode?: number;
  name?: string;
  address?: number;
  data: Uint8Array;
  byteCount: number;
  executed: boolean;
}

export interface MismatchCause {
  kind:
    | 'dummy-clocks'
    | 'sample-point'
    | 'swapped-lanes'
    | 'bit-order'
    | 'byte-order'
    | 'address-bytes'
    | 'wrong-address'
    | 'as-sent'
    | 'no-read';
  clocks?: number;
  message: string;
}
