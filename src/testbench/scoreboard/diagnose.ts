/**
 * Finds every known fault that would turn the flash's bytes into those that a controller returned.
 *
 * A fault is named only if it accounts for every bit, on enough varied data that chance is ruled out.
 */
import * as causes from './causes.js';
import type { MismatchCause, ReadFrame, Reordering } from './causes.js';

export interface Mismatch {
  readonly address: number;
  readonly returned: Uint8Array;
  readonly sizeBytes: number;
  /** The array's byte at an address within it. */
  readonly byteAt: (address: number) => number;
  /** Oldest first. Those from `firstOwnFrame` on were made for this read; earlier ones may have filled a buffer. */
  readonly frames: readonly ReadFrame[];
  readonly firstOwnFrame: number;
}

export interface Diagnosis {
  /** Alternatives. Each is one fault, or several that act together. */
  readonly candidates: readonly (readonly MismatchCause[])[];
  /** There is too little data, or it is too uniform, for any fault to be named. */
  readonly thin: boolean;
}

const MOST_CLOCKS = 32;
/** About 100 single faults and 10,000 combinations are tried, so a chance fit is rarer than 1 in 500. */
const [BITS_FOR_ONE, BITS_FOR_SEVERAL] = [16, 24];
const ALIGNMENTS = [1, 2, 4, 8, 16, 32, 64, 128, 256];
const REACH_OF_3_BYTES = 2 ** 24;

/** A frame, and the address at which the controller believes that its data starts. */
interface Source {
  readonly frame: ReadFrame;
  readonly start: number;
}

/** For each returned byte, where it came from. */
type Sources = readonly (Source | undefined)[];

export function diagnose(mismatch: Mismatch): Diagnosis {
  const { returned, frames, firstOwnFrame } = mismatch;
  const own = frames.filter(({ index }) => index >= firstOwnFrame);
  const fromOwn = explain(mismatch, own, own);
  const candidates = fromOwn.length > 0 ? fromOwn : explain(mismatch, frames, []);
  if (candidates.length > 0) return { candidates, thin: false };
  const answered = own.length > 0 || sourcesOf(mismatch, frames.map(asAddressed), 0).some(Boolean);
  return answered
    ? { candidates, thin: returned.length < 4 || isUniform(mismatch) }
    : { candidates: [[causes.NO_READ]], thin: false };
}

/** The simplest explanations in which the data came from `frames`. Only those in `own` can have a wrong address. */
function explain(mismatch: Mismatch, frames: readonly ReadFrame[], own: readonly ReadFrame[]): MismatchCause[][] {
  const { address, returned } = mismatch;
  const addressed = frames.map(asAddressed);
  const direct = sourcesOf(mismatch, addressed, 0);
  const last = direct.at(-1);
  const wasSent = (byte: number, index: number): boolean =>
    byte === direct[index]?.frame.sent[address + index - direct[index].start];
  if (last && returned.every(wasSent)) return [[causes.asSent(last.frame)]];
  const found = [...dataFaults(mismatch, addressed), ...addressFaults(mismatch, own, direct[0] !== undefined)];
  const fewest = Math.min(...found.map((faults) => faults.length));
  return found.filter((faults) => faults.length === fewest);
}

const dataBits = (frame: ReadFrame): number => causes.clockBits(frame, frame.dataLanes);

const asAddressed = (frame: ReadFrame): Source => ({ frame, start: frame.address });

function isUniform({ address, returned, byteAt }: Mismatch): boolean {
  return returned.every((_, index) => byteAt(address + index) === byteAt(address));
}

/** The newest frame wins. `shift` is how many clocks after the flash's first data the controller starts to take it. */
function sourcesOf({ address, returned }: Mismatch, sources: readonly Source[], shift: number): Sources {
  const owners = new Array<Source | undefined>(returned.length).fill(undefined);
  for (const source of sources) {
    const { frame } = source;
    const end = source.start + Math.floor(((frame.dataClocks + Math.max(0, -shift)) * dataBits(frame)) / 8);
    owners.fill(source, Math.max(0, source.start - address), Math.max(0, end - address));
  }
  return owners;
}

/** How many bits bear out that the controller saw the flash's data so: 0 if all bytes are alike, -1 if one bit denies it. */
function support(mismatch: Mismatch, sources: Sources, shift: number, { bits, group = 1 }: Reordering = {}): number {
  const { address, returned, byteAt, sizeBytes } = mismatch;
  const wholeBytes = new Set<number>();
  let compared = 0;
  for (const [index, source] of sources.entries()) {
    if (source === undefined) continue;
    const first = 8 * ((address + index - source.start) ^ (group - 1)) + shift * dataBits(source.frame);
    for (let bit = 0; bit < 8; bit++) {
      const position = first + 7 - (bits?.[bit] ?? bit);
      // Before the flash drives, the lanes may read as anything.
      if (position < 0) continue;
      const sent = (byteAt((source.frame.address + (position >> 3)) % sizeBytes) >> (7 - (position & 7))) & 1;
      if (sent !== ((returned[index] >> bit) & 1)) return -1;
      compared++;
    }
    if (first >= 0) wholeBytes.add(returned[index]);
  }
  return compared === 0 ? -1 : wholeBytes.size > 1 ? compared : 0;
}

