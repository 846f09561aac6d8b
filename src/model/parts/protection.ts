/** What the BP and CMP bits protect. */
import type { Range } from '../facts.js';
import { bitMask, type Part } from './part.js';

export const PROTECTION_BITS = ['BP0', 'BP1', 'BP2', 'BP3', 'BP4', 'CMP'] as const;

function protectionBits(part: Part, status: number): { size: number; bottom: boolean; sectors: boolean; cmp: boolean } {
  const [bp0, bp1, bp2, bottom, sectors, cmp] = PROTECTION_BITS.map((name) => (status & bitMask(part, name)) !== 0);
  return { size: +bp0 + 2 * +bp1 + 4 * +bp2, bottom, sectors, cmp };
}

/** Empty, from 0 to 0, where nothing is protected. */
export function protectedRange(part: Part, status: number): Range {
  const { size, bottom, sectors, cmp } = protectionBits(part, status);
  const listed = Math.min(part.protection[sectors ? 'sectors' : 'blocks'][size], part.sizeBytes);
  const bytes = cmp ? part.sizeBytes - listed : listed;
  const fromAddress = bottom !== cmp || bytes === 0 ? 0 : part.sizeBytes - bytes;
  return { fromAddress, toAddress: fromAddress + bytes };
}

export function allowsChipErase(part: Part, status: number): boolean {
  const { size, cmp } = protectionBits(part, status);
  return cmp ? size === 7 && part.features.chipEraseWithCmp : size === 0;
}

export const overlap = (a: Range, b: Range): boolean => a.fromAddress < b.toAddress && b.fromAddress < a.toAddress;
