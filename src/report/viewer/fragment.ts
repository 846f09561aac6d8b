/** Keeps the view in the fragment of the page's address, so that a reload or a link shows the same. */
import type { View } from './view.js';

/** Browsers refuse a page that changes its address too often, as a drag would. */
const LEAST_GAP_MS = 100;

function fragmentOf(view: View): string {
  const { data, target, frame, filter, cursorsPs } = view;
  const fields = {
    flash: data.flashes.length > 1 && data.flashes[view.flash].name,
    ...(target && { [target.kind]: target.name, occurrence: target.marks.length > 1 && view.occurrence + 1 }),
    frame: !target && frame?.index,
    from: Math.round(view.fromPs),
    to: Math.round(view.fromPs + view.spanPs),
    a: cursorsPs.at(0),
    b: cursorsPs.at(1),
    ...filter,
  };
  const given = Object.entries(fields).filter(([, value]) => value || value === 0);
  return `#${new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString()}`;
}

/** Returns the function to call after each change. */
export function fragmentWriter(view: View): () => void {
  let [resting, stale] = [false, false];
  const write = (): void => {
    stale = resting;
    if (resting) return;
    history.replaceState(null, '', fragmentOf(view));
    resting = true;
    setTimeout(() => {
      resting = false;
      if (stale) write();
    }, LEAST_GAP_MS);
  };
  return write;
}

/** What the fragment does not name, or names wrongly, is as on a page without one: the first finding, or the first frame. */
export function restore(view: View, fragment: string): void {
  const fields = new URLSearchParams(fragment.slice(1));
  const number = (name: string): number | undefined => {
    const text = fields.get(name) ?? '';
    return /^-?\d{1,16}$/.test(text) ? Number(text) : undefined;
  };
  const { flashes, targets, transactions } = view.data;
  const named = flashes.findIndex(({ name }) => name === fields.get('flash'));
  const isWanted = ({ flash }: { flash: number }): boolean => named < 0 || flash === named;
  const [fromPs = 0, toPs = 0] = [number('from'), number('to')];
  view.filter = { search: fields.get('search') ?? '', only: fields.get('only') ?? '' };
  view.target = view.frame = undefined;
  view.showAll(Math.max(0, named));

  let target = targets.filter(isWanted).find(({ kind, name }) => fields.get(kind) === name);
  let frame = view.frameNumbered(number('frame'));
  if (!target && !frame && toPs <= fromPs) {
    target = targets.filter(isWanted).find(({ kind }) => kind === 'finding');
    frame = transactions.find(isWanted);
  }
  const occurrence = (number('occurrence') ?? 0) - 1;
  if (target) view.choose(target, occurrence in target.marks ? occurrence : target.worst);
  else if (frame) view.chooseFrame(frame);
  view.cursorsPs = [number('a'), number('b')].filter((timePs) => timePs !== undefined);
  if (toPs > fromPs) view.place(fromPs, toPs - fromPs);
}
