/** The single bits of a trace's variables, and finding them by the names that users type. */
import { UserError } from '../support/errors.js';
import { groupBy } from '../support/group.js';
import { abridged } from '../support/lists.js';
import { nearest } from '../support/nearest.js';
import type { Probe, Variable, Variables } from './waveform.js';

export interface Bit extends Probe {
  readonly variable: Variable;
  /** As declared. Absent for a plain scalar. */
  readonly index?: number;
  /** The pin is the opposite of this bit. */
  readonly inverted?: boolean;
}

const NOT_BITS = /^(?:real|realtime|shortreal|real_parameter|string|event)$/;
const MOST_LISTED = 8;
/** The most names to search for one that resembles a misspelt name. */
const MOST_COMPARED = 50_000;

/** No pin list is longer, so a wider selection is refused before its bits are made. */
const WIDEST_SELECTION = 64;

export const holdsBits = ({ type, size }: Variable): boolean => size > 0 && !NOT_BITS.test(type);
export const pathOf = ({ scope, name }: Variable): string => (scope ? `${scope}.${name}` : name);
export const sameWire = (a: Probe, b: Probe): boolean => a.code === b.code && a.offset === b.offset;

export function nameOf({ variable, index, inverted }: Bit): string {
  return `${inverted ? '~' : ''}${pathOf(variable)}${index === undefined ? '' : `[${index}]`}`;
}

/** The pin is an expression over signals of the trace, and its name is the text of that. */
export const EXPRESSION = 'expression';

const ODD_IN_LIST = /[,"]|^[~!\s]|\s$|(?:^|\.)\\|\s[[.]/;
const ODD_IN_EXPRESSION = /[&|^~!()]|^(?:1'b)?[01]$/;

/** A bit, or a whole vector, as a flag takes it. An odd name goes in double quotes, with any of its own doubled. */
export function writtenName(bit: Bit, inExpression = false): string {
  const name = nameOf({ ...bit, inverted: false });
  const isOdd = ODD_IN_LIST.test(name) || (inExpression && ODD_IN_EXPRESSION.test(name));
  if (bit.variable.type === EXPRESSION) return inExpression ? `(${name})` : name;
  return `${bit.inverted ? '~' : ''}${isOdd ? `"${name.replaceAll('"', '""')}"` : name}`;
}

/** The bits with indexes from `low` to `high`, lowest first. */
export function bitsOf(variable: Variable, low = -Infinity, high = Infinity): Bit[] {
  const { code, range } = variable;
  if (!range) return [{ variable, code, offset: 0 }];
  const bits: Bit[] = [];
  for (let index = Math.max(low, Math.min(...range)); index <= Math.min(high, Math.max(...range)); index++) {
    bits.push({ variable, code, offset: Math.abs(index - range[1]), index });
  }
  return bits;
}

/**
 * Reads a name such as "tb.io[3:0]". It may leave out leading scopes while it stays unique, and a
 * leading ~ or ! inverts it. What stands in double quotes is taken letter for letter.
 */
export function resolveBits(variables: Variables, item: string, widest = WIDEST_SELECTION): Bit[] {
  const written = item.trim();
  const bare = written.replace(/^[~!]/, '');
  const quoted = /^"((?:[^"]|"")*)"(\[[-\d:]+\])?$/.exec(bare);
  const name = quoted
    ? quoted[1].replaceAll('""', '"') + (quoted[2] ?? '')
    : bare.replace(/\s+(?=\[)|(?<=^|\.)\\|\s+(?=\.)/g, '');
  // One pass over the variables picks those whose path ends as the name does.
  const ends = [name, name.replace(/\[[^[]*$/, '')].map((each) => each.slice(each.lastIndexOf('/') + 1).toLowerCase());
  const near = variables.filter((variable) => {
    const path = pathOf(variable).toLowerCase();
    return ends.some((end) => path.endsWith(end)) && holdsBits(variable);
  });
  const bits = lookUp(near, name, widest) ?? refuseUnknown(variables, name);
  return bare === written ? bits : bits.map((bit) => ({ ...bit, inverted: true }));
}

function lookUp(variables: readonly Variable[], name: string, widest: number): Bit[] | undefined {
  const whole = findPaths(variables, name);
  if (whole.length > 0) return unique(name, whole, -Infinity, Infinity, widest);
  const select = /^(.+)\[(-?\d+)(?::(-?\d+))?\]$/.exec(name);
  const paths = select ? findPaths(variables, select[1]) : [];
  if (!select || paths.length === 0) return undefined;
  const [low, high] = [Number(select[2]), Number(select[3] ?? select[2])].sort((a, b) => a - b);
  const bits = unique(name, paths, low, high, widest);
  if (bits.length !== high - low + 1)
    throw new UserError(`${pathOf(paths[0][0])} has no bits ${name.slice(select[1].length)}`);
  return bits;
}

/** The variables that a name can mean, by path. A vector that was dumped bit by bit is several with one path. */
function findPaths(variables: readonly Variable[], name: string): Variable[][] {
  const slashed = name.replace(/^\//, '').replaceAll('/', '.');
  const lower = `.${name.toLowerCase()}`;
  const tests = [
    (path: string) => path === name || path === slashed,
    (path: string) => ['.', '/', '|'].some((mark) => path.endsWith(mark + name)),
    (path: string) => `.${path.toLowerCase()}`.endsWith(lower),
  ];
  for (const test of tests) {
    const found = variables.filter((variable) => test(pathOf(variable)));
    if (found.length > 0) return groupBy(found, pathOf);
  }
  return [];
}

/** One bit for each index, lowest first. Icarus declares a variable again for each $dumpvars that covers it. */
export const distinctBits = <T extends Bit>(bits: readonly T[]): T[] =>
  groupBy(bits, ({ index }) => String(index))
    .map(([first]) => first)
    .sort((a, b) => (a.index ?? 0) - (b.index ?? 0));

function unique(name: string, paths: readonly Variable[][], low: number, high: number, widest: number): Bit[] {
  const meanings = paths.map((parts) => {
    if (Math.min(parts[0].size, high - low + 1) > widest) {
      throw new UserError(`${name} is ${parts[0].size} bits wide: pick bits, as in ${pathOf(parts[0])}[0]`);
    }
    return distinctBits(parts.flatMap((part) => bitsOf(part, low, high)));
  });
  const [first] = meanings;
  if (meanings.every((bits) => bits.length === first.length && bits.every((bit, i) => sameWire(bit, first[i])))) {
    return first;
  }
  throw new UserError(
    `"${name}" could be ${someOf(paths.map(([variable]) => pathOf(variable)))}: give more of its path`,
  );
}

function refuseUnknown(all: Variables, name: string): never {
  let count = 0;
  const variables = all.filter((variable) => holdsBits(variable) && count++ < MOST_COMPARED);
  const last = name.replace(/\[.*\]$/, '').replace(/^.*\./, '');
  const close = nearest(last, [...new Set(variables.map((variable) => variable.name))]);
  const meant = variables.filter((variable) => variable.name === close);
  const hint =
    meant.length > 0 ? `Did you mean ${someOf(meant.map(pathOf))}?` : `It has ${someOf(variables.map(pathOf))}`;
  throw new UserError(`the ${all.owner ?? 'trace'} has no signal "${name}". ${hint}`);
}

export const someOf = (names: readonly string[]): string => abridged([...new Set(names)], MOST_LISTED) || 'none';
