/** Faults in how a controller takes the stream of bits: too early or too late, or in another order. */
import { unknownOfByte } from '../../model/four-state.js';
import type { Lanes } from '../../model/parts/command.js';
import { hex, plural } from '../../support/units.js';
import { BITS_FOR_ONE, BITS_FOR_SEVERAL, type Fit, type MismatchCause } from './causes.js';
import { addressIn, clockBits, offsetIn, type Fetch } from './fetches.js';
import type { Sample } from './sample.js';

const MOST_CLOCKS = 32;
/** A sample delay or an input pipeline is no deeper than this. */
const MOST_CAPTURE_CLOCKS = 7;
const BITS = [0, 1, 2, 3, 4, 5, 6, 7];

/** A fetch, and the offset in its data at which the controller expects a byte. */
export interface Source {
  readonly fetch: Fetch;
  readonly offset: number;
}

/** A read, with the source of each of its bytes. */
export interface Traced {
  readonly sample: Sample;
  readonly sources: readonly (Source | undefined)[];
}

/** A fault that moves bits about without losing any. */
interface Reordering {
  readonly cause?: MismatchCause;
  /** For each bit of a returned byte, the bit of the flash's byte that it holds. */
  readonly bits?: readonly number[];
  /** Bytes are reversed in groups of this many. */
  readonly group?: number;
}

/** The newest fetch wins. `shift` is how many clocks after the flash's first data the controller starts to take it. */
export function trace(sample: Sample, shift: number): Traced {
  const sources = sample.bytes.map((_, index) => {
    const address = sample.address + index;
    const holds = (fetch: Fetch): boolean =>
      8 * (offsetIn(fetch, address) + 1) <= (fetch.dataClocks + Math.max(0, -shift)) * clockBits(fetch);
    const fetch = sample.fetches.findLast(holds);
    return fetch && { fetch, offset: offsetIn(fetch, address) };
  });
  return { sample, sources };
}

/** How many bits support this shift and reordering: 0 if all bytes are alike, and -1 if any bit contradicts it. */
export function support(reads: readonly Traced[], shift: number, { bits = BITS, group = 1 }: Reordering = {}): number {
  const wholeBytes = new Set<number>();
  let [compared, floating] = [0, 0];
  for (const { sample, sources } of reads) {
    for (const [index, source] of sources.entries()) {
      if (source === undefined) continue;
      const { fetch, offset } = source;
      const returned = sample.bytes[index];
      const first = 8 * (offset ^ (group - 1)) + shift * clockBits(fetch);
      for (let bit = 0; bit < 8; bit++) {
        const position = first + 7 - bits[bit];
        const unknown = (unknownOfByte(returned) >> bit) & 1;
        // Before the flash drives and after it stops, the lanes may read as anything.
        if (position < 0 || position >= fetch.dataClocks * clockBits(fetch)) {
          floating += 1 - unknown;
          continue;
        }
        const sent = sample.byteAt(addressIn(fetch, position >> 3)) >> (7 - (position & 7));
        if (unknownOfByte(sent) & 1) continue;
        if (unknown || ((sent ^ (returned >> bit)) & 1) !== 0) return -1;
        compared++;
      }
      if (first >= 0) wholeBytes.add(returned);
    }
  }
  if (compared === 0 || floating > compared) return -1;
  return wholeBytes.size > 1 ? Math.min(compared, 8 * (wholeBytes.size + 1)) : 0;
}

export function streamFaults(samples: readonly Sample[], partName: string): Fit[] {
  const found: Fit[] = [];
  // A shift by whole words, with the bytes reversed in wider words than are read, only restates a smaller shift.
  const farFetched: Fit[] = [];
  const widest = Math.max(...samples.map(({ bytes }) => bytes.length));
  const step = samples[0].fetches.some(({ command }) => command.dtr) ? 0.5 : 1;
  const unshifted = samples.map((sample) => trace(sample, 0));
  for (let shift = -MOST_CLOCKS; shift <= MOST_CLOCKS; shift += step) {
    const reads = shift < 0 ? samples.map((sample) => trace(sample, shift)) : unshifted;
    const fetches = reads.flatMap(({ sources }) => sources.map((source) => source?.fetch));
    if (!fetches.every((fetch) => fetch !== undefined)) continue;
    if (!Number.isInteger(shift) && !fetches.every(({ command }) => command.dtr)) continue;
    const lanes = new Set(fetches.map(({ command }) => command.dataLanes));
    for (const inByte of bitReorderings(lanes.size === 1 ? [...lanes][0] : 1)) {
      for (const inWord of BYTE_REORDERINGS) {
        const reorderings = [inByte.cause, inWord.cause].filter((cause) => cause !== undefined);
        const count = reorderings.length + Number(shift !== 0);
        const bits = count === 0 ? -1 : support(reads, shift, { ...inByte, ...inWord });
        if (bits < (count > 1 ? BITS_FOR_SEVERAL : BITS_FOR_ONE)) continue;
        const shifts = shift === 0 ? [[]] : shiftCauses(reads, shift, partName).map((cause) => [cause]);
        const list = shift !== 0 && (inWord.group ?? 1) > widest ? farFetched : found;
        list.push(...shifts.map((first) => ({ faults: [...first, ...reorderings], bits })));
      }
    }
  }
  return found.length > 0 ? found : farFetched;
}

