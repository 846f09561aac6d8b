/** The HTML report of one run. All but the waveform and the transaction list shows without scripts. */
import { readFileSync } from 'node:fs';
import { summarizeCoverage } from '../../checkers/coverage.js';
import type { Overview } from '../../harness/recording/overview.js';
import type { BenchTest, FlashResult, RunResult } from '../../harness/results/result.js';
import { packageFile } from '../../support/package.js';
import { formatTime, plural } from '../../support/units.js';
import { coverageHtml } from '../coverage.js';
import { markup, type Content, type Markup } from '../escape.js';
import { marginTable } from '../margins.js';
import * as words from '../wording.js';
import { slackChart, timelineChart } from './charts.js';
import { EYE_STYLE, eyeChart, shmooChart } from './eye.js';
import { encodePageData, findingTarget, marginTarget, TRANSACTION_HEADS } from './pack.js';
import type { Target } from './page-data.js';
import { card, causeHtml, htmlPage, remarkList } from './page.js';
import { RUN_STYLE } from './style.js';
import { THROUGHPUT_STYLE, throughputChart } from './throughput-chart.js';

/** The remarks that the throughput chart shows in full. */
const CHARTED = ['throughput', 'faster read'];

/** `overviews` are in the order of the result's flashes. */
export function renderHtml(result: RunResult, overviews: readonly Overview[]): string {
  const entries = words.entriesOf(result);
  const targets = entries.map(({ finding }) => findingTarget(finding, result));
  const flashes = overviews.map((overview, index) => flashSection(result, index, overview, targets));
  const hasWaves = overviews.some(({ stretches }) => stretches.length > 0);
  const [only] = result.flashes.length === 1 ? result.flashes : [];
  const body = markup`${banners(result)}${eyes(result)}<div class="stage">
${entries.length > 0 && markup`<div class="findings">${entries.map((entry, index) => findingCard(entry, index, !only))}</div>`}
${hasWaves && viewer(result, overviews)}</div>
${flashes}${testSection(result.tests ?? [])}${hasWaves && transactionSection(result, overviews)}
${hasWaves && markup`<script id="data" type="application/gzip">${encodePageData(result, overviews, targets)}</script>`}`;
  return htmlPage({
    standing: words.standing(result),
    title: result.source.name,
    detail: words.verdictDetail(result),
    chips: [result.source.simulator ?? [], only ? [only.part, ...words.conditionsOf(only)] : []].flat(),
    body,
    style: RUN_STYLE + EYE_STYLE + THROUGHPUT_STYLE,
    script: hasWaves ? readFileSync(packageFile('dist', 'report', 'viewer.js'), 'utf8') : '',
  });
}

function banners(result: RunResult): Content {
  const injected = result.flashes.flatMap(words.eventsOf).filter(([label]) => label === 'injected');
  const remarks = remarkList([...words.remarksOf({ ...result, tests: [] }), ...injected]);
  return [
    words.likelyCausesOf(result).map((cause) => markup`<div class="card banner warning">${causeHtml(cause)}</div>\n`),
    words
      .problemsOf(result)
      .map(
        ({ kind, text }) =>
          markup`<div class="card banner error"><pre>${kind === 'bench-failed' && 'bench: '}${text}</pre></div>\n`,
      ),
    remarks && markup`<div class="card banner note">${remarks}</div>\n`,
  ];
}

function eyes({ shmoo, flashes }: RunResult): Content {
  const cards = [
    shmoo && card('Shmoo', shmooChart(shmoo)),
    ...flashes.map((flash) => card(`The eye of ${flash.name}`, eyeChart(flash))),
  ];
  return cards.some(Boolean) && markup`<div class="stack eyes">${cards}</div>`;
}

const toneOf = ({ finding, known }: words.Entry): string => (finding.waived || known ? 'quiet' : finding.severity);

/** Where the viewer runs, only the chosen finding shows its detail, so that many are in view. */
function findingCard(entry: words.Entry, target: number, named: boolean): Markup {
  const { finding, known } = entry;
  const { rule, flash, message, notes, help, waiverReason, datasheet } = finding;
  return markup`<article class="card finding ${toneOf(entry)}" tabindex="0" data-target="${target}">
<span class="small when">${words.occurrences(finding)}</span>
<code class="toned">${words.severityLabel(finding, known)}[${rule}]</code> <code class="muted ${!named && 'detail'}">${flash}</code>
<p class="message">${message.replace(/(\d) ([nµm]?s|MHz)\b/g, '$1\u00a0$2')}</p>
<div class="detail">${notes.map((note) => markup`<p>${note}</p>`)}
<p><span class="good toned">help:</span> ${help}</p>
${waiverReason !== undefined && markup`<p><span class="note toned">waived:</span> ${waiverReason}</p>`}
${datasheet !== undefined && markup`<p class="small">${datasheet}</p>`}</div></article>\n`;
}

