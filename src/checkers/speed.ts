/** How fast this traffic could run, and when its read data is valid. */
import type { ClockLimit } from '../model/parts/limits.js';
import type { AcParameters } from '../model/parts/part.js';
import type { TimingRule } from './catalogue.js';
import type { CheckSummary, Margin, ReadWindow, SamplePoint } from './result.js';

type Margins = Partial<Record<TimingRule, Margin>>;

interface ReadPath extends Pick<AcParameters, 'tCLQV' | 'tCLQX'> {
  readonly boardDelayPs: number;
  readonly sample?: SamplePoint;
}

export class Speed {
  /** The lowest clock limit of any command that was sent. */
  slowestLimit: ClockLimit | undefined;
  /** The shortest time from one launch of read data to the next. */
  readPeriodPs = Infinity;
  /** Some read data was launched on both edges, so that a bit lasts for one pulse of SCLK. */
  dtr = false;

  readWindow({ tCLQV, tCLQX, boardDelayPs, sample }: ReadPath, margins: Margins): ReadWindow | undefined {
    if (this.readPeriodPs === Infinity || !margins.tCLQV) return undefined;
    const samplePs = sample === undefined ? undefined : margins.tCLQV.worstPs + boardDelayPs;
    const toPs = this.readPeriodPs + tCLQX + boardDelayPs;
    return { fromPs: tCLQV + boardDelayPs, toPs, samplePs, ...(this.dtr && { dtr: true }) };
  }

  /** As SCLK gets faster its duty cycle stays, and so does a sample point that is given as a time. */
  maxSclk(path: ReadPath, margins: Margins, scalable: boolean): CheckSummary['maxSclk'] {
    if (!this.slowestLimit) return undefined;
    const bounds = [{ hz: this.slowestLimit.hz, limitedBy: this.slowestLimit.symbol as string }];
    const need = (limitedBy: TimingRule, periodPs: number): void => {
      if (periodPs > 0 && periodPs < Infinity) bounds.push({ hz: Math.floor(1e12 / periodPs), limitedBy });
    };
    const { tCLQV, tCLQX, boardDelayPs, sample } = path;
    const periodPs = Math.min(margins.fR?.worstPs ?? Infinity, margins.fC?.worstPs ?? Infinity);
    for (const rule of scalable ? (['tCLH', 'tCLL'] as const) : []) {
      const margin = margins[rule];
      if (margin) need(rule, (periodPs * margin.limitPs) / margin.worstPs);
    }
    if (margins.tCLQV) {
      // The shares of a period that a bit lasts, and that pass from its launch to a rising edge.
      const pulsePs = Math.min(margins.tCLH?.worstPs ?? Infinity, margins.tCLL?.worstPs ?? Infinity);
      const bit = !this.dtr ? 1 : scalable ? Math.min(pulsePs / periodPs, 0.5) : 0.5;
      const toRise = scalable ? (margins.tCLQV.worstPs + boardDelayPs) / this.readPeriodPs : 0.5;
      if (typeof sample === 'number') need('tCLQX', (sample - boardDelayPs - tCLQX) / bit);
      else need('tCLQV', (tCLQV + boardDelayPs) / (sample === 'falling' || this.dtr ? bit : toRise));
    }
    return bounds.reduce((lowest, bound) => (bound.hz < lowest.hz ? bound : lowest));
  }
}
