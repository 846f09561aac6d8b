/** Plays the changes of a trace to its flashes, one time step at a time, and handles `--from` and gaps. */
import {
  CS_GLITCH,
  CS_N,
  IO3_GLITCH,
  type Pins,
  type PinSink,
  RESET_GLITCH,
  SCLK_GLITCH,
  UNKNOWN_SHIFT,
} from '../model/pins.js';
import { type Changes, GAP_BEGINS } from './waveform.js';
import type { PortSampler } from './bus/sampler.js';
import type { PinWord } from './pin-word.js';

export interface StepSink extends PinSink {
  /** Some time was not recorded. The next step is like the first. */
  gap(): void;
}

/** A flash that follows a trace. */
export interface TraceSink extends StepSink {
  /** From now on, update the model's state from the pins but report nothing. */
  mute(): void;
  unmute(): void;
}

const CS_BITS = CS_N | (CS_N << UNKNOWN_SHIFT);
export const isSelected = (pins: Pins): boolean => (pins & CS_BITS) === 0;

const ANY_GLITCH = CS_GLITCH | SCLK_GLITCH | RESET_GLITCH | IO3_GLITCH;

/** No pin word is negative. */
const NOTHING_YET = -1;

/** Feeds one flash, and decides when its checking begins. */
export class Track implements StepSink {
  /** The pins as the flash last had them. */
  private pins = NOTHING_YET;
  /** The flash is judging. */
  judging: boolean;
  private lastPs = 0;
  private afterGap = false;

  constructor(
    private readonly flash: TraceSink,
    private readonly fromPs: number,
    /** CS# is taken as high until it has really been high, since Verilator starts it at 0. A live run does the same. */
    private startsFalsely: boolean,
    /** The capture was triggered by CS#, so the first frame begins with the first step. */
    private triggered: boolean,
  ) {
    this.judging = fromPs === 0;
    if (!this.judging) flash.mute();
  }

  get selected(): boolean {
    return this.pins !== NOTHING_YET && isSelected(this.pins);
  }

  step(timePs: number, levels: Pins): void {
    if (this.triggered) {
      this.triggered = false;
      this.step(timePs, levels | CS_N);
    }
    this.startsFalsely &&= isSelected(levels);
    const pins = this.startsFalsely ? levels | CS_N : levels;
    if (pins === this.pins) return;
    if ((this.afterGap || !this.judging) && !this.resume(timePs, pins)) return;
    this.flash.step((this.lastPs = timePs), pins);
    this.pins = pins & ~ANY_GLITCH;
  }

  gap(): void {
    if (this.pins !== NOTHING_YET) this.flash.gap();
    this.pins = NOTHING_YET;
    this.afterGap = true;
  }

  /** Decoding and checking both begin between frames, since the end of a frame means nothing without its start. */
  private resume(timePs: number, pins: Pins): boolean {
    if (this.afterGap && isSelected(pins)) return false;
    this.afterGap = false;
    if (!this.judging && timePs >= this.fromPs && !this.selected) {
      this.judging = true;
      this.flash.unmute();
      // Whatever records the pins from here on needs their levels to start from.
      const startPs = Math.max(this.fromPs, this.lastPs + 1);
      if (this.pins !== NOTHING_YET && startPs < timePs) this.flash.step(startPs, this.pins);
    }
    return true;
  }
}

export interface Gaps {
  count: number;
  totalPs: number;
  firstPs: number;
}

/** The first steps are enough to show a sampling grid. */
const GRID_STEPS = 2000;

export class Player {
  readonly gaps: Gaps = { count: 0, totalPs: 0, firstPs: 0 };
  private readonly firstStepsPs: number[] = [];
  /** The time of the step that is being gathered, or -1. */
  private openPs = -1;
  private gapFromPs?: number;

  constructor(
    private readonly tracks: readonly { readonly word: PinWord; readonly sink: StepSink }[],
    private readonly fromPs: number,
    private readonly ports: readonly PortSampler[] = [],
  ) {}

  take({ count, events, timesPs }: Changes): void {
    const { tracks, ports } = this;
    for (let i = 0; i < count; i++) {
      if (timesPs[i] !== this.openPs) {
        this.settle();
        this.openPs = timesPs[i];
      }
      const event = events[i];
      if (event < 0) this.mark(event);
      else {
        for (let track = 0; track < tracks.length; track++) tracks[track].word.apply(event);
        for (let port = 0; port < ports.length; port++) ports[port].apply(event);
      }
    }
  }

  finish(endPs: number): void {
    this.settle();
    this.endGap(endPs);
  }

  /** The greatest common divisor of the intervals between the first steps. */
  get gridPs(): number {
    const intervals = this.firstStepsPs
      .slice(1)
      .map((timePs, i) => timePs - this.firstStepsPs[i])
      .filter(Boolean)
      .sort((a, b) => a - b);
    const exactPs = intervals.reduce(greatestDivisor, 0);
    // Times are often rounded to nanoseconds, of which a sample at 24 MHz is no whole number.
    for (let samples = 1; samples <= 8 && exactPs <= 1000 && intervals[0] / samples >= 8 * exactPs; samples++) {
      let [periodPs, slackPs] = [intervals[0] / samples, exactPs / samples];
      const fits = intervals.every((intervalPs) => {
        const count = Math.round(intervalPs / periodPs);
        if (Math.abs(intervalPs - count * periodPs) > exactPs + count * slackPs) return false;
        if (count * slackPs < periodPs / 4) [periodPs, slackPs] = [intervalPs / count, exactPs / count];
        return true;
      });
      if (fits) return Math.ceil((periodPs + exactPs) / exactPs) * exactPs;
    }
    return exactPs;
  }

  private settle(): void {
    const { tracks, ports, openPs } = this;
    if (openPs < 0 || this.gapFromPs !== undefined) return;
    for (let track = 0; track < tracks.length; track++) tracks[track].sink.step(openPs, tracks[track].word.settle());
    for (let port = 0; port < ports.length; port++) ports[port].settle(openPs);
    if (this.firstStepsPs.length < GRID_STEPS) this.firstStepsPs.push(openPs);
    this.openPs = -1;
  }

  private mark(event: number): void {
    const timePs = this.openPs;
    if (event !== GAP_BEGINS) return this.endGap(timePs);
    this.settle();
    for (const { sink } of this.tracks) sink.gap();
    for (const port of this.ports) port.gap();
    this.gapFromPs = timePs;
  }

  private endGap(timePs: number): void {
    if (this.gapFromPs === undefined) return;
    const fromPs = Math.max(this.gapFromPs, this.fromPs);
    this.gapFromPs = undefined;
    if (timePs <= fromPs) return;
    if (this.gaps.count++ === 0) this.gaps.firstPs = fromPs;
    this.gaps.totalPs += timePs - fromPs;
  }
}

const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));
