/** `contention` and tSHQZ, for a source that shows some or all of the lanes that the host drives. */
import { formatTime } from '../../support/units.js';
import type { CheckContext } from '../context.js';
import { NEVER, type Meter } from '../meter.js';
import { contentionKey, wordResetOverlap, wordOverlap, type Overlap } from '../wording/contention.js';
import { frameText, lanePins, lanesText, relative } from '../wording/phrases.js';

export class DriveChecks {
  private readonly release: Meter<number>;
  private flashLanes = 0;
  /** When the flash's outputs may first be on. */
  private onPs = NEVER;
  private bothLanes = 0;
  private bothPs = NEVER;
  /** The first overlap of this frame. */
  private overlap: Overlap | undefined;
  private reported = false;
  private releasedLanes = 0;
  private releasedPs = NEVER;

  constructor(private readonly context: CheckContext) {
    this.release = context.meter('tSHQZ', {
      word: ({ measuredPs, limitPs, frame, detail: lanes }) => ({
        message:
          `the host drove ${lanesText(lanes)} ${relative(measuredPs, 'after')} the rise of CS#; ` +
          `${context.partName} may go on driving for ${formatTime(limitPs)}`,
        notes: [frame && `after ${frameText(frame)}`],
        pins: lanePins(lanes),
      }),
    });
  }

  /** Either side has changed the lanes that it drives. */
  change(timePs: number, hostLanes: number): void {
    const { flash } = this.context;
    const flashLanes = flash.port.driveLanes;
    if (flashLanes !== 0 && this.flashLanes === 0) this.onPs = timePs + flash.state.limits.tCLQX;
    if (flashLanes === 0 && this.flashLanes !== 0 && !flash.port.selected) {
      this.releasedLanes = this.flashLanes & ~this.bothLanes;
      this.releasedPs = timePs;
    }
    this.flashLanes = flashLanes;
    const both = hostLanes & flashLanes;
    if (both === 0) this.close(timePs);
    else {
      if (this.bothLanes === 0) this.bothPs = Math.max(timePs, this.onPs);
      this.bothLanes |= both;
    }
    const retaken = hostLanes & this.releasedLanes;
    if (retaken === 0 || !this.context.visibility.hostDrive) return;
    this.releasedLanes = 0;
    this.release.measure(this.releasedPs, timePs, flash.state.limits.tSHQZ, retaken);
  }

  /** `modeBitReset`: the frame was all ones, which must outlast the address and mode bits of any continuous read. */
  end(timePs: number, modeBitReset: boolean): void {
    this.close(timePs);
    this.report(modeBitReset ? 'blind-overlap' : 'contention');
    this.overlap = undefined;
    this.reported = false;
  }

  private close(toPs: number): void {
    const { bothLanes: lanes, bothPs: fromPs, context } = this;
    if (lanes === 0) return;
    this.bothLanes = 0;
    if (toPs - fromPs <= context.resolutionPs) return;
    // Without the output enables, a host that never released the lanes shows only once its level differs from the
    // flash's.
    const early = !context.visibility.hostDrive && context.flash.decoder.buffer.count === 0;
    this.overlap ??= { lanes, fromPs, toPs, atTurnaround: fromPs === this.onPs || early };
    if (context.flash.port.selected && !context.monitor.allOnes) this.report('contention');
  }

  private report(rule: 'contention' | 'blind-overlap'): void {
    const { overlap, context } = this;
    const { frame } = context;
    if (!overlap || !frame || this.reported) return;
    this.reported = true;
    context.contended = context.log.add({
      rule,
      key: contentionKey(overlap.atTurnaround ? 'turnaround' : 'early return', frame),
      timePs: overlap.fromPs,
      interval: { fromPs: overlap.fromPs, toPs: overlap.toPs },
      frame,
      word: () =>
        rule === 'contention'
          ? wordOverlap(overlap, frame, context.misread.has(frame))
          : wordResetOverlap(overlap, frame),
    });
  }
}
