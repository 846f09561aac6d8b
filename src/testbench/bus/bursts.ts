/** Groups transfers into bursts. */
import type { BurstRules, Transfer } from './protocol.js';
import { spread, type Pace } from './traffic.js';

/** The longest line of a cache, in beats. */
const LINE = 16;

export const asBurst = <T extends Transfer>(beats: readonly T[], wrap: boolean): T[] => {
  const burst = { beats: beats.length, wrap };
  return beats.map((transfer, beat) => ({ ...transfer, burst, beat }));
};

/**
 * For transfers at rising addresses. Full-width ones go in the longest bursts, or in a mix that includes wrapping
 * cache-line fills.
 */
export function inBursts<T extends Transfer>(
  transfers: T[],
  busBytes: number,
  rules: BurstRules | undefined,
  pace: Pace,
): T[] {
  if (rules === undefined || !(rules.usual || pace.mixesBursts)) return transfers;
  const end = transfers.findLastIndex(({ size }) => size === busBytes) + 1;
  const grouped: T[] = [];
  while (grouped.length < transfers.length) {
    const first = grouped.length;
    const { address, size, data } = transfers[first];
    const toBoundary = (rules.boundary - (address % rules.boundary)) / busBytes;
    const most = size === busBytes ? Math.min(end - first, rules.mostBeats, toBoundary) : 1;
    const lines = rules.wraps.filter((beats) => data === undefined && beats <= most && address % (beats * size) === 0);
    const wrap = pace.mixesBursts && lines.length > 0 && pace.below(2) === 0;
    const mixed = (): number => {
      const toLine = LINE - ((address / size) % LINE);
      return [toLine, toLine % 4 || 4, 4 << pace.below(3), spread(most, pace.below(256) / 256)][pace.below(4)];
    };
    const count = wrap ? lines[pace.below(lines.length)] : Math.min(most, pace.mixesBursts ? mixed() : most);
    const [beats, start] = [transfers.slice(first, first + count), wrap ? pace.below(count) : 0];
    for (const beat of asBurst([...beats.slice(start), ...beats.slice(0, start)], wrap)) grouped.push(beat);
  }
  return grouped;
}
