import { RULE_GROUPS, RULES, TOPIC_TITLES, type Rule } from '../../src/checkers/catalogue.js';

const row = ({ name, severity, summary }: Rule): string =>
  `| [\`${name}\`](#${name.toLowerCase()}) | ${severity} | ${summary} |`;

const entry = ({ name, severity, summary, explanation, remedy, topic }: Rule): string => `### ${name}

${severity}: ${summary}.${topic ? ` In the datasheet, see ${TOPIC_TITLES[topic]}.` : ''}

${explanation}

**Remedy.** ${remedy}
`;

export default function rules(): string {
  const groups = Object.entries(RULE_GROUPS).map(([key, title]) =>
    [`## ${title}\n`, ...RULES.filter(({ group }) => group === key).map(entry)].join('\n'),
  );
  return `# Rules

\`qspi-cosim rules [RULE]\` prints the same text. [Parts](parts.md) has each part's limits, and [Checks](checks.md) covers
margins and what each simulator can see. A value equal to its limit passes.

| rule | severity | what it checks |
|---|---|---|
${RULES.map(row).join('\n')}

${groups.join('\n')}`;
}
