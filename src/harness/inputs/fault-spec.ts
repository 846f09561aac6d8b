/** Reads a fault such as "power-loss:during=erase:at=50%". Colons part the settings, so that commas can list faults. */
import type { Fault, Moment, Trigger } from '../../model/fault.js';
import { UserError } from '../../support/errors.js';
import { nearest } from '../../support/nearest.js';
import { choice, decimal, integer, parseOptions, rejectUnknownKeys, type OptionTable } from '../../support/option.js';
import { parseTime } from '../../support/units.js';

const SETTINGS = {
  during: { help: 'which kind of operation', parse: choice('program', 'erase', 'write-status', 'any') },
  nth: { help: 'which operation of that kind', parse: integer(1) },
  at: { help: 'how far into it', parse: parseMoment },
  address: { help: 'a byte of the array', parse: integer(0) },
  bit: { help: 'a bit of that byte', parse: integer(0, 7) },
  value: { help: 'what the bit reads as', parse: integer(0, 1) },
  rate: { help: 'the share of bytes with a wrong bit', parse: decimal(0, 1) },
} as const satisfies OptionTable;

const KINDS = {
  'power-loss': ['during', 'nth', 'at'],
  reset: ['during', 'nth', 'at'],
  'stuck-busy': ['during', 'nth'],
  absent: [],
  flip: ['address', 'bit', 'rate'],
  stuck: ['address', 'bit', 'value'],
} as const satisfies Record<string, readonly (keyof typeof SETTINGS)[]>;

export function parseFault(text: string): Fault {
  const label = text.trim();
  const [name, ...pairs] = label.split(/\s*:\s*/);
  const kinds = Object.keys(KINDS) as (keyof typeof KINDS)[];
  const kind = kinds.find((known) => known === name.toLowerCase());
  if (!kind) {
    const guess = nearest(name, kinds);
    throw new UserError(
      `there is no fault "${name}"; ${guess ? `did you mean ${guess}? T` : 't'}he faults are ${kinds.join(', ')}`,
    );
  }
  if (KINDS[kind].length === 0 && pairs.length > 0) throw new UserError(`"${label}": ${kind} takes no settings`);
  const written = readPairs(pairs, label);
  rejectUnknownKeys(written, KINDS[kind], `"${label}"`);
  const {
    during = 'any',
    nth = 1,
    at,
    address,
    bit,
    value,
    rate,
  } = parseOptions(SETTINGS, written, (key) => `"${label}": ${key}`);
  const trigger: Trigger = { during, nth };
  switch (kind) {
    case 'absent':
      return { label, kind };
    case 'stuck-busy':
      return { label, kind, ...trigger };
    case 'flip':
      if (rate !== undefined && pairs.length === 1) return { label, kind: 'flip-rate', rate };
      if (rate === undefined && address !== undefined && bit !== undefined) return { label, kind, address, bit };
      throw new UserError(`"${label}": write flip:address=0x100:bit=3, or flip:rate=0.001`);
    case 'stuck':
      if (address !== undefined && bit !== undefined && value !== undefined)
        return { label, kind, address, bit, value: value ? 1 : 0 };
      throw new UserError(`"${label}": write stuck:address=0x100:bit=3:value=0`);
    default:
      return { label, kind, at, ...trigger };
  }
}

function readPairs(pairs: readonly string[], label: string): Record<string, string> {
  const written = new Map<string, string>();
  for (const pair of pairs) {
    const [, key, value] = /^(\w+)\s*=\s*([^=]+)$/.exec(pair) ?? [];
    if (!key) throw new UserError(`"${label}": "${pair}" is not a setting; write KIND:NAME=VALUE:NAME=VALUE`);
    if (written.has(key)) throw new UserError(`"${label}": ${key} is given twice`);
    written.set(key, value);
  }
  return Object.fromEntries(written);
}

function parseMoment(text: string): Moment | undefined {
  if (text === 'random') return undefined;
  return text.endsWith('%') ? { share: decimal(0, 100)(text.slice(0, -1)) / 100 } : { ps: parseTime(text) };
}
