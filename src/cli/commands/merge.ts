/** `qspi-cosim merge`: several JSON reports as one verdict. */
import { parseOptions } from '../../support/option.js';
import { mergeReports } from '../../sweep/merge.js';
import type { Invocation } from '../invocation.js';
import { MERGE_OPTIONS } from '../options/sweep.js';
import { reportSweep } from '../sweep-reporting.js';

export function main(call: Invocation): Promise<number> {
  const { minCoverage } = parseOptions(MERGE_OPTIONS, call.written);
  return reportSweep(call, () => mergeReports(call.args, minCoverage));
}
