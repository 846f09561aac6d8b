/** Opens the report files of many runs before them, and writes them after. */
import { existsSync } from 'node:fs';
import path from 'node:path';
import { explain } from '../../harness/explain.js';
import { renderSweepHtml } from '../sweep/html.js';
import { renderSweepJunit } from '../sweep/junit.js';
import type { FinishedRun, SweepResult } from '../../sweep/result.js';
import { guardOutputs, isStandardOutput, type Labelled } from '../../support/guard.js';
import { FORMATS } from './formats.js';
import { openReportFile } from './report-file.js';

/** In the folder of each run, when the sweep has `--html`. */
export const RUN_PAGE = 'report.html';

const RENDERERS: Readonly<Record<string, (result: SweepResult, name: string) => string>> = {
  json: (result) => `${JSON.stringify(result, null, 2)}\n`,
  junit: renderSweepJunit,
  html: (result, name) => renderSweepHtml(result, (run) => linkFrom(name, run)),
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

function linkFrom(page: string, { folder }: FinishedRun): string | undefined {
  if (folder === undefined || !existsSync(path.join(folder, RUN_PAGE))) return undefined;
  const steps = path.relative(path.dirname(page), path.join(folder, RUN_PAGE)).split(path.sep);
  return steps.map(encodeURIComponent).join('/');
}
