/** Works out what the host meant by a frame that the flash reads differently, as far as the pins show it. */
import type { Cause, FrameEvent, IgnoredCommand } from '../events.js';
import type { Flash } from '../flash.js';
import { refOf, type Frame, type OpenFrame } from '../frame.js';
import { BUS_LANES, keepsContinuous, type Command } from '../parts/command.js';
import {
  hasLanes,
  HOLD_N,
  hostLanesOf,
  IO,
  isLow,
  levelBits,
  onesOf,
  seenValueOf,
  unknownBits,
  type Pins,
  type Visibility,
} from '../pins.js';
import type { Decoder } from '../serial/decoder.js';
import type { Monitor } from '../serial/monitor.js';
import type { FlashState } from '../state/flash-state.js';
import { LostOpcodes } from './lost-opcode.js';

const IO1 = 2;

/** A host sends it to enter QPI whether or not the part has the command. */
const ENTER_QPI = 0x38;

/** The model's remarks on an executed frame. They are dropped where the host meant something else. */
const REMARKS: readonly FrameEvent['kind'][] = [
  'address-wrap',
  'suspended-read',
  'permanent-lock',
  'unaligned-erase',
  'unspecified-value',
];

export class HostIntent implements Monitor {
  /** In a sampled capture, data that changes in the same sample as a rising SCLK is taken to come before the edge. */
  readonly leading: number;
  protected readonly state: FlashState;
  protected readonly decoder: Decoder;
  /** The last frame ran as the host meant it, on lanes that the source has. */
  protected understood = false;
  private readonly pins: Int32Array;
  /** An ignored frame that asked for continuous read or QPI, for as long as the host seems to assume that it worked. */
  private believed: Frame | undefined;
  /** If that frame ran but had another maker's mode bits: those bits, and whether a later frame has relied on them. */
  private believedMode = 0;
  private beliefShown = false;
  /** What chose the mode in which the open frame began. */
  private modeCause: Cause = 'start';
  private readonly lostOpcodes: LostOpcodes;
  private lost = false;
  private holdWasHigh = false;
  /** IO3 read 0 as HOLD# in this frame, but was taken as undriven. */
  private holdDoubted = false;

  constructor(
    { state, decoder }: Flash,
    protected readonly visibility: Visibility,
  ) {
    this.state = state;
    this.decoder = decoder;
    this.pins = decoder.firstPins;
    this.lostOpcodes = new LostOpcodes(state, decoder, visibility);
    this.leading = visibility.resolutionPs ? levelBits(IO) : 0;
  }

  /** The open frame is, so far, a mode-bit reset: all ones. */
  get allOnes(): boolean {
    const { frame, io0High, leadingOnes } = this.decoder;
    // Once the data of a continuous read has begun, a two-state source cannot tell the host's levels from the flash's.
    if (frame?.continuousRead && !this.visibility.fourState && leadingOnes >= frame.dataClock) return true;
    // In QPI an opcode such as 9Fh keeps IO0 high too.
    return (
      io0High && (!frame || frame.bus === 'spi' || frame.continuousRead || !frame.command || frame.opcode === 0xff)
    );
  }

  begin(frame: OpenFrame): IgnoredCommand | undefined {
    if (this.believed) frame.afterIgnored = refOf(this.believed);
    this.modeCause = frame.continuousRead ? this.state.continuousCause : this.state.busCause;
    this.holdWasHigh = this.holdDoubted = false;
    return undefined;
  }

  /**
   * Whether a low IO3 counts as HOLD#. A two-state source shows an undriven pin as 0, so there it must have been high
   * in this frame, or be driven.
   */
  believesHold(pins: Pins): boolean {
    this.holdWasHigh ||= !isLow(pins, HOLD_N);
    const believed = this.visibility.fourState || this.holdWasHigh || (hostLanesOf(pins) & HOLD_N) !== 0;
    this.holdDoubted = !believed && this.state.holdLive;
    return believed;
  }

  amend(frame: OpenFrame, events: FrameEvent[]): void {
    frame.allOnes = this.allOnes && this.decoder.clocks >= (frame.opcode === 0xff || frame.continuousRead ? 1 : 8);
    // An opcode that QPI lacks counts as FFh on one lane only if the other lanes did not change.
    if (frame.allOnes && frame.bus !== 'spi' && !frame.command && frame.opcode !== 0xff)
      frame.allOnes = this.lostOpcodes.usesIo0Alone(8, BUS_LANES[frame.bus]);
    frame.io0Byte = this.io0Byte(frame.clocks);
    const { believed } = this;
    if (believed && this.isPlain(frame, believed)) frame.afterIgnored = undefined;
    if (believed?.executed && frame.afterIgnored) this.confirmBelief(frame, believed, events);
    const lost = this.lostOpcodes.find(frame);
    this.lost = lost !== undefined;
    if (lost) frame.allOnes = false;

    if (frame.allOnes && frame.ignored && frame.ignored !== 'absent' && frame.ignored !== 'open-start') {
      frame.ignored = 'all-ones';
      events[events.findIndex(({ kind }) => kind === 'ignored')] = { frame, kind: 'ignored', reason: 'all-ones' };
    }
    const meant = !lost && !frame.allOnes && !frame.afterIgnored;
    this.understood = frame.executed && meant && hasLanes(this.visibility, frame.command?.addressLanes ?? 1);
    if (!this.understood) events.splice(0, Infinity, ...events.filter(({ kind }) => !REMARKS.includes(kind)));
    if (this.holdDoubted && meant && !this.decoder.dropped && frame.command)
      events.push({ frame, kind: 'low-hold', answered: this.wasAnswered(frame) });
    if (lost) events.unshift({ frame, kind: 'lost-opcode', ...lost, cause: this.modeCause });
  }

