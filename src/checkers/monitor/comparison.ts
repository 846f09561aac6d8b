/** The data of each read in a recording: gathers it, compares it with the model's, and learns what the model lacked. */
import { fourStateMask, fourState, unknownOfByte, valueOfByte, type FourStateByte } from '../../model/four-state.js';
import type { FrameEvent } from '../../model/events.js';
import type { Flash } from '../../model/flash.js';
import type { Frame, OpenFrame } from '../../model/frame.js';
import type { Command } from '../../model/parts/command.js';
import { commandFor } from '../../model/parts/part.js';
import { overlap } from '../../model/parts/protection.js';
import { hasLanes, seenUnknownOf, seenValueOf, type Pins, type Visibility } from '../../model/pins.js';
import type { Decoder } from '../../model/serial/decoder.js';
import type { Answers } from '../../model/serial/monitor.js';
import { NEVER, type Output } from '../../model/serial/output.js';
import { LOCKED } from '../../model/state/block-locks.js';
import type { FlashState } from '../../model/state/flash-state.js';
import type { ReadPointer } from '../../model/state/read-pointer.js';
import type { Arrival } from './arrival.js';
import { LatencyEvidence, type Latency } from './latency.js';
import type { StatusEstimate } from './status-estimate.js';

/** Bytes kept around a mismatch, and how many more expected ones go with them. */
const WINDOW = 64;
const BEYOND = 8;

export class Comparison implements Answers {
  /** Bytes that the flash sent. */
  sent = 0;
  /** Bytes of which the model knew, and compared, at least one bit. */
  compared = 0;
  readonly timing = new LatencyEvidence();
  /**
   * The commands from which the model has learnt bytes. A second read by one of them cannot reveal a shift, since it
   * would have the same one.
   */
  private readonly learntFrom = new Set<Command | undefined>();
  private readonly state: FlashState;
  private readonly decoder: Decoder;
  private readonly output: Output;
  private readonly pointer: ReadPointer;
  private readonly expected = new Uint16Array(WINDOW);
  private readonly seen = new Uint16Array(WINDOW);
  private windowOffset = 0;
  private first = 0;
  private count = 0;
  /** How many bytes had no X or Z, and the bits that were X in any. */
  private whole = 0;
  private xBits = 0;
  /** How many bytes had X before the first whole one. */
  private leadingX = 0;
  /** The model and the recorded flash should agree on this read. */
  private comparable = false;
  /** The next beat to collect, and the bits collected so far. */
  private beat = 0;
  private value = 0;
  private unknown = 0;
  /** The bits of a byte whose lanes the recording has. */
  private visible = 0;
  /** The bits of a byte to which the datasheet gives a value. */
  private defined = 0xff;
  /** How many bytes of this read have been judged. */
  private judged = 0;
  private comparedBefore = 0;
  /** When the first wrong byte ended, and the bits that were wrong in any. */
  private firstPs = 0;
  private wrongBits = 0;
  /** The bits that were 1 in any byte of this read, and in all. */
  private anyOnes = 0;
  private allOnes = 0xff;
  /** While the flash does not answer: the level of its lanes. */
  private silence: 0 | 1 | undefined;
  private hasAnswered = false;
  /** The bytes of this read so far look like an undriven bus. */
  private unanswered = false;

  constructor(
    private readonly flash: Flash,
    private readonly visibility: Visibility,
    private readonly status: StatusEstimate,
    private readonly arrival: Arrival,
    private readonly latency: Latency,
  ) {
    this.state = flash.state;
    this.decoder = flash.decoder;
    this.output = flash.decoder.output;
    this.pointer = this.output.pointer;
  }

  settle(command: Command, timePs: number): void {
    if (command.direction !== 'out' || !command.allowedWhileBusy) this.status.expectEnd(timePs);
  }

  open(frame: Frame, command: Command): void {
    const { lanes, lowLane, mask } = this.output;
    const doubtful = !command.allowedWhileBusy && this.state.operations.inDoubt(frame.startPs) !== undefined;
    this.comparable = !doubtful && !frame.afterIgnored && hasLanes(this.visibility, command.addressLanes);
    this.visible = ((this.visibility.lanes & lanes) >> lowLane) * (0xff / mask);
    this.defined = command.action === 'read-lock' && !commandFor(this.state.part, 'write-lock') ? LOCKED : 0xff;
    this.windowOffset = this.count = this.whole = this.xBits = this.leadingX = this.beat = this.arrival.lag = 0;
    this.comparedBefore = this.compared;
    this.wrongBits = this.anyOnes = 0;
    this.allOnes = 0xff;
    this.unanswered = false;
    this.latency.open();
  }

  wait(frame: Frame, pins: Pins, timePs: number): void {
    if (!this.latency.done) this.latency.fall(frame, pins, timePs);
  }

