/** The volatile locks of single blocks. */
import { unknownOfByte, valueOfByte } from '../four-state.js';
import type { Cause, Range } from '../events.js';
import type { Part } from '../parts/part.js';
import { Memory } from './memory.js';

export const LOCKED = 1;
/** The lock cannot change until the next reset. */
export const FROZEN = 2;

const UNIT_BYTES = 0x1000;

export class BlockLocks {
  /** What a read of the lock gives, for each 4 KiB of the array. All of one block are alike. */
  readonly memory: Memory;
  private readonly causes: Cause[];

  constructor(private readonly part: Part) {
    this.memory = new Memory(part.locks ? part.sizeBytes / UNIT_BYTES : 0);
    this.causes = new Array<Cause>(this.memory.size);
    this.reset('start');
  }

  reset(cause: Cause): void {
    this.memory.write(0, new Uint8Array(this.memory.size).fill(this.part.locks?.lockedAtReset ? LOCKED : 0));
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
    const fromAddress = address - (address % bytes);
    return { fromAddress, toAddress: fromAddress + bytes };
  }

  set({ fromAddress, toAddress }: Range, bits: number, cause: Cause): void {
    const [from, to] = [fromAddress / UNIT_BYTES, toAddress / UNIT_BYTES];
    this.memory.write(from, new Uint8Array(to - from).fill(bits));
    this.causes.fill(cause, from, to);
  }

  /** The first block within a range whose lock is known to have one of these bits, and who set it. */
  find({ fromAddress, toAddress }: Range, bits: number): { range: Range; cause: Cause } | undefined {
    for (let address = fromAddress; address < toAddress;) {
      const range = this.rangeOf(address);
      const index = range.fromAddress / UNIT_BYTES;
      const byte = this.memory.byte(index);
      if (valueOfByte(byte) & ~unknownOfByte(byte) & bits) return { range, cause: this.causes[index] };
      address = range.toAddress;
    }
    return undefined;
  }
}
