/** Many runs as one verdict. */
import { commonParts } from '../model/parts/index.js';
import { coverageByPart, coverageGate } from '../harness/results/coverage-gate.js';
import { coverageShortfall } from '../harness/results/verdict.js';
import { keyName } from '../support/option.js';
import { plural } from '../support/units.js';
import { whyImpossible } from './plan.js';
import {
  isFinished,
  type FinishedRun,
  type Shard,
  type SweepOutline,
  type SweepResult,
  type SweepRun,
  type WorstMargin,
} from './result.js';

/** `incomplete` says why `runs` are not all that they should be. A shard leaves the coverage gate to `merge`. */
export function summarize(
  { id, name, axes, total, minCoverage, inputs }: SweepOutline,
  runs: readonly SweepRun[],
  { shard, incomplete }: { shard?: Shard; incomplete?: string } = {},
): SweepResult {
  const finished = runs.filter(isFinished);
  const flashes = finished.flatMap((run) => run.flashes);
  const gate = shard ? undefined : coverageGate(flashes, minCoverage);
  const unchecked = finished.filter((run) => run.error !== undefined).length;
  const failed = finished.filter((run) => run.verdict === 'fail').length - unchecked;
  const nothingRan = runs.length > 0 ? 'every run was skipped' : 'this shard has no runs; use fewer shards';
  const error =
    incomplete ??
    (finished.length === 0 ? nothingRan : undefined) ??
    (unchecked > 0 ? `${plural(unchecked, 'run')} could not be checked` : undefined) ??
    (shard ? undefined : valueOfNoPart(runs));
  const reasons = [error, failed > 0 ? `${plural(failed, 'run')} failed` : undefined, coverageShortfall(gate)].filter(
    (reason) => reason !== undefined,
  );
  return {
    version: 1,
    verdict: reasons.length === 0 ? 'pass' : 'fail',
    reasons,
    error,
    id,
    name,
    axes,
    total,
    minCoverage,
    inputs,
    shard,
    runs,
    worstMargins: worstMargins(finished),
    coverage: coverageByPart(flashes),
    coverageGate: gate,
  };
}

/**
 * A value that some parts cannot take is skipped for those. One that no part can take is a mistake, and has tested
 * nothing.
 */
function valueOfNoPart(runs: readonly SweepRun[]): string | undefined {
  const settingsOf = ({ options }: SweepRun): string[] => Object.entries(options).map((pair) => pair.join('='));
  const tried = new Set(runs.filter(isFinished).flatMap(settingsOf));
  const untried = [...new Set(runs.flatMap(settingsOf))].filter((setting) => !tried.has(setting));
  const slips = untried.filter((setting) => {
    const [, name, value] = /^-*([^=]*)=(.*)$/s.exec(setting) ?? [];
    return (
      keyName(name) !== 'part' &&
      commonParts().every((part) => whyImpossible({ part: part.name, [keyName(name)]: value }))
    );
  });
  return slips.length > 0 ? `no part can take ${slips.join(' or ')}, so that was never run` : undefined;
}

function worstMargins(runs: readonly FinishedRun[]): Record<string, WorstMargin> {
  const worst = new Map<string, WorstMargin>();
  for (const { index, flashes } of runs) {
    for (const { name, margins } of flashes) {
      for (const [rule, margin] of Object.entries(margins)) {
        if (margin.slackPs < (worst.get(rule)?.slackPs ?? Infinity))
          worst.set(rule, { ...margin, run: index, flash: name });
      }
    }
  }
  return Object.fromEntries(worst);
}
