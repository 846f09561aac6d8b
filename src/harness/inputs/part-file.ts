/** `--part`: a built-in part by name, or a user's own from a JSON file. */
import { createRequire } from 'node:module';
import type { Ajv, ErrorObject, ValidateFunction } from 'ajv';
import { ModelError } from '../../model/errors.js';
import { bitMask, kindMask, type Part } from '../../model/parts/part.js';
import { findPart, allParts } from '../../model/parts/index.js';
import { withRegisters } from '../../model/parts/registers.js';
import { clocksBy, NO_FLASH_TABLES, NO_FLASH_TIMES, NO_PROTECTION } from '../../model/parts/usual.js';
import { sharesSfdp } from '../../model/parts/sfdp.js';
import { UserError } from '../../support/errors.js';
import { listed } from '../../support/lists.js';
import { nearest } from '../../support/nearest.js';
import { packageFile } from '../../support/package.js';
import { isObject, requireVersion, type JsonObject } from '../../support/stored.js';
import { readJson } from '../../support/text-file.js';
import { formatTime, parseTime } from '../../support/units.js';
import { partProblem, type GivenPart } from './part-file-check.js';

const VERSION = 1;
/** The fields that may be written in hex, and the names of times. */
const NUMBER_FIELD =
  /Bytes$|^(bytes|jedecId|extendedId|deviceId|deliveredStatus|deliveredConfig|delivered|address|storedAddress|addresses|selects|blocks|sectors|opcodes|addressBase|mask|values|modeNibble)$/;
const TIME_FIELD = /^t[A-Z]/;
/** Tables of text, though their keys are the names of times. */
const TEXT_TABLE = /^(sections|symbols)$/;

export const isPartFile = (text: string): boolean => /\.jsonc?$|[\\/]/i.test(text.trim());

export function loadPart(text: string): Part {
  return isPartFile(text) ? readPart(text) : builtIn(text, '');
}

/** A part in the form of a part file. */
export function partToJson(part: Part): JsonObject {
  const text = (value: unknown, field: string): unknown =>
    typeof value === 'number' && TIME_FIELD.test(field) ? formatTime(value).replace(' ', '') : value;
  const derived = part.registers && { statusBits: undefined, deliveredStatus: undefined };
  return { version: VERSION, ...(convert({ ...part, ...derived }, text) as JsonObject) };
}

function builtIn(name: string, where: string): Part {
  try {
    return findPart(name);
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    throw new UserError(`${where}${error.message}${advice(name)}`);
  }
}

/** A near name may be another chip. One whose QE is fixed would hide every fault about QE, so it is never the guess. */
function advice(name: string): string {
  const hasFixedQe = (part: Part): boolean => (bitMask(part, 'QE') & kindMask(part, 'fixed')) !== 0;
  const typed = name.trim().toUpperCase();
  const version = allParts().find((part) => typed.startsWith(part.name));
  if (version) {
    return `; this is no ordering code of a version that is modelled, and another version of ${version.name} may differ in QE, pins or supply: give the whole code, or describe yours in a .json part file`;
  }
  const safe = allParts()
    .filter((part) => !hasFixedQe(part))
    .map((part) => part.name);
  const guess = nearest(name, safe);
  return guess
    ? `; did you mean ${guess}? If yours is another chip, describe it in a .json part file`
    : ', or name a .json part file';
}

/** Findings must not cite one datasheet by the sections of another. */
function withoutCitations(part: Part): Part {
  const bare = (rows: Part['commands']['spi']): typeof rows =>
    Object.fromEntries(
      Object.entries(rows).map(([opcode, row]) => [
        opcode,
        { ...row, section: undefined, expects: row.expects && { ...row.expects, section: undefined } },
      ]),
    );
  const buses = Object.entries(part.commands).map(([bus, rows]) => [bus, bare(rows)] as const);
  return { ...part, sections: {}, symbols: undefined, commands: { ...part.commands, ...Object.fromEntries(buses) } };
}

