/** A clock that runs inside the simulator. */
import { UserError } from '../support/errors.js';
import { formatTime } from '../support/units.js';
import type { DrivenSignal, Signal } from './signal.js';
import { countOf, timeOf, waitFor } from './waiting.js';

export interface Clock {
  readonly signal: Signal;
  readonly periodPs: number;
  /** Waits for `count` rising edges, in one round trip. */
  cycles(count?: number): Promise<void>;
  /** Holds the present level. A long wait costs nothing while the clocks stand. */
  stop(): void;
  /** Starts again, low. */
  start(): void;
}

export interface ClockOptions {
  /** The time for which it is high. Default: half of the period. */
  readonly high?: string;
}

const HZ: Readonly<Record<string, number>> = { hz: 1, khz: 1e3, mhz: 1e6, ghz: 1e9 };

/** A period, or a frequency, whose period is rounded up so that the clock is never too fast. */
function periodOf(rate: string): number {
  const [, number, unit] = /^(\d+\.?\d*)\s*([kmg]?hz)$/.exec(String(rate).trim().toLowerCase()) ?? [];
  if (unit === undefined || Number(number) === 0)
    return timeOf(rate, 'a clock needs a frequency such as 50MHz, or a period');
  return Math.ceil(1e12 / Math.round(Number(number) * HZ[unit]));
}

export class RunningClock implements Clock {
  readonly periodPs: number;
  private readonly highPs: number;
  running = false;

  constructor(
    readonly signal: DrivenSignal,
    rate: string,
    { high }: ClockOptions,
  ) {
    if (signal.width !== 1 || signal.direction === 'inout' || signal.direction === 'output') {
      throw new UserError(`a clock needs an input of one bit, which ${signal.name} is not`);
    }
    this.periodPs = periodOf(rate);
    this.highPs = high === undefined ? Math.floor(this.periodPs / 2) : timeOf(high, 'high');
    if (!(this.highPs > 0 && this.highPs < this.periodPs && Number.isFinite(this.periodPs))) {
      throw new UserError(
        `a clock of ${rate} cannot be high for ${formatTime(this.highPs)}: each level needs 1 ps or more`,
      );
    }
  }

  equals(other: RunningClock): boolean {
    return other.signal === this.signal && other.periodPs === this.periodPs && other.highPs === this.highPs;
  }

  async cycles(count = 1): Promise<void> {
    const { context, net } = this.signal;
    const timeoutPs = this.periodPs + context.waitLimitPs;
    await waitFor(context, { edge: { net, kind: 'rising' }, count: countOf(count, 'cycles'), timeoutPs });
  }

  stop(): void {
    if (!this.running) return;
    this.running = false;
    this.signal.takenBy = undefined;
    this.signal.context.scheduler.clock(this.signal.target, 0, 0);
  }

  start(): void {
    if (this.running) return;
    this.signal.context.scheduler.clock(this.signal.target, this.periodPs - this.highPs, this.highPs);
    this.running = true;
    this.signal.takenBy = 'a running clock';
  }
}
