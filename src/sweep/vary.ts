/** Reads `--vary OPTION=A,B,C`. */
import { isPartFile } from '../harness/inputs/part-file.js';
import { flashParts } from '../model/parts/index.js';
import { byMaker } from '../model/parts/makers.js';
import { UserError } from '../support/errors.js';
import {
  flagName,
  keyName,
  parseOptions,
  rejectUnknownKeys,
  type OptionTable,
  type Written,
} from '../support/option.js';

/** One value of an axis, and what it changes in a run. */
export interface Level {
  readonly label: string;
  /** As the report shows it. */
  readonly options: Readonly<Record<string, string>>;
  readonly flags?: Readonly<Record<string, string>>;
  readonly env?: Readonly<Record<string, string>>;
}

export interface Dimension {
  readonly name: string;
  /** The options, macros, parameters and variables that it sets. No two dimensions may share one. */
  readonly sets: readonly string[];
  /** The levels may depend on the options that earlier dimensions chose. */
  readonly levels: (chosen: Written) => readonly Level[];
}

const ALIASES: Readonly<Record<string, string>> = { D: 'define', P: 'parameter', param: 'parameter' };
const NAMED = ['define', 'parameter', 'plusarg', 'env'];
const MOST_STEPS = 10_000;

/** `table` holds the options that may vary. */
export function parseVary(written: string, table: OptionTable): Dimension {
  const [, name, list] = /^([^=]+)=(.*)$/s.exec(written) ?? [];
  if (name === undefined) throw new UserError(`--vary ${written}: write OPTION=A,B,C, such as part=gd25q127c,gd25b32c`);
  const where = `--vary ${name}`;
  const given = list.split(/(?<!\\),/).flatMap((value) => expandRange(value.replaceAll('\\,', ',').trim(), where));
  if (given.includes('')) throw new UserError(`${where}: a value is empty`);
  const twice = given.find((value, index) => given.indexOf(value) !== index);
  if (twice !== undefined) throw new UserError(`${where}: ${twice} is listed twice`);

  const [, kind, item] = /^-{0,2}([^:.]*)(?:[:.](.+))?$/.exec(name) ?? [];
  const key = ALIASES[kind] ?? keyName(kind ?? name);
  if (item !== undefined && !NAMED.includes(key)) {
    throw new UserError(`${where}: only ${NAMED.join(', ')} take a name, as in define:GAP=1,4`);
  }
  if (key === 'env' && !/^[A-Za-z_]\w*$/.test(item ?? '')) {
    throw new UserError(`${where}: name the variable, as in env:SIM=icarus,verilator`);
  }
  if (key !== 'env' && !Object.hasOwn(table, key)) {
    if (NAMED.includes(key)) {
      throw new UserError(`${where} cannot reach into a command of your own; pass it with --vary env:NAME=…`);
    }
    const known = Object.keys(table).map(flagName);
    const others = NAMED.filter((each) => each === 'env' || each in table).map((each) => `${each}:NAME`);
    rejectUnknownKeys({ [flagName(key)]: true }, [...known, ...others], `${where}: among what this sweep can vary`);
  }
  const values = key === 'part' ? expandParts(given, where) : given;
  const levels = values.map((value): Level => {
    const options = { [name]: value };
    if (key === 'env') return { label: value, options, env: { [item]: value } };
    const flags = { [key]: item === undefined ? value : `${item}=${value}` };
    parseOptions(table, flags, () => where);
    return { label: value, options, flags };
  });
  const sets = item !== undefined ? [`${key}:${item}`] : table[key].adds ? [] : [key];
  return { name, sets, levels: () => levels };
}

/** "W25Q*" gives the built-in flashes whose names fit, without those that the list has already. */
function expandParts(values: readonly string[], where: string): string[] {
  const named = values.map((value) => value.toUpperCase());
  const parts = values.flatMap((value) => {
    if (!value.includes('*') || isPartFile(value)) return value;
    const pattern = new RegExp(`^${value.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*')}$`, 'i');
    const flashes = byMaker(flashParts()).flatMap(([, own]) => own.map(({ name }) => name));
    const fitting = flashes.filter((name) => pattern.test(name));
    if (fitting.length === 0) throw new UserError(`${where}: no flash fits ${value}; \`qspi-cosim parts\` lists them`);
    return fitting.filter((name) => !named.includes(name));
  });
  return [...new Set(parts)];
}

/** "0ns..6ns:2ns" gives 0ns, 2ns, 4ns and 6ns. Without a step it is 1. */
function expandRange(value: string, where: string): string[] {
  const match = /^(-?\d+(?:\.\d+)?)([a-z]*)\.\.(-?\d+(?:\.\d+)?)([a-z]*)(?::(\d+(?:\.\d+)?)([a-z]*))?$/i.exec(value);
  if (!match) return [value];
  const [from, to, step] = [match[1], match[3], match[5] ?? '1'].map(Number);
  const units = [...new Set([match[2], match[4], match[6]].filter(Boolean))];
  if (units.length > 1) throw new UserError(`${where}: write the range ${value} in one unit`);
  const steps = Math.floor((to - from) / step + 1e-9);
  if (!(steps >= 0 && steps < MOST_STEPS)) {
    throw new UserError(
      `${where}: the range ${value} must rise, in fewer than ${MOST_STEPS} steps, as 0ns..6ns:2ns does`,
    );
  }
  return Array.from(
    { length: steps + 1 },
    (_, index) => `${Number((from + index * step).toFixed(9))}${units[0] ?? ''}`,
  );
}
