/** What the formats of a sweep's report say in common. */
import { plural } from '../../support/units.js';
import { isFinished, type Axis, type FinishedRun, type SweepResult, type SweepRun } from '../../sweep/result.js';
import { marginCells } from '../margins.js';
import * as words from '../wording.js';

export type Mark = 'pass' | 'FAIL' | 'ERROR' | 'skip';

export function markOf(run: SweepRun): Mark {
  if (!isFinished(run)) return 'skip';
  if (run.error !== undefined) return 'ERROR';
  return run.verdict === 'pass' ? 'pass' : 'FAIL';
}

/** "part=GD25Q127C start=qpi". */
export function placeOf({ at }: SweepRun, axes: readonly Axis[]): string {
  return axes.map(({ name }, axis) => `${name}=${at[axis]}`).join(' ');
}

export function failuresOf({ runs }: SweepResult): FinishedRun[] {
  return runs.filter(isFinished).filter(({ verdict }) => verdict === 'fail');
}

/** Why a run failed, a line for each cause. */
export function causesOf(run: FinishedRun): string[] {
  const findings = words.entriesOf(run).filter(({ fails }) => fails);
  return [
    ...findings.map(
      ({ finding }) => `${finding.severity}[${finding.rule}] ${finding.flash}: ${words.headline(finding)}`,
    ),
    ...words.problemsOf(run).map(({ text }) => text),
  ];
}

/** The same in a few words. */
export function briefly(run: SweepRun): string {
  if (!isFinished(run)) return run.reason;
  const rules = words.entriesOf(run).flatMap(({ finding, fails }) => (fails ? finding.rule : []));
  return [...new Set([...rules, ...words.problemsOf(run).map(({ kind }) => kind.replaceAll('-', ' '))])].join(', ');
}

export function skipsOf({ runs }: SweepResult): words.Remark[] {
  const counts = new Map<string, number>();
  for (const run of runs) if (!isFinished(run)) counts.set(run.reason, (counts.get(run.reason) ?? 0) + 1);
  return [...counts].map(([reason, count]) => [`skipped ${plural(count, 'run')}`, reason]);
}

/** The notices and unused waivers that every finished run has. */
export function commonRemarks({ runs }: SweepResult): words.Remark[] {
  const [first = [], ...rest] = runs.filter(isFinished).map((run) => words.remarksOf({ ...run, tests: [] }));
  return first.filter((remark) => rest.every((others) => others.some((other) => other.join() === remark.join())));
}

export const MARGIN_HEADS = ['parameter', 'worst', 'limit', 'slack', 'at', 'in run'];

export function worstMarginRows({ worstMargins, runs, axes }: SweepResult): string[][] {
  return Object.entries(worstMargins).map(([rule, margin]) => {
    const run = runs.find(({ index }) => index === margin.run);
    return [...marginCells(rule, margin), `${margin.run}${run ? ` (${placeOf(run, axes)})` : ''}`];
  });
}

export function sweepDetail({ runs, reasons, shard, total }: SweepResult): string {
  const count = (mark: Mark): number => runs.filter((run) => markOf(run) === mark).length;
  const tally = `${count('pass')} of ${plural(runs.length - count('skip'), 'run')} passed`;
  const skipped = count('skip') > 0 ? [`${count('skip')} skipped`] : [];
  const share = shard ? `; shard ${shard.index}/${shard.count} of ${plural(total, 'run')}` : '';
  return `${[...(reasons.length > 0 ? [reasons.join(', ')] : []), [tally, ...skipped].join(', ')].join('; ')}${share}`;
}
