/** The unit of a column of times, from its heading or from the lines above the table. Text counts only if all of it is understood. */

const PREFIXES: readonly (readonly [pattern: string, ps: number])[] = [
  ['f|femto', 1e-3],
  ['p|pi[ck]o|п|пико|皮', 1],
  ['n|nano|н|нано|纳|納|奈|ナノ', 1e3],
  ['u|µ|μ|mi[ck]ro|мк|микро|微|マイクロ', 1e6],
  ['m|mill?i|м|милли|毫|ミリ', 1e9],
  ['', 1e12],
];
const SECONDS = 's|se[ck]s?|second[es]{0,2}|sekunden?|segundos?|с|сек(?:унды?)?|秒';
const UNITS = PREFIXES.map(([prefix, ps]) => [new RegExp(`^(?:${prefix})[ -]?(?:${SECONDS})\\.?$`, 'iu'), ps] as const);

const TIME_WORDS = 'time[ _]?stamps?|times?|x[ -]axis|zeit|temps|tiempo|tempo|tijd|czas|время|时间|時間';
/** A heading that begins so is that of the times. */
export const TIME = new RegExp(`^(?:${TIME_WORDS}|t(?![a-z])|[a-z]*seconds)`, 'iu');
const LEADING_TIME = new RegExp(`^(?:${TIME_WORDS}|t(?=[fpnuµμm]?s?(?![a-z]))|x(?![a-z]))`, 'iu');
const ABOUT_TIMES = new RegExp(`${TIME_WORDS}|unit|einheit`, 'iu');

/** In picoseconds, for text such as "us", "Mikrosekunden" or "10 ns". */
export function parseUnit(text: string): number | undefined {
  const [, count = '1', name] = /^(\d+(?:\.\d+)?(?:e[-+]?\d+)?)?\s*([^]*)$/.exec(text.trim()) as RegExpExecArray;
  const ps = UNITS.find(([pattern]) => pattern.test(name))?.[1];
  return ps && Number(count) > 0 ? ps * Number(count) : undefined;
}

/** `bare` for a heading that says no more than "Time", and `unknown` for one that says something else. */
export function unitOfHeading(label: string): number | 'bare' | 'unknown' {
  const rest = label.replace(LEADING_TIME, '').replace(/^[\s_:,/]+/, '');
  if (rest === '') return 'bare';
  const bracket = /^([^([{（]*)[([{（](?:in )?([^]*)[)\]}）]$/.exec(rest);
  const [, before, unit] = bracket ?? /^(.*?)(\d*\s?[^\s_:,/]*)$/s.exec(rest) ?? [];
  // A number elsewhere, as in "Time x1000 (s)", may be a factor.
  return parseUnit(rest) ?? (/\d/.test(before) ? undefined : parseUnit(unit)) ?? 'unknown';
}

/** From a remark such as "times in us". A unit after a number, as in "capture time 10 ms", is a length. */
export function unitOfPreamble(preamble: readonly string[]): number | undefined {
  const units = preamble.flatMap((line) => {
    const words = line.slice(0, 200).match(/\d[\d.]*\s*\p{L}+|\p{L}+/gu) ?? [];
    const unitsIn = (some: string[]): number[] =>
      some.flatMap((word) => (/^\d/.test(word) ? [] : (parseUnit(word) ?? [])));
    return unitsIn(ABOUT_TIMES.test(line) || words.length === 1 ? words : []);
  });
  return new Set(units).size === 1 ? units[0] : undefined;
}
