/** Where a report goes: a file that appears whole at the end, or a stream that takes it as it comes. */
import { realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { Spool } from '../../harness/recording/spool.js';
import { AtomicFile, namesDescriptor } from '../../support/atomic-file.js';
import { UserError } from '../../support/errors.js';

/** Stands for standard output in place of a file name. */
export const STANDARD_OUTPUT = '-';

export interface ReportFile {
  /** Never throws, since it is called in the middle of a run: `commit` reports any failure. */
  write(content: string | Uint8Array): void;
  commit(): void;
  discard(): void;
}

export const isStandardOutput = (name: string): boolean => name === STANDARD_OUTPUT || name === '/dev/stdout';

/** Throws at once if the place cannot be written, before a long run is spent. */
export function openReportFile(name: string): ReportFile {
  if (isStandardOutput(name)) return standardOutput();
  return isSpecial(name) ? stream(name) : spooled(name);
}

/** Refuses reports that would overwrite each other or an input. Both map a label, such as "--json", to a file. */
export function rejectClashes(outputs: readonly [string, string][], inputs: readonly [string, string][]): void {
  const taken = new Map(inputs.filter(([, name]) => name !== '-').map(([label, name]) => [placeOf(name), label]));
  for (const [label, name] of outputs) {
    const other = name === '/dev/null' ? undefined : taken.get(placeOf(name));
    if (other !== undefined) throw new UserError(`${label} ${name} would overwrite ${other}; choose another name`);
    taken.set(placeOf(name), `the report of ${label}`);
  }
}

function placeOf(name: string): string {
  if (isStandardOutput(name)) return STANDARD_OUTPUT;
  try {
    return realpathSync(name);
  } catch {
    return path.resolve(name);
  }
}

/** A device, a pipe or a folder. What cannot be looked at is left for the attempt to write it, which says why. */
function isSpecial(name: string): boolean {
  try {
    return namesDescriptor(name) || !statSync(name).isFile();
  } catch {
    return false;
  }
}

function spooled(name: string): ReportFile {
  const spool = new Spool(name);
  return {
    write: (content) => spool.write(content),
    commit: () => {
      const file = new AtomicFile(name);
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

function stream(name: string): ReportFile {
  const file = new AtomicFile(name);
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
  return { write: (content) => void process.stdout.write(content), commit: nothing, discard: nothing };
}
