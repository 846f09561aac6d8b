/** Writes plans. A plan tells the shim all that it may safely do for one flash before it must ask the model again. */
import type { Shift } from '../../harness/inputs/moved-window.js';
import type { Flash } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import { BUS_LANES, byteClocksOf, type Command } from '../../model/parts/command.js';
import { HOLD_N, RESET_N } from '../../model/pins.js';
import type { NextFrame } from '../../model/serial/lookahead.js';
import {
  HEADER_BYTES,
  HEADER_CLOCKS,
  newReply,
  NO_CLOCK,
  PAGE_BYTES,
  plainDrive,
  PLAN,
  PLAN_FLAG,
  TABLE,
} from './wire.js';

/** How many edges a plan covers of data other than a plain read of the array: 256 bytes, and the edge after them. */
const symbolsFor = (width: number): number => (256 * 8) / width + 1;

/** The pages in one plan: two at first, so that a short read never needs more, then as many as the frame has read. */
const FEWEST_PAGES = 2;
const MOST_PAGES = 64;

/**
 * After this many plans in a row that carry pages, the reads count as scattered, and pages are sent in whole blocks.
 */
const SCATTERED_PLANS = 64;
const BLOCK_PAGES = 32;

/** What the launching edges drive from `firstClock` on. With neither symbols nor pages, the shim asks there. */
interface Answer {
  readonly firstClock: number;
  readonly symbols: number;
  readonly firstPage: number;
  readonly pages: number;
  /** With pages: the array's address at `firstClock`, where it wraps, and the bits that an edge launches. */
  readonly address: number;
  readonly end: number;
  readonly width: number;
}

const askAt = (firstClock: number): Answer => ({
  firstClock,
  symbols: 0,
  firstPage: 0,
  pages: 0,
  address: 0,
  end: 0,
  width: 0,
});

export class Planner {
  private table: NextFrame | undefined;
  private revision = 0;
  private plansWithPages = 0;
  /** The back door was used during this frame, so the byte that is being sent may differ from the array's. */
  private alteredFrame: Frame | undefined;

  constructor(
    private readonly flash: Flash,
    /** The board delay, or what `eye` puts in its place. */
    private readonly shift: Shift,
    private readonly lockstep: boolean,
  ) {}

  /** The back door has been used since the last plan. */
  get outdated(): boolean {
    return this.revision !== this.flash.revision;
  }

  /** A whole reply, for the state after the last step. */
  plan(): Buffer {
    const { flash } = this;
    const { ahead } = flash;
    const { frame } = flash.decoder;
    if (this.outdated && flash.decoder.clocks >= ahead.outputClock) this.alteredFrame = frame;
    const table = ahead.nextFrame();
    const newTable = table !== this.table;
    const answer = this.lockstep ? askAt(NO_CLOCK) : this.answer();
    const bytesAt = HEADER_BYTES + PLAN.bytes + (newTable ? TABLE.bytes : 0);
    const reply = newReply(bytesAt - HEADER_BYTES + 2 * (answer.pages * PAGE_BYTES + answer.symbols));
    const plan = new DataView(reply.buffer, reply.byteOffset + HEADER_BYTES);

    const pure = ahead.repeatableUntilPs > flash.nowPs;
    const remember = pure && frame?.command && this.writePattern(plan, frame, frame.command, answer);
    const flags =
      (this.lockstep ? PLAN_FLAG.lockstep : 0) |
      (flash.port.held ? PLAN_FLAG.held : 0) |
      (this.mayReframe(table) ? PLAN_FLAG.askAtEnd : 0) |
      (pure ? PLAN_FLAG.pure : 0) |
      (remember ? PLAN_FLAG.remember : 0) |
      (frame?.opcode !== undefined || ahead.settled ? PLAN_FLAG.decoded : 0) |
      (newTable ? PLAN_FLAG.table : 0);
    plan.setUint32(PLAN.flags, flags, true);
    this.writeState(plan);
    this.writeAnswer(plan, answer, new Uint16Array(reply.buffer, reply.byteOffset + bytesAt));
    if (newTable) writeTable(reply.subarray(HEADER_BYTES + PLAN.bytes), table);
    this.table = table;
    this.plansWithPages = answer.pages > 0 && pure && !this.outdated ? this.plansWithPages + 1 : 0;
    this.revision = flash.revision;
    return reply;
  }

  /** A read changes the framing only through its mode bits, and once they are in the table already shows that. */
  private mayReframe(table: NextFrame): boolean {
    const { frame, inHeader } = this.flash.decoder;
    const { state, port } = this.flash;
    // HOLD# is disabled for the data of this frame, and is enabled again after it.
    if (frame?.opcode === undefined || (state.holdYields && state.holdLive && !port.holdLive)) return true;
    return frame.command?.action === 'read' ? inHeader : table.reframes[frame.opcode] === 1;
  }

