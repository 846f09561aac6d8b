/** The reads of the array that the pins show. A fetch is one such frame. */
import type { FlashView } from '../../model/flash.js';
import { fourState, unknownOfByte, type FourStateByte } from '../../model/four-state.js';
import type { Frame } from '../../model/frame.js';
import type { Command } from '../../model/parts/command.js';
import { SentBytes } from './sent-bytes.js';

export interface Fetch {
  readonly frame: Frame;
  readonly command: Command;
  /** Of the first byte, as the flash understood it. */
  readonly address: number;
  /** The addresses wrap within `span` bytes from `base`. */
  readonly base: number;
  readonly span: number;
  /** So far, while the frame is open. The clocks count from the end of the dummy clocks, and are below 0 before it. */
  byteCount: number;
  dataClocks: number;
}

/** How many bytes the fetch sends before the one at this address; Infinity if it never gets there. */
export function offsetIn({ address, base, span }: Fetch, wanted: number): number {
  if (wanted < base || wanted >= base + span) return Infinity;
  return wanted >= address ? wanted - address : wanted - address + span;
}

/** The bits that one data clock carries. */
export const clockBits = ({ command }: Fetch): number => (command.dtr ? 2 : 1) * command.dataLanes;

/** Whether the fetch began at this address, or has sent at least part of the byte there. */
export function reaches(fetch: Fetch, address: number): boolean {
  return address === fetch.address || 8 * offsetIn(fetch, address) < fetch.dataClocks * clockBits(fetch);
}

export function addressIn({ address, base, span }: Fetch, offset: number): number {
  const plain = address + offset;
  return plain < base + span ? plain : base + ((plain - base) % span);
}

export class Fetches {
  readonly sent = new SentBytes();
  /** For a RAM: what the bus has written, which a cache may hold long before the RAM does. */
  readonly written = new SentBytes();
  /** The total of bytes that all fetches have sent. */
  byteCount = 0;
  /** The latest read command that fetched nothing from the array, or that the flash ignored. */
  other: Frame | undefined;
  private kept: Fetch[] = [];

  constructor(
    private readonly flash: FlashView,
    private readonly live: boolean,
    /** At least this many of the newest fetches are kept. */
    public capacity: number,
  ) {}

  /** Oldest first. */
  get recent(): readonly Fetch[] {
    return this.kept;
  }

  /** The fetch whose frame has not ended. */
  get open(): Fetch | undefined {
    const last = this.kept.at(-1);
    return last?.frame === this.flash.decoder.frame ? last : undefined;
  }

  /** The open frame, if it has not yet become a fetch. */
  get begun(): Frame | undefined {
    return this.open ? undefined : this.flash.decoder.frame;
  }

  /** What a controller should return for an address: what the flash holds, or in a recording what it sent. */
  expected(address: number): FourStateByte {
    const { sent, written } = this;
    if (written.has(address)) return written.byte(address);
    if (!this.live && sent.has(address) && !sent.isOutdated(address)) return sent.byte(address);
    return this.flash.state.array.byte(address);
  }

  /** The newest of the last `depth` fetches that has sent the byte at this address. */
  covering(address: number, depth = Infinity): Fetch | undefined {
    const { kept } = this;
    for (let at = kept.length - 1; at >= 0 && at >= kept.length - depth; at--) {
      const fetch = kept[at];
      if (offsetIn(fetch, address) < fetch.byteCount) return fetch;
    }
    return undefined;
  }

  /** The model gives a frame's data in chunks, the last when the frame ends. */
  data(frame: Frame, chunk: Uint8Array, unknown?: Uint8Array): void {
    const fetch = this.fetchOf(frame);
    if (!fetch) return;
    const first = this.flash.decoder.buffer.count - chunk.length;
    while (fetch.byteCount < first + chunk.length) {
      const at = fetch.byteCount - first;
      this.add(fetch, fourState(chunk[at], unknown ? unknown[at] : 0));
    }
  }

  /** The frame has ended. */
  frame(frame: Frame): void {
    const fetch = this.fetchOf(frame);
    if (fetch) fetch.dataClocks = frame.clocks - frame.heldClocks - frame.dataClock;
    else this.noteOther(frame);
  }

  /** Takes in what the open frame has sent so far. */
  catchUp(): void {
    const { frame, buffer, clocks } = this.flash.decoder;
    if (!frame) return;
    const fetch = this.fetchOf(frame);
    if (!fetch) return this.noteOther(frame);
    fetch.dataClocks = clocks - frame.dataClock;
    while (fetch.byteCount < buffer.count) this.add(fetch, buffer.recent(fetch.byteCount));
  }

  /** The addresses, with the same alignment, from which recent fetches sent exactly these bytes. */
  sourcesOf(bytes: ArrayLike<FourStateByte>, address: number, mostSearched: number): number[] {
    const wanted = Array.from(bytes);
    if (wanted.some(unknownOfByte)) return [];
    const found = new Set<number>();
    let left = mostSearched;
    for (const fetch of this.kept.toReversed()) {
      for (let offset = fetch.byteCount - 1; offset >= 0 && left-- > 0; offset--) {
        const at = addressIn(fetch, offset);
        const aligned = at !== address && (at - address) % wanted.length === 0;
        if (aligned && wanted.every((byte, index) => byte === this.sent.byte(at + index))) found.add(at);
      }
    }
    return [...found];
  }

  private noteOther(frame: Frame): void {
    const { command, ignored, allOnes, address } = frame;
    if ((ignored && !allOnes) || (command?.direction === 'out' && address !== undefined)) this.other = frame;
  }

  private add(fetch: Fetch, byte: FourStateByte): void {
    this.sent.record(addressIn(fetch, fetch.byteCount++), byte);
    this.byteCount++;
  }

  /** A recorded flash may have answered a frame that the model would ignore, and its pins show what it sent. */
  private fetchOf(frame: Frame): Fetch | undefined {
    const last = this.kept.at(-1);
    if (last?.frame === frame) return last;
    const { command } = frame;
    const { kind, base, span, offset } = this.flash.decoder.output.pointer;
    if (command?.action !== 'read' || frame.address === undefined || kind !== 'array') return undefined;
    if (this.live && frame.ignored) return undefined;
    const fetch = { frame, command, address: base + offset, base, span, byteCount: 0, dataClocks: 0 };
    if (this.kept.length >= 2 * this.capacity) this.kept = this.kept.slice(-this.capacity);
    this.kept.push(fetch);
    return fetch;
  }
}
