/** What a flash holds besides its array: IDs, SFDP and the security registers. */
import type { ResolvedConfig } from '../config.js';
import type { Range } from '../events.js';
import type { Command } from '../parts/command.js';
import type { Part } from '../parts/part.js';
import { SFDP_BYTES, sfdpOf } from '../parts/sfdp.js';
import { hash, STREAM } from '../random.js';
import { Memory } from './memory.js';

/** So many are drawn and saved, though a part may show fewer. */
export const UNIQUE_ID_BYTES = 16;
export const SECURITY_STRIDE = 0x1000;

const JEDEC_AT = 2;
const EXTENDED_AT = 5;

export class IdAreas {
  /** The maker's and the device's byte, the JEDEC ID, the extended ID, and the unique ID from `uniqueIdAt` on. */
  readonly ids: Memory;
  readonly uniqueIdAt: number;
  readonly uniqueIdBytes: number;
  /** The part of `ids` that differs from chip to chip. */
  readonly ownIds: Range;
  readonly sfdp: Memory;
  readonly security: Memory;

  constructor({ part, seed }: ResolvedConfig) {
    const key = hash(seed, STREAM.uniqueId);
    const uniqueId = Array.from({ length: UNIQUE_ID_BYTES }, (_, at) => hash(key, at) & 0xff);
    const ids = Uint8Array.of(part.jedecId[0], part.deviceId, ...part.jedecId, ...(part.extendedId ?? []), ...uniqueId);
    this.ids = new Memory(ids.length);
    this.ids.write(0, ids);
    this.uniqueIdAt = ids.length - UNIQUE_ID_BYTES;
    this.uniqueIdBytes = part.uniqueIdBytes ?? UNIQUE_ID_BYTES;
    this.ownIds = { fromAddress: EXTENDED_AT, toAddress: ids.length };
    this.sfdp = new Memory(part.sfdpBytes ?? SFDP_BYTES);
    for (const { address, bytes } of sfdpOf(part)) this.sfdp.write(address, bytes);
    this.security = new Memory((Math.max(0, ...part.security.registers) + 1) * SECURITY_STRIDE);
  }

  /** Where in `ids` a command's answer lies. */
  idSpan({ action, longId }: Command): [base: number, span: number] {
    const { uniqueIdAt, uniqueIdBytes } = this;
    if (action === 'read-unique-id') return [uniqueIdAt, uniqueIdBytes];
    if (action === 'read-jedec-id') return [JEDEC_AT, (longId ? uniqueIdAt + uniqueIdBytes : EXTENDED_AT) - JEDEC_AT];
    return action === 'read-device-id' ? [0, 2] : [1, 1];
  }
}

/** The number of the security register that holds an address, if the part has one there. */
export function securityRegisterAt({ security }: Part, address: number): number | undefined {
  const register = Math.floor(address / SECURITY_STRIDE);
  return security.registers.includes(register) && address % SECURITY_STRIDE < security.bytes ? register : undefined;
}
