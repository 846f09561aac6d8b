/** The messages between Node and the shim. tb/shim/wire.h is the other half, and says what each field means. */
import { UserError } from '../../support/errors.js';

export const WIRE_VERSION = 2;
export const MESSAGE = {
  hello: 1,
  attach: 2,
  steps: 3,
  ask: 4,
  exchange: 5,
  failure: 6,
  reply: 7,
  notice: 8,
  bus: 9,
} as const;
export const CHANNEL = { request: 1, drive: 2, backDoor: 3 } as const;
export const SHOWS = { fourState: 1, hostDrive: 2, watches: 4, samplesBus: 128 } as const;

export const HEADER_BYTES = 8;
export const MAX_MESSAGE_BYTES = 1 << 28;
export const MAX_FLASHES = 4096;

/** Offsets in one step, and its size. */
export const STEP = { time: 0, pins: 8, drive: 12, flash: 14, bytes: 16 } as const;
/**
 * A burst packs many evenly clocked steps into one record. It begins as a step does, with `flag` set in its flash
 * field.
 */
export const BURST = {
  count: 12,
  gaps: 16,
  bytes: 32,
  flag: 0x8000,
  most: 2048,
  pins: 0xfffff,
  driveShift: 20,
} as const;
/** A step may be a word of a bus port's sample. It then has `flag` set in its flash. */
export const BUS_STEP = { flag: 0x4000, endsCycle: 0x8000 } as const;
export const LOGIC = { mostInputs: 12, positions: 4, table: 52 } as const;
export const BUS_PLAN = { slots: 0, clockSlots: 4, clock: 8, handshake: 572, bytes: 1136, slotBytes: 16 } as const;
export const UNDECIDED = 0xffff;

export const JOURNAL = { written: 0, ending: 8, reached: 16, headBytes: 24, steps: 8192 } as const;
export const ENDING = { exited: 1, dismissed: 2 } as const;
export const EXCHANGE = { time: 0, channel: 8, bytes: 16 } as const;
export const BACK_DOOR = { flash: 0, first: 4, second: 8, method: 12, bytes: 32 } as const;

export const HEADER_CLOCKS = 64;
export const PAGE_BYTES = 1024;
export const NO_CLOCK = 0xffffffff;
export const PLAN_FLAG = { lockstep: 1, held: 2, askAtEnd: 4, pure: 8, remember: 16, decoded: 32, table: 64 } as const;

/** Offsets in a plan, and its size. */
export const PLAN = {
  until: 0,
  delays: 8,
  flags: 48,
  drive: 52,
  clocks: 56,
  holdPins: 60,
  resetPins: 64,
  firstPage: 68,
  pages: 72,
  firstClock: 76,
  symbols: 80,
  width: 84,
  shift: 88,
  address: 92,
  end: 96,
  rate: 100,
  addressFrom: 104,
  addressTo: 108,
  addressWidth: 112,
  care: 116,
  bytes: 248,
} as const;
export const TABLE = { width: 0, firstClock: 4, askAtEnd: 260, bytes: 516 } as const;

/** A drive is enables, values and unknowns, four bits each. On the wire an unknown lane has the value 0. */
export const plainDrive = (drive: number): number => drive & ~((drive >> 4) & 0xf0);

export function malformed(what: string): UserError {
  return new UserError(
    `malformed bridge message: ${what}; only the qspi-cosim shim may use QSPI_COSIM_SOCKET, so rebuild the simulation`,
  );
}

/** A reply with room for `length` bytes from HEADER_BYTES on. It has memory of its own, so it is aligned. */
export function newReply(length: number): Buffer {
  const reply = Buffer.alloc(HEADER_BYTES + length);
  reply.writeUInt32LE(length, 0);
  reply.writeUInt32LE(MESSAGE.reply, 4);
  return reply;
}

/** Cuts a stream of bytes into messages. */
export class MessageReader {
  private chunks: Buffer[] = [];
  private held = 0;
  private needed = HEADER_BYTES;

  constructor(private readonly onMessage: (type: number, body: Buffer) => void) {}

  /** Part of a message has come. */
  get midway(): boolean {
    return this.held > 0;
  }

  push(chunk: Buffer): void {
    let rest = chunk;
    while (this.held + rest.length >= this.needed) {
      if (this.held === 0) {
        rest = this.cut(rest);
        continue;
      }
      const missing = this.needed - this.held;
      const joined = Buffer.concat([...this.chunks, rest.subarray(0, missing)]);
      rest = rest.subarray(missing);
      this.chunks = [];
      this.held = 0;
      this.hold(this.cut(joined));
    }
    this.hold(rest);
  }

  private hold(bytes: Buffer): void {
    if (bytes.length > 0) this.chunks.push(bytes);
    this.held += bytes.length;
  }

  /** Takes one message from the front, or else learns how long it is. */
  private cut(bytes: Buffer): Buffer {
    const length = bytes.readUInt32LE(0);
    const type = bytes.readUInt32LE(4);
    if (type < MESSAGE.hello || type > MESSAGE.bus || type === MESSAGE.reply)
      throw malformed(`there is no type ${type}`);
    if (length > MAX_MESSAGE_BYTES) throw malformed(`${length} bytes is more than the bridge takes`);
    const end = HEADER_BYTES + length;
    this.needed = bytes.length < end ? end : HEADER_BYTES;
    if (bytes.length < end) return bytes;
    this.onMessage(type, bytes.subarray(HEADER_BYTES, end));
    return bytes.subarray(end);
  }
}
