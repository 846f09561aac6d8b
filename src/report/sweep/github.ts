/** A sweep for GitHub Actions: an annotation for each cause of failure, and a summary with the matrix. */
import { plural } from '../../support/units.js';
import { coverageShortfall } from '../../harness/results/verdict.js';
import type { SweepResult, SweepRun } from '../../sweep/result.js';
import { escapeMarkdown as plain } from '../escape.js';
import type { Annotation } from '../github.js';
import { fenced, fitted, heading, list, table } from '../markdown.js';
import { causeText, likelyCausesOf, standing } from '../wording.js';
import { gridsOf, type Grid } from './grid.js';
import { groupsOf, type FailureGroup } from './groups.js';
import { sweepAnswers } from './answers.js';
import { skipsOf, sweepRemarks } from './remarks.js';
import * as words from './wording.js';

const SIGNS: Readonly<Record<words.Mark, string>> = { pass: '✅', FAIL: '❌', ERROR: '⛔', skip: '–' };

const titleOf = ({ runs, where }: FailureGroup): string =>
  `${runs.length === 1 ? `run ${runs[0].index}` : plural(runs.length, 'run')}: ${where}`;

function detailOf({ example }: FailureGroup): string {
  const likely = likelyCausesOf(example).map((cause) => `likely cause: ${causeText(cause)}`);
  const repeat = example.command === undefined ? [] : [`repeat: ${example.command}`];
  return [...words.causesOf(example), ...likely, ...repeat].join('\n');
}

const problemsOf = ({ error, coverageGate }: SweepResult): string[] =>
  [error, coverageShortfall(coverageGate)].filter((text) => text !== undefined);

export function sweepAnnotations(result: SweepResult): Annotation[] {
  return [
    ...groupsOf(result).map((group): Annotation => ({
      level: 'error',
      title: titleOf(group),
      message: detailOf(group),
    })),
    ...problemsOf(result).map((message): Annotation => ({ level: 'error', title: 'sweep', message })),
    ...[...skipsOf(result), ...sweepRemarks(result)].map(([title, message]): Annotation => ({
      level: 'notice',
      title,
      message,
    })),
  ];
}

export function renderSweepMarkdown(result: SweepResult, roomBytes?: number): string {
  const margins = words.worstMarginRows(result).map((cells) => cells.map(plain));
  const blocks = [
    heading(standing(result)),
    plain(`${result.name}: ${words.sweepDetail(result)}`),
    ...problemsOf(result).map(fenced),
    ...groupsOf(result).map((group) => `**${plain(titleOf(group))}**\n\n${fenced(detailOf(group))}`),
    ...gridsOf(result).map(gridTable),
    list([...skipsOf(result), ...sweepRemarks(result), ...sweepAnswers(result)]),
    margins.length > 0 ? `### Worst margins of all runs\n\n${table(words.MARGIN_HEADS, margins)}` : '',
  ];
  return fitted(blocks, roomBytes);
}

function gridTable({ title, rowAxis, columnAxis, columns, rows }: Grid): string {
  const cell = (run: SweepRun | undefined): string => (run ? SIGNS[words.markOf(run)] : '');
  const heads = [columnAxis ? `${rowAxis} \\ ${columnAxis}` : rowAxis, ...columns].map(plain);
  const body = rows.map(({ label, cells }) => [plain(label), ...cells.map(cell)]);
  return `${title && `### ${plain(title)}\n\n`}${table(heads, body)}`;
}
