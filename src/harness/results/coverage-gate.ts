/** Coverage over several flashes or runs, and the gate on it. */
import { mergeCoverage, summarizeCoverage } from '../../checkers/coverage.js';
import type { Coverage } from '../../checkers/result.js';
import type { CoverageGate, FlashResult } from './result.js';

/** Each part has its own bins, so flashes add up part by part. */
export function coverageByPart(flashes: readonly FlashResult[]): Record<string, Coverage> {
  const parts = [...new Set(flashes.map(({ part }) => part))];
  const merged = (name: string): Coverage =>
    mergeCoverage(flashes.filter(({ part }) => part === name).map(({ coverage }) => coverage));
  return Object.fromEntries(parts.map((name) => [name, merged(name)]));
}

export function coverageGate(flashes: readonly FlashResult[], minPercent?: number): CoverageGate | undefined {
  if (!minPercent) return undefined;
  const percents = Object.values(coverageByPart(flashes)).map((coverage) => summarizeCoverage(coverage).percent);
  return { percent: percents.length > 0 ? Math.min(...percents) : 0, minPercent };
}