function readPart(file: string): Part {
  const written = readJson(file);
  if (!isObject(written)) throw new UserError(`${file} must hold a JSON object, written { "version": ${VERSION}, … }`);
  requireVersion(file, written.version, VERSION);
  validate(written, file, false);
  const base = typeof written.extends === 'string' ? builtIn(written.extends, `${file}: "extends": `) : undefined;
  const registers =
    base?.registers && Array.isArray(written.registers) && mergeByName(base.registers, written.registers);
  const merged = merge(base ? partToJson(withoutCitations(base)) : { timingColumns: [], sections: {} }, {
    ...withSharedRows(written),
    ...(registers && { registers }),
  }) as JsonObject;
  validate(merged, file, true);

  const number = (value: unknown, field: string): unknown => {
    if (typeof value !== 'string') return value;
    return TIME_FIELD.test(field)
      ? parseTime(value)
      : NUMBER_FIELD.test(field) && value !== 'mode'
        ? Number(value)
        : value;
  };
  const plain = { ...merged, version: undefined, extends: undefined, $schema: undefined };
  const given = convert(plain, number) as GivenPart;
  let part = completed(given);
  if (base && written.protection === undefined) part = { ...part, protection: scaleProtection(base, part.sizeBytes) };
  const problem = partProblem(part, given);
  if (problem) throw new UserError(`${file}: ${problem}`);
  const staleSfdp = base && written.sfdp === undefined && !sharesSfdp(base, part);
  return staleSfdp ? { ...part, sfdp: undefined } : part;
}

/** Fills in what a file may leave out, and writes out its short forms. */
function completed(given: GivenPart): Part {
  const withTypical = <Times extends object>(times: Times): Times =>
    Object.fromEntries(
      Object.entries(times).map(([symbol, time]) => [symbol, isObject(time) ? { typ: time.max, ...time } : time]),
    ) as Times;
  return {
    deviceId: 0,
    statusBits: {},
    deliveredStatus: 0,
    ...(given.kind === 'ram' ? NO_FLASH_TABLES : { protection: NO_PROTECTION }),
    ...given,
    ...(given.registers && withRegisters(given.registers)),
    clocks: given.clocks.flatMap(({ by, mhz, ...row }) =>
      typeof mhz === 'number' ? { ...row, mhz } : clocksBy(by ?? 'DC', mhz, row),
    ),
    timing: { ...NO_FLASH_TIMES, ...withTypical(given.timing) },
    timingColumns: given.timingColumns.map(({ when, timing }) => ({ when, timing: withTypical(timing) })),
  } as Part;
}

/** A register of the file merges into the base's of the same name. Any other follows the base's. */
function mergeByName(base: readonly { name: string }[], written: readonly JsonObject[]): unknown[] {
  const registers = new Map<unknown, unknown>(base.map((register) => [register.name, register]));
  for (const register of written) registers.set(register.name, merge(registers.get(register.name), register));
  return [...registers.values()];
}

/** Copies each SPI command to the buses in its `alsoOn`. What a bus says of the same opcode overrides the copy. */
function withSharedRows(written: JsonObject): JsonObject {
  type Rows = Record<string, (JsonObject & { alsoOn?: string[] }) | null | undefined>;
  const commands = structuredClone(written.commands) as Record<string, Rows | null | undefined> | undefined;
  for (const [opcode, row] of Object.entries(commands?.spi ?? {})) {
    if (!commands || !row) continue;
    const { alsoOn = [] } = row;
    delete row.alsoOn;
    for (const bus of alsoOn) {
      const rows = (commands[bus] ??= {});
      if (rows[opcode] !== null) rows[opcode] = { ...row, ...rows[opcode] };
    }
  }
  return commands ? { ...written, commands } : written;
}

