/** For each address of the array: the byte that the flash last sent from it, and whether it was used or is outdated. */
import type { Range } from '../../model/events.js';
import { UNKNOWN_BYTE, unknownOfByte, valueOfByte, type FourStateByte } from '../../model/four-state.js';

const SHIFT = 12;
const IN_PAGE = (1 << SHIFT) - 1;

/** The flags of an entry, above its value. */
const SENT = 0x100;
const UNKNOWN = 0x200;
const UNUSED = 0x400;
const OUTDATED = 0x800;

/** Sparse: it takes two bytes for each address that was read, however long the run. */
export class SentBytes {
  private pages: (Uint16Array | undefined)[] = [];

  record(address: number, byte: FourStateByte): void {
    const page = (this.pages[address >> SHIFT] ??= new Uint16Array(IN_PAGE + 1));
    page[address & IN_PAGE] = valueOfByte(byte) | SENT | UNUSED | (unknownOfByte(byte) === 0 ? 0 : UNKNOWN);
  }

  has(address: number): boolean {
    return this.entry(address) !== 0;
  }

  /** Unknown if it was never sent, or had an X or a Z in it. */
  byte(address: number): FourStateByte {
    const entry = this.entry(address);
    return (entry & (SENT | UNKNOWN)) === SENT ? valueOfByte(entry) : UNKNOWN_BYTE;
  }

  /** A program or an erase has covered the address since it was last sent. */
  isOutdated(address: number): boolean {
    return (this.entry(address) & OUTDATED) !== 0;
  }

  /** Marks the byte as returned by the controller. True if that is its first use since the flash sent it. */
  use(address: number): boolean {
    const page = this.pages[address >> SHIFT];
    if (!page || !(page[address & IN_PAGE] & UNUSED)) return false;
    page[address & IN_PAGE] &= ~UNUSED;
    return true;
  }

  outdate({ fromAddress, toAddress }: Range): void {
    for (let address = fromAddress; address < toAddress; address++) {
      const page = this.pages[address >> SHIFT];
      if (!page) address |= IN_PAGE;
      else if (page[address & IN_PAGE] !== 0) page[address & IN_PAGE] |= OUTDATED;
    }
  }

  clear(): void {
    this.pages = [];
  }

  private entry(address: number): number {
    return this.pages[address >> SHIFT]?.[address & IN_PAGE] ?? 0;
  }
}
