/** The data phase of a read: puts bytes on the lanes and, in a trace, collects what was really there. */
import type { Chip } from '../state/flash-state.js';
import type { Command } from '../parts/command.js';
import type { Cell } from '../facts.js';
import type { OpenFrame } from '../frame.js';
import { Observer } from '../../follower/comparison.js';
import type { Payload } from './data-buffer.js';
import { SEEN_SHIFT, SEEN_UNKNOWN_SHIFT, type Pins } from '../pins.js';
import { Source } from '../actions/reads.js';

/** A clock count that no frame reaches. Unlike Infinity it is a small integer, which keeps the per-edge path fast. */
export const NEVER = 2 ** 30 - 1;

/** What one falling edge drives: `lanes | value << 4 | unknown << 8`. */
export type DriveSymbol = number;

export class Output {
  readonly source: Source;
  /** Traces only. */
  readonly observer: Observer | undefined;
  /** The falling edge after this many clocks launches the first bits. */
  firstClock = NEVER;
  /** False where the frame is ignored: the flash stays off the bus, though a trace may still show data. */
  drives = false;
  /** Traces only: whether to compare and learn. */
  judges = false;

  private width = 1;
  private mask = 1;
  /** Log2 of the clocks in a byte. */
  private pace = 3;
  private lanes = 0;
  private lowLane = 0;
  /** The byte on its way out. */
  private index = -1;
  private cell: Cell = 0;
  private launchPs = 0;
  /** Traces only: the clock whose bits are on the lanes and not yet collected, and the bits collected so far. */
  private launched = NEVER;
  private seen = 0;
  private seenUnknown = 0;
  private visible = 0;

  constructor(
    private readonly chip: Chip,
    private readonly payload: Payload,
  ) {
    this.source = new Source(chip);
    this.observer = chip.config.live ? undefined : new Observer(chip, this.source);
  }

  open({ dataLanes, action }: Command, firstClock: number): void {
    this.firstClock = firstClock;
    this.width = dataLanes;
    this.mask = (1 << dataLanes) - 1;
    this.pace = 3 - (dataLanes >> 1);
    this.lowLane = dataLanes === 1 ? 1 : 0;
    this.lanes = action === 'read-flags' ? 1 : this.mask << this.lowLane;
    this.index = -1;
    if (!this.observer) return;
    const present = (this.chip.config.lanes & this.lanes) >> this.lowLane;
    this.visible = present * (0xff / this.mask);
    this.observer.open();
  }

  close(): void {
    this.firstClock = this.launched = NEVER;
    this.drives = this.judges = false;
  }

  /** A falling edge after `clocks` clocks. Each byte is read once, as its first bits go out. */
  launch(clocks: number, timePs: number): DriveSymbol {
    const index = (clocks - this.firstClock) >> this.pace;
    if (index !== this.index) {
      this.index = index;
      this.cell = this.source.cellAt(index);
      this.launchPs = timePs;
    }
    this.launched = clocks;
    return this.drives ? this.slice(this.cell, clocks) : 0;
  }

  /** What the falling edges from the one after `fromClock` clocks will drive. */
  peek(fromClock: number, symbols: Uint16Array, count: number): void {
    let { index, cell } = this;
    for (let at = 0; at < count; at++) {
      const clocks = fromClock + at;
      const wanted = (clocks - this.firstClock) >> this.pace;
      if (wanted >= 0 && wanted !== index) cell = this.source.cellAt((index = wanted));
      symbols[at] = wanted >= 0 && this.drives ? this.slice(cell, clocks) : 0;
    }
  }

  /** Live: the host has clocked the last bits of a byte. */
  finishByte(frame: OpenFrame, timePs: number): void {
    if (!this.drives) return;
    this.payload.push(frame, this.cell | (this.cell >> 8));
    this.handOver(frame, this.cell, timePs);
  }

  /** Traces: takes the launched bits from `pins`, once they have been clocked and just before they are replaced. */
  collect(frame: OpenFrame, clocks: number, pins: Pins, timePs: number): void {
    const { launched, width, mask, lowLane, visible } = this;
    if (clocks <= launched) return;
    this.launched = NEVER;
    this.seen = ((this.seen << width) | ((pins >> (SEEN_SHIFT + lowLane)) & mask)) & 0xff;
    this.seenUnknown = ((this.seenUnknown << width) | ((pins >> (SEEN_UNKNOWN_SHIFT + lowLane)) & mask)) & 0xff;
    if (((launched + 1 - this.firstClock) & ((1 << this.pace) - 1)) !== 0) return;
    if (visible === 0) return this.observer?.unseen(timePs);
    const unknown = (this.seenUnknown | ~visible) & 0xff;
    const seen = this.seen | unknown | (unknown << 8);
    this.payload.push(frame, this.source.kind === 'flags' ? seen & visible : seen);
    if (this.judges) this.observer?.observe(frame, this.index, this.cell, seen, visible, this.launchPs);
    if (this.drives) this.handOver(frame, seen, timePs);
  }

  /** Traces: as CS# rises. A lane that has gone X since its clock was driven by the host too, but had been read by then. */
  collectLast(frame: OpenFrame, clocks: number, pins: Pins, atRise: Pins, timePs: number): void {
    const lanes = (pins >> SEEN_SHIFT) & (pins >> SEEN_UNKNOWN_SHIFT) & ~(atRise >> SEEN_UNKNOWN_SHIFT) & this.lanes;
    const collided = lanes !== 0 && clocks > this.launched && this.judges;
    if (collided) this.chip.note(frame, { kind: 'collision', lanes });
    this.collect(frame, clocks, collided ? atRise : pins, timePs);
  }

  /** A WIP bit that went out just after 7Ah tells the host nothing. */
  private handOver(frame: OpenFrame, cell: Cell, timePs: number): void {
    const { chip, source, index } = this;
    const { resumedBy: cause } = chip;
    const elapsedPs = cause && source.showsWip ? chip.earlyAfterResume(this.launchPs) : undefined;
    if (!cause || elapsedPs === undefined) source.clockedOut(index, cell, timePs);
    else if (index === 0) chip.note(frame, { kind: 'early-poll', elapsedPs, limitPs: chip.limits.tWIP ?? 0, cause });
  }

  private slice(cell: Cell, clocks: number): DriveSymbol {
    const shift = (~(clocks - this.firstClock) & ((1 << this.pace) - 1)) * this.width;
    const value = (cell >> shift) & this.mask;
    const unknown = (cell >> (shift + 8)) & this.mask;
    return this.lanes | (((value << 4) | (unknown << 8)) << this.lowLane);
  }
}
