/** One read of the controller, with all that the search for a cause needs to know of it. */
import { unknownOfByte, type FourStateByte } from '../../model/four-state.js';
import type { Frame } from '../../model/frame.js';
import { offsetIn, reaches, type Fetch, type Fetches } from './fetches.js';

/** A read to be judged. Its address is the flash's. */
export interface Read {
  readonly address: number;
  readonly bytes: ArrayLike<FourStateByte>;
  /** Frames that began from this time on were made for the read. Earlier ones may have filled a buffer. */
  readonly sincePs: number;
  readonly answerPs: number;
  /** It waited behind other reads, so the frames of that time may have been made for those. */
  readonly queued?: boolean;
  /** How many data clocks the newest fetch had had at the answer, if the read is judged later than that. */
  readonly clocksAtAnswer?: number;
}

export interface Sample extends Read {
  readonly bytes: readonly FourStateByte[];
  /** What the flash had at an address at the time. */
  readonly byteAt: (address: number) => FourStateByte;
  /** Oldest first: the fetches that were made for the read, or that may have sent its bytes. */
  readonly fetches: readonly Fetch[];
  /** How many data clocks the last of them had had at the time of the answer. */
  readonly clocksAtAnswer: number;
  /** The bytes are those that the flash last sent from this address. */
  readonly asSent: boolean;
  /** Other addresses from which the flash had sent these bytes. */
  readonly elsewhere: readonly number[];
  /** The addresses of the last few reads before this one, the latest first. */
  readonly earlier: readonly number[];
  /** A frame that was made for the read and fetched nothing, as it stood at the answer. */
  readonly failed?: Frame;
}

/** The farthest from a read, or from the start of a frame, that the search for a cause looks, in bytes. */
const REACH = 320;
const MOST_SEARCHED = 1 << 16;

export const isOwn = ({ sincePs }: Read, { frame }: Pick<Fetch, 'frame'>): boolean => frame.startPs >= sincePs;

/** The fetch that sent the first byte of the read, or failing that the last one that was made for it. */
export function fetchOf(sample: Sample): Fetch | undefined {
  const { fetches } = sample;
  const own = fetches.filter((fetch) => isOwn(sample, fetch));
  return fetches.findLast((fetch) => reaches(fetch, sample.address)) ?? own.at(-1);
}

/** Copies what may change as the run goes on. The fetches stay live, so that their final length is known. */
export function sampleOf(read: Read, all: Fetches, sizeBytes: number, earlier: readonly number[]): Sample {
  const { address } = read;
  const bytes = Array.from(read.bytes);
  const touches = (fetch: Fetch): boolean =>
    offsetIn(fetch, address) <= fetch.byteCount + bytes.length ||
    (fetch.address > address && fetch.address < address + bytes.length);
  const fetches = all.recent.filter((fetch) => isOwn(read, fetch) || touches(fetch)).slice(-(bytes.length + 4));
  const last = fetches.at(-1);

  const copied = new Map<number, FourStateByte>();
  const inArray = (at: number): number => ((at % sizeBytes) + sizeBytes) % sizeBytes;
  const copy = (from: number, to: number): void => {
    for (let at = from; at < to; at++) copied.set(inArray(at), all.expected(inArray(at)));
  };
  copy(address - REACH, address + bytes.length + REACH);
  for (const fetch of fetches) if (!copied.has(fetch.address)) copy(fetch.address, fetch.address + REACH);
  // In a recording, a byte that was unknown at the time may have been sent since.
  const byteAt = (at: number): FourStateByte => {
    const then = copied.get(inArray(at));
    return then !== undefined && unknownOfByte(then) === 0 ? then : all.expected(inArray(at));
  };
  return {
    ...read,
    bytes,
    byteAt,
    fetches,
    clocksAtAnswer: (last === all.recent.at(-1) ? read.clocksAtAnswer : undefined) ?? last?.dataClocks ?? 0,
    asSent: bytes.every((byte, index) => unknownOfByte(byte) === 0 && byte === all.sent.byte(address + index)),
    elsewhere: all.sourcesOf(bytes, address, MOST_SEARCHED),
    earlier,
    failed: [all.other, all.begun && { ...all.begun }].find((frame) => frame && isOwn(read, { frame })),
  };
}

/** Keeps the first reads that are offered, and an even spread of the rest. */
export class Samples {
  readonly kept: Sample[] = [];
  private offered = 0;
  private stride = 1;

  constructor(private readonly first: number) {}

  /** `take` is called only for a read that is kept. A read that repeats a kept one is no new evidence. */
  offer({ address, bytes }: Read, take: () => Sample): void {
    const { kept, first } = this;
    const repeats = (other: Sample): boolean =>
      other.address === address && other.bytes.length === bytes.length && other.bytes.every((b, at) => b === bytes[at]);
    if (this.offered++ % this.stride !== 0 || kept.some(repeats)) return;
    kept.push(take());
    if (kept.length < 2 * first) return;
    kept.splice(first, first, ...kept.slice(first).filter((_, index) => index % 2 === 0));
    this.stride *= 2;
  }
}
