/** Compares a result with an earlier JSON report, so that only new findings fail the run. */
import { OTHER_CAUSES, type Finding } from '../../checkers/result.js';
import { UserError } from '../../support/errors.js';
import { readJson } from '../../support/text-file.js';
import { isSweepReport, validateReport } from './report-schema.js';
import type { BaselineComparison, RunResult } from './result.js';
import { withVerdict } from './verdict.js';

const WAY_OUT = 'a baseline is a file that --json wrote for run, exec or check';

export function readBaseline(file: string): RunResult {
  const report = readJson(file);
  if (isSweepReport(report)) throw new UserError(`${file} is the report of a sweep, or SARIF; ${WAY_OUT}`);
  validateReport(report, file, WAY_OUT);
  return report as RunResult;
}

const UNFOLDED = 'the baseline does not have this, though it may follow from the known';

/** The result with `baseline` filled in and the verdict made anew. */
export function applyBaseline(result: RunResult, baseline: RunResult): RunResult {
  // A finding that was waived in the baseline is not accepted without its waiver.
  const accepted = baseline.findings.filter(({ waived }) => !waived);
  const matchIn = (olds: readonly Finding[], finding: Finding): Finding | undefined => {
    const old = olds.find((each) => identity(each, baseline) === identity(finding, result));
    // A finding that lumps many causes together may hide a new one.
    return !finding.waived && (finding.key !== OTHER_CAUSES || finding.count <= (old?.count ?? 0)) ? old : undefined;
  };
  const pairs = result.findings.flatMap((finding, index) => {
    const old = matchIn(accepted, finding);
    return old ? { index, finding, old } : [];
  });

  // A known finding excuses only those of its consequences that the baseline has too. The others stand on their own.
  const named = accepted.flatMap((old) => [old, ...(old.consequences ?? [])]);
  const unfolded = pairs.flatMap(({ finding: { rule, consequences = [] }, old }) =>
    consequences
      .filter((each) => !matchIn(named, each) && (old.consequences || !isInNotes(each, consequences, old)))
      .map((each) => ({ ...each, notes: [...each.notes, `${UNFOLDED} ${rule}`] })),
  );
  const findings: Finding[] = [...result.findings, ...unfolded];

  const present = new Set(
    findings.flatMap((each) => [each, ...(each.consequences ?? [])]).map((each) => identity(each, result)),
  );
  const fixed = baseline.findings
    .filter((old) => !present.has(identity(old, baseline)) && wasChecked(old, baseline, result))
    .map(({ rule, flash, message }) => ({ rule, flash, message }));
  const worse = pairs
    .filter(
      ({ finding, old }) =>
        finding.count > old.count ||
        missPs(finding) > missPs(old) ||
        (finding.earlyPs ?? 0) > (old.earlyPs ?? Infinity),
    )
    .map(({ index, old: { count, measuredPs, earlyPs } }) => ({
      index,
      count,
      measuredPs,
      ...(earlyPs && { earlyPs }),
    }));
  const known = pairs.map(({ index }) => index);
  const margins = compareMargins(result, baseline);
  return withVerdict({ ...result, findings, baseline: { known, worse, fixed, margins } });
}

const missPs = ({ measuredPs = 0, limitPs = 0 }: Finding): number => Math.abs(measuredPs - limitPs);

const flashOf = ({ flashes }: RunResult, name: string) => flashes.find((flash) => flash.name === name);

function identity({ flash, rule, key, severity }: Finding, run: RunResult): string {
  return JSON.stringify([flash, flashOf(run, flash)?.part, rule, key, severity]);
}

const opcodeIn = (message: string): string | undefined => /\b[0-9A-F]{2}h\b/.exec(message)?.[0];

/**
 * A report of version 0.1 has only one note for each rule of its consequences: the first message, and a count. That
 * covers the command that it names, and others as long as they fit in the rest of the count.
 */
function isInNotes(consequence: Finding, all: readonly Finding[], { notes }: Finding): boolean {
  const parsed = notes.map((note) => /^as a result[^:]*: (.*) \(([\w-]+)(?:, (\d+) times)?\)$/.exec(note));
  const [, message, , count = 1] = parsed.find((match) => match?.[2] === consequence.rule) ?? [];
  if (message === undefined) return false;
  const unnamed = all.filter((each) => each.rule === consequence.rule && opcodeIn(each.message) !== opcodeIn(message));
  return !unnamed.includes(consequence) || unnamed.reduce((sum, each) => sum + each.count, 0) < Number(count);
}

/** A finding is not fixed just because this run did not look for it. */
function wasChecked(old: Finding, baseline: RunResult, result: RunResult): boolean {
  const flash = flashOf(result, old.flash);
  if (result.error !== undefined || flash === undefined) return false;
  return flash.part === flashOf(baseline, old.flash)?.part && !(old.rule in flash.notChecked);
}

function compareMargins(result: RunResult, baseline: RunResult): BaselineComparison['margins'] {
  return result.flashes.flatMap(({ name, margins }) => {
    const before = flashOf(baseline, name)?.margins ?? {};
    return Object.keys({ ...margins, ...before }).map((rule) => ({
      flash: name,
      rule,
      beforePs: before[rule]?.slackPs,
      afterPs: margins[rule]?.slackPs,
    }));
  });
}
