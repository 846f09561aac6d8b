/** The one list of rules. Findings, `qspi-cosim rules`, the manual, JUnit and SARIF all come from it. */
import { DATA_RULES, type DataRule } from './rules/data.js';
import { PROTOCOL_RULES, type ProtocolRule } from './rules/protocol.js';
import type { Rule, RuleGroup, RuleRow, Symptom } from './rules/rule.js';
import { TIMING_RULES, type TimingRule } from './rules/timing.js';

export { SYMPTOMS } from './rules/rule.js';
export type { ProtocolRule, Rule, RuleGroup, Symptom, TimingRule };
export type RuleName = TimingRule | ProtocolRule | DataRule;

export const RULE_GROUPS: Readonly<Record<RuleGroup, string>> = {
  clock: 'Clock',
  select: 'Chip select',
  data: 'Data',
  pins: 'HOLD#, WP# and RESET#',
  waits: 'Waits',
  commands: 'Commands',
  bus: 'Bus',
  port: "The controller's data",
  trace: 'The flash in a trace',
};

/** How a datasheet heads each topic. */
export const TOPIC_TITLES: Readonly<Record<NonNullable<Rule['topic']>, string>> = {
  pins: 'the pin descriptions',
  array: 'the memory organisation',
  protection: 'data protection',
  status: 'the status register',
  commands: 'the command descriptions',
  powerOn: 'power-on timing',
  ac: 'the AC characteristics',
};

export const RULES: readonly Rule[] = Object.entries<RuleRow>({
  ...TIMING_RULES,
  ...PROTOCOL_RULES,
  ...DATA_RULES,
}).map(([name, row]) => ({ name, severity: 'error', ...row }));

export const RULE_NAMES = RULES.map(({ name }) => name) as readonly RuleName[];
export const TIMING_RULE_NAMES = Object.keys(TIMING_RULES) as readonly TimingRule[];

const BY_NAME = new Map(RULES.map((rule) => [rule.name, rule]));

/** The rule of exactly this name. */
export function ruleNamed(name: RuleName): Rule;
export function ruleNamed(name: string): Rule | undefined;
export function ruleNamed(name: string): Rule | undefined {
  return BY_NAME.get(name);
}

/** Undefined where the rule's finding is a fault of its own. */
export function symptomOf(name: string): Symptom | undefined {
  const symptom = ruleNamed(name)?.symptom;
  return symptom === 'none' ? undefined : symptom;
}
