/** Takes out the short high pulses that crosstalk puts on an analyser's CS# probe, each of which would split a frame. */
import { CS_GLITCH, CS_N, type Pins, SCLK } from '../../model/pins.js';
import { isSelected, type StepSink } from '../player.js';

/** A pulse in which the other pins move more often than this is no glitch. */
const MOST_HELD = 64;

export class Deglitcher implements StepSink {
  removed = 0;
  private selected = false;
  /** The steps since CS# rose, while it may yet prove a glitch. */
  private readonly timesPs = new Float64Array(MOST_HELD);
  private readonly pins = new Int32Array(MOST_HELD);
  private held = 0;
  private passed = 0;

  constructor(
    private readonly next: StepSink,
    private readonly longestPs: number,
  ) {}

  step(timePs: number, levels: Pins): void {
    const pins = isSelected(levels) && this.selected ? levels & ~CS_GLITCH : levels;
    if (pins !== levels) this.removed++;
    if (this.held === MOST_HELD || (this.held > 0 && timePs - this.timesPs[0] > this.longestPs)) this.release();
    const selected = isSelected(pins);
    if (selected && this.held > 0) {
      this.removed++;
      this.mend();
    }
    if (!selected && (this.selected || this.held > 0)) {
      this.timesPs[this.held] = timePs;
      this.pins[this.held++] = pins;
    } else this.pass(timePs, pins);
    this.selected = selected;
  }

  gap(): void {
    this.release();
    this.selected = false;
    this.next.gap();
  }

  release(): void {
    for (let i = 0; i < this.held; i++) this.pass(this.timesPs[i], this.pins[i]);
    this.held = 0;
  }

  /** The bounce that lifts CS# also shows the next data a sample early, so the lanes are held while SCLK stays high. */
  private mend(): void {
    for (let i = 0; i < this.held; i++) {
      if (!(this.passed & this.pins[i] & SCLK)) this.pass(this.timesPs[i], this.pins[i] & ~CS_N);
    }
    this.held = 0;
  }

  private pass(timePs: number, pins: Pins): void {
    this.next.step(timePs, (this.passed = pins));
  }
}
