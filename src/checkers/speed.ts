/** How fast this traffic could run, when its read data is valid, and where the controller moves its pins. */
import type { ClockLimit } from '../model/parts/limits.js';
import type { AcParameters } from '../model/parts/part.js';
import type { TimingRule } from './catalogue.js';
import {
  BOARD_LIMITS,
  type CheckSummary,
  type Margin,
  type PinTiming,
  type ReadWindow,
  type SamplePoint,
} from './result.js';

type Margins = Partial<Record<TimingRule, Margin>>;

interface ReadPath extends Pick<AcParameters, 'tCLQV' | 'tCLQX'> {
  readonly boardDelayPs: number;
  readonly sample?: SamplePoint;
}

const periodOf = ({ fR, fC }: Margins): number => Math.min(fR?.worstPs ?? Infinity, fC?.worstPs ?? Infinity);

export class Speed {
  /** The lowest clock limit of any command that was sent. */
  slowestLimit: ClockLimit | undefined;
  /** Once a frame has crossed a page of a RAM: the highest clock at which it may. */
  crossingHz = Infinity;
  /** The shortest time between two launching edges of read data. */
  readPeriodPs = Infinity;
  /** Some read data was launched on both edges, so that a bit lasts for one pulse of SCLK. */
  dtr = false;
  /** For each lane, the least setup and hold time. */
  readonly setupPs = new Float64Array(4).fill(Infinity);
  readonly holdPs = new Float64Array(4).fill(Infinity);
  /** The lanes that the flash has driven, and a bit for each SPI mode that a frame began in. */
  readLanes = 0;
  spiModes = 0;

  pinTiming(limits: AcParameters, margins: Margins): PinTiming | undefined {
    const periodPs = periodOf(margins);
    if (periodPs === Infinity || !margins.tCLH) return undefined;
    const seen = (ps: number): number | undefined => (ps < Infinity ? ps : undefined);
    const used = BOARD_LIMITS.map((symbol) => [symbol, margins[symbol]?.limitPs ?? limits[symbol]]);
    return {
      periodPs,
      highPs: margins.tCLH.worstPs,
      spiModes: [0, 3].filter((mode) => this.spiModes & (1 << mode)),
      dtr: this.dtr,
      bitPs: seen(this.readPeriodPs),
      lanes: [0, 1, 2, 3].map((lane) => ({
        setupPs: seen(this.setupPs[lane]),
        holdPs: seen(this.holdPs[lane]),
        read: (this.readLanes & (1 << lane)) !== 0,
      })),
      csFall: { setupPs: margins.tSLCH?.worstPs, holdPs: margins.tCHSL?.worstPs },
      csRise: { setupPs: margins.tSHCH?.worstPs, holdPs: margins.tCHSH?.worstPs },
      limits: Object.fromEntries(used) as PinTiming['limits'],
    };
  }

  readWindow({ tCLQV, tCLQX, boardDelayPs, sample }: ReadPath, margins: Margins): ReadWindow | undefined {
    if (this.readPeriodPs === Infinity || !margins.tCLQV) return undefined;
    const samplePs = sample === undefined ? undefined : margins.tCLQV.worstPs + boardDelayPs;
    const toPs = this.readPeriodPs + tCLQX + boardDelayPs;
    return { fromPs: tCLQV + boardDelayPs, toPs, samplePs, ...(this.dtr && { dtr: true }) };
  }

  /** Assumes that a faster SCLK keeps its duty cycle, and that a sample point given as a time stays fixed. */
  maxSclk(path: ReadPath, margins: Margins, scalable: boolean): CheckSummary['maxSclk'] {
    if (!this.slowestLimit) return undefined;
    const bounds = [{ hz: this.slowestLimit.hz, limitedBy: this.slowestLimit.symbol as string }];
    bounds.push({ hz: this.crossingHz, limitedBy: 'page-crossing' });
    const need = (limitedBy: TimingRule, periodPs: number): void => {
      if (periodPs > 0 && periodPs < Infinity) bounds.push({ hz: Math.floor(1e12 / periodPs), limitedBy });
    };
    const { tCLQV, tCLQX, boardDelayPs, sample } = path;
    const periodPs = periodOf(margins);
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
