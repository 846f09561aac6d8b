/** A sweep as JUnit XML: a case for each run, and one for the sweep as a whole. */
import { coverageShortfall } from '../../harness/results/verdict.js';
import { isFinished, type SweepResult, type SweepRun } from '../../sweep/result.js';
import { renderCause, renderFinding } from '../finding.js';
import { junitDocument, type JunitCase } from '../junit.js';
import { layOut } from '../table.js';
import { likelyCausesOf, problemsOf } from '../wording.js';
import * as words from './wording.js';

const OUTCOMES = { pass: undefined, FAIL: 'failure', ERROR: 'error', skip: 'skipped' } as const;

export function renderSweepJunit(result: SweepResult): string {
  const { error, coverageGate, axes, shard } = result;
  const shortfall = coverageShortfall(coverageGate);
  const whole = `checked to the end${shard ? ` (shard ${shard.index}/${shard.count})` : ''}`;
  const cases: JunitCase[] = [
    ...result.runs.map((run) => ({
      name: words.placeOf(run, axes),
      outcome: OUTCOMES[words.markOf(run)],
      message: words.briefly(run),
      detail: detailOf(run),
    })),
    { name: whole, outcome: error === undefined ? undefined : 'error', message: error },
    ...(coverageGate
      ? [{ name: 'coverage', outcome: shortfall ? ('failure' as const) : undefined, message: shortfall }]
      : []),
  ];
  const output = layOut([words.MARGIN_HEADS, ...words.worstMarginRows(result)], 'lrrrrl').join('\n');
  return junitDocument([{ name: result.name, cases, output }]);
}

function detailOf(run: SweepRun): string | undefined {
  if (!isFinished(run) || run.verdict === 'pass') return undefined;
  return [
    ...likelyCausesOf(run).map((cause) => renderCause(cause)),
    ...run.findings.map((finding) => renderFinding(finding)),
    ...problemsOf(run).map(({ text }) => text),
    ...(run.command === undefined ? [] : [`repeat: ${run.command}`]),
  ].join('\n\n');
}
