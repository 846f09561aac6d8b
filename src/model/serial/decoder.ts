/** Decodes the clocks of one frame into opcode, address, mode bits and data, and has the flash act on them. */
import type { FrameEvent, IgnoredCommand } from '../events.js';
import { fourState, type FourStateByte } from '../four-state.js';
import type { Frame, OpenFrame, Phase } from '../frame.js';
import {
  addressBytesOf,
  BUS_LANES,
  byteClocksOf,
  dummyClocksOf,
  keepsContinuous,
  modeClocksOf,
  type Command,
} from '../parts/command.js';
import { HOLD_N, isLow, onesOf, unknownOf, type Pins } from '../pins.js';
import type { FlashState } from '../state/flash-state.js';
import { DataBuffer, NO_DATA } from './data-buffer.js';
import { LITERAL } from './monitor.js';
import { NEVER, Output } from './output.js';
import type { Semantics } from './semantics.js';

/** How CS# came to be high. `open`: it has not, but the run is over. */
export type Deselect = 'rise' | 'rise-in-hold' | 'open';

/** Four address bytes and the mode bits, on two lanes. */
const FIRST_CLOCKS = 20;

/** The frame lengths of the rescue sequence, if the command's row does not give them. */
const RESCUE_CLOCKS = { xip: [7, 13, 25], bus: [8] };

const ABSENT: IgnoredCommand = { reason: 'absent' };
const IN_RESET: IgnoredCommand = { reason: 'in-reset' };

export class Decoder {
  monitor = LITERAL;
  readonly output: Output;
  readonly buffer: DataBuffer;
  frame: OpenFrame | undefined;
  frames = 0;
  phase: Phase = 'idle';
  /** Clocks taken, without held ones. */
  clocks = 0;
  /** 1 from the opcode of a DTR command on, else 0: log2 of the edges in a clock that carry bits. */
  rate = 0;
  /** How many lanes the present phase has. */
  width = 1;
  /** The lanes that the next rising edge reads, and in DTR the falling edge after it. */
  listening = 0;
  /** The flash ignores the rest of this frame. It is still decoded, for the reports. */
  dropped = false;
  /** No further input can change what the frame outputs. */
  settled = false;
  /** The pins at the frame's first rising edges, held ones included. */
  readonly firstPins = new Int32Array(FIRST_CLOCKS);
  /** How many clocks were taken before IO0 was first low. */
  leadingOnes = 0;
  /** In DTR: the pins that differed between one of the first seven rising edges and the falling edge after it. */
  turned: Pins = 0;

  private whyIgnored: IgnoredCommand | undefined;
  private heldClocks = 0;
  /** The clock count at which the present field is whole. */
  private boundary = NEVER;
  private mask = 1;
  /** The bits shifted in, with X and Z as 1, and which of them were X or Z. */
  private shift = 0;
  private shiftUnknown = 0;
  /** Not 0 once a lane that was read, mode bits apart, has been X or Z. */
  private floating = 0;
  private floatingBeforeMode = 0;
  private io0 = 1;

  constructor(
    private readonly state: FlashState,
    private readonly semantics: Semantics,
  ) {
    this.buffer = new DataBuffer(state);
    this.output = new Output(state, this.buffer, semantics.pointer);
  }

  /** IO0 has been high at every rising edge of the frame. */
  get io0High(): boolean {
    return this.io0 === 1;
  }

  /** The last eight bits that were shifted in. */
  get lastByte(): FourStateByte {
    return fourState(this.shift & 0xff, this.shiftUnknown & 0xff);
  }

  get onFourLanes(): boolean {
    return this.width === 4;
  }

  /** The next rising edge would end a byte. */
  get completesByte(): boolean {
    return this.clocks + 1 === this.boundary && this.phase !== 'dummy' && this.rate === 0;
  }

  /** The address and the mode bits are not all in. */
  get inHeader(): boolean {
    return this.phase === 'opcode' || this.phase === 'address' || this.phase === 'mode';
  }

  /** How many rising edges the present field still needs. */
  get clocksLeft(): number {
    return this.boundary - this.clocks;
  }

  /** Read data flows, and nothing that the host sends from now on is kept. */
  get onlyCounts(): boolean {
    return this.phase === 'data-out' && this.io0 === 0 && this.clocks >= FIRST_CLOCKS;
  }