  collect(frame: OpenFrame, pins: Pins, timePs: number, beat: number): void {
    const { output, arrival } = this;
    if (beat !== NEVER && (beat & this.decoder.rate) === 0) this.wait(frame, pins, timePs);
    if (this.decoder.rate !== 0 && !arrival.edge(beat, pins, timePs)) this.comparable = false;
    const until = beat === NEVER ? output.beatAfter(this.decoder.clocks) : beat - arrival.lag;
    while (this.beat < until) this.take(frame, beat === NEVER ? this.lastBits(frame, pins) : pins, timePs);
  }

  /** What was wrong with the data of a read that ran as the host meant it. */
  eventsOf(frame: Frame): FrameEvent[] {
    if (!this.output.drives) return [];
    if (this.unanswered) return [{ frame, kind: 'no-answer', level: this.anyOnes ? 1 : 0 }];
    const start = this.judges(frame) && this.latency.startOf(frame);
    return [
      ...(start ? [{ frame, kind: 'answer-start', verified: this.verifies(frame), ...start } as const] : []),
      ...this.dataEvents(frame),
    ];
  }

  /** The model has dealt with the frame. */
  end(frame: Frame): void {
    if (frame.command?.direction !== 'out' || frame.byteCount === 0 || !this.judges(frame)) return;
    this.silence = this.unanswered ? (this.anyOnes ? 1 : 0) : undefined;
    this.hasAnswered ||= !this.unanswered;
    this.timing.add(frame.command, this.latency.timingOf(frame), this.verifies(frame));
  }

  /** The last read got no answer. */
  get silent(): boolean {
    return this.silence !== undefined;
  }

  /** The read matched known data that would not have matched if shifted. */
  private verifies({ command }: Frame): boolean {
    const varied = this.compared - this.comparedBefore > 1 && this.anyOnes !== this.allOnes;
    return varied && !this.learntFrom.has(command);
  }

  private dataEvents(frame: Frame): FrameEvent[] {
    if (this.count === 0) {
      // A RAM's bytes are correctly X until they are written. Any other X from a RAM is a mismatch.
      const unwritten = this.state.part.kind === 'ram' && this.pointer.kind === 'array';
      const blank = frame.byteCount > 0 && this.whole === 0 && !(unwritten && this.xBits !== 0);
      if (blank) return [{ frame, kind: 'undefined-data', undriven: this.xBits === 0 }];
      return this.leadingX > 0 && this.pointer.kind === 'array' && !unwritten
        ? [{ frame, kind: 'late-data', bytes: this.leadingX }]
        : [];
    }
    const { pointer, windowOffset, first: offset, count } = this;
    const length = Math.min(this.judged - windowOffset, WINDOW);
    const expected = [...this.expected.subarray(0, length)];
    const stored = pointer.kind === 'array' || pointer.kind === 'store';
    if (stored) for (let more = 0; more < BEYOND; more++) expected.push(pointer.byteAt(windowOffset + length + more));
    const space = frame.command?.traits.space;
    const addressed = pointer.kind === 'array' || space === 'sfdp' || space === 'security';
    const address = addressed ? pointer.addressAt(offset) : undefined;
    const seen = [...this.seen.subarray(0, length)];
    const { firstPs: timePs, wrongBits, anyOnes, allOnes } = this;
    const write = this.status.writes.unconfirmed;
    const covers =
      write?.space === 'array' &&
      pointer.kind === 'array' &&
      overlap(write, { fromAddress: address ?? 0, toAddress: (address ?? 0) + 1 });
    const details = { timePs, wrongBits, anyOnes, allOnes, unconfirmed: covers ? write : undefined };
    return [{ frame, kind: 'mismatch', offset, address, count, windowOffset, expected, seen, ...details }];
  }

  /** Whether this read is compared. A frame that is all ones through the mode bits is a mode-bit reset, and is not. */
  private judges({ continuousRead, bus, modeClock, dummyClock }: Frame): boolean {
    const modeBitReset =
      this.decoder.leadingOnes >= dummyClock && dummyClock > modeClock && (continuousRead || bus === 'spi');
    return this.comparable && this.output.drives && !modeBitReset;
  }

  /**
   * A lane that has gone X since its rising edge had contention, but had already been read, so its earlier level is
   * used.
   */
  private lastBits(frame: Frame, pins: Pins): Pins {
    const { atRise } = this.flash.port;
    // An analyser cannot tell a late change of the flash from a host that takes the lanes back as CS# rises.
    if (this.visibility.resolutionPs > 0 && seenValueOf(pins ^ atRise) & this.output.lanes)
      this.defined &= this.output.rate === 0 ? ~this.output.mask : 0;
    const lanes = seenValueOf(pins) & seenUnknownOf(pins) & ~seenUnknownOf(atRise) & this.output.lanes;
    if (lanes === 0 || !this.judges(frame)) return pins;
    this.state.note(frame, { kind: 'collision', lanes });
    return atRise;
  }

