/** Paints the whole waveform. */
import * as marks from './paint-marks.js';
import { paintBus, paintLabels, paintPin } from './paint-rows.js';
import { FONT, type Sheet } from './sheet.js';
import type { Waves } from './tracks.js';

const PHASE_COLOURS: Readonly<Record<string, string>> = { read: 'flash', dummy: 'muted', extra: 'muted' };

const LABEL_COLOURS: Readonly<Record<Waves['labels'][number]['name'], (label: string) => string>> = {
  command: (label) => (label.includes('(ignored)') ? 'error' : 'cursor'),
  phase: (label) => PHASE_COLOURS[label.split(' ')[0]] ?? 'host',
  bytes: () => 'muted',
  state: (label) => (label === 'standby' ? 'muted' : 'flash'),
};

export function paint(sheet: Sheet): void {
  const { pen, view, width, height, left } = sheet;
  const scale = devicePixelRatio;
  Object.assign(pen.canvas, { width: Math.round(width * scale), height: Math.round(height * scale) });
  pen.canvas.style.height = `${height}px`;
  pen.scale(scale, scale);
  pen.font = FONT;
  pen.textBaseline = 'middle';
  pen.lineJoin = 'round';
  paintNames(sheet);

  pen.beginPath();
  pen.rect(left, 0, width - left, height);
  pen.clip();
  marks.paintAxis(sheet);
  marks.paintGaps(sheet);
  if (view.frame) marks.paintFrame(sheet, view.frame);
  view.waves.labels.forEach(({ name, track }, row) =>
    paintLabels(sheet, track, sheet.labelBand(row), (label) =>
      label ? [label, LABEL_COLOURS[name](label)] : undefined,
    ),
  );
  view.waves.pins.forEach(({ track }, row) => paintPin(sheet, track, sheet.pinBand(row)));
  view.waves.bus.forEach((track, row) => paintBus(sheet, track, sheet.busBand(row)));
  marks.paintSamples(sheet);
  marks.paintFindingTicks(sheet);
  if (view.target && view.mark) marks.paintMark(sheet, view.mark, view.target.tone);
  marks.paintCursors(sheet);
}

function paintNames(sheet: Sheet): void {
  const { pen, view, left } = sheet;
  const x = left - 10;
  view.waves.labels.forEach(({ name }, row) => sheet.text('muted', name, x, sheet.labelBand(row).top + 9, 'right'));
  if (view.waves.bus.length > 0) sheet.text('muted', 'bus read', x, sheet.busBand(0).top + 9, 'right');
  view.waves.pins.forEach(({ pin, signal }, row) => {
    const y = sheet.pinBand(row).top + 9;
    const named = signal !== undefined && left > 100;
    const involved = view.target?.pins.includes(pin) ? view.target.tone : undefined;
    pen.font = `bold ${FONT}`;
    sheet.text(involved ?? 'text', pin, x, named ? y - 6 : y, 'right');
    pen.font = FONT.replace('12px', '10px');
    if (named) sheet.text('muted', signal.length > 19 ? `…${signal.slice(-18)}` : signal, x, y + 6, 'right');
  });
  pen.font = FONT;
}
