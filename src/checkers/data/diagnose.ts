/**
 * Finds every known fault that would turn the flash's bytes into those that a controller returned, in all its wrong reads.
 * A fault is named only if it accounts for every bit, on enough varied data that chance is ruled out.
 */
import type { Frame } from '../../model/frame.js';
import type { Part } from '../../model/parts/part.js';
import { hex, plural } from '../../support/units.js';
import { frameText } from '../wording/phrases.js';
import { addressFaults, otherAddress } from './address-faults.js';
import { BITS_FOR_SEVERAL, type Explanation, type MismatchCause } from './causes.js';
import { clockBits, offsetIn } from './fetches.js';
import { fetchOf, isOwn, type Sample } from './sample.js';
import { streamFaults } from './stream-faults.js';
import { whereWrong, wordFaults } from './word-faults.js';

export interface Evidence {
  readonly part: Pick<Part, 'name' | 'kind' | 'sizeBytes'>;
  readonly wordBytes: number;
  readonly wrong: readonly Sample[];
  readonly right: readonly Sample[];
}

export interface Diagnosis {
  /** Alternatives: with more than one, the data cannot tell them apart. */
  readonly candidates: readonly Explanation[];
  /** The same in words, or why there are none. */
  readonly lines: readonly string[];
}

/** Some of the reads, and the words that say which. */
type Scope = readonly [words: string, within: (sample: Sample) => boolean];

const MOST_LISTED = 6;

/**
 * If no single cause fits the whole run, tries the reads that are most like the first wrong one. Faults of the word are
 * tried last, since two commands with different wrong dummy counts can lose the same number of bytes.
 */
export function diagnose(evidence: Evidence): Diagnosis {
  const { wrong, right, wordBytes } = evidence;
  const command = fetchOf(wrong[0])?.command;
  const byCommand = (sample: Sample): boolean => fetchOf(sample)?.command === command;
  const opensFrame = (sample: Sample): boolean => byCommand(sample) && fetchOf(sample)?.address === sample.address;
  const all: Scope = ['', () => true];
  const oneCommand: Scope = [command ? `in reads by ${hex(command.opcode)}, ` : 'at first, ', byCommand];
  const firstReads: Scope = ['in the first read of each frame, ', opensFrame];
  const attempts = [
    [ofFrames, all],
    [ofFrames, oneCommand],
    [ofWords, all],
    [ofWords, oneCommand],
    [ofFrames, firstReads],
    [ofWords, firstReads],
  ] as const;
  for (const [explain, [scope, within]] of attempts) {
    if (!within(wrong[0])) continue;
    const found = explain({ ...evidence, wrong: wrong.filter(within), right: right.filter(within) });
    if (found.length > 0) return worded(found, scope);
  }
  if (isThin(wrong))
    return { candidates: [], lines: ['too few or too uniform bytes to say why; read 8 or more that all differ'] };
  const clue = whereWrong(wrong, wordBytes);
  const none = 'no wrong dummy count, lane order, byte order or address explains it';
  return { candidates: [], lines: [clue ? `${none}; ${clue}` : none] };
}

export function worded(candidates: readonly Explanation[], scope = ''): Diagnosis {
  const wordings = candidates.map((faults) => faults.map(({ message }) => message).join('; and '));
  if (wordings.length === 1) return { candidates, lines: [scope + wordings[0]] };
  const more = wordings.length > MOST_LISTED ? [`and ${wordings.length - MOST_LISTED} more`] : [];
  const listed = [...wordings.slice(0, MOST_LISTED), ...more].map((wording) => `  - ${wording}`);
  return { candidates, lines: [`${scope}the data cannot tell these causes apart:`, ...listed] };
}

