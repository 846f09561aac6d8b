/** A summary in GitHub-flavoured Markdown, for a job summary or a merge request. */
import type { FlashResult, RunResult } from '../results/result.js';
import { plural } from '../support/units.js';
import { coverageMarkdown, coverageSummary } from './coverage.js';
import { escapeMarkdown as plain, escapeXml, oneLine, printable } from './escape.js';
import { renderCause, renderFinding, type ClipSource } from './finding.js';
import { isBroken, marginTable, SLACK_COLUMN } from './margins.js';
import * as words from './wording.js';

/** GitHub drops a job summary over 1 MiB. */
const MOST_FINDINGS = 100;
const SIGNS: Readonly<Record<words.Standing, string>> = { PASS: '✅', FAIL: '❌', 'COULD NOT CHECK': '⛔' };

export function renderMarkdown(result: RunResult, clipsOf?: ClipSource): string {
  const standing = words.standing(result);
  const entries = words.entriesOf(result);
  const leftOut = entries.length - MOST_FINDINGS;
  const blocks = [
    `## ${SIGNS[standing]} qspi-cosim: ${standing}`,
    plain(`${result.source.name}: ${words.verdictDetail(result)}`),
    ...words.likelyCausesOf(result).map((cause) => fenced(renderCause(cause))),
    ...words.problemsOf(result).map(({ text }) => fenced(text)),
    ...entries.slice(0, MOST_FINDINGS).map(({ finding, known }) => fenced(renderFinding(finding, { clipsOf, known }))),
    leftOut > 0 ? `${plural(leftOut, 'more finding')} not shown; the JSON and HTML reports hold them all.` : '',
    list([...words.remarksOf(result), ...(result.source.pins ? [['pins', words.chosenPins(result)] as const] : [])]),
    ...result.flashes.flatMap((flash) => flashBlocks(flash, result)),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

function flashBlocks(flash: FlashResult, { baseline }: RunResult): string[] {
  const { heads, rows } = marginTable(flash, baseline);
  const body = rows.map(({ cells, margin }) =>
    margin && isBroken(margin) ? cells.with(SLACK_COLUMN, `❌ **${cells[SLACK_COLUMN]}**`) : cells,
  );
  const table = [heads, heads.map((_, column) => (column === 0 ? '---' : '--:')), ...body];
  const notChecked = Object.values(words.notCheckedOf(flash)).flat();
  return [
    `### ${plain(`${flash.name}: ${flash.part}`)}`,
    plain(`${words.conditionsOf(flash).join(', ')}; ${plural(flash.frames, 'frame')}`),
    rows.length > 0 ? table.map((cells) => `| ${cells.join(' | ')} |`).join('\n') : '',
    list(words.factsOf(flash)),
    folded(`Not checked: ${plural(Object.keys(flash.notChecked).length, 'rule')}`, list(notChecked)),
    folded(`Coverage: ${coverageSummary(flash.coverage)}`, coverageMarkdown(flash.coverage).join('\n')),
  ];
}

function list(remarks: readonly words.Remark[]): string {
  return remarks.map(([label, text]) => `- **${plain(label)}:** ${plain(text)}`).join('\n');
}

function folded(title: string, body: string): string {
  return body && `<details><summary>${escapeXml(oneLine(title))}</summary>\n\n${body}\n\n</details>`;
}

/** A code block whose fence is longer than any run of backticks in the text. */
function fenced(text: string): string {
  const fence = '`'.repeat((text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length + 1), 3));
  return `${fence}text\n${printable(text)}\n${fence}`;
}
