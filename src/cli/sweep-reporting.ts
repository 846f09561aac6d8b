/** Opens the reports of a sweep or a merge before it, and writes them and the terminal's after it. */
import { existsSync } from 'node:fs';
import path from 'node:path';
import { paletteFor } from '../report/colour.js';
import { renderSweepHtml } from '../report/sweep/html.js';
import { renderSweepJunit } from '../report/sweep/junit.js';
import { renderSweep } from '../report/sweep/terminal.js';
import { parseOptions } from '../support/option.js';
import type { FinishedRun, SweepResult } from '../sweep/result.js';
import type { Invocation } from './invocation.js';
import { exitCode } from './judge.js';
import { MATRIX_OPTIONS } from './options/sweep.js';
import { isStandardOutput, openReportFile, rejectClashes } from './report-file.js';

/** In the folder of each run, when the sweep has `--html`. */
export const RUN_PAGE = 'report.html';

const RENDERERS: Readonly<Record<string, (result: SweepResult, name: string) => string>> = {
  json: (result) => `${JSON.stringify(result, null, 2)}\n`,
  junit: renderSweepJunit,
  html: (result, name) => renderSweepHtml(result, (run) => linkFrom(name, run)),
};

export async function reportSweep(call: Invocation, sweep: () => SweepResult | Promise<SweepResult>): Promise<number> {
  const wanted = Object.entries(parseOptions(MATRIX_OPTIONS, call.written));
  rejectClashes(
    wanted.map(([key, name]) => [`--${key}`, name]),
    call.args.map((name) => ['an input', name]),
  );
  const files = wanted.map(([, name]) => openReportFile(name));
  try {
    const result = await sweep();
    const terminal = wanted.some(([, name]) => isStandardOutput(name)) ? process.stderr : process.stdout;
    terminal.write(renderSweep(result, paletteFor(terminal)));
    wanted.forEach(([key, name], index) => {
      files[index].write(RENDERERS[key](result, name));
      files[index].commit();
    });
    return exitCode(result);
  } finally {
    for (const file of files) file.discard();
  }
}

function linkFrom(page: string, { folder }: FinishedRun): string | undefined {
  if (folder === undefined || !existsSync(path.join(folder, RUN_PAGE))) return undefined;
  const steps = path.relative(path.dirname(page), path.join(folder, RUN_PAGE)).split(path.sep);
  return steps.map(encodeURIComponent).join('/');
}
