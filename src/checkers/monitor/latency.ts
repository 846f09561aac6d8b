/**
 * The clock on which a recorded flash begins to drive a read's data, which needs no image. IO0 is not watched, since
 * hosts send anything on it during dummy clocks.
 */
import type { AnswerStart } from '../../model/events.js';
import type { Flash } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import type { Command } from '../../model/parts/command.js';
import { hostLanesOf, seenUnknownOf, seenValueOf, type Pins, type Visibility } from '../../model/pins.js';

const NONE = -1;
const IO1 = 2;

/**
 * What a read shows of whether its data began on time, weakest first. `fits`: the lanes first moved on the first data
 * clock. `doubtful`: they moved before it, which outweighs that.
 */
const TIMING = { hidden: 0, fits: 1, doubtful: 2, proven: 3 } as const;
type Timing = (typeof TIMING)[keyof typeof TIMING];

/** For each read command, the strongest of what its reads have shown. */
export class LatencyEvidence {
  private readonly strongest = new Map<Command, Timing>();

  /** A read that is `verified` has matched known data. */
  add(command: Command, timing: Timing, verified: boolean): void {
    const shown = verified ? TIMING.proven : timing;
    if (shown > (this.strongest.get(command) ?? TIMING.hidden)) this.strongest.set(command, shown);
  }

  isOnTime(command: Command): boolean {
    const timing = this.strongest.get(command);
    return timing === TIMING.proven || timing === TIMING.fits;
  }
}

export class Latency {
  /** The first data has come, so nothing more is to be seen in this read. */
  done = true;
  /** The last clock at which a lane was Z, and the first since then at which a level changed. Clocks count from 1. */
  private lastZ = NONE;
  private firstMove = NONE;
  private levels = NONE;
  private rose = 0;
  private fell = 0;
  /** A hash of the levels in the dummy clocks. */
  private pattern = 0;
  private fallPs = -Infinity;
  /** The first data clock showed a change that pull-ups could not have made. */
  private punctual = false;
  /** The clock was too fast to show when the data began. */
  private blurred = false;

  constructor(
    private readonly flash: Flash,
    private readonly visibility: Visibility,
    private readonly boardDelayPs: number,
  ) {}

  /** The lanes were Z where this part would have driven them, or driven where it would not. */
  get misaligned(): boolean {
    return this.lastZ !== NONE && this.lastZ !== this.flash.decoder.output.firstClock;
  }

  open(): void {
    this.lastZ = this.firstMove = this.levels = NONE;
    this.rose = this.fell = this.pattern = 0;
    this.fallPs = -Infinity;
    this.done = this.punctual = this.blurred = false;
  }

  /** A falling edge after the address. `pins` are as they were just before it. */
  fall(frame: Frame, pins: Pins, timePs: number): void {
    const { decoder, state } = this.flash;
    const { clocks, output } = decoder;
    const { lanes: present, hostDrive, resolutionPs } = this.visibility;
    const settled = timePs - this.fallPs > state.limits.tCLQV + this.boardDelayPs + resolutionPs;
    this.fallPs = timePs;
    const inData = clocks > frame.dataClock;
    // Where several lanes carry data, the host may send a mode byte on them, whatever the part expects.
    const hostClocks =
      output.width === 1 ? 0 : Math.max(frame.dummyClock, frame.modeClock + (8 >> output.rate) / output.width);
    if (clocks <= Math.min(hostClocks, frame.dataClock - 1)) return;
    const lanes = output.lanes & present & ~1 & ~(hostDrive ? hostLanesOf(pins) : 0);
    const [levels, unknown] = [seenValueOf(pins) & lanes, seenUnknownOf(pins) & lanes];
    if (!settled && inData) {
      // The clock is so fast that even a flash that is on time could seem a clock late.
      this.lastZ = Math.min(this.lastZ, frame.dataClock);
      this.done = this.blurred = true;
    } else if (unknown & ~levels) {
      this.lastZ = clocks;
      this.firstMove = this.levels = NONE;
      this.rose = this.fell = 0;
    } else if (unknown !== 0 || lanes === 0) {
      this.levels = NONE;
      this.done = inData;
    } else {
      const moved = this.levels === NONE ? 0 : levels ^ this.levels;
      if (moved !== 0 && this.firstMove === NONE) this.firstMove = clocks;
      if (moved !== 0 && clocks === frame.dataClock + 1)
        this.punctual = output.width === 1 || (moved & ~levels) !== 0 || ((moved & IO1) !== 0 && levels !== lanes);
      this.levels = levels;
      this.done = inData && (this.lastZ !== NONE || this.firstMove !== NONE);
      if (inData) return;
      this.rose |= moved & levels;
      this.fell |= moved & ~levels;
      this.pattern = (this.pattern * 31 + levels) | 0;
    }
  }

  timingOf({ dataClock }: Frame): Timing {
    if (this.blurred) return TIMING.hidden;
    if (this.lastZ !== NONE) return this.done && this.lastZ === dataClock ? TIMING.proven : TIMING.hidden;
    return this.fell !== 0 ? TIMING.doubtful : this.punctual ? TIMING.fits : TIMING.hidden;
  }

  /** Undefined where the data began on time, or never. */
  startOf({ dataClock }: Frame): AnswerStart | undefined {
    const { lastZ, firstMove, rose, fell, pattern } = this;
    if (!this.done) return undefined;
    // On a board, a pull-up may take many clocks to raise a lane that the host has released.
    const moved = (this.visibility.fourState || !this.visibility.measured ? rose | fell : rose & fell) !== 0;
    if (lastZ !== NONE) {
      return lastZ === dataClock ? undefined : { clocks: lastZ - dataClock, byZ: true, moved, pattern };
    }
    const clocks = firstMove - 1 - dataClock;
    return firstMove !== NONE && (clocks > 0 || moved) ? { clocks, byZ: false, moved, pattern } : undefined;
  }
}