/**
 * A wrong dummy count and a capture that is off by whole clocks give the same data. Only the dummy count changes the
 * frame's length, which would otherwise hold exactly the requested bytes or whole 32-bit words. The next request may
 * cut a prefetch short, so a frame's length counts only if its last clock came before the answer, or most of a word
 * after it.
 */
function shiftCauses(reads: readonly Traced[], shift: number, partName: string): MismatchCause[] {
  const ends = reads.flatMap(({ sample, sources }) =>
    sources.slice(-1).flatMap((end) => (end ? { sample, ...end } : [])),
  );
  const [dummy, capture] = [dummyClocks(shift, ends, partName), samplePoint(shift)];
  if (!Number.isInteger(shift)) return [capture];
  const lastOfEach = [...new Map(ends.map((end) => [end.fetch, end])).values()];
  const bitsAfterAnswer = ({ sample, fetch }: (typeof ends)[number]): number =>
    (fetch.dataClocks - sample.clocksAtAnswer) * clockBits(fetch);
  const atRest = lastOfEach.filter((end) => bitsAfterAnswer(end) === 0);
  const ranOn = lastOfEach.filter((end) => end.fetch.frame.endPs !== undefined && bitsAfterAnswer(end) >= 24);
  const allFit = (sources: readonly Source[], extraClocks: number, wholeWords: boolean): boolean =>
    sources.length > 0 &&
    sources.every(({ fetch, offset }) => {
      const bits = (fetch.dataClocks - extraClocks) * clockBits(fetch);
      return bits === 8 * (offset + 1) || (wholeWords && bits % 32 === 0);
    });
  // A prefetch may stop between any two bytes, so if the shift is whole bytes it can end on a word boundary by chance.
  const withinByte = ends.every(({ fetch }) => (shift * clockBits(fetch)) % 8 !== 0);
  const asCapture = Math.abs(shift) <= MOST_CAPTURE_CLOCKS && allFit(atRest, 0, withinByte);
  const asDummy = allFit(atRest.length > 0 ? atRest : ranOn, shift, true);
  if (asDummy !== asCapture) return [asDummy ? dummy : capture];
  return Math.abs(shift) <= MOST_CAPTURE_CLOCKS ? [dummy, capture] : [dummy];
}

function dummyClocks(clocks: number, sources: readonly Source[], partName: string): MismatchCause {
  const fault = `the controller gives ${plural(Math.abs(clocks), 'dummy clock')} too ${clocks > 0 ? 'many' : 'few'}`;
  const counts = sources.map(({ fetch: { command, frame } }) => {
    const wanted = frame.dataClock - frame.dummyClock;
    const given = wanted + clocks >= 0 ? `it gave ${wanted + clocks}` : 'it began to take data before those';
    return `${hex(command.opcode)} on ${partName} takes ${wanted}${command.modeBits ? ' after the mode bits' : ''}, and ${given}`;
  });
  return { kind: 'dummy-clocks', clocks, message: `${fault}: ${[...new Set(counts)].join('; ')}` };
}

function samplePoint(clocks: number): MismatchCause {
  const by = Number.isInteger(clocks)
    ? plural(Math.abs(clocks), 'whole clock')
    : `${plural(Math.abs(2 * clocks), 'edge')} of SCLK`;
  const message = `the controller captures read data ${by} too ${clocks > 0 ? 'late' : 'early'}`;
  return { kind: 'sample-point', clocks, message: `${message}: look at its sample delay and the board delay` };
}

function permutations(items: readonly number[]): number[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((first) => permutations(items.filter((item) => item !== first)).map((rest) => [first, ...rest]));
}

function describeLanes(from: readonly number[]): string {
  const moved = from.flatMap((source, lane) => (source === lane ? [] : [{ source, lane }]));
  if (moved.length === 2) return `IO${moved[0].lane} and IO${moved[1].lane} are swapped in the read data`;
  const routes = moved.map(({ source, lane }) => `IO${source} arrives as IO${lane}`);
  return `the lanes are swapped in the read data: ${routes.join(', ')}`;
}

/** The first entry is the correct order. */
function bitReorderings(lanes: Lanes): Reordering[] {
  const swaps = permutations(BITS.slice(0, lanes)).slice(1);
  const order = (message: string, flip: number): Reordering => ({
    cause: { kind: 'bit-order', message },
    bits: BITS.map((bit) => bit ^ flip),
  });
  const pieces = lanes === 4 ? 'the two nibbles of each byte are swapped' : 'the bit pairs of each byte are reversed';
  return [
    {},
    ...swaps.map((from): Reordering => ({
      cause: { kind: 'swapped-lanes', message: describeLanes(from) },
      bits: BITS.map((bit) => bit - (bit % lanes) + from[bit % lanes]),
    })),
    order('the bits of each byte are reversed: the flash sends bit 7 first', 7),
    ...(lanes > 1 ? [order(`${pieces}: the flash sends the high bits first`, 8 - lanes)] : []),
  ];
}

const BYTE_REORDERINGS: readonly Reordering[] = [
  {},
  ...[2, 4, 8, 16].map((group): Reordering => ({
    cause: {
      kind: 'byte-order',
      message: `the byte order is reversed in each ${8 * group}-bit word: the flash sends the lowest address first`,
    },
    group,
  })),
];
