/** The report files of a test. */
import { type RunFiles, runFiles } from '../harness/inputs/files.js';
import type { TapFactory } from '../harness/recording/tap.js';
import type { RunResult } from '../harness/results/result.js';
import { UserError } from '../support/errors.js';
import { guardOutputs } from '../support/guard.js';
import { parseOptions, rejectUnknownKeys, text, vcdFile } from '../support/option.js';
import { FORMATS } from '../report/files/formats.js';
import { openRunReports, type ReportKind } from '../report/files/run-reports.js';
import { pathOf, type DesignOptions, type Path } from './design/compile.js';
import type { FlashOptions } from './flash-options.js';

/** The files for `--json`, `--junit`, `--html` and the other reports of the command line. */
export type ReportFiles = Readonly<Partial<Record<ReportKind, Path>>>;

interface TestFiles extends DesignOptions {
  readonly reports?: ReportFiles;
  readonly wave?: Path;
  readonly flash?: FlashOptions;
  readonly flashes?: Readonly<Record<string, FlashOptions>>;
}

export interface TestReports {
  readonly taps: readonly TapFactory[];
  /** Throws if a report could not be written. */
  write(result: RunResult): void;
}

export const labelOf = (kind: string): string => `reports.${kind}`;

export function namesOf<Kind extends string>(
  files: Readonly<Partial<Record<Kind, Path>>>,
  kinds: readonly Kind[],
): Partial<Record<Kind, string>> {
  if (typeof files !== 'object') throw new UserError('reports: give files by kind, such as { junit: "flash.xml" }');
  rejectUnknownKeys(files, kinds, 'reports');
  const table = Object.fromEntries(
    kinds.map((kind) => [kind, { help: kind, parse: kind === 'annotate' ? vcdFile : text }]),
  );
  const names = Object.entries<Path | undefined>(files).map(([kind, file]) => [kind, file && pathOf(file)]);
  return parseOptions(table, Object.fromEntries(names), labelOf) as Partial<Record<Kind, string>>;
}

/** The files of a test, but for its reports. */
export function filesOf({ sources, fileLists, wave, flash, flashes = {} }: TestFiles): RunFiles {
  const own = [flash, ...Object.values(flashes)].flatMap(({ part, image, loadState, saveState } = {}) =>
    Object.entries({ part, image, loadState, saveState }),
  );
  const named = [...Object.entries({ sources, fileLists, wave }), ...own].flatMap(([key, files]) =>
    [files].flat().flatMap((file) => (file && typeof file !== 'number' ? [[key, pathOf(file)] as const] : [])),
  );
  return runFiles(named, String);
}

export async function openReports(options: TestFiles): Promise<TestReports> {
  const files = filesOf(options);
  if (options.reports === undefined) {
    guardOutputs(files.outputs, files.inputs);
    return { taps: [], write: () => undefined };
  }
  const names = namesOf(options.reports, Object.keys(FORMATS) as ReportKind[]);
  const reports = await openRunReports(names, labelOf, files);
  return {
    taps: reports.taps,
    write(result) {
      const { error } = reports.write(result);
      if (error !== result.error) throw new UserError(error);
    },
  };
}
