/** tCLQV and tCLQX: whether the host samples read data while it is valid. */
import type { Frame } from '../../model/frame.js';
import { formatFrequency, formatTime } from '../../support/units.js';
import type { Wording } from '../log.js';
import { NEVER, type Meter, type Reading } from '../meter.js';
import type { Scope } from '../context.js';
import { inFrame, relative } from '../wording/phrases.js';

export class ReadChecks {
  private readonly valid: Meter;
  private readonly held: Meter;
  private readonly onRise: boolean;
  /** The sample point where it is a time, else NaN. */
  private readonly afterPs: number;
  private launchPs = NEVER;
  /** The bit now on the bus has had its rising edge. One that never does, at the end of a frame, is not read. */
  private clocked = false;
  private samplePs = NEVER;

  constructor(private readonly scope: Scope) {
    const { sample } = scope;
    this.onRise = sample === undefined || sample === 'rising';
    this.afterPs = typeof sample === 'number' ? sample : NaN;
    this.valid = scope.meter('tCLQV', {
      word: (reading) => wordEarly(scope, reading),
      severity: () => (sample === undefined ? 'warning' : 'error'),
    });
    this.held = scope.meter('tCLQX', { word: (reading) => wordLate(scope, reading), bound: 'max' });
  }

  rise(timePs: number): void {
    if (this.launchPs === NEVER) return;
    this.clocked = true;
    if (this.onRise) this.take(timePs);
    else if (this.afterPs >= 0) this.take(this.launchPs + this.afterPs);
  }

  fall(timePs: number, launches: boolean): void {
    if (this.clocked) {
      const { speed, sample } = this.scope;
      if (timePs - this.launchPs < speed.readPeriodPs) speed.readPeriodPs = timePs - this.launchPs;
      if (sample === 'falling') this.take(timePs);
      if (sample !== undefined) this.expire(timePs);
      this.clocked = false;
    }
    this.launchPs = launches ? timePs : NEVER;
  }

  /** In mode 3 no falling edge follows the last bit, and CS# ends it. The rest of a byte that is cut off is unwanted. */
  end(timePs: number, { command, clocks, heldClocks, dataClock }: Frame): void {
    const bits = (clocks - heldClocks - dataClock) * (command?.dataLanes ?? 1);
    if (this.clocked && this.afterPs >= 0 && bits % 8 === 0) this.expire(timePs);
    this.clocked = false;
    this.launchPs = NEVER;
  }

  private take(samplePs: number): void {
    const { flash, boardDelayPs } = this.scope;
    this.samplePs = samplePs;
    this.valid.measure(this.launchPs + boardDelayPs, samplePs, flash.limits.tCLQV);
  }

  private expire(timePs: number): void {
    const { flash, boardDelayPs } = this.scope;
    this.held.measure(this.samplePs, timePs + boardDelayPs, -flash.limits.tCLQX);
  }
}

function budget(symbol: string, limitPs: number, { boardDelayPs, partName }: Scope): string {
  const board = boardDelayPs > 0 ? ` ${formatTime(limitPs)} and ${formatTime(boardDelayPs)} of board delay` : '';
  return `${formatTime(limitPs + boardDelayPs)} (${partName}'s ${symbol}${board && ` of${board}`})`;
}

function wordEarly(scope: Scope, { measuredPs, limitPs, frame }: Reading<void>): Wording {
  const { sample, boardDelayPs } = scope;
  const validPs = limitPs + boardDelayPs;
  const when = `${formatTime(measuredPs + boardDelayPs)} after the falling edge`;
  const samples =
    typeof sample === 'number' ? 'samples' : `samples on the ${sample === 'falling' ? 'next falling' : 'rising'} edge,`;
  const slower = `slow SCLK to ${formatFrequency(Math.floor(1e8 / (sample === 'falling' ? validPs : 2 * validPs)) * 1e4)}`;
  const later = `sample at least ${formatTime(validPs)} after the falling edge`;
  const remedy =
    typeof sample === 'number'
      ? later
      : `${later}${sample === 'falling' ? '' : ', such as on the next falling edge'}, or ${slower}`;
  return {
    message:
      `${sample === undefined ? 'SCLK rises' : `the host ${samples}`} ${when}, ` +
      `but read data is valid only after ${budget('tCLQV', limitPs, scope)}`,
    notes: [inFrame(frame)],
    help: sample === undefined ? `${remedy}; if the host samples later already, say where with --sample` : remedy,
  };
}

function wordLate(scope: Scope, { measuredPs, limitPs, frame }: Reading<void>): Wording {
  return {
    message:
      `the host samples ${relative(measuredPs + scope.boardDelayPs, 'after')} the edge that ends the bit, ` +
      `but read data is held for only ${budget('tCLQX', limitPs, scope)}`,
    notes: [inFrame(frame)],
    help: `sample at least ${formatTime(measuredPs - limitPs)} earlier, or slow SCLK`,
  };
}
