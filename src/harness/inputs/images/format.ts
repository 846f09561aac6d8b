/** What a reader of one image format provides, and what it is given: the file, and a place for the bytes. */
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import type { Segment } from '../../../model/state/memory.js';
import { causeOf, UserError } from '../../../support/errors.js';
import { decodeText, lineAt } from '../../../support/text-file.js';
import { formatSize, hex, hexDigits } from '../../../support/units.js';

export interface ImageFormat {
  /** As it is written after the file's name. */
  readonly name: string;
  /** For messages: "the file is …". */
  readonly title: string;
  /** Its name may end in a word's width and byte order, as in "hex32le". */
  readonly hasWords?: true;
  /** A byte that is given twice is a fault, unless the format says that the later one holds. */
  readonly laterHolds?: true;
  recognises(file: ImageFile): boolean;
  read(file: ImageFile, out: ImageWriter, word?: Word): void;
}

export interface Word {
  readonly bytes: number;
  readonly littleEndian: boolean;
}

export const WORD_BITS = [8, 16, 32, 64, 128];

/** Text is read whole. This is room for the largest part at eight characters a byte. */
const TEXT_BYTES = 256 << 20;
const HEAD_BYTES = 64 << 10;
/** Without this limit, the ranges of a MIF file could keep the reader busy for ever. */
const MOST_REWRITES = 4;

export class ImageFile {
  readonly size: number;
  /** The first bytes as Latin-1, and as text if they are that. */
  readonly head: string;
  readonly headText?: string;
  private readonly descriptor: number;
  /** A pipe can be read only once. */
  private readonly piped?: Buffer;
  private whole?: string;

  /** `spec` is how the user named it, without a format. */
  constructor(
    readonly path: string,
    readonly spec: string,
  ) {
    try {
      this.descriptor = openSync(path, 'r');
      const stats = fstatSync(this.descriptor);
      if (!stats.isFile()) this.piped = readFileSync(this.descriptor);
      this.size = this.piped?.length ?? stats.size;
    } catch (error) {
      throw new UserError(`cannot read ${path}: ${causeOf(error)}`);
    }
    const head = this.bytes(0, Math.min(this.size, HEAD_BYTES));
    this.head = head.toString('latin1');
    this.headText = asText(head);
  }

  bytes(at: number, length: number): Buffer {
    if (at + length > this.size) {
      throw new UserError(`${this.path} is cut off or damaged: it has ${this.size} bytes, and needs ${at + length}`);
    }
    if (this.piped) return this.piped.subarray(at, at + length);
    const bytes = Buffer.alloc(length);
    readSync(this.descriptor, bytes, 0, length, at);
    return bytes;
  }

