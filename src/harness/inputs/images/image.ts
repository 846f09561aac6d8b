/** Loads `--image FILE[@ADDRESS][:FORMAT]`: works out the format, and sees that the contents fit the part. */
import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import type { Segment } from '../../../model/state/memory.js';
import { UserError } from '../../../support/errors.js';
import { hex, readAddress } from '../../../support/units.js';
import { ELF } from './elf.js';
import { type ImageFormat, ImageFile, ImageWriter, type Word, WORD_BITS } from './format.js';
import { COE, MIF, XILINX_BIT } from './fpga.js';
import { MEMB, MEMH } from './readmem.js';
import { INTEL_HEX, S_RECORDS } from './records.js';
import { UF2 } from './uf2.js';

/** The first that recognises a file reads it. */
const FORMATS: readonly ImageFormat[] = [ELF, UF2, XILINX_BIT, COE, MIF, INTEL_HEX, S_RECORDS, MEMB, MEMH];

const BINARY_EXTENSIONS = new Set(['.bin', '.img', '.raw', '.rbf']);
const TEXT_EXTENSIONS = new Set(['.hex', '.ihex', '.ihx', '.mcs', '.mem', '.memh', '.vmem', '.vh', '.txt']);
/** A file with one of these extensions that is not in that format is damaged, or is something else. */
const FORMAT_EXTENSIONS = /^\.(?:elf|axf|uf2|coe|mif|srec|s19|s28|s37|mot|sof|pof|jic|dfu)$/;

const UNPACK = 'unpack it';
const QUARTUS = 'have Quartus convert it to Intel HEX or raw bytes, in the bit order of the flash';

/** Files that hold an image but are not one, by how they begin. */
const UNREAD: readonly (readonly [start: string | RegExp, kind: string, remedy: string])[] = [
  ['\x1f\x8b\x08', 'gzipped', UNPACK],
  ['PK\x03\x04', 'a zip archive', UNPACK],
  ['\xfd7zXZ', 'packed with xz', UNPACK],
  ['\x28\xb5\x2f\xfd', 'packed with zstd', UNPACK],
  [/^BZh\d1AY/, 'packed with bzip2', UNPACK],
  ['7z\xbc\xaf', 'packed with 7-Zip', UNPACK],
  [/^[^]{257}ustar/, 'a tar archive', UNPACK],
  [/^(?:SOF|POF|JIC)\0/, 'a Quartus programming file', QUARTUS],
  ['DfuSe', 'a DfuSe file', 'give the file that it was made from'],
  ['!<arch>\n', 'a library of object files', 'give the linked program'],
  ['version https://git-lfs', 'a Git LFS pointer', 'run git lfs pull'],
  ['Xilinx ASCII Bitstream', 'a Xilinx .rbt file', 'give the .bit, .bin or .mcs file'],
  [/^@[\da-f]+\s[^]*\nq\s*$/i, 'in TI-TXT', 'convert it with srec_cat FILE -ti-txt -o OUT -intel'],
  [/^[\da-f]{7,8}: [\da-f]{2,4} /, 'a hex dump', 'convert it with xxd -r'],
  [/^[\da-f]{6,8} +(?:[\da-f]{2}(?:[\da-f]{2})? +){7}/, 'a hex dump', 'give the file that was dumped'],
  [/^(?=[\d\s,]*\d{3})(?:\s*\d{1,3},){8}/, 'a list of decimal numbers, as in a Quartus .ttf file', QUARTUS],
];

export function loadImage(spec: string, partSizeBytes: number): Segment[] {
  const { path, address, named, unnamed } = parseSpec(spec);
  const file = new ImageFile(path, unnamed);
  try {
    if (file.size === 0) throw new UserError(`${path} is empty`);
    const format = named ? refined(named.format, file) : formatOf(file);
    if (!format) return [raw(file, address ?? 0, partSizeBytes)];
    const out = new ImageWriter(file, format, address, partSizeBytes);
    format.read(file, out, named?.word);
    const segments = out.finish();
    if (segments.length === 0) throw new UserError(`${path} holds no data`);
    return segments;
  } finally {
    file.close();
  }
}

