/** Paints what lies over and around the rows: the time axis, gaps, sample points, what is chosen, and the cursors. */
import { formatTime } from '../../support/units.js';
import type { FrameRow, Mark, Tone } from '../html/page-data.js';
import { AXIS_HEIGHT, type Sheet } from './sheet.js';
import { samplePsOf, valueAt } from './tracks.js';

export function paintAxis(sheet: Sheet): void {
  const { fromPs, spanPs } = sheet.view;
  const room = (stepPs: number): number =>
    sheet.widthOf(formatTime(Math.ceil((fromPs + spanPs) / stepPs) * stepPs)) + 56;
  const steps = Array.from({ length: 48 }, (_, index) => [1, 2, 5][index % 3] * 10 ** Math.floor(index / 3));
  const stepPs = steps.find((step) => (step / spanPs) * (sheet.width - sheet.left) >= room(step)) ?? spanPs;
  for (let timePs = Math.max(0, Math.ceil(fromPs / stepPs)) * stepPs; timePs <= fromPs + spanPs; timePs += stepPs) {
    const x = Math.round(sheet.xOf(timePs)) + 0.5;
    const label = formatTime(timePs);
    sheet.line('line', [x, 6, x, sheet.height]);
    if (x + 5 + sheet.widthOf(label) < sheet.width) sheet.text('muted', label, x + 5, 13, 'left');
  }
}

export function paintGaps(sheet: Sheet): void {
  const { gaps } = sheet.view.waves;
  const band = { top: sheet.pinBand(0).top, bottom: sheet.height - 24 };
  const label = 'left out of this report';
  sheet.visit(gaps, (index, x0, x1) => {
    if (!gaps.values[index]) return;
    sheet.fill('muted', 0.12, x0, x1, band);
    if (x1 - x0 > sheet.widthOf(label) + 24) sheet.text('muted', label, (x0 + x1) / 2, (band.top + band.bottom) / 2);
  });
}

/** A dot on each lane where the host samples what the flash launched. */
export function paintSamples(sheet: Sheet): void {
  const { waves } = sheet.view;
  const { pins } = waves;
  if (waves.sample === undefined) return;
  sheet.visit(pins[1].track, (edge, x0, x1) => {
    const timePs = x1 - x0 < 6 ? undefined : samplePsOf(waves, edge);
    if (timePs === undefined) return;
    pins.forEach(({ track }, row) => {
      const state = valueAt(track, timePs);
      const { top, bottom } = sheet.pinBand(row);
      if (state?.driver === 'flash')
        sheet.text(state.valid ? 'flash' : 'error', '●', sheet.xOf(timePs), (top + bottom) / 2);
    });
  });
}

/** A tick under the axis for every occurrence of a finding. The other occurrences of the chosen one are shaded too. */
export function paintFindingTicks(sheet: Sheet): void {
  const { view } = sheet;
  const pins = { top: sheet.pinBand(0).top, bottom: sheet.busTop };
  // The findings that fail the run come first, and must be painted last.
  for (const target of view.data.targets.toReversed()) {
    if (target.kind !== 'finding' || target.flash !== view.flash) continue;
    let lastX = -Infinity;
    for (const mark of target.marks) {
      const [x0, x1] = [sheet.xOf(mark.measured.fromPs), sheet.xOf(mark.measured.toPs)];
      if (x0 - lastX < 3) continue;
      lastX = x0;
      sheet.text(target.tone, '▼', x0, AXIS_HEIGHT - 1);
      if (target === view.target && mark !== view.mark) sheet.fill(target.tone, 0.07, x0, Math.max(x0 + 1, x1), pins);
    }
  }
}

/** An outline around its command. Unless a finding is marked, its pins are shaded too. */
export function paintFrame(sheet: Sheet, { fromPs, toPs }: FrameRow): void {
  const [x0, x1] = [sheet.xOf(fromPs), sheet.xOf(toPs)];
  const command = sheet.labelBand(sheet.view.waves.labels.findIndex(({ name }) => name === 'command'));
  if (!sheet.view.target) sheet.fill('cursor', 0.06, x0, x1, { top: command.top, bottom: sheet.busTop });
  sheet.outline('cursor', x0, x1, command);
}

export function paintMark(sheet: Sheet, { measured, required }: Mark, tone: Tone): void {
  const bottom = sheet.height - 24;
  const y = sheet.marksTop + (required ? 12 : 24);
  sheet.fill(tone, 0.1, sheet.xOf(measured.fromPs), sheet.xOf(measured.toPs), { top: y, bottom });
  if (required) {
    for (const timePs of [required.fromPs, required.toPs]) upright(sheet, 'text', timePs, y + 16, bottom, [3, 4]);
  }
  for (const timePs of [measured.fromPs, measured.toPs]) upright(sheet, tone, timePs, y - 6, bottom);
  if (required) dimension(sheet, 'text', required, y + 20);
  dimension(sheet, tone, measured, y);
}

export function paintCursors(sheet: Sheet): void {
  const { cursorsPs } = sheet.view;
  cursorsPs.forEach((timePs, index) => {
    const x = sheet.xOf(timePs);
    upright(sheet, 'cursor', timePs, 20, sheet.height - 6);
    sheet.fill('cursor', 1, x - 8, x + 8, { top: 4, bottom: 21 });
    sheet.text('card', 'AB'[index], x, 13);
  });
  if (cursorsPs.length < 2) return;
  const [fromPs, toPs] = cursorsPs.toSorted((a, b) => a - b);
  dimension(sheet, 'cursor', { fromPs, toPs, label: formatTime(toPs - fromPs) }, sheet.height - 12);
}

function upright(sheet: Sheet, colour: string, timePs: number, top: number, bottom: number, dashes?: number[]): void {
  const x = Math.round(sheet.xOf(timePs)) + 0.5;
  sheet.line(colour, [x, top, x, bottom], 1, dashes);
}

/** A line with arrowheads, as on a drawing. Its label is inside if it fits, and beside it if not. */
function dimension(sheet: Sheet, colour: string, { fromPs, toPs, label }: Mark['measured'], y: number): void {
  const [x0, x1] = [sheet.xOf(fromPs), sheet.xOf(toPs)];
  if (x1 < sheet.left || x0 > sheet.width) return;
  sheet.line(colour, [x0, y, x1, y], 1.5);
  if (x1 - x0 > 14) {
    sheet.line(colour, [x0 + 6, y - 3.5, x0 + 1, y, x0 + 6, y + 3.5], 1.5);
    sheet.line(colour, [x1 - 6, y - 3.5, x1 - 1, y, x1 - 6, y + 3.5], 1.5);
  }
  const half = sheet.widthOf(label) / 2 + 4;
  const beside = x1 + 2 * half + 4 < sheet.width ? x1 + half + 4 : Math.max(sheet.left + half, x0 - half - 4);
  const x = x1 - x0 > 2 * half + 28 ? (x0 + x1) / 2 : beside;
  sheet.fill('card', 1, x - half, x + half, { top: y - 8, bottom: y + 8 });
  sheet.text(colour, label, x, y + 0.5);
}
