/** Turns the names that a user gives for the flash's pins into bits of the design's ports. */
import { UserError } from '../../support/errors.js';
import { rejectUnknownKeys } from '../../support/option.js';
import { plural } from '../../support/units.js';
import { noSuchName, type Port } from './ports.js';

/**
 * A port, a bit (`cs[1]`) or a slice (`gpio[7:4]`); bits count from 0. What goes to the flash may also be
 * inverted (`~oe_n`), 0 or 1, or a one-bit Verilog expression over the ports (`mode != 3`).
 */
export type Pin = string | 0 | 1;

/** A vector of two or four bits, or a list of them with IO0 first. Given two lanes, IO2 and IO3 are tied high. */
export type Lanes = string | readonly Pin[];

export type FlashPins = {
  /** CS#, active low. */
  readonly cs: Pin;
  readonly sclk: Pin;
  /** RESET#, active low. Default: tied high. */
  readonly reset?: Pin;
  /** The board has pull-ups on the IO lanes. */
  readonly pullUp?: boolean;
} & (
  | { readonly io: Lanes }
  | {
      readonly out: Lanes;
      /** One bit may serve all lanes. */ readonly oe: Lanes;
      readonly in: string | readonly (string | null)[];
    }
  | { readonly mosi: Pin; readonly miso: string }
);

export interface PortBit {
  readonly port: Port;
  readonly bit: number;
}

/** Strings are one-bit Verilog expressions. Lists have IO0 first. */
export interface Wiring {
  readonly cs: string;
  readonly sclk: string;
  readonly reset: string;
  readonly pullUp: boolean;
  readonly pads?: readonly PortBit[];
  readonly out: readonly string[];
  readonly oe: readonly string[];
  readonly in: readonly (PortBit | undefined)[];
}

const STYLES = [['io'], ['out', 'oe', 'in'], ['mosi', 'miso']];
const [LOW, HIGH] = ["1'b0", "1'b1"];
const SELECTION = /^([A-Za-z_][\w$]*)(?:\[(\d+)(?::(\d+))?\])?$/;

export const identifier = (name: string): string => (/^[A-Za-z_][\w$]*$/.test(name) ? name : `\\${name} `);
export const bitOf = (name: string, width: number, bit: number): string =>
  identifier(name) + (width > 1 ? `[${bit}]` : '');
export const verilogOf = ({ port, bit }: PortBit): string => bitOf(port.name, port.width, bit);

export function resolveWiring(pins: FlashPins, top: string, ports: readonly Port[], where: string): Wiring {
  rejectUnknownKeys(pins, ['cs', 'sclk', 'reset', 'pullUp', ...STYLES.flat()], where);
  const given = pins as Readonly<Record<string, unknown>>;
  const has = (key: string): boolean => given[key] !== undefined;
  const styles = STYLES.filter((keys) => keys.some(has));
  if (styles.length !== 1 || !['cs', 'sclk', ...styles[0]].every(has)) {
    throw new UserError(`${where}: give cs, sclk, and one of: io; out, oe and in; mosi and miso`);
  }
  const field = (key: string): Field => new Field(given[key] ?? 1, `${where}.${key}`, top, ports);
  const [[cs], [sclk], [reset]] = ['cs', 'sclk', 'reset'].map((key) => field(key).sources(1));
  const common = { cs, sclk, reset, pullUp: pins.pullUp ?? false };
  if (has('io')) {
    const pads = field('io').targets('inout', 2, 4);
    if (pads.includes(undefined)) throw new UserError(`${where}.io: every lane needs a port`);
    return { ...common, pads: pads as PortBit[], out: [], oe: [], in: [] };
  }
  if (has('mosi')) {
    const [[mosi], [miso]] = [field('mosi').sources(1), field('miso').targets('input', 1)];
    return { ...common, out: [mosi, LOW, HIGH, HIGH], oe: [HIGH, LOW, HIGH, HIGH], in: [undefined, miso] };
  }
  const out = field('out').sources(2, 4);
  const oe = field('oe').sources(1, out.length);
  const filled = (lanes: readonly string[]): string[] => [...lanes, HIGH, HIGH].slice(0, 4);
  return {
    ...common,
    out: filled(out),
    oe: filled(oe.length === 1 ? out.map(() => oe[0]) : oe),
    in: field('in').targets('input', out.length),
  };
}

class Field {
  constructor(
    private readonly written: unknown,
    private readonly where: string,
    private readonly top: string,
    private readonly ports: readonly Port[],
  ) {}

  sources(...counts: number[]): string[] {
    return this.each(counts, (text) => {
      if (text === '0' || text === '1') return [text === '0' ? LOW : HIGH];
      const inverted = /^[~!]/.test(text);
      const bits = this.select(text.slice(Number(inverted)).trim());
      return bits ? bits.map((bit) => (inverted ? '~' : '') + verilogOf(bit)) : [this.expression(text)];
    });
  }

  targets(direction: Port['direction'], ...counts: number[]): (PortBit | undefined)[] {
    return this.each(counts, (text) => {
      if (text === 'null') return [undefined];
      const bits = this.select(text);
      if (bits === undefined) throw new UserError(`${this.where}: "${text}" must be a port, a bit or a slice`);
      const { port } = bits[0];
      if (port.direction === direction) return bits;
      const fitting = this.ports.filter((other) => other.direction === direction).map(({ name }) => name);
      const choices = fitting.length > 0 ? `those are ${fitting.join(', ')}` : 'there is none';
      throw new UserError(
        `${this.where}: ${port.name} is an ${port.direction}, and this needs an ${direction}; ${choices}`,
      );
    });
  }

  private each<T>(counts: readonly number[], resolve: (text: string) => T[]): T[] {
    const bits = [this.written].flat().flatMap((item) => resolve(String(item).trim()));
    if (counts.includes(bits.length)) return bits;
    const found = `${JSON.stringify(this.written)} has ${plural(bits.length, 'bit')}`;
    throw new UserError(`${this.where}: ${found}, and this needs ${counts.join(' or ')}`);
  }

  private port(name: string): Port {
    const port = this.ports.find((candidate) => candidate.name === name);
    if (port) return port;
    throw noSuchName(
      `${this.where}: ${this.top} has no port`,
      name,
      this.ports.map((other) => other.name),
    );
  }

  private select(text: string): PortBit[] | undefined {
    const [, name, first, last = first] = SELECTION.exec(text) ?? [];
    if (name === undefined) return undefined;
    const port = this.port(name);
    const [high, low] = first === undefined ? [port.width - 1, 0] : [Number(first), Number(last)];
    if (high >= port.width || low > high) {
      throw new UserError(`${this.where}: there is no ${text}; the bits of ${name} are [${port.width - 1}:0]`);
    }
    return Array.from({ length: high - low + 1 }, (_, index) => ({ port, bit: low + index }));
  }

  private expression(text: string): string {
    if (!/^[\w$'\s()[\]~!&|^=<>?:]+$/.test(text)) {
      throw new UserError(`${this.where}: "${text}" is neither a port nor a logic expression over ports`);
    }
    for (const [name] of text.replace(/\d*'\w+/g, '').matchAll(/(?<!\w)[A-Za-z_][\w$]*/g)) this.port(name);
    return `1'(${text})`;
  }
}
