/** Which of the three questions a sweep has answered, over all its runs. */
import { comparedBytes, type Answer } from '../../harness/results/result.js';
import { plural } from '../../support/units.js';
import { isFinished, type SweepResult } from '../../sweep/result.js';
import { answersText, dataRemarks } from '../data.js';
import type { Remark } from '../wording.js';

/** One "no" decides. A "yes" needs every run. */
function together(answers: readonly Answer[]): Answer {
  return answers.includes('no') ? 'no' : answers.includes('not checked') ? 'not checked' : 'yes';
}

export function sweepAnswers({ runs }: SweepResult): Remark[] {
  const flashes = runs.filter(isFinished).flatMap((run) => run.flashes);
  const answers = flashes.flatMap(({ questions }) => questions ?? []);
  if (answers.length === 0) return [];
  const compared = comparedBytes({ flashes });
  const [pins, data] = (['pins', 'data'] as const).map((key) => together(answers.map((each) => each[key])));
  return [
    compared > 0 ? ['data', `${plural(compared, 'byte')} compared in all`] : dataRemarks(flashes[0])[0],
    ['answers', answersText({ pins, data, board: 'not checked' })],
  ];
}
