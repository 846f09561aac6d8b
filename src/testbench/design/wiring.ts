/** Turns the names that a user gives for the flash's pins into bits of the design's ports. */
import { labelled, UserError } from '../../support/errors.js';
import { rejectUnknownKeys } from '../../support/option.js';
import { plural } from '../../support/units.js';
import { toBits, toText } from '../bits.js';
import type { Names, PortBit } from './names.js';
import { PATH, select, type Port } from './port.js';

/**
 * A port, a member (`spi.sck`), a bit (`cs[1]`) or a slice (`gpio[7:4]`); bits count from 0. What goes to the flash may
 * also be inverted (`~oe_n`), 0 or 1, or a one-bit Verilog expression over the ports (`mode != 3`).
 */
export type Pin = string | 0 | 1;

/** A vector of two or four bits, or a list of them with IO0 first. Given two lanes, IO2 and IO3 are tied high. */
export type Lanes = string | readonly Pin[];

/** A DDR output cell. It takes both values as `clock` rises, and shows `rise` until the clock falls and then `fall`. */
export interface OutputCell<Data> {
  readonly clock: string;
  readonly rise: Data;
  /** Default: `rise`, which makes it a plain output register. */
  readonly fall?: Data;
}

type Output<Data> = Data | OutputCell<Data>;

export type FlashPins = {
  /** CS#, active low. */
  readonly cs: Output<Pin>;
  readonly sclk: Output<Pin>;
  /** RESET#, active low. Default: tied high. */
  readonly reset?: Output<Pin>;
  /** The board has pull-ups on the IO lanes: on all, or on those of a mask such as 0b1100. */
  readonly pullUp?: boolean | number;
  /** What the board puts on IO3 to IO0 while a condition holds: `{ levels: 'z001', while: '~rst_n' }`. */
  readonly straps?: { readonly levels: string | number; readonly while: Pin };
} & (
  | { readonly io: Lanes }
  | {
      readonly out: Output<Lanes>;
      /** One bit may serve all lanes. */ readonly oe: Output<Lanes>;
      readonly in: string | readonly (string | null)[];
    }
  | { readonly mosi: Output<Pin>; readonly miso: string }
);

/** Strings are one-bit Verilog expressions. Lists have IO0 first. */
export interface Wiring {
  readonly cs: string;
  readonly sclk: string;
  readonly reset: string;
  readonly pullUps: readonly boolean[];
  /** For each lane that has a strap, its level; and when the straps are on. */
  readonly straps: readonly (string | undefined)[];
  readonly strapping: string;
  readonly pads?: readonly PortBit[];
  readonly out: readonly string[];
  readonly oe: readonly string[];
  readonly in: readonly (PortBit | undefined)[];
  /** The Verilog of its output cells. */
  readonly cells: readonly string[];
}

const STYLES = [['io'], ['out', 'oe', 'in'], ['mosi', 'miso']];
const [LOW, HIGH] = ["1'b0", "1'b1"];
const WHOLE_PATH = new RegExp(`^${PATH.source}$`);
const NUMBER_OR_PATH = new RegExp(`\\d*'\\w+|\\d+|(${PATH.source})`, 'g');

