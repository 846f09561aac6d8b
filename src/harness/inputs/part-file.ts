/** `--part`: a built-in part by name, or a user's own from a JSON file. */
import path from 'node:path';
import { TRAITS, type Action } from '../../model/parts/traits.js';
import type { Part } from '../../model/parts/part.js';
import { withRegisters } from '../../model/parts/registers.js';
import { clocksBy, NO_FLASH_TABLES, NO_FLASH_TIMES, NO_PROTECTION } from '../../model/parts/usual.js';
import { sharesSfdp } from '../../model/parts/sfdp.js';
import { labelled, UserError } from '../../support/errors.js';
import { isObject, requireVersion, type JsonObject } from '../../support/stored.js';
import { readJson } from '../../support/text-file.js';
import { formatTime, parseTime } from '../../support/units.js';
import { inheritedFields, overlay, scaleProtection, withoutCitations } from './part-extends.js';
import { partProblems, type GivenPart } from './part-file-check.js';
import { builtInPart, noSuchPart, partNamed } from './part-names.js';
import { schemaProblems, type Problem, type SchemaProblem } from './part-schema.js';
import { partWarnings } from './part-warnings.js';

const VERSION = 1;
/** The fields that may be written in hex, and the names of times. */
const NUMBER_FIELD =
  /Bytes$|^(bytes|jedecId|extendedId|deviceId|deliveredStatus|deliveredConfig|delivered|address|storedAddress|addresses|selects|blocks|sectors|opcodes|addressBase|mask|values|modeNibble)$/;
const TIME_FIELD = /^t[A-Z]/;
/** Tables of text, though their keys may look like the names of times or numbers. */
const TEXT_TABLE = /^(sections|symbols|inherited)$/;

export const isPartFile = (text: string): boolean => /\.jsonc?$|[\\/]/i.test(text.trim());

export function loadPart(text: string): Part {
  return isPartFile(text) ? readPart(text, []) : partNamed(text);
}

/** For a part from a file: that file and those that it extends, and what the loader found doubtful in them. */
const loads = new WeakMap<Part, { readonly files: readonly string[]; readonly warnings: readonly string[] }>();

export const filesOfPart = (part: Part): readonly string[] => loads.get(part)?.files ?? [];
export const warningsOf = (part: Part): readonly string[] => loads.get(part)?.warnings ?? [];