/**
 * Faults that leave the address right. One that takes data early explains only some bits, and would have the others
 * right by chance, so it gives way to one that explains many more.
 */
function dataFaults(mismatch: Mismatch, addressed: readonly Source[]): MismatchCause[][] {
  const found: { faults: MismatchCause[]; bits: number }[] = [];
  for (let shift = -MOST_CLOCKS; shift <= MOST_CLOCKS; shift += 0.5) {
    const sources = sourcesOf(mismatch, addressed, shift);
    const last = sources.at(-1);
    if (last === undefined || sources.includes(undefined)) continue;
    if (!Number.isInteger(shift) && !sources.every((source) => source?.frame.dtr)) continue;
    for (const inByte of causes.bitReorderings(last.frame.dataLanes)) {
      for (const inWord of causes.BYTE_REORDERINGS) {
        const reorderings = [inByte.cause, inWord.cause].filter((cause) => cause !== undefined);
        const count = reorderings.length + Number(shift !== 0);
        const needed = count > 1 ? BITS_FOR_SEVERAL : BITS_FOR_ONE;
        const bits = count === 0 ? -1 : support(mismatch, sources, shift, { ...inByte, ...inWord });
        if (bits < needed) continue;
        const shifts = shift === 0 ? [[]] : shiftCauses(mismatch, last, shift).map((cause) => [cause]);
        found.push(...shifts.map((first) => ({ faults: [...first, ...reorderings], bits })));
      }
    }
  }
  const most = Math.max(...found.map(({ bits }) => bits));
  return found.filter(({ bits }) => most - bits < BITS_FOR_SEVERAL).map(({ faults }) => faults);
}

/**
 * A wrong dummy count and a capture that is a whole clock off give the same data. Only the first changes the
 * length of the frame, which would otherwise hold just the bytes that were asked for, or whole 32-bit words.
 */
function shiftCauses({ address, returned }: Mismatch, { frame, start }: Source, shift: number): MismatchCause[] {
  const { dataClocks } = frame;
  const [dummy, sample] = [causes.dummyClocks(shift, frame), causes.samplePoint(shift)];
  if (!Number.isInteger(shift)) return [sample];
  const tests = [
    (clocks: number): boolean => clocks * dataBits(frame) === 8 * (address + returned.length - start),
    (clocks: number): boolean => (clocks * dataBits(frame)) % 32 === 0,
  ];
  const [asDummy, asSample] = [dataClocks - shift, dataClocks].map((clocks) => tests.some((test) => test(clocks)));
  return asDummy === asSample ? [dummy, sample] : [asDummy ? dummy : sample];
}

/** Judged on the first frame that fits. `covered` says that some frame did pass the right address. */
function addressFaults(mismatch: Mismatch, own: readonly ReadFrame[], covered: boolean): MismatchCause[][] {
  const { address, sizeBytes } = mismatch;
  const starts = [...new Set(ALIGNMENTS.map((size) => address - (address % size)))];
  const find = (related: (source: Source) => boolean, shiftOf: (frame: ReadFrame) => number): Source | undefined =>
    own
      .flatMap((frame) => starts.map((start) => ({ frame, start })))
      .find((source) => {
        if (!related(source)) return false;
        const shift = shiftOf(source.frame);
        const length = Math.floor(((source.frame.dataClocks - shift) * dataBits(source.frame)) / 8);
        const sources = Array.from(mismatch.returned, (_, index) =>
          address + index < source.start + length ? source : undefined,
        );
        // An address that cannot be right is evidence in itself, so the data need only agree.
        return support(mismatch, sources, shift) >= (covered ? BITS_FOR_ONE : 0);
      });
  const byteClocks = (frame: ReadFrame): number => 8 / causes.clockBits(frame, frame.addressLanes);
  const top = (value: number): number => Math.floor(value / 256);

  const tooLong = find(
    ({ frame, start }) => frame.addressBytes === 3 && frame.address === top(start) % sizeBytes,
    byteClocks,
  );
  const tooShort = find(
    ({ frame, start }) => frame.addressBytes === 4 && top(frame.address) === start % top(sizeBytes),
    (frame) => -byteClocks(frame),
  );
  const cutOff = find(
    ({ frame, start }) =>
      frame.addressBytes === 3 && start >= REACH_OF_3_BYTES && frame.address === start % REACH_OF_3_BYTES,
    () => 0,
  );
  const found = [
    tooLong && causes.addressBytes(4, tooLong.frame, tooLong.start),
    tooShort && causes.addressBytes(3, tooShort.frame, tooShort.start),
    cutOff && causes.addressBytes(3, cutOff.frame, cutOff.start),
  ].filter((cause) => cause !== undefined);
  if (found.length > 0) return found.map((cause) => [cause]);

  if (covered || own.some((frame) => starts.includes(frame.address))) return [];
  const astray = find(
    () => true,
    () => 0,
  );
  return astray ? [[causes.wrongAddress(astray.frame, astray.start)]] : [];
}
