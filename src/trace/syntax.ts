/** Reads the expressions that users give for pins and ports, in Verilog's syntax, into logic for each bit. */
import { gate, not, type Gate, type Logic } from '../checkers/bus/logic.js';
import { UserError } from '../support/errors.js';
import { quote } from '../support/text-file.js';

/** Lowest first. */
type Bits = readonly Logic[];

const MOST_TOKENS = 200;
const MOST_BITS = 1024;
/** A name may have spaces in it, as an analyser's channels do, and anything at all between quotes. */
const TOKEN = /"(?:[^"]|"")*"(?:\[[-\d:]+\])?|&&|\|\||[=!]=|<<|[&|^~!(){},=<]|[^&|^~!(){},=<\s][^&|^~!(){},=<]*/g;
const NUMBER = /^(?:(\d+)?'([bodh])([\da-f_]+)|(0x[\da-f_]+|\d+))$/i;
const RADIX_MARKS: Readonly<Record<string, string>> = { b: '0b', o: '0o', d: '', h: '0x' };

const any = (bits: Bits): Logic => gate('|', bits);

const bitwise = (kind: Gate) => (left: Bits, right: Bits) =>
  Array.from({ length: Math.max(left.length, right.length) }, (_, at) => gate(kind, [left[at] ?? 0, right[at] ?? 0]));

function shifted(bits: Bits, by: Bits): Bits {
  const count = by.reduce<number>((sum, bit, at) => sum + Number(bit) * 2 ** at, 0);
  if (!(count + bits.length <= MOST_BITS)) throw new UserError('<< needs a small number after it');
  return [...new Array<Logic>(count).fill(0), ...bits];
}

/** Loosest first. */
const OPERATORS = new Map<string, (left: Bits, right: Bits) => Bits>([
  ['||', (left, right) => [any([...left, ...right])]],
  ['&&', (left, right) => [gate('&', [any(left), any(right)])]],
  ['|', bitwise('|')],
  ['^', bitwise('^')],
  ['&', bitwise('&')],
  ['==', (left, right) => [not(any(bitwise('^')(left, right)))]],
  ['!=', (left, right) => [any(bitwise('^')(left, right))]],
  ['<<', shifted],
]);

/** A number with no size has as many bits as it needs. */
function constant(token: string): Bits | undefined {
  const [matched, size, radix, digits, plain] = NUMBER.exec(token) ?? [];
  if (matched === undefined) return undefined;
  const value = Number((plain ?? RADIX_MARKS[radix.toLowerCase()] + digits).replaceAll('_', ''));
  const length = size === undefined ? value.toString(2).length : Number(size);
  if (!Number.isSafeInteger(value) || value >= 2 ** length || length < 1 || length > MOST_BITS)
    throw new UserError(`${quote(token)} is not a number that fits its size`);
  return Array.from({ length }, (_, at) => (Math.floor(value / 2 ** at) % 2) as 0 | 1);
}

export function parseExpression(text: string, bitsOf: (name: string) => Bits): Bits {
  const tokens = (text.match(TOKEN) ?? []).map((token) => token.trim());
  if (tokens.length > MOST_TOKENS) throw new UserError(`${quote(text)} is past the limit of ${MOST_TOKENS} terms`);
  const ranks = [...OPERATORS];
  const refuse = (wanted: string): never => {
    const place = tokens.length > 0 ? `before ${quote(tokens[0])}` : 'at the end';
    throw new UserError(`${quote(text)} lacks ${wanted} ${place}. Write it with ~ & ^ | and brackets`);
  };
  const take = (mark: string): boolean => tokens[0] === mark && tokens.shift() !== undefined;
  const closed = (bits: Bits, mark: string): Bits => (take(mark) ? bits : refuse(`a ${mark}`));
  const term = (): Bits => {
    if (take('~')) return term().map(not);
    if (take('!')) return [not(any(term()))];
    if (take('(')) return closed(chain(0), ')');
    if (take('{')) {
      let bits = chain(0);
      while (take(',')) bits = [...chain(0), ...bits];
      return closed(bits, '}');
    }
    const token = /^[^&|^)},=<!]/.test(tokens[0] ?? '') ? (tokens.shift() as string) : refuse('a signal');
    return constant(token) ?? bitsOf(token);
  };
  const chain = (rank: number): Bits => {
    if (rank === ranks.length) return term();
    const [mark, apply] = ranks[rank];
    let bits = chain(rank + 1);
    while (take(mark)) bits = apply(bits, chain(rank + 1));
    return bits;
  };
  const whole = chain(0);
  return tokens.length === 0 ? whole : refuse('an operator');
}
