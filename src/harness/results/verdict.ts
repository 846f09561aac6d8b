/** The one place that decides between pass and fail. */
import type { Finding } from '../../checkers/result.js';
import { plural } from '../../support/units.js';
import type { CoverageGate, RunResult, Source } from './result.js';

/** Whether a finding counts against a run, leaving any baseline aside. */
export function counts({ severity, waived }: Finding, failOn: RunResult['failOn']): boolean {
  return !waived && (severity === 'error' || severity === failOn);
}

export function coverageShortfall(gate: CoverageGate | undefined): string | undefined {
  return gate && gate.percent < gate.minPercent ? `coverage is ${gate.percent}%, below ${gate.minPercent}%` : undefined;
}

/** The result of a run that gave none. */
export function uncheckedRun(source: Source, error: string): RunResult {
  const empty = { findings: [], flashes: [], unusedWaivers: [], notices: [] };
  return withVerdict({ version: 1, error, failOn: 'error', source, ...empty });
}

/** The result with `verdict` and `reasons` worked out from its other fields. */
export function withVerdict(result: Omit<RunResult, 'verdict' | 'reasons'>): RunResult {
  const known = new Set(result.baseline?.known);
  const failing = result.findings.filter((finding, index) => counts(finding, result.failOn) && !known.has(index));
  const tally = (severity: string): string | undefined => {
    const count = failing.filter((finding) => finding.severity === severity).length;
    return count > 0 ? plural(count, result.baseline ? `new ${severity}` : severity) : undefined;
  };
  const failedTests = result.tests?.filter(({ status }) => status === 'fail').length ?? 0;
  const reasons = [
    result.error === undefined ? undefined : 'could not check',
    failedTests > 0 ? `${plural(failedTests, 'test')} failed` : result.benchFailure && 'the bench failed',
    tally('error'),
    tally('warning'),
    coverageShortfall(result.coverageGate),
  ].filter((reason): reason is string => Boolean(reason));
  // A run in which no command worked fails, whatever the baseline.
  const idle = result.flashes.length > 0 && result.flashes.every(({ carriedOut }) => carriedOut === 0);
  if (idle && reasons.length === 0) reasons.push('no command was carried out');
  const { version, ...rest } = result;
  const verdict = reasons.length === 0 ? 'pass' : 'fail';
  // Twice, so that these fields lead the JSON and yet replace any earlier verdict.
  return Object.assign({ version, verdict, reasons }, rest, { verdict, reasons } as const);
}