  begin(timePs: number, openStart: boolean, inReset: boolean): Frame {
    const { bus, continuous, faults } = this.state;
    const opcodeClocks = 8 / BUS_LANES[bus];
    // Every field is set here, so that all frames share one shape.
    const frame: OpenFrame = {
      index: ++this.frames,
      startPs: timePs,
      endPs: undefined,
      opcode: undefined,
      name: undefined,
      address: undefined,
      bus,
      command: undefined,
      continuousRead: continuous !== undefined,
      addressBytes: 0,
      mode: undefined,
      clocks: 0,
      heldClocks: 0,
      addressClock: opcodeClocks,
      modeClock: opcodeClocks,
      dummyClock: opcodeClocks,
      dataClock: opcodeClocks,
      byteCount: 0,
      data: NO_DATA,
      unknown: undefined,
      executed: false,
      ignored: undefined,
      io0Byte: undefined,
      allOnes: false,
      openStart,
      afterIgnored: undefined,
    };
    this.frame = frame;
    this.clocks = this.heldClocks = this.floating = this.floatingBeforeMode = this.leadingOnes = this.turned = 0;
    this.io0 = 1;
    this.dropped = this.settled = false;
    this.whyIgnored = undefined;
    const unseen = this.monitor.begin(frame);
    if (faults.absent) faults.absent.timePs ??= timePs;
    const whyIgnored = faults.absent ? ABSENT : (unseen ?? (inReset ? IN_RESET : this.semantics.select(frame)));
    if (whyIgnored) this.drop(whyIgnored);
    if (continuous) this.plan(frame, continuous, 0);
    else this.expect('opcode', opcodeClocks, 8 / opcodeClocks, true);
    return frame;
  }

  /** A rising edge that the flash takes. X and Z read as 1. */
  rise(pins: Pins, timePs: number): void {
    this.shiftClock(pins);
    if (this.clocks !== this.boundary || !this.frame) return;
    if (this.rate === 0 || !this.inHeader) this.cross(this.frame, timePs);
    else if (this.phase === 'mode') this.riseInDtrMode(this.frame, pins, timePs);
  }

  /** A rising edge that does not end a field. */
  shiftClock(pins: Pins): void {
    const edge = this.clocks++ + this.heldClocks;
    if (edge < FIRST_CLOCKS) this.firstPins[edge] = pins;
    this.leadingOnes += this.io0 &= onesOf(pins);
    this.shiftIn(pins);
  }

  /** The host has clocked so many beats of read data in all, at single rate. */
  countTo(beats: number): void {
    const { firstClock, pace } = this.output;
    this.clocks = firstClock + beats;
    this.boundary = firstClock + (((beats >> pace) + 1) << pace);
  }

  /** In DTR, the falling edge that reads the second half of a clock of the address or the mode bits. */
  fall(frame: OpenFrame, pins: Pins, atRise: Pins, timePs: number): void {
    const levels = onesOf(pins);
    // The eighth clock is left out, since a host that has sent an opcode on IO0 then goes on to its address.
    if (this.clocks < 8) this.turned |= pins ^ atRise;
    this.leadingOnes -= this.io0 & ~levels;
    this.io0 &= levels;
    this.shiftIn(pins);
    if (this.clocks === this.boundary) this.cross(frame, timePs);
  }

  heldRise(pins: Pins): void {
    const edge = this.clocks + this.heldClocks++;
    this.io0 &= onesOf(pins);
    if (edge < FIRST_CLOCKS) this.firstPins[edge] = pins;
  }

  /** From here on the flash neither reads nor drives. Only the first reason is kept. */
  drop(whyIgnored: IgnoredCommand): void {
    if (!this.dropped && this.frame) this.frame.ignored = (this.whyIgnored = whyIgnored).reason;
    this.dropped = this.settled = true;
    this.listening = 0;
    this.output.drives = false;
  }

  end(timePs: number, how: Deselect, wpLow: boolean): void {
    const { state, frame, output } = this;
    if (!frame) return;
    if (how !== 'open') frame.endPs = timePs;
    frame.clocks = this.clocks + this.heldClocks;
    frame.heldClocks = this.heldClocks;
    frame.allOnes = this.io0High && this.clocks > 0;
    this.buffer.close(frame);
    if (frame.bus !== 'spi' && frame.allOnes) this.recogniseRescue(frame);

    this.conclude(frame, this.whyIgnored ?? this.act(frame, timePs, how, wpLow));
    this.semantics.end(frame);
    this.monitor.amend(frame, state.events);
    this.monitor.end(frame);

    output.close();
    this.frame = undefined;
    this.rate = 0;
    this.expect('idle', NEVER, 1, false);
    this.settled = false;
    for (let event; (event = state.events.shift());) state.listener.event?.(event);
    state.listener.frame?.(frame);
  }

  /** The open frame and its events as they would be if the run ended here. Asking changes nothing. */
  peek(): { frame: Frame; events: FrameEvent[] } | undefined {
    const { state, frame: open, heldClocks } = this;
    if (!open) return undefined;
    const frame = { ...open, clocks: this.clocks + heldClocks, heldClocks, byteCount: this.buffer.count };
    const stated = state.events.length;
    this.conclude(frame, this.whyIgnored ?? this.act(frame, 0, 'open', false));
    const events = state.events.map((event) => ({ ...event, frame }));
    state.events.length = stated;
    this.monitor.amend(frame, events);
    return { frame, events };
  }

