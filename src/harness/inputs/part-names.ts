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
  const guess = relative && !hasFixedQe(relative) && fitsSize(typed, relative) && nearest(typed, [relative.name]);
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
  const sizeBytes = sizeIn(typed) ?? relative.sizeBytes;
  const jedecId = relative.jedecId.map((byte, at) => (at === 2 && sizeOfId(byte) ? Math.log2(sizeBytes) : byte));
  const chip = { name: typed.replace(/[^\w.+-]/g, '').slice(0, 40), sizeBytes, jedecId };
  throw new UserError(`${noSuchPart(name)}. ${partFileAdvice(relative, chip)}`);
}

/** The part that is most like it: of the same maker, then of the same size, then by spelling. */
function relativeOf(typed: string): Part | undefined {
  const maker = makerOf(typed);
  const isKin = (part: Part): boolean =>
    maker
      ? makerOf(part.name) === maker
      : nearest(typed, [part.name]) !== undefined ||
        (sizeIn(typed) !== undefined && part.kind !== 'ram' && !hasFixedQe(part));
  const distance = (part: Part): number =>
    (typed.startsWith(part.name) ? -part.name.length : 0) +
    (fitsSize(typed, part) ? 0 : 3) +
    editDistance(typed.slice(0, part.name.length + 1), part.name) -
    sharedStart(typed, part.name) / 100;
  return allParts()
    .filter(isKin)
    .sort((a, b) => distance(a) - distance(b))
    .at(0);
}

const sharedStart = (a: string, b: string): number => [...`${a} `].findIndex((letter, at) => letter !== b[at]);

/** In bytes. The digits after the series begin with the megabits: 128 in MX25L12845G, and 8 in W25Q80DV and AT25SF081. */
function sizeIn(name: string): number | undefined {
  // As in W25Q01JV, which has a gigabit.
  const gigabits = /2[56][A-Z]+0([12])[A-Z]/.exec(name)?.[1];
  if (gigabits) return Number(gigabits) * 2 ** 27;
  const megabits = /2[56][A-Z]+0*(512|256|128|64|32|16|[48]|[12](?=0))/.exec(name)?.[1];
  return megabits === undefined ? undefined : Number(megabits) * 2 ** 17;
}

const fitsSize = (typed: string, { sizeBytes }: Part): boolean => (sizeIn(typed) ?? sizeBytes) === sizeBytes;

/** From 128 KiB to 32 MiB, most makers' last ID byte is the power of two of the size. */
const sizeOfId = (byte: number): number | undefined => (byte >= 0x11 && byte <= 0x19 ? 2 ** byte : undefined);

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
    const sizeBytes = sizeOfId(jedecId[2]) ?? relative.sizeBytes;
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
