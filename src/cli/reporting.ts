/** Opens the reports that were asked for before a run, and writes them and the terminal's after it. */
import { DEFAULT_CONFIG } from '../harness/inputs/config.js';
import { type RunFiles, runFiles } from '../harness/inputs/files.js';
import type { Recorder } from '../harness/recording/recorder.js';
import type { TapFactory } from '../harness/recording/tap.js';
import { paletteFor } from '../report/colour.js';
import { forTerminal, printable } from '../report/escape.js';
import { renderDetails, renderVerdict } from '../report/terminal.js';
import type { RunResult } from '../harness/results/result.js';
import { flagName, parseOptions } from '../support/option.js';
import { FORMATS, repositoryFile } from '../report/files/formats.js';
import { openRunReports } from '../report/files/run-reports.js';
import { isOnGitHub, tellGitHub } from './github.js';
import type { Invocation } from './invocation.js';
import { REPORT_OPTIONS } from './options/report.js';

export interface Reports {
  readonly taps: readonly TapFactory[];
  /** Returns the result as reported: with the baseline applied, and an error if a report could not be written. */
  write(result: RunResult): Promise<RunResult>;
  /** Drops whatever has not been written. */
  discard(): void;
}

export async function openReports(call: Invocation): Promise<Reports> {
  const options = parseOptions(REPORT_OPTIONS, call.written);
  const { recorder, taps, takesStandardOutput, write, discard } = await openRunReports(
    options,
    (kind) => `--${kind}`,
    filesOf(call),
  );
  const compare = await comparisonWith(options.baseline);
  if (taps.length > 1) await collectSooner();
  // A report on standard output has it to itself.
  const terminal = takesStandardOutput ? process.stderr : process.stdout;
  const onGitHub = isOnGitHub(call.written);

  return {
    taps,
    async write(finished) {
      const result = write(compare(finished));
      if (onGitHub) await reportToGitHub(result, recorder, terminal);
      print(result, recorder, terminal, options.verbose);
      return result;
    },
    discard,
  };
}

/** The files of the command, but for its reports. */
export function filesOf({ args, written, files }: Invocation): RunFiles {
  const { inputs, outputs } = runFiles(
    files.filter(([key]) => !(key in FORMATS)),
    (key) => `--${flagName(key)}`,
  );
  const config = ['the configuration', String(written.config ?? DEFAULT_CONFIG)] as const;
  return { inputs: [...args.map((name) => ['an input', name] as const), config, ...inputs], outputs };
}

async function comparisonWith(file: string | undefined): Promise<(result: RunResult) => RunResult> {
  if (file === undefined) return (result) => result;
  const { applyBaseline, readBaseline } = await import('../harness/results/baseline.js');
  const baseline = readBaseline(file);
  return (result) => applyBaseline(result, baseline);
}

/** Reports that follow every frame make much garbage, and V8 would let its heap grow to several times what is in use. */
async function collectSooner(): Promise<void> {
  (await import('node:v8')).setFlagsFromString('--heap-growing-percent=25');
}

function print(result: RunResult, { clipsOf }: Recorder, terminal: NodeJS.WriteStream, verbose = false): void {
  const paint = paletteFor(terminal);
  terminal.write(forTerminal(renderDetails(result, paint, clipsOf, verbose)));
  if (result.error !== undefined)
    console.error(`${paletteFor(process.stderr).red('error:')} ${forTerminal(printable(result.error))}`);
  terminal.write(forTerminal(`${renderVerdict(result, paint, verbose)}\n`));
}

async function reportToGitHub(result: RunResult, { clipsOf }: Recorder, terminal: NodeJS.WriteStream): Promise<void> {
  const { renderAnnotations } = await import('../report/github.js');
  const { renderMarkdown } = await import('../report/markdown.js');
  await tellGitHub(terminal, renderAnnotations(result, repositoryFile(result)), (room) =>
    renderMarkdown(result, clipsOf, room),
  );
}
