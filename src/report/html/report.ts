/** The HTML report of one run. All but the waveform and the transaction list shows without scripts. */
import { readFileSync } from 'node:fs';
import { summarizeCoverage } from '../../checkers/coverage.js';
import type { Overview } from '../../harness/recording/overview.js';
import type { BenchTest, RunResult } from '../../harness/results/result.js';
import { packageFile } from '../../support/package.js';
import { formatTime, plural } from '../../support/units.js';
import { coverageHtml } from '../coverage.js';
import { markup, type Content, type Markup } from '../escape.js';
import { marginTable } from '../margins.js';
import * as words from '../wording.js';
import { slackChart, timelineChart } from './charts.js';
import { EYE_STYLE, eyeChart, shmooChart } from './eye.js';
import { encodePageData } from './pack.js';
import { card, causeHtml, htmlPage, remarkList } from './page.js';
import { stage } from './stage.js';
import { STAGE_STYLE } from './stage-style.js';
import { RUN_STYLE } from './style.js';
import { Targets } from './targets.js';
import { THROUGHPUT_STYLE, throughputChart } from './throughput-chart.js';

/** The remarks that the throughput chart shows in full. */
const CHARTED = ['throughput', 'faster read'];

/** `overviews` are in the order of the result's flashes. */
export function renderHtml(result: RunResult, overviews: readonly Overview[]): string {
  const targets = new Targets(result, overviews);
  const flashes = overviews.map((overview, index) => flashSection(result, index, overview, targets));
  const hasWaves = overviews.some(({ stretches }) => stretches.length > 0);
  const [only] = result.flashes.length === 1 ? result.flashes : [];
  const body = markup`${banners(result)}${eyes(result)}${stage(result, hasWaves ? overviews : [], targets.entries)}
${flashes}${testSection(result.tests ?? [])}
${hasWaves && markup`<script id="data" type="application/gzip">${encodePageData(result, overviews, targets)}</script>`}`;
  return htmlPage({
    standing: words.standing(result),
    title: result.source.name,
    detail: words.verdictDetail(result),
    chips: [result.source.simulator ?? [], only ? [only.part, ...words.conditionsOf(only)] : []].flat(),
    body,
    style: RUN_STYLE + STAGE_STYLE + EYE_STYLE + THROUGHPUT_STYLE,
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

/** Adds a target for each of the flash's margins. */
function flashSection(result: RunResult, index: number, overview: Overview, targets: Targets): Markup {
  const flash = result.flashes[index];
  const events: words.Remark[] = [
    ['part', `${flash.part}, ${words.conditionsOf(flash).join(', ')}`],
    ['traffic', `${plural(flash.frames, 'frame')} in ${formatTime(flash.endPs)}`],
    ...words.eventsOf(flash).filter(([label]) => !CHARTED.includes(label)),
  ];
  const { unseen, idle } = words.notCheckedOf(flash);
  const notChecked = [remarkList(unseen), folded('Nothing to judge in this run', idle)];
  const pins = folded('Signals in the trace', Object.entries(result.source.pins ?? {}));
  return markup`<h2>${flash.name}</h2>
<div class="columns"><div class="stack wide">${card('Slack', slackChart(marginTable(flash, result.baseline), targets, index))}
${card('Throughput', throughputChart(flash.throughput))}</div>
<div class="stack">${card('Conditions', [remarkList(events), pins])}${card('Not checked', notChecked)}
${card(`Coverage: ${summarizeCoverage(flash.coverage).percent}%`, coverageHtml(flash.coverage))}</div></div>
${card('Timeline', timelineChart(overview, flash.endPs, targets, index))}`;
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
