/** The flash's pins: finds the edges in each time step, and applies CS#, HOLD# and RESET#. */
import type { OpenFrame, Phase } from '../frame.js';
import {
  CS_N,
  drivenLanes,
  HOLD_N,
  hostBits,
  isLow,
  levelBits,
  RESET_N,
  SCLK,
  unknownBits,
  WP_N,
  type Drive,
  type Pins,
  type PinSink,
} from '../pins.js';
import type { FlashState } from '../state/flash-state.js';
import type { Steps } from '../steps.js';
import type { Decoder, Deselect } from './decoder.js';
import { NEVER } from './output.js';

const CONTROL = levelBits(CS_N | RESET_N) | unknownBits(SCLK);
const CLOCK_UNKNOWN = -1;

/**
 * Within one step, a rising SCLK samples every other pin as it was before the step. So an edge in the step where CS#
 * falls is not a clock. An edge in the step where CS# rises counts only if it completes a byte, which suits both hosts
 * that end on the last edge and hosts that park SCLK high.
 */
export class SerialPort implements PinSink {
  nowPs = 0;
  selected = false;
  held = false;
  /** RESET#, or IO3 in that role, is low. */
  resetLow = false;
  /** The phase that this step's edge was taken for, if it was, and the lanes that it read. Falling edges read only in DTR. */
  taken: Phase | undefined;
  sampled = 0;
  /** The pins as the last rising edge read them. */
  atRise: Pins = 0;
  drive: Drive = 0;
  private pins: Pins = 0;
  private started = false;
  /** SCLK's last known level. */
  private clock = CLOCK_UNKNOWN;
  /** The pins whose changes need more than a clock edge's work. */
  private watched = -1;
  /** CS# rose in a hold, and HOLD# has not risen since. */
  private leftInHold = false;
  /** IO3 is still low from the last bits of the frame that made it RESET#. */
  private leftLow = false;

  constructor(
    private readonly state: FlashState,
    private readonly decoder: Decoder,
  ) {}

  get driveLanes(): number {
    return drivenLanes(this.drive);
  }

  /** IO3 acts as HOLD# now. */
  get holdLive(): boolean {
    const { state, decoder } = this;
    if (!state.holdLive || !this.selected) return state.holdLive;
    return !(decoder.dropped || (state.holdYields && decoder.onFourLanes) || decoder.frame?.command?.ignoresHold);
  }

  step(timePs: number, pins: Pins): void {
    const before = this.pins;
    this.pins = pins;
    this.sampled = 0;
    this.taken = undefined;
    if (timePs >= this.state.duePs) this.advance(timePs);
    this.nowPs = timePs;
    const changed = before ^ pins;
    if ((changed & this.watched) !== 0 || this.watched === -1) return this.control(timePs, before, pins);
    if ((changed & SCLK) === 0) return;
    this.clock = pins & SCLK;
    if (!this.selected) return;
    if (this.clock !== 0) this.rise(timePs, before);
    else this.fall(timePs, before);
  }

  /**
   * Same as calling `step` for each, and fills in the drives. The steps follow one that has been taken, and are either
   * read data or clocks inside one field of the host's, as src/harness/steady-runs.ts finds them.
   */
  run(steps: Steps, from: number, to: number): void {
    const { timesPs, pins, drives } = steps;
    for (let at = from; at < to; at++) {
      const { frame, rate, output } = this.decoder;
      if (frame && rate === 0 && this.watched !== -1 && timesPs[to - 1] < this.state.duePs) {
        if (this.decoder.listening !== 0) at = this.runIn(steps, at, to - 1);
        else if (output.isPlain && this.decoder.onlyCounts) at = this.runOut(frame, steps, at, to - 1);
      }
      this.step(timesPs[at], pins[at]);
      drives[at] = this.drive;
    }
  }

  /** Lets time pass with no pin moving. */
  advance(timePs: number): void {
    if (timePs >= this.state.duePs) this.changeState(() => this.state.advance(timePs));
    if (timePs > this.nowPs) this.nowPs = timePs;
  }

