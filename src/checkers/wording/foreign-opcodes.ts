/** What an opcode means elsewhere, so that a driver written for another flash is told so. */
import type { Bus } from '../../model/parts/command.js';
import { PARTS } from '../../model/parts/index.js';
import { findCommand, type Part } from '../../model/parts/part.js';
import { listed } from '../../support/lists.js';
import { hex } from '../../support/units.js';

interface Foreign {
  readonly meaning: string;
  /** The GD25 opcode that does the job, where the part has it. */
  readonly instead?: number;
}

const row = (meaning: string, instead?: number): Foreign => ({ meaning, instead });
const fourByte = (what: string, instead: number): Foreign =>
  row(`the ${what} with a 4-byte address on other vendors' larger parts`, instead);

const FOREIGN: Readonly<Record<number, Foreign>> = {
  0x07: row("Spansion's read of status register 2", 0x35),
  0x0c: fourByte('fast read', 0x0b),
  0x0d: row("other vendors' double-rate fast read", 0x0b),
  0x12: fourByte('page program', 0x02),
  0x13: fourByte('read', 0x03),
  0x17: row("Spansion's bank register write", 0xb7),
  0x21: fourByte('sector erase', 0x20),
  0x2b: row("Macronix's read of its security register"),
  0x30: row("Macronix's resume, and Spansion's clear status", 0x7a),
  0x34: fourByte('quad page program', 0x32),
  0x38: row("Macronix's quad page program", 0x32),
  0x3c: fourByte('dual output read', 0x3b),
  0x3e: fourByte('quad page program', 0x32),
  0x5c: fourByte('32 KiB block erase', 0x52),
  0x61: row("Micron's write of its enhanced volatile configuration register"),
  0x65: row("Micron's and Spansion's read of a configuration register"),
  0x6c: fourByte('quad output read', 0x6b),
  0x70: row("Micron's read of its flag status register", 0x05),
  0x71: row("Spansion's write of any register", 0x01),
  0x81: row("Micron's write of its volatile configuration register"),
  0x85: row("Micron's read of its volatile configuration register"),
  0x98: row("Microchip's and Winbond's global block unlock", 0x01),
  0x9e: row("Micron's second read ID", 0x9f),
  0xad: row("Microchip's auto-increment word program", 0x02),
  0xaf: row("Micron's and Macronix's read ID on four lanes", 0x9f),
  0xb0: row("Macronix's suspend", 0x75),
  0xb1: row("Micron's write of its non-volatile configuration register"),
  0xb5: row("Micron's read of its non-volatile configuration register"),
  0xbc: fourByte('dual I/O read', 0xbb),
  0xbd: row("other vendors' double-rate dual I/O read", 0xbb),
  0xc4: row("Micron's die erase", 0xc7),
  0xc5: row("other vendors' write of the extended address register", 0xb7),
  0xc8: row("other vendors' read of the extended address register"),
  0xdc: fourByte('64 KiB block erase', 0xd8),
  0xec: fourByte('quad I/O read', 0xeb),
  0xed: row("other vendors' double-rate quad I/O read", 0xeb),
  0xf0: row("Spansion's software reset", 0x99),
  0xf5: row("Macronix's exit from QPI", 0xff),
};

interface Elsewhere {
  readonly note?: string;
  readonly help?: string;
}

export function onOtherVendors(part: Part, bus: Bus, opcode: number): Elsewhere {
  const { meaning, instead }: Partial<Foreign> = FOREIGN[opcode] ?? {};
  const ours = instead === undefined ? undefined : findCommand(part, bus, instead);
  const address = ours?.addressLanes === 1 && ours.dataLanes === 4 ? ', with the address on one lane' : '';
  return {
    note: meaning && `${hex(opcode)} is ${meaning}`,
    help: ours && `${part.name} does that with ${hex(ours.opcode)} ${ours.name}${address}`,
  };
}

export function onOtherParts(bus: Bus, opcode: number): string | undefined {
  const having = PARTS.filter((part) => findCommand(part, bus, opcode));
  if (having.length === 0) return undefined;
  return `${hex(opcode)} is ${findCommand(having[0], bus, opcode)?.name} on ${listed(having.map(({ name }) => name))}`;
}
