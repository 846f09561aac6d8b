/** Says whether the controller got the right data in a run. Timing findings do not count: the window was moved. */
import { comparedBytes, type RunResult } from '../../harness/results/result.js';

const DATA_RULES = ['wrong-data', 'unanswered-read'];

/** Why the data was not right, if it was not. `leastBytes` were compared in a run that went well. */
export function whyWrong(result: RunResult, leastBytes = 0): string | undefined {
  const findings = result.findings.flatMap((finding) => [finding, ...(finding.consequences ?? [])]);
  const wrong = findings.find(({ rule, waived }) => DATA_RULES.includes(rule) && !waived);
  const failedTest = result.tests?.find(({ status }) => status === 'fail');
  const compared = comparedBytes(result);
  return (
    wrong?.message ??
    (failedTest && `the test ${failedTest.name} failed`) ??
    result.benchFailure ??
    result.error ??
    (compared < leastBytes ? `only ${compared} of ${leastBytes} bytes arrived` : undefined)
  );
}
