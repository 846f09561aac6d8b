/** The mouse and touch on the canvas: drag to pan, Ctrl and the wheel to zoom, a click to choose or to set a cursor. */
import type { FrameRow } from '../html/page-data.js';
import type { Sheet } from './sheet.js';
import { nearestOf, valueAt } from './tracks.js';

const DRAG_PIXELS = 4;
const SNAP_PIXELS = 8;

export function followPointer(canvas: HTMLCanvasElement, currentSheet: () => Sheet): void {
  let press: { x: number; dragged: boolean } | undefined;
  canvas.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    press = { x: event.offsetX, dragged: false };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener('pointermove', ({ offsetX }) => {
    if (!press || (!press.dragged && Math.abs(offsetX - press.x) < DRAG_PIXELS)) return;
    const { view, width, left } = currentSheet();
    view.pan((press.x - offsetX) / (width - left));
    press = { x: offsetX, dragged: true };
  });
  canvas.addEventListener('pointerup', ({ offsetX, offsetY, shiftKey }) => {
    const sheet = currentSheet();
    if (press?.dragged === false && offsetX >= sheet.left) {
      const frame = frameAt(sheet, offsetX, offsetY);
      if (frame) sheet.view.chooseFrame(frame, null);
      else sheet.view.setCursor(snap(sheet, offsetX, offsetY), shiftKey);
    }
    press = undefined;
  });
  canvas.addEventListener('pointercancel', () => (press = undefined));
  canvas.addEventListener('wheel', (event) => onWheel(currentSheet(), event), { passive: false });
}

/** The plain wheel is left to the page. Sideways it pans. */
function onWheel(sheet: Sheet, event: WheelEvent): void {
  const { deltaMode, deltaX, deltaY, ctrlKey, metaKey } = event;
  const zooms = ctrlKey || metaKey;
  if (!zooms && Math.abs(deltaX) <= Math.abs(deltaY)) return;
  event.preventDefault();
  const pixels = deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
  if (zooms) sheet.view.zoom(2 ** ((-deltaY * pixels) / 200), sheet.timeAt(event.offsetX));
  else sheet.view.pan((deltaX * pixels) / sheet.width);
}

/** The frame whose command is at this point, or which fetched the bus read that is. */
function frameAt(sheet: Sheet, x: number, y: number): FrameRow | undefined {
  const { view } = sheet;
  const timePs = sheet.timeAt(x);
  const reads = view.waves.bus.find((_, row) => sheet.isOn(sheet.busBand(row), y));
  if (reads) return view.frameNumbered(valueAt(reads, timePs)?.frame);
  if (view.waves.labels.find((_, row) => sheet.isOn(sheet.labelBand(row), y))?.name !== 'command') return undefined;
  return view.data.transactions.find((row) => row.flash === view.flash && row.fromPs <= timePs && timePs <= row.toPs);
}

/** The time of an edge near the pointer, by preference on the row under it; else the time at the pointer. */
function snap(sheet: Sheet, x: number, y: number): number {
  const { pins, edgesPs } = sheet.view.waves;
  const row = pins.find((_, index) => sheet.isOn(sheet.pinBand(index), y));
  const timePs = sheet.timeAt(x);
  const reachPs = sheet.timeAt(x + SNAP_PIXELS) - timePs;
  const candidates = [row?.track.timesPs ?? [], edgesPs].map((timesPs) => nearestOf(timesPs, timePs));
  return candidates.find((edgePs) => Math.abs(edgePs - timePs) <= reachPs) ?? timePs;
}
