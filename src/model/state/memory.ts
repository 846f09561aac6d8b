/** A sparse byte store in which any bit may be unknown. */
import { fourState, unknownOfByte, type FourStateByte } from '../four-state.js';

const SHIFT = 12;
const BLOCK = 1 << SHIFT;
/** Shared by all untouched blocks, and copied on the first write. As a mask it says "all unknown". */
const ONES: Uint8Array = new Uint8Array(BLOCK).fill(0xff);
const ZEROS: Uint8Array = new Uint8Array(BLOCK);

export interface Segment {
  readonly address: number;
  readonly bytes: Uint8Array;
}

/** An unknown bit is stored as 1. */
export class Memory {
  private readonly values: Uint8Array[];
  private readonly unknown: Uint8Array[];

  constructor(readonly size: number) {
    const blocks = Math.ceil(size / BLOCK);
    this.values = new Array<Uint8Array>(blocks).fill(ONES);
    this.unknown = new Array<Uint8Array>(blocks).fill(ZEROS);
  }

  byte(address: number): FourStateByte {
    const at = address & (BLOCK - 1);
    return fourState(this.values[address >> SHIFT][at], this.unknown[address >> SHIFT][at]);
  }

  set(address: number, byte: FourStateByte): void {
    const at = address & (BLOCK - 1);
    const unknown = unknownOfByte(byte);
    own(this.values, address >> SHIFT)[at] = byte | unknown;
    if (this.unknown[address >> SHIFT][at] !== unknown) own(this.unknown, address >> SHIFT)[at] = unknown;
  }

  /** Sets a range to FFh, or to unknown. */
  clear(fromAddress: number, toAddress: number, known = true): void {
    forEachBlock(fromAddress, toAddress, (block, from, to) => {
      fill(this.values, block, from, to, ONES);
      fill(this.unknown, block, from, to, known ? ZEROS : ONES);
    });
  }

  write(address: number, bytes: Uint8Array): void {
    forEachBlock(address, address + bytes.length, (block, from, to) => {
      const offset = block * BLOCK - address;
      own(this.values, block).set(bytes.subarray(offset + from, offset + to), from);
      fill(this.unknown, block, from, to, ZEROS);
    });
  }

  read(address: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    forEachBlock(address, address + length, (block, from, to) => {
      bytes.set(this.values[block].subarray(from, to), block * BLOCK + from - address);
    });
    return bytes;
  }

  /** Fills `into` from `address` on. */
  readFourState(address: number, into: Uint16Array): void {
    forEachBlock(address, address + into.length, (block, from, to) => {
      const [offset, unknown] = [block * BLOCK - address, this.unknown[block]];
      into.set(this.values[block].subarray(from, to), offset + from);
      if (unknown !== ZEROS) for (let at = from; at < to; at++) into[offset + at] |= fourState(0, unknown[at]);
    });
  }

  /** Copies of the blocks that hold anything but FFh. */
  segments(): Segment[] {
    return this.values.flatMap((bytes, block) =>
      bytes === ONES || bytes.every((byte) => byte === 0xff)
        ? []
        : [{ address: block * BLOCK, bytes: bytes.slice(0, this.size - block * BLOCK) }],
    );
  }
}

function own(blocks: Uint8Array[], block: number): Uint8Array {
  const bytes = blocks[block];
  return bytes === ONES || bytes === ZEROS ? (blocks[block] = bytes.slice()) : bytes;
}

function fill(blocks: Uint8Array[], block: number, from: number, to: number, shared: Uint8Array): void {
  if (to - from === BLOCK) blocks[block] = shared;
  else if (blocks[block] !== shared) own(blocks, block).fill(shared[0], from, to);
}

function forEachBlock(from: number, to: number, visit: (block: number, from: number, to: number) => void): void {
  for (let block = from >> SHIFT; block * BLOCK < to; block++) {
    visit(block, Math.max(from - block * BLOCK, 0), Math.min(to - block * BLOCK, BLOCK));
  }
}
