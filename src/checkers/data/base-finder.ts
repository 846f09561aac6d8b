/** Works out where the flash lies on the bus, from reads that fell outside the window that was given. */
import type { BusRead } from './bus-sink.js';
import type { Fetches } from './fetches.js';

/** A window begins at a multiple of this. */
const ALIGNMENT = 4096;
const MOST_READS = 4096;
const RECENT_FETCHES = 2;
const SAME_BYTES = 8;

export class BaseFinder {
  private readonly votes = new Map<number, number>();
  private reads = 0;

  /** Each base that would map a recent fetch to this read's address gets a vote, and many if the bytes match too. */
  vote({ address, bytes }: BusRead, fetches: Fetches): void {
    if (this.reads >= MOST_READS) return;
    this.reads++;
    const found = new Map<number, number>();
    for (const fetch of fetches.recent.slice(-RECENT_FETCHES)) {
      const lastByte = fetch.address + Math.max(0, fetch.byteCount - 1);
      const base = Math.ceil((address - lastByte) / ALIGNMENT) * ALIGNMENT + 0;
      if (address - base < fetch.address) continue;
      const same = Array.from(bytes).every((byte, index) => byte === fetches.sent.byte(address - base + index));
      found.set(base, Math.max(found.get(base) ?? 0, same ? SAME_BYTES : 1));
    }
    for (const [base, votes] of found) this.votes.set(base, (this.votes.get(base) ?? 0) + votes);
  }

  /** The best base, if it would have made most of several reads right. Reads from a cache have no recent fetch. */
  get convincing(): number | undefined {
    const votes = Math.max(0, ...this.votes.values());
    return votes >= SAME_BYTES * Math.max(2, this.reads / 2) ? this.best : undefined;
  }

  get best(): number | undefined {
    return [...this.votes].sort((a, b) => b[1] - a[1]).at(0)?.[0];
  }
}
