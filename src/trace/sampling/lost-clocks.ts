/**
 * An analyser that takes only two samples a clock misses whole pulses when its samples drift onto the edges. Such a
 * frame would decode as a command that the host never sent, so the rest of it is passed on as a gap.
 */
import { CS_N, type Pins, SCLK } from '../../model/pins.js';
import { isSelected, type StepSink } from '../player.js';

/** So many phases of one sample in a row show that SCLK is at the analyser's limit. */
const PHASES_AT_LIMIT = 16;

export class LostClocks implements StepSink {
  /** The frames that were cut short. */
  count = 0;
  firstPs = 0;
  private pins?: Pins;
  /** SCLK before the frame. A host may pause at this level, so only the other one shows a loss. */
  private idle = 0;
  private edgePs = 0;
  /** How many one-sample phases of SCLK there have been since the last phase that a lost pulse cannot explain. */
  private shortPhases = 0;
  private lost = false;

  constructor(
    private readonly next: StepSink,
    private readonly samplePs: number,
  ) {}

  step(timePs: number, pins: Pins): void {
    const before = this.pins ?? pins | CS_N;
    this.pins = pins;
    if (!isSelected(before)) {
      this.idle = before & SCLK;
      this.edgePs = timePs;
      this.lost = false;
    } else {
      const samples = Math.round((timePs - this.edgePs) / this.samplePs);
      const inPulse = (before & SCLK) !== this.idle;
      const isEdge = ((pins ^ before) & SCLK) !== 0;
      const isLong = samples > (isEdge ? 2 : 1);
      if (inPulse && isLong && this.shortPhases >= PHASES_AT_LIMIT) this.lose(timePs);
      // A lost pulse joins three phases, so at the limit each has an odd number of samples.
      if (isEdge && samples === 1) this.shortPhases++;
      else if (isEdge && inPulse && (samples % 2 === 0 || !this.lost)) this.shortPhases = 0;
      if (isEdge) this.edgePs = timePs;
    }
    this.next.step(timePs, pins);
  }

  gap(): void {
    this.pins = undefined;
    this.next.gap();
  }

  private lose(timePs: number): void {
    if (this.lost) return;
    this.lost = true;
    if (this.count++ === 0) this.firstPs = timePs;
    this.next.gap();
  }
}
