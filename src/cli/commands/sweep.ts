/** `qspi-cosim sweep`: one bench over many options, as one verdict. */
import { explain } from '../../harness/explain.js';
import { VERDICT_OPTIONS } from '../../harness/inputs/options.js';
import { paletteFor } from '../../report/colour.js';
import { Progress } from '../../report/sweep/progress.js';
import { UserError } from '../../support/errors.js';
import { parseOptions } from '../../support/option.js';
import { shellWord } from '../../support/shell.js';
import { holdFolder, removeRunsBeyond } from '../../sweep/folder.js';
import type { SweepResult, SweepRun } from '../../sweep/result.js';
import { runJobs } from '../../sweep/runner.js';
import { summarize } from '../../sweep/summary.js';
import { withProductsKept } from '../../sim/own-calls.js';
import { interruptible } from '../interrupt.js';
import type { Invocation } from '../invocation.js';
import { reportSweep } from '../sweep-reporting.js';
import { planSweep, runnerSetup } from '../sweep-setup.js';

export async function main(call: Invocation): Promise<number> {
  const { minCoverage } = parseOptions(VERDICT_OPTIONS, call.written);
  const { template, axes, jobs, mine, outDir, holder } = planSweep(call);
  if (axes.length === 0) {
    throw new UserError('nothing varies: give --vary OPTION=A,B,C, or --preset parts, all-parts, starts or corners');
  }
  const name = template.verb === 'run' ? String(call.written.top ?? 'sweep') : call.args.map(shellWord).join(' ');

  const sweep = (): Promise<SweepResult> =>
    interruptible(async (interrupt) => {
      const setup = runnerSetup(call, template, call.written, interrupt);
      const { files, signal } = setup;
      removeRunsBeyond(outDir, jobs.length);
      const progress = new Progress(mine.length, axes, process.stderr, paletteFor(process.stderr));
      const onRun = (run: SweepRun): void => progress.add(run);
      const runs = await withProductsKept(() => runJobs(template, mine, { ...setup, onRun })).finally(() =>
        progress.end(),
      );
      const stopped = `${explain(signal.reason)} after ${runs.length} of ${mine.length} runs; --resume goes on from there`;
      const incomplete = runs.length < mine.length ? stopped : undefined;
      // The arguments of a command may be programs, which each shard builds for itself.
      const inputs = { ...(template.verb === 'run' && files.unwritten), ...files.all };
      const outline = { id: holder.id, name, axes, total: jobs.length, minCoverage, inputs };
      return summarize(outline, runs, { shard: holder.shard, incomplete });
    });
  return reportSweep(call, () => holdFolder(outDir, holder, sweep), holder.inputs);
}
