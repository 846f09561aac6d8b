/**
 * Finds the edges in a time step that the model has just taken, and hands them to the checks. Within a step the order is fixed
 * (RESET#, CS#, SCLK, then data), so the verdict never depends on a simulator's order of events.
 */
import type { FlashView } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import {
  CS_N,
  HOLD_N,
  hostBits,
  hostLanesOf,
  IO,
  isHigh,
  levelBits,
  onesOf,
  SCLK,
  SEEN_SHIFT,
  SEEN_UNKNOWN_SHIFT,
  seenUnknownOf,
  seenValueOf,
  unknownBits,
  unknownOf,
  WP_N,
  type Pins,
} from '../../model/pins.js';
import type { Steps } from '../../model/steps.js';
import { copyOf } from '../../support/copy.js';
import type { CheckContext } from '../context.js';
import type { Occurrence } from '../log.js';
import { NEVER } from '../meter.js';
import { judgeOpenFrame } from '../state/left-behind.js';
import { AnswerChecks } from './answer.js';
import { ClockChecks } from './clock.js';
import { DriveChecks } from './drive.js';
import { DontCareChecks } from './dont-care.js';
import { InputChecks } from './input.js';
import { InputRuns } from './input-runs.js';
import { LevelChecks, UNCLEAN } from './levels.js';
import { ReadChecks } from './read.js';
import { SelectChecks } from './select.js';
import { HoldChecks, ProtectChecks, ResetChecks } from './side-pins.js';
import { WastedTraffic } from './wasted.js';

const NO_LEVEL = -1;
const EVERY_STEP = -1;
const SEEN = (IO << SEEN_SHIFT) | (IO << SEEN_UNKNOWN_SHIFT);

/** The lanes that a trace shows as X, and not as Z. */
const seenXOf = (pins: Pins): number => seenValueOf(pins) & seenUnknownOf(pins);

/**
 * The conditions under which a clock of read data has the same verdict as the one before, so its checks can be skipped.
 */
export interface Steadiness {
  /** Masks over `Pins`: the bits that must not change, and those that must be 0 at the end of each data bit. */
  readonly fixed: number;
  readonly known: number;
  /** The window after a falling edge in which the data may change. */
  readonly earliestPs: number;
  readonly latestPs: number;
  readonly byteClocks: number;
}

export class Edges {
  private readonly flash: FlashView;
  private readonly clock: ClockChecks;
  private readonly select: SelectChecks;
  private readonly input: InputChecks;
  private readonly read: ReadChecks;
  private readonly levels: LevelChecks;
  private readonly hold: HoldChecks;
  private readonly protect: ProtectChecks;
  private readonly reset: ResetChecks;
  private readonly dontCare: DontCareChecks;
  private readonly wasted: WastedTraffic;
  private readonly inputRuns: InputRuns;
  private readonly drive: DriveChecks | undefined;
  private readonly answer: AnswerChecks | undefined;
  private started = false;
  private pins: Pins = 0;
  /** The last level of SCLK that was 0 or 1. */
  private sclk = NO_LEVEL;
  private selected = false;
  /** The lanes that the flash drove after the last step. */
  private drove = 0;
  /** The pins whose changes `stream` cannot handle. */
  private watched = EVERY_STEP;
  /** The last rising SCLK of this frame, whether or not HOLD# masked it. */
  private risePs = NEVER;
  private beganWithWp = false;
  /** The flash is driving, and launches data on both edges. */
  private dtr = false;

  constructor(private readonly context: CheckContext) {
    this.flash = context.flash;
    this.clock = new ClockChecks(context);
    this.select = new SelectChecks(context);
    this.input = new InputChecks(context);
    this.read = new ReadChecks(context);
    this.levels = new LevelChecks(context);
    this.hold = new HoldChecks(context);
    this.protect = new ProtectChecks(context);
    this.reset = new ResetChecks(context);
    this.dontCare = new DontCareChecks(context);
    this.wasted = new WastedTraffic(context);
    this.inputRuns = new InputRuns(context, this.clock, this.input, this.wasted);
    this.drive = context.visibility.hostDrive || context.visibility.live ? new DriveChecks(context) : undefined;
    this.answer = context.visibility.live ? undefined : new AnswerChecks(context);
  }

