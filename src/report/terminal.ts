/** The report for the terminal: the likely cause, findings, each flash's margins, and last what fails the run. */
import type { FlashResult, RunResult } from '../harness/results/result.js';
import { formatTime, plural } from '../support/units.js';
import { PLAIN, type Colour, type Palette } from './colour.js';
import { coverageHoles, coverageSummary } from './coverage.js';
import { oneLine, printable } from './escape.js';
import { drawEye, drawShmoo } from './eye.js';
import { renderCause, renderFinding, type ClipSource } from './finding.js';
import { isBroken, marginTable, SLACK_COLUMN } from './margins.js';
import { rounded } from './rounding.js';
import { layOut, wrap } from './table.js';
import * as words from './wording.js';

/** Keeps a log readable. The other reports hold every finding. */
const MOST_FINDINGS = 50;
const MOST_RECALLED = 5;
const AT_COLUMN = SLACK_COLUMN + 1;
const LABEL_WIDTH = 14;

const STANDING_COLOURS: Readonly<Record<words.Standing, Colour>> = {
  PASS: 'green',
  FAIL: 'red',
  'COULD NOT CHECK': 'yellow',
};

/** All but the verdict and the result's `error`, which belongs on standard error. Empty if there is nothing to say. */
export function renderDetails(result: RunResult, paint = PLAIN, clipsOf?: ClipSource, verbose = false): string {
  const entries = words.entriesOf(result);
  const leftOut = entries.length - MOST_FINDINGS;
  const problems = words.problemsOf(result).filter(({ kind }) => kind === 'bench-failed');
  const pins = oneLine(words.chosenPins(result));
  const flashes = result.flashes.filter(({ frames }) => frames > 0);
  const blocks = [
    ...words.likelyCausesOf(result).map((cause) => renderCause(cause, paint)),
    pins && wrap(`${paint.dim('pins:')} `, pins, ', ').join('\n'),
    ...entries
      .slice(0, MOST_FINDINGS)
      .map(({ finding, known }) => renderFinding(finding, { clipsOf, paint, known, round: true })),
    leftOut > 0 ? `${plural(leftOut, 'more finding')} not shown; --json and --html hold them all` : '',
    ...flashes.map((flash) => flashLines(flash, result, paint, verbose).join('\n')),
    [
      ...words
        .remarksOf(result)
        .map(([label, text]) => `${paint.blue(`${label}:`)} ${oneLine(label === 'notice' ? rounded(text) : text)}`),
      ...problems.map(({ text }) => `${paint.red('bench:')} ${printable(text)}`),
    ].join('\n'),
    ...flashes.map((flash) => drawEye(flash, paint).join('\n')),
    result.shmoo ? drawShmoo(result.shmoo, paint).join('\n') : '',
    flashes.length > 0 ? recap(result, paint).join('\n') : '',
  ];
  return blocks.map((block) => block && `${block}\n\n`).join('');
}

/** The findings have scrolled away by now, so those that fail the run come again, a line each, and then the cause. */
function recap(result: RunResult, paint: Palette): string[] {
  const failing = words.entriesOf(result).flatMap(({ finding, fails }) => (fails ? finding : []));
  const named = (flash: string, text: string): string =>
    oneLine(result.flashes.length > 1 ? `${flash}: ${text}` : text);
  const rows = [
    ...failing
      .slice(0, MOST_RECALLED)
      .map(({ rule, flash, message }) => [paint.red(rule), named(flash, rounded(message))]),
    ...(failing.length > MOST_RECALLED ? [['', `and ${failing.length - MOST_RECALLED} more`]] : []),
    ...result.flashes.flatMap(({ name, data }) => {
      const [only] = data?.causes?.length === 1 && failing.length > 0 ? data.causes : [];
      return only ? [[paint.yellow('data cause'), named(name, only.map(({ message }) => message).join('; and '))]] : [];
    }),
    ...words
      .likelyCausesOf(result)
      .map(({ flash, message, flags }) => [
        paint.yellow('likely cause'),
        named(flash, `${message.split('; ')[0]}${flags ? `; try ${flags}` : ''}`),
      ]),
  ];
  return rows.length > 0 ? [paint.bold('in short'), ...layOut(rows).map((line) => `  ${line}`)] : [];
}

export function renderVerdict(result: RunResult, paint = PLAIN): string {
  return verdictLine(words.standing(result), `${result.source.name}: ${words.verdictDetail(result)}`, paint);
}

export function verdictLine(standing: words.Standing, text: string, paint: Palette): string {
  return `${paint[STANDING_COLOURS[standing]](standing)} ${oneLine(text)}`;
}

function flashLines(flash: FlashResult, result: RunResult, paint: Palette, verbose: boolean): string[] {
  const remark = (label: string, text: string): string[] =>
    wrap(`  ${paint.dim(label.padEnd(LABEL_WIDTH))}`, oneLine(rounded(text)));
  const { unseen, idle } = words.notCheckedOf(flash);
  const idleRules = idle.flatMap(([rules]) => rules.split(', '));
  const idleText = verbose ? idleRules.join(', ') : `${plural(idleRules.length, 'rule')} (--verbose names them)`;
  const notChecked = [
    ...unseen.map(([rules, reason]) => `${rules}: ${reason}`),
    ...(idle.length > 0 ? [`nothing to judge for ${idleText}`] : []),
  ];
  const traffic = `${plural(flash.frames, 'frame')} in ${rounded(formatTime(flash.endPs))}`;
  return [
    `${paint.bold(oneLine(`${flash.name}: ${flash.part}`))}, ${words.conditionsOf(flash).join(', ')}; ${traffic}`,
    ...marginLines(flash, result, paint).map((line) => `  ${line}`),
    ...words.eventsOf(flash).flatMap(([label, text]) => remark(label, text)),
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
    return cells.with(SLACK_COLUMN, paint[colour](cells[SLACK_COLUMN])).with(AT_COLUMN, rounded(cells[AT_COLUMN]));
  });
  return layOut([heads.map(paint.dim), ...body], 'lrrrrl');
}
