/** Disk space for what is too large to keep in memory until the run ends. */
import fs from 'node:fs';
import path from 'node:path';
import { causeOf, UserError } from '../../support/errors.js';

const CHUNK_BYTES = 1 << 16;
let serial = 0;

/**
 * A file beside a report that has no name, so nothing is left of it however the process ends.
 * A write that fails is reported when the spool is read: the run itself goes on, and keeps its findings.
 */
export class Spool {
  private descriptor: number | undefined;
  private pending = '';
  private failure: unknown;

  constructor(private readonly report: string) {
    const draft = path.join(path.dirname(report), `.qspi-cosim-spool-${process.pid}-${serial++}`);
    try {
      fs.mkdirSync(path.dirname(report), { recursive: true });
      this.descriptor = fs.openSync(draft, 'wx+');
      fs.unlinkSync(draft);
    } catch (error) {
      throw this.explained(error);
    }
  }

  write(content: string | Uint8Array): void {
    if (typeof content === 'string') {
      this.pending += content;
      if (this.pending.length >= CHUNK_BYTES) this.flush();
    } else {
      this.flush();
      this.put(content);
    }
  }

  /** All that was written, in pieces of 64 KiB but for the last. Each piece is valid until the next is asked for. */
  *chunks(): Generator<Uint8Array> {
    this.flush();
    if (this.descriptor === undefined) throw this.explained(this.failure);
    const buffer = new Uint8Array(CHUNK_BYTES);
    for (let position = 0; ; position += CHUNK_BYTES) {
      const length = fs.readSync(this.descriptor, buffer, 0, CHUNK_BYTES, position);
      if (length > 0) yield buffer.subarray(0, length);
      if (length < CHUNK_BYTES) return;
    }
  }

  *lines(): Generator<string> {
    const decoder = new TextDecoder();
    let rest = '';
    for (const chunk of this.chunks()) {
      const lines = (rest + decoder.decode(chunk, { stream: true })).split('\n');
      rest = lines.pop() ?? '';
      yield* lines;
    }
  }

  close(): void {
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private flush(): void {
    if (this.pending !== '') this.put(this.pending);
    this.pending = '';
  }

  private put(content: string | Uint8Array): void {
    try {
      if (this.descriptor !== undefined) fs.writeFileSync(this.descriptor, content);
    } catch (error) {
      this.failure = error;
      this.close();
    }
  }

  private explained(error: unknown): UserError {
    return new UserError(`cannot write ${this.report}: ${causeOf(error)}`);
  }
}
