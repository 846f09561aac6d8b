/** The element of this id, which the page is known to hold. */
export function element<Type extends HTMLElement = HTMLElement>(id: string): Type {
  const found = document.getElementById(id);
  if (found === null) throw new Error(`the page has no #${id}`);
  return found as Type;
}

/** Brings the waveform into sight and gives it the keyboard. */
export function revealWaveform(): void {
  element('viewer').scrollIntoView({ block: 'nearest' });
  element('waves').focus({ preventScroll: true });
}