export function resolveWiring(pins: FlashPins, top: string, names: Names, where: string): Wiring {
  rejectUnknownKeys(pins, ['cs', 'sclk', 'reset', 'pullUp', 'straps', ...STYLES.flat()], where);
  const given = pins as Readonly<Record<string, unknown>>;
  const has = (key: string): boolean => given[key] !== undefined;
  const styles = STYLES.filter((keys) => keys.some(has));
  if (styles.length !== 1 || !['cs', 'sclk', ...styles[0]].every(has)) {
    throw new UserError(`${where}: give cs, sclk, and one of: io; out, oe and in; mosi and miso`);
  }
  const cells: string[] = [];
  const field = (key: string): Field => new Field(given[key] ?? 1, `${where}.${key}`, { top, names, cells });
  const [[cs], [sclk], [reset]] = ['cs', 'sclk', 'reset'].map((key) => field(key).sources(1));
  const { pullUp = false, straps = { levels: 'z', while: 0 } } = pins;
  const pullUps = levelsOf(pullUp === true ? 0b1111 : pullUp, `${where}.pullUp`).map((level) => level === HIGH);
  const strapFields = new Field(straps, `${where}.straps`, { top, names, cells }).fields('levels', 'while');
  const [strapping] = strapFields.while.sources(1);
  const common = {
    cs,
    sclk,
    reset,
    pullUps,
    straps: levelsOf(straps.levels, `${where}.straps.levels`),
    strapping,
    cells,
  };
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

/** IO0 first. A "z" gives none. */
function levelsOf(written: string | number | boolean, name: string): (string | undefined)[] {
  const text = toText(toBits(written, { name, width: 4 }), 4);
  return [...text].toReversed().map((level) => (level === 'z' ? undefined : `1'b${level}`));
}

interface Design {
  readonly top: string;
  readonly names: Names;
  readonly cells: string[];
}

class Field {
  constructor(
    private readonly written: unknown,
    private readonly where: string,
    private readonly design: Design,
  ) {}

  /** The fields of an object, which must have all of these keys. */
  fields<Key extends string>(...keys: Key[]): Record<Key, Field> {
    const { written, where, design } = this;
    const given = Object(written) as Record<string, unknown>;
    if (typeof written === 'object') rejectUnknownKeys(given, keys, where);
    const missing = keys.find((key) => given[key] === undefined);
    if (missing !== undefined) throw new UserError(`${where}: give ${missing} too, as in { ${keys.join(', ')} }`);
    const entries = keys.map((key) => [key, new Field(given[key], `${where}.${key}`, design)]);
    return Object.fromEntries(entries) as Record<Key, Field>;
  }

  sources(...counts: number[]): string[] {
    const { written } = this;
    if (typeof written === 'object' && !Array.isArray(written))
      return this.cell(written as OutputCell<unknown>, counts);
    return this.each(counts, (text) => {
      if (text === '0' || text === '1') return [text === '0' ? LOW : HIGH];
      const inverted = /^[~!]/.test(text);
      const bits = this.select(text.slice(Number(inverted)).trim());
      return bits ? bits.map((bit) => (inverted ? '~' : '') + this.design.names.bit(bit)) : [this.expression(text)];
    });
  }

  targets(direction: Port['direction'], ...counts: number[]): (PortBit | undefined)[] {
    return this.each(counts, (text) => {
      if (text === 'null') return [undefined];
      const bits = this.select(text);
      if (bits === undefined) throw new UserError(`${this.where}: "${text}" must be a port, a bit or a slice`);
      const { port } = bits[0];
      if (port.direction === direction) return bits;
      const fitting = this.design.names.ports.filter((other) => other.direction === direction).map(({ name }) => name);
      const choices = fitting.length > 0 ? `those are ${fitting.join(', ')}` : 'there is none';
      throw new UserError(
        `${this.where}: ${port.name} is an ${port.direction}, and this needs an ${direction}; ${choices}`,
      );
    });
  }

  /** Until its clock first rises, an output cell shows `fall`, so that CS# starts at the design's level. */
  private cell(cell: OutputCell<unknown>, counts: number[]): string[] {
    const { where, design } = this;
    const fields = new Field({ ...cell, fall: cell.fall ?? cell.rise }, where, design).fields('clock', 'rise', 'fall');
    const [[source], rises] = [fields.clock.sources(1), fields.rise.sources(...counts)];
    const falls = fields.fall.sources(rises.length);
    return rises.map((rise, index) => {
      const [clock, started, held, shown] = ['clock', 'started', 'held', 'shown'].map((name) =>
        design.names.fresh(`cell${design.cells.length}_${name}`),
      );
      design.cells.push(
        `wire ${clock} = ${source};`,
        `reg ${started} = 0, ${held}, ${shown};`,
        `always @(posedge ${clock} or negedge ${clock})`,
        `  if (${clock}) {${started}, ${shown}, ${held}} <= {${HIGH}, ${rise}, ${falls[index]}};`,
        `  else ${shown} <= ${held};`,
      );
      return `(${started} ? ${shown} : ${falls[index]})`;
    });
  }

  private each<T>(counts: readonly number[], resolve: (text: string) => T[]): T[] {
    const bits = [this.written].flat().flatMap((item) => resolve(String(item).trim()));
    if (counts.includes(bits.length)) return bits;
    const found = `${JSON.stringify(this.written)} has ${plural(bits.length, 'bit')}`;
    throw new UserError(`${this.where}: ${found}, and this needs ${counts.join(' or ')}`);
  }

  private select(text: string): PortBit[] | undefined {
    if (!WHOLE_PATH.test(text)) return undefined;
    const { top, names } = this.design;
    const { port, offset, shape } = labelled(this.where, () => select(top, names.ports, text));
    return Array.from({ length: shape.width }, (_, index) => ({ port, bit: offset + index }));
  }

  private expression(text: string): string {
    if (!/^[\w$'.\s()[\]~!&|^=<>?:]+$/.test(text)) {
      throw new UserError(`${this.where}: "${text}" is neither a port nor a logic expression over ports`);
    }
    // A name before an index that is no number, as in `cs[chosen]`, stays a vector.
    const verilog = text.replace(NUMBER_OR_PATH, (whole, path: string | undefined, at: number) => {
      const bits = path === undefined ? undefined : this.select(path);
      if (bits === undefined) return whole;
      if (/^\s*\[/.test(text.slice(at + whole.length))) return whole;
      return `{${bits
        .map((bit) => this.design.names.bit(bit))
        .toReversed()
        .join(', ')}}`;
    });
    return `1'(${verilog})`;
  }
}
