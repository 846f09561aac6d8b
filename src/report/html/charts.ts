/** The slack chart and the timeline. Both are plain HTML and SVG, so they show without scripts. */
import type { Overview } from '../../harness/recording/overview.js';
import { formatTime } from '../../support/units.js';
import { markup, type Content, type Markup } from '../escape.js';
import { SLACK_COLUMN, type MarginTable } from '../margins.js';
import { severityLabel } from '../wording.js';
import { toneOf, type Targets } from './targets.js';

/** Slack runs from picoseconds to seconds, so its scale is logarithmic on both sides of a nanosecond. */
const scaled = (slackPs: number): number => Math.sign(slackPs) * Math.log10(1 + Math.abs(slackPs) / 1000);
const TICKS_PS = [1e4, 1e6, 1e9, 1e12, 1e3, 1e5];
/** In percent of the chart's width. */
const TICK_DISTANCE = 17;

/** In a narrow window a cell may break before or after its brackets, and nowhere else. */
const breakable = (cell: string): Markup[] =>
  cell.split(/ (?=\()|(?<=\)) /).map((piece, index) => markup`${index > 0 && ' '}<span>${piece}</span>`);

/** The margin table with a bar for each slack. It adds a target for each margin. */
export function slackChart({ heads, rows }: MarginTable, targets: Targets, flash: number): Content {
  if (rows.length === 0) return false;
  const values = rows.map(({ margin }) => scaled(margin?.slackPs ?? 0));
  const [least, most] = [1.2 * Math.min(0, ...values) - 0.15, Math.max(1.1, ...values) + 0.15];
  const percent = (slackPs: number): number => Number(((100 * (scaled(slackPs) - least)) / (most - least)).toFixed(1));
  const ticksPs = [0];
  for (const tickPs of TICKS_PS.flatMap((ps) => [ps, -ps])) {
    const clear = ticksPs.every((other) => Math.abs(percent(other) - percent(tickPs)) >= TICK_DISTANCE);
    if (clear && percent(tickPs) > 2 && percent(tickPs) < 94) ticksPs.push(tickPs);
  }
  const axis = ticksPs.map((ps) => markup`<span style="left:${percent(ps)}%">${ps === 0 ? 0 : formatTime(ps)}</span>`);
  const grid = ticksPs.map((ps) => markup`<u class="${ps === 0 && 'zero'}" style="left:${percent(ps)}%"></u>`);

  const body = rows.map(({ rule, margin, cells }) => {
    const texts = cells.map(
      (cell, column) => markup`<td class="${column === SLACK_COLUMN && 'toned'}">${breakable(cell)}</td>`,
    );
    if (margin === undefined) return markup`<tr class="quiet">${texts}<td></td></tr>\n`;
    const { index, tone, entries } = targets.addMargin(flash, rule);
    const tags = entries.map(
      (entry) =>
        markup`<small class="toned ${toneOf(entry)}">${severityLabel(entry.finding, entry.known)} ×&nbsp;${entry.finding.count}</small>`,
    );
    const [left, right] = [Math.min(0, margin.slackPs), Math.max(0, margin.slackPs)].map(percent);
    const bar = markup`<i style="left:${left}%;width:${(right - left).toFixed(1)}%"></i>`;
    return markup`<tr class="${tone}" tabindex="0" data-target="${index}"><td>${rule}${tags}</td>${texts.slice(1)}<td class="plot">${grid}${bar}</td></tr>\n`;
  });
  return markup`<div class="scroll"><table class="margins">
<tr>${heads.map((head) => markup`<th>${head}</th>`)}<th class="plot" title="slack, on a logarithmic scale">${axis}</th></tr>
${body}</table></div>`;
}

/** A strip for each command, for busy time, and for each finding. */
export function timelineChart({ timeline }: Overview, endPs: number, targets: Targets, flash: number): Content {
  const { startPs = 0, slotPs, rows } = timeline;
  if (rows.length === 0) return false;
  const width = Math.max(1, (endPs - startPs) / slotPs).toFixed(2);
  const strip = (label: Content, count: number, tone: string, paths: readonly string[]): Markup =>
    markup`<span>${label}</span><span class="figure muted">${count}</span>
<div class="${tone}" data-timeline="${flash} ${startPs}"><svg viewBox="0 0 ${width} 1" preserveAspectRatio="none"><path d="${paths}"/></svg></div>\n`;
  const findings = targets.entriesOn(flash).map((entry) => {
    const { finding, known } = entry;
    const labels = targets.recordsOf(finding).flatMap((record) => record.labels);
    const paths = rows.flatMap(({ kind, label, slots }) =>
      kind === 'finding' && labels.includes(label) ? pathOf(slots) : [],
    );
    const tag = markup`<code class="toned ${toneOf(entry)}">${severityLabel(finding, known)}[${finding.rule}]</code>`;
    return strip(tag, finding.count, toneOf(entry), paths);
  });
  const traffic = rows.filter(({ kind }) => kind !== 'finding');
  const strips = [
    ...traffic.map(({ kind, label, count, slots }) => strip(label, count, kind, [pathOf(slots)])),
    ...findings,
  ];
  const grainPs = 10 ** Math.floor(Math.log10(slotPs));
  const axis = [startPs, (startPs + endPs) / 2, endPs].map(
    (timePs) => markup`<span>${formatTime(Math.round(timePs / grainPs) * grainPs)}</span>`,
  );
  return markup`<div class="timeline">${strips}<div class="axis">${axis}</div></div>`;
}

function pathOf(slots: Uint8Array): string {
  const runs = [...slots.join('').matchAll(/1+/g)];
  return runs.map(({ index, 0: run }) => `M${index} 0h${run.length}v1H${index}z`).join('');
}
