/** Loads `--image FILE[@ADDRESS][:FORMAT]`: works out the format, and sees that the contents fit the part. */
import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import type { Segment } from '../../model/state/memory.js';
import { UserError } from '../../support/errors.js';
import { decodeText, readBytes } from '../../support/text-file.js';
import { hex } from '../../support/units.js';
import { readIntelHex } from './intel-hex.js';
import { readMemh, type WordFormat } from './memh.js';
import { SegmentWriter } from './segments.js';

const WORD_FORMATS: Readonly<Record<string, WordFormat>> = {
  hex8: { bytes: 1, littleEndian: false },
  hex16le: { bytes: 2, littleEndian: true },
  hex16be: { bytes: 2, littleEndian: false },
  hex32le: { bytes: 4, littleEndian: true },
  hex32be: { bytes: 4, littleEndian: false },
  hex64le: { bytes: 8, littleEndian: true },
  hex64be: { bytes: 8, littleEndian: false },
  hex128le: { bytes: 16, littleEndian: true },
  hex128be: { bytes: 16, littleEndian: false },
};
const FORMATS = ['bin', 'ihex', ...Object.keys(WORD_FORMATS)];

const BINARY_EXTENSIONS = new Set(['.bin', '.img', '.raw', '.rbf']);
const TEXT_EXTENSIONS = new Set(['.hex', '.ihex', '.ihx', '.mcs', '.mem', '.memh', '.vmem', '.vh', '.txt']);

/** Files that hold an image but are not one, by how they begin. */
const WRAPPERS: readonly (readonly [magic: string, kind: string, remedy: string])[] = [
  ['\x7fELF', 'an ELF file', 'convert it with objcopy -O binary'],
  ['\x1f\x8b\x08', 'gzipped', 'unpack it'],
  ['S00', 'in Motorola S-records', 'convert it with objcopy -I srec -O ihex'],
];

const SNIFF_BYTES = 4096;

/** The segments are in the file's order, and where they overlap the later one holds. */
export function loadImage(spec: string, partSizeBytes: number): Segment[] {
  const { path, address, format: given } = parseSpec(spec);
  const bytes = readBytes(path);
  if (bytes.length === 0) throw new UserError(`${path} is empty`);
  const format = given ?? (isBinary(path, bytes, spec) ? 'bin' : undefined);
  if (format === 'bin') {
    if (address + bytes.length <= partSizeBytes) return [{ address, bytes }];
    throw new UserError(
      `${path}: the image is larger than the part: ${bytes.length} bytes at ${hex(address, 6)} ` +
        `do not fit in ${partSizeBytes}`,
    );
  }
  const text = decodeText(bytes, path);
  const out = new SegmentWriter(path, text, address, partSizeBytes);
  if (format === 'ihex' || (format === undefined && looksLikeIntelHex(text))) readIntelHex(text, out);
  else readMemh(text, out, format === undefined ? undefined : WORD_FORMATS[format], spec);
  const segments = out.finish();
  if (segments.length === 0) throw new UserError(`${path} holds no data`);
  return segments;
}

/** A file whose own name has an @ or a colon in it is taken as named. */
function parseSpec(spec: string): { path: string; address: number; format?: string } {
  let path = spec;
  const takeSuffix = (pattern: RegExp): string | undefined => {
    const match = existsSync(path) ? null : pattern.exec(path);
    if (match) path = path.slice(0, match.index);
    return match?.[1];
  };
  const format = takeSuffix(/:(\w+)$/)?.toLowerCase();
  if (format !== undefined && !FORMATS.includes(format)) {
    throw new UserError(`${spec}: "${format}" is not an image format: choose from ${FORMATS.join(', ')}`);
  }
  const address = takeSuffix(/@([^@/.]*)$/);
  return { path, address: address === undefined ? 0 : parseAddress(address, spec), format };
}

function parseAddress(written: string, spec: string): number {
  const plain = written.replaceAll('_', '').toLowerCase();
  const inHex = /^(?:0x([\da-f]+)|([\da-f]+)h)$/.exec(plain);
  if (inHex) return parseInt(inHex[1] ?? inHex[2], 16);
  const inDecimal = /^(0|[1-9]\d*)(?:([km])(?:i?b)?)?$/.exec(plain);
  if (inDecimal) return Number(inDecimal[1]) * (inDecimal[2] === 'm' ? 1 << 20 : inDecimal[2] === 'k' ? 1 << 10 : 1);
  throw new UserError(`${spec}: "${written}" is not an address: write FILE@0x100000, FILE@1048576 or FILE@1M`);
}

const looksLikeIntelHex = (text: string): boolean => /^[ \t]*:[\da-f]{8}/im.test(text.slice(0, SNIFF_BYTES));

/** The name decides where it is a known one and the contents agree; otherwise the contents do. */
function isBinary(path: string, bytes: Buffer, spec: string): boolean {
  const extension = extname(path).toLowerCase();
  const namedBinary = BINARY_EXTENSIONS.has(extension);
  const asItIs = `write ${spec}:bin to load its bytes as they are`;
  const wrapper = WRAPPERS.find(([magic]) => bytes.toString('latin1', 0, magic.length) === magic);
  if (wrapper && !namedBinary) throw new UserError(`${path} is ${wrapper[1]}: ${wrapper[2]}, or ${asItIs}`);
  const head = textAtStart(bytes, path);
  if (TEXT_EXTENSIONS.has(extension)) {
    if (head === undefined) throw new UserError(`${path} is named as hex text but is not: ${asItIs}`);
    return false;
  }
  if (head === undefined) return true;
  const isIntel = looksLikeIntelHex(head);
  const isHex = isIntel || /^(?:@?[\da-f_]+\s+){2}/i.test(head.replace(/\/\/.*|\/\*[^]*?\*\//g, ' ').trimStart());
  if (namedBinary !== isHex) return namedBinary;
  throw new UserError(
    `${path} could be raw bytes or hex text: ${asItIs}, or ${spec}:${isIntel ? 'ihex' : 'hex8'} to read it as text`,
  );
}

/** The start of the file, if that is text. */
function textAtStart(bytes: Buffer, path: string): string | undefined {
  let head: string;
  try {
    head = decodeText(bytes.subarray(0, SNIFF_BYTES), path);
  } catch {
    return undefined;
  }
  const hasControls = [...head].some((letter) => letter < ' ' && !'\t\n\f'.includes(letter));
  return !hasControls && /^\s*[!-~]/.test(head) ? head : undefined;
}