/** The part that the text names, or undefined if it names none. */
export function partIfAny(text: string): Part | undefined {
  try {
    return loadPart(text);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** A part in the form of a part file. */
export function partToJson(part: Part): JsonObject {
  const text = (value: unknown, field: string): unknown =>
    typeof value === 'number' && TIME_FIELD.test(field) ? formatTime(value).replace(' ', '') : value;
  const derived = part.registers && { statusBits: undefined, deliveredStatus: undefined };
  return { version: VERSION, ...(convert({ ...part, ...derived }, text) as JsonObject) };
}

/** `within`: the files that extend this one. */
function readPart(file: string, within: readonly string[]): Part {
  const text = readJson(file);
  if (!isObject(text)) throw new UserError(`${file} must hold a JSON object, written { "version": ${VERSION}, … }`);
  requireVersion(file, text.version, VERSION);
  const malformed = schemaProblems(text, false);
  const refusal = (more: readonly Problem[]): UserError => refusalOf(file, malformed, more);
  const written = withSharedRows(without(text, malformed));
  let base: Part | undefined;
  try {
    base = baseOf(written, file, within);
  } catch (error) {
    throw error instanceof UserError ? refusal([{ field: 'extends', text: error.message }]) : error;
  }
  const baseJson = base && partToJson(withoutCitations(base));
  const merged = withNeedsWel(overlay(baseJson ?? { timingColumns: [], sections: {} }, written));
  const incomplete = schemaProblems(merged, true);
  // The checks below can run with an AC parameter missing, but with no other fault against the schema.
  if (incomplete.some(({ path: steps, missing }) => !missing || steps[0] !== 'timing' || steps.length !== 2))
    throw refusal(incomplete);

  const inherited = base && baseJson ? inheritedFields(base, baseJson, written) : merged.inherited;
  const given = convert({ ...merged, inherited, version: null, extends: null, $schema: null }, numberOf) as GivenPart;
  let part = completed(given);
  if (base && written.protection === undefined) part = { ...part, protection: scaleProtection(base, part.sizeBytes) };
  const problems = [...incomplete, ...partProblems(part, given)];
  if (malformed.length + problems.length > 0) throw refusal(problems);
  if (base && written.sfdp === undefined && !sharesSfdp(base, part)) part = withoutSfdp(part);
  const own = partWarnings(part, written, baseJson).map((warning) => `${file}: ${warning}`);
  const { files = [], warnings = [] } = (base && loads.get(base)) ?? {};
  loads.set(part, { files: [file, ...files], warnings: [...warnings, ...own] });
  return part;
}

/** A file is named from the folder of the one that extends it. */
function baseOf({ extends: name }: JsonObject, file: string, within: readonly string[]): Part | undefined {
  if (typeof name !== 'string') return undefined;
  return labelled('"extends"', () => {
    const builtIn = builtInPart(name);
    if (builtIn) return builtIn;
    if (!isPartFile(name)) throw new UserError(noSuchPart(name));
    const baseFile = path.isAbsolute(name) ? name : path.join(path.dirname(file), name);
    const chain = [...within, path.resolve(file)];
    if (chain.includes(path.resolve(baseFile))) throw new UserError(`${baseFile} would extend itself`);
    return readPart(baseFile, chain);
  });
}

/**
 * The file without its malformed fields, so that the rest can still be checked. A list with a bad item is removed
 * whole.
 */
function without(text: JsonObject, malformed: readonly SchemaProblem[]): JsonObject {
  const copy = structuredClone(text);
  for (const { path: steps } of malformed) {
    let [holder, at] = [copy, 0];
    while (at < steps.length - 1 && isObject(holder[steps[at]])) holder = holder[steps[at++]] as JsonObject;
    Reflect.deleteProperty(holder, steps[at]);
  }
  return copy;
}

/** Lists every problem, but none that only follows from leaving a malformed field out. */
function refusalOf(file: string, malformed: readonly Problem[], more: readonly Problem[]): UserError {
  const follows = ({ field }: Problem): boolean =>
    malformed.some((each) => each.field === 'extends' || `${each.field}.`.startsWith(`${field}.`));
  const texts = [...malformed, ...more.filter((problem) => !follows(problem))].map(({ text }) => text);
  return new UserError(
    texts.length === 1 ? `${file}: ${texts[0]}` : [`${file} has ${texts.length} errors:`, ...texts].join('\n  '),
  );
}

function numberOf(value: unknown, field: string): unknown {
  if (typeof value !== 'string') return value;
  if (TIME_FIELD.test(field)) return parseTime(value);
  return NUMBER_FIELD.test(field) && value !== 'mode' ? Number(value) : value;
}

/** Removes the part's SFDP table, so that one is synthesised. */
function withoutSfdp(part: Part): Part {
  const lists = Object.entries(part.inherited ?? {}).map(
    ([name, fields]) => [name, fields.filter((field) => field !== 'sfdp')] as const,
  );
  return { ...part, sfdp: undefined, ...(part.inherited && { inherited: Object.fromEntries(lists) }) };
}

/** Makers differ on whether a change of mode needs 06h, so there `"withoutWel": false` means that it does. */
function withNeedsWel(json: JsonObject): JsonObject {
  const buses = Object.values(isObject(json.commands) ? json.commands : {}) as Record<
    string,
    Record<string, unknown>
  >[];
  for (const row of buses.flatMap((rows) => Object.values(rows))) {
    const traits = TRAITS[row.action as Action] as (typeof TRAITS)[Action] | undefined;
    if (row.withoutWel === false && traits?.kind === 'control' && traits.reframes && row.action !== 'reset')
      row.needsWel ??= true;
  }
  return json;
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