  private take(frame: OpenFrame, pins: Pins, timePs: number): void {
    const { output, visible } = this;
    const { width, mask, lowLane } = output;
    this.value = ((this.value << width) | ((seenValueOf(pins) >> lowLane) & mask)) & 0xff;
    this.unknown = ((this.unknown << width) | ((seenUnknownOf(pins) >> lowLane) & mask)) & 0xff;
    const index = this.beat++ >> output.pace;
    if (this.beat >> output.pace === index) return;
    if (visible === 0) return void (this.pointer.showsWip && this.status.trustWait(timePs));
    if ((this.unknown & visible) === 0) this.whole++;
    else if (this.whole === 0 && (this.value & this.unknown & visible) !== 0) this.leadingX++;
    this.xBits |= this.value & this.unknown & visible;
    const unknown = (this.unknown | ~visible) & 0xff;
    const seen = fourState(this.value | unknown, unknown);
    this.decoder.buffer.push(frame, seen);
    this.anyOnes |= seen & 0xff;
    this.allOnes &= seen;
    if (this.judges(frame)) {
      this.unanswered = (index === 0 || this.unanswered) && this.isNoAnswer(frame, index);
      this.compare(frame, index, seen, timePs);
    }
    if (!output.drives || this.unanswered) return;
    this.sent++;
    output.handOver(frame, index, seen, timePs);
    // The host has read WIP=0 in a bit that was not compared. Its operation must end all the same.
    const { running, unconfirmed } = this.state.operations;
    if (running && !unconfirmed) this.status.trustWait(timePs);
  }

  /**
   * The bytes so far are all FFh or all 00h. No JEDEC ID looks like that, and no status is FFh unless the host wrote
   * it. Other reads can, so they count only while the flash is known not to answer.
   */
  private isNoAnswer({ command }: Frame, index: number): boolean {
    const { anyOnes, pointer } = this;
    if (anyOnes !== this.allOnes || (anyOnes !== 0 && anyOnes !== 0xff) || this.whole <= index) return false;
    if (index > 0 || this.silence === (anyOnes & 1)) return true;
    if (this.output.width > 1 || pointer.byteAt(0) === anyOnes) return false;
    if (pointer.showsWip) return anyOnes === 0xff && pointer.kind === 'registers';
    return (
      command?.action === 'read-jedec-id' ||
      (!this.hasAnswered && command?.traits.space === 'id' && command.traits.probe)
    );
  }

  private compare(frame: Frame, index: number, seen: FourStateByte, timePs: number): void {
    const { pointer } = this;
    // An ID that begins like an undriven bus may still be a late answer.
    const visible = this.unanswered && frame.command?.traits.space !== 'id' ? 0 : this.visible & this.defined;
    const { byte, launchPs } = this.output;
    const model = index === this.output.index ? byte : pointer.byteAt(index);
    this.judged = index + 1;
    const place = pointer.placeAt(index);
    const shown = visible & ~unknownOfByte(seen);
    let open = unknownOfByte(model);
    if (visible === 0) open = 0xff;
    else if (place) open = this.status.read(frame, place, pointer.kind === 'flags', seen, shown, launchPs);
    const differs = ((model ^ seen) | unknownOfByte(seen)) & visible & ~open;
    if ((visible & ~open) !== 0 && !this.unanswered) this.compared++;
    this.wrongBits |= differs;
    if (this.count === 0) {
      if (index - this.windowOffset >= WINDOW / 2) this.windowOffset = index;
      this.first = index;
      this.firstPs = timePs;
    }
    if (index - this.windowOffset < WINDOW) {
      this.expected[index - this.windowOffset] = fourState(valueOfByte(model), open);
      this.seen[index - this.windowOffset] = seen;
    }
    if (differs !== 0) this.count++;
    else if (!place && this.count === 0 && (open & shown) !== 0) this.learn(frame, index, seen, open & shown);
  }

  private learn({ command }: Frame, index: number, seen: FourStateByte, bits: number): void {
    const { pointer, state } = this;
    const address = pointer.addressAt(index);
    if (
      this.latency.misaligned ||
      this.unanswered ||
      pointer.kind === 'undefined' ||
      !pointer.within(index) ||
      (pointer.kind === 'array' && state.isSuspended(address))
    )
      return;
    this.learntFrom.add(command);
    pointer.memory.set(address, (pointer.memory.byte(address) & ~fourStateMask(bits)) | (seen & bits));
  }
}
