/** Output files that appear whole or not at all. */
import fs from 'node:fs';
import path from 'node:path';
import { causeOf, UserError } from './errors.js';
import { type FileKind, guardContents, namesDescriptor } from './guard.js';

const BUFFER_CHARS = 1 << 16;
const unfinished = new Set<AtomicFile>();
let serial = 0;

process.once('exit', () => unfinished.forEach((file) => file.discard()));

/**
 * Collects text in a hidden file beside the target and renames it on `commit`, so a failure leaves
 * an earlier file of that name untouched. A device or pipe, such as /dev/stdout, is written directly.
 */
export class AtomicFile {
  private readonly target: string;
  private readonly draft: string | undefined;
  private descriptor: number | undefined;
  private pending = '';

  /** `kind` says what it may replace. It is `ours` in a folder that holds nothing of the user's. */
  constructor(
    readonly name: string,
    kind: FileKind | 'ours',
  ) {
    if (kind !== 'ours') guardContents(name, kind);
    const existing = this.attempt(() => fs.statSync(name, { throwIfNoEntry: false }));
    const direct = existing !== undefined && (!existing.isFile() || namesDescriptor(name));
    this.target = existing && !direct ? fs.realpathSync(name) : path.resolve(name);
    this.draft = direct ? undefined : path.join(path.dirname(this.target), `.qspi-cosim-${process.pid}-${serial++}`);
    this.attempt(() => {
      fs.mkdirSync(path.dirname(this.target), { recursive: true });
      this.descriptor = fs.openSync(this.draft ?? this.target, direct ? 'a' : 'w');
    });
    unfinished.add(this);
  }

  write(content: string | Uint8Array): void {
    if (typeof content === 'string') {
      this.pending += content;
      if (this.pending.length >= BUFFER_CHARS) this.flush();
    } else {
      this.flush();
      this.put(content);
    }
  }

  commit(): void {
    this.flush();
    this.attempt(() => {
      this.close();
      if (this.draft !== undefined) fs.renameSync(this.draft, this.target);
    });
    unfinished.delete(this);
  }

  /** Drops what was written. Does nothing after `commit`. */
  discard(): void {
    if (!unfinished.delete(this)) return;
    this.close();
    if (this.draft !== undefined) fs.rmSync(this.draft, { force: true });
  }

  private flush(): void {
    const text = this.pending;
    this.pending = '';
    this.put(Buffer.from(text));
  }

  private put(bytes: Uint8Array): void {
    const { descriptor } = this;
    if (descriptor === undefined) throw new UserError(`cannot write ${this.name}: an earlier write to it failed`);
    this.attempt(() => fs.writeFileSync(descriptor, bytes));
  }

  private close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }

  private attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      this.discard();
      throw new UserError(`cannot write ${this.name}: ${causeOf(error)}`);
    }
  }
}

/** For a file in a folder of our own, such as the cache. */
export function writeFileAtomic(name: string, content: string | Uint8Array): void {
  const file = new AtomicFile(name, 'ours');
  file.write(content);
  file.commit();
}
