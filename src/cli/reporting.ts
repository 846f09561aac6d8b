/** Opens the reports that were asked for before a run, and writes them and the terminal's after it. */
import { appendFileSync } from 'node:fs';
import { explain } from '../harness/explain.js';
import { DEFAULT_CONFIG } from '../inputs/config.js';
import { Recorder } from '../recording/recorder.js';
import type { TapFactory } from '../recording/tap.js';
import { paletteFor } from '../report/colour.js';
import { printable } from '../report/escape.js';
import { renderDetails, renderVerdict } from '../report/terminal.js';
import type { RunResult } from '../results/result.js';
import { withVerdict } from '../results/verdict.js';
import { causeOf } from '../support/errors.js';
import { flagName, parseOptions, type Parsed } from '../support/option.js';
import type { Invocation } from './invocation.js';
import { REPORT_OPTIONS } from './options/report.js';
import { isStandardOutput, openReportFile, rejectClashes, type ReportFile } from './report-file.js';
import { FORMATS, repositoryFile, type Format, type Writer } from './report-formats.js';

/** The HTML report shows this many blocks from the start of a run whole: about 100,000 pin changes. */
const HTML_FIRST_BLOCKS = 200;

const OTHER_FILES = ['baseline', 'part', 'image', 'wave', 'loadState', 'saveState'];

export interface Reports {
  readonly taps: readonly TapFactory[];
  /** Returns the result as reported: with the baseline applied, and an error if a report could not be written. */
  write(result: RunResult): Promise<RunResult>;
  /** Drops whatever has not been written. */
  discard(): void;
}

interface Request {
  readonly flag: string;
  readonly format: Format;
  /** The report, then any companion. */
  readonly names: readonly string[];
}

export async function openReports(call: Invocation): Promise<Reports> {
  const options = parseOptions(REPORT_OPTIONS, call.written);
  const requests = requestsOf(options);
  rejectClashes(
    requests.flatMap(({ flag, names }) => names.map((name): [string, string] => [flag, name])),
    inputsOf(call),
  );
  const compare = await comparisonWith(options.baseline);
  const recorder = new Recorder({
    phases: options.html !== undefined || options.annotate !== undefined,
    firstBlocks: options.html === undefined ? 0 : HTML_FIRST_BLOCKS,
  });
  const outputs: { files: ReportFile[]; writer: Writer }[] = [];
  for (const { format, names } of requests) {
    const files = names.map(openReportFile);
    const [write, writeCompanion] = files.map((file) => file.write);
    outputs.push({ files, writer: await format.open({ names, recorder, write, writeCompanion }) });
  }
  if (outputs.some(({ writer }) => writer.tap)) await collectSooner();
  const close = ({ files, writer }: (typeof outputs)[number]): void => {
    writer.close?.();
    for (const file of files) file.discard();
  };
  // A report on standard output has it to itself.
  const terminal = requests.some(({ names }) => isStandardOutput(names[0])) ? process.stderr : process.stdout;
  const onGitHub = options.github ? options.github === 'on' : process.env.GITHUB_ACTIONS === 'true';

  return {
    taps: [recorder.tap, ...outputs.flatMap(({ writer }) => writer.tap ?? [])],
    async write(finished) {
      let result = compare(finished);
      for (const output of outputs) {
        try {
          output.writer.finish?.(result);
          for (const file of output.files) file.commit();
        } catch (error) {
          result = withVerdict({ ...result, error: [result.error, explain(error)].filter(Boolean).join('\n') });
        }
        close(output);
      }
      if (onGitHub) await tellGitHub(result, recorder, terminal);
      print(result, recorder, terminal, options.verbose);
      return result;
    },
    discard: () => outputs.forEach(close),
  };
}

function requestsOf(options: Parsed<typeof REPORT_OPTIONS>): Request[] {
  return Object.entries<Format>(FORMATS).flatMap(([key, format]) => {
    const name = options[key as keyof typeof FORMATS];
    if (name === undefined) return [];
    return { flag: `--${key}`, format, names: format.companion ? [name, format.companion(name)] : [name] };
  });
}

/** The other files of the run, which no report may take the place of. */
function inputsOf({ args, written }: Invocation): [string, string][] {
  const named = (label: string, names: unknown): [string, string][] =>
    [names ?? []].flat().map((name) => [label, String(name)]);
  return [
    ...named('an input', args),
    ...named('the configuration', written.config ?? DEFAULT_CONFIG),
    ...OTHER_FILES.flatMap((key) => named(`the file of --${flagName(key)}`, written[key])),
  ];
}

async function comparisonWith(file: string | undefined): Promise<(result: RunResult) => RunResult> {
  if (file === undefined) return (result) => result;
  const { applyBaseline, readBaseline } = await import('../results/baseline.js');
  const baseline = readBaseline(file);
  return (result) => applyBaseline(result, baseline);
}

/** Reports that follow every frame make much garbage, and V8 would let its heap grow to several times what is in use. */
async function collectSooner(): Promise<void> {
  (await import('node:v8')).setFlagsFromString('--heap-growing-percent=25');
}

function print(result: RunResult, { clipsOf }: Recorder, terminal: NodeJS.WriteStream, verbose?: boolean): void {
  const paint = paletteFor(terminal);
  terminal.write(renderDetails(result, paint, clipsOf, verbose));
  if (result.error !== undefined)
    console.error(`${paletteFor(process.stderr).red('error:')} ${printable(result.error)}`);
  terminal.write(`${renderVerdict(result, paint)}\n`);
}

async function tellGitHub(result: RunResult, { clipsOf }: Recorder, terminal: NodeJS.WriteStream): Promise<void> {
  const { renderAnnotations } = await import('../report/github.js');
  const { renderMarkdown } = await import('../report/markdown.js');
  // A workflow command must start its line, and the simulator's last line may be unfinished.
  terminal.write(`\n${renderAnnotations(result, repositoryFile(result))}`);
  const summary = process.env.GITHUB_STEP_SUMMARY;
  try {
    if (summary) appendFileSync(summary, `${renderMarkdown(result, clipsOf)}\n`);
  } catch (error) {
    console.error(`warning: cannot add to the job summary ${summary}: ${causeOf(error)}`);
  }
}
