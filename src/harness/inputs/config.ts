/** Reads qspi-cosim.json. */
import path from 'node:path';
import type { Waiver } from '../../checkers/result.js';
import { UserError } from '../../support/errors.js';
import { keyName, parseOptions, rejectUnknownKeys, type OptionTable, type Written } from '../../support/option.js';
import { isObject, requireVersion } from '../../support/stored.js';
import { readJson } from '../../support/text-file.js';
import { FLASH_OPTIONS } from './options.js';
import { parseWaiver } from './waiver-spec.js';

export const DEFAULT_CONFIG = 'qspi-cosim.json';
const CONFIG_VERSION = 1;

export interface Config {
  readonly file?: string;
  /** As written, with camel-case keys, and paths made relative to the working folder. All are known to parse. */
  readonly options: Written;
  /** Flash options by instance name. */
  readonly flashes: Readonly<Record<string, Written>>;
  readonly waivers: readonly Waiver[];
}

export const NO_CONFIG: Config = { options: {}, flashes: {}, waivers: [] };

/** `table` holds the options of every command, since one file serves them all. */
export function readConfig(file: string, table: OptionTable): Config {
  const { version = CONFIG_VERSION, flashes = {}, waivers = [], ...options } = asObject(readJson(file), file);
  requireVersion(file, version, CONFIG_VERSION);
  if (!Array.isArray(waivers)) throw new UserError(`${file}: "waivers" must be a list`);
  const folder = path.dirname(file);
  return {
    file,
    options: readOptions(options, table, folder, file),
    flashes: Object.fromEntries(
      Object.entries(asObject(flashes, `${file}: "flashes"`)).map(([name, own]) => {
        const where = `${file}: flashes["${name}"]`;
        return [name, readOptions(asObject(own, where), FLASH_OPTIONS, folder, where)];
      }),
    ),
    waivers: waivers.map((waiver, index) => {
      const where = `${file}: waivers[${index}]`;
      return parseWaiver(asObject(waiver, where), where);
    }),
  };
}

function readOptions(stored: Written, table: OptionTable, folder: string, where: string): Written {
  const written: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(stored)) {
    if (name === '$schema') continue;
    const key = keyName(name.replace(/^--/, ''));
    if (key in written) throw new UserError(`${where}: "${name}" is given twice; keep one`);
    written[key] = value;
  }
  rejectUnknownKeys(written, Object.keys(table), where);
  for (const [key, value] of Object.entries(written)) {
    const isPath = table[key].path;
    const rebase = (item: unknown): unknown =>
      typeof item === 'string' && (isPath === true || isPath?.(item)) && folder !== '.' && !path.isAbsolute(item)
        ? path.join(folder, item)
        : item;
    written[key] = Array.isArray(value) ? value.map(rebase) : rebase(value);
  }
  parseOptions(table, written, (key) => `${where}: "${key}"`);
  return written;
}

function asObject(value: unknown, where: string): Written {
  if (isObject(value)) return value;
  throw new UserError(`${where} must be a JSON object, written { "name": value }`);
}
