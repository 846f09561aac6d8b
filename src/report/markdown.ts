/** A summary in GitHub-flavoured Markdown, for a job summary or a merge request. */
import type { FlashResult, RunResult } from '../harness/results/result.js';
import { plural } from '../support/units.js';
import { coverageMarkdown, coverageSummary } from './coverage.js';
import { clipped, escapeMarkdown as plain, escapeXml, oneLine, printable } from './escape.js';
import { renderCause, renderFinding, type ClipSource } from './finding.js';
import { isBroken, marginTable, SLACK_COLUMN } from './margins.js';
import * as words from './wording.js';

/** GitHub drops the whole summary of a step if it is larger. */
export const SUMMARY_BYTES = 1 << 20;
const MOST_FINDINGS = 100;
const MOST_FENCED_CHARS = 20_000;
const CUT = 'The rest does not fit in a job summary; the JSON and HTML reports hold it all.';
const SIGNS: Readonly<Record<words.Standing, string>> = { PASS: '✅', FAIL: '❌', 'COULD NOT CHECK': '⛔' };

export function renderMarkdown(result: RunResult, clipsOf?: ClipSource, roomBytes?: number): string {
  const entries = words.entriesOf(result);
  const leftOut = entries.length - MOST_FINDINGS;
  const blocks = [
    heading(words.standing(result)),
    plain(`${result.source.name}: ${words.verdictDetail(result)}`),
    ...words.likelyCausesOf(result).map((cause) => fenced(renderCause(cause))),
    ...words.problemsOf(result).map(({ text }) => fenced(text)),
    ...entries.slice(0, MOST_FINDINGS).map(({ finding, known }) => fenced(renderFinding(finding, { clipsOf, known }))),
    leftOut > 0 ? `${plural(leftOut, 'more finding')} not shown; the JSON and HTML reports hold them all.` : '',
    list([...words.remarksOf(result), ...(result.source.pins ? [['pins', words.chosenPins(result)] as const] : [])]),
    ...result.flashes.flatMap((flash) => flashBlocks(flash, result)),
  ];
  return fitted(blocks, roomBytes);
}

export const heading = (standing: words.Standing): string => `## ${SIGNS[standing]} qspi-cosim: ${standing}`;

/** As many of the blocks as fit, each whole. Gives nothing if the first does not. */
export function fitted(blocks: readonly string[], roomBytes = SUMMARY_BYTES): string {
  const all = blocks.filter(Boolean);
  let left = roomBytes - CUT.length - 1;
  const kept = all.filter((block) => (left -= Buffer.byteLength(block) + 2) >= 0);
  return kept.length === 0 ? '' : `${(kept.length < all.length ? [...kept, CUT] : kept).join('\n\n')}\n`;
}

/** The cells are Markdown already. */
export function table(heads: readonly string[], rows: readonly (readonly string[])[]): string {
  const lines = [heads, heads.map((_, column) => (column === 0 ? '---' : '--:')), ...rows];
  return lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function flashBlocks(flash: FlashResult, { baseline }: RunResult): string[] {
  const { heads, rows } = marginTable(flash, baseline);
  const body = rows.map(({ cells, margin }) =>
    margin && isBroken(margin) ? cells.with(SLACK_COLUMN, `❌ **${cells[SLACK_COLUMN]}**`) : cells,
  );
  const notChecked = Object.values(words.notCheckedOf(flash)).flat();
  return [
    `### ${plain(`${flash.name}: ${flash.part}`)}`,
    plain(`${words.conditionsOf(flash).join(', ')}; ${plural(flash.frames, 'frame')}`),
    rows.length > 0 ? table(heads, body) : '',
    list(words.eventsOf(flash)),
    folded(`Not checked: ${plural(Object.keys(flash.notChecked).length, 'rule')}`, list(notChecked)),
    folded(`Coverage: ${coverageSummary(flash.coverage)}`, coverageMarkdown(flash.coverage).join('\n')),
  ];
}

export function list(remarks: readonly words.Remark[]): string {
  return remarks.map(([label, text]) => `- **${plain(label)}:** ${plain(text)}`).join('\n');
}

function folded(title: string, body: string): string {
  return body && `<details><summary>${escapeXml(oneLine(title))}</summary>\n\n${body}\n\n</details>`;
}

/** A code block whose fence is longer than any run of backticks in the text. */
export function fenced(text: string): string {
  const fence = '`'.repeat((text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length + 1), 3));
  return `${fence}text\n${printable(clipped(text, MOST_FENCED_CHARS))}\n${fence}`;
}
