/** `contention` and tSHQZ, where the source shows which lanes the host drives. */
import type { Frame } from '../../model/frame.js';
import { formatTime, plural } from '../../support/units.js';
import type { Wording } from '../log.js';
import { NEVER, type Meter } from '../meter.js';
import type { Scope } from '../scope.js';
import { commandText, frameText, inFrame, lanePins, lanesText, relative } from '../wording/phrases.js';

interface Overlap {
  readonly lanes: number;
  readonly fromPs: number;
  readonly toPs: number;
  /** The host never let go, as against coming back early. */
  readonly atTurnaround: boolean;
}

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

  constructor(private readonly scope: Scope) {
    this.release = scope.meter('tSHQZ', {
      word: ({ measuredPs, limitPs, frame, detail: lanes }) => ({
        message:
          `the host drove ${lanesText(lanes)} ${relative(measuredPs, 'after')} the rise of CS#; ` +
          `${scope.partName} may go on driving for ${formatTime(limitPs)}`,
        notes: [frame && `after ${frameText(frame)}`],
        pins: lanePins(lanes),
      }),
    });
  }

  /** Either side has changed the lanes that it drives. */
  change(timePs: number, hostLanes: number): void {
    const { flash } = this.scope;
    const flashLanes = flash.driveLanes;
    if (flashLanes !== 0 && this.flashLanes === 0) this.onPs = timePs + flash.limits.tCLQX;
    if (flashLanes === 0 && this.flashLanes !== 0 && !flash.selected) {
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
    if (retaken === 0) return;
    this.releasedLanes = 0;
    this.release.measure(this.releasedPs, timePs, flash.limits.tSHQZ, retaken);
  }

  /** `blind`: a frame of ones, which has to outlast the address and mode bits of any continuous read. */
  end(timePs: number, blind: boolean): void {
    this.close(timePs);
    if (!blind) this.report();
    this.overlap = undefined;
    this.reported = false;
  }

  private close(toPs: number): void {
    const { bothLanes: lanes, bothPs: fromPs, scope } = this;
    if (lanes === 0) return;
    this.bothLanes = 0;
    if (toPs - fromPs <= scope.resolutionPs) return;
    this.overlap ??= { lanes, fromPs, toPs, atTurnaround: fromPs === this.onPs };
    if (scope.flash.selected && !scope.flash.allOnes) this.report();
  }

  private report(): void {
    const { overlap, scope } = this;
    const { frame } = scope;
    if (!overlap || !frame || this.reported) return;
    this.reported = true;
    scope.contended = scope.log.add({
      rule: 'contention',
      key: `${overlap.atTurnaround ? 'turnaround' : 'early return'} on ${frame.command?.dataLanes} lanes`,
      timePs: overlap.fromPs,
      interval: { fromPs: overlap.fromPs, toPs: overlap.toPs },
      frame,
      word: () => wordOverlap(overlap, frame),
    });
  }
}

function wordOverlap({ lanes, fromPs, toPs, atTurnaround }: Overlap, frame: Frame): Wording {
  const who = `the host ${atTurnaround ? 'was still driving' : 'drove'} ${lanesText(lanes)}`;
  return {
    message: `${who} for ${formatTime(toPs - fromPs)} ${atTurnaround ? 'after the flash began to send' : 'while the flash was sending'} data`,
    notes: [
      inFrame(frame),
      frame.implied && 'the flash was in continuous read, so it took the frame to have no opcode',
    ],
    help: atTurnaround ? turnaroundHelp(frame) : 'keep the output enables off until CS# has risen',
    pins: lanePins(lanes),
    section: frame.command?.section,
  };
}

export function turnaroundHelp(frame: Frame): string {
  const { dataClock, dummyClock } = frame;
  const dummy = plural(dataClock - dummyClock, 'dummy clock');
  return `release the lanes by the falling edge of clock ${dataClock}: ${commandText(frame)} has ${dummy} here`;
}
