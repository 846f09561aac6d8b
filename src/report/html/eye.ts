/** The eye and the shmoo table on the page. Both are plain SVG, so they show without scripts. */
import type { Interval } from '../../checkers/result.js';
import type { FlashResult, Shmoo } from '../../harness/results/result.js';
import { formatTime } from '../../support/units.js';
import { markup, type Content, type Markup } from '../escape.js';
import { eyeShape, shmooTable } from '../eye.js';

const WIDTH = 760;
const LABEL_WIDTH = 70;

export const EYE_STYLE = `
.eyes { margin-bottom: 12px; }
.eye { display: block; width: 100%; max-width: ${WIDTH + LABEL_WIDTH}px; font-size: 12px; fill: currentColor; }
.eye .line { fill: none; stroke: currentColor; stroke-width: 1.5; }
.eye .edge { stroke: currentColor; stroke-dasharray: 2 3; opacity: .5; }
.eye .toned { fill: var(--tone); }
.eye line.toned { stroke: var(--tone); stroke-width: 2; }
.shmoo td, .shmoo th { padding: 3px 16px 3px 0; text-align: left; }
.shmoo .eye { width: 280px; height: 14px; }
.shmoo .shown { font-weight: 600; }`;

export function eyeChart(flash: FlashResult): Content {
  const shape = eyeShape(flash);
  if (!shape) return false;
  const { fromPs, toPs, highPulses, bit, otherBits, samplePs, caption, isInside } = shape;
  const x = (timePs: number): number => Math.round((WIDTH * (timePs - fromPs)) / (toPs - fromPs));
  const sclk = highPulses.map((pulse) => `H${x(pulse.fromPs)}V8H${x(pulse.toPs)}V34`).join('');
  const box = (span: Interval, tone: string, opacity: number): Content =>
    span.toPs > span.fromPs &&
    markup`<rect class="${tone}" opacity="${opacity}" x="${x(span.fromPs)}" width="${x(span.toPs) - x(span.fromPs)}" y="50" height="28" rx="4"/>`;
  const tick = (timePs: number): Markup =>
    markup`<line class="edge" x1="${x(timePs)}" x2="${x(timePs)}" y2="84"/><text x="${x(timePs)}" y="97" text-anchor="middle">${formatTime(timePs)}</text>`;
  const tone = isInside ? 'good' : 'error';
  const anchor = x(samplePs) < WIDTH / 3 ? 'start' : x(samplePs) > (2 * WIDTH) / 3 ? 'end' : 'middle';
  return markup`<svg class="eye" viewBox="${-LABEL_WIDTH} 0 ${WIDTH + LABEL_WIDTH} 128" role="img" aria-label="Sampled at ${caption}">
<text x="${-LABEL_WIDTH}" y="26">SCLK</text><text x="${-LABEL_WIDTH}" y="68">read data</text>
<svg width="${WIDTH}" height="128"><path class="line" d="M${x(highPulses[0].fromPs)} 34${sclk}"/><path class="edge" d="M0 64H${WIDTH}"/>
${otherBits.map((span) => box(span, '', 0.15))}${box(bit, 'good toned', 0.45)}${[0, bit.fromPs, bit.toPs].map(tick)}
<line class="${tone} toned" x1="${x(samplePs)}" x2="${x(samplePs)}" y1="42" y2="106"/>
<text class="${tone} toned" x="${x(samplePs)}" y="121" text-anchor="${anchor}">sampled at ${caption}</text></svg></svg>`;
}

export function shmooChart(shmoo: Shmoo): Markup {
  const { heads, rows, scale, summary } = shmooTable(shmoo);
  const percent = (share: number): string => `${(1 + 98 * share).toFixed(1)}%`;
  const body = rows.map(({ cells, bar, board }, index) => {
    const range =
      bar &&
      markup`<rect class="good toned" x="${percent(bar[0])}" width="${percent(bar[1] - bar[0] - 0.005)}" height="14"/>`;
    const plot =
      board !== undefined &&
      markup`<svg class="eye"><rect width="100%" height="14" opacity=".08"/>${range}<rect x="${percent(board)}" width="2" height="14"/></svg>`;
    return markup`<tr class="${index === shmoo.shown && 'shown'}">${cells.map((cell) => markup`<td>${cell}</td>`)}<td>${plot}</td></tr>\n`;
  });
  return markup`<div class="scroll"><table class="shmoo"><tr>${heads.map((head) => markup`<th>${head}</th>`)}
<th>${scale}; the line is the board delay</th></tr>${body}</table></div><p>${summary}</p>`;
}