  /** In DTR, the rising edge of a clock that ends a field of mode bits. Its falling edge may have nothing that counts. */
  private riseInDtrMode(frame: OpenFrame, pins: Pins, timePs: number): void {
    const rule = frame.command?.modeRule;
    if (rule === 'xip-bit') return this.cross(frame, timePs);
    // On four lanes the falling edge has M3-0 alone, and where they do not count the host may let go before it.
    if (rule === 'M5-4' && this.width === 4) this.listening = 0;
    if (this.clocks !== frame.dataClock) return;
    // With no dummy clock, the falling edge launches the first data.
    this.shiftIn(pins);
    this.cross(frame, timePs);
  }

  /** The rescue sequence leaves IO1 and IO2 open, so its first clocks may spell any opcode, or none. */
  private recogniseRescue(frame: OpenFrame): void {
    const rescue = this.state.table[0xff];
    if (rescue?.action !== 'rescue' || frame.continuousRead) return;
    const { xip, bus } = rescue.rescueClocks ?? RESCUE_CLOCKS;
    if (!xip.includes(this.clocks) && !bus.includes(this.clocks)) return;
    if (this.firstPins.subarray(0, this.clocks).some((pins) => isLow(pins, HOLD_N))) return;
    if (!['floating', 'unknown-opcode', undefined].includes(this.whyIgnored?.reason)) return;
    this.plan(frame, rescue, frame.addressClock);
    this.whyIgnored = bus.includes(this.clocks) ? undefined : { reason: 'all-ones' };
    this.floating = 0;
  }

  private shiftIn(pins: Pins): void {
    const unknown = unknownOf(pins);
    this.shift = (this.shift << this.width) | ((pins | unknown) & this.mask);
    this.shiftUnknown = (this.shiftUnknown << this.width) | (unknown & this.mask);
    this.floating |= unknown & this.listening;
  }

  private conclude(frame: OpenFrame, whyIgnored: IgnoredCommand | undefined): void {
    frame.executed = !whyIgnored;
    frame.ignored = whyIgnored?.reason;
    if (whyIgnored) this.state.note(frame, { kind: 'ignored', ...whyIgnored });
    else this.remark(frame);
  }

  private act(frame: OpenFrame, timePs: number, how: Deselect, wpLow: boolean): IgnoredCommand | undefined {
    const { command } = frame;
    if (!command) return { reason: 'no-opcode' };
    if (command.traits.onlyReads || (command.traits.wakes && how === 'open')) {
      const starved = how === 'rise-in-hold' && this.heldClocks >= 8 && this.clocks <= frame.dataClock;
      return starved ? { reason: 'ended-in-hold' } : undefined;
    }
    if (how === 'open') return this.semantics.ignoredSoFar(frame, command) ?? { reason: 'open-end' };
    if (how === 'rise-in-hold') return { reason: 'ended-in-hold' };
    // A RAM stores an X like any other value, so only its address counts.
    if (command.traits.kind === 'write') this.floating = this.floatingBeforeMode;
    return this.floating !== 0 ? { reason: 'floating' } : this.semantics.execute(frame, command, timePs, wpLow);
  }

  /** Reports anything unusual about an executed frame. */
  private remark(frame: OpenFrame): void {
    if (this.floating === 0) this.semantics.remark(frame);
    if (this.output.drives || frame.command?.traits.kind === 'write') this.output.pointer.close(frame);
  }

  private expect(phase: Phase, boundary: number, width: number, listens: boolean): void {
    this.phase = phase;
    this.boundary = boundary;
    this.width = width;
    this.mask = (1 << width) - 1;
    this.listening = listens && !this.dropped ? this.mask : 0;
  }

  /** Called when a field is complete. */
  private cross(frame: OpenFrame, timePs: number): void {
    const { command } = frame;
    if (!command) return this.takeOpcode(frame, timePs);
    switch (this.phase) {
      case 'data-out':
        this.boundary += (8 >> this.rate) / this.width;
        if (!this.monitor.answers) this.output.finishByte(frame, timePs);
        return;
      case 'data-in':
        return this.takeData(frame, command);
      case 'address':
        if (this.clocks < frame.modeClock) break;
        frame.address = this.state.takeAddress(
          frame,
          command,
          frame.addressBytes === 4 ? this.shift >>> 0 : this.shift & ((1 << (8 * frame.addressBytes)) - 1),
        );
        this.floatingBeforeMode = this.floating;
        this.openOutput(frame, command);
        break;
      case 'mode':
        if (this.clocks === frame.dummyClock) this.takeMode(frame, command, timePs);
        break;
    }
    this.enter(frame, command);
  }

