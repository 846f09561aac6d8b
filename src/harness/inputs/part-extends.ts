/** `extends`: lays a part file over its base, and keeps account of which values are still the base's. */
import { originOf } from '../../model/parts/origins.js';
import type { Part } from '../../model/parts/part.js';
import { isObject, type JsonObject } from '../../support/stored.js';

/** These describe the file or its datasheet, and not the chip. */
const NOT_VALUES = ['version', 'name', 'sections', 'symbols', 'assumptions', 'inherited'];

/** Findings must not cite one datasheet by the sections of another. */
export function withoutCitations(part: Part): Part {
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

export function overlay(base: JsonObject, written: JsonObject): JsonObject {
  const registers = Array.isArray(base.registers) &&
    Array.isArray(written.registers) && {
      registers: mergeByName(base.registers, written.registers),
    };
  return merge(base, { ...written, ...registers }) as JsonObject;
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

/** A register of the file merges into the base's of the same name. Any other follows the base's. */
function mergeByName(base: readonly JsonObject[], written: readonly JsonObject[]): unknown[] {
  const registers = new Map<unknown, unknown>(base.map((register) => [register.name, register]));
  for (const register of written) registers.set(register.name, merge(registers.get(register.name), register));
  return [...registers.values()];
}

/**
 * The fields that the file leaves as they are in `json`, which is the base as a part file. They are listed by the part
 * that first gave them.
 */
export function inheritedFields(base: Part, json: JsonObject, written: JsonObject): Part['inherited'] {
  const inherited = new Map<string, string[]>();
  for (const field of fieldsOf(json).filter((each) => !gives(written, each.split('.')))) {
    const origin = originOf(base, field) ?? base.name;
    inherited.set(origin, [...(inherited.get(origin) ?? []), field]);
  }
  return inherited.size > 0 ? Object.fromEntries(inherited) : undefined;
}

/** Each command, AC parameter, bit, pin and feature is a field of its own. */
function fieldsOf(json: JsonObject): string[] {
  const inside = (field: string, value: unknown, depth: number): string[] =>
    depth > 0 && isObject(value)
      ? Object.entries(value).flatMap(([key, item]) => inside(`${field}.${key}`, item, depth - 1))
      : [field];
  const depths: Partial<Record<string, number>> = { commands: 2, protection: 0, sfdp: 0, slowClock: 0 };
  return Object.entries(json)
    .filter(([key, value]) => !NOT_VALUES.includes(key) && !(Array.isArray(value) && value.length === 0))
    .flatMap(([key, value]) => inside(key, value, depths[key] ?? 1));
}

/** The file gives or removes this field. Of a busy time the maximum counts, since the host is held to that. */
function gives(written: unknown, [key, ...rest]: readonly string[]): boolean {
  if (!isObject(written)) return written !== undefined;
  if (key === undefined) return !('typ' in written) || 'max' in written;
  return gives(written[key], rest);
}

/** A guess at the protection table of another size. */
export function scaleProtection({ protection, sizeBytes }: Part, newBytes: number): Part['protection'] {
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
