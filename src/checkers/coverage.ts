/** Arithmetic on functional coverage. The bins themselves come from `coverage-collector.ts`. */
import type { Coverage } from './result.js';

interface CoverageScore {
  readonly hit: number;
  readonly total: number;
  /** Rounded down to one decimal, so that 100 means no holes. 0 where there are no bins. */
  readonly percent: number;
}

export interface CoverageSummary extends CoverageScore {
  readonly groups: readonly (CoverageScore & { readonly name: string; readonly holes: readonly string[] })[];
}

/** Adds up the coverage of several runs. Bins are the part's own, so merge the runs of one part at a time. */
export function mergeCoverage(runs: readonly Coverage[]): Coverage {
  const groups = new Map<string, Map<string, number>>();
  for (const [group, bins] of runs.flatMap((run) => Object.entries(run))) {
    const sums = groups.get(group) ?? new Map<string, number>();
    groups.set(group, sums);
    for (const [bin, hits] of Object.entries(bins)) sums.set(bin, (sums.get(bin) ?? 0) + hits);
  }
  return Object.fromEntries([...groups].map(([group, sums]) => [group, Object.fromEntries(sums)]));
}

/** The share of bins that were hit, in all and by group, and the names of those that were not. */
export function summarizeCoverage(coverage: Coverage): CoverageSummary {
  const groups = Object.entries(coverage).map(([name, bins]) => ({
    name,
    ...score(Object.values(bins)),
    holes: Object.keys(bins).filter((bin) => bins[bin] === 0),
  }));
  return { ...score(Object.values(coverage).flatMap((bins) => Object.values(bins))), groups };
}

function score(bins: readonly number[]): CoverageScore {
  const hit = bins.filter((hits) => hits > 0).length;
  return { hit, total: bins.length, percent: hit === 0 ? 0 : Math.floor((1000 * hit) / bins.length) / 10 };
}
