/** What a flash holds besides its array: IDs, SFDP and the security registers. */
import type { ResolvedConfig } from '../config.js';
import type { Part } from '../parts/part.js';
import { SFDP_BYTES, sfdpOf } from '../parts/sfdp.js';
import { hash, STREAM } from '../random.js';
import { Memory } from './memory.js';

export const UNIQUE_ID_BYTES = 16;
export const SECURITY_STRIDE = 0x1000;

/** Where each command's answer lies in `IdAreas.ids`. */
export const ID_SPANS = {
  jedec: { base: 0, span: 3 },
  makerAndDevice: { base: 3, span: 2 },
  device: { base: 4, span: 1 },
} as const;

export class IdAreas {
  readonly ids = new Memory(5);
  readonly uniqueId: Memory;
  readonly sfdp: Memory;
  readonly security: Memory;

  constructor({ part, seed }: ResolvedConfig) {
    this.ids.write(0, Uint8Array.of(...part.jedecId, part.jedecId[0], part.deviceId));
    this.uniqueId = new Memory(UNIQUE_ID_BYTES);
    const key = hash(seed, STREAM.uniqueId);
    for (let at = 0; at < UNIQUE_ID_BYTES; at++) this.uniqueId.set(at, hash(key, at) & 0xff);
    this.sfdp = new Memory(SFDP_BYTES);
    for (const { address, bytes } of sfdpOf(part)) this.sfdp.write(address, bytes);
    this.security = new Memory((Math.max(0, ...part.security.registers) + 1) * SECURITY_STRIDE);
  }
}

/** The number of the security register that holds an address, if the part has one there. */
export function securityRegisterAt({ security }: Part, address: number): number | undefined {
  const register = Math.floor(address / SECURITY_STRIDE);
  return security.registers.includes(register) && address % SECURITY_STRIDE < security.bytes ? register : undefined;
}
