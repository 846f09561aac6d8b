/** Options as data: one table serves the command line, qspi-cosim.json, the TypeScript API and the manual. */
import { labelled, UserError } from './errors.js';
import { nearest } from './nearest.js';

export interface OptionSpec<T = unknown> {
  /** The placeholder in help, such as "TIME". A switch has none. */
  readonly value?: string;
  /** A one-letter form, without the dash. */
  readonly short?: string;
  readonly help: string;
  /** May be given many times; the parsed value is a list. */
  readonly repeat?: true;
  /** With `repeat`: flags add to the list in a configuration file. Otherwise they replace it. */
  readonly adds?: true;
  /** Names a file or folder. In a configuration file it is relative to that file. */
  readonly path?: true | ((text: string) => boolean);
  /** Throws a UserError that says what is valid; the caller adds the option's name. */
  readonly parse: (text: string) => T;
}

/** Keys are camel case; the flag of `boardDelay` is `--board-delay`. */
export type OptionTable = Readonly<Record<string, OptionSpec>>;

/** Options as a user wrote them, by key. */
export type Written = Readonly<Record<string, unknown>>;

export type Parsed<Table extends OptionTable> = {
  readonly [Key in keyof Table]?: Table[Key] extends { repeat: true }
    ? readonly ReturnType<Table[Key]['parse']>[]
    : ReturnType<Table[Key]['parse']>;
};

/** Any text, of which an editor suggests these. */
export type Suggested<Choice extends string> = Choice | (string & {});

export const flagName = (key: string): string => key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
export const keyName = (flag: string): string => flag.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());

/** Parses those of the written values that the table knows. `label` names an option in an error. */
export function parseOptions<Table extends OptionTable>(
  table: Table,
  written: Written,
  label: (key: string) => string = (key) => `--${flagName(key)}`,
): Parsed<Table> {
  const parsed: Record<string, unknown> = {};
  for (const [key, spec] of Object.entries(table)) {
    const value = written[key];
    if (value === undefined) continue;
    parsed[key] = labelled(label(key), () =>
      spec.repeat ? [value].flat().map((item) => parseOne(spec, item)) : parseOne(spec, value),
    );
  }
  return parsed as Parsed<Table>;
}

/** Written options with later ones laid over them. */
export function overlayOptions(table: OptionTable, earlier: Written, later: Written): Written {
  const written = { ...earlier };
  for (const [key, value] of Object.entries(later)) {
    written[key] = table[key]?.adds && key in earlier ? [earlier[key], value].flat() : value;
  }
  return written;
}

function parseOne(spec: OptionSpec, value: unknown): unknown {
  if (value === null || typeof value === 'object') throw new UserError('takes one text, number or true/false');
  return spec.parse(String(value));
}

export function text(value: string): string {
  if (value.trim() === '') throw new UserError('needs a value');
  return value;
}

export function choice<const T extends string>(...choices: readonly T[]): (value: string) => T {
  return (value) => {
    const found = choices.find((name) => name.toLowerCase() === value.trim().toLowerCase());
    if (found === undefined) throw new UserError(`"${value}" is not one of ${choices.join(', ')}`);
    return found;
  };
}

export function vcdFile(name: string): string {
  if (/\.vcd$/i.test(name)) return name;
  throw new UserError(`"${name}" does not end in .vcd, which waveform viewers go by`);
}

export const toggle = (value: string): boolean => choice('true', 'false')(value) === 'true';

export function decimal(least: number, most = Infinity): (value: string) => number {
  return (value) => {
    const number = value.trim() === '' ? NaN : Number(value);
    if (Number.isFinite(number) && number >= least && number <= most) return number;
    const range = most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`;
    throw new UserError(`"${value}" is not a number ${range}`);
  };
}

export function integer(least: number, most = Infinity): (value: string) => number {
  return (value) => {
    const number = decimal(least, most)(value);
    if (!Number.isSafeInteger(number)) throw new UserError(`"${value}" is not a whole number`);
    return number;
  };
}

/** Throws if `written` has a key that is not among `known`, and offers the nearest one. */
export function rejectUnknownKeys(written: object, known: readonly string[], where: string): void {
  const unknown = Object.keys(written).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  const guess = nearest(unknown, known);
  const hint = guess === undefined ? `the choices are ${known.join(', ')}` : `did you mean "${guess}"?`;
  throw new UserError(`${where}: there is no option "${unknown}"; ${hint}`);
}
