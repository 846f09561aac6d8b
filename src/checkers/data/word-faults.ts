/** Faults of single bits or bytes of the word: they are stuck, inverted, or hold what belongs somewhere else. */
import { unknownOfByte } from '../../model/four-state.js';
import { listed } from '../../support/lists.js';
import { hexDigits, plural } from '../../support/units.js';
import { BITS_FOR_ONE, type MismatchCause } from './causes.js';
import type { Sample } from './sample.js';

const X = 2;
const MOST_BITS_AWAY = 64;

/** One bit of one read. `place` counts the bits of a word from the first that the flash sends. */
interface Bit {
  readonly sample: Sample;
  readonly place: number;
  /** The same count from address 0. */
  readonly position: number;
  readonly level: number;
}

/** A possible fault: what the wrong bits would hold under it. */
interface Guess {
  readonly levelOf: (bit: Bit) => number;
  readonly text: string;
  /** For bits that come from elsewhere in the stream: how many bits later. */
  readonly away?: number;
  /** The model drives this pattern while data is not yet valid, or no longer. */
  readonly invalid?: boolean;
}

const levelIn = (byte: number, position: number): number => {
  const bit = 7 - (((position % 8) + 8) % 8);
  return (unknownOfByte(byte) >> bit) & 1 ? X : (byte >> bit) & 1;
};
const held = ({ sample, position }: Bit, away = 0): number =>
  levelIn(sample.byteAt(Math.floor((position + away) / 8)), position + away);

function fromElsewhere(away: number): Guess {
  const distance = away % 8 === 0 ? plural(Math.abs(away / 8), 'byte') : plural(Math.abs(away), 'bit');
  const text = `what the flash sends ${distance} ${away > 0 ? 'later' : 'earlier'}`;
  return { levelOf: (bit) => held(bit, away), text, away };
}

const STUCK: readonly Guess[] = [0, 1, X].map((level) => ({
  levelOf: () => level,
  text: level === X ? 'X or Z' : `always ${level}`,
  invalid: level === X,
}));

const MOVED: readonly Guess[] = [
  { levelOf: (bit) => held(bit) ^ 1, text: 'inverted', invalid: true },
  {
    levelOf: (bit) => held(bit, 8 * ((bit.sample.earlier.at(0) ?? bit.sample.address) - bit.sample.address)),
    text: 'left over from the read before',
  },
  ...Array.from({ length: MOST_BITS_AWAY }, (_, index) => [index + 1, -index - 1])
    .flat()
    .map(fromElsewhere),
];

const OUTSIDE_WINDOW: MismatchCause = {
  kind: 'sample-point',
  message: 'the controller samples while the data is not valid: compare its sample point with the read window',
};

function bitsOf(samples: readonly Sample[], wordBytes: number): Bit[] {
  const bits = samples.flatMap((sample) =>
    Array.from({ length: 8 * sample.bytes.length }, (_, index) => {
      const position = 8 * sample.address + index;
      return { sample, position, place: position % (8 * wordBytes), level: levelIn(sample.bytes[index >> 3], index) };
    }),
  );
  return bits.filter((bit) => held(bit) !== X);
}

/** The places at which some read was wrong, in order. */
const wrongPlaces = (bits: readonly Bit[]): number[] =>
  [...new Set(bits.filter((bit) => bit.level !== held(bit)).map(({ place }) => place))].sort((a, b) => a - b);

/** "byte 2 of each word", "bit 5 of byte 0 of each word", "bits 4 and 0 of each byte". */
function placesText(places: readonly number[], wordBytes: number): string {
  const masks = Array.from({ length: wordBytes }, (_, byte) =>
    places.reduce((mask, place) => (place >> 3 === byte ? mask | (0x80 >> (place % 8)) : mask), 0),
  );
  const named = (noun: string, numbers: readonly number[]): string =>
    `${noun}${numbers.length > 1 ? 's' : ''} ${listed(numbers.map(String))}`;
  const bytes = [...masks.keys()].filter((byte) => masks[byte] !== 0);
  const mask = masks[bytes[0]];
  if (bytes.some((byte) => masks[byte] !== mask))
    return `the bits ${masks.map((each) => hexDigits(each)).join(' ')} of each word`;
  const where = bytes.length === wordBytes ? 'each byte' : `${named('byte', bytes)} of each word`;
  const bits = [7, 6, 5, 4, 3, 2, 1, 0].filter((bit) => (mask >> bit) & 1);
  return mask === 0xff ? where : `${named('bit', bits)} of ${where}`;
}

