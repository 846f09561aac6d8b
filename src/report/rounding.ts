/** Times in prose, rounded for reading. Tables and files keep every picosecond. */

/** As `formatTime` writes one that has a fraction. */
const TIME = /(?<![\w.])(\d+\.\d+) (?=[nµm]?s\b)/g;
const ANY_TIME = /(?<![\w.])\d+(?:\.\d+)? [nµm]?s\b/g;
const DIGITS = 4;
const ALL_DIGITS = 16;

/**
 * To four significant digits, or as many more as keep the times of one text apart, so that a miss of 1 ps still shows.
 */
export function rounded(text: string, round: (value: number) => number = Math.round): string {
  const distinct = (each: string): number => new Set(each.match(ANY_TIME)).size;
  for (let digits = DIGITS; digits < ALL_DIGITS; digits++) {
    const result = text.replace(TIME, (time, written: string) => {
      const [whole, fraction] = written.split('.');
      const places = Math.max(0, digits - whole.length);
      if (fraction.length <= places) return time;
      return `${round(Number(`${written}e${places}`)) / 10 ** places} `;
    });
    if (distinct(result) === distinct(text)) return result;
  }
  return text;
}
