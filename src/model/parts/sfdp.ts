/** A part's SFDP: the table that the part gives as data, or else one that is synthesised from its other tables. */
import type { Segment } from '../state/memory.js';
import { commandFor, type Part } from './part.js';
import { basicTable, fourByteTable } from './sfdp-tables.js';

export const SFDP_BYTES = 0x1000;

const SIGNATURE = 0x50444653;
const BASIC_ADDRESS = 0x30;
const FOUR_BYTE_ADDRESS = 0x70;

/** Whether a real chip is known to give these very bytes, so that a recorded one can be held to them. */
export const hasPublishedSfdp = (part: Part): boolean => !!part.sfdp && !part.assumptions?.includes('family-sfdp');

export function sfdpOf(part: Part): Segment[] {
  if (!part.sfdp) return commandFor(part, 'read-sfdp') ? synthesise(part) : [];
  return Object.entries(part.sfdp).map(([address, text]) => ({
    address: parseInt(address, 16),
    bytes: Uint8Array.from(text.match(/\w\w/g) ?? [], (byte) => parseInt(byte, 16)),
  }));
}

/** Whether the table of `base` also describes `part`. Other times alone do not make it wrong enough to drop. */
export function sharesSfdp(base: Part, part: Part): boolean {
  const described = (one: Part): string =>
    JSON.stringify([
      basicTable({ ...one, timing: base.timing }),
      one.vcc.min,
      one.vcc.max,
      one.pins.hold,
      one.pins.reset,
    ]);
  return described(base) === described(part);
}

/** JESD216B, which is revision 1.6. */
function synthesise(part: Part): Segment[] {
  const tables = [
    { id: 0x00, minor: 6, address: BASIC_ADDRESS, words: basicTable(part) },
    { id: 0x84, minor: 0, address: FOUR_BYTE_ADDRESS, words: fourByteTable(part) },
  ].filter(({ words }) => words.length > 0);
  const headers = tables.flatMap(({ id, minor, address, words }) => [
    id | (minor << 8) | (1 << 16) | (words.length << 24),
    0xff000000 | address,
  ]);
  const header = { address: 0, words: [SIGNATURE, 0xff000106 | ((tables.length - 1) << 16), ...headers] };
  return [header, ...tables].map(({ address, words }) => ({
    address,
    bytes: Uint8Array.from(words.flatMap((word) => [word, word >> 8, word >> 16, word >> 24])),
  }));
}
