/** Takes out the short high pulses that crosstalk puts on an analyser's CS# probe, each of which would split a frame. */
import { CS_N, type Pins } from '../model/pins.js';
import { isSelected, type StepSink } from './player.js';

/** A pulse in which the other pins move more often than this is no glitch. */
const MOST_HELD = 64;

export class Deglitcher implements StepSink {
  removed = 0;
  private selected = false;
  /** The steps since CS# rose, while it may yet prove a glitch. */
  private readonly timesPs = new Float64Array(MOST_HELD);
  private readonly pins = new Int32Array(MOST_HELD);
  private held = 0;

  constructor(
    private readonly next: StepSink,
    private readonly longestPs: number,
  ) {}

  step(timePs: number, pins: Pins): void {
    if (this.held === MOST_HELD || (this.held > 0 && timePs - this.timesPs[0] > this.longestPs)) this.release();
    const selected = isSelected(pins);
    if (selected && this.held > 0) {
      this.removed++;
      this.release(~CS_N);
    }
    if (!selected && (this.selected || this.held > 0)) {
      this.timesPs[this.held] = timePs;
      this.pins[this.held++] = pins;
    } else this.next.step(timePs, pins);
    this.selected = selected;
  }

  gap(): void {
    this.release();
    this.selected = false;
    this.next.gap();
  }

  release(keep = -1): void {
    for (let i = 0; i < this.held; i++) this.next.step(this.timesPs[i], this.pins[i] & keep);
    this.held = 0;
  }
}
