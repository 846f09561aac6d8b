/** Pins that are no signal of the trace but logic over some, as an SCLK is that a DDR pad makes from an enable. */
import { UserError } from '../support/errors.js';
import { quote } from '../support/text-file.js';
import { type Bit, EXPRESSION, resolveBits } from './bits.js';
import { derivePass } from './derive.js';
import { LIMITS } from './limits.js';
import { HIGH, LOW, type Pass, type Probe, type Waveform, X } from './waveform.js';

type Logic = (levelOf: (input: Probe) => number) => number;

/** Loosest first, and with Verilog's X: a 0 decides an AND whatever the other side is. */
const OPERATORS: readonly (readonly [mark: string, apply: (a: number, b: number) => number])[] = [
  ['|', (a, b) => (a === HIGH || b === HIGH ? HIGH : a === LOW && b === LOW ? LOW : X)],
  ['^', (a, b) => (a > HIGH || b > HIGH ? X : a ^ b)],
  ['&', (a, b) => (a === LOW || b === LOW ? LOW : a === HIGH && b === HIGH ? HIGH : X)],
];
const TOKEN = /(?:"[^"]*")+(?:\[[-\d:]+\])?|&&|\|\||[&|^~!()]|[^&|^~!()\s][^&|^~!()]*/g;
/** A comma outside double quotes. */
const SEPARATOR = /,(?=[^"]*(?:"[^"]*"[^"]*)*$)/;
const CONSTANT = /^(?:1'b)?[01]$/;
const MOST_TOKENS = 200;

/** Reads the names and expressions that users give for pins. */
export class Expressions {
  /** The same trace, in which the expressions can be probed too. */
  readonly waveform: Waveform;
  /** By their codes, which have a space as no code in a file has. */
  private readonly logic = new Map<string, Logic>();
  private readonly inputs: Bit[] = [];

  constructor(private readonly source: Waveform) {
    this.waveform = { ...source, scan: (pass) => this.scan(pass) };
  }

  /** A list, of which each item is a name if the trace has it, and otherwise an expression. */
  resolve(list: string): Bit[] {
    const most = LIMITS.declarationBytes;
    if (list.length > most) throw new UserError(`${quote(list)} is past the limit of ${most} characters`);
    return list.split(SEPARATOR).flatMap((item) => {
      try {
        return this.named(item);
      } catch (error) {
        const name = item.trim();
        if (!/[&|^("]|^1'b/.test(name)) throw error;
        const code = ` ${this.logic.size}`;
        this.logic.set(code, this.parse(name));
        return { code, offset: 0, variable: { scope: '', name, code, type: EXPRESSION, size: 1 } };
      }
    });
  }

  /** ~(NAME) inverts a name whatever is in it. */
  private named(item: string): Bit[] {
    try {
      return resolveBits(this.source.variables, item);
    } catch (error) {
      const inner = /^~\((.*)\)$/.exec(item.trim())?.[1];
      if (inner === undefined) throw error;
      return this.named(inner).map((bit) => ({ ...bit, inverted: !bit.inverted }));
    }
  }

  private parse(text: string): Logic {
    const tokens = (text.match(TOKEN) ?? []).map((token) => token.trim());
    if (tokens.length > MOST_TOKENS) throw new UserError(`${quote(text)} is past the limit of ${MOST_TOKENS} terms`);
    const refuse = (wanted: string): never => {
      const place = tokens.length > 0 ? `before ${quote(tokens[0])}` : 'at the end';
      throw new UserError(`${quote(text)} lacks ${wanted} ${place}. Write it with ~ & ^ | and brackets`);
    };
    const take = (...marks: string[]): boolean => marks.includes(tokens[0]) && tokens.shift() !== undefined;
    const term = (): Logic => {
      if (take('~', '!')) {
        const inner = term();
        return (levelOf) => [HIGH, LOW, X, X][inner(levelOf)];
      }
      if (take('(')) {
        const inner = chain(0);
        return take(')') ? inner : refuse('a )');
      }
      return this.operand(/^[^&|^)]/.test(tokens[0] ?? '') ? (tokens.shift() as string) : refuse('a signal'));
    };
    const chain = (rank: number): Logic => {
      if (rank === OPERATORS.length) return term();
      const [mark, apply] = OPERATORS[rank];
      let logic = chain(rank + 1);
      while (take(mark, mark + mark)) {
        const [left, right] = [logic, chain(rank + 1)];
        logic = (levelOf) => apply(left(levelOf), right(levelOf));
      }
      return logic;
    };
    const whole = chain(0);
    return tokens.length === 0 ? whole : refuse('an operator');
  }

  private operand(token: string): Logic {
    if (CONSTANT.test(token)) return () => Number(token.at(-1));
    const [bit, ...more] = resolveBits(this.source.variables, token);
    if (more.length > 0) throw new UserError(`${quote(token)} is a vector: pick one bit, as in ${token}[0]`);
    this.inputs.push(bit);
    return (levelOf) => levelOf(bit);
  }

  /** Only settled levels count, so the order of events within a time step makes no glitch. */
  private scan(pass: Pass): ReturnType<Waveform['scan']> {
    const wanted = pass.probes.list.flatMap(({ code }, probe) => {
      const logic = this.logic.get(code);
      return logic ? [{ probe, logic }] : [];
    });
    if (wanted.length === 0) return this.source.scan(pass);
    const derived = ({ code }: Probe): boolean => this.logic.has(code);
    return derivePass(this.source, pass, { inputs: this.inputs, derived }, ({ forward, levelOf, out }) => {
      forward();
      for (const { probe, logic } of wanted) out.set(probe, logic(levelOf));
    });
  }
}
