/** Opens the report files of many runs before them, and writes them after. */
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { explain } from '../../harness/explain.js';
import { withSweepNav } from '../html/page.js';
import { renderSweepHtml, runNav } from '../sweep/html.js';
import { renderSweepJunit } from '../sweep/junit.js';
import { isFinished, type FinishedRun, type SweepResult } from '../../sweep/result.js';
import { writeFileAtomic } from '../../support/atomic-file.js';
import { guardOutputs, isStandardOutput, type Labelled } from '../../support/guard.js';
import { FORMATS } from './formats.js';
import { openReportFile } from './report-file.js';

/** In the folder of each run, when the sweep has `--html`. */
export const RUN_PAGE = 'report.html';

const RENDERERS: Readonly<Record<string, (result: SweepResult, name: string) => string>> = {
  json: (result) => `${JSON.stringify(result, null, 2)}\n`,
  junit: renderSweepJunit,
  html: (result, name) => {
    for (const run of result.runs.filter(isFinished)) labelRunPage(run, result, name);
    return renderSweepHtml(result, (run) => {
      const page = pageOf(run);
      return page && linkBetween(name, page);
    });
  },
};

export interface SweepReports {
  readonly takesStandardOutput: boolean;
  /** Returns the result, with an error if a report could not be written. */
  write(result: SweepResult): SweepResult;
  /** Drops whatever has not been written. */
  discard(): void;
}

/** `label` names a report in an error, and `inputs` are the files that none may replace. */
export function openSweepReports(
  names: Readonly<Partial<Record<'json' | 'junit' | 'html', string>>>,
  label: (kind: string) => string,
  inputs: readonly Labelled[],
): SweepReports {
  const wanted = Object.entries(names);
  const targets = wanted.map(([key, name]) => ({ label: label(key), name, kind: FORMATS[key as keyof typeof names] }));
  guardOutputs(targets, inputs);
  const files = targets.map(({ name, kind }) => openReportFile(name, kind));
  return {
    takesStandardOutput: wanted.some(([, name]) => isStandardOutput(name)),
    write: (finished) =>
      wanted.reduce((result, [kind, name], index) => {
        try {
          files[index].write(RENDERERS[kind](result, name));
          files[index].commit();
          return result;
        } catch (failure) {
          const [why, reasons] = [explain(failure), result.reasons];
          const error = [result.error, why].filter(Boolean).join('\n');
          return { ...result, verdict: 'fail', error, reasons: [...reasons, why] };
        }
      }, finished),
    discard: () => files.forEach((file) => file.discard()),
  };
}

function pageOf({ folder }: FinishedRun): string | undefined {
  const page = folder && path.join(folder, RUN_PAGE);
  return page && existsSync(page) ? page : undefined;
}

const linkBetween = (from: string, to: string): string =>
  path.relative(path.dirname(from), to).split(path.sep).map(encodeURIComponent).join('/');

/** A run does not know of its sweep, so its page is told here which run it shows, and the way back. */
function labelRunPage(run: FinishedRun, result: SweepResult, sweepPage: string): void {
  const page = pageOf(run);
  if (page === undefined) return;
  const back = isStandardOutput(sweepPage) ? undefined : linkBetween(page, sweepPage);
  try {
    writeFileAtomic(page, withSweepNav(readFileSync(page, 'utf8'), runNav(run, result, back)));
  } catch {
    // `merge` may be given shards in a folder that it cannot write. Their pages still work without the label.
  }
}
