/** The sentences that all formats share, so that they say the same thing in the same words. */
import type { Finding, Waiver } from '../checkers/result.js';
import { comparedBytes, type FlashResult, type LikelyCause, type RunResult } from '../harness/results/result.js';
import { counts, coverageShortfall } from '../harness/results/verdict.js';
import { shellWord } from '../support/shell.js';
import { formatFrequency, formatTime, hex, plural } from '../support/units.js';
import { answersText, dataRemarks, NOT_COMPARED } from './data.js';
import { eyeRemarks } from './eye.js';

export type Standing = 'PASS' | 'FAIL' | 'COULD NOT CHECK';

export function standing({ error, verdict }: Pick<RunResult, 'error' | 'verdict'>): Standing {
  if (error !== undefined) return 'COULD NOT CHECK';
  return verdict === 'pass' ? 'PASS' : 'FAIL';
}

/** A finding with its bearing on the verdict. */
export interface Entry {
  readonly finding: Finding;
  /** The baseline has it too. */
  readonly known: boolean;
  readonly fails: boolean;
}

/** What fails the run comes first; otherwise the result's own order holds. */
export function entriesOf({ findings, baseline, failOn }: RunResult): Entry[] {
  const known = new Set(baseline?.known);
  return findings
    .map((finding, index) => ({
      finding,
      known: known.has(index),
      fails: counts(finding, failOn) && !known.has(index),
    }))
    .sort((a, b) => Number(b.fails) - Number(a.fails));
}

/** A likely cause with its flash, and its options as a shell takes them. */
export interface Cause extends LikelyCause {
  readonly flash: string;
  readonly flags?: string;
}

export const namedCause = (flash: string, cause: LikelyCause): Cause => ({
  ...cause,
  flash,
  flags: cause.options?.map(shellWord).join(' '),
});

/** None where a baseline has turned the run into a pass. */
export function likelyCausesOf({ verdict, flashes }: RunResult): Cause[] {
  return flashes.flatMap(({ name, likelyCause }) =>
    likelyCause && verdict === 'fail' ? namedCause(name, likelyCause) : [],
  );
}

/** On one line, for formats that have no more. */
export const causeText = ({ flash, message, flags }: Cause): string =>
  `${flash}: ${message}${flags ? `. Try ${flags}` : ''}`;

/** "error", "waived error", "known warning". */
export function severityLabel({ waived, severity }: Finding, known = false): string {
  return `${waived ? 'waived ' : known ? 'known ' : ''}${severity}`;
}

/** The message and the drawing are of the worst occurrence, so its time is given where it is not the first. */
export function occurrences({ count, timePs, interval, measuredPs }: Finding): string {
  if (count === 1) return `at ${formatTime(timePs)}`;
  const worst = measuredPs !== undefined && interval.fromPs > timePs ? `, worst at ${formatTime(interval.toPs)}` : '';
  return `${count} times, first at ${formatTime(timePs)}${worst}`;
}

export const headline = (finding: Finding): string => `${finding.message} (${occurrences(finding)})`;

/** What follows "PASS" or "FAIL": why, what else was found, and how much was checked. */
export function verdictDetail(result: RunResult, leftOut: readonly Finding[] = []): string {
  const tally = new Map<string, number>();
  for (const { finding, known, fails } of entriesOf(result)) {
    const label = severityLabel(finding, known);
    if (!fails && !leftOut.includes(finding)) tally.set(label, (tally.get(label) ?? 0) + 1);
  }
  const reasons = result.reasons.filter((reason) => reason.toUpperCase() !== standing(result));
  const worse = result.baseline?.worse?.length ? [`${result.baseline.worse.length} worse than in the baseline`] : [];
  const found = [...reasons, ...[...tally].map(([label, count]) => plural(count, label)), ...worse].join(', ');
  const frames = result.flashes.reduce((sum, flash) => sum + flash.frames, 0);
  const parts = [...new Set(result.flashes.map(({ part }) => part))].join(', ');
  const traffic = frames === 0 ? 'no frames seen' : `${plural(frames, 'frame')} on ${parts}`;
  const compared = comparedBytes(result);
  const data = compared > 0 && `${plural(compared, 'byte')} compared`;
  return [found || (result.error === undefined && 'no findings'), traffic, data].filter(Boolean).join('; ');
}