  end(frame: Frame): void {
    this.lostOpcodes.end(frame, this.lost);
    const { believed } = this;
    if (believed && (!frame.afterIgnored || this.leaves(frame, believed))) this.believed = undefined;
    this.beliefShown = this.believed !== undefined;
    if (this.decoder.dropped) this.noteBelief(frame);
    else if (this.understood && frame.command?.continuous && !this.state.continuous) this.noteForeignMode(frame);
  }

  /** The read ran, and its mode bits would have selected continuous read on another maker's part. */
  private noteForeignMode(frame: Frame): void {
    const { command, bus, continuousRead, modeClock } = frame;
    if (!command || command.addressLanes === 1 || command.dtr || bus !== 'spi' || continuousRead) return;
    const mode = command.modeBits ? frame.mode : this.modeAt(modeClock, command);
    if (mode === undefined || ((mode & 0x30) !== 0x20 && mode !== 0x5a)) return;
    this.believed = frame;
    this.believedMode = mode;
  }

  /** The host is shown to rely on that mode only by a frame that has the same mode bits in the same place. */
  private confirmBelief(frame: OpenFrame, cause: Frame, events: FrameEvent[]): void {
    const { command, modeClock, addressClock } = cause;
    const mode = this.believedMode;
    const fits = command && (this.beliefShown || this.modeAt(modeClock - addressClock, command) === mode);
    if (!fits || frame.allOnes) frame.afterIgnored = undefined;
    else events.unshift({ frame, kind: 'missing-opcode', cause, command, mode });
  }

  /** The byte that the address lanes carried from this clock on, if the frame's first clocks hold all of it. */
  private modeAt(clock: number, { addressLanes }: Command): number | undefined {
    const end = clock + 8 / addressLanes;
    if (end > Math.min(this.pins.length, this.decoder.clocks)) return undefined;
    let mode = 0;
    for (let at = clock; at < end; at++)
      mode = (mode << addressLanes) | (onesOf(this.pins[at]) & ((1 << addressLanes) - 1));
    return mode;
  }

  /** The frame was ignored from its opcode on. */
  private noteBelief(frame: Frame): void {
    const continuous =
      frame.command?.modeBits && frame.mode !== undefined && keepsContinuous(frame.command, frame.mode);
    const qpi =
      (frame.command ? frame.command.action === 'enter-qpi' : frame.opcode === ENTER_QPI) &&
      frame.bus === 'spi' &&
      frame.clocks === 8;
    if ((continuous || qpi) && !frame.afterIgnored) this.believed = frame;
  }

  /** The frame is a command on one lane, which a host that assumed the mode would not send. */
  private isPlain(frame: Frame, { command, addressClock, dummyClock }: Frame): boolean {
    const clocks = Math.min(frame.clocks, command?.continuous ? dummyClock - addressClock : 8);
    return clocks >= 8 && this.lostOpcodes.usesIo0Alone(clocks, command?.continuous ? command.addressLanes : 4);
  }

  /** The frame's mode bits would have ended the continuous read. */
  private leaves(frame: Frame, { command, executed, addressClock, modeClock, dummyClock }: Frame): boolean {
    if (command && executed) return this.modeAt(modeClock - addressClock, command) !== this.believedMode;
    if (!command?.continuous || frame.clocks < dummyClock - addressClock) return false;
    const lanes = (1 << command.addressLanes) - 1;
    const mode = this.pins
      .subarray(modeClock - addressClock, dummyClock - addressClock)
      .reduce((bits, pins) => (bits << command.addressLanes) | (onesOf(pins) & lanes), 0);
    return !keepsContinuous(command, mode);
  }

  private io0Byte(clocks: number): number | undefined {
    if (clocks < 8) return undefined;
    let byte = 0;
    let any = 0;
    for (let clock = 0; clock < 8; clock++) {
      byte = (byte << 1) | (this.pins[clock] & 1);
      any |= this.pins[clock];
    }
    return any & unknownBits(1) ? undefined : byte;
  }

  /** IO1 left its idle level in the data of a one-lane read. */
  private wasAnswered({ command, data }: Frame): boolean {
    const idle = seenValueOf(this.pins[7]) & IO1 ? 0xff : 0x00;
    return command?.direction === 'out' && data.some((byte) => byte !== idle);
  }
}
