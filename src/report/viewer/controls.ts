/** The keyboard, the toolbar, and clicks on findings, margins and timelines. */
import { formatTime, parseTime } from '../../support/units.js';
import { element, holdsSelection, revealWaveform, waveformInSight } from './dom.js';
import type { View } from './view.js';

type Actions = Readonly<Record<string, () => void>>;

function edit(id: string): void {
  element(id).focus();
  element<HTMLInputElement>(id).select();
}

/** These work while the waveform is in sight. A button of the toolbar names its key in `data-key`. */
const shortcuts = (view: View): Actions => ({
  '+': () => view.zoom(2),
  '=': () => view.zoom(2),
  '-': () => view.zoom(1 / 2),
  f: () => view.showAll(),
  n: () => view.stepFinding(1),
  p: () => view.stepFinding(-1),
  ']': () => view.stepOccurrence(1),
  '[': () => view.stepOccurrence(-1),
  ',': () => view.stepCursor(-1),
  '.': () => view.stepCursor(1),
  m: () => view.setCursor(view.cursorsPs.at(-1) ?? view.centrePs),
  Escape: () => view.clearCursors(),
  g: () => edit('time'),
  '/': () => edit('search'),
});

/** The arrows act on what has the focus. Elsewhere they are left to the browser, which scrolls. */
function arrows(view: View, focused: Element): Actions {
  if (focused.closest('#findings')) {
    return {
      ArrowDown: () => view.stepFinding(1),
      ArrowUp: () => view.stepFinding(-1),
      ArrowRight: () => view.stepOccurrence(1),
      ArrowLeft: () => view.stepOccurrence(-1),
    };
  }
  const pans = focused.closest('#viewer') !== null || focused === document.body;
  return pans ? { ArrowLeft: () => view.pan(-1 / 5), ArrowRight: () => view.pan(1 / 5) } : {};
}

export function followControls(view: View): void {
  document.addEventListener('keydown', (event) => {
    const focused = event.target as HTMLElement;
    // On many keyboards a bracket takes AltGr, which Windows reports as Ctrl and Alt.
    const modified = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState('AltGraph');
    if (modified || focused.matches('input, select')) return;
    if (event.key === 'Enter' && focused.matches('[data-target]')) return focused.click();
    const actions = { ...shortcuts(view), ...arrows(view, focused) };
    if (!Object.hasOwn(actions, event.key) || (waveformInSight() === 0 && !focused.closest('#stage'))) return;
    event.preventDefault();
    actions[event.key]();
  });
  document.addEventListener('click', (event) => {
    const clicked = (event.target as Element).closest<HTMLElement>('[data-key], [data-target], [data-timeline]');
    if (clicked === null || (event.isTrusted && holdsSelection(clicked))) return;
    const { key, target } = clicked.dataset;
    if (key !== undefined) return shortcuts(view)[key]();
    if (target !== undefined) view.choose(view.data.targets[Number(target)]);
    else showMoment(view, clicked, event.clientX);
    revealWaveform();
    if (!clicked.closest('#stage')) element('waves').focus({ preventScroll: true });
  });
  element('flash').addEventListener('change', ({ target }) =>
    view.showAll((target as HTMLSelectElement).selectedIndex),
  );
  followTimeField(view, element<HTMLInputElement>('time'));
}

function followTimeField(view: View, field: HTMLInputElement): void {
  field.addEventListener('input', () => field.setCustomValidity(''));
  field.addEventListener('keydown', ({ key }) => {
    if (key !== 'Enter') return;
    try {
      const timePs = parseTime(field.value);
      if (timePs > view.waves.endPs) throw new Error(`The run ends at ${formatTime(view.waves.endPs)}`);
      view.goTo(timePs);
      element('waves').focus({ preventScroll: true });
    } catch (error) {
      field.setCustomValidity((error as Error).message);
      field.reportValidity();
    }
  });
}

/** Shows the hundredth of the run that was clicked on a timeline. */
function showMoment(view: View, strip: HTMLElement, x: number): void {
  const [flash, startPs] = String(strip.dataset.timeline).split(' ').map(Number);
  const { left, width } = strip.getBoundingClientRect();
  const lengthPs = view.data.flashes[flash].endPs - startPs;
  const timePs = startPs + ((x - left) / width) * lengthPs;
  view.show(flash, { fromPs: timePs - lengthPs / 200, toPs: timePs + lengthPs / 200 });
}
