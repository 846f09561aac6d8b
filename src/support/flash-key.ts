/** The key under "flashes" that is meant for a flash: one of its names, or the end of one. The longest says most. */
export function flashKey(keys: Iterable<string>, ...names: string[]): string | undefined {
  return [...keys]
    .filter((key) => names.some((name) => `.${name}`.endsWith(`.${key}`)))
    .sort((a, b) => b.length - a.length)[0];
}
