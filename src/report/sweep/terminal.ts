/** A sweep for the terminal: the worst margins, coverage, the failures by cause, the matrix, and the verdict. */
import { plural } from '../../support/units.js';
import type { SweepResult, SweepRun } from '../../sweep/result.js';
import { PLAIN, type Colour, type Palette } from '../colour.js';
import { coverageHoles, coverageSummary } from '../coverage.js';
import { oneLine, printable } from '../escape.js';
import { renderCause } from '../finding.js';
import { isBroken, SLACK_COLUMN } from '../margins.js';
import { layOut, wrap } from '../table.js';
import { verdictLine } from '../terminal.js';
import { likelyCausesOf, standing } from '../wording.js';
import { gridsOf, type Grid } from './grid.js';
import { groupsOf, type FailureGroup } from './groups.js';
import { sweepAnswers } from './answers.js';
import { skipsOf, sweepRemarks } from './remarks.js';
import * as words from './wording.js';

/** Keeps a log readable. The other reports hold every failure. */
const MOST_FAILURES = 40;
const MOST_CAUSES = 3;

const COLOURS: Readonly<Record<words.Mark, Colour>> = { pass: 'green', FAIL: 'red', ERROR: 'yellow', skip: 'dim' };
const SHMOO_SIGNS: Readonly<Record<words.Mark, string>> = { pass: '█', FAIL: '·', ERROR: '?', skip: '-' };

export const paintMark = (mark: words.Mark, paint: Palette, text: string = mark): string => paint[COLOURS[mark]](text);

export function renderSweep(result: SweepResult, paint = PLAIN): string {
  const groups = groupsOf(result);
  const leftOut = groups.length - MOST_FAILURES;
  const remarks = [...skipsOf(result), ...sweepRemarks(result), ...sweepAnswers(result)];
  const blocks = [
    marginLines(result, paint),
    Object.entries(result.coverage).flatMap(([part, coverage]) => [
      ...wrap(`coverage of ${oneLine(part)}: `, coverageSummary(coverage)),
      ...(result.coverageGate ? coverageHoles(coverage) : []),
    ]),
    remarks.map(([label, text]) => `${paint.blue(`${label}:`)} ${oneLine(text)}`),
    ...groups.slice(0, MOST_FAILURES).map((group) => groupLines(group, result, paint)),
    leftOut > 0 ? [`${plural(leftOut, 'more cause')} not shown; --json, --junit and --html hold them all`] : [],
    ...gridsOf(result).map((grid) => gridLines(grid, paint)),
    [verdictLine(standing(result), `${result.name}: ${words.sweepDetail(result)}`, paint)],
  ];
  return `${blocks.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n')}\n`;
}

function groupLines(
  { runs, example: run, where, others, otherFlags }: FailureGroup,
  { axes }: SweepResult,
  paint: Palette,
): string[] {
  const causes = words.causesOf(run);
  const alone = runs.length === 1;
  const more = causes.length > MOST_CAUSES ? [`and ${causes.length - MOST_CAUSES} more`] : [];
  const body = [
    ...(alone ? [] : [paint.dim(oneLine(`as in run ${run.index}: ${words.placeOf(run, axes)}`))]),
    ...likelyCausesOf(run).flatMap((cause) => renderCause(cause, paint).split('\n')),
    ...(otherFlags === undefined ? [] : [`  ${oneLine(otherFlags)}`]),
    ...[...causes.slice(0, MOST_CAUSES), ...more].flatMap((cause) => printable(cause).split('\n')),
    ...(others.length > 0 ? [`others of these runs also have ${others.join(', ')}`] : []),
    ...(run.command === undefined ? [] : [`${paint.green('repeat:')} ${printable(run.command)}`]),
    ...(run.folder === undefined ? [] : [paint.dim(`output: ${oneLine(run.folder)}`)]),
  ];
  const title = paint.bold(oneLine(`${alone ? `run ${run.index}` : plural(runs.length, 'run')}: ${where}`));
  return [`${paintMark(words.markOf(run), paint)} ${title}`, ...body.map((line) => `  ${line}`)];
}

function marginLines(result: SweepResult, paint: Palette): string[] {
  const margins = Object.values(result.worstMargins);
  if (margins.length === 0) return [];
  const rows = words.worstMarginRows(result).map((cells, row) => {
    const slack = paint[isBroken(margins[row]) ? 'red' : 'green'](cells[SLACK_COLUMN]);
    return cells.map(oneLine).with(SLACK_COLUMN, slack);
  });
  const table = layOut([words.MARGIN_HEADS.map(paint.dim), ...rows], 'lrrrrl');
  return [paint.bold('worst margins of all runs'), ...table.map((line) => `  ${line}`)];
}

function gridLines({ title, shmoo, rowAxis, columnAxis, columns, rows }: Grid, paint: Palette): string[] {
  const width = Math.max(2, ...columns.map((column) => column.length));
  const cell = (run: SweepRun | undefined): string => {
    if (run === undefined) return '';
    const mark = words.markOf(run);
    if (shmoo) return paintMark(mark, paint, SHMOO_SIGNS[mark].repeat(width));
    return `${paintMark(mark, paint)}${columnAxis === '' ? `  ${oneLine(words.briefly(run))}`.trimEnd() : ''}`;
  };
  const body = rows.map(({ label, cells }) => [oneLine(label), ...cells.map(cell)]);
  const heads = columns.map(oneLine);
  const key = Object.entries(SHMOO_SIGNS).map(([mark, sign]) => `${sign} ${mark.toLowerCase()}`);
  const lines = shmoo
    ? [...layOut([[oneLine(rowAxis)], ...body, ['', ...heads, oneLine(columnAxis)]], 'r'), paint.dim(key.join('   '))]
    : layOut([[oneLine(columnAxis ? `${rowAxis} \\ ${columnAxis}` : rowAxis), ...heads].map(paint.dim), ...body]);
  return [...(title ? [paint.bold(oneLine(title))] : []), ...lines];
}
