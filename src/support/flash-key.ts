/** The key under "flashes" that applies to a flash: one of its names, or the end of one. The longest match wins. */
export function flashKey(keys: Iterable<string>, ...names: string[]): string | undefined {
  return [...keys]
    .filter((key) => names.some((name) => `.${name}`.endsWith(`.${key}`)))
    .sort((a, b) => b.length - a.length)[0];
}
