/** The mouse and touch on the canvas: drag to pan, the wheel to zoom, a click to set a cursor. */
import type { Sheet } from './sheet.js';
import { nearestOf } from './tracks.js';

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
    if (press?.dragged === false && offsetX >= sheet.left)
      sheet.view.setCursor(snap(sheet, offsetX, offsetY), shiftKey);
    press = undefined;
  });
  canvas.addEventListener('pointercancel', () => (press = undefined));
  canvas.addEventListener('wheel', (event) => onWheel(currentSheet(), event), { passive: false });
}

/** The wheel is left to the page until the waveform has been clicked, so that scrolling past it works. */
function onWheel(sheet: Sheet, event: WheelEvent): void {
  if (document.activeElement !== event.target && !event.ctrlKey) return;
  event.preventDefault();
  const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
  if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) sheet.view.pan((event.deltaX * pixels) / sheet.width);
  else sheet.view.zoom(2 ** ((-event.deltaY * pixels) / 200), sheet.timeAt(event.offsetX));
}

/** The time of an edge near the pointer, by preference on the row under it; else the time at the pointer. */
function snap(sheet: Sheet, x: number, y: number): number {
  const { pins, edgesPs } = sheet.view.waves;
  const row = pins.find((_, index) => y >= sheet.pinBand(index).top - 7 && y <= sheet.pinBand(index).bottom + 7);
  const timePs = sheet.timeAt(x);
  const reachPs = sheet.timeAt(x + SNAP_PIXELS) - timePs;
  const candidates = [row?.track.timesPs ?? [], edgesPs].map((timesPs) => nearestOf(timesPs, timePs));
  return candidates.find((edgePs) => Math.abs(edgePs - timePs) <= reachPs) ?? timePs;
}
