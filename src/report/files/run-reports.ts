/** Opens the report files of one run before it, and writes them after it. */
import { explain } from '../../harness/explain.js';
import type { RunFiles } from '../../harness/inputs/files.js';
import { Recorder } from '../../harness/recording/recorder.js';
import type { TapFactory } from '../../harness/recording/tap.js';
import type { RunResult } from '../../harness/results/result.js';
import { withVerdict } from '../../harness/results/verdict.js';
import { FORMATS, type Format, type Writer } from './formats.js';
import { guardOutputs, isStandardOutput } from '../../support/guard.js';
import { openReportFile, type ReportFile } from './report-file.js';

/** The HTML report shows this many blocks from the start of a run whole: about 100,000 pin changes. */
const HTML_FIRST_BLOCKS = 200;

export type ReportKind = keyof typeof FORMATS;

export interface RunReports {
  readonly recorder: Recorder;
  /** The recorder's, then those of the reports that follow every frame. */
  readonly taps: readonly TapFactory[];
  readonly takesStandardOutput: boolean;
  /** Returns the result, with an error if a report could not be written. */
  write(result: RunResult): RunResult;
  /** Drops whatever has not been written. */
  discard(): void;
}

/** `label` names a report in an error. `others` are the run's other files, which are guarded with the reports. */
export async function openRunReports(
  wanted: Readonly<Partial<Record<ReportKind, string>>>,
  label: (kind: string) => string,
  others: RunFiles,
): Promise<RunReports> {
  const requests = Object.entries<Format>(FORMATS).flatMap(([kind, format]) => {
    const name = wanted[kind as ReportKind];
    if (name === undefined) return [];
    const own = { label: label(kind), name, kind: format };
    const { companion } = format;
    return { format, targets: companion ? [own, { ...own, name: companion.nameOf(name), kind: companion }] : [own] };
  });
  guardOutputs([...others.outputs, ...requests.flatMap(({ targets }) => targets)], others.inputs);
  const recorder = new Recorder(wanted.html === undefined ? 0 : HTML_FIRST_BLOCKS);
  const outputs: { files: ReportFile[]; writer: Writer }[] = [];
  for (const { format, targets } of requests) {
    const names = targets.map(({ name }) => name);
    const files = targets.map(({ name, kind }) => openReportFile(name, kind));
    const [write, writeCompanion] = files.map((file) => file.write);
    outputs.push({ files, writer: await format.open({ names, recorder, write, writeCompanion }) });
  }
  const close = ({ files, writer }: (typeof outputs)[number]): void => {
    writer.close?.();
    for (const file of files) file.discard();
  };

  return {
    recorder,
    taps: [recorder.tap, ...outputs.flatMap(({ writer }) => writer.tap ?? [])],
    takesStandardOutput: requests.some(({ targets }) => isStandardOutput(targets[0].name)),
    write(finished) {
      let result = finished;
      for (const output of outputs) {
        try {
          output.writer.finish?.(result);
          for (const file of output.files) file.commit();
        } catch (error) {
          result = withVerdict({ ...result, error: [result.error, explain(error)].filter(Boolean).join('\n') });
        }
        close(output);
      }
      return result;
    },
    discard: () => outputs.forEach(close),
  };
}
