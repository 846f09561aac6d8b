/** Works out where the flash lies on the bus, from reads that fell outside the window that was given. */
import type { BusRead } from './bus-sink.js';
import type { Fetches } from './fetches.js';

/** A window begins at a multiple of this. */
const ALIGNMENT = 4096;
const MOST_READS = 4096;
const RECENT_FETCHES = 2;

export class BaseFinder {
  private readonly votes = new Map<number, number>();
  private reads = 0;

  /** A base gets a vote if a recent fetch sent the read's address under it, and many if it sent the same bytes. */
  vote({ address, bytes }: BusRead, fetches: Fetches): void {
    if (this.reads++ >= MOST_READS) return;
    for (const fetch of fetches.recent.slice(-RECENT_FETCHES)) {
      const lastByte = fetch.address + Math.max(0, fetch.byteCount - 1);
      const base = Math.ceil((address - lastByte) / ALIGNMENT) * ALIGNMENT + 0;
      if (address - base < fetch.address) continue;
      const same = Array.from(bytes).every((byte, index) => byte === fetches.sent.byte(address - base + index));
      this.votes.set(base, (this.votes.get(base) ?? 0) + (same ? 8 : 1));
    }
  }

  get best(): number | undefined {
    return [...this.votes].sort((a, b) => b[1] - a[1]).at(0)?.[0];
  }
}
