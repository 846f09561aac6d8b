/** The report for the terminal: findings, then each flash's margins, then the verdict on one line. */
import type { FlashResult, RunResult } from '../results/result.js';
import { formatTime, plural } from '../support/units.js';
import { PLAIN, type Colour, type Palette } from './colour.js';
import { coverageHoles, coverageSummary } from './coverage.js';
import { oneLine, printable } from './escape.js';
import { renderFinding, type ClipSource } from './finding.js';
import { isBroken, marginTable, SLACK_COLUMN } from './margins.js';
import { layOut, wrap } from './table.js';
import * as words from './wording.js';

/** Keeps a log readable. The other reports hold every finding. */
const MOST_FINDINGS = 50;
const LABEL_WIDTH = 14;

const STANDING_COLOURS: Readonly<Record<words.Standing, Colour>> = {
  PASS: 'green',
  FAIL: 'red',
  'COULD NOT CHECK': 'yellow',
};

/** All but the verdict and the result's `error`, which belongs on standard error. Empty if there is nothing to say. */
export function renderDetails(result: RunResult, paint = PLAIN, clipsOf?: ClipSource): string {
  const entries = words.entriesOf(result);
  const leftOut = entries.length - MOST_FINDINGS;
  const problems = words.problemsOf(result).filter(({ kind }) => kind === 'bench-failed');
  const pins = oneLine(words.chosenPins(result));
  const blocks = [
    pins && wrap(`${paint.dim('pins:')} `, pins, ', ').join('\n'),
    ...entries.slice(0, MOST_FINDINGS).map(({ finding, known }) => renderFinding(finding, { clipsOf, paint, known })),
    leftOut > 0 ? `${plural(leftOut, 'more finding')} not shown; --json and --html hold them all` : '',
    ...result.flashes.filter(({ frames }) => frames > 0).map((flash) => flashLines(flash, result, paint).join('\n')),
    [
      ...words.remarksOf(result).map(([label, text]) => `${paint.blue(`${label}:`)} ${oneLine(text)}`),
      ...problems.map(({ text }) => `${paint.red('bench:')} ${printable(text)}`),
    ].join('\n'),
  ];
  return blocks.map((block) => block && `${block}\n\n`).join('');
}

export function renderVerdict(result: RunResult, paint = PLAIN): string {
  return verdictLine(words.standing(result), `${result.source.name}: ${words.verdictDetail(result)}`, paint);
}

export function verdictLine(standing: words.Standing, text: string, paint: Palette): string {
  return `${paint[STANDING_COLOURS[standing]](standing)} ${oneLine(text)}`;
}

function flashLines(flash: FlashResult, result: RunResult, paint: Palette): string[] {
  const remark = (label: string, text: string): string[] =>
    wrap(`  ${paint.dim(label.padEnd(LABEL_WIDTH))}`, oneLine(text));
  const { unseen, idle } = words.notCheckedOf(flash);
  const notChecked = [
    ...unseen.map(([rules, reason]) => `${rules}: ${reason}`),
    ...(idle.length > 0 ? [`nothing to judge for ${idle.map(([rules]) => rules).join(', ')}`] : []),
  ];
  const traffic = `${plural(flash.frames, 'frame')} in ${formatTime(flash.endPs)}`;
  return [
    `${paint.bold(oneLine(`${flash.name}: ${flash.part}`))}, ${words.conditionsOf(flash).join(', ')}; ${traffic}`,
    ...marginLines(flash, result, paint).map((line) => `  ${line}`),
    ...words.factsOf(flash).flatMap(([label, text]) => remark(label, text)),
    ...notChecked.flatMap((text, index) => remark(index === 0 ? 'not checked' : '', text)),
    ...remark('coverage', coverageSummary(flash.coverage)),
    ...(result.coverageGate ? coverageHoles(flash.coverage) : []),
  ];
}

function marginLines(flash: FlashResult, { baseline }: RunResult, paint: Palette): string[] {
  const { heads, rows } = marginTable(flash, baseline);
  if (rows.length === 0) return [];
  const body = rows.map(({ cells, margin }) => {
    const colour = !margin || margin.withinResolution ? 'dim' : isBroken(margin) ? 'red' : 'green';
    return cells.with(SLACK_COLUMN, paint[colour](cells[SLACK_COLUMN]));
  });
  return layOut([heads.map(paint.dim), ...body], 'lrrrrl');
}
