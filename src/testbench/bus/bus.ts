/** What a test can ask of a bus. */
import type { WaitOptions } from '../waiting.js';

export interface PollOptions extends WaitOptions {
  /** The bits that count. Default: all. */
  readonly mask?: number;
  readonly value: number;
}

/** Addresses count bytes, and bytes are little-endian. A word is 32 bits, or the width of a narrower bus. */
export interface Bus {
  /** One transfer of 1, 2 or 4 bytes; by default a word. */
  read(address: number, size?: number): Promise<number>;
  write(address: number, value: number, size?: number): Promise<void>;
  /** A word from each address in turn, such as a FIFO's. */
  readMany(addresses: readonly number[]): Promise<number[]>;
  writeMany(writes: readonly (readonly [address: number, value: number])[]): Promise<void>;
  /** Any run of bytes, in transfers as wide as the bus. */
  readBytes(address: number, length: number): Promise<Uint8Array>;
  writeBytes(address: number, bytes: ArrayLike<number>): Promise<void>;
  /** Reads a word until it matches, and returns it. */
  poll(address: number, options: PollOptions): Promise<number>;
}

export interface BurstOptions {
  /** The addresses wrap at a multiple of the burst's length, as when a cache fills a line from the word that it missed. */
  readonly wrap?: boolean;
  /** The bytes in each beat. Default: the width of the bus. */
  readonly size?: number;
}

/** A driver of ours. On a bus that has no such burst, its beats go as single transfers. */
export interface BusManager extends Bus {
  /** One burst. The bytes are in the order of its beats. */
  readBurst(address: number, length: number, options?: BurstOptions): Promise<Uint8Array>;
  writeBurst(address: number, bytes: ArrayLike<number>, options?: BurstOptions): Promise<void>;
  /** Drops a transfer that has timed out. Call it when the design is reset. */
  reset(): void;
}

/** The design answered a transfer with an error, or with X or Z. */
export class BusError extends Error {
  override readonly name = 'BusError';

  constructor(
    message: string,
    readonly address: number,
    /** As the protocol names it, such as "PSLVERR" or "DECERR"; "unknown" for X or Z. */
    readonly response: string,
  ) {
    super(message);
  }
}
