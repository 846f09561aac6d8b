/** Chooses the best setting from the eyes of many combinations. */
import type { Measurement } from '../../harness/inputs/settings.js';
import type { Shmoo } from '../../harness/results/result.js';
import { groupBy } from '../../support/group.js';
import type { MeasuredPoint } from './trials.js';

/** How far the round trip may change before the data is wrong. It cannot go below 0, so that side may have no limit. */
function sparePs({ eye: { minDelayPs, maxDelayPs }, boardDelayPs }: Measurement): number {
  return Math.min(maxDelayPs - boardDelayPs, minDelayPs > 0 ? boardDelayPs - minDelayPs : Infinity);
}

const tightestOf = ({ measurements }: MeasuredPoint): Measurement | undefined =>
  [...measurements.values()].sort((a, b) => sparePs(a) - sparePs(b)).at(0);

function scoreOf(point: MeasuredPoint): number {
  const tightest = tightestOf(point);
  return tightest ? sparePs(tightest) : -Infinity;
}

const worstOf = (points: readonly MeasuredPoint[]): MeasuredPoint =>
  points.reduce((a, b) => (scoreOf(b) < scoreOf(a) ? b : a));

/**
 * The user can choose a setting, such as a delay tap, but must meet every condition, such as the part. The best setting
 * has the most margin in its worst condition, and that condition is the one shown. With no settings, `best` is a
 * condition.
 */
export function shmooOf(
  axes: readonly { name: string; isSetting: boolean }[],
  points: readonly MeasuredPoint[],
): Shmoo {
  const hasSettings = axes.some(({ isSetting }) => isSetting);
  const choiceOf = ({ job }: MeasuredPoint): string[] =>
    axes.flatMap(({ name, isSetting }, axis) => (isSetting || !hasSettings ? `${name}=${job.point.at[axis]}` : []));
  const possible = points.filter(({ skipped }) => !skipped);
  const candidates = possible.length > 0 ? possible : points;
  const groups = groupBy(candidates, (point) => JSON.stringify(choiceOf(point)));
  const best = groups.map(worstOf).reduce((a, b) => (scoreOf(b) > scoreOf(a) ? b : a));
  return {
    axes: axes.map(({ name }) => name),
    rows: points.map((point) => {
      const { eye, boardDelayPs } = tightestOf(point) ?? {};
      return { at: point.job.point.at, eye, boardDelayPs, reason: point.reason };
    }),
    best: best.reason === undefined ? choiceOf(best) : [],
    shown: points.indexOf(hasSettings ? best : worstOf(candidates)),
  };
}
