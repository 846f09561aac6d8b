/** Remarks beside a sweep's verdict: what was skipped, resumed, or never exercised. */
import { plural } from '../../support/units.js';
import { isFinished, type FinishedRun, type SweepResult } from '../../sweep/result.js';
import { premisesOf, remarksOf, type Remark } from '../wording.js';

const MOST_NUMBERS = 8;
/** Axes such as define:GAP hand a name to the bench, and a misspelt one is no error to any simulator. */
const NAMED_AXIS = /[:.]/;

export function skipsOf({ runs }: SweepResult): Remark[] {
  const counts = new Map<string, number>();
  for (const run of runs) if (!isFinished(run)) counts.set(run.reason, (counts.get(run.reason) ?? 0) + 1);
  return [...counts].map(([reason, count]) => [`skipped ${plural(count, 'run')}`, reason]);
}

export function sweepRemarks(result: SweepResult): Remark[] {
  const runs = result.runs.filter(isFinished);
  const kept = runs.filter(({ resumed }) => resumed).length;
  const idle = result.axes.filter(({ name }, axis) => NAMED_AXIS.test(name) && changedNothing(runs, axis));
  return [
    ...runRemarks(runs),
    ...shortReads(runs),
    ...idle.map(({ name }): Remark => [
      'no effect',
      `the flash saw the same frames and margins at every value of ${name}; is that name right, and does the bench use it?`,
    ]),
    ...(kept > 0 ? [['resumed', `${plural(kept, 'run')} kept from an earlier sweep, and not run again`] as const] : []),
  ];
}

export const unstruckFaults = ({ flashes }: FinishedRun): string[] =>
  flashes.flatMap(({ injected }) => injected.flatMap(({ fault, timePs }) => (timePs === undefined ? fault : [])));

/** Each once, with the runs that have it. A waiver that any run needed is not unused. */
function runRemarks(runs: readonly FinishedRun[]): Remark[] {
  const found = new Map<string, { remark: Remark; indexes: Set<number> }>();
  for (const run of runs) {
    const faults = unstruckFaults(run).map((fault): Remark => ['no effect', `the fault ${fault} never took effect`]);
    for (const remark of [...remarksOf({ ...run, tests: [] }), ...faults, ...run.flashes.flatMap(premisesOf)]) {
      const entry = found.get(remark.join()) ?? { remark, indexes: new Set() };
      found.set(remark.join(), entry);
      entry.indexes.add(run.index);
    }
  }
  return [...found.values()].flatMap(({ remark: [label, text], indexes }): Remark[] => {
    if (indexes.size === runs.length) return [[label, text]];
    return ['notice', 'no effect', 'worse', 'assumes'].includes(label)
      ? [[label, `${text} (${runList([...indexes])})`]]
      : [];
  });
}

/**
 * A part that takes more dummy clocks than the host gives breaks no rule, but returns fewer bytes in the same frames.
 */
function shortReads(runs: readonly FinishedRun[]): Remark[] {
  const passed = runs.filter(({ verdict }) => verdict === 'pass');
  const traffic = ({ options, flashes }: FinishedRun): string =>
    JSON.stringify([{ ...options, part: undefined }, flashes.map(({ frames, endPs }) => [frames, endPs])]);
  const bytesOf = ({ flashes }: FinishedRun): number => flashes.reduce((sum, { bytesRead = 0 }) => sum + bytesRead, 0);
  const peers = new Map<string, number[]>();
  for (const run of passed) peers.set(traffic(run), [...(peers.get(traffic(run)) ?? []), bytesOf(run)]);
  const odd = new Map<string, number[]>();
  for (const run of passed) {
    const counts = (peers.get(traffic(run)) ?? []).sort((a, b) => a - b);
    const usual = counts[counts.length >> 1];
    const text = `${run.options.part} gave ${plural(bytesOf(run), 'byte')} in the frames in which other parts gave ${usual}`;
    if (bytesOf(run) !== usual) odd.set(text, [...(odd.get(text) ?? []), run.index]);
  }
  return [...odd].map(([text, indexes]) => [
    'doubt',
    `${text}, so it takes other dummy clocks; it boots only if your bench checks the data (${runList(indexes)})`,
  ]);
}

function runList(indexes: readonly number[]): string {
  const more = indexes.length > MOST_NUMBERS ? ` and ${indexes.length - MOST_NUMBERS} more` : '';
  return `${indexes.length > 1 ? 'runs' : 'run'} ${indexes.slice(0, MOST_NUMBERS).join(', ')}${more}`;
}

/** Whether some runs differ on this axis alone, and all such came out the same. */
function changedNothing(runs: readonly FinishedRun[], axis: number): boolean {
  const checked = runs.filter(({ error }) => error === undefined);
  const outcomes = new Map<string, string>();
  for (const { at, verdict, flashes } of checked) {
    const [place, outcome] = [JSON.stringify(at.toSpliced(axis, 1)), JSON.stringify([verdict, flashes])];
    if ((outcomes.get(place) ?? outcome) !== outcome) return false;
    outcomes.set(place, outcome);
  }
  return outcomes.size < checked.length;
}
