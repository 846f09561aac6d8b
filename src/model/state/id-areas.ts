/** What a flash holds besides its array: IDs, SFDP and the security registers. */
import type { ResolvedConfig } from '../config.js';
import type { Range } from '../events.js';
import { SECURITY_STRIDE, securityRegistersOf } from '../parts/blocks.js';
import type { Command } from '../parts/command.js';
import { SFDP_BYTES, sfdpOf } from '../parts/sfdp.js';
import { hash, STREAM } from '../random.js';
import { Memory } from './memory.js';

/** So many are drawn and saved, though a part may show fewer. */
export const UNIQUE_ID_BYTES = 16;

const JEDEC_AT = 2;

export class IdAreas {
  /** The maker's and the device's byte, the JEDEC ID, the extended ID, and the unique ID from `uniqueIdAt` on. */
  readonly ids: Memory;
  readonly uniqueIdAt: number;
  readonly uniqueIdBytes: number;
  /** The part of `ids` that differs from chip to chip. */
  readonly ownIds: Range;
  readonly sfdp: Memory;
  readonly security: Memory;
  /** The part of `security` that holds the unique ID, if any does. */
  readonly factoryBytes: Range;

  constructor({ part, seed }: ResolvedConfig) {
    const key = hash(seed, STREAM.uniqueId);
    const uniqueId = Array.from({ length: UNIQUE_ID_BYTES }, (_, at) => hash(key, at) & 0xff);
    const ids = Uint8Array.of(part.jedecId[0], part.deviceId, ...part.jedecId, ...(part.extendedId ?? []), ...uniqueId);
    this.ids = new Memory(ids.length);
    this.ids.write(0, ids);
    this.uniqueIdAt = ids.length - UNIQUE_ID_BYTES;
    this.uniqueIdBytes = part.uniqueIdBytes ?? UNIQUE_ID_BYTES;
    this.ownIds = { fromAddress: JEDEC_AT + part.jedecId.length, toAddress: ids.length };
    this.sfdp = new Memory(part.sfdpBytes ?? SFDP_BYTES);
    for (const { address, bytes } of sfdpOf(part)) this.sfdp.write(address, bytes);
    const registers = securityRegistersOf(part);
    const end = Math.max(1, ...registers.map(({ toAddress }) => toAddress));
    this.security = new Memory(Math.ceil(end / SECURITY_STRIDE) * SECURITY_STRIDE);
    const fromAddress = registers.at(0)?.fromAddress ?? 0;
    const shown = part.security.holdsUniqueId ? this.uniqueIdBytes : 0;
    this.factoryBytes = { fromAddress, toAddress: fromAddress + shown };
    if (shown > 0) this.security.write(fromAddress, this.ids.read(this.uniqueIdAt, shown));
  }

  /** Where in `ids` a command's answer lies. */
  idSpan({ action, longId, maxBytes }: Command): [base: number, span: number] {
    const { uniqueIdAt, uniqueIdBytes } = this;
    if (action === 'read-unique-id') return [uniqueIdAt, uniqueIdBytes];
    if (action === 'read-jedec-id')
      return [JEDEC_AT, (longId ? uniqueIdAt + uniqueIdBytes : this.ownIds.fromAddress) - JEDEC_AT];
    return action === 'read-device-id' ? [0, 2] : [1, Math.min(maxBytes, 1)];
  }
}
