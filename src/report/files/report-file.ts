/** Where a report goes: a file that appears whole at the end, or a stream that takes it as it comes. */
import { statSync } from 'node:fs';
import { Spool } from '../../harness/recording/spool.js';
import { AtomicFile } from '../../support/atomic-file.js';
import { attempt } from '../../support/attempt.js';
import { type FileKind, isStandardOutput, namesDescriptor } from '../../support/guard.js';
import { withoutCommands } from '../escape.js';

export interface ReportFile {
  /** Never throws, since it is called in the middle of a run: `commit` reports any failure. */
  write(content: string | Uint8Array): void;
  commit(): void;
  discard(): void;
}

/** Throws at once if the place cannot be written, before a long run is spent. */
export function openReportFile(name: string, kind: FileKind): ReportFile {
  if (isStandardOutput(name)) return standardOutput();
  return isSpecial(name) ? stream(name, kind) : spooled(name, kind);
}

/** A device, a pipe or a folder. What cannot be looked at is left for the attempt to write it, which says why. */
function isSpecial(name: string): boolean {
  return attempt(() => namesDescriptor(name) || !statSync(name).isFile()) ?? false;
}

function spooled(name: string, kind: FileKind): ReportFile {
  const spool = new Spool(name);
  return {
    write: (content) => spool.write(content),
    commit: () => {
      const file = new AtomicFile(name, kind);
      try {
        for (const chunk of spool.chunks()) file.write(chunk);
        file.commit();
      } finally {
        file.discard();
      }
    },
    discard: () => spool.close(),
  };
}

function stream(name: string, kind: FileKind): ReportFile {
  const file = new AtomicFile(name, kind);
  let failure: unknown;
  return {
    write: (content) => {
      try {
        if (failure === undefined) file.write(content);
      } catch (error) {
        failure = error;
      }
    },
    commit: () => {
      if (failure !== undefined) throw failure;
      file.commit();
    },
    discard: () => file.discard(),
  };
}

/** Its failures are handled where the command starts. */
function standardOutput(): ReportFile {
  const nothing = (): void => undefined;
  const write: ReportFile['write'] = (content) =>
    void process.stdout.write(typeof content === 'string' ? withoutCommands(content) : content);
  return { write, commit: nothing, discard: nothing };
}
