/** Reads a search of the frames. Each term is about one field, and a frame must meet them all. */
import { hex } from '../../support/units.js';
import type { FrameRow } from '../html/page-data.js';

export interface Term {
  /** How it was read, such as "opcode 20h". */
  readonly meaning: string;
  readonly matches: (row: FrameRow) => boolean;
}

const opcode = (digits: string): Term => {
  const value = parseInt(digits, 16);
  return { meaning: `opcode ${hex(value)}`, matches: (row) => row.opcode === value };
};

const address = (digits: string): Term => {
  const value = parseInt(digits, 16);
  return {
    meaning: `address ${hex(value, 6)}`,
    matches: ({ ranges }) => ranges.some(([first, last]) => first <= value && value <= last),
  };
};

const bytes = (digits: string): Term => {
  const wanted = digits.toUpperCase().replace(/\s/g, '');
  const matches = ({ data }: FrameRow): boolean => {
    let at = data.indexOf(wanted);
    while (at % 2 === 1) at = data.indexOf(wanted, at + 1);
    return at >= 0;
  };
  return { meaning: `data ${wanted.replace(/..(?!$)/g, '$& ')}`, matches };
};

const frame = (digits: string): Term => ({ meaning: `frame ${digits}`, matches: ({ index }) => index === +digits });

const either = (...terms: Term[]): Term => ({
  meaning: terms.map(({ meaning }) => meaning).join(' or '),
  matches: (row) => terms.some(({ matches }) => matches(row)),
});

export const broke = (name: string): Term => ({
  meaning: `rule ${name}`,
  matches: ({ rules }) => rules.some(({ rule }) => rule.toLowerCase() === name.toLowerCase()),
});

/** The first pattern that fits the start of the search reads one term from it. */
const FORMS: readonly (readonly [pattern: string, read: (value: string) => Term])[] = [
  ['op(?:code)?:(?:0x)?([\\da-f]{1,2})h?', opcode],
  ['(?:addr(?:ess)?:|@)(?:0x)?([\\da-f]+)h?', address],
  ['(?:data|bytes):((?:[\\da-fx]{2})+(?:\\s+[\\da-fx]{2})*)', bytes],
  ['(?:frame:|#)(\\d+)', frame],
  ['rule:(\\S+)', broke],
  ['0x([\\da-f]{1,2})', opcode],
  ['([\\da-f]{1,2})h', opcode],
  ['0x([\\da-f]+)', address],
  ['([\\da-f]+)h', address],
  ['([\\da-fx]{2}(?:\\s+[\\da-fx]{2})+)', bytes],
  ['([\\da-f]{6})', address],
  ['([\\da-f]{8})', (digits) => either(address(digits), bytes(digits))],
  ['([1-9]\\d)', (digits) => either(opcode(digits), frame(digits))],
  ['([\\da-f]{2})', opcode],
  ['([1-9]\\d{2,4})', (digits) => either(frame(digits), address(digits))],
  ['(\\d)', frame],
  ['([\\da-f]{4})', (digits) => either(address(digits), bytes(digits))],
];

/** `rules` are those that the run broke. Any other word must begin a word of `textOf`. */
export function readSearch(search: string, rules: readonly string[], textOf: (row: FrameRow) => string): Term[] {
  const rest = search.trim();
  if (rest === '') return [];
  const before = (taken: string, term: Term): Term[] => [term, ...readSearch(rest.slice(taken.length), rules, textOf)];
  for (const [pattern, read] of FORMS) {
    const found = new RegExp(`^${pattern}(?!\\S)`, 'i').exec(rest);
    if (found) return before(found[0], read(found[1]));
  }
  const word = rest.split(/\s/)[0].toLowerCase();
  const rule = rules.find((name) => name.toLowerCase() === word);
  const matches = (row: FrameRow): boolean => ` ${textOf(row)}`.toLowerCase().includes(` ${word}`);
  return before(word, rule === undefined ? { meaning: `“${word}”`, matches } : broke(rule));
}
