/** Faults of the address: the flash was asked for another, or the controller answered with another's bytes. */
import { byteClocksOf } from '../../model/parts/command.js';
import { listed } from '../../support/lists.js';
import { hex, plural } from '../../support/units.js';
import { address as addressText } from '../wording/phrases.js';
import { BITS_FOR_ONE, BITS_FOR_SEVERAL, type Fit, type MismatchCause } from './causes.js';
import { clockBits, reaches, type Fetch } from './fetches.js';
import { fetchOf, isOwn, type Sample } from './sample.js';
import { support } from './stream-faults.js';

/** A controller may fetch from the start of the word or the cache line that holds the address. */
const ALIGNMENTS = [1, 2, 4, 8, 16, 32, 64, 128, 256];
const REACH_OF_3_BYTES = 2 ** 24;

/** A fetch, and the address that the controller meant to send in it. */
interface Attempt {
  readonly fetch: Fetch;
  readonly meant: number;
}

type Related = (attempt: Attempt) => boolean;
type Pair = readonly [meant: number, got: number];

const top = (value: number): number => Math.floor(value / 256);
const addressByteClocks = ({ command }: Fetch): number => byteClocksOf(command, command.addressLanes);
const wasAskedFor = (address: number, fetches: readonly Fetch[]): boolean =>
  fetches.some((fetch) => reaches(fetch, address));

/** The first fetch made for this read that is `related` to its address, and whose data the controller returned. */
function attemptOf(sample: Sample, related: Related, shiftOf: (fetch: Fetch) => number = () => 0): Attempt | undefined {
  const { address, bytes } = sample;
  const starts = [...new Set(ALIGNMENTS.map((size) => address - (address % size)))];
  const own = sample.fetches.filter((fetch) => isOwn(sample, fetch));
  const sentThat = ({ fetch, meant }: Attempt): boolean => {
    const shift = shiftOf(fetch);
    const length = Math.floor(((fetch.dataClocks - shift) * clockBits(fetch)) / 8);
    const offsets = bytes.map((_, index) => address + index - meant);
    const sources = offsets.map((offset) => (offset < length ? { fetch, offset } : undefined));
    // An address that nobody asked for is evidence in itself, so the data need only be consistent.
    return support([{ sample, sources }], shift) >= (wasAskedFor(address, own) ? BITS_FOR_ONE : 0);
  };
  const attempts = own.flatMap((fetch) => starts.map((meant) => ({ fetch, meant })));
  return attempts.find((attempt) => related(attempt) && sentThat(attempt));
}

/** Judged only on the reads for which the controller began a frame. The others use later bytes of those frames. */
export function addressFaults(all: readonly Sample[], sizeBytes: number): MismatchCause[] {
  const samples = all.filter((sample) => sample.fetches.some((fetch) => isOwn(sample, fetch)));
  if (samples.length === 0) return [];
  const inAll = (sent: number, related: Related, shiftOf?: (fetch: Fetch) => number): MismatchCause[] => {
    const attempts = samples.map((sample) => attemptOf(sample, related, shiftOf));
    return attempts.every((attempt) => attempt !== undefined) ? [addressBytes(sent, attempts[0])] : [];
  };
  const takes = ({ frame }: Fetch, count: number): boolean => frame.addressBytes === count;
  const found = [
    ...inAll(4, ({ fetch, meant }) => takes(fetch, 3) && fetch.address === top(meant) % sizeBytes, addressByteClocks),
    ...inAll(
      3,
      ({ fetch, meant }) => takes(fetch, 4) && top(fetch.address) === meant % top(sizeBytes),
      (fetch) => -addressByteClocks(fetch),
    ),
    ...inAll(
      3,
      ({ fetch, meant }) => takes(fetch, 3) && meant >= REACH_OF_3_BYTES && fetch.address === meant % REACH_OF_3_BYTES,
    ),
  ];
  return found.length > 0 ? found : wrongAddress(samples);
}

function addressBytes(sent: number, { fetch: { frame, address }, meant }: Attempt): MismatchCause {
  const outcome = `so frame ${frame.index} read ${addressText(address)}, not ${addressText(meant)}`;
  const why = sent === frame.addressBytes ? 'which reach only 16 MiB' : `and the flash takes ${frame.addressBytes}`;
  const remedy =
    sent === 4 || sent === frame.addressBytes
      ? '; B7h enters 4-byte mode, where the part has one'
      : '; E9h leaves 4-byte mode';
  const effect = address === meant ? '' : `, ${outcome}`;
  return { kind: 'address-bytes', message: `the controller sends ${sent} address bytes, ${why}${effect}${remedy}` };
}

