/** Opens the reports of a sweep or a merge before it, and writes them and the terminal's after it. */
import { paletteFor } from '../report/colour.js';
import { forTerminal } from '../report/escape.js';
import { workflowCommands } from '../report/github.js';
import { renderSweepMarkdown, sweepAnnotations } from '../report/sweep/github.js';
import { renderSweep } from '../report/sweep/terminal.js';
import { parseOptions } from '../support/option.js';
import type { SweepResult } from '../sweep/result.js';
import { openSweepReports } from '../report/files/sweep-reports.js';
import { isOnGitHub, tellGitHub } from './github.js';
import type { Invocation } from './invocation.js';
import { exitCode } from './judge.js';
import { MATRIX_OPTIONS } from './options/sweep.js';
import { filesOf } from './reporting.js';

export async function reportSweep(
  call: Invocation,
  sweep: () => SweepResult | Promise<SweepResult>,
  inputs = filesOf(call).inputs,
): Promise<number> {
  const onGitHub = isOnGitHub(call.written);
  const reports = openSweepReports(parseOptions(MATRIX_OPTIONS, call.written), (kind) => `--${kind}`, inputs);
  try {
    const result = reports.write(await sweep());
    const terminal = reports.takesStandardOutput ? process.stderr : process.stdout;
    if (onGitHub)
      await tellGitHub(terminal, workflowCommands(sweepAnnotations(result)), (room) =>
        renderSweepMarkdown(result, room),
      );
    terminal.write(forTerminal(renderSweep(result, paletteFor(terminal))));
    return exitCode(result);
  } finally {
    reports.discard();
  }
}
