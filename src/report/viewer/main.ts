/** The script of the HTML report. Input changes the view, and each part of the page then shows what the view holds. */
import { formatFrequency, formatTime } from '../../support/units.js';
import type { PageData } from '../html/page-data.js';
import { followControls } from './controls.js';
import { element, scrollWithin } from './dom.js';
import { fragmentWriter, restore } from './fragment.js';
import { showFrame } from './frame-card.js';
import { FrameList } from './frame-list.js';
import { paint } from './paint.js';
import { followPointer } from './pointer.js';
import { Sheet } from './sheet.js';
import { View } from './view.js';

async function readData(): Promise<PageData> {
  const bytes = Uint8Array.from(atob(element('data').textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

function showToolbar({ fromPs, spanPs, cursorsPs, flash, target, occurrence, mark }: View): void {
  const parts = cursorsPs.map((timePs, index) => `${'AB'[index]} ${formatTime(timePs)}`);
  const deltaPs = Math.abs(cursorsPs[1] - cursorsPs[0]);
  if (cursorsPs.length === 2) parts.push(`Δ ${formatTime(deltaPs)}`);
  if (deltaPs > 0) parts.push(formatFrequency(1e12 / deltaPs));
  element('cursors').textContent = parts.join(' · ');
  element('range').textContent = `${formatTime(Math.max(0, fromPs))} to ${formatTime(fromPs + spanPs)}`;
  element<HTMLSelectElement>('flash').selectedIndex = flash;
  element('waves').ariaLabel = ['Waveform', mark?.measured.label, mark?.required?.label].filter(Boolean).join(', ');
  element('steps').hidden = !target || target.count === 1;
  if (!target) return;
  const { count, marks } = target;
  const held = marks.length < count ? ` held (${count} in all)` : '';
  element('occurrence').textContent = `${occurrence + 1} of ${marks.length}${held}`;
}

function showTarget({ data, target }: View): void {
  document.querySelector('[data-target].chosen')?.classList.remove('chosen');
  const chosen = target && document.querySelector<HTMLElement>(`[data-target="${data.targets.indexOf(target)}"]`);
  chosen?.classList.add('chosen');
  if (chosen?.matches('.finding')) scrollWithin(element('findings'), chosen);
}

function start(data: PageData): void {
  const canvas = element<HTMLCanvasElement>('waves');
  const pen = canvas.getContext('2d');
  if (pen === null) throw new Error('this browser cannot draw on a canvas');
  element('no-script').remove();
  element('stage').style.setProperty('--above', `${element('stage').offsetTop}px`);
  const view = new View(data);
  const list = new FrameList(view);
  const repaint = (): void => paint(new Sheet(pen, view));
  let shown: Pick<View, 'target' | 'frame'> | undefined;
  const show = (): void => {
    const { target, frame } = view;
    showToolbar(view);
    repaint();
    list.update();
    if (target !== shown?.target) showTarget(view);
    if (!shown || frame !== shown.frame) showFrame(view);
    shown = { target, frame };
  };
  const writeFragment = fragmentWriter(view);
  const follow = (): void => {
    view.onChange = () => undefined;
    restore(view, location.hash);
    show();
    view.onChange = () => {
      show();
      writeFragment();
    };
  };
  follow();
  addEventListener('hashchange', follow);
  addEventListener('resize', repaint);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', repaint);
  followPointer(canvas, () => new Sheet(pen, view));
  followControls(view);
}

void readData().then(start);