function viewer({ findings, flashes }: RunResult, overviews: readonly Overview[]): Markup {
  const button = (key: string, label: string, title: string): Markup =>
    markup`<button data-key="${key}" title="${title} (${key})">${label}</button>`;
  return markup`<section class="card" id="viewer"><div class="toolbar">
<select id="flash" aria-label="Flash" ${overviews.length === 1 && 'hidden'}>${overviews.map(({ name }) => markup`<option>${name}</option>`)}</select>
${findings.length > 0 && [button('p', '‹', 'Previous finding'), button('n', '›', 'Next finding')]}
${[button('-', '−', 'Zoom out'), button('+', '+', 'Zoom in'), button('f', 'Fit', 'Show the whole run')]}
<span id="range"></span><output id="cursors"></output></div>
<p id="no-script">The waveform needs JavaScript. Where a CI server blocks it, download this file and open it.</p>
<canvas id="waves" tabindex="0" role="img"></canvas>
<div class="legend"><span><i class="host"></i>host drives</span><span><i class="flash"></i>flash data, valid</span>
<span><i class="hatched quiet"></i>not yet or no longer valid</span><span><i class="hatched error"></i>X</span>
<span><i class="z"></i>Z</span><span><i class="undriven"></i>no known driver</span>
${flashes.some(({ conditions }) => conditions.sample !== undefined) && markup`<span>● sample point</span>`}</div>
<p class="keys">Pan: drag, or <kbd>←</kbd> <kbd>→</kbd> · Zoom: <kbd>Ctrl</kbd> and wheel, or <kbd>+</kbd> <kbd>−</kbd> · Measure: click twice,
or <kbd>m</kbd> for a cursor and <kbd>,</kbd> <kbd>.</kbd> to move it · Next and previous finding: <kbd>n</kbd> <kbd>p</kbd></p>
${overviews.map((overview, index) => leftOut(overview, flashes[index]))}</section>`;
}

function leftOut({ name, stretches }: Overview, { endPs }: FlashResult): Content {
  const keptPs = stretches.reduce((sum, { fromPs, toPs }) => sum + toPs - fromPs, 0);
  return (
    stretches.length > 1 &&
    markup`<p class="keys left-out">To stay small, this report holds the pins of ${name} for ${formatTime(keptPs)} of
${formatTime(endPs)}: the start, the end, and around findings and worst margins. <code>--annotate</code> writes them all.</p>`
  );
}

/** Adds a target for each of the flash's margins. */
function flashSection(result: RunResult, index: number, { timeline }: Overview, targets: Target[]): Markup {
  const flash = result.flashes[index];
  const targetOf = (rule: string): number => targets.push(marginTarget(rule, flash.margins[rule], index)) - 1;
  const toneOfRule = (rule: string): string => {
    const entry = words.entriesOf(result).find(({ finding }) => finding.flash === flash.name && finding.rule === rule);
    return entry ? toneOf(entry) : 'quiet';
  };
  const events: words.Remark[] = [
    ['part', `${flash.part}, ${words.conditionsOf(flash).join(', ')}`],
    ['traffic', `${plural(flash.frames, 'frame')} in ${formatTime(flash.endPs)}`],
    ...words.eventsOf(flash).filter(([label]) => !CHARTED.includes(label)),
  ];
  const { unseen, idle } = words.notCheckedOf(flash);
  const notChecked = [remarkList(unseen), folded('Nothing to judge in this run', idle)];
  const pins = folded('Signals in the trace', Object.entries(result.source.pins ?? {}));
  return markup`<h2>${flash.name}</h2>
<div class="columns"><div class="stack wide">${card('Slack', slackChart(marginTable(flash, result.baseline), targetOf))}
${card('Throughput', throughputChart(flash.throughput))}</div>
<div class="stack">${card('Conditions', [remarkList(events), pins])}${card('Not checked', notChecked)}
${card(`Coverage: ${summarizeCoverage(flash.coverage).percent}%`, coverageHtml(flash.coverage))}</div></div>
${card('Timeline', timelineChart(timeline, flash.endPs, index, toneOfRule))}`;
}

function folded(title: string, remarks: readonly words.Remark[]): Content {
  return (
    remarks.length > 0 && markup`<details class="more"><summary>${title}</summary>${remarkList(remarks)}</details>`
  );
}

function testSection(tests: readonly BenchTest[]): Content {
  const tones = { pass: 'good', fail: 'error', skipped: 'quiet' };
  const rows = tests.map(
    ({ name, status, message }) =>
      markup`<tr class="${tones[status]}"><td class="toned">${status}</td><td>${name}</td><td><pre>${message}</pre></td></tr>\n`,
  );
  return rows.length > 0 && markup`<h2>Tests</h2><div class="card scroll"><table>${rows}</table></div>\n`;
}

function transactionSection({ flashes }: RunResult, overviews: readonly Overview[]): Markup {
  const listed = overviews.reduce((sum, { transactions }) => sum + transactions.length, 0);
  const missing = flashes.reduce((sum, { frames }) => sum + frames, 0) - listed;
  const note = markup`<p class="keys left-out">Left out: ${plural(missing, 'frame')} far from the start, the end, and any
finding or worst margin. <code>--log</code> and <code>--transactions</code> write them all.</p>`;
  return markup`<h2>Transactions</h2><div class="card"><div class="toolbar">
<input id="search" type="search" placeholder="Search: EBh, erase, ignored, 001000" aria-label="Search transactions">
<span id="matches" class="muted"></span></div>${missing > 0 && note}
<div class="scroll transactions"><table><thead><tr>${TRANSACTION_HEADS.map((head) => markup`<th>${head}</th>`)}</tr></thead>
<tbody id="transaction-rows"></tbody></table><button id="more" hidden>Show more</button></div></div>`;
}
