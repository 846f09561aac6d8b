/** The reports of a conformance suite: those of a sweep, with a run for each part and test. */
import path from 'node:path';
import type { RunResult } from '../../harness/results/result.js';
import { coverageShortfall } from '../../harness/results/verdict.js';
import { digest } from '../../support/digest.js';
import { UserError } from '../../support/errors.js';
import { runFolder } from '../../sweep/folder.js';
import type { FinishedRun } from '../../sweep/result.js';
import { summarize } from '../../sweep/summary.js';
import { openSweepReports, RUN_PAGE } from '../../report/files/sweep-reports.js';
import { pathOf, type Path } from '../design/compile.js';
import type { SimulationOptions } from '../options.js';
import { filesOf, labelOf, namesOf, type ReportFiles } from '../reports.js';

export interface SuiteReportFiles {
  readonly json?: Path;
  readonly junit?: Path;
  readonly html?: Path;
  /** Gets a folder for each test, with its own page and the files that `simulation.reports` names. */
  readonly outDir?: Path;
}

export class SuiteReports {
  private readonly names: Partial<Record<keyof SuiteReportFiles, string>>;
  private readonly tests: [part: string, title: string][] = [];
  private readonly runs = new Map<number, FinishedRun>();

  constructor(
    private readonly title: string,
    private readonly simulation: SimulationOptions,
    files: SuiteReportFiles = {},
    private readonly minCoverage?: number,
  ) {
    this.names = namesOf(files, ['json', 'junit', 'html', 'outDir']);
    if (simulation.reports && this.names.outDir === undefined)
      throw new UserError('conformance: each test would overwrite simulation.reports; give reports.outDir too');
    if (simulation.minCoverage !== undefined)
      throw new UserError('conformance: give minCoverage beside simulation, where it holds for all tests together');
  }

  /** Gives the test's number. */
  declare(part: string, title: string): number {
    return this.tests.push([part, title]);
  }

  filesOf(index: number): ReportFiles | undefined {
    const folder = this.folderOf(index);
    if (folder === undefined) return undefined;
    const own = Object.entries<Path | undefined>({ html: RUN_PAGE, ...this.simulation.reports });
    return Object.fromEntries(
      own.map(([kind, file]) => [kind, file && path.join(folder, path.basename(pathOf(file)))]),
    );
  }

  add(index: number, result: RunResult): void {
    const [part, test] = this.tests[index - 1];
    this.runs.set(index, { index, options: { part, test }, at: [test, part], folder: this.folderOf(index), ...result });
  }

  /** Throws if all tests have run and fall short of the coverage. */
  write(): void {
    const { title: name, tests, minCoverage } = this;
    const names = Object.fromEntries(Object.entries(this.names).filter(([kind]) => kind !== 'outDir'));
    const axes = ['test', 'part'].map((axis, at) => ({
      name: axis,
      values: [...new Set(tests.map((test) => test[1 - at]))],
    }));
    const missing = tests.length - this.runs.size;
    const result = summarize(
      { id: digest(name, tests), name, axes, total: tests.length, minCoverage },
      [...this.runs.values()].sort((a, b) => a.index - b.index),
      { incomplete: missing > 0 ? `${missing} of ${tests.length} tests did not run` : undefined },
    );
    const reports = openSweepReports(names, labelOf, filesOf(this.simulation).inputs);
    try {
      reports.write(result);
    } finally {
      reports.discard();
    }
    const shortfall = missing === 0 && coverageShortfall(result.coverageGate);
    if (shortfall) throw new Error(shortfall);
  }

  private folderOf(index: number): string | undefined {
    const { outDir } = this.names;
    return outDir && runFolder(outDir, index);
  }
}
