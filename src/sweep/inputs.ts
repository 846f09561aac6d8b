/**
 * Identifies the files that a sweep reads by their contents, so that no result is reused after its inputs have changed.
 */
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { filesOfPart, partIfAny } from '../harness/inputs/part-file.js';
import { attempt } from '../support/attempt.js';
import type { Written } from '../support/option.js';

const FILE_OPTIONS = ['image', 'part', 'loadState', 'baseline', 'cocotb'];
const CHUNK_BYTES = 1 << 20;

/** A digest of each file, by its name from the working folder. */
export type Contents = Readonly<Record<string, string>>;

/** The files that a part file extends. */
function basesOf(name: string): readonly string[] {
  const part = partIfAny(name);
  return part ? filesOfPart(part).slice(1) : [];
}

/** The names that may be files among these written options. */
export function namedFiles(optionSets: readonly Written[]): string[] {
  return optionSets.flatMap((written) =>
    FILE_OPTIONS.flatMap((key) => {
      const names = [written[key] ?? []].flat().map(String);
      // An image may carry an address and a format, and a Python module goes without its ending.
      if (key === 'image') return names.flatMap((name) => [name, name.replace(/(@\w+)?(:\w+)?$/, '')]);
      if (key === 'part') return names.flatMap((name) => [name, ...basesOf(name)]);
      if (key !== 'cocotb') return names;
      const modules = names.flatMap((name) => name.split(','));
      return modules.flatMap((name) => [name, `${name.replaceAll('.', path.sep)}.py`]);
    }),
  );
}

export class InputFiles {
  private readonly first = new Map<string, string>();
  /** The files that a bench names. Undefined once a run has written one. */
  private readonly data = new Map<string, string | undefined>();
  private readonly known = new Map<string, { stamp: string; digest: string }>();

  /** Every file so far, as it was when first added. */
  get all(): Contents {
    return Object.fromEntries(this.first);
  }

  /** Every watched file that no run has written. */
  get unwritten(): Contents {
    return Object.fromEntries([...this.data].filter((entry): entry is [string, string] => entry[1] !== undefined));
  }

  /**
   * Call this before a run, and the function that it returns after. That gives the files that nothing wrote meanwhile.
   */
  watch(files: readonly string[]): () => Contents {
    const before = files.map((file) => path.relative('.', file)).map((name) => [name, stampOf(name)] as const);
    return () =>
      Object.fromEntries(
        before.flatMap(([name, stamp]) => {
          const now = stampOf(name);
          const digest = now === stamp ? this.digestOf(name) : undefined;
          if (now !== stamp || !this.data.has(name)) this.data.set(name, digest);
          return digest === undefined ? [] : [[name, digest]];
        }),
      );
  }

  areStill(contents: Contents): boolean {
    return Object.entries(contents).every(([name, digest]) => this.digestOf(name) === digest);
  }

  /** Gives these files as they are now, and leaves out what is no file. */
  add(files: readonly string[]): Contents {
    const contents = new Map<string, string>();
    for (const name of files.map((file) => path.relative('.', file)).sort()) {
      const digest = this.digestOf(name);
      if (digest === undefined) continue;
      contents.set(name, digest);
      if (!this.first.has(name)) this.first.set(name, digest);
    }
    return Object.fromEntries(contents);
  }

  /** A file that is no longer as it was when first added. */
  changed(): string | undefined {
    return [...this.first].find(([name, digest]) => this.digestOf(name) !== digest)?.[0];
  }

  private digestOf(file: string): string | undefined {
    const stamp = stampOf(file);
    if (stamp === undefined) return undefined;
    try {
      if (this.known.get(file)?.stamp !== stamp) this.known.set(file, { stamp, digest: digestFile(file) });
      return this.known.get(file)?.digest;
    } catch {
      // The job that needs the file says what is wrong with it.
      return undefined;
    }
  }
}

/** Changes whenever the file is written. Undefined for anything but a plain file. */
function stampOf(file: string): string | undefined {
  const stat = attempt(() => fs.statSync(file));
  return stat?.isFile() ? [stat.ino, stat.size, stat.mtimeMs, stat.ctimeMs].join() : undefined;
}

function digestFile(file: string): string {
  const [hash, chunk, descriptor] = [createHash('sha256'), Buffer.allocUnsafe(CHUNK_BYTES), fs.openSync(file, 'r')];
  try {
    for (let length; (length = fs.readSync(descriptor, chunk)) > 0;) hash.update(chunk.subarray(0, length));
  } finally {
    fs.closeSync(descriptor);
  }
  return hash.digest('hex').slice(0, 32);
}
