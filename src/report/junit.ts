/** JUnit XML as GitLab and Jenkins read it: a suite for the run, and one for each flash with a case for each rule. */
import { RULE_NAMES } from '../checkers/catalogue.js';
import type { FlashResult, RunResult } from '../harness/results/result.js';
import { coverageShortfall } from '../harness/results/verdict.js';
import { coverageHoles, coverageSummary } from './coverage.js';
import { markup, oneLine, type Markup } from './escape.js';
import { renderCause, renderFinding, type ClipSource } from './finding.js';
import { marginTable } from './margins.js';
import * as words from './wording.js';

export interface JunitCase {
  readonly name: string;
  /** Absent for a pass. */
  readonly outcome?: 'failure' | 'error' | 'skipped';
  /** One line that says why. */
  readonly message?: string;
  readonly detail?: string;
}

export interface JunitSuite {
  readonly name: string;
  readonly cases: readonly JunitCase[];
  readonly output?: string;
}

export function renderJunit(result: RunResult, clipsOf?: ClipSource): string {
  return junitDocument([runSuite(result), ...result.flashes.map((flash) => flashSuite(flash, result, clipsOf))]);
}

export function junitDocument(suites: readonly JunitSuite[]): string {
  // GitLab keeps one case of each suite, class and name joined so, and may keep a pass in place of a failure.
  const keys = new Set<string>();
  const distinct = (suite: string, item: JunitCase): JunitCase => {
    const keyOf = (name: string): string => [suite, suite, name].map(oneLine).join('_');
    let { name } = item;
    for (let count = 2; keys.has(keyOf(name)); count++) name = `${item.name}#${count}`;
    keys.add(keyOf(name));
    return { ...item, name };
  };
  const body = suites.map(
    ({ name, cases, output }) => markup`  <testsuite name="${oneLine(name)}" ${totals(cases)}>
${cases.map((item) => caseElement(name, distinct(name, item)))}${output && markup`    <system-out>${output}</system-out>\n`}  </testsuite>\n`,
  );
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="qspi-cosim" ${totals(suites.flatMap(({ cases }) => cases))}>
${body}</testsuites>\n`.text;
}

function totals(cases: readonly JunitCase[]): Markup {
  const count = (wanted: string): number => cases.filter(({ outcome }) => outcome === wanted).length;
  return markup`tests="${cases.length}" failures="${count('failure')}" errors="${count('error')}" skipped="${count('skipped')}" time="0"`;
}

function caseElement(suite: string, { name, outcome, message = '', detail }: JunitCase): Markup {
  const content = outcome
    ? markup`<${outcome} message="${oneLine(message)}">${detail ?? message}</${outcome}>`
    : detail && markup`<system-out>${detail}</system-out>`;
  return markup`    <testcase classname="${oneLine(suite)}" name="${oneLine(name)}" time="0">${content}</testcase>\n`;
}

function runSuite(result: RunResult): JunitSuite {
  const { source, error, benchFailure, tests = [], coverageGate } = result;
  const low = coverageShortfall(coverageGate);
  const outcomes = { pass: undefined, fail: 'failure', skipped: 'skipped' } as const;
  const causes = words.likelyCausesOf(result).map((cause) => renderCause(cause));
  const told = (message?: string): Partial<JunitCase> => ({
    message,
    detail: message && [...causes, message].join('\n\n'),
  });
  const cases: JunitCase[] = [
    { name: 'checked to the end', outcome: error === undefined ? undefined : 'error', ...told(error) },
    ...(benchFailure ? [{ name: 'bench', outcome: 'failure', ...told(benchFailure) } as const] : []),
    ...tests.map(({ name, status, message }) => ({ name, outcome: outcomes[status], message })),
    ...(coverageGate
      ? [{ name: 'coverage', outcome: low === undefined ? undefined : ('failure' as const), message: low }]
      : []),
  ];
  return { name: source.name, cases, output: [...causes, ...lines(words.remarksOf(result))].join('\n') };
}

function flashSuite(flash: FlashResult, result: RunResult, clipsOf?: ClipSource): JunitSuite {
  const entries = words.entriesOf(result).filter(({ finding }) => finding.flash === flash.name);
  const { heads, rows } = marginTable(flash, result.baseline);
  const causes = words.likelyCausesOf({ ...result, flashes: [flash] }).map((cause) => renderCause(cause));
  const cases = RULE_NAMES.map((name): JunitCase => {
    const found = entries.filter(({ finding }) => finding.rule === name);
    const margin = rows.find(({ rule }) => rule === name)?.cells.map((cell, column) => `${heads[column]}: ${cell}`);
    const texts = found.map(({ finding, known }) => renderFinding(finding, { clipsOf, known }));
    const detail =
      [...(found[0]?.fails ? causes : []), ...texts, ...(margin ? [margin.join(', ')] : [])].join('\n\n') || undefined;
    if (found[0]?.fails) return { name, outcome: 'failure', message: words.headline(found[0].finding), detail };
    const unchecked = result.error === undefined ? undefined : 'the run was not checked to its end';
    const reason = (found.length === 0 ? flash.notChecked[name] : undefined) ?? unchecked;
    return reason === undefined
      ? { name, detail }
      : { name, outcome: 'skipped', message: `not checked: ${reason}`, detail };
  });
  const output = [
    `${flash.part}, ${words.conditionsOf(flash).join(', ')}`,
    ...lines([...words.eventsOf(flash), ['coverage', coverageSummary(flash.coverage)]]),
    ...(result.coverageGate ? coverageHoles(flash.coverage) : []),
  ];
  return { name: flash.name, cases, output: output.join('\n') };
}

const lines = (remarks: readonly words.Remark[]): string[] => remarks.map(([label, text]) => `${label}: ${text}`);
