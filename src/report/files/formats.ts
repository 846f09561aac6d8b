/** How each report is made. A renderer loads only when its report is asked for, because start-up counts. */
import path from 'node:path';
import type { Recorder } from '../../harness/recording/recorder.js';
import type { TapFactory } from '../../harness/recording/tap.js';
import type { RunResult } from '../../harness/results/result.js';
import type { FileKind } from '../../support/guard.js';
import { packageVersion } from '../../support/package.js';

/** The writer of one report, ready before the run starts. */
export interface Writer {
  readonly tap?: TapFactory;
  /** Writes what is left to write. */
  finish?(result: RunResult): void;
  close?(): void;
}

export interface WriterSetup {
  /** The report's file, then any companion. */
  readonly names: readonly string[];
  readonly recorder: Recorder;
  write(content: string | Uint8Array): void;
  /** Writes to the second file of a format that has one. */
  writeCompanion(text: string): void;
}

export interface Format extends FileKind {
  /** Its second file. */
  readonly companion?: FileKind & { nameOf(first: string): string };
  open(setup: WriterSetup): Promise<Writer>;
}

/** In the order of writing. The large ones go first, so that if one fails, the reports that CI reads can say so. */
export const FORMATS = {
  transactions: {
    sign: /^\{"version":\d+,"flash":/,
    endings: ['.jsonl', '.ndjson', '.json'],
    async open({ write }) {
      const { transactionTap } = await import('../../harness/recording/transaction-tap.js');
      const { writeTransaction } = await import('../log.js');
      return { tap: transactionTap((frame) => writeTransaction(frame, write), true) };
    },
  },
  log: {
    sign: /^ +start \(ns\) +flash, frame/,
    endings: ['.log'],
    async open({ write }) {
      const { transactionTap } = await import('../../harness/recording/transaction-tap.js');
      const { logLine, LOG_HEADING } = await import('../log.js');
      const { renderVerdict } = await import('../terminal.js');
      write(LOG_HEADING);
      return {
        tap: transactionTap((frame) => write(logLine(frame))),
        finish: (result) => write(`${renderVerdict(result)}\n`),
      };
    },
  },
  annotate: {
    sign: /^\$version qspi-cosim /,
    endings: ['.vcd'],
    companion: {
      sign: /^\[dumpfile\] .*\n\[savefile\] .*\n\[timestart\] /,
      endings: ['.gtkw'],
      nameOf: (first) => first.replace(/\.vcd$/i, '.gtkw'),
    },
    async open({ names, recorder, write, writeCompanion }) {
      const { FullRecord } = await import('../../harness/recording/full-record.js');
      const { TimeBase } = await import('../time-base.js');
      const { writeVcd } = await import('../vcd.js');
      const { renderGtkw } = await import('../gtkw.js');
      const records: InstanceType<typeof FullRecord>[] = [];
      return {
        tap: (harness) => records[records.push(new FullRecord(harness, recorder.historyOf(harness), names[0])) - 1],
        finish: (result) => {
          const base = new TimeBase(result.source.tickFs);
          writeVcd(records, base, Math.max(0, ...result.flashes.map(({ endPs }) => endPs)), write);
          writeCompanion(
            renderGtkw(
              result,
              records,
              base,
              names.map((name) => path.basename(name)),
            ),
          );
        },
        close: () => records.forEach((record) => record.close()),
      };
    },
  },
  html: {
    sign: /^<!doctype html>[^]* · qspi-cosim<\/title>/,
    // Recognises our page by the start of its title, since a long command pushes the end beyond the bytes that are
    // read.
    alike: /<title>(?:PASS|FAIL|COULD NOT CHECK) [^<]*$/,
    endings: ['.html', '.htm'],
    async open({ recorder, write }) {
      const { OverviewTap } = await import('../../harness/recording/overview.js');
      const { renderHtml } = await import('../html/report.js');
      const taps: InstanceType<typeof OverviewTap>[] = [];
      return {
        tap: (harness) => taps[taps.push(new OverviewTap(harness, recorder.historyOf(harness), taps.length + 1)) - 1],
        finish: (result) =>
          write(
            renderHtml(
              result,
              taps.map((tap) => tap.overview()),
            ),
          ),
      };
    },
  },
  markdown: {
    sign: /^## \S+ qspi-cosim: /,
    endings: ['.md'],
    async open({ recorder, write }) {
      const { renderMarkdown } = await import('../markdown.js');
      return { finish: (result) => write(renderMarkdown(result, recorder.clipsOf)) };
    },
  },
  sarif: {
    sign: /"driver": \{\s+"name": "qspi-cosim"/,
    alike: /"\$schema": *"[^"]*sarif/,
    endings: ['.sarif', '.json'],
    async open({ write }) {
      const { renderSarif } = await import('../sarif.js');
      return { finish: (result) => write(renderSarif(result, packageVersion(), repositoryFile(result))) };
    },
  },
  junit: {
    sign: /^<\?xml .*\n<testsuites name="qspi-cosim" /,
    // Such as the results.xml of the cocotb run that `exec` wraps.
    alike: /^\s*(?:<\?xml[^>]*>\s*)?<testsuites?\b/,
    endings: ['.xml'],
    async open({ recorder, write }) {
      const { renderJunit } = await import('../junit.js');
      return { finish: (result) => write(renderJunit(result, recorder.clipsOf)) };
    },
  },
  json: {
    sign: /^\{\s*"version": ?\d+,\s*"verdict":/,
    alike: /"verdict": *"(?:pass|fail)"/,
    endings: ['.json'],
    open: async ({ write }) => ({ finish: (result) => write(`${JSON.stringify(result, undefined, 2)}\n`) }),
  },
} as const satisfies Readonly<Record<string, Format>>;

/** The source's file, relative to the checkout if it lies within it. */
export function repositoryFile({ source: { file } }: RunResult): string | undefined {
  if (file === undefined) return undefined;
  const relative = path.relative(process.env.GITHUB_WORKSPACE || '.', file);
  return relative.split(path.sep)[0] === '..' ? path.resolve(file) : relative;
}
