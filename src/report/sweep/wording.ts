/** What the formats of a sweep's report say in common. */
import type { Finding } from '../../checkers/result.js';
import { plural } from '../../support/units.js';
import { isFinished, type Axis, type FinishedRun, type SweepResult, type SweepRun } from '../../sweep/result.js';
import { marginCells } from '../margins.js';
import { rounded } from '../rounding.js';
import * as words from '../wording.js';
import { unstruckFaults } from './remarks.js';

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

/** The findings that fail a run, and the warnings that may explain it: those in their frames, or with none, all. */
export function suspectsOf(run: FinishedRun): Finding[] {
  const entries = words.entriesOf(run).filter(({ finding, known }) => !finding.waived && !known);
  const failing = entries.flatMap(({ finding, fails }) => (fails ? finding : []));
  const explains = ({ frame }: Finding): boolean =>
    failing.length > 0
      ? frame !== undefined && failing.some((finding) => finding.frame?.index === frame.index)
      : words.problemsOf(run).some(({ kind }) => kind === 'bench-failed');
  const warnings = entries.flatMap(({ finding, fails }) => (!fails && finding.severity === 'warning' ? finding : []));
  return [...failing, ...warnings.filter(explains)];
}

/** Why a run failed, a line for each cause. */
export function causesOf(run: FinishedRun): string[] {
  return [
    ...suspectsOf(run).map(
      (finding) => `${finding.severity}[${finding.rule}] ${finding.flash}: ${rounded(words.headline(finding))}`,
    ),
    ...words.problemsOf(run).map(({ text }) => text),
  ];
}

const problemName = (kind: words.Problem['kind']): string => kind.replaceAll('-', ' ');

/** The same in a word or two each. */
export function causeNames(run: FinishedRun): string[] {
  const problems = words.problemsOf(run).map(({ kind }) => problemName(kind));
  return [...new Set([...suspectsOf(run).map(({ rule }) => rule), ...problems])];
}

/** What there is to say of a run beside its mark. */
export function briefly(run: SweepRun): string {
  if (!isFinished(run)) return run.reason;
  if (run.verdict === 'pass') return unstruckFaults(run).length > 0 ? 'the fault never took effect' : '';
  return causeNames(run).join(', ');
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
