/** Lets a pipe be read again from its start: what the search for the pins has taken from it is kept for the check. */
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { Readable } from 'node:stream';
import { causeOf, UserError } from '../../support/errors.js';

const MEMORY_BYTES = 16 << 20;
const REPLAY_BYTES = 256 << 10;

export class Spool {
  private readonly source: AsyncIterator<Buffer>;
  private readonly kept: Buffer[] = [];
  private keptBytes = 0;
  /** Takes what does not fit in memory. */
  private overflow?: number;
  private whole?: number;

  constructor(private readonly stream: Readable) {
    this.source = stream[Symbol.asyncIterator]();
  }

  async *read(last: boolean): AsyncGenerator<Buffer> {
    yield* this.kept;
    if (this.overflow !== undefined) {
      const buffer = Buffer.allocUnsafe(REPLAY_BYTES);
      for (let at = 0, length; (length = readSync(this.overflow, buffer, 0, REPLAY_BYTES, at)) > 0; at += length) {
        yield buffer.subarray(0, length);
      }
    }
    for (let next = await this.source.next(); !next.done; next = await this.source.next()) {
      if (!last) this.keep(next.value);
      yield next.value;
    }
  }

  /** Puts all of the stream in a file, for a format that is not read from front to back. Nothing is read after it. */
  async toFile(): Promise<number> {
    for await (const chunk of this.read(true)) this.whole = append(this.whole, chunk);
    return this.whole as number;
  }

  close(): void {
    this.stream.destroy();
    for (const file of [this.overflow, this.whole]) if (file !== undefined) closeSync(file);
  }

  private keep(chunk: Buffer): void {
    this.keptBytes += chunk.length;
    if (this.keptBytes <= MEMORY_BYTES) this.kept.push(chunk);
    else this.overflow = append(this.overflow, chunk);
  }
}

/** Opens a temporary file if there is none yet. It is unlinked at once, so it disappears however the process ends. */
function append(descriptor: number | undefined, chunk: Buffer): number {
  try {
    if (descriptor === undefined) {
      const file = path.join(tmpdir(), `qspi-cosim-${randomUUID()}`);
      descriptor = openSync(file, 'ax+', 0o600);
      unlinkSync(file);
    }
    writeFileSync(descriptor, chunk);
    return descriptor;
  } catch (error) {
    throw new UserError(
      `cannot keep the piped trace in ${tmpdir()} to read it again: ${causeOf(error)}. Name a file, or set TMPDIR`,
    );
  }
}
