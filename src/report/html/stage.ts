/** The top of a run's page: the findings, the waveform and the list of frames, which stay in view together. */
import type { Overview } from '../../harness/recording/overview.js';
import type { FlashResult, RunResult } from '../../harness/results/result.js';
import { formatTime, plural } from '../../support/units.js';
import { markup, type Content, type Markup } from '../escape.js';
import * as words from '../wording.js';
import { prose } from './page.js';
import { toneOf } from './targets.js';

const FRAME_HEADS = ['frame', 'start', 'command', 'address', 'class', 'rules', 'data', 'lanes', 'clocks'];

const KEYS = [
  ['Pan', 'drag, or ← → on the waveform'],
  ['Zoom', 'Ctrl and the wheel, or + −; f shows the whole run'],
  ['Measure', 'click twice, or m for a cursor and , . to move it; Esc clears'],
  ['Findings', 'n p for the next and previous; ] [ for the occurrences of one'],
  ['Frames', '↑ ↓ in the list, or click a command or a bus read; / searches; g goes to a time'],
  ['Search', '20h is an opcode, 001020h an address, CA FE bytes in order, #17 a frame, tSHSL a rule'],
];

/** `overviews` is empty where no pins were recorded. */
export function stage(result: RunResult, overviews: readonly Overview[], entries: readonly words.Entry[]): Markup {
  const cards = entries.map((entry, index) => findingCard(entry, index, result.flashes.length > 1));
  const hasWaves = overviews.length > 0;
  return markup`<div class="stage" id="stage"><div class="side">
${cards.length > 0 && markup`<div class="findings" id="findings" tabindex="0" role="group" aria-label="Findings">${cards}</div>`}
${hasWaves && markup`<section class="card" id="frame" aria-label="The chosen frame"></section>`}</div>
${hasWaves && markup`<div class="main">${viewer(result, overviews)}${frameList(result, overviews)}</div>`}</div>`;
}

/** Where the viewer runs, only the chosen finding shows its detail, so that many are in view. */
function findingCard(entry: words.Entry, target: number, named: boolean): Markup {
  const { finding, known } = entry;
  const { rule, flash, message, notes, help, waiverReason, datasheet } = finding;
  return markup`<article class="card finding ${toneOf(entry)}" data-target="${target}">
<span class="small when">${words.occurrences(finding)}</span>
<code class="toned">${words.severityLabel(finding, known)}[${rule}]</code> <code class="muted ${!named && 'detail'}">${flash}</code>
<p class="message">${prose(message.replace(/(\d) ([nµm]?s|MHz)\b/g, '$1\u00a0$2'))}</p>
<div class="detail">${notes.map((note) => markup`<p>${prose(note)}</p>`)}
<p><span class="good toned">help:</span> ${prose(help)}</p>
${waiverReason !== undefined && markup`<p><span class="note toned">waived:</span> ${waiverReason}</p>`}
${datasheet !== undefined && markup`<p class="small">${datasheet}</p>`}</div></article>\n`;
}

const button = (key: string, label: string, title: string): Markup =>
  markup`<button data-key="${key}" title="${title} (${key})" aria-label="${title}">${label}</button>`;

function viewer({ findings, flashes }: RunResult, overviews: readonly Overview[]): Markup {
  return markup`<section class="card" id="viewer"><div class="toolbar">
<select id="flash" aria-label="Flash" ${overviews.length === 1 && 'hidden'}>${overviews.map(({ name }) => markup`<option>${name}</option>`)}</select>
${findings.length > 0 && [button('p', '↑', 'Previous finding'), button('n', '↓', 'Next finding')]}
<span id="steps" hidden>${button('[', '‹', 'Previous occurrence')}<output id="occurrence"></output>${button(']', '›', 'Next occurrence')}</span>
${[button('-', '−', 'Zoom out'), button('+', '+', 'Zoom in'), button('f', 'Fit', 'Show the whole run')]}
<input id="time" placeholder="Go to time" aria-label="Go to a time, such as 3.9us" autocomplete="off">
<span id="range"></span><output id="cursors"></output></div>
<p id="no-script">The waveform needs JavaScript. Where a CI server blocks it, download this file and open it.</p>
<canvas id="waves" tabindex="0" role="img"></canvas>
<div class="legend"><span><i class="host"></i>host drives</span><span><i class="flash"></i>flash data, valid</span>
<span><i class="hatched quiet"></i>not valid</span><span><i class="hatched error"></i>X</span>
<span><i class="z"></i>Z</span><span><i class="undriven"></i>no known driver</span>
${flashes.some(({ conditions }) => conditions.sample !== undefined) && markup`<span>● sample point</span>`}
<details class="help"><summary>Mouse and keys</summary><dl class="card">${KEYS.map(([what, how]) => markup`<dt>${what}</dt><dd>${how}</dd>`)}</dl></details></div>
${overviews.map((overview, index) => leftOut(overview, flashes[index]))}</section>`;
}

function leftOut({ name, stretches }: Overview, { endPs }: FlashResult): Content {
  const keptPs = stretches.reduce((sum, { fromPs, toPs }) => sum + toPs - fromPs, 0);
  return (
    stretches.length > 1 &&
    markup`<p class="keys left-out">To stay small, this report holds the pins of ${name} for ${formatTime(keptPs)} of
${formatTime(endPs)}: the start, the end, and around findings and worst margins. ${prose('--annotate')} writes them all.</p>`
  );
}

function frameList({ flashes }: RunResult, overviews: readonly Overview[]): Markup {
  const listed = overviews.reduce((sum, { transactions }) => sum + transactions.length, 0);
  const missing = flashes.reduce((sum, { frames }) => sum + frames, 0) - listed;
  const note = markup`<p class="keys left-out">Left out: ${plural(missing, 'frame')} far from the start, the end, and any
finding or worst margin. ${prose('--log and --transactions')} write them all.</p>`;
  return markup`<section class="card frames"><div class="toolbar">
<input id="search" type="search" placeholder="Search: 20h, 001020h, CA FE, #17, tSHSL, erase" aria-label="Search the frames" autocomplete="off">
<select id="only" aria-label="Which frames to list" autocomplete="off"></select>
<output id="matches" class="muted"></output></div>${missing > 0 && note}
<div class="scroll transactions" id="list" tabindex="0" role="group" aria-label="Frames"><table><thead><tr>${FRAME_HEADS.map((head) => markup`<th>${head}</th>`)}</tr></thead>
<tbody id="transaction-rows"></tbody></table></div></section>`;
}
