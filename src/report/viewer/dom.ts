/** The element of this id, which the page is known to hold. */
export function element<Type extends HTMLElement = HTMLElement>(id: string): Type {
  const found = document.getElementById(id);
  if (found === null) throw new Error(`the page has no #${id}`);
  return found as Type;
}

/** Text among the children stays text. */
export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** How much of the waveform is in the window, from 0 to 1. */
export function waveformInSight(): number {
  const { top, bottom, height } = element('waves').getBoundingClientRect();
  return Math.max(0, Math.min(bottom, innerHeight) - Math.max(top, 0)) / Math.min(height, innerHeight);
}

/** Scrolls the page only if a good part of the waveform is out of sight. */
export function revealWaveform(): void {
  if (waveformInSight() < 0.75) element('viewer').scrollIntoView({ block: 'nearest' });
}

/** Scrolls a list to one of its items, and leaves the page where it is. `headHeight` is hidden under a heading. */
export function scrollWithin(list: HTMLElement, item: HTMLElement, headHeight = 0): void {
  const top = item.getBoundingClientRect().top - list.getBoundingClientRect().top + list.scrollTop;
  list.scrollTop = Math.min(top - headHeight, Math.max(list.scrollTop, top + item.offsetHeight - list.clientHeight));
}

/** A click that ends a selection of an element's text does not choose it. */
export function holdsSelection(clicked: Element): boolean {
  const selection = getSelection();
  return selection?.type === 'Range' && !clicked.matches('button') && selection.containsNode(clicked, true);
}
