/** `qspi-cosim rules [RULE]`: the catalogue, or one rule in full. */
import { RULE_GROUPS, RULE_NAMES, RULES, ruleNamed, TOPIC_TITLES, type Rule } from '../../checkers/catalogue.js';
import { parseRule } from '../../harness/inputs/waiver-spec.js';
import { EXIT, type Invocation } from '../invocation.js';

const LINE = /\S.{0,88}(?=\s|$)|\S+/g;

export function main({ args: [name] }: Invocation): number {
  const rule = name === undefined ? undefined : ruleNamed(parseRule(name));
  process.stdout.write(`${(rule ? explanation(rule) : listing()).join('\n')}\n`);
  return EXIT.clean;
}

function listing(): string[] {
  const width = Math.max(...RULE_NAMES.map(({ length }) => length));
  const row = ({ name, severity, summary }: Rule): string =>
    `  ${name.padEnd(width)}  ${severity.padEnd(7)}  ${summary}`;
  return [
    ...Object.entries(RULE_GROUPS).flatMap(([key, title]) => [
      title,
      ...RULES.filter(({ group }) => group === key).map(row),
      '',
    ]),
    '`qspi-cosim rules RULE` explains one.',
  ];
}

const citation = (title: string): string =>
  `The datasheet states it under ${title}, and a finding cites the part's own section. \`qspi-cosim parts PART\` shows a part's commands and limits.`;

function explanation(rule: Rule): string[] {
  const paragraph = (text: string): string[] => ['', ...(text.match(LINE) ?? []).map((line) => `  ${line}`)];
  return [
    `${rule.severity}[${rule.name}]: ${rule.summary}`,
    ...paragraph(rule.explanation),
    ...paragraph(`Remedy: ${rule.remedy}`),
    ...(rule.topic ? paragraph(citation(TOPIC_TITLES[rule.topic])) : []),
  ];
}