export function conditionsOf({ conditions }: FlashResult): string[] {
  const { vcc, temp, loadPf, busy, busyScale, seed, start, sample, boardDelayPs, resolutionPs } = conditions;
  return [
    `${vcc} V`,
    `${temp} °C`,
    `${loadPf} pF`,
    `${busy} busy times${busyScale === 1 ? '' : ` × ${busyScale}`}`,
    busy === 'random' && `seed ${seed}`,
    start !== 'standby' && `starts in ${start}`,
    sample !== undefined && `sample: ${sample}`,
    boardDelayPs > 0 && `board delay ${formatTime(boardDelayPs)}`,
    resolutionPs > 0 && `resolution ${formatTime(resolutionPs)}`,
  ].filter((condition) => condition !== false);
}

/** The signals that were taken for the pins of a trace; empty for a live run. */
export function chosenPins({ source }: RunResult): string {
  return Object.entries(source.pins ?? {})
    .map(([pin, signal]) => `${pin} = ${signal}`)
    .join(', ');
}

/** A labelled sentence. */
export type Remark = readonly [label: string, text: string];

/** How many frames fell in each class, with the reasons. */
function accountOf({ frameClasses, frameReasons = {} }: FlashResult): string {
  const { didItsJob = 0, ordinary, faulty, notJudged } = frameClasses ?? {};
  const others = Object.entries({ faulty, ordinary, 'not judged': notJudged }).filter(([, count]) => count);
  const reasons = Object.entries(frameReasons).map(([why, count]) => `${count} × ${why}`);
  const classes = [
    `${didItsJob} did ${didItsJob === 1 ? 'its' : 'their'} job`,
    ...others.map(([name, count]) => `${count} ${name}`),
  ];
  return `${classes.join(', ')}${reasons.length > 0 ? ` (${reasons.join('; ')})` : ''}`;
}

/** The account of the frames, the read window, the highest SCLK, the injected faults and what the verdict rests on. */
export function eventsOf(flash: FlashResult): Remark[] {
  const { frameClasses, readWindow, maxSclk, injected } = flash;
  const events: Remark[] = frameClasses ? [['frames', accountOf(flash)]] : [];
  if (flash.answers?.sentBytes) {
    const { sentBytes, comparedBytes } = flash.answers;
    const rest = comparedBytes < sentBytes ? '; the model did not know the others' : '';
    events.push([
      'compared',
      `${comparedBytes} of the ${plural(sentBytes, 'byte')} that the flash sent${comparedBytes > 0 ? rest : ''}`,
    ]);
  }
  if (readWindow) {
    const { fromPs, toPs, samplePs, dtr } = readWindow;
    const edge = dtr ? 'each edge, in DTR' : 'the falling edge';
    const [from, to] = [fromPs, toPs].map(formatTime);
    const window =
      toPs >= fromPs
        ? `valid from ${from} to ${to} after ${edge}`
        : `none: data would be valid from ${from} after ${edge}, but is gone at ${to}`;
    events.push(['read window', `${window}${samplePs === undefined ? '' : `; sampled at ${formatTime(samplePs)}`}`]);
  }
  if (flash.eye) events.push(...eyeRemarks(flash.eye));
  if (maxSclk) events.push(['highest SCLK', `${formatFrequency(maxSclk.hz)}, set by ${maxSclk.limitedBy}`]);
  events.push(...dataRemarks(flash));
  for (const { fault, timePs } of injected) {
    events.push([
      'injected',
      timePs === undefined ? `${fault}, which never took effect` : `${fault}, at ${formatTime(timePs)}`,
    ]);
  }
  const answers: Remark[] = flash.questions ? [['answers', answersText(flash.questions)]] : [];
  return [...events, ...premisesOf(flash), ...answers];
}

/**
 * The assumptions behind the verdict: one line for those that an option would settle, and one for those that need a
 * real chip.
 */
