/** Paints the pins, the decoded rows above them and the bus's reads below. */
import type { Driver } from '../../harness/recording/wave.js';
import { hex } from '../../support/units.js';
import type { BusReadData, Tone } from '../html/page-data.js';
import type { Band, Sheet } from './sheet.js';
import type { PinState, Track } from './tracks.js';

const DRIVER_COLOURS: Readonly<Record<Driver, string>> = { none: 'muted', host: 'host', flash: 'flash', both: 'error' };

export const READ_TONES: Readonly<Record<BusReadData['judgement'], Tone>> = {
  right: 'good',
  wrong: 'error',
  old: 'error',
  unknown: 'quiet',
};

/** A label is shortened by whole words, so the bytes are joined into one. */
export function readText({ address, bytes, judgement }: BusReadData): string {
  return `${hex(address, 6)} ${bytes.replaceAll(' ', '\u00a0')}${judgement === 'right' ? '' : ` (${judgement})`}`;
}

export function paintPin(sheet: Sheet, track: Track<PinState | undefined>, band: Band): void {
  const middle = (band.top + band.bottom) / 2;
  const yOf = ({ level }: PinState): number => (level === '1' ? band.top : level === '0' ? band.bottom : middle);
  sheet.visit(track, (index, x0, x1, dense) => {
    const [before, state] = [track.values[index - 1], track.values[index]];
    if (state === undefined) return;
    const colour = DRIVER_COLOURS[state.driver];
    if (dense) {
      sheet.fill(colour, 0.55, Math.floor(x0), Math.max(Math.floor(x0) + 1, Math.floor(x1)), band);
    } else if (state.level === 'x') {
      paintUnknown(sheet, state.driver === 'flash' && !state.valid ? 'muted' : 'error', x0, x1, band);
    } else if (state.level === 'z') {
      if (before && before.level !== 'x') sheet.line('warning', [x0, yOf(before), x0, middle], 1.5);
      sheet.line('warning', [x0, middle, x1, middle], 1.5, [4, 3]);
    } else {
      if (state.valid || state.driver === 'both') sheet.fill(colour, 0.2, x0, x1, band);
      else if (state.level === '1' && state.driver !== 'flash') sheet.fill(colour, 0.08, x0, x1, band);
      const fromY = before && before.level !== 'x' ? yOf(before) : yOf(state);
      sheet.line(colour, [x0, fromY, x0, yOf(state), x1, yOf(state)], 1.75);
    }
  });
}

function paintUnknown(sheet: Sheet, colour: string, x0: number, x1: number, band: Band): void {
  const { pen } = sheet;
  const height = band.bottom - band.top;
  sheet.fill(colour, 0.14, x0, x1, band);
  if (x1 - x0 < 4) return;
  pen.save();
  pen.beginPath();
  pen.rect(x0, band.top, x1 - x0, height);
  pen.clip();
  pen.globalAlpha = 0.6;
  for (let x = x0 - height; x < x1; x += 6) sheet.line(colour, [x, band.bottom, x + height, band.top]);
  pen.restore();
}

/** A read names the frame that fetched it. Those of the chosen frame are also joined to it by a line. */
export function paintBus(sheet: Sheet, track: Track<BusReadData | undefined>, band: Band): void {
  const { frame } = sheet.view;
  const fetcher = (read: BusReadData): string => (read.frame === undefined ? '' : ` from\u00a0#${read.frame}`);
  paintLabels(sheet, track, band, (read) => read && [readText(read) + fetcher(read), READ_TONES[read.judgement]]);
  sheet.visit(track, (index, x0, x1, dense) => {
    const read = track.values[index];
    if (!frame || read?.frame !== frame.index || dense) return;
    sheet.outline('cursor', x0, x1, band);
    const frameX = sheet.xOf(Math.min(read.toPs, frame.toPs));
    const y = sheet.busTop + 1;
    sheet.line('cursor', [x1, band.top, x1, y, frameX, y, frameX, sheet.labelBand(1).bottom], 1, [2, 3]);
  });
}

export function paintLabels<Value>(
  sheet: Sheet,
  track: Track<Value>,
  band: Band,
  describe: (value: Value) => readonly [label: string, colour: string] | undefined,
): void {
  const { pen } = sheet;
  sheet.visit(track, (index, x0, x1, dense) => {
    const described = describe(track.values[index]) ?? (dense ? describe(track.values[index + 1]) : undefined);
    if (described === undefined) return;
    const [label, colour] = described;
    if (x1 - x0 < 5) {
      sheet.fill(colour, 0.35, Math.floor(x0), Math.max(Math.floor(x0) + 1, Math.floor(x1)), band);
      return;
    }
    pen.beginPath();
    pen.roundRect(x0 + 0.75, band.top, x1 - x0 - 1.5, band.bottom - band.top, 4);
    pen.fillStyle = sheet.colour(colour);
    pen.globalAlpha = 0.17;
    pen.fill();
    pen.globalAlpha = 1;
    const [from, to] = [Math.max(x0, sheet.left), Math.min(x1, sheet.width)];
    sheet.text('text', shortened(sheet, label, to - from - 4), (from + to) / 2, (band.top + band.bottom) / 2 + 0.5);
  });
}

/** As many of the label's words as fit. */
function shortened(sheet: Sheet, label: string, room: number): string {
  const words = label.split(' ');
  while (words.length > 0 && sheet.widthOf(words.join(' ')) > room) words.pop();
  return words.join(' ');
}
