/** Pins that are logic expressions over signals of the trace, such as an SCLK that a DDR pad makes from an enable. */
import { evaluate, type Logic } from '../checkers/bus/logic.js';
import { UserError } from '../support/errors.js';
import { quote } from '../support/text-file.js';
import { type Bit, EXPRESSION, resolveBits } from './bits.js';
import { derivePass } from './derive.js';
import { LIMITS } from './limits.js';
import { parseExpression } from './syntax.js';
import type { Pass, Probe, Waveform } from './waveform.js';

/** A comma outside double quotes. */
const SEPARATOR = /,(?=[^"]*(?:"[^"]*"[^"]*)*$)/;

/** Reads the names and expressions that users give for pins. */
export class Expressions {
  /** The same trace, in which the expressions can be probed too. */
  readonly waveform: Waveform;
  /** The expressions by their identifier codes. Those contain a space, so they cannot clash with a code in the file. */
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
    const [logic, ...more] = parseExpression(text, (name) => {
      const [bit, ...others] = resolveBits(this.source.variables, name);
      if (others.length > 0) throw new UserError(`${quote(name)} is a vector: pick one bit, as in ${name}[0]`);
      this.inputs.push(bit);
      return [bit];
    });
    if (more.length > 0) throw new UserError(`${quote(text)} has more than one bit`);
    return logic;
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
      for (const { probe, logic } of wanted) out.set(probe, evaluate(logic, levelOf));
    });
  }
}
