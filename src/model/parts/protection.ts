/** What the BP and CMP bits protect. */
import type { Range } from '../events.js';
import { bitMask, fieldValue, type Part } from './part.js';

const PROTECTION_BITS = ['BP0', 'BP1', 'BP2', 'BP3', 'BP4', 'bottom', 'CMP'] as const;

export const protectionMask = (part: Part): number =>
  PROTECTION_BITS.reduce((mask, role) => mask | bitMask(part, role), 0);

function protectionBits(part: Part, status: number): { size: number; bottom: boolean; sectors: boolean; cmp: boolean } {
  const [bp0, bp1, bp2, bp3, sectors, bottom, cmp] = PROTECTION_BITS.map(
    (role) => (status & bitMask(part, role)) !== 0,
  );
  const wide = part.protection.blocks.length > 8;
  return { size: +bp0 + 2 * +bp1 + 4 * +bp2 + 8 * +(wide && bp3), bottom: bottom || (!wide && bp3), sectors, cmp };
}

/** Empty, from 0 to 0, where nothing is protected. */
export function protectedRange(part: Part, status: number): Range {
  const row = part.protection.rows?.find(({ bits }) =>
    Object.entries(bits).every(([name, value]) => fieldValue(status, bitMask(part, name)) === value),
  );
  if (row) return { fromAddress: row.address, toAddress: row.address + row.bytes };
  const { size, bottom, sectors, cmp } = protectionBits(part, status);
  const listed = Math.min(part.protection[sectors ? 'sectors' : 'blocks'][size], part.sizeBytes);
  const bytes = cmp ? part.sizeBytes - listed : listed;
  const fromAddress = bottom !== cmp || bytes === 0 ? 0 : part.sizeBytes - bytes;
  return { fromAddress, toAddress: fromAddress + bytes };
}

/** Beside the rule that nothing may be protected. */
export function allowsChipErase(part: Part, status: number): boolean {
  const { size, cmp } = protectionBits(part, status);
  if (cmp && part.features.chipEraseWithAnyBp) return true;
  // With four BP bits several values protect everything, and with CMP=1 each of those protects nothing.
  return cmp ? size >= 7 && part.features.chipEraseWithCmp : size === 0;
}

export const overlap = (a: Range, b: Range): boolean => a.fromAddress < b.toAddress && b.fromAddress < a.toAddress;
