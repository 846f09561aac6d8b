/** A trace file or standard input as chunks of text, whatever it is packed or encoded in, as often as needed. */
import { closeSync, createReadStream, fstatSync, openSync, readSync, statSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { causeOf, UserError } from '../../support/errors.js';
import type { Archive } from './archive.js';
import { Spool } from './spool.js';
import { type Chunks, type Container, type TraceText, unpack } from './unpack.js';

const CHUNK_BYTES = 256 << 10;

export type Progress = (bytesRead: number, totalBytes?: number) => void;

/** A trace that may be a zip. */
export interface TraceSource extends TraceText {
  unzip?(): Promise<Archive>;
}

export class TraceInput implements TraceSource {
  readonly name: string;
  cutOff = false;
  private readonly file?: number;
  private readonly spool?: Spool;

  /** `path` is "-" for standard input. */
  constructor(
    private readonly path: string,
    private readonly signal: AbortSignal,
    private readonly progress: Progress,
  ) {
    this.name = path === '-' ? 'standard input' : path;
    try {
      if (path === '-') this.spool = this.spoolOf(process.stdin);
      else if (statSync(path).isFile()) this.file = openSync(path, 'r');
      else this.spool = this.spoolOf(createReadStream(path, { highWaterMark: CHUNK_BYTES }));
    } catch (error) {
      throw this.unreadable(error);
    }
  }

  async *read(last: boolean): Chunks {
    for await (const chunk of unpack(this.bytes(last), this.container())) {
      // File reads are synchronous, so yield here to let a signal handler run.
      await new Promise(setImmediate);
      this.signal.throwIfAborted();
      yield chunk;
    }
  }

  async unzip(): Promise<Archive> {
    const { Archive } = await import('./archive.js');
    return Archive.open(this.file ?? (await (this.spool as Spool).toFile()), this.container());
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.spool?.close();
  }

  private container(): Container {
    return {
      name: this.name,
      path: this.spool ? undefined : this.path,
      signal: this.signal,
      onCutOff: () => (this.cutOff = true),
      onUnpacked: this.progress,
    };
  }

  private spoolOf(stream: Readable): Spool {
    this.signal.addEventListener('abort', () => stream.destroy(), { once: true });
    return new Spool(stream);
  }

  private async *bytes(last: boolean): Chunks {
    let done = 0;
    try {
      const total = this.file === undefined ? undefined : fstatSync(this.file).size;
      for await (const chunk of this.spool?.read(last) ?? this.fileChunks(this.file as number)) {
        this.progress((done += chunk.length), total);
        yield chunk;
      }
    } catch (error) {
      this.signal.throwIfAborted();
      throw error instanceof UserError ? error : this.unreadable(error);
    }
  }

  private *fileChunks(file: number): Generator<Buffer> {
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    for (let at = 0, length; (length = readSync(file, buffer, 0, CHUNK_BYTES, at)) > 0; at += length) {
      yield buffer.subarray(0, length);
    }
  }

  private unreadable(error: unknown): UserError {
    return new UserError(`cannot read ${this.name}: ${causeOf(error)}`);
  }
}