  step(timePs: number, pins: Pins): void {
    const { flash } = this;
    if (
      this.watched !== EVERY_STEP &&
      ((this.pins ^ pins) & this.watched) === 0 &&
      flash.port.driveLanes === this.drove
    )
      this.stream(timePs, pins);
    else this.examine(timePs, pins);
    this.pins = pins;
  }

  /** Undefined unless read data is flowing and `stream` could handle the next edges. */
  steadiness(): Steadiness | undefined {
    const { watched, drove, answer, flash } = this;
    if (watched === EVERY_STEP || this.dtr || answer?.pending || this.clock.pending) return undefined;
    return {
      fixed: watched | (flash.port.holdLive || flash.state.io3Resets ? levelBits(HOLD_N) : 0),
      known: drove << SEEN_UNKNOWN_SHIFT,
      earliestPs: answer ? answer.earliestPs : -Infinity,
      latestPs: answer ? answer.latestPs : Infinity,
      byteClocks: drove === IO ? 2 : drove & (drove - 1) ? 4 : 8,
    };
  }

  /** The checks were skipped for some steady clocks, which left the pins at these levels. */
  skipTo(pins: Pins): void {
    this.pins = pins;
  }

  /** Takes steady clocks of the host's bits at once, if it can. Gives the first step that it has not taken. */
  skipInput(steps: Steps, from: number, to: number): number {
    const plain = this.selected && this.hold.hidClocks === 0 && this.levels.clean && this.isQuiet(this.pins);
    const end = plain ? this.inputRuns.skip(steps, from, to) : from;
    if (end === from) return from;
    this.risePs = steps.timesPs[end - 2];
    this.pins = steps.pins[end - 1];
    return end;
  }

  /**
   * The frame is all ones, which a host sends to leave continuous read or QPI without knowing if the flash is in them.
   */
  isModeBitReset({ allOnes, continuousRead, opcode = 0xff }: Frame): boolean {
    return allOnes && (continuousRead || opcode === 0xff) && !this.levels.io0Floated;
  }

  /**
   * The model has closed the frame, at CS# or at the end of the run. Returns the unknown bits that are not yet
   * reported.
   */
  end(timePs: number, frame: Frame, modeBitReset: boolean, lostOpcode: boolean): Occurrence[] | undefined {
    this.select.held(frame, timePs);
    this.clock.end();
    this.input.end(lostOpcode);
    this.drive?.end(timePs, modeBitReset);
    this.answer?.end(timePs);
    this.dontCare.end(frame, timePs);
    this.hold.end(timePs, frame);
    this.wasted.end(timePs, frame, !modeBitReset && !lostOpcode && !frame.afterIgnored);
    if (frame.endPs === undefined) judgeOpenFrame(this.context, frame, this.risePs, timePs);
    else {
      this.read.end(timePs, frame, this.sclk === SCLK);
      if (this.beganWithWp && frame.command?.action === 'write-status') this.protect.written(timePs, frame);
    }
    if (frame.ignored === 'in-reset' && !modeBitReset && frame.clocks >= frame.addressClock) this.reset.refused(frame);
    return this.levels.end();
  }

  /** What `end` would find in a frame that is still open. Only the log is changed. */
  peek(timePs: number, frame: Frame, modeBitReset: boolean): Occurrence[] | undefined {
    if (this.drive) copyOf(this.drive).end(timePs, modeBitReset);
    this.dontCare.judge(frame, timePs);
    return this.levels.pending();
  }