/** Where the wrong bits lie, if they are confined to part of the word. It is a hint for when no cause is found. */
export function whereWrong(samples: readonly Sample[], wordBytes: number): string | undefined {
  const bits = bitsOf(samples, wordBytes);
  const places = wrongPlaces(bits);
  const telling = bits.length >= 8 * 8 * wordBytes && places.length > 0 && places.length <= 6 * wordBytes;
  return telling ? `the wrong bits keep to ${placesText(places, wordBytes)}` : undefined;
}

/**
 * Tries one guess for all the bits that were ever wrong, then one for each byte of the word, then one for each bit of a
 * byte. In wrong reads alone any single bit looks inverted, so a guess about a few bits must hold for the `right` reads
 * too.
 */
export function wordFaults(wrong: readonly Sample[], right: readonly Sample[], wordBytes: number): MismatchCause[] {
  const [wrongBits, rightBits] = [wrong, right].map((samples) => bitsOf(samples, wordBytes));
  const guessAt = (places: readonly number[]): Guess | undefined => {
    const evidence = places.length < 8 ? [...wrongBits, ...rightBits] : wrongBits;
    const bits = evidence.filter(({ place }) => places.includes(place));
    const fits = ({ levelOf }: Guess): boolean => bits.every((bit) => levelOf(bit) === bit.level);
    const stuck = STUCK.find(fits);
    // Each single bit is here because it was wrong once, so that first time is not counted as evidence.
    const wholeBytes = places.length === 8 * new Set(places.map((place) => place >> 3)).size;
    const telling = wholeBytes ? bits.length : bits.length - places.length;
    if (stuck) return telling >= (stuck.levelOf(bits[0]) === X ? 0 : BITS_FOR_ONE / 2) ? stuck : undefined;
    return telling >= BITS_FOR_ONE ? MOVED.find(fits) : undefined;
  };
  const places = wrongPlaces(wrongBits);
  if (places.length === 0) return [];
  const bytes = [...new Set(places.map((place) => place >> 3))];
  const wholeBytes = bytes.map((byte) => Array.from({ length: 8 }, (_, bit) => 8 * byte + bit));
  const groupedBy = (keyOf: (place: number) => number): number[][] =>
    [...new Set(places.map(keyOf))].map((key) => places.filter((place) => keyOf(place) === key));
  const byByte = groupedBy((place) => place >> 3);
  for (const groups of [[wholeBytes.flat()], [places], wholeBytes, byByte, groupedBy((place) => place % 8)]) {
    const guesses = groups.map(guessAt);
    if (!guesses.every((guess) => guess !== undefined)) continue;
    const clauses = [...new Set(guesses)].map((guess) => {
      const subject = placesText(groups.filter((_, index) => guesses[index] === guess).flat(), wordBytes);
      return `${subject} ${/^(bits|bytes|the bits) /.test(subject) ? 'are' : 'is'} ${guess.text}`;
    });
    const shuffled = clauses.length > 1 && guesses.every(({ away }) => away !== undefined && away % 8 === 0);
    const cause = ofWord(clauses.join(', and '), shuffled ? 'byte-order' : 'wrong-bits');
    const invalid = groups.length === 1 && bytes.length === wordBytes && guesses[0].invalid;
    return invalid ? [OUTSIDE_WINDOW, cause] : [cause];
  }
  const onlyUnknown = wrongBits.every((bit) => bit.level === X || bit.level === held(bit));
  return onlyUnknown ? [OUTSIDE_WINDOW, ofWord('the wrong bits are all X or Z')] : [];
}

function ofWord(fault: string, kind: MismatchCause['kind'] = 'wrong-bits'): MismatchCause {
  return { kind, message: `${fault}: look at how the controller puts its word together` };
}
