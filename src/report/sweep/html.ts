/** A sweep as one page: the matrix or shmoo plot, the causes, the worst margins, coverage and each failure. It has no script. */
import { summarizeCoverage } from '../../checkers/coverage.js';
import { plural } from '../../support/units.js';
import { isFinished, type FinishedRun, type SweepResult } from '../../sweep/result.js';
import { coverageHtml } from '../coverage.js';
import { markup, type Content, type Markup } from '../escape.js';
import { card, causeHtml, htmlPage, remarkList } from '../html/page.js';
import { isBroken, SLACK_COLUMN } from '../margins.js';
import { entriesOf, headline, likelyCausesOf, problemsOf, severityLabel, standing } from '../wording.js';
import { gridsOf } from './grid.js';
import { groupsOf, type FailureGroup } from './groups.js';
import { gridCard, TONES, type LinkTo } from './html-grid.js';
import { sweepAnswers } from './answers.js';
import { skipsOf, sweepRemarks } from './remarks.js';
import { SWEEP_STYLE } from './style.js';
import * as words from './wording.js';

const MOST_LINKS = 12;

export function renderSweepHtml(result: SweepResult, linkTo: LinkTo): string {
  const failures = words.failuresOf(result);
  const finished = result.runs.filter(isFinished);
  const coverage = Object.entries(result.coverage).map(([part, bins]) =>
    card(`Coverage of ${part}: ${summarizeCoverage(bins).percent}%`, coverageHtml(bins)),
  );
  const body = markup`<div class="stack">${gridsOf(result).map((grid) => gridCard(grid, result.axes, linkTo))}
${card('Why runs failed', failures.length > 0 && markup`<div class="causes">${groupsOf(result).map(causeItem)}</div>`)}
${card('Notes', notes(result))}${card('Worst margins of all runs', marginTable(result))}
<div class="covers">${coverage}</div></div>
${failures.length > 0 && markup`<h2>Failures</h2>`}
<div class="stack">${failures.map((run) => failureCard(run, result, linkTo(run)))}</div>`;
  return htmlPage({
    standing: standing(result),
    title: result.name,
    detail: words.sweepDetail(result),
    chips: [...new Set([...finished.flatMap(({ source }) => source.simulator ?? []), ...Object.keys(result.coverage)])],
    body,
    style: SWEEP_STYLE,
  });
}

/** Each cause in the words of one of its runs. A run with no finding counts under its problem. */
function causeItem({ runs, example, where, others }: FailureGroup): Markup {
  const [finding] = words.suspectsOf(example);
  const text = finding?.message ?? problemsOf(example)[0]?.text.split('\n')[0];
  const links = runs.slice(0, MOST_LINKS).map(({ index }) => markup` <a href="#run-${index}">${index}</a>`);
  return markup`<div><p><code class="toned error">${words.causeNames(example)[0]}</code> in ${plural(runs.length, 'run')}:${links}${runs.length > MOST_LINKS && ' …'}</p>
<p class="muted">${where}</p>${likelyCausesOf(example).map(causeHtml)}
<p>${text}</p>${finding && markup`<p class="muted">help: ${finding.help}</p>`}
${others.length > 0 && markup`<p class="muted">also ${others.join(', ')}</p>`}
${example.command !== undefined && markup`<pre class="command">${example.command}</pre>`}</div>\n`;
}

function notes(result: SweepResult): Content {
  const remarks = remarkList([...sweepRemarks(result), ...sweepAnswers(result)]);
  const skips = remarkList(skipsOf(result));
  const folded = skips && markup`<details class="skips"><summary>Why runs were skipped</summary>${skips}</details>`;
  return (remarks || folded) && [remarks, folded];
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
${likelyCausesOf(run).map(causeHtml)}${findings}${problemsOf(run).map(({ text }) => markup`<pre>${text}</pre>`)}
${run.command !== undefined && markup`<pre class="command">${run.command}</pre>`}</article>\n`;
}