  /** The fast path of `examine`, for steps in which only SCLK and read data change. Those are most steps of a run. */
  private stream(timePs: number, pins: Pins): void {
    const { pins: before, drove } = this;
    if ((before ^ pins) & SCLK) {
      this.sclk = pins & SCLK;
      if (this.sclk === 0) {
        this.clock.fall(timePs);
        this.launch(timePs, before, drove, true);
      } else {
        this.select.rise(timePs, true);
        this.clock.rise(timePs);
        if (this.dtr) this.launch(timePs, before, drove, true);
        else this.read.rise(timePs);
        this.risePs = timePs;
      }
    }
    if (this.answer) this.seenChange(timePs, before, pins, drove);
  }

  private examine(timePs: number, pins: Pins): void {
    const { flash, selected: wasSelected, sclk, drove } = this;
    const { selected, driveLanes } = flash.port;
    const before = this.started ? this.pins : pins;
    if (!(pins & unknownBits(SCLK))) this.sclk = pins & SCLK;
    const rose = sclk === 0 && this.sclk === SCLK;
    const fell = sclk === SCLK && this.sclk === 0;

    if (flash.port.resetLow !== this.reset.low) {
      this.reset.change(timePs, this.started);
      if (this.reset.low && wasSelected) this.wasted.resetFell(timePs);
    }
    if (selected !== wasSelected) {
      if (selected) this.begin(timePs, before, rose);
      else this.deselect(timePs, rose, fell, before, drove);
    } else if (rose) {
      this.select.rise(timePs, selected);
      if (selected) this.rise(timePs, before);
    } else if (fell && selected) {
      this.clock.fall(timePs);
      if (flash.port.sampled) this.sampleOnFall(timePs, before);
      if (drove | driveLanes) this.launch(timePs, before, drove, driveLanes !== 0);
    } else if (fell) this.read.idleFall(timePs);
    if (pins & UNCLEAN || this.levels.floating || !this.levels.awake) this.levels.control(timePs, pins, wasSelected);

    const changed = before ^ pins;
    const lanes = (changed | unknownOf(changed)) & IO & ~drove;
    if (lanes) this.laneChange(timePs, before, pins, lanes);
    if (driveLanes !== drove) {
      this.input.handOver(driveLanes);
      this.dtr = driveLanes !== 0 && flash.decoder.rate !== 0;
    }
    if (driveLanes !== drove || changed & hostBits(IO)) {
      // In a two-state simulation, the host is known to drive only where a lane is 1.
      const { hostDrive, fourState } = this.context.visibility;
      this.drive?.change(timePs, hostLanesOf(pins) & (hostDrive || fourState ? IO : pins));
    }
    if (driveLanes && this.answer) this.seenChange(timePs, before, pins, driveLanes);
    this.drove = driveLanes;
    this.started = true;
    this.watched = driveLanes && this.isQuiet(pins) ? ~(SCLK | SEEN | levelBits(driveLanes)) : EVERY_STEP;
  }

  /** Only the timing of the next edge needs checking: no level is unknown, and HOLD# has not moved. */
  private isQuiet(pins: Pins): boolean {
    const { flash } = this;
    const holdFloats = pins & unknownBits(HOLD_N) && (flash.port.holdLive || flash.state.io3Resets);
    return !(pins & UNCLEAN || holdFloats || this.hold.moved);
  }

  private begin(timePs: number, before: Pins, clockRose: boolean): void {
    const { flash } = this;
    this.context.begin(flash.decoder.frame);
    this.selected = true;
    this.beganWithWp = flash.state.wpLive;
    this.risePs = NEVER;
    if (isHigh(before, CS_N)) this.levels.awake = true;
    this.select.begin(timePs, this.started, clockRose);
    this.reset.begin(timePs);
    this.clock.begin();
    this.hold.begin(timePs);
    this.dontCare.begin();
    this.wasted.begin();
    this.read.begin(this.sclk === 0);
    if (this.started) this.context.speed.spiModes |= 1 << (before & SCLK ? 3 : 0);
    this.answer?.begin();
  }

