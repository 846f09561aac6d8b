/** Reads UF2: blocks of 512 bytes, each with an address and up to 476 bytes of data. */
import { hex } from '../../../support/units.js';
import type { ImageFormat } from './format.js';

const BLOCK_BYTES = 512;
const HEADER_BYTES = 32;
const MOST_DATA_BYTES = 476;
const START = 'UF2\nWQ]\x9e';
const END = 0x0ab16f30;
const NOT_MAIN_FLASH = 0x1;
const FILE_CONTAINER = 0x1000;
const HAS_FAMILY = 0x2000;
const HAS_TAGS = 0x8000;

/** RP2040 and RP2350 see their flash at one address. */
const RP2 = { first: 0xe48bff56, absolute: 0xe48bff57, last: 0xe48bff5b, xipBase: 0x10000000, ignoreTag: 0x9957e304 };

/** picotool begins a file with one of two blocks, all EFh and no part of the program. Its later versions tag it. */
function isDummy(block: Buffer, [flags, , size, index, total, id]: readonly number[]): boolean {
  if (flags & HAS_TAGS && block.readUInt32LE(HEADER_BYTES + size) === RP2.ignoreTag) return true;
  const data = block.subarray(HEADER_BYTES, HEADER_BYTES + size);
  return id === RP2.absolute && index === 0 && total === 2 && data.every((byte) => byte === 0xef);
}

export const UF2: ImageFormat = {
  name: 'uf2',
  title: 'a UF2 file',
  recognises: ({ head }) => head.startsWith(START),
  read(file, out) {
    let target: number | undefined;
    let lacking = 0;
    for (let at = 0; at < file.size; at += BLOCK_BYTES) {
      out.at = `block ${at / BLOCK_BYTES}`;
      const block = file.bytes(at, BLOCK_BYTES);
      const fields = [8, 12, 16, 20, 24, 28].map((field) => block.readUInt32LE(field));
      const [flags, address, size, , total, id] = fields;
      const isWhole =
        block.toString('latin1', 0, START.length) === START && block.readUInt32LE(BLOCK_BYTES - 4) === END;
      if (!isWhole || size > MOST_DATA_BYTES) out.fail('this is no block of a UF2 file');
      if (flags & FILE_CONTAINER) out.fail('this UF2 file holds files, not an image');
      if (isDummy(block, fields)) continue;
      // Files joined with cat each count their own blocks.
      lacking = (lacking || total) - 1;
      if (flags & NOT_MAIN_FLASH) continue;
      const family = flags & HAS_FAMILY ? id : 0;
      const chip = family >= RP2.first && family <= RP2.last ? RP2.first : family;
      if (chip !== (target ??= chip))
        out.fail(`this UF2 file is for two families, ${hex(target)} and ${hex(family)}: split it`);
      if (chip === RP2.first) out.offset ??= -RP2.xipBase;
      block.subarray(HEADER_BYTES, HEADER_BYTES + size).forEach((byte, i) => out.put(address + i, byte));
    }
    if (lacking > 0) out.fail(`this UF2 file was cut off: it lacks ${lacking} of its blocks`);
  },
};