function ofFrames({ wrong, part }: Evidence): Explanation[] {
  const first = fetchOf(wrong[0]);
  if (first && wrong.every(({ asSent }) => asSent)) {
    const [chip, why] =
      part.kind === 'ram'
        ? [
            'RAM',
            'a write reached it with other data, at another address or not at all, or the controller answered from a stale buffer',
          ]
        : ['flash', 'the array has changed since (a stale buffer), or a fault is injected'];
    const message = `these are the bytes that the ${chip} sent in frame ${first.frame.index}: ${why}`;
    return [[{ kind: 'as-sent', message }]];
  }
  const ofAddress = addressFaults(wrong, part.sizeBytes);
  // A wrong address would also fit "bytes of another address" and "a shifted stream", so it is reported alone.
  if (ofAddress.some(({ kind }) => kind === 'wrong-address')) return ofAddress.map((cause) => [cause]);
  const early = wrong.every(isEarly);
  const fits = [...streamFaults(wrong, part.name), ...(ofAddress.length > 0 || early ? [] : otherAddress(wrong))];
  // Early sampling explains only some of the bits, so it gives way to a fault that explains many more.
  const most = Math.max(...fits.map(({ bits }) => bits));
  const found = [
    ...fits.filter(({ bits }) => most - bits < BITS_FOR_SEVERAL).map(({ faults }) => faults),
    ...ofAddress.map((cause) => [cause]),
  ];
  const fewest = Math.min(...found.map((faults) => faults.length));
  if (found.length > 0) return found.filter((faults) => faults.length === fewest);
  if (wrong.every(wasNotFetched)) return [[noRead(wrong[0])]];
  if (!early || isThin(wrong)) return [];
  return [[earlyAnswer(wrong[0]), ...otherAddress(wrong).flatMap(({ faults }) => faults)]];
}

function ofWords({ wrong, right, wordBytes }: Evidence): Explanation[] {
  if (isThin(wrong) || wrong.some(wasNotFetched)) return [];
  return wordFaults(wrong, right, wordBytes).map((cause) => [cause]);
}

/** The wrong bytes are too few or too uniform to tell faults apart. */
function isThin(wrong: readonly Sample[]): boolean {
  const held = wrong.flatMap(({ address, bytes, byteAt }) => bytes.map((_, index) => byteAt(address + index)));
  return held.length < 4 || new Set(held).size === 1;
}

/** How many more clocks the newest fetch needed to send the read's last byte, when the controller answered. */
function clocksShort({ address, bytes, fetches, clocksAtAnswer }: Sample): number {
  const fetch = fetches.at(-1);
  const offset = fetch ? offsetIn(fetch, address) : Infinity;
  if (!fetch || offset > fetch.byteCount + bytes.length) return 0;
  return Math.ceil((8 * (offset + bytes.length)) / clockBits(fetch)) - clocksAtAnswer;
}

const isEarly = (sample: Sample): boolean => clocksShort(sample) > 0;

function earlyAnswer(sample: Sample): MismatchCause {
  const { frame } = sample.fetches[sample.fetches.length - 1];
  const short = `frame ${frame.index} was ${plural(clocksShort(sample), 'clock')} short of them`;
  return { kind: 'early-answer', message: `the controller answers before the flash has sent all the bytes: ${short}` };
}

function wasNotFetched(sample: Sample): boolean {
  const fetch = fetchOf(sample);
  return !fetch || (sample.failed !== undefined && !isOwn(sample, fetch));
}

function whyNoFetch(frame: Frame): string {
  if (frame.ignored) return `it ignored ${frameText(frame)}`;
  if (frame.command && frame.command.action !== 'read') return `${frameText(frame)} is another command`;
  if (frame.address === undefined) return `the controller answered before ${frameText(frame)} had an address`;
  return `${frameText(frame)} had X or Z in its address`;
}

function noRead({ failed }: Sample): MismatchCause {
  const why = failed ? whyNoFetch(failed) : 'no recent frame asked for them';
  return { kind: 'no-read', message: `the flash answered no read of its array for these bytes: ${why}` };
}