/**
 * The flash was sent an unrelated address. Ruled out by a read whose address was right, or whose frame may be a
 * prefetch or another request's.
 */
function wrongAddress(samples: readonly Sample[]): MismatchCause[] {
  const attempts = samples.flatMap((sample) => {
    const own = sample.fetches.filter((fetch) => isOwn(sample, fetch));
    const attempt = attemptOf(sample, ({ fetch, meant }) => fetch.address !== meant);
    const { address } = attempt?.fetch ?? own[own.length - 1];
    if (sample.queued && sample.earlier.includes(address)) return [];
    if (attempt) return attempt;
    const aimed = own.some((fetch) =>
      ALIGNMENTS.some((size) => fetch.address === sample.address - (sample.address % size)),
    );
    return aimed || wasAskedFor(sample.address, sample.fetches)
      ? []
      : { fetch: own[own.length - 1], meant: sample.address };
  });
  if (attempts.length < samples.length * 0.75) return [];
  const [{ fetch, meant }] = attempts;
  const pairs = attempts.map(({ fetch, meant }): Pair => [meant, fetch.address]);
  const asked = `frame ${fetch.frame.index} asked the flash for ${addressText(fetch.address)}, not ${addressText(meant)}`;
  return [{ kind: 'wrong-address', message: `${asked}${pattern(pairs, 'frames')}` }];
}

/** The controller returned bytes that the flash had sent for another address: from a buffer, or out of turn. */
export function otherAddress(samples: readonly Sample[]): Fit[] {
  const found = samples.filter(({ elsewhere }) => elsewhere.length > 0);
  const bits = 8 * new Set(found.flatMap(({ bytes }) => bytes)).size;
  if (found.length < samples.length * 0.75 || bits < BITS_FOR_SEVERAL) return [];
  const repeats = found.every(({ elsewhere, earlier }) => elsewhere.includes(earlier[0]));
  const pairs = found.map(({ address, elsewhere }): Pair => [address, elsewhere[0]]);
  const [[meant, got]] = pairs;
  const source = `${addressText(got)}${repeats ? ', always the read before' : ''}${pattern(pairs, 'reads')}`;
  const answered = `the controller answered ${addressText(meant)} with the bytes that it had fetched from ${source}`;
  const advice = 'look at when it counts its buffer or cache as a hit';
  const cause: MismatchCause = samples.some((sample) => fetchOf(sample))
    ? { kind: 'other-address', message: `${answered}; ${advice}` }
    : { kind: 'no-read', message: `with no read of the flash, ${answered}; ${advice}` };
  return [{ faults: [cause], bits }];
}

/** What all the wrong addresses have in common, as a clause; empty if nothing. */
function pattern(all: readonly Pair[], noun: string): string {
  const pairs = [...new Map(all.map((pair) => [pair[0], pair])).values()];
  if (pairs.length < 2) return '';
  const always = (got: (meant: number) => number): boolean => pairs.every((pair) => pair[1] === got(pair[0]));
  const differing = pairs.reduce((bits, [meant, got]) => bits | (meant ^ got), 0);
  const positions = [...Array(32).keys()].filter((bit) => (differing >>> bit) & 1);
  const [subject, verb] = positions.length > 1 ? ['bits', 'are'] : ['bit', 'is'];
  const only = `only address ${subject} ${listed(positions.map(String))} ${verb} wrong`;
  const distance = pairs[0][1] - pairs[0][0];
  const shift = [1, 2, 3, 4, 8]
    .flatMap((by) => [by, -by])
    .find((by) => always((meant) => Math.floor(meant * 2 ** by) % REACH_OF_3_BYTES));
  const lead = `; in all ${pairs.length} such ${noun}`;
  if (shift)
    return `${lead} the address is shifted ${shift > 0 ? 'left' : 'right'} by ${plural(Math.abs(shift), 'bit')}`;
  for (const level of [0, 1]) {
    const forced = always((meant) => (level ? meant | differing : meant & ~differing));
    if (forced) return `${lead} ${only}, ${level} in place of ${1 - level}`;
  }
  if (always((meant) => meant + distance))
    return `${lead} the address is ${hex(Math.abs(distance))} too ${distance > 0 ? 'high' : 'low'}`;
  return positions.length <= 4 ? `${lead} ${only}` : '';
}