export function premisesOf({ restsOn = [] }: FlashResult): Remark[] {
  const options = restsOn.flatMap(({ id, message, flag }) =>
    flag && id !== NOT_COMPARED ? `${message} (${flag})` : [],
  );
  const assumed = restsOn.flatMap(({ id, message, flag }) => (flag ? [] : `${message} (${id})`));
  const lines: Remark[] = [
    ['rests on', options.join('; ')],
    ['assumes', assumed.length > 0 ? `${assumed.join('; ')}; see docs/assumptions.md` : ''],
  ];
  return lines.filter(([, text]) => text);
}

/**
 * The rules that were not checked, by reason: those that this source cannot judge, and those that the traffic never
 * exercised.
 */
export function notCheckedOf({ notChecked, unseen }: FlashResult): Record<'unseen' | 'idle', Remark[]> {
  const gather = (wanted: boolean): Remark[] => {
    const rules = Object.keys(notChecked).filter((rule) => unseen.includes(rule) === wanted);
    const reasons = new Set(rules.map((rule) => notChecked[rule]));
    return [...reasons].map((reason) => [rules.filter((rule) => notChecked[rule] === reason).join(', '), reason]);
  };
  return { unseen: gather(true), idle: gather(false) };
}

/** What fails a run and is not a finding, by the name under which CI formats list it. */
export const PROBLEM_KINDS = {
  'could-not-check': 'The run could not be checked to its end.',
  'bench-failed': "The user's own bench, or one of its tests, failed.",
  'low-coverage': 'Functional coverage is below --min-coverage.',
} as const;

export interface Problem {
  readonly kind: keyof typeof PROBLEM_KINDS;
  readonly text: string;
}

export function problemsOf({ error, benchFailure, tests = [], coverageGate }: RunResult): Problem[] {
  const problems: Problem[] = [];
  if (error !== undefined) problems.push({ kind: 'could-not-check', text: error });
  if (benchFailure) problems.push({ kind: 'bench-failed', text: benchFailure });
  for (const { name, message } of tests.filter(({ status }) => status === 'fail')) {
    problems.push({ kind: 'bench-failed', text: `test ${name} failed${message ? `: ${message}` : ''}` });
  }
  const shortfall = coverageShortfall(coverageGate);
  if (shortfall !== undefined) problems.push({ kind: 'low-coverage', text: shortfall });
  return problems;
}

/** Notices, unused waivers, what has grown worse or been fixed since the baseline, and the tally of the bench's tests. */
export function remarksOf({ findings, notices, unusedWaivers, baseline, tests = [] }: RunResult): Remark[] {
  const count = (wanted: string): number => tests.filter(({ status }) => status === wanted).length;
  const tally = `${count('pass')} passed, ${count('fail')} failed, ${count('skipped')} skipped`;
  return [
    ...notices.map((notice): Remark => ['notice', notice]),
    ...unusedWaivers.map((waiver): Remark => ['unused waiver', describeWaiver(waiver)]),
    ...(baseline?.worse ?? []).map((old): Remark => ['worse', describeGrowth(findings[old.index], old)]),
    ...(baseline?.fixed ?? []).map(({ rule, flash, message }): Remark => ['fixed', `${rule} on ${flash}: ${message}`]),
    ...(tests.length > 0 ? [['tests', tally] as const] : []),
  ];
}

function describeGrowth(now: Finding, old: Pick<Finding, 'count' | 'measuredPs' | 'earlyPs'>): string {
  const extentOf = ({ count, measuredPs, earlyPs }: typeof old): string => {
    const worst = earlyPs ? `${formatTime(earlyPs)} early` : measuredPs !== undefined && formatTime(measuredPs);
    return `${plural(count, 'time')}${worst ? ` and at worst ${worst}` : ''}`;
  };
  return `${now.rule} on ${now.flash}: ${extentOf(now)}, where the baseline has ${extentOf(old)}`;
}

function describeWaiver({ rule, flash, opcode, fromPs, toPs, severity, reason }: Waiver): string {
  return [
    rule,
    flash !== undefined && `on ${flash}`,
    opcode !== undefined && `for ${hex(opcode)}`,
    fromPs !== undefined && `from ${formatTime(fromPs)}`,
    toPs !== undefined && `until ${formatTime(toPs)}`,
    severity !== undefined && `up to severity ${severity}`,
    reason !== undefined && `(${reason})`,
  ]
    .filter(Boolean)
    .join(' ');
}