function scaleProtection({ protection, sizeBytes }: Part, newBytes: number): Part['protection'] {
  return {
    // Three BP bits count fractions of the array, and four count blocks.
    blocks: protection.blocks.map((bytes, value, { length }) =>
      length === 8
        ? (bytes / sizeBytes) * newBytes
        : Math.min(value && protection.blocks[1] * 2 ** (value - 1), newBytes),
    ),
    sectors: protection.sectors.map((bytes) => (bytes === sizeBytes ? newBytes : bytes)),
    ...(protection.rows && { rows: protection.rows }),
  };
}

/** JSON merge patch (RFC 7386): objects merge by key, null removes, and all else replaces. */
function merge(base: unknown, patch: unknown): unknown {
  if (!isObject(patch)) return patch;
  const merged = new Map(Object.entries(isObject(base) ? base : {}));
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) merged.delete(key);
    else merged.set(key, merge(merged.get(key), value));
  }
  return Object.fromEntries(merged);
}

/** Maps every plain value and drops empty fields. `typ` and `max` go by the name of the time that holds them. */
function convert(value: unknown, leaf: (value: unknown, field: string) => unknown, field = ''): unknown {
  if (Array.isArray(value)) return value.map((item) => convert(item, leaf, field));
  if (!isObject(value)) return leaf(value, field);
  if (TEXT_TABLE.test(field)) return value;
  const present = Object.entries(value).filter(([, item]) => item !== undefined && item !== null);
  return Object.fromEntries(
    present.map(([key, item]) => [key, convert(item, leaf, TIME_FIELD.test(field) ? field : key)]),
  );
}

const validators = new Map<boolean, ValidateFunction>();

/** `whole`: the fields under "x-required" must be there too. */
function validate(json: JsonObject, file: string, whole: boolean): void {
  let check = validators.get(whole);
  if (!check) {
    // Loaded here, so that a run on a built-in part does not pay for it.
    const require = createRequire(import.meta.url);
    const library = require('ajv') as { Ajv: typeof Ajv };
    const ajv = new library.Ajv({
      allowUnionTypes: true,
      strictTypes: false,
      verbose: true,
      validateSchema: false,
    });
    ajv.addKeyword({
      keyword: 'x-required',
      type: 'object',
      macro: (required: string[]) => (whole ? { required } : true),
    });
    validators.set(whole, (check = ajv.compile(require(packageFile('schemas', 'part.schema.json')) as object)));
  }
  if (!check(json) && check.errors) throw new UserError(`${file}: ${describe(check.errors[0])}`);
}

function describe({ keyword, instancePath, params, parentSchema, message, propertyName, data }: ErrorObject): string {
  const path = instancePath
    .split('/')
    .slice(1)
    .map((step) => step.replace(/~1/g, '/'));
  const field = (...more: string[]): string => `"${[...path, ...more].join('.')}"`;
  if (propertyName !== undefined) return `${field(propertyName)} is not a valid key here: it ${message}`;
  if (keyword === 'required') {
    const missing = (parentSchema?.required as string[]).filter((key) => !(key in (data as JsonObject)));
    return `${listed(missing.map((key) => field(key)))} ${missing.length > 1 ? 'are' : 'is'} missing`;
  }
  if (keyword === 'additionalProperties') {
    const key = params.additionalProperty as string;
    const known = Object.keys(parentSchema?.properties as JsonObject);
    const guess = nearest(key, known);
    return `there is no field ${field(key)}; ${guess ? `did you mean "${guess}"?` : `the fields are ${known.join(', ')}`}`;
  }
  const choices = (params.allowedValues as unknown[] | undefined)?.filter((choice) => choice !== null);
  const described =
    parentSchema?.pattern || (keyword === 'type' && path[0] === 'timing' && parentSchema?.description)
      ? `must be ${String(parentSchema.description)}`
      : message;
  return `${field()} ${choices ? `must be one of ${choices.join(', ')}` : described}, not ${JSON.stringify(data).slice(0, 40)}`;
}
