/** Turns gzip, FST and UTF-16 into plain UTF-8. Each is known by its first bytes, never by the file's name. */
import { causeOf, UserError } from '../../support/errors.js';
import { detectEncoding } from '../../support/text-file.js';

export type Chunks = AsyncGenerator<Buffer>;

/** What the reader needs of a trace. A chunk is valid only until the next is asked for. */
export interface TraceText {
  /** For messages. */
  readonly name: string;
  /** Starts from the beginning each time, until a call says that it is the last. */
  read(last: boolean): Chunks;
  /** The container itself ended early. Known once `read` has come to the end. */
  readonly cutOff?: boolean;
}

export interface Container {
  readonly name: string;
  /** Absent for a pipe. */
  readonly path?: string;
  readonly signal: AbortSignal;
  onCutOff(): void;
  /** Tells how far an unpacker has come that reads the file by itself. */
  onUnpacked(bytes: number, totalBytes?: number): void;
}

const HEAD_BYTES = 9;

/** Deflate packs at most about 1000 to 1, so a slice of this size unpacks to no more than 16 MiB. */
const GZIP_SLICE_BYTES = 16 << 10;

/** What people mistake for a trace, by how it begins in hex. */
const OTHER_FORMATS: readonly (readonly [magic: string, advice: string])[] = [
  ['3c53414c4541453e', "is Saleae's binary export. Export the raw data as CSV"],
  ['7f010a010a44617461', 'is a Saleae Logic 1 session. In Logic, choose Options, Export data, CSV'],
  ['3c73657373696f6e20', 'is a SignalTap file. In SignalTap, choose File, Export, CSV'],
  ['377abcaf271c', 'is packed with 7-Zip. Unpack it'],
  ['fd377a585a', 'is packed with xz. Pipe it in: xz -dc FILE | qspi-cosim check -'],
  ['28b52ffd', 'is packed with zstd. Pipe it in: zstd -dc FILE | qspi-cosim check -'],
  ['425a68', 'is packed with bzip2. Pipe it in: bzip2 -dc FILE | qspi-cosim check -'],
  ['474844', 'is a GHW file. Have GHDL write --vcd=FILE or --fst=FILE'],
];

/** An FST file begins with its header block, of 329 bytes, or with the block that wraps a repacked file. */
const isFst = (head: Buffer): boolean => /^(?:000000000000000149|fe000000)/.test(head.toString('hex'));

/** At most so many bytes from the beginning. */
export async function startOf(text: TraceText, bytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of text.read(false)) {
    chunks.push(Buffer.from(chunk.subarray(0, bytes - length)));
    if ((length += chunk.length) >= bytes) break;
  }
  return Buffer.concat(chunks);
}

/** The chunks, with the first `bytes` bytes skipped. */
export async function* after(bytes: number, chunks: Chunks): Chunks {
  let skip = bytes;
  for await (const chunk of chunks) {
    if (skip < chunk.length) yield chunk.subarray(skip);
    skip = Math.max(0, skip - chunk.length);
  }
}

export async function* unpack(bytes: Chunks, container: Container): Chunks {
  let [head, chunks] = await peek(bytes);
  if (isFst(head)) {
    await bytes.return(undefined);
    return yield* convertFst(container);
  }
  if (head[0] === 0x1f && head[1] === 0x8b) [head, chunks] = await peek(gunzip(chunks, container));
  const other = OTHER_FORMATS.find(([magic]) => head.toString('hex').startsWith(magic));
  if (other) throw new UserError(`${container.name} ${other[1]}`);
  const { name, markBytes } = detectEncoding(head);
  if (name === 'utf-32') throw new UserError(`${container.name} is in UTF-32: save it as UTF-8`);
  const decoder = name === 'utf-8' ? undefined : new TextDecoder(name);
  for await (const text of after(markBytes, chunks)) {
    yield decoder ? Buffer.from(decoder.decode(text, { stream: true })) : text;
  }
}

/** The first bytes, and all the chunks again, of which the first is at least that long. */
async function peek(chunks: Chunks): Promise<[Buffer, Chunks]> {
  let first = Buffer.alloc(0);
  while (first.length < HEAD_BYTES) {
    const next = await chunks.next();
    if (next.done) break;
    first = Buffer.concat([first, next.value]);
  }
  async function* again(): Chunks {
    try {
      yield first;
      yield* chunks;
    } finally {
      await chunks.return(undefined);
    }
  }
  return [first.subarray(0, HEAD_BYTES), again()];
}

/** Driven by hand, because a piped stream throws away what it has unpacked when it finds the file cut off. */
async function* gunzip(chunks: Chunks, container: Container): Chunks {
  const stream = (await import('node:zlib')).createGunzip({ chunkSize: 64 << 10 });
  const unpacked: Buffer[] = [];
  let failure: NodeJS.ErrnoException | undefined;
  let wake = (): void => undefined;
  stream.on('data', (chunk: Buffer) => unpacked.push(chunk));
  stream.on('error', (error) => (failure = error));
  stream.on('close', () => wake());
  const send = (slice?: Buffer): Promise<void> =>
    new Promise((resolve) => {
      wake = resolve;
      if (stream.closed) resolve();
      else if (slice) stream.write(slice, () => resolve());
      else stream.end();
    });
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length && !failure; at += GZIP_SLICE_BYTES) {
        await send(chunk.subarray(at, at + GZIP_SLICE_BYTES));
        yield* unpacked.splice(0);
      }
      if (failure) break;
    }
    await send();
    yield* unpacked;
  } finally {
    stream.destroy();
  }
  if (failure?.code === 'Z_BUF_ERROR') container.onCutOff();
  else if (failure) throw new UserError(`${container.name}: the gzip data is damaged: ${causeOf(failure)}`);
}

async function* convertFst({ name, path, signal, onUnpacked }: Container): Chunks {
  if (path === undefined) throw new UserError(`${name} holds FST, which cannot be read from a pipe: name the file`);
  const { execa } = await import('execa');
  const child = execa('fst2vcd', ['-f', path], {
    stdin: 'ignore',
    buffer: { stdout: false },
    reject: false,
    cancelSignal: signal,
  });
  let done = 0;
  try {
    for await (const chunk of child.stdout as AsyncIterable<Buffer>) {
      onUnpacked((done += chunk.length));
      yield chunk;
    }
    const { failed, code, stderr, shortMessage } = await child;
    signal.throwIfAborted();
    if (code === 'ENOENT') {
      throw new UserError(
        `${name} is an FST file, and fst2vcd is not on the PATH. It comes with GTKWave: ` +
          'apt install gtkwave, dnf install gtkwave or brew install gtkwave',
      );
    }
    if (failed) throw new UserError(`fst2vcd cannot read ${name}: ${stderr.trim() || shortMessage}`);
  } finally {
    child.kill();
  }
}
