/** The volatile locks of single blocks. */
import { fourState, fourStateMask, unknownOfByte, valueOfByte } from '../four-state.js';
import type { Cause, Range } from '../events.js';
import { blocksOf, unitAt, type Block } from '../parts/blocks.js';
import type { Part } from '../parts/part.js';
import { Memory } from './memory.js';

export const LOCKED = 1;
/** The lock cannot change until the next reset. */
export const FROZEN = 2;
/** The block reads as 00h. */
const READ_LOCKED = 4;

const UNIT_BYTES = 0x1000;

export class BlockLocks {
  /** What a read of the lock gives, for each 4 KiB of the array. All of one block are alike. */
  readonly memory: Memory;
  /** Some block may be locked against reads. */
  hidesData = false;
  private readonly causes: Cause[];

  constructor(private readonly part: Part) {
    this.memory = new Memory(part.locks ? part.sizeBytes / UNIT_BYTES : 0);
    this.causes = new Array<Cause>(this.memory.size);
    this.reset('start');
  }

  reset(cause: Cause): void {
    this.memory.write(
      0,
      new Uint8Array(this.memory.size).fill(this.byteFor(this.part.locks?.lockedAtReset ? LOCKED : 0)),
    );
    this.hidesData = false;
    this.causes.fill(cause);
  }

  /** Where in `memory` the lock over an address lies. */
  indexOf(address: number): number {
    return this.rangeOf(address).fromAddress / UNIT_BYTES;
  }

  /** All that shares a lock with an address. */
  rangeOf(sent: number): Range {
    const { sizeBytes, locks } = this.part;
    const { blockBytes = sizeBytes, edgeBytes = blockBytes } = locks ?? {};
    const address = sent % sizeBytes;
    const bytes = address < blockBytes || address >= sizeBytes - blockBytes ? edgeBytes : blockBytes;
    return unitAt(this.part, address, bytes);
  }

  /** Sets LOCKED and FROZEN. A read lock stays as it is. */
  set(range: Range, bits: number, cause: Cause): void {
    this.change(range, this.part.blocks ? LOCKED | FROZEN : 0xff, this.byteFor(bits), cause);
  }

  /** The first block within a range whose lock is known to have one of these bits, and who set it. */
  find({ fromAddress, toAddress }: Range, bits: number): { range: Range; cause: Cause } | undefined {
    for (let address = fromAddress; address < toAddress;) {
      const range = this.rangeOf(address);
      const index = range.fromAddress / UNIT_BYTES;
      if (this.knownBits(index) & bits) return { range, cause: this.causes[index] };
      address = range.toAddress;
    }
    return undefined;
  }

  hides(address: number): boolean {
    return (this.knownBits(Math.floor(address / UNIT_BYTES)) & READ_LOCKED) !== 0;
  }

  /** The register that has a bit for each lock, highest byte first. */
  readAll(): Memory {
    const lockBits = this.lockBits();
    const bytes = Math.max(0, ...lockBits.map(({ at }) => at)) + 1;
    const register = new Memory(bytes);
    register.write(0, new Uint8Array(bytes));
    for (const { block, lock, at, bit } of lockBits) {
      const byte = this.memory.byte(block.fromAddress / UNIT_BYTES);
      register.set(at, register.byte(at) | fourState(byte & lock && bit, unknownOfByte(byte) & lock && bit));
    }
    return register;
  }

  /** Writes that register from its highest byte on, as far as `data` goes. */
  writeAll(data: Uint8Array, cause: Cause): void {
    for (const { block, lock, at, bit } of this.lockBits()) {
      if (at >= data.length) continue;
      this.change(block, lock, data[at] & bit && lock, cause);
      this.hidesData ||= lock === READ_LOCKED && (data[at] & bit) !== 0;
    }
  }

  private lockBits(): { block: Block; lock: number; at: number; bit: number }[] {
    const blocks = blocksOf(this.part);
    const lastByte = Math.max(...blocks.map(({ lockBit = 0, readLockBit = lockBit }) => readLockBit)) >> 3;
    return blocks.flatMap((block) =>
      [
        { lock: LOCKED, number: block.lockBit },
        { lock: READ_LOCKED, number: block.readLockBit },
      ].flatMap(({ lock, number }) =>
        number === undefined ? [] : { block, lock, at: lastByte - (number >> 3), bit: 1 << (number & 7) },
      ),
    );
  }

  private change({ fromAddress, toAddress }: Range, mask: number, bits: number, cause: Cause): void {
    const [from, to] = [fromAddress / UNIT_BYTES, toAddress / UNIT_BYTES];
    for (let at = from; at < to; at++) this.memory.set(at, (this.memory.byte(at) & ~fourStateMask(mask)) | bits);
    this.causes.fill(cause, from, to);
  }

  private byteFor(bits: number): number {
    if (!this.part.locks?.activeLow) return bits;
    return bits & LOCKED ? 0x00 : 0xff;
  }

  private knownBits(index: number): number {
    const byte = this.memory.byte(index);
    return (this.part.locks?.activeLow ? ~byte & LOCKED : valueOfByte(byte)) & ~unknownOfByte(byte);
  }
}