  private answer(): Answer {
    const { ahead, decoder, port } = this.flash;
    const { frame, clocks } = decoder;
    const { reading, outputClock } = ahead;
    // A frame that a reset has ended keeps its lanes until the next falling edge.
    if (outputClock === Infinity) return askAt(port.driveLanes === 0 ? NO_CLOCK : clocks);
    if (!frame?.command || !reading) return askAt(outputClock);

    const { dataLanes: width, addressBase = 0 } = frame.command;
    if (reading.kind !== 'array' || frame === this.alteredFrame)
      return { ...askAt(Math.max(clocks, outputClock)), symbols: symbolsFor(width) };
    const byteClocks = byteClocksOf(frame.command, width);
    const done = Math.floor(Math.max(0, clocks - outputClock) / byteClocks);
    const address = reading.base + (((frame.address ?? 0) + addressBase + done) % reading.span);
    const end = reading.base + reading.span;
    const wanted = Math.min(FEWEST_PAGES + Math.floor(done / PAGE_BYTES), MOST_PAGES);
    const page = Math.floor(address / PAGE_BYTES);
    const block = this.plansWithPages < SCATTERED_PLANS ? 1 : BLOCK_PAGES;
    const firstPage = page - (page % block);
    const pages = Math.min(Math.max(page + wanted, firstPage + block), Math.ceil(end / PAGE_BYTES)) - firstPage;
    return { firstClock: outputClock + done * byteClocks, symbols: 0, firstPage, pages, address, end, width };
  }

  private writeState(plan: DataView): void {
    const { flash, shift } = this;
    const { tCLQX, tCLQV, tSHQZ, tHLQZ = tSHQZ, tHHQX = tCLQV } = flash.state.limits;
    const later = [tCLQV + shift.validPs, tSHQZ + shift.holdPs, tHLQZ + shift.holdPs, tHHQX + shift.holdPs];
    const delays = [Math.min(tCLQX + shift.holdPs, ...later), ...later];
    // Each delay is at least 1 ps, since the time step that causes an output change has yet to settle.
    delays.forEach((ps, index) => plan.setFloat64(PLAN.delays + 8 * index, Math.max(1, ps), true));
    plan.setFloat64(PLAN.until, flash.ahead.untilPs, true);
    plan.setUint32(PLAN.drive, plainDrive(flash.port.drive), true);
    plan.setUint32(PLAN.clocks, flash.decoder.clocks, true);
    // HOLD# has no effect for the rest of an ignored frame, but may have in the next one.
    const mayHold = flash.port.holdLive || (flash.part.pins.hold && flash.decoder.frame?.ignored !== undefined);
    plan.setUint32(PLAN.holdPins, mayHold ? HOLD_N : 0, true);
    plan.setUint32(PLAN.resetPins, (flash.part.pins.reset ? RESET_N : 0) | (flash.state.io3Resets ? HOLD_N : 0), true);
  }

  private writeAnswer(plan: DataView, answer: Answer, into: Uint16Array): void {
    const { firstPage } = answer;
    plan.setUint32(PLAN.firstPage, firstPage, true);
    plan.setUint32(PLAN.pages, answer.pages, true);
    plan.setUint32(PLAN.firstClock, answer.firstClock, true);
    plan.setUint32(PLAN.symbols, answer.symbols, true);
    plan.setUint32(PLAN.width, answer.width, true);
    plan.setUint32(PLAN.shift, answer.width === 1 ? 1 : 0, true);
    plan.setUint32(PLAN.address, answer.address, true);
    plan.setUint32(PLAN.end, answer.end, true);
    const { output } = this.flash.decoder;
    plan.setUint32(PLAN.rate, output.drives ? output.rate : 0, true);
    if (answer.pages > 0) this.flash.ahead.bytes(firstPage * PAGE_BYTES, into, into.length);
    if (answer.symbols === 0) return;
    this.flash.ahead.symbols(answer.firstClock, into, into.length);
    for (let at = 0; at < into.length; at++) into[at] = plainDrive(into[at]);
  }

  /**
   * Writes which bits another frame must share with this one to get the same answer. False if no frame is sure to. In
   * the care mask of a clock, the low four bits are the lanes' levels and the high four their unknown flags. The byte
   * above holds the same for the falling edge.
   */
  private writePattern(plan: DataView, frame: Frame, command: Command, answer: Answer): boolean {
    const { addressClock, modeClock, dummyClock, dataClock } = frame;
    const anyAddress = answer.pages > 0;
    if (this.flash.decoder.clocks !== dataClock || dummyClock > HEADER_CLOCKS) return false;
    if (anyAddress && command.addressBase) return false;
    const lanes = ((1 << command.addressLanes) - 1) * (command.dtr ? 0x101 : 1);
    const care = new Uint16Array(plan.buffer, plan.byteOffset + PLAN.care, HEADER_CLOCKS);
    care.fill(((1 << BUS_LANES[frame.bus]) - 1) * 0x11, 0, addressClock).fill(lanes * 0x11, addressClock, dummyClock);
    if (!anyAddress) return true;
    care.fill(lanes << 4, addressClock, modeClock);
    if (command.evenAddress) care[modeClock - 1] |= 1;
    plan.setUint32(PLAN.addressFrom, addressClock, true);
    plan.setUint32(PLAN.addressTo, modeClock, true);
    plan.setUint32(PLAN.addressWidth, command.addressLanes, true);
    return true;
  }
}

function writeTable(into: Buffer, { lanes, outputClock, reframes }: NextFrame): void {
  into.writeUInt32LE(lanes, TABLE.width);
  into.set(outputClock, TABLE.firstClock);
  into.set(reframes, TABLE.askAtEnd);
}