  text(): string {
    if (this.size > TEXT_BYTES) {
      throw new UserError(`${this.path} is past the limit of ${formatSize(TEXT_BYTES)} for text: make it raw bytes`);
    }
    return (this.whole ??= decodeText(this.bytes(0, this.size), this.path));
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

function asText(bytes: Buffer): string | undefined {
  try {
    const text = decodeText(bytes, '');
    return /^[^\p{Cc}]*$/u.test(text.replace(/[\t\n\f\x80-\x9f]/g, '')) && /^\s*[!-~]/.test(text) ? text : undefined;
  } catch {
    return undefined;
  }
}

/** Gathers the bytes of an image, and refuses those that lie outside the part or on top of others. */
export class ImageWriter {
  /** Where the reader is, for messages: an offset in the text, or a place in a binary file. */
  at: number | string = 0;
  /** What the format knows about bytes that are given twice. */
  overlapHint = '';
  private readonly bytes: Buffer;
  private readonly given: Buffer;
  private count = 0;

  constructor(
    private readonly file: ImageFile,
    private readonly format: ImageFormat,
    /** Added to the file's addresses. Absent if the user gave none. */
    public offset: number | undefined,
    private readonly partSizeBytes: number,
  ) {
    this.bytes = Buffer.alloc(partSizeBytes);
    this.given = Buffer.alloc(partSizeBytes);
  }

  fail(cause: string): never {
    const { file, at } = this;
    const place = typeof at === 'number' ? `:${lineAt(file.text(), at)}` : at && `, ${at}`;
    throw new UserError(`${file.path}${place}: ${cause}`);
  }

  holds(addressInFile: number): boolean {
    const address = (this.offset ?? 0) + addressInFile;
    return address >= 0 && address < this.partSizeBytes;
  }

  put(addressInFile: number, byte: number): void {
    const address = (this.offset ?? 0) + addressInFile;
    if (!this.holds(addressInFile)) this.refuse(addressInFile);
    if (this.given[address] && !this.format.laterHolds && this.bytes[address] !== byte) {
      this.fail(`this overlaps earlier data: the byte at ${hex(addressInFile, 6)} is given twice${this.overlapHint}`);
    }
    if (++this.count > MOST_REWRITES * this.partSizeBytes) {
      this.fail(`the image is past the limit of filling the part ${MOST_REWRITES} times over`);
    }
    this.bytes[address] = byte;
    this.given[address] = 1;
  }

  /** Copies a stretch of the file, which may claim to be any length. */
  copy(addressInFile: number, from: number, length: number): void {
    for (let done = 0; done < length; done += HEAD_BYTES) {
      const bytes = this.file.bytes(from + done, Math.min(HEAD_BYTES, length - done));
      for (let i = 0; i < bytes.length; i++) this.put(addressInFile + done + i, bytes[i]);
    }
  }

  /** Hex digits of whole bytes, the highest first. A byte with an x or z in it is left as it was. */
  putWord(addressInFile: number, digits: string, { littleEndian }: Word): void {
    const count = digits.length / 2;
    for (let i = 0; i < count; i++) {
      const at = 2 * (littleEndian ? count - 1 - i : i);
      const byte = Number(`0x${digits.slice(at, at + 2)}`);
      if (!Number.isNaN(byte)) this.put(addressInFile + i, byte);
    }
  }

  /** The word for values of this width, if the user has named its byte order or it has none. */
  wordOf(bits: number, named: Word | undefined): Word {
    if (!WORD_BITS.includes(bits)) this.fail(`words of ${bits} bits are not read: only of ${WORD_BITS.join(', ')}`);
    if (named && named.bytes * 8 !== bits) this.fail(`the words have ${bits} bits, not ${named.bytes * 8}`);
    if (named ?? bits === 8) return named ?? { bytes: 1, littleEndian: false };
    this.fail(`the words are wider than a byte, so their byte order is ambiguous. ${this.orders(bits)}`);
  }

  /** How to name the two byte orders. */
  orders(bits: number, format = this.format.name): string {
    const name = `${this.file.spec}:${format}${bits}`;
    return `For ${bits}-bit words write ${name}le (low byte at the lowest address, as on RISC-V and Arm) or ${name}be`;
  }

  /** In rising order of address. */
  finish(): Segment[] {
    const segments: Segment[] = [];
    for (let address = this.given.indexOf(1), end; address !== -1; address = this.given.indexOf(1, end)) {
      end = this.given.indexOf(0, address);
      if (end === -1) end = this.partSizeBytes;
      segments.push({ address, bytes: this.bytes.subarray(address, end) });
    }
    return segments;
  }

  private refuse(addressInFile: number): never {
    const { offset = 0, partSizeBytes } = this;
    if (offset + addressInFile < 0)
      this.fail(`there is data at ${hex(addressInFile, 6)}, below the base of ${hex(-offset, 6)}`);
    // CPUs map a flash at a round address.
    const base = addressInFile - (addressInFile % 2 ** 24);
    const hint =
      this.count === 0 && offset === 0 && base > 0 && addressInFile - base < partSizeBytes && Number.isSafeInteger(base)
        ? `. If these are a CPU's addresses, subtract the one at which it sees the flash, as in ${this.file.path}@-0x${hexDigits(base)}`
        : '';
    this.fail(
      `the image is larger than the part: it has data at ${hex(offset + addressInFile, 6)}, ` +
        `and the part ends at ${hex(partSizeBytes - 1, 6)}${hint}`,
    );
  }
}
