/** Waivers as users write them. */
import { RULE_NAMES } from '../../checkers/catalogue.js';
import type { Severity, Waiver } from '../../checkers/result.js';
import { UserError } from '../../support/errors.js';
import { nearest } from '../../support/nearest.js';
import { parseOptions, rejectUnknownKeys, text, type OptionTable } from '../../support/option.js';
import { parseTime } from '../../support/units.js';

export interface WrittenWaiver {
  readonly rule: string;
  readonly reason: string;
  readonly flash?: string;
  /** "0x03", "03h", or a number. */
  readonly opcode?: string | number;
  readonly from?: string;
  readonly to?: string;
  /** The highest that it covers; without it, all. */
  readonly severity?: Severity;
}

export function parseRule(name: string): string {
  const rule = RULE_NAMES.find((candidate) => candidate.toLowerCase() === name.trim().toLowerCase());
  if (rule !== undefined) return rule;
  const guess = nearest(name, RULE_NAMES);
  throw new UserError(
    `there is no rule "${name}"; ${guess ? `did you mean ${guess}? ` : ''}\`qspi-cosim rules\` lists them`,
  );
}

function parseSeverity(written: string): Severity {
  const severity = (['note', 'warning', 'error'] as const).find((name) => name === written.trim().toLowerCase());
  if (severity === undefined) throw new UserError(`"${written}" is not a severity: write note, warning or error`);
  return severity;
}

/** `RULE` or `RULE:SEVERITY`, as `--waive` takes it. */
export function parseWaivedRule(written: string): Waiver {
  const [rule, ...severity] = written.split(':');
  return { rule: parseRule(rule), ...(severity.length > 0 && { severity: parseSeverity(severity.join(':')) }) };
}

function parseOpcode(written: string): number {
  const digits = /^(?:0x)?([0-9a-f]{1,2})h?$/i.exec(written.trim())?.[1];
  if (digits === undefined) throw new UserError(`"${written}" is not an opcode: write one byte in hex, such as "0Bh"`);
  return parseInt(digits, 16);
}

const FIELDS = {
  rule: { help: 'the rule to waive', parse: parseRule },
  reason: { help: 'why it is acceptable', parse: text },
  flash: { help: 'only on this flash', parse: text },
  opcode: { help: 'only in frames with this opcode', parse: parseOpcode },
  from: { help: 'only from this time', parse: parseTime },
  to: { help: 'only up to this time', parse: parseTime },
  severity: { help: 'only findings of this severity or a lower one', parse: parseSeverity },
} as const satisfies OptionTable;

export function parseWaiver(written: Partial<Record<keyof WrittenWaiver, unknown>>, where: string): Waiver {
  rejectUnknownKeys(written, Object.keys(FIELDS), where);
  const opcodeText = typeof written.opcode === 'number' ? `0x${written.opcode.toString(16)}` : written.opcode;
  const fields = parseOptions(FIELDS, { ...written, opcode: opcodeText }, (key) => `${where}.${key}`);
  const { rule, reason, flash, opcode, from: fromPs, to: toPs, severity } = fields;
  if (rule === undefined) throw new UserError(`${where}: a waiver needs a "rule"`);
  if (reason === undefined) throw new UserError(`${where}: a waiver needs a "reason", which the reports show`);
  if (fromPs !== undefined && toPs !== undefined && toPs < fromPs) {
    throw new UserError(`${where}: "to" is before "from"; swap them`);
  }
  return { rule, flash, opcode, fromPs, toPs, ...(severity && { severity }), reason };
}
