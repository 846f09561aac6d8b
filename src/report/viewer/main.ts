/** The script of the HTML report: wires the page's elements and the keyboard to the waveform. */
import { formatFrequency, formatTime } from '../../support/units.js';
import type { PageData } from '../html/page-data.js';
import { element, revealWaveform } from './dom.js';
import { paint } from './paint.js';
import { followPointer } from './pointer.js';
import { Sheet } from './sheet.js';
import { listTransactions } from './transactions.js';
import { View } from './view.js';

async function readData(): Promise<PageData> {
  const bytes = Uint8Array.from(atob(element('data').textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

function showStatus({ fromPs, spanPs, cursorsPs, flash, target, data }: View): void {
  const parts = cursorsPs.map((timePs, index) => `${'AB'[index]} ${formatTime(timePs)}`);
  const deltaPs = Math.abs(cursorsPs[1] - cursorsPs[0]);
  if (cursorsPs.length === 2) parts.push(`Δ ${formatTime(deltaPs)}`);
  if (deltaPs > 0) parts.push(formatFrequency(1e12 / deltaPs));
  element('cursors').textContent = parts.join(' · ');
  element('range').textContent = `${formatTime(Math.max(0, fromPs))} to ${formatTime(fromPs + spanPs)}`;
  element<HTMLSelectElement>('flash').selectedIndex = flash;
  element('waves').ariaLabel = ['Waveform', target?.measured.label, target?.required?.label].filter(Boolean).join(', ');
  document.querySelector('.chosen')?.classList.remove('chosen');
  if (target) document.querySelector(`[data-target="${data.targets.indexOf(target)}"]`)?.classList.add('chosen');
}

/** What each key does. A button of the toolbar names its key in `data-key`. */
function keyActions(view: View): Readonly<Record<string, () => void>> {
  const findings = view.data.targets.filter(({ isFinding }) => isFinding);
  const stepFinding = (direction: number): void => {
    const next = findings.at((findings.findIndex((finding) => finding === view.target) + direction) % findings.length);
    if (next) view.choose(next);
    const card = document.querySelector<HTMLElement>('.finding.chosen');
    card?.parentElement?.scrollTo({ top: card.offsetTop });
  };
  return {
    '+': () => view.zoom(2),
    '=': () => view.zoom(2),
    '-': () => view.zoom(1 / 2),
    ArrowLeft: () => view.pan(-1 / 5),
    ArrowRight: () => view.pan(1 / 5),
    f: () => view.showAll(),
    n: () => stepFinding(1),
    p: () => stepFinding(-1),
    ',': () => view.stepCursor(-1),
    '.': () => view.stepCursor(1),
    m: () => view.setCursor(view.cursorsPs.at(-1) ?? view.centrePs),
    Escape: () => view.clearCursors(),
  };
}

function followKeysAndClicks(view: View): void {
  const actions = keyActions(view);
  document.addEventListener('keydown', (event) => {
    const focused = event.target as HTMLElement;
    if (event.ctrlKey || event.metaKey || event.altKey || focused.matches('input, select')) return;
    if (event.key === 'Enter' && focused.matches('[data-target], tr')) focused.click();
    if (!Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key]();
  });
  document.addEventListener('click', (event) => {
    const clicked = (event.target as Element).closest<HTMLElement>('[data-key], [data-target], [data-timeline]');
    if (clicked === null || getSelection()?.type === 'Range') return;
    const { key, target } = clicked.dataset;
    if (key !== undefined) return actions[key]();
    if (target !== undefined) view.choose(view.data.targets[Number(target)]);
    else showMoment(view, clicked, event.clientX);
    revealWaveform();
  });
  element('flash').addEventListener('change', ({ target }) =>
    view.showAll((target as HTMLSelectElement).selectedIndex),
  );
}

/** Shows the hundredth of the run that was clicked on a timeline. */
function showMoment(view: View, strip: HTMLElement, x: number): void {
  const [flash, startPs] = String(strip.dataset.timeline).split(' ').map(Number);
  const { left, width } = strip.getBoundingClientRect();
  const lengthPs = view.data.flashes[flash].endPs - startPs;
  const timePs = startPs + ((x - left) / width) * lengthPs;
  view.show(flash, { fromPs: timePs - lengthPs / 200, toPs: timePs + lengthPs / 200 });
}

function start(data: PageData): void {
  const canvas = element<HTMLCanvasElement>('waves');
  const pen = canvas.getContext('2d');
  if (pen === null) throw new Error('this browser cannot draw on a canvas');
  const view = new View(data);
  const repaint = (): void => paint(new Sheet(pen, view));
  view.onChange = () => {
    repaint();
    showStatus(view);
  };
  addEventListener('resize', repaint);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', repaint);
  followPointer(canvas, () => new Sheet(pen, view));
  followKeysAndClicks(view);
  listTransactions(view);

  const [firstTarget, firstFrame] = [data.targets.find(({ isFinding }) => isFinding), data.transactions.at(0)];
  if (firstTarget) view.choose(firstTarget);
  else if (firstFrame) view.show(firstFrame.flash, firstFrame);
  else view.showAll();
  element('no-script').remove();
}

void readData().then(start);
