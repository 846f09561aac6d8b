/** The margin table, as cells of text for any format. */
import type { Margin } from '../checkers/result.js';
import type { FlashResult, RunResult } from '../harness/results/result.js';
import { formatFrequency, formatTime } from '../support/units.js';

export interface MarginRow {
  readonly rule: string;
  /** Absent where only the baseline has this parameter. */
  readonly margin?: Margin;
  readonly cells: readonly string[];
  /** Its slack differs from the baseline's. */
  readonly moved: boolean;
}

export interface MarginTable {
  readonly heads: readonly string[];
  readonly rows: readonly MarginRow[];
}

/** The index of the slack among a row's cells. */
export const SLACK_COLUMN = 3;

const signedTime = (ps: number): string => `${ps > 0 ? '+' : ''}${formatTime(ps)}`;

/** Negative slack that the resolution of a trace cannot explain. */
export const isBroken = ({ slackPs, withinResolution }: Margin): boolean => slackPs < 0 && !withinResolution;

/** The row with the least slack comes first. */
export function marginTable({ name, margins }: FlashResult, baseline: RunResult['baseline']): MarginTable {
  const moves = (baseline?.margins ?? []).filter(({ flash }) => flash === name);
  const rules = new Set([...Object.keys(margins), ...moves.map(({ rule }) => rule)]);
  const rows = [...rules].map((rule) => {
    const margin = rule in margins ? margins[rule] : undefined;
    const cells = margin ? marginCells(rule, margin) : [rule, '', '', 'not checked', ''];
    const beforePs = moves.find((move) => move.rule === rule)?.beforePs;
    const moved = baseline !== undefined && beforePs !== margin?.slackPs;
    return { rule, margin, moved, cells: baseline ? [...cells, movement(beforePs, margin?.slackPs)] : cells };
  });
  const slackOf = ({ margin }: MarginRow): number => margin?.slackPs ?? Number.MAX_SAFE_INTEGER;
  rows.sort((a, b) => slackOf(a) - slackOf(b));
  return { heads: ['parameter', 'worst', 'limit', 'slack', 'at', ...(baseline ? ['since baseline'] : [])], rows };
}

export function marginCells(
  rule: string,
  { worstPs, limitPs, slackPs, timePs, bound, withinResolution }: Margin,
): string[] {
  // A frequency is judged as a period; the symbols of the datasheets start with f for it.
  const value = (ps: number): string =>
    rule.startsWith('f') && ps > 0 ? `${formatTime(ps)} (${formatFrequency(1e12 / ps)})` : formatTime(ps);
  const limit = `${bound === 'min' ? '≥' : '≤'} ${value(limitPs)}`;
  const slack = `${withinResolution ? '(within resolution) ' : ''}${signedTime(slackPs)}`;
  return [rule, value(worstPs), limit, slack, formatTime(timePs)];
}

function movement(beforePs: number | undefined, afterPs: number | undefined): string {
  if (beforePs === undefined) return 'new';
  if (beforePs === afterPs) return 'same';
  const was = `was ${signedTime(beforePs)}`;
  if (afterPs === undefined) return was;
  return `${formatTime(Math.abs(afterPs - beforePs))} ${afterPs > beforePs ? 'better' : 'worse'} (${was})`;
}
