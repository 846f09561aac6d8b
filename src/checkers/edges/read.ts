/** tCLQV and tCLQX: whether the host samples read data while it is valid. */
import type { Frame } from '../../model/frame.js';
import { byteClocksOf } from '../../model/parts/command.js';
import { formatFrequency, formatTime } from '../../support/units.js';
import type { CheckContext } from '../context.js';
import type { Entry, Wording } from '../log.js';
import { NEVER, type Meter, type Reading } from '../meter.js';
import { inFrame, relative } from '../wording/phrases.js';

export class ReadChecks {
  private readonly valid: Meter;
  private readonly held: Meter;
  private readonly onRise: boolean;
  /** The sample point where it is a time, else NaN. */
  private readonly afterPs: number;
  private launchPs = NEVER;
  /**
   * The bit now on the bus has had its rising edge. The last bit of a frame may never get one, and is then not read.
   */
  private clocked = false;
  private samplePs = NEVER;
  /** The last rising edge with data on the bus, and the shortest high pulse of this frame's data. */
  private risePs = NEVER;
  private highPs = Infinity;
  private beganLow = false;
  /** When CS# ended a bit that the host samples on a falling edge which is yet to come. */
  private releasedPs = NEVER;

  constructor(private readonly context: CheckContext) {
    const { sample } = context;
    this.onRise = sample === undefined || sample === 'rising';
    this.afterPs = typeof sample === 'number' ? sample : NaN;
    this.valid = context.meter('tCLQV', {
      word: (reading) => wordEarly(context, reading),
      severity: () => (sample === undefined ? 'warning' : 'error'),
    });
    this.held = context.meter('tCLQX', { word: (reading) => wordLate(context, reading), bound: 'max' });
  }

  begin(sclkLow: boolean): void {
    this.highPs = Infinity;
    this.beganLow = sclkLow;
    this.releasedPs = NEVER;
  }

  rise(timePs: number): void {
    if (this.launchPs === NEVER) return;
    this.risePs = timePs;
    this.clocked = true;
    if (this.onRise) this.take(timePs);
    else if (this.afterPs >= 0) this.take(this.launchPs + this.afterPs);
  }

  fall(timePs: number, launches: boolean): void {
    if (this.clocked) {
      const { speed, sample } = this.context;
      if (timePs - this.launchPs < speed.readPeriodPs) speed.readPeriodPs = timePs - this.launchPs;
      if (sample === 'falling') {
        this.highPs = Math.min(this.highPs, timePs - this.risePs);
        this.take(timePs);
      }
      if (sample !== undefined) this.expire(timePs);
      this.clocked = false;
    }
    this.launchPs = launches ? timePs : NEVER;
  }

  /** A DTR edge. It ends one bit, and the host samples on it too unless a sample time was given. */
  turn(timePs: number, launches: boolean): void {
    this.context.speed.dtr = true;
    this.rise(timePs);
    this.fall(timePs, launches);
  }

  /**
   * In mode 3 no falling edge follows the last bit, so CS# ends it. The bits of an incomplete last byte are not
   * checked.
   */
  end(timePs: number, { command, clocks, heldClocks, dataClock }: Frame, sclkHigh: boolean): void {
    const onFall = this.context.sample === 'falling' && !command?.dtr && this.highPs < Infinity;
    if (command && (this.afterPs >= 0 || onFall)) {
      const whole = (clocks - heldClocks - dataClock) % byteClocksOf(command, command.dataLanes) === 0;
      if (whole && command.dtr && sclkHigh) this.rise(timePs);
      if (whole && this.clocked) {
        // The host cannot sample before the time at which the falling edge would have come.
        if (onFall) this.samplePs = this.risePs + this.highPs;
        if (!this.expire(timePs) && onFall && this.beganLow) this.releasedPs = timePs;
      }
    }
    this.clocked = false;
    this.launchPs = NEVER;
  }

  /** SCLK has fallen with CS# high. */
  idleFall(timePs: number): void {
    if (this.releasedPs === NEVER) return;
    this.samplePs = timePs;
    this.expire(this.releasedPs);
    this.releasedPs = NEVER;
  }

  private take(samplePs: number): void {
    const { flash, boardDelayPs } = this.context;
    this.samplePs = samplePs;
    this.valid.measure(this.launchPs + boardDelayPs, samplePs, flash.state.limits.tCLQV);
  }

  private expire(timePs: number): Entry | undefined {
    const { flash, boardDelayPs } = this.context;
    return this.held.measure(this.samplePs, timePs + boardDelayPs, -flash.state.limits.tCLQX);
  }
}

function budget(symbol: string, limitPs: number, { boardDelayPs, partName }: CheckContext): string {
  const board = boardDelayPs > 0 ? ` ${formatTime(limitPs)} and ${formatTime(boardDelayPs)} of board delay` : '';
  return `${formatTime(limitPs + boardDelayPs)} (${partName}'s ${symbol}${board && ` of${board}`})`;
}

function wordEarly(context: CheckContext, { measuredPs, limitPs, frame }: Reading<void>): Wording {
  const { sample, boardDelayPs } = context;
  const validPs = limitPs + boardDelayPs;
  const dtr = frame?.command?.dtr === true;
  const launch = dtr ? 'the edge that launches a DTR bit' : 'the falling edge';
  const edge = dtr ? 'next' : sample === 'falling' ? 'next falling' : 'rising';
  const when = `${formatTime(measuredPs + boardDelayPs)} after ${launch}`;
  const samples = typeof sample === 'number' ? 'samples' : `samples on the ${edge} edge,`;
  const slower = `slow SCLK to ${formatFrequency(Math.floor(1e8 / (edge === 'next falling' ? validPs : 2 * validPs)) * 1e4)}`;
  const later = `sample at least ${formatTime(validPs)} after ${launch}`;
  const unsaid = dtr ? 'the next edge of SCLK comes' : 'SCLK rises';
  const remedy =
    typeof sample === 'number'
      ? later
      : `${later}${edge === 'rising' ? ', such as on the next falling edge' : ''}, or ${slower}`;
  return {
    message:
      `${sample === undefined ? unsaid : `the host ${samples}`} ${when}, ` +
      `but read data is valid only after ${budget('tCLQV', limitPs, context)}`,
    notes: [inFrame(frame)],
    help: sample === undefined ? `${remedy}; if the host samples later already, say where with --sample` : remedy,
  };
}

function wordLate(context: CheckContext, { measuredPs, limitPs, frame }: Reading<void>): Wording {
  return {
    message:
      `the host samples ${relative(measuredPs + context.boardDelayPs, 'after')} the edge that ends the bit, ` +
      `but read data is held for only ${budget('tCLQX', limitPs, context)}`,
    notes: [inFrame(frame)],
    help: `sample at least ${formatTime(measuredPs - limitPs)} earlier, or slow SCLK; if CS# ended the bit, raise it that much later`,
  };
}