/** "hex32le" on a .coe or .mif file only gives the word's width and byte order. The file keeps its own format. */
const refined = (format: ImageFormat | undefined, file: ImageFile): ImageFormat | undefined =>
  (format === MEMH && [COE, MIF].find((each) => each.recognises(file))) || format;

function raw(file: ImageFile, address: number, partSizeBytes: number): Segment {
  const { path, size } = file;
  if (address < 0) throw new UserError(`${path} is raw bytes, and has no addresses to subtract from`);
  if (address + size <= partSizeBytes) return { address, bytes: file.bytes(0, size) };
  throw new UserError(
    `${path}: the image is larger than the part: ${size} bytes at ${hex(address, 6)} do not fit in ${partSizeBytes}`,
  );
}

/** No format means raw bytes. */
interface Named {
  readonly format?: ImageFormat;
  readonly word?: Word;
}

/** A file whose own name has an @ or a colon in it is taken as named. */
function parseSpec(spec: string): { path: string; unnamed: string; address?: number; named?: Named } {
  let path = spec;
  const takeSuffix = (pattern: RegExp): string | undefined => {
    const match = existsSync(path) ? null : pattern.exec(path);
    if (match) path = path.slice(0, match.index);
    return match?.[1];
  };
  const format = takeSuffix(/:(\w+)$/)?.toLowerCase();
  const unnamed = path;
  const address = takeSuffix(/@([^@/.]*)$/);
  return {
    path,
    unnamed,
    address: address === undefined ? undefined : parseAddress(address, spec),
    named: format === undefined ? undefined : parseFormat(format, spec),
  };
}

function parseFormat(written: string, spec: string): Named {
  if (written === 'bin') return {};
  const [, name = written, bits, order] = /^([a-z]+)(8|\d+(?=[lb]e))([lb]e)?$/.exec(written) ?? [];
  const format = FORMATS.find((each) => each.name === name);
  if (format && bits === undefined) return { format };
  if (format?.hasWords && WORD_BITS.includes(Number(bits))) {
    return { format, word: { bytes: Number(bits) / 8, littleEndian: order === 'le' } };
  }
  const names = (some: readonly ImageFormat[]): string => some.map((each) => each.name).join(', ');
  throw new UserError(
    `${spec}: "${written}" is not an image format: choose from bin, ${names(FORMATS)}. ` +
      `After ${names(FORMATS.filter(({ hasWords }) => hasWords))} may come 8, or 16, 32, 64 or 128 with le or be`,
  );
}

function parseAddress(written: string, spec: string): number {
  const size = readAddress(written.replace(/^-/, ''));
  if (size !== undefined) return written.startsWith('-') ? -size || 0 : size;
  throw new UserError(`${spec}: "${written}" is not an address: write FILE@0x100000, FILE@1048576 or FILE@1M`);
}

/** The contents decide. Where the name says otherwise, the user must. Undefined for raw bytes. */
function formatOf(file: ImageFile): ImageFormat | undefined {
  const { path, spec, head, headText } = file;
  const extension = extname(path).toLowerCase();
  const format = FORMATS.find((each) => each.recognises(file));
  const refuse = (cause: string): never => {
    throw new UserError(`${path} ${cause}`);
  };
  if (BINARY_EXTENSIONS.has(extension)) {
    if (!format) return undefined;
    refuse(
      `is named as raw bytes, but is ${format.title}: write ${spec}:${format.name}. ` +
        'Only if the flash holds this very file, name the format bin',
    );
  }
  const start = headText ?? head;
  const unread = UNREAD.find(([begin]) => (typeof begin === 'string' ? start.startsWith(begin) : begin.test(start)));
  if (unread) refuse(`is ${unread[1]}, which is not read: ${unread[2]}`);
  if (format) return format;
  if (FORMAT_EXTENSIONS.test(extension)) {
    refuse(`is named as ${extension}, but is in no format that is read: convert it to raw bytes or Intel HEX`);
  }
  if (TEXT_EXTENSIONS.has(extension)) {
    return headText === undefined
      ? refuse('is named as hex text but is not: if it is raw bytes, name the format bin')
      : MEMH;
  }
  if (headText !== undefined)
    refuse('is text in no format that is read: if the flash holds this text, name the format bin');
  return undefined;
}
