/** SARIF 2.1.0, for code scanning and editors. */
import { createHash } from 'node:crypto';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { RULES } from '../checkers/catalogue.js';
import type { RunResult } from '../harness/results/result.js';
import { clipped } from './escape.js';
import { explanationOf } from './finding.js';
import * as words from './wording.js';

/** The longest description that GitHub takes. */
const MOST_CHARS = 1024;
const PROBLEM_REMEDIES: Readonly<Record<words.Problem['kind'], string>> = {
  'could-not-check': 'Mend the cause that the message names, and run again.',
  'bench-failed': "Read the bench's own output in the log. A finding at about the same time is the likeliest cause.",
  'low-coverage': 'Add traffic for the holes that the report lists, or lower --min-coverage.',
};

const RULE_DESCRIPTORS = [
  ...RULES,
  ...(Object.keys(PROBLEM_REMEDIES) as words.Problem['kind'][]).map((name) => {
    const summary = words.PROBLEM_KINDS[name];
    return { name, severity: 'error', summary, explanation: summary, remedy: PROBLEM_REMEDIES[name] };
  }),
].map(({ name, severity, summary, explanation, remedy }) => ({
  id: name,
  shortDescription: { text: summary },
  fullDescription: { text: clipped(explanation, MOST_CHARS) },
  help: { text: remedy },
  defaultConfiguration: { level: severity },
}));

/** `file` is the source's file as the repository names it. */
export function renderSarif(result: RunResult, toolVersion: string, file?: string): string {
  // GitHub refuses a result without a file and a line, so a run that has no file goes by its name.
  const physicalLocation = {
    artifactLocation: { uri: file === undefined ? encodeURIComponent(result.source.name) : uriOf(file) },
    region: { startLine: 1 },
  };
  // GitHub tells alerts apart only by rule, file and primaryLocationLineHash, and ours are all on the same line.
  const counts = new Map<string, number>();
  const fingerprintsOf = (...identity: unknown[]): Record<string, string> => {
    const hash = createHash('sha256').update(JSON.stringify(identity)).digest('hex');
    const count = (counts.get(hash) ?? 0) + 1;
    counts.set(hash, count);
    return { 'qspiCosimFinding/v1': hash, primaryLocationLineHash: `${hash.slice(0, 16)}:${count}` };
  };
  // Many readers ignore a failed invocation, so what fails a run is always a result too.
  const problems = words.problemsOf(result).map(({ kind, text }) => ({
    ruleId: kind,
    level: 'error',
    message: { text },
    locations: [{ physicalLocation }],
    partialFingerprints: fingerprintsOf(kind),
  }));
  const findings = words.entriesOf(result).map(({ finding, known, fails }) => {
    const { rule, flash, key, waived, count, timePs, measuredPs, limitPs } = finding;
    const excused = waived || known ? `${words.severityLabel(finding, known)}: ` : '';
    return {
      ruleId: rule,
      // GitHub reads neither `suppressions` nor `baselineState`, so the level and the text say so too.
      level: fails ? 'error' : excused ? 'note' : finding.severity,
      message: { text: [`${excused}${flash}: ${words.headline(finding)}`, ...explanationOf(finding)].join('\n') },
      locations: [{ physicalLocation, logicalLocations: [{ fullyQualifiedName: flash }] }],
      partialFingerprints: fingerprintsOf(flash, rule, key, waived),
      baselineState: result.baseline && (known ? 'unchanged' : 'new'),
      suppressions: waived ? [{ kind: 'external', justification: finding.waiverReason }] : [],
      occurrenceCount: count,
      properties: { timePs, measuredPs, limitPs },
    };
  });
  // As a result of its own the likely cause would be an alert with no rule, so it is put before the first result's
  // text.
  const causes = words.likelyCausesOf(result).map((cause) => `likely cause[${cause.kind}] ${words.causeText(cause)}\n`);
  const results = [...problems, ...findings].map((each, index) =>
    index === 0 ? { ...each, message: { text: causes.join('') + each.message.text } } : each,
  );
  const remarks = [...words.remarksOf(result), ...result.flashes.flatMap(words.eventsOf)];
  const notifications = [...new Set(remarks.map(([label, text]) => `${label}: ${text}`))];
  const run = {
    tool: { driver: { name: 'qspi-cosim', version: toolVersion, rules: RULE_DESCRIPTORS } },
    invocations: [
      {
        executionSuccessful: result.error === undefined,
        toolExecutionNotifications: notifications.map((text) => ({ level: 'note', message: { text } })),
      },
    ],
    results,
    properties: { verdict: result.verdict, flashes: result.flashes },
  };
  const log = { $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] };
  return `${JSON.stringify(log, undefined, 2)}\n`;
}

function uriOf(file: string): string {
  return path.isAbsolute(file) ? pathToFileURL(file).href : file.split(path.sep).map(encodeURIComponent).join('/');
}
