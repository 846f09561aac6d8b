/** A sweep as one page: the matrix or shmoo plot, the causes, the worst margins, coverage and each failure. It has no script. */
import { summarizeCoverage } from '../../checkers/coverage.js';
import { plural } from '../../support/units.js';
import { isFinished, type FinishedRun, type SweepResult } from '../../sweep/result.js';
import { coverageHtml } from '../coverage.js';
import { markup, type Content, type Markup } from '../escape.js';
import { card, causeHtml, htmlPage, prose, remarkList } from '../html/page.js';
import { toneOf } from '../html/targets.js';
import { isBroken, SLACK_COLUMN } from '../margins.js';
import { entriesOf, headline, likelyCausesOf, problemsOf, severityLabel, standing } from '../wording.js';
import { gridsOf } from './grid.js';
import { groupsOf, type FailureGroup } from './groups.js';
import { gridCard, TONES, type LinkTo } from './html-grid.js';
import { sweepAnswers } from './answers.js';
import { sweepRemarks } from './remarks.js';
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
${card('Notes', remarkList([...sweepRemarks(result), ...sweepAnswers(result)]))}
${card('Worst margins of all runs', marginTable(result, linkTo))}${card('Why runs were skipped', skips(result))}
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
function causeItem({ runs, example, where, others, otherFlags }: FailureGroup): Markup {
  const [finding] = words.suspectsOf(example);
  const text = finding?.message ?? problemsOf(example)[0]?.text.split('\n')[0];
  const links = runs.slice(0, MOST_LINKS).map(({ index }) => markup` <a href="#run-${index}">${index}</a>`);
  return markup`<div><p><code class="toned error">${words.causeNames(example)[0]}</code> in ${plural(runs.length, 'run')}:${links}${runs.length > MOST_LINKS && ' …'}</p>
<p class="muted">${where}</p>${likelyCausesOf(example).map(causeHtml)}
${otherFlags !== undefined && markup`<p class="muted">${otherFlags}</p>`}
<p>${prose(text ?? '')}</p>${finding && markup`<p class="muted">help: ${prose(finding.help)}</p>`}
${others.length > 0 && markup`<p class="muted">also ${others.join(', ')}</p>`}
${example.command !== undefined && markup`<pre class="command">${example.command}</pre>`}</div>\n`;
}

/** For the top of a run's own page. `back` is the address of the sweep's page, where it has one. */
export function runNav(run: FinishedRun, { name, axes, total }: SweepResult, back: string | undefined): Markup {
  const sweep =
    back === undefined ? `Sweep of ${name}` : markup`<a href="${back}#cell-${run.index}">← Sweep of ${name}</a>`;
  return markup`${sweep} · <strong>Run ${run.index} of ${total}</strong>: <code>${words.placeOf(run, axes)}</code>`;
}

/** Each reason once, with its runs. */
function skips({ runs, axes }: SweepResult): Content {
  const links = new Map<string, Markup[]>();
  for (const run of runs) {
    if (isFinished(run)) continue;
    const link = markup` <a id="run-${run.index}" href="#cell-${run.index}" title="${words.placeOf(run, axes)}">${run.index}</a>`;
    links.set(run.reason, [...(links.get(run.reason) ?? []), link]);
  }
  const items = [...links].map(
    ([reason, each]) =>
      markup`<p>${prose(reason)}<br><span class="muted">skipped ${plural(each.length, 'run')}:</span>${each}</p>`,
  );
  return items.length > 0 && markup`<div class="skips">${items}</div>`;
}

/** The least slack comes first. A row leads to that place on its run's waveform, or else to the run's cell. */
function marginTable(result: SweepResult, linkTo: LinkTo): Content {
  const cellsOf = words.worstMarginRows(result);
  const margins = Object.entries(result.worstMargins).map(([rule, margin], row) => ({
    rule,
    margin,
    cells: cellsOf[row],
  }));
  margins.sort((a, b) => a.margin.slackPs - b.margin.slackPs);
  const rows = margins.map(({ rule, margin, cells }) => {
    const run = result.runs.filter(isFinished).find(({ index }) => index === margin.run);
    const page = run && linkTo(run);
    const href = page
      ? `${page}#${new URLSearchParams({ flash: margin.flash, margin: rule }).toString()}`
      : `#cell-${margin.run}`;
    const entry = run && entriesOf(run).find(({ finding }) => finding.rule === rule && finding.flash === margin.flash);
    const tone = `toned ${!isBroken(margin) ? 'good' : entry ? toneOf(entry) : 'error'}`;
    const linked = cells.map((text, column) =>
      [0, cells.length - 1].includes(column) ? markup`<a href="${href}">${text}</a>` : text,
    );
    return markup`<tr>${linked.map((text, column) => markup`<td class="${column === SLACK_COLUMN && tone}">${text}</td>`)}</tr>\n`;
  });
  const heads = words.MARGIN_HEADS.map((head) => markup`<th>${head}</th>`);
  return rows.length > 0 && markup`<div class="scroll"><table class="worst"><tr>${heads}</tr>${rows}</table></div>`;
}

function failureCard(run: FinishedRun, { axes }: SweepResult, link: string | undefined): Markup {
  const findings = entriesOf(run).map(
    ({ finding, known, fails }) =>
      markup`<p><code class="toned ${fails ? finding.severity : 'quiet'}">${severityLabel(finding, known)}[${finding.rule}]</code>
${finding.flash}: ${prose(headline(finding))}<br><span class="muted">help: ${prose(finding.help)}</span></p>`,
  );
  return markup`<article class="card failure ${TONES[words.markOf(run)]}" id="run-${run.index}">
<h4>Run ${run.index}: ${words.placeOf(run, axes)} ${link !== undefined && markup`<a href="${link}">waveform</a>`}</h4>
${likelyCausesOf(run).map(causeHtml)}${findings}${problemsOf(run).map(({ text }) => markup`<pre>${text}</pre>`)}
${run.command !== undefined && markup`<pre class="command">${run.command}</pre>`}</article>\n`;
}