  private deselect(timePs: number, clockRose: boolean, clockFell: boolean, before: Pins, drove: number): void {
    this.selected = false;
    if (this.flash.port.sampled) this.context.sampledPs = timePs;
    this.select.end(timePs, clockRose);
    if (clockFell && drove) this.launch(timePs, before, drove, false);
  }

  private rise(timePs: number, before: Pins): void {
    const { sampled, taken } = this.flash.port;
    if (taken) {
      this.levels.awake = true;
      this.clock.rise(timePs);
      if (sampled) {
        this.context.sampledPs = timePs;
        this.input.sample(timePs, sampled, 'rising');
        this.wasted.sample(this.flash.port.atRise, sampled, taken);
      } else if (this.dtr) this.launch(timePs, before, this.drove, true);
      else this.read.rise(timePs);
    }
    if (!taken) this.wasted.heldClock(before);
    if (!taken || this.hold.hidClocks) this.hold.clock(timePs, !taken);
    if (this.hold.moved) this.hold.rise(timePs);
    if (
      before & unknownBits(IO) &&
      (sampled || this.flash.state.wpLive || this.flash.port.holdLive || this.flash.state.io3Resets)
    ) {
      this.levels.rise(timePs, before, taken ?? this.flash.decoder.phase, this.risePs);
    }
    this.risePs = timePs;
  }

  private sampleOnFall(timePs: number, before: Pins): void {
    const { sampled, taken } = this.flash.port;
    this.context.sampledPs = timePs;
    this.input.sample(timePs, sampled, 'falling');
    if (taken && unknownOf(before) & sampled) this.levels.rise(timePs, before, taken, this.risePs);
  }

  /** An edge that ends the present data bits. `launches`: it also launches the next ones. */
  private launch(timePs: number, before: Pins, drove: number, launches: boolean): void {
    if (this.dtr) this.read.turn(timePs, launches);
    else this.read.fall(timePs, launches);
    this.answer?.launch(timePs, drove, seenXOf(before) & drove, launches);
  }

  private laneChange(timePs: number, before: Pins, pins: Pins, lanes: number): void {
    const { flash } = this;
    this.input.change(timePs, lanes);
    const { phase, clocks } = flash.decoder;
    if ((phase === 'data-out' || phase === 'dummy') && (onesOf(before) ^ onesOf(pins)) & lanes & 1) {
      // In a capture, a change in the same sample as a rising edge is taken to come before the edge.
      this.dontCare.change(flash.port.taken && this.context.resolutionPs ? clocks - 1 : clocks, onesOf(pins) & 1);
    }
    if (lanes & WP_N && flash.state.wpLive) this.protect.change(timePs, before, pins);
    if (!(lanes & HOLD_N) || !flash.port.holdLive || !this.selected) return;
    // Once the flash ignores a frame, IO3 is most likely data that the host meant for a quad command.
    const meant = flash.decoder.frame?.ignored === undefined && !flash.decoder.frame?.afterIgnored;
    const known = ((before | pins) & unknownBits(HOLD_N)) === 0;
    if (meant && known) this.hold.change(timePs, (pins & HOLD_N) !== 0, this.risePs);
  }

  private seenChange(timePs: number, before: Pins, pins: Pins, lanes: number): void {
    const changed = before ^ pins;
    const alone = this.drive ? lanes & ~hostLanesOf(before | pins) : lanes;
    const moved = (seenValueOf(changed) | seenUnknownOf(changed)) & alone;
    if (!moved) return;
    const wereX = seenXOf(before) & lanes;
    const clears = wereX !== 0 && wereX !== lanes && (seenUnknownOf(pins) & lanes) === 0;
    if (clears && this.answer?.cleared(timePs, wereX)) return;
    this.answer?.change(timePs, moved, (seenUnknownOf(changed) & moved) !== 0);
  }
}
