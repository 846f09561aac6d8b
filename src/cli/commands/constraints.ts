/** `qspi-cosim constraints`: the timing constraints that follow from JSON reports. */
import { validateReport } from '../../harness/results/report-schema.js';
import type { RunResult } from '../../harness/results/result.js';
import { evidenceOf } from '../../report/constraints/evidence.js';
import { renderConstraints } from '../../report/constraints/render.js';
import { UserError } from '../../support/errors.js';
import { listed } from '../../support/lists.js';
import { parseOptions } from '../../support/option.js';
import { readJson } from '../../support/text-file.js';
import { isFinished, type SweepResult } from '../../sweep/result.js';
import { EXIT, type Invocation } from '../invocation.js';
import { CONSTRAINTS_OPTIONS } from '../options/constraints.js';

export function main(call: Invocation): number {
  const { clock, period, cs, sclk, flash, ...others } = parseOptions(CONSTRAINTS_OPTIONS, call.written);
  if (clock === undefined || period === undefined || cs === undefined || sclk === undefined) {
    const missing = Object.entries({ clock, period, cs, sclk }).flatMap(([key, value]) => (value ? [] : `--${key}`));
    throw new UserError(
      `give ${listed(missing)}, as in --clock clk --period 10ns --cs cs_n --sclk sclk --io mosi,miso`,
    );
  }
  const evidence = evidenceOf(call.args.flatMap(runsIn), flash);
  const { text, notes } = renderConstraints(evidence, { clock, period, cs, sclk, ...others });
  process.stdout.write(text);
  for (const note of notes) console.error(`note: ${note}`);
  return EXIT.clean;
}

function runsIn(file: string): RunResult[] {
  const report = readJson(file) as RunResult | SweepResult;
  validateReport(report, file, 'constraints takes a file that --json wrote');
  if (!('runs' in report)) return [report];
  if (report.error !== undefined) throw new UserError(`${file} is of a sweep that is not complete: ${report.error}`);
  if (report.shard && report.shard.count > 1) throw new UserError(`${file} is one shard of a sweep; merge them first`);
  return report.runs.filter(isFinished);
}
