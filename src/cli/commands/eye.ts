/** `qspi-cosim eye`: measures the sample point, and then makes one ordinary run with it. */
import path from 'node:path';
import { FLASH_OPTIONS } from '../../harness/inputs/options.js';
import { oneLine } from '../../report/escape.js';
import { roundTrips } from '../../report/eye.js';
import { UserError } from '../../support/errors.js';
import { overlayOptions } from '../../support/option.js';
import { inParallel } from '../../support/pool.js';
import { shmooOf } from '../../sweep/eye/shmoo.js';
import { measurePoint, type MeasuredPoint, type TrialListener } from '../../sweep/eye/trials.js';
import { holdFolder } from '../../sweep/folder.js';
import type { Job, Template } from '../../sweep/plan.js';
import type { Dimension } from '../../sweep/vary.js';
import { withProductsKept } from '../../sim/own-calls.js';
import { interruptible } from '../interrupt.js';
import type { Invocation } from '../invocation.js';
import { openReports } from '../reporting.js';
import { isOnlyWatched, planSweep, runnerSetup } from '../sweep-setup.js';

export async function main(call: Invocation): Promise<number> {
  if (isOnlyWatched(call))
    throw new UserError("under --watch the bench's own model answers, so its data cannot be moved; use --replace");
  const { template, dimensions, mine: jobs, outDir, holder } = planSweep(call);
  if (jobs.length === 0) throw new UserError('this shard has no runs; use fewer shards');
  // Fail before the measurement if a report cannot be written.
  (await openReports(call)).discard();

  const measureAll = (interrupt: AbortSignal): Promise<MeasuredPoint[]> => {
    // Only the last run writes the files that flags ask for. Every run would write those of qspi-cosim.json.
    const setup = runnerSetup(call, template, call.config.options, interrupt);
    const measure = (job: Job) => async (failed: AbortSignal) => {
      const signal = AbortSignal.any([setup.signal, failed]);
      const folder = path.join(outDir, `eye-${String(job.point.index).padStart(3, '0')}`);
      const point = await holdFolder(folder, { ...holder, shard: undefined }, () =>
        measurePoint(template, job, { ...setup, outDir: folder, signal }, jobs.length === 1 ? showTrial : undefined),
      );
      if (jobs.length > 1) showPoint(point, dimensions);
      return point;
    };
    return inParallel(jobs.map(measure), setup.parallel);
  };
  const points = await withProductsKept(() => interruptible(measureAll));
  const axes = dimensions.map((dimension) => ({ name: dimension.name, isSetting: isSetting(dimension) }));
  const shmoo = axes.length > 0 ? shmooOf(axes, points) : undefined;
  const { job, measurements, reason } = points[shmoo?.shown ?? 0];
  const error = reason === undefined ? undefined : `cannot measure the sample point: ${reason}`;
  Object.assign(process.env, job.env, { QSPI_COSIM_RUN_DIR: path.resolve(outDir) });
  const { main: lastRun } = template.verb === 'run' ? await import('./run.js') : await import('./exec.js');
  return lastRun({ ...withJob(call, template, job), measured: { measurements, shmoo, error } });
}

/** Options of the flash, and the simulator, are conditions to be met. The rest are the user's to choose. */
const isSetting = ({ sets }: Dimension): boolean => !sets.some((key) => key in FLASH_OPTIONS || key === 'sim');

function withJob(call: Invocation, { table }: Template, job: Job): Invocation {
  const flags = { ...call.flags, ...job.flags };
  return { ...call, flags, written: overlayOptions(table, call.config.options, flags) };
}

const showTrial: TrialListener = (index, label, complaint) =>
  console.error(oneLine(`eye: run ${index}, ${label}: ${complaint === undefined ? 'right' : 'wrong'}`));

function showPoint({ job, measurements, reason }: MeasuredPoint, dimensions: readonly Dimension[]): void {
  const place = dimensions.map(({ name }, axis) => `${name}=${job.point.at[axis]}`).join(' ');
  const found = [...measurements.values()].map(({ eye }) => `round trips ${roundTrips(eye)}`).join('; ');
  console.error(oneLine(`eye: ${place}: ${reason ?? found}`));
}
