/** The data phase of a read: puts bytes on the lanes. */
import { unknownOfByte, type FourStateByte } from '../four-state.js';
import type { OpenFrame } from '../frame.js';
import type { Command } from '../parts/command.js';
import { driveOf, type Drive } from '../pins.js';
import type { FlashState } from '../state/flash-state.js';
import type { ReadPointer } from '../state/read-pointer.js';
import type { DataBuffer } from './data-buffer.js';

/** A clock count that no frame reaches. Unlike Infinity it is a small integer, which keeps the per-edge path fast. */
export const NEVER = 2 ** 30 - 1;

export class Output {
  /** The falling edge after this many clocks launches the first bits. */
  firstClock = NEVER;
  /** False where the frame is ignored, and the flash stays off the bus. */
  drives = false;
  /** The bits in a beat, which is what one edge launches, and a mask of so many. */
  width = 1;
  mask = 1;
  /** Log2 of the beats in a byte, and of those in a clock. */
  pace = 3;
  rate = 0;
  /** The lanes in use, and the lowest of them. */
  lanes = 0;
  lowLane = 0;
  /** The byte that is being sent, and when its first bits were launched. */
  index = -1;
  byte: FourStateByte = 0;
  launchPs = 0;

  constructor(
    private readonly state: FlashState,
    private readonly buffer: DataBuffer,
    readonly pointer: ReadPointer,
  ) {}

  /** The array goes out, and reading it has no effect on the flash. */
  get isPlain(): boolean {
    const { operations, faults } = this.state;
    const active = operations.suspended ?? operations.outran;
    return this.drives && this.pointer.kind === 'array' && !active && !faults.distorts;
  }

  open({ dataLanes, action, dtr }: Command, firstClock: number): void {
    this.firstClock = firstClock;
    this.width = dataLanes;
    this.mask = (1 << dataLanes) - 1;
    this.pace = 3 - (dataLanes >> 1);
    this.rate = dtr ? 1 : 0;
    this.lowLane = dataLanes === 1 ? 1 : 0;
    this.lanes = action === 'read-flags' ? 1 : this.mask << this.lowLane;
    this.index = -1;
  }

  close(): void {
    this.firstClock = NEVER;
    this.drives = false;
  }

  /** The beat that the falling edge after this many clocks launches, from 0. */
  beatAfter(clocks: number): number {
    return (clocks - this.firstClock) << this.rate;
  }

  /** Each byte is read once, as its first bits go out. */
  launch(beat: number, timePs: number): Drive {
    const index = beat >> this.pace;
    if (index !== this.index) {
      this.index = index;
      this.byte = this.pointer.byteAt(index);
      this.launchPs = timePs;
    }
    return this.drives ? this.slice(this.byte, beat) : 0;
  }

  /** The beats from that of the falling edge after `fromClock` clocks. */
  peek(fromClock: number, symbols: Uint16Array, count: number): void {
    let { index, byte } = this;
    for (let at = 0, beat = this.beatAfter(fromClock); at < count; at++, beat++) {
      const wanted = beat >> this.pace;
      if (wanted >= 0 && wanted !== index) byte = this.pointer.byteAt((index = wanted));
      symbols[at] = wanted >= 0 && this.drives ? this.slice(byte, beat) : 0;
    }
  }

  /** The host has clocked the last bits of a byte. */
  finishByte(frame: OpenFrame, timePs: number): void {
    if (!this.drives) return;
    this.buffer.push(frame, this.byte);
    this.handOver(frame, this.index, this.byte, timePs);
  }

  /** The host has received this byte of the read. A WIP bit that was sent just after 7Ah does not count as a poll. */
  handOver(frame: OpenFrame, index: number, byte: FourStateByte, timePs: number): void {
    const { state, pointer } = this;
    const { resumedBy: cause } = state;
    const elapsedPs = cause && pointer.showsWip ? state.earlyAfterResume(this.launchPs) : undefined;
    if (!cause || elapsedPs === undefined) pointer.clockedOut(index, byte, timePs);
    else if (index === 0) state.note(frame, { kind: 'early-poll', elapsedPs, limitPs: state.limits.tWIP ?? 0, cause });
  }

  private slice(byte: FourStateByte, beat: number): Drive {
    const shift = (~beat & ((1 << this.pace) - 1)) * this.width;
    const value = (byte >> shift) & this.mask;
    const unknown = (unknownOfByte(byte) >> shift) & this.mask;
    return driveOf(this.lanes, value << this.lowLane, unknown << this.lowLane);
  }
}
