/** One summary of the chips that a suite attached to the same pins, one in each test. */
import { mergeCoverage } from '../checkers/coverage.js';
import type { DataSummary, Margin, Throughput, TimeUse } from '../checkers/result.js';
import type { FlashResult } from '../harness/results/result.js';

const total = <T>(items: readonly T[], count: (item: T) => number | undefined): number =>
  items.reduce((sum, item) => sum + (count(item) ?? 0), 0);

/** Counts are added up, and each limit is the tightest. What cannot be combined is left out. */
export function combine(chips: readonly FlashResult[]): FlashResult {
  const margins: Record<string, Margin> = {};
  for (const [rule, margin] of chips.flatMap((chip) => Object.entries(chip.margins)))
    if (!margins[rule] || margin.slackPs < margins[rule].slackPs) margins[rule] = margin;
  const unseen = new Map(chips.flatMap(({ unseen, notChecked }) => unseen.map((rule) => [rule, notChecked[rule]])));
  const premises = new Map(chips.flatMap(({ restsOn = [] }) => restsOn.map((premise) => [premise.id, premise])));
  const { name, part, conditions, questions } = chips[0];
  return {
    name,
    part,
    conditions,
    questions,
    margins,
    frames: total(chips, ({ frames }) => frames),
    endPs: Math.max(...chips.map(({ endPs }) => endPs)),
    data: combineData(chips.flatMap(({ data }) => data ?? [])),
    contents: chips.flatMap(({ contents = [] }) => contents),
    injected: chips.flatMap(({ injected }) => injected),
    maxSclk: chips.flatMap(({ maxSclk }) => maxSclk ?? []).sort((a, b) => a.hz - b.hz)[0],
    throughput: combineThroughput(chips.flatMap(({ throughput }) => throughput ?? [])),
    restsOn: [...premises.values()],
    unseen: [...unseen.keys()],
    notChecked: Object.fromEntries(unseen),
    coverage: mergeCoverage(chips.map(({ coverage }) => coverage)),
  };
}

function combineData(all: readonly DataSummary[]): DataSummary | undefined {
  if (all.length === 0) return undefined;
  const [{ onlyValue, port }] = all;
  return {
    comparedBytes: total(all, ({ comparedBytes }) => comparedBytes),
    wrongBytes: total(all, ({ wrongBytes }) => wrongBytes),
    unknownBytes: total(all, ({ unknownBytes }) => unknownBytes),
    outside: total(all, ({ outside }) => outside),
    errors: total(all, ({ errors }) => errors),
    onlyValue: all.every((data) => data.onlyValue === onlyValue) ? onlyValue : undefined,
    port,
  };
}

function combineThroughput(all: readonly Throughput[]): Throughput | undefined {
  if (all.length === 0) return undefined;
  const bytes = total(all, (each) => each.bytes);
  const spanPs = total(all, (each) => each.spanPs);
  const timesPs = { ...all[0].timesPs };
  for (const use of Object.keys(timesPs) as TimeUse[]) timesPs[use] = total(all, (each) => each.timesPs[use]);
  return { bytes, spanPs, bytesPerSecond: (bytes * 1e12) / spanPs, timesPs };
}
