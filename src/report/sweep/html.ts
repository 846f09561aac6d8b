/** A sweep as one page: the matrix or shmoo plot, each failure, the worst margins and coverage. It has no script. */
import { summarizeCoverage } from '../../checkers/coverage.js';
import type { FinishedRun, SweepResult, SweepRun } from '../../sweep/result.js';
import { coverageHtml } from '../coverage.js';
import { markup, type Content, type Markup } from '../escape.js';
import { card, htmlPage, remarkList } from '../html/page.js';
import { isBroken, SLACK_COLUMN } from '../margins.js';
import { entriesOf, headline, problemsOf, severityLabel, standing } from '../wording.js';
import { gridsOf, type Grid } from './grid.js';
import * as words from './wording.js';

const TONES: Readonly<Record<words.Mark, string>> = { pass: 'good', FAIL: 'error', ERROR: 'warning', skip: 'quiet' };
const SIGNS: Readonly<Record<words.Mark, string>> = { pass: '✓', FAIL: '✕', ERROR: '?', skip: '–' };

const STYLE = `
.grid { width: auto; border-collapse: separate; border-spacing: 3px; }
.grid th { text-align: center; } .grid th[scope=row] { text-align: right; color: var(--text); }
.grid td { padding: 0; border: 0; height: 1px; }
.cell { display: grid; place-content: center; height: 100%; min-width: 76px; padding: 5px 10px; border-radius: 5px;
  background: color-mix(in srgb, var(--tone) 16%, var(--card)); color: var(--tone); font-weight: 600;
  text-align: center; text-decoration: none; }
.cell small { font-weight: normal; }
.shmoo .cell { min-width: 40px; min-height: 32px; background: var(--tone); color: var(--card); }
.failure { border-left: 4px solid var(--tone); } .failure:target { outline: 2px solid var(--tone); }
.failure h4 { margin: 0 0 6px; font-size: 14px; }
.failure pre.command { margin-top: 8px; padding: 6px 10px; border-radius: 6px; background: var(--page); user-select: all; }
.worst td { white-space: nowrap; } .worst :is(th, td):not(:first-child, :last-child) { text-align: right; }
`;

/** `linkTo` gives the address of a run's own HTML report, where it has one. */
export function renderSweepHtml(result: SweepResult, linkTo: (run: FinishedRun) => string | undefined): string {
  const failures = words.failuresOf(result);
  const coverage = Object.entries(result.coverage).map(([part, bins]) =>
    card(`Coverage of ${part}: ${summarizeCoverage(bins).percent}%`, coverageHtml(bins)),
  );
  const body = markup`<div class="stack">${gridsOf(result).map((grid) => gridCard(grid, result))}
<div class="columns"><div class="stack">${card('Worst margins of all runs', marginTable(result))}
${card('Notes', remarkList([...words.skipsOf(result), ...words.commonRemarks(result)]))}</div>
<div class="stack">${coverage}</div></div></div>
${failures.length > 0 && markup`<h2>Failures</h2>`}
<div class="stack">${failures.map((run) => failureCard(run, result, linkTo(run)))}</div>`;
  return htmlPage({
    standing: standing(result),
    title: result.name,
    detail: words.sweepDetail(result),
    body,
    style: STYLE,
  });
}

function gridCard({ title, shmoo, rowAxis, columnAxis, columns, rows }: Grid, { axes }: SweepResult): Content {
  const cell = (run: SweepRun | undefined): Markup => {
    if (run === undefined) return markup`<td></td>`;
    const [mark, why] = [words.markOf(run), words.briefly(run)];
    const link = run.verdict === 'fail' && markup` href="#run-${run.index}"`;
    const content = shmoo ? SIGNS[mark] : [mark, run.verdict === 'fail' && markup`<small>${why}</small>`];
    return markup`<td><a class="cell ${TONES[mark]}"${link} title="${words.placeOf(run, axes)}: ${why || mark}">${content}</a></td>`;
  };
  const heads = markup`<tr><th></th>${columns.map((column) => markup`<th scope="col">${column}</th>`)}${shmoo && markup`<th>${columnAxis}</th>`}</tr>`;
  const body = rows.map(({ label, cells }) => markup`<tr><th scope="row">${label}</th>${cells.map(cell)}</tr>\n`);
  const table = shmoo ? [markup`<tr><th>${rowAxis}</th></tr>`, body, heads] : [heads, body];
  const what = shmoo
    ? `Shmoo plot: ${rowAxis} against ${columnAxis}`
    : [rowAxis, columnAxis].filter(Boolean).join(' by ');
  return card(
    what,
    markup`${title && markup`<p><code>${title}</code></p>`}<div class="scroll"><table class="grid ${shmoo && 'shmoo'}">${table}</table></div>`,
  );
}

function marginTable(result: SweepResult): Content {
  const margins = Object.values(result.worstMargins);
  const rows = words.worstMarginRows(result).map((cells, row) => {
    const tone = `toned ${isBroken(margins[row]) ? 'error' : 'good'}`;
    return markup`<tr>${cells.map((text, column) => markup`<td class="${column === SLACK_COLUMN && tone}">${text}</td>`)}</tr>\n`;
  });
  const heads = words.MARGIN_HEADS.map((head) => markup`<th>${head}</th>`);
  return rows.length > 0 && markup`<div class="scroll"><table class="worst"><tr>${heads}</tr>${rows}</table></div>`;
}

function failureCard(run: FinishedRun, { axes }: SweepResult, link: string | undefined): Markup {
  const findings = entriesOf(run).map(
    ({ finding, known, fails }) =>
      markup`<p><code class="toned ${fails ? finding.severity : 'quiet'}">${severityLabel(finding, known)}[${finding.rule}]</code>
${finding.flash}: ${headline(finding)}<br><span class="muted">help: ${finding.help}</span></p>`,
  );
  return markup`<article class="card failure ${TONES[words.markOf(run)]}" id="run-${run.index}">
<h4>Run ${run.index}: ${words.placeOf(run, axes)} ${link !== undefined && markup`<a href="${link}">waveform</a>`}</h4>
${findings}${problemsOf(run).map(({ text }) => markup`<pre>${text}</pre>`)}
${run.command !== undefined && markup`<pre class="command">${run.command}</pre>`}</article>\n`;
}
