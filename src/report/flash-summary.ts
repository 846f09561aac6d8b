/** What the terminal says of each flash: its margins, its traffic, its data and what was not checked. */
import { instanceOf, type FlashResult, type RunResult } from '../harness/results/result.js';
import { groupBy } from '../support/group.js';
import { formatTime, plural } from '../support/units.js';
import type { Palette } from './colour.js';
import { combine } from './combine.js';
import { coverageHoles, coverageSummary } from './coverage.js';
import { answersText } from './data.js';
import { oneLine } from './escape.js';
import { isBroken, marginTable, SLACK_COLUMN, type MarginRow } from './margins.js';
import { rounded } from './rounding.js';
import { layOut, wrap } from './table.js';
import * as words from './wording.js';

export interface SummaryStyle {
  readonly paint: Palette;
  /** Leave nothing out. */
  readonly verbose?: boolean;
  /** Name the rules that were not checked, without the reasons. */
  readonly noReasons?: boolean;
  /** The labels of the lines to leave out. */
  readonly without?: readonly string[];
}

const AT_COLUMN = SLACK_COLUMN + 1;
const LABEL_WIDTH = 14;
const LEAST_SLACKS = 4;
/**
 * Reasons that are not worth printing: one holds for every live run, one for every trace, and "rests on" gives the
 * third.
 */
const USUAL_REASONS = /the model itself answers|no pulse of zero width|sample point is not declared/;

export function flashSummaries(result: RunResult, style: SummaryStyle): string[][] {
  const flashes = result.flashes.filter(({ frames }) => frames > 0);
  const failing = new Set(words.entriesOf(result).flatMap(({ finding, fails }) => (fails ? finding.flash : [])));
  const groups = groupBy(flashes, (flash) => {
    // A suite attaches a new chip in each test. Those with nothing of their own to report share one summary.
    const alone = style.verbose || failing.has(flash.name) || flash.eye || result.baseline;
    return alone ? flash : instanceOf(flash);
  });
  return groups.map((chips) => summary(chips, result, style, failing.has(chips[0].name)));
}

function summary(chips: readonly FlashResult[], result: RunResult, style: SummaryStyle, fails: boolean): string[] {
  const { paint, verbose, without = [] } = style;
  const flash = chips.length === 1 ? chips[0] : combine(chips);
  const { heads, rows } = marginTable(flash, result.baseline);
  const whole = verbose || fails;
  const tabled = whole ? rows : rows.filter(({ moved }) => moved);
  const remarks = [
    ...(whole ? [] : leastSlack(rows, paint)),
    ...words.eventsOf(flash).filter(([label]) => label !== 'answers'),
    ...(flash.questions ? [['answers', answersText(...chips.flatMap(({ questions }) => questions ?? []))]] : []),
    ...notChecked(flash, style),
    ...(verbose || result.coverageGate ? [['coverage', coverageSummary(flash.coverage)]] : []),
  ];
  const allWorked = flash.frameClasses?.didItsJob === flash.frames;
  return [
    heading(flash, chips, paint),
    ...tableLines(heads, tabled, paint),
    ...remarks
      .filter(([label]) => !without.includes(label) && (verbose || label !== 'frames' || !allWorked))
      .flatMap(([label, text]) =>
        wrap(`  ${paint.dim(label.padEnd(LABEL_WIDTH))}`, label === 'least slack' ? text : oneLine(rounded(text))),
      ),
    ...(result.coverageGate ? coverageHoles(flash.coverage) : []),
  ];
}

function heading(flash: FlashResult, chips: readonly FlashResult[], paint: Palette): string {
  const name = chips.length === 1 ? flash.name : `${instanceOf(flash)} (${chips.length} chips)`;
  const parts = [...new Set(chips.map(({ part }) => part))].join(', ');
  const [first, ...others] = chips.map(words.conditionsOf);
  const shared = first.filter((condition) => others.every((each) => each.includes(condition)));
  const traffic = `${plural(flash.frames, 'frame')} in ${rounded(formatTime(flash.endPs))}`;
  return `${[paint.bold(oneLine(`${name}: ${parts}`)), ...shared].join(', ')}; ${traffic}`;
}

function slackText({ cells, margin }: MarginRow, paint: Palette): string {
  return paint[!margin || margin.withinResolution ? 'dim' : isBroken(margin) ? 'red' : 'green'](cells[SLACK_COLUMN]);
}

function tableLines(heads: readonly string[], rows: readonly MarginRow[], paint: Palette): string[] {
  const body = rows.map((row) =>
    row.cells.with(SLACK_COLUMN, slackText(row, paint)).with(AT_COLUMN, rounded(row.cells[AT_COLUMN])),
  );
  return rows.length === 0 ? [] : layOut([heads.map(paint.dim), ...body], 'lrrrrl').map((line) => `  ${line}`);
}

function leastSlack(rows: readonly MarginRow[], paint: Palette): words.Remark[] {
  const measured = rows.filter(({ margin }) => margin);
  const least = measured.slice(0, LEAST_SLACKS).map((row) => `${row.rule} ${slackText(row, paint)}`);
  const rest = measured.length > LEAST_SLACKS ? ` (of ${measured.length} parameters)` : '';
  return least.length === 0 ? [] : [['least slack', least.join(', ') + rest]];
}

function notChecked(flash: FlashResult, { verbose, noReasons }: SummaryStyle): words.Remark[] {
  const { unseen, idle } = words.notCheckedOf(flash);
  const gaps = unseen.filter(([, reason]) => verbose || !USUAL_REASONS.test(reason));
  const rulesOf = (groups: words.Remark[]): string => groups.map(([rules]) => rules).join(', ');
  const texts = gaps.map(([rules, reason]) => `${rules}: ${reason}`);
  if (noReasons && texts.length > 0) return [['not checked', `${rulesOf(gaps)} (--verbose says why)`]];
  if (verbose && idle.length > 0) texts.push(`nothing to judge for ${rulesOf(idle)}`);
  return texts.map((text, index) => [index === 0 ? 'not checked' : '', text]);
}