  private takeOpcode(frame: OpenFrame, timePs: number): void {
    const { state } = this;
    const opcode = this.shift & 0xff;
    if (this.floating !== 0) this.drop({ reason: 'floating' });
    else if (this.whyIgnored?.reason !== 'open-start') {
      frame.opcode = opcode;
      frame.command = state.table[opcode];
      const whyIgnored = this.dropped
        ? undefined
        : this.semantics.admit(frame, (command) => this.monitor.answers?.settle(command, timePs));
      if (whyIgnored) this.drop(whyIgnored);
    }
    if (frame.command) this.plan(frame, frame.command, this.clocks);
    else this.expect('extra', NEVER, this.width, false);
  }

  private plan(frame: OpenFrame, command: Command, addressClock: number): void {
    const byteClocks = byteClocksOf(command, command.addressLanes);
    this.rate = command.dtr ? 1 : 0;
    frame.command = command;
    frame.opcode = command.opcode;
    frame.name = command.name;
    frame.addressBytes = addressBytesOf(command, this.state);
    frame.addressClock = addressClock;
    frame.modeClock = addressClock + frame.addressBytes * byteClocks;
    frame.dummyClock = frame.modeClock + modeClocksOf(command, this.state);
    frame.dataClock = frame.dummyClock + dummyClocksOf(command, this.state);
    this.settled ||= command.direction !== 'out';
    if (frame.addressBytes === 0) this.openOutput(frame, command);
    this.enter(frame, command);
  }

  /** Sets up the field that the next clock belongs to. */
  private enter(frame: OpenFrame, command: Command): void {
    const { addressLanes, dataLanes, direction, action } = command;
    const { clocks, rate } = this;
    const addressFrom = frame.addressClock + (command.dummyAddressBytes * 8) / addressLanes;
    if (clocks < addressFrom) this.expect('address', addressFrom, addressLanes, false);
    else if (clocks < frame.modeClock) this.expect('address', frame.modeClock, addressLanes, true);
    else if (clocks < frame.dummyClock && !command.modeBits) {
      // Of the clock that holds the XIP bit, only IO0 counts.
      this.expect('mode', frame.dummyClock, addressLanes, true);
      this.listening &= 1;
    } else if (clocks < frame.dummyClock) {
      // SFDP gives every read two mode clocks. On two lanes M3-0 come after those, and the host may have let go.
      const early = clocks === frame.modeClock;
      this.expect(
        'mode',
        early ? clocks + (Math.max(2, 4 / addressLanes) >> rate) : frame.dummyClock,
        addressLanes,
        early,
      );
    } else if (clocks < frame.dataClock) this.expect('dummy', frame.dataClock, dataLanes, false);
    else if (direction === 'none') this.expect('extra', NEVER, dataLanes, false);
    else if (direction === 'out') this.expect('data-out', clocks + (8 >> rate) / dataLanes, dataLanes, false);
    else {
      this.expect('data-in', clocks + 8 / dataLanes, dataLanes, true);
      // Of the wrap byte only W6-4 count: the first clock, without IO3.
      if (action === 'set-wrap' && dataLanes === 4) [this.listening, this.boundary] = [this.listening & 7, clocks + 1];
    }
  }

  private takeMode(frame: OpenFrame, command: Command, timePs: number): void {
    const { state } = this;
    frame.mode = this.shift & (command.modeBits ? 0xff : 1);
    this.floating = this.floatingBeforeMode;
    const continuous = keepsContinuous(command, frame.mode) ? command : undefined;
    if (this.dropped || continuous === state.continuous) return;
    state.setContinuous(continuous, frame);
    state.refresh(timePs);
  }

  private takeData(frame: OpenFrame, command: Command): void {
    const byteClocks = 8 / this.width;
    const into = (this.clocks - frame.dataClock) % byteClocks;
    this.boundary += byteClocks - into;
    if (into !== 0) {
      this.listening = 0;
      return;
    }
    if (!this.dropped && this.floatingBeforeMode === 0) this.semantics.take(command, this.buffer.count, this.lastByte);
    this.buffer.push(frame, this.lastByte);
  }

  private openOutput(frame: OpenFrame, command: Command): void {
    const { output } = this;
    if (command.traits.kind === 'write') output.pointer.open(frame, command);
    if (command.direction !== 'out') return;
    this.settled = true;
    const whyIgnored = output.pointer.open(frame, command);
    output.open(command, frame.dataClock);
    this.monitor.answers?.open(frame, command);
    if (this.dropped) return;
    // A bad address spoils the data alone: the mode bits after it still count.
    if (this.floating !== 0) output.pointer.kind = 'undefined';
    else if (whyIgnored) frame.ignored = (this.whyIgnored = whyIgnored).reason;
    output.drives = true;
  }
}
