/** Compares a result with an earlier JSON report, so that only new findings fail the run. */
import { OTHER_CAUSES, type Finding } from '../checkers/result.js';
import { UserError } from '../support/errors.js';
import { readJson } from '../support/text-file.js';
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

/** The result with `baseline` filled in and the verdict made anew. */
export function applyBaseline(result: RunResult, baseline: RunResult): RunResult {
  const known = result.findings.flatMap((finding, index) => (isKnown(finding, result, baseline) ? [index] : []));
  const present = new Set(result.findings.map((finding) => identity(finding, result)));
  const fixed = baseline.findings
    .filter((old) => !present.has(identity(old, baseline)) && wasChecked(old, baseline, result))
    .map(({ rule, flash, message }) => ({ rule, flash, message }));
  return withVerdict({ ...result, baseline: { known, fixed, margins: compareMargins(result, baseline) } });
}

const flashOf = ({ flashes }: RunResult, name: string) => flashes.find((flash) => flash.name === name);

function identity({ flash, rule, key, severity }: Finding, run: RunResult): string {
  return JSON.stringify([flash, flashOf(run, flash)?.part, rule, key, severity]);
}

/** What was waived then has never been accepted as it stands; and where causes are lumped, a new one may be among them. */
function isKnown(finding: Finding, result: RunResult, baseline: RunResult): boolean {
  const wanted = identity(finding, result);
  const old = baseline.findings.find((candidate) => !candidate.waived && identity(candidate, baseline) === wanted);
  return old !== undefined && !finding.waived && (finding.key !== OTHER_CAUSES || finding.count <= old.count);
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
