/** The failed runs of a sweep, gathered by what went wrong first. */
import { groupBy } from '../../support/group.js';
import { abridged } from '../../support/lists.js';
import { plural } from '../../support/units.js';
import { isFinished, type FinishedRun, type SweepResult } from '../../sweep/result.js';
import { likelyCausesOf, problemsOf } from '../wording.js';
import { causeNames, failuresOf, markOf, placeOf, suspectsOf } from './wording.js';

const MOST_PLACES = 4;

export interface FailureGroup {
  readonly runs: readonly FinishedRun[];
  /** The run to look at: the first with a likely cause, or else the first. */
  readonly example: FinishedRun;
  /** "start=busy", or the places of the runs one by one. */
  readonly where: string;
  /** What other runs of the group have that the example lacks: "contention in 2 runs". */
  readonly others: readonly string[];
  /** A warning, where the flags that the example's likely cause offers do not suit all the runs. */
  readonly otherFlags?: string;
}

/** The largest group comes first. */
export function groupsOf(result: SweepResult): FailureGroup[] {
  return groupBy(failuresOf(result), keyOf)
    .sort((a, b) => b.length - a.length)
    .map((runs) => {
      const example = runs.find((run) => likelyCausesOf(run).length > 0) ?? runs[0];
      const names = runs.flatMap(causeNames).filter((name) => !causeNames(example).includes(name));
      const others = [...new Set(names)].map(
        (name) => `${name} in ${plural(names.filter((each) => each === name).length, 'run')}`,
      );
      return { runs, example, where: whereOf(runs, result), others, otherFlags: otherFlagsOf(runs, example) };
    });
}

function otherFlagsOf(runs: readonly FinishedRun[], example: FinishedRun): string | undefined {
  const flagsOf = (run: FinishedRun): string[] => likelyCausesOf(run).flatMap(({ flags }) => flags ?? []);
  const others = [...new Set(runs.flatMap(flagsOf))].filter((flags) => !flagsOf(example).includes(flags));
  if (others.length === 0) return undefined;
  const lacksQe = causeNames(example).includes('quad-disabled');
  const remedy = lacksQe ? '; --status qe sets QE on every part' : '';
  return `others of these runs need other flags: ${abridged(others, MOST_PLACES)}${remedy}`;
}

/** A problem's text holds times, counts and paths that differ from run to run. */
function keyOf(run: FinishedRun): string {
  const [finding] = suspectsOf(run);
  const cause = finding ? [finding.rule, finding.key] : problemsOf(run)[0]?.text.split('\n')[0].replace(/\d+/g, '');
  return JSON.stringify([markOf(run), cause]);
}

function whereOf(runs: readonly FinishedRun[], { axes, runs: all }: SweepResult): string {
  if (runs.length === 1) return placeOf(runs[0], axes);
  const matching = (wanted: readonly (readonly string[])[]): number =>
    all.filter((run) => isFinished(run) && run.at.every((value, axis) => wanted[axis].includes(value))).length;
  let values = axes.map((_, axis): readonly string[] => [...new Set(runs.map(({ at }) => at[axis]))]);
  if (matching(values) > runs.length)
    return abridged(
      runs.map((run) => placeOf(run, axes)),
      MOST_PLACES,
    );
  // An axis is not mentioned if its other values would add no run.
  const terms = axes.flatMap(({ name, values: every }, axis) => {
    if (matching(values.with(axis, every)) > runs.length) return `${name}=${values[axis].join(',')}`;
    values = values.with(axis, every);
    return [];
  });
  return terms.join(' ') || 'every run';
}