  /** The run is over. A frame that is still open is reported, without `endPs`. */
  finish(timePs: number): void {
    this.advance(timePs);
    if (this.selected) this.deselect(this.nowPs, this.pins, 'open');
  }

  /** Changes the flash other than by a command. A reset ends the open frame; its output stops at the next falling edge. */
  changeState(change: () => void): void {
    const { state } = this;
    const { resets } = state;
    change();
    if (state.resets !== resets && this.selected) this.decoder.drop({ reason: 'interrupted', cause: state.resetCause });
    this.watched = -1;
  }

  /** The next step gives levels, not edges. */
  forgetPins(): void {
    this.finish(this.nowPs);
    this.started = false;
    this.clock = CLOCK_UNKNOWN;
    this.watched = -1;
  }

  /** Shifts in the bits of a field, short of its last clock. Like `runOut`, it gives the first step that it has not taken. */
  private runIn({ timesPs, pins, drives }: Steps, from: number, to: number): number {
    const { decoder, watched } = this;
    if (decoder.output.drives || decoder.clocksLeft <= (to - from + 1) >> 1) return from;
    let at = from;
    for (; at < to; at++) {
      const changed = pins[at - 1] ^ pins[at];
      if (changed & watched || !(changed & SCLK)) break;
      if (pins[at] & SCLK) decoder.shiftClock((this.atRise = pins[at - 1]));
      drives[at] = 0;
    }
    this.resumeAfter(timesPs[at - 1], pins[at - 1]);
    return at;
  }

  /** Sends the array byte by byte. The edges between only pick the bits, or in a recording gather them. */
  private runOut(frame: OpenFrame, { timesPs, pins, drives }: Steps, from: number, to: number): number {
    const { decoder, watched } = this;
    const { output, buffer } = decoder;
    const { answers, leading } = decoder.monitor;
    const inByte = (1 << output.pace) - 1;
    let beat = output.beatAfter(decoder.clocks);
    let { drive } = this;
    let at = from;
    for (; at < to; at++) {
      const changed = pins[at - 1] ^ pins[at];
      if (changed & watched) break;
      if (changed & pins[at] & SCLK) {
        this.atRise = pins[at - 1] ^ (changed & leading);
        if ((++beat & inByte) === 0 && !answers) buffer.push(frame, output.byte);
      } else if (changed & SCLK) {
        if (answers) {
          decoder.countTo(beat);
          answers.collect(frame, pins[at - 1], timesPs[at], beat);
        }
        drive = output.launch(beat, timesPs[at]);
      }
      drives[at] = drive;
    }
    decoder.countTo(beat);
    this.drive = drive;
    this.resumeAfter(timesPs[at - 1], pins[at - 1]);
    return at;
  }

  private resumeAfter(timePs: number, pins: Pins): void {
    this.nowPs = timePs;
    this.pins = pins;
    this.clock = pins & SCLK;
  }

  private rise(timePs: number, before: Pins): void {
    const { decoder } = this;
    decoder.rise((this.atRise = this.sample(before)), timePs);
    if (decoder.rate === 0 || this.taken !== 'data-out' || !decoder.frame) return;
    // Output that a reset has ended stops at a falling edge, in DTR too.
    this.drive = this.launch(decoder.frame, decoder.output.beatAfter(decoder.clocks) - 1, timePs, before) || this.drive;
  }

  private fall(timePs: number, before: Pins): void {
    const { decoder } = this;
    const { output, clocks, frame } = decoder;
    if (!frame) return;
    if (clocks >= output.firstClock) this.drive = this.launch(frame, output.beatAfter(clocks), timePs, before);
    else if (decoder.rate !== 0 && decoder.inHeader && clocks > frame.addressClock)
      decoder.fall(frame, this.sample(before), this.atRise, timePs);
    else if (output.drives) decoder.monitor.answers?.wait(frame, before, timePs);
  }

  /** The pins as this step's edge reads them. */
  private sample(before: Pins): Pins {
    this.taken = this.decoder.phase;
    this.sampled = this.decoder.listening;
    return before ^ ((before ^ this.pins) & this.decoder.monitor.leading);
  }

