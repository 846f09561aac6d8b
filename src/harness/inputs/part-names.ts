/** Picks a built-in part by name or by JEDEC ID, and says what to do where none fits. */
import { ModelError } from '../../model/errors.js';
import { allParts, COMMON_NAMES, findPart, flashParts } from '../../model/parts/index.js';
import { makerOf } from '../../model/parts/makers.js';
import { bitMask, kindMask, type Part } from '../../model/parts/part.js';
import { UserError } from '../../support/errors.js';
import { editDistance, nearest } from '../../support/nearest.js';
import { hexDigits } from '../../support/units.js';

const namesOf = (parts: readonly Part[]): string => parts.map(({ name }) => name).join(', ');
const hasFixedQe = (part: Part): boolean => (bitMask(part, 'QE') & kindMask(part, 'fixed')) !== 0;

/** By name or by ordering code. */
export function builtInPart(name: string): Part | undefined {
  try {
    return findPart(name);
  } catch (error) {
    if (error instanceof ModelError) return undefined;
    throw error;
  }
}

/** Says that no part has this name, and which may have been meant. */
export function noSuchPart(name: string): string {
  const typed = name.trim().toUpperCase();
  const version = allParts().findLast((part) => typed.startsWith(part.name));
  const relative = relativeOf(typed);
  // A part whose QE is fixed would hide every fault about QE, so it is never offered as a correction.
  const guess = relative && !hasFixedQe(relative) && nearest(typed, [relative.name]);
  const list = '`qspi-cosim parts` lists the parts';
  const hint = version
    ? `this is no ordering code of a version that is modelled, and another version of ${version.name} may differ in QE, pins or supply: give the whole code`
    : guess
      ? `did you mean ${guess}? ${list}`
      : list;
  return `there is no part "${name}"; ${hint}`;
}

export function partNamed(name: string): Part {
  const part = builtInPart(name);
  if (part) return part;
  const typed = name.trim().toUpperCase();
  const relative = relativeOf(typed);
  if (!relative) throw new UserError(`${noSuchPart(name)}, and a .json part file can describe another`);
  const doublings = Math.log2(Number(sizeIn(typed)) / Number(sizeIn(relative.name))) || 0;
  const jedecId = relative.jedecId.map((byte, at) => (at === 2 ? byte + doublings : byte));
  const chip = {
    name: typed.replace(/[^\w.+-]/g, '').slice(0, 40),
    sizeBytes: relative.sizeBytes * 2 ** doublings,
    jedecId,
  };
  throw new UserError(`${noSuchPart(name)}. ${partFileAdvice(relative, chip)}`);
}

/** The same maker's part that is most like it: of the same size if the names give one, then by spelling. */
function relativeOf(typed: string): Part | undefined {
  const maker = makerOf(typed);
  const kin = allParts().filter(({ name }) => (maker ? makerOf(name) === maker : nearest(typed, [name])));
  const distance = ({ name }: Part): number =>
    (typed.startsWith(name) ? -name.length : 0) +
    (sizeIn(name) === sizeIn(typed) || editDistance(typed, name) === 1 ? 0 : 3) +
    editDistance(typed.slice(0, name.length + 1), name) -
    sharedStart(typed, name) / 100;
  return kin.toSorted((a, b) => distance(a) - distance(b)).at(0);
}

const sharedStart = (a: string, b: string): number => [...`${a} `].findIndex((letter, at) => letter !== b[at]);

/** The digits after the series, which begin with the megabits: 128 in W25Q128JV and in MX25L12845G. */
const sizeIn = (name: string): string | undefined => /\d[A-Z]+0*(512|256|128|64|32|16|[1248])/.exec(name)?.[1];

/** The lines of a part file that extends `relative`. What they say of the chip is a guess, to be corrected from its datasheet. */
function partFileAdvice(
  relative: Part,
  { name, sizeBytes, jedecId }: Pick<Part, 'name' | 'sizeBytes' | 'jedecId'>,
): string {
  const id = jedecId.map((byte) => `"0x${hexDigits(byte)}"`).join(', ');
  return [
    `If yours is another chip, its nearest relative is ${relative.name}${hasFixedQe(relative) ? ', whose QE is always 1' : ''}.`,
    'Put these lines in a .json part file, correct and complete them from your datasheet, and give the file as the part:',
    `  { "version": 1, "name": "${name}", "extends": "${relative.name}",`,
    `    "sizeBytes": "0x${hexDigits(sizeBytes)}", "jedecId": [${id}] }`,
  ].join('\n');
}

/** The part that a recorded chip says it is, with a notice of the choice. */
export function partWithId(instance: string, jedecId: readonly number[]): { part: Part; notice: string } {
  const said = `the flash on ${instance} gives the JEDEC ID ${jedecId.map((byte) => hexDigits(byte)).join(' ')}`;
  const fitting = allParts().filter((part) => String(part.jedecId) === String(jedecId));
  if (fitting.length === 0) {
    const likeness = (part: Part): number =>
      4 * +(part.jedecId[0] === jedecId[0]) + 2 * +(part.jedecId[2] === jedecId[2]) + +(part.jedecId[1] === jedecId[1]);
    const [relative] = flashParts().toSorted((a, b) => likeness(b) - likeness(a));
    // Up to 32 MiB, most makers' last byte is the power of two of the size.
    const sizeBytes = jedecId[2] >= 0x11 && jedecId[2] <= 0x19 ? 2 ** jedecId[2] : relative.sizeBytes;
    const advice =
      likeness(relative) < 2
        ? 'Describe it in a part file'
        : partFileAdvice(relative, { name: 'MINE', sizeBytes, jedecId });
    throw new UserError(
      `${said}, which no built-in part has. To check the host against another chip, name one with --part; \`qspi-cosim parts\` lists them. ${advice}`,
    );
  }
  // The common parts go first, so that a part which is added later does not change how a recording is checked.
  const common = fitting.filter(({ name }) => COMMON_NAMES.includes(name));
  const [part, rival] = common.length > 0 ? common : fitting;
  if (rival) throw new UserError(`${said}, which several parts have. Name one with --part: ${namesOf(fitting)}`);
  const others = namesOf(fitting.filter((each) => each !== part));
  return {
    part,
    notice: `${said}, so it is checked as ${part.name}${others && `; if it is ${others}, say so with --part`}`,
  };
}
