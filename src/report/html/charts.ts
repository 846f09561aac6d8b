/** The slack chart and the timeline. Both are plain HTML and SVG, so they show without scripts. */
import type { Margin } from '../../checkers/result.js';
import type { Overview } from '../../harness/recording/overview.js';
import type { TimelineKind } from '../../harness/recording/timeline.js';
import { formatTime } from '../../support/units.js';
import { markup, type Content, type Markup } from '../escape.js';
import { isBroken, SLACK_COLUMN, type MarginTable } from '../margins.js';

/** Slack runs from picoseconds to seconds, so its scale is logarithmic on both sides of a nanosecond. */
const scaled = (slackPs: number): number => Math.sign(slackPs) * Math.log10(1 + Math.abs(slackPs) / 1000);
const TICKS_PS = [1e4, 1e6, 1e9, 1e12, 1e3, 1e5];
/** In percent of the chart's width. */
const TICK_DISTANCE = 17;

export const toneOf = (margin: Margin): 'error' | 'good' => (isBroken(margin) ? 'error' : 'good');

/** In a narrow window a cell may break before or after its brackets, and nowhere else. */
const breakable = (cell: string): Markup[] =>
  cell.split(/ (?=\()|(?<=\)) /).map((piece, index) => markup`${index > 0 && ' '}<span>${piece}</span>`);

/** The margin table with a bar for each slack. `targetOf` gives the viewer's target for a rule. */
export function slackChart({ heads, rows }: MarginTable, targetOf: (rule: string) => number): Content {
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
    const [left, right] = [Math.min(0, margin.slackPs), Math.max(0, margin.slackPs)].map(percent);
    const bar = markup`<i style="left:${left}%;width:${(right - left).toFixed(1)}%"></i>`;
    const tone = margin.withinResolution ? 'quiet' : toneOf(margin);
    return markup`<tr class="${tone}" tabindex="0" data-target="${targetOf(rule)}">${texts}<td class="plot">${grid}${bar}</td></tr>\n`;
  });
  return markup`<div class="scroll"><table class="margins">
<tr>${heads.map((head) => markup`<th>${head}</th>`)}<th class="plot" title="slack, on a logarithmic scale">${axis}</th></tr>
${body}</table></div>`;
}

const TONES: Readonly<Partial<Record<TimelineKind, string>>> = { command: 'command', busy: 'busy' };

/** A strip for each command, for busy time, and for each broken rule. */
export function timelineChart(
  { startPs = 0, slotPs, rows }: Overview['timeline'],
  endPs: number,
  flash: number,
  toneOfRule: (rule: string) => string,
): Content {
  if (rows.length === 0) return false;
  const width = Math.max(1, (endPs - startPs) / slotPs).toFixed(2);
  const strips = rows.map(
    ({ kind, label, count, slots }): Markup =>
      markup`<span>${label}</span><span class="figure muted">${count}</span>
<div class="${TONES[kind] ?? toneOfRule(label)}" data-timeline="${flash} ${startPs}"><svg viewBox="0 0 ${width} 1" preserveAspectRatio="none"><path d="${pathOf(slots)}"/></svg></div>\n`,
  );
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
