/** The matrix or shmoo plot of a sweep's page. */
import type { Margin } from '../../checkers/result.js';
import { isFinished, type Axis, type FinishedRun, type SweepRun } from '../../sweep/result.js';
import { markup, type Markup } from '../escape.js';
import { isBroken, marginCells, SLACK_COLUMN } from '../margins.js';
import type { Grid } from './grid.js';
import { unstruckFaults } from './remarks.js';
import * as words from './wording.js';

/** Gives the address of a run's own HTML report, where it has one. */
export type LinkTo = (run: FinishedRun) => string | undefined;

export const TONES: Readonly<Record<words.Mark, string>> = {
  pass: 'good',
  FAIL: 'error',
  ERROR: 'warning',
  skip: 'quiet',
};
const SIGNS: Readonly<Record<words.Mark, string>> = { pass: '✓', FAIL: '✕', ERROR: '?', skip: '–' };
/** With more columns, a cell has room for its sign alone. */
const MOST_WORDY_COLUMNS = 12;
const WIDEST_LABEL = 28;

export function gridCard(grid: Grid, axes: readonly Axis[], linkTo: LinkTo): Markup {
  const { title, shmoo, rowAxis, columnAxis, columns, rows } = grid;
  const heads = markup`<tr><td style="height: 0"></td>${columns.map((column) => markup`<th scope="col"><span>${column}</span></th>`)}</tr>`;
  const body = rows.map(
    ({ label, cells }) =>
      markup`<tr><th scope="row">${label}</th>${cells.map((run) => markup`<td>${run && cell(run, axes, linkTo)}</td>`)}</tr>\n`,
  );
  const up = markup`<tr><th class="axis up" colspan="${columns.length + 1}">↑ ${rowAxis}</th></tr>`;
  const across = markup`<tr><th></th><th class="axis" colspan="${columns.length}">${columnAxis} →</th></tr>`;
  const table = shmoo ? [up, body, heads, across] : [columnAxis !== '' && heads, body];
  const kind = [shmoo && 'shmoo', columnAxis === '' && 'list', columns.length > MOST_WORDY_COLUMNS && 'dense'];
  const label = Math.min(WIDEST_LABEL, Math.max(...rows.map((row) => row.label.length)));
  const names = markup`<code>${rowAxis}</code>${columnAxis && markup` by <code>${columnAxis}</code>`}`;
  return markup`<section class="card"><h3>${shmoo && 'Shmoo plot: '}${names}${title && markup`, at <code>${title}</code>`}</h3>
<div class="scroll"><table class="grid ${kind.filter(Boolean).join(' ')}" style="--columns: ${columns.length}; --label: ${label}"><col>${table}</table></div>
<p class="key muted">A pass shows its least slack, and a failure its cause. Each cell leads to its run, or to why it was skipped.</p></section>\n`;
}

function cell(run: SweepRun, axes: readonly Axis[], linkTo: LinkTo): Markup {
  const mark = words.markOf(run);
  const note = isFinished(run) ? noteOf(run) : '';
  const target = run.verdict === 'pass' ? linkTo(run) : `#run-${run.index}`;
  const hint = `${words.placeOf(run, axes)}: ${words.briefly(run) || `${mark}, ${note}`}`;
  return markup`<a class="cell ${TONES[mark]}"${target !== undefined && markup` href="${target}"`} id="cell-${run.index}" title="${hint}"><span>${SIGNS[mark]}<span class="word"> ${mark}</span></span>${note && markup`<small>${note}</small>`}</a>`;
}

/** The least slack of a pass; of a failure, the limit that it misses by most, or else its first cause. */
function noteOf(run: FinishedRun): string {
  if (run.verdict === 'pass' && unstruckFaults(run).length > 0) return words.briefly(run);
  const causes = words.causeNames(run);
  const bears = ([rule, margin]: [string, Margin]): boolean =>
    run.verdict === 'pass' || (causes.includes(rule) && isBroken(margin));
  const margins = run.flashes.flatMap((flash) => Object.entries(flash.margins)).filter(bears);
  const least = margins.sort(([, a], [, b]) => a.slackPs - b.slackPs).at(0);
  return least ? `${least[0]} ${marginCells(...least)[SLACK_COLUMN].replace(' ', '\u00a0')}` : (causes[0] ?? '');
}
