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
  /** Takes what does not fit in memory. It has no name, so it goes with the process however that ends. */
  private overflow?: number;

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

  close(): void {
    this.stream.destroy();
    if (this.overflow !== undefined) closeSync(this.overflow);
  }

  private keep(chunk: Buffer): void {
    this.keptBytes += chunk.length;
    if (this.keptBytes <= MEMORY_BYTES) return void this.kept.push(chunk);
    try {
      if (this.overflow === undefined) {
        const file = path.join(tmpdir(), `qspi-cosim-${randomUUID()}`);
        this.overflow = openSync(file, 'ax+', 0o600);
        unlinkSync(file);
      }
      writeFileSync(this.overflow, chunk);
    } catch (error) {
      throw new UserError(
        `cannot keep the start of the trace in ${tmpdir()} while looking for the pins: ${causeOf(error)}. ` +
          'Name them with --cs, --sclk and --io, or set TMPDIR',
      );
    }
  }
}
