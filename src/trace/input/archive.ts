/** The members of a zip file, as streams. Nothing is unpacked to the disk, or into memory whole. */
import { fstatSync, readSync } from 'node:fs';
import { Readable } from 'node:stream';
import zlib from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { causeOf, UserError } from '../../support/errors.js';
import { quote } from '../../support/text-file.js';
import { formatSize } from '../../support/units.js';
import { LIMITS } from '../limits.js';
import { type Chunks, type Container, unpack } from './unpack.js';

const SLICE_BYTES = 256 << 10;

export class Archive {
  readonly file: string;
  readonly members: readonly string[];

  private constructor(
    private readonly descriptor: number,
    private readonly zip: ZipFile,
    private readonly entries: ReadonlyMap<string, Entry>,
    private readonly container: Container,
  ) {
    this.file = container.name;
    this.members = [...entries.keys()];
  }

  /** The descriptor stays the caller's. */
  static async open(descriptor: number, container: Container): Promise<Archive> {
    const { default: yauzl } = await import('yauzl');
    const refuse = (cause: string): never => {
      throw new UserError(`${container.name}: ${cause}`);
    };
    const reader = new (class extends yauzl.RandomAccessReader {
      override _readStreamForRange = (from: number, to: number): Readable => streamOf(descriptor, from, to);
    })();
    const { size } = fstatSync(descriptor);
    try {
      const zip = await yauzl.fromRandomAccessReaderPromise(reader, size, { autoClose: false });
      if (zip.entryCount > LIMITS.zipMembers) refuse(`the zip is past the limit of ${LIMITS.zipMembers} members`);
      const entries = new Map<string, Entry>();
      let [packed, unpacked] = [0, 0];
      for await (const entry of zip.eachEntry()) {
        if (entries.has(entry.fileName)) refuse(`the zip is damaged: it holds ${quote(entry.fileName)} twice`);
        entries.set(entry.fileName, entry);
        if ((packed += entry.compressedSize) > size) refuse('the zip is damaged: its members overlap');
        if ((unpacked += entry.uncompressedSize) > LIMITS.unzippedBytes) {
          refuse(`the zip unpacks to more than the limit of ${formatSize(LIMITS.unzippedBytes)}: save a shorter range`);
        }
      }
      return new Archive(descriptor, zip, entries, container);
    } catch (error) {
      if (error instanceof UserError) throw error;
      return refuse(`the zip is damaged or cut off: ${causeOf(error)}`);
    }
  }

  sizeOf(member: string): number {
    return this.entries.get(member)?.uncompressedSize ?? 0;
  }

  /** The bytes of these members, one after the other. */
  async *read(...members: readonly string[]): Chunks {
    const total = members.reduce((sum, member) => sum + this.sizeOf(member), 0);
    let done = 0;
    for (const member of members) {
      for await (const chunk of this.inflate(this.entries.get(member) as Entry)) {
        this.container.signal.throwIfAborted();
        this.container.onUnpacked((done += chunk.length), total);
        yield chunk;
      }
    }
  }

  text(member: string): { name: string; read(): Chunks } {
    const name = `${this.file}(${member})`;
    return { name, read: () => unpack(this.read(member), { ...this.container, name, path: undefined }) };
  }

  /** yauzl's own inflating is several times slower, in chunks of 16 KiB, and it does not check the CRC. */
  private async *inflate(entry: Entry): Chunks {
    try {
      if (!entry.canDecodeFileData()) throw new Error('it is encrypted, or packed with something other than deflate');
      const { fileDataStart } = await this.zip.readLocalFileHeaderPromise(entry, { minimal: true });
      const raw = streamOf(this.descriptor, fileDataStart, fileDataStart + entry.compressedSize);
      const stream = entry.compressionMethod ? raw.pipe(zlib.createInflateRaw({ chunkSize: SLICE_BYTES })) : raw;
      raw.on('error', (error) => stream.destroy(error));
      let [length, crc] = [0, 0];
      try {
        for await (const chunk of stream as AsyncIterable<Buffer>) {
          if ((length += chunk.length) > entry.uncompressedSize) throw new Error('it unpacks to more than it declares');
          // Node has crc32 from 20.15 on.
          crc = zlib.crc32?.(chunk, crc) ?? entry.crc32;
          yield chunk;
        }
      } finally {
        raw.destroy();
      }
      if (length !== entry.uncompressedSize || crc !== entry.crc32) throw new Error('it is damaged: its CRC is wrong');
    } catch (error) {
      throw new UserError(`${this.file}: cannot unzip ${quote(entry.fileName)}: ${causeOf(error)}`);
    }
  }
}

const streamOf = (descriptor: number, from: number, to: number): Readable =>
  Readable.from(slices(descriptor, from, to), { objectMode: false });

function* slices(descriptor: number, from: number, to: number): Generator<Buffer> {
  for (let at = from, length = 1; at < to && length > 0; at += length) {
    const buffer = Buffer.allocUnsafe(Math.min(SLICE_BYTES, to - at));
    length = readSync(descriptor, buffer, 0, buffer.length, at);
    yield buffer.subarray(0, length);
  }
}