  private launch(frame: OpenFrame, beat: number, timePs: number, before: Pins): Drive {
    this.decoder.monitor.answers?.collect(frame, before, timePs, beat);
    return this.decoder.output.launch(beat, timePs);
  }

  /** The slow path: a step in which more than SCLK and data may matter. */
  private control(timePs: number, before: Pins, pins: Pins): void {
    const { state, decoder } = this;
    const first = !this.started;
    this.started = true;
    const known = (pins & unknownBits(SCLK)) === 0;
    const level = known ? pins & SCLK : this.clock;
    const edge = level !== this.clock && this.clock !== CLOCK_UNKNOWN;
    this.clock = level;
    const selected = isLow(pins, CS_N);

    if (this.selected && edge) {
      if (level === 0) {
        if (selected && !this.held) this.fall(timePs, before);
      } else if (this.held) {
        if (selected) decoder.heldRise(before);
      } else if (selected || decoder.completesByte) this.rise(timePs, before);
    }
    const wasData = this.selected && decoder.onFourLanes && !state.io3Resets;
    if (this.selected && !selected) this.deselect(timePs, before, this.held ? 'rise-in-hold' : 'rise');
    this.leftLow = (this.leftLow || wasData) && !selected && isLow(pins, HOLD_N);
    this.followReset(timePs, pins, first);
    this.leftInHold &&= state.holdLive && isLow(pins, HOLD_N);
    if (selected && !this.selected) this.select(timePs, first);
    if (selected) this.followHold(timePs, pins);

    // While SCLK is unknown or HOLD# is low, every step takes this path.
    const io3 = state.io3Resets || (state.holdLive && selected) || this.leftInHold || this.leftLow;
    const holding = this.held || (selected && this.holdAsserted(pins));
    this.watched = !known || holding ? -1 : io3 ? CONTROL | levelBits(HOLD_N) | hostBits(HOLD_N) : CONTROL;
  }

  private select(timePs: number, first: boolean): void {
    this.selected = true;
    const frame = this.decoder.begin(timePs, first, this.resetLow);
    if (this.leftInHold) this.state.note(frame, { kind: 'hold-restart' });
  }

  private deselect(timePs: number, before: Pins, how: Deselect): void {
    const { frame, monitor } = this.decoder;
    if (frame) monitor.answers?.collect(frame, before, timePs, NEVER);
    this.selected = this.held = false;
    this.leftInHold = how === 'rise-in-hold';
    this.drive = 0;
    this.decoder.end(timePs, how, isLow(before, WP_N));
  }

  private holdAsserted(pins: Pins): boolean {
    return this.decoder.monitor.believesHold(pins) && this.holdLive && isLow(pins, HOLD_N);
  }

  /** A hold begins and ends only while SCLK is low. */
  private followHold(timePs: number, pins: Pins): void {
    if (this.held === this.holdAsserted(pins) || this.clock === SCLK) return;
    this.held = !this.held;
    const { output, clocks } = this.decoder;
    this.drive = this.held || clocks < output.firstClock ? 0 : output.launch(output.beatAfter(clocks), timePs);
  }

  private followReset(timePs: number, pins: Pins, first: boolean): void {
    const { state } = this;
    const byIo3 = state.io3Resets && isLow(pins, HOLD_N) && !this.leftLow;
    const low = byIo3 || (state.part.pins.reset && isLow(pins, RESET_N));
    if (byIo3 !== state.io3InReset) {
      state.io3InReset = byIo3;
      state.refresh(timePs);
    }
    const fell = low && !this.resetLow;
    this.resetLow = low;
    if (!fell) return;
    this.drive = 0;
    this.changeState(() => {
      // If it is low from the first step, it fell at an unknown time before the run began.
      state.hostReset(timePs, ({ tRB = 0, tRB2 = tRB }, stopped) => ['tRB', first ? 0 : stopped ? tRB2 : tRB]);
      state.refresh(timePs);
    });
  }
}
