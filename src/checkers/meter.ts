/** Measures one timing parameter: keeps its worst margin and reports each violation. */
import type { Frame } from '../model/frame.js';
import type { TimingRule } from './catalogue.js';
import type { Entry, FindingLog, Wording } from './log.js';
import type { Margin, Severity } from './result.js';

/** One violation, as its wording needs it. `frame` is the latest frame, open or not, and `previous` the one before. */
export interface Reading<Detail> {
  readonly measuredPs: number;
  readonly limitPs: number;
  readonly frame?: Frame;
  readonly previous?: Frame;
  readonly detail: Detail;
}

export interface MeterSpec<Detail> {
  readonly word: (reading: Reading<Detail>) => Wording;
  readonly key?: (detail: Detail) => string | undefined;
  readonly severity?: (detail: Detail) => Severity | undefined;
  /** An upper limit is measured backwards: from the late event to the early one, against the negated limit. */
  readonly bound?: 'max';
}

export interface MeterHost {
  readonly log: FindingLog;
  readonly resolutionPs: number;
  readonly frame?: Frame;
  readonly previous?: Frame;
  onWorstMargin(rule: TimingRule, margin: Margin): void;
}

/** The time of an event that has not happened. An interval from here is infinite, so it never breaks a limit. */
export const NEVER = -Infinity;

export class Meter<Detail = void> {
  margin: Margin | undefined;
  /** Only a slack below this needs any work: it is a violation, or a new worst margin. */
  private watchPs = Infinity;

  constructor(
    private readonly rule: TimingRule,
    private readonly host: MeterHost,
    private readonly spec: MeterSpec<Detail>,
  ) {}

  /** The per-edge path: one subtraction and one comparison. Gives the finding if the limit is broken. */
  measure(fromPs: number, toPs: number, limitPs: number, detail: Detail): Entry | undefined {
    return toPs - fromPs - limitPs < this.watchPs ? this.record(fromPs, toPs, limitPs, detail) : undefined;
  }

  /** The mean of `count` intervals in a row, which together miss the limit by more than sampling can explain. */
  measureMean(fromPs: number, toPs: number, count: number, limitPs: number, detail: Detail): void {
    this.record(toPs - Math.round((toPs - fromPs) / count), toPs, limitPs, detail, 0);
  }

  /** An interval of this length would be neither a violation nor a new worst margin. */
  hasSeen(intervalPs: number, limitPs: number): boolean {
    return intervalPs - limitPs >= this.watchPs;
  }

  clear(): void {
    this.margin = undefined;
    this.watchPs = Infinity;
  }

  private record(
    fromPs: number,
    toPs: number,
    leastPs: number,
    detail: Detail,
    errorPs = this.host.resolutionPs,
  ): Entry | undefined {
    const { rule, host, spec } = this;
    const { bound = 'min' } = spec;
    const slackPs = toPs - fromPs - leastPs;
    const measuredPs = bound === 'min' ? toPs - fromPs : fromPs - toPs;
    const limitPs = Math.abs(leastPs);
    const timePs = bound === 'min' ? toPs : fromPs;
    const interval = { fromPs: Math.min(fromPs, toPs), toPs: Math.max(fromPs, toPs) };
    const broken = slackPs < -errorPs;
    // A certain violation ranks as worse than one that sampling can explain.
    const wasBroken = this.margin !== undefined && this.margin.slackPs < 0 && !this.margin.withinResolution;
    if (!this.margin || (broken === wasBroken ? slackPs < this.margin.slackPs : broken)) {
      const doubt = slackPs < 0 && !broken ? ({ withinResolution: true } as const) : undefined;
      this.margin = { worstPs: measuredPs, limitPs, slackPs, timePs, interval, bound, ...doubt };
      this.watchPs = Math.max(slackPs, -host.resolutionPs);
      host.onWorstMargin(rule, this.margin);
    }
    if (!broken) return undefined;
    const { frame, previous } = host;
    return host.log.add({
      rule,
      key: spec.key?.(detail),
      severity: spec.severity?.(detail),
      timePs,
      interval,
      frame,
      measured: { measuredPs, limitPs, slackPs },
      word: () => spec.word({ measuredPs, limitPs, frame, previous, detail }),
    });
  }
}
