/** What the W25Q parts share. */
import type { CommandSpec } from '../command.js';
import type { BusyTime, ClockRow, Part } from '../part.js';
import { chipEraseTime } from '../sfdp-tables.js';
import { busy, KiB, MiB, ms, ns, s, us } from '../units.js';
import { flag, otp, picker, USUAL_ROWS, writable } from '../usual.js';

/** The list of what clears WEL (7.1.2) has none of these. */
export const KEEPS_WEL = { keeps: ['WEL'] } as const;

/** Note 6 of the AC table, for every read on four lanes. Up to fR, 03h reads from anywhere with no dummy clock. */
export const ALIGNED = {
  expects: {
    of: 'address',
    mask: 3,
    values: [0],
    says: 'quad reads from a multiple of 4',
    aboveMhz: 50,
    section: '9.6',
  },
} as const;
const MODE_FX = { expects: { of: 'mode', mask: 0xf0, values: [0xf0], says: 'F0h to FFh' } } as const;

/** With SEC=1 the protection tables have no row for BP2-0=110. */
export const LISTED_PROTECTION = {
  of: 'data',
  mask: 0x5c,
  values: [0x00, 0x40]
    .flatMap((sec) => [0, 1, 2, 3, 4, 5, 6, 7].map((bp) => sec | (bp << 2)))
    .filter((bits) => bits !== 0x58),
  says: 'the rows of its protection table, which lacks SEC=1 with BP2-0=110',
} as const;

export const ROWS = {
  ...USUAL_ROWS,
  '01': { name: 'write status', action: 'write-status', maxBytes: 2 },
  '36': { name: 'lock block', action: 'lock', address: 'mode', ...KEEPS_WEL },
  '39': { name: 'unlock block', action: 'unlock', address: 'mode', ...KEEPS_WEL },
  '3D': { name: 'read block lock', action: 'read-lock', address: 'mode' },
  '4B': { name: 'read unique ID', action: 'read-unique-id', dummy: 32 },
  '5A': { ...USUAL_ROWS['5A'], expects: { of: 'address', mask: 0xffff00, values: [0], says: 'addresses up to FFh' } },
  '6B': { ...USUAL_ROWS['6B'], ...ALIGNED },
  '7E': { name: 'lock all blocks', action: 'lock', ...KEEPS_WEL },
  '90': { ...USUAL_ROWS['90'], dummyAddressBytes: 2 },
  '92': { ...USUAL_ROWS['92'], ...MODE_FX },
  '94': { ...USUAL_ROWS['94'], ...MODE_FX },
  '98': { name: 'unlock all blocks', action: 'unlock', ...KEEPS_WEL },
  AA: { name: 'one-time lock of the status registers', action: 'not-modelled' },
  EB: { ...USUAL_ROWS.EB, ...ALIGNED },
} as const satisfies Record<string, CommandSpec>;

export const commands = picker(ROWS);

const COMMON_BITS = {
  BUSY: flag(0, 'WIP'),
  WEL: flag(1),
  BP0: writable(2),
  BP1: writable(3),
  BP2: writable(4),
  LB1: otp(11),
  LB2: otp(12),
  LB3: otp(13),
  CMP: writable(14),
  SUS: flag(15, 'suspended'),
};

/** The two bits above BP2, on a part of up to 16 MiB. */
export const SECTOR_BITS = { TB: writable(5, 'bottom'), SEC: writable(6, 'BP4') };

/** S15 to S0 of the generation before the JV, which other makers have adopted. */
export const TWO_REGISTERS = { ...COMMON_BITS, ...SECTOR_BITS, SRP0: writable(7), SRP1: writable(8), QE: writable(9) };

/** Of the JV parts: all but QE, the two bits above BP2, and what only some have. */
export const STATUS_BITS = {
  ...COMMON_BITS,
  SRP: writable(7, 'SRP0'),
  SRL: writable(8, 'lock-down'),
  WPS: writable(18, 'block-locks'),
  DRV0: writable(21),
  DRV1: writable(22),
};

/** The reads with no dummy clocks. Their pulses (tCRLH, tCRLL) are 45% of their own period. */
export const slowReads = (...opcodes: number[]): ClockRow => ({ symbol: 'fR', mhz: 50, opcodes, tPulse: ns(9) });

export const FAST_CLOCKS: readonly ClockRow[] = [
  { symbol: 'fC', mhz: 104, when: { vccBelow: 3.0 } },
  { symbol: 'fC', mhz: 133 },
];

/** Of the 128 Mbit parts. The datasheets give RESET# no recovery times: it gets those of 99h and of a deselect. */
export const TIMING = {
  clockDuty: 0.45,
  tSLCH: ns(3),
  tCHSH: ns(3),
  tSHCH: ns(3),
  tCHSL: ns(3),
  tSHSL: ns(10),
  tSHSL2: ns(50),
  tDVCH: ns(1),
  tCHDX: ns(2),
  tCLQV: ns(6),
  tCLQX: ns(1.5),
  tSHQZ: ns(7),
  tRLRH: us(1),
  tRHSL: ns(10),
  tRB: us(30),
  tVSL: us(20),
  tPUW: ms(5),
  tDP: us(3),
  tRES1: us(3),
  tRES2: us(1.8),
  tSUS: us(20),
  tRS: us(20),
  tWIP: ns(200),
  tRST: us(30),
  tRST_E: us(30),
  tW: busy(ms, 10, 15),
  tPP: busy(ms, 0.4, 3),
  tSE: busy(ms, 45, 400),
  tBE1: busy(ms, 120, 1600),
  tBE2: busy(ms, 150, 2000),
  tCE: busy(s, 40, 200),
};

export const HOLD_WP_TIMING = {
  tHLCH: ns(5),
  tHHCH: ns(5),
  tCHHL: ns(5),
  tCHHH: ns(5),
  tHLQZ: ns(12),
  tHHQX: ns(7),
  tWHSL: ns(20),
  tSHWL: ns(100),
};

export const IQ_ASSUMPTIONS = ['mode-bits', 'mode-bit-reset', 'wel-kept'];

/**
 * No datasheet prints the SFDP. Real W25Q64JV-IQ, W25Q128JV-IM and W25Q256JV-IM chips give this one, which lists DTR and QPI
 * even where the version has neither. They differ only in size, 4-byte addresses and the typical tCE.
 */
export function sfdp(sizeBytes: number, tCE: BusyTime): Part['sfdp'] {
  const large = sizeBytes > 16 * MiB;
  const byte = (value: number): string => value.toString(16).toUpperCase().padStart(2, '0');
  const density = byte(sizeBytes / (2 * MiB) - 1);
  return {
    '00': '53 46 44 50 05 01 00 FF 00 05 01 10 80 00 00 FF',
    '80': `E5 20 ${large ? 'FB' : 'F9'} FF FF FF FF ${density} 44 EB 08 6B 08 3B 42 BB FE FF FF FF FF FF 00 00 FF FF 40 EB 0C 20 0F 52 10 D8 00 00`,
    A4: `36 02 A6 00 82 EA 14 ${byte(0x80 | chipEraseTime(tCE)[1])} E9 63 76 33 7A 75 7A 75 F7 A2 D5 5C 19 F7 4D FF E9 ${large ? '70 F9 A5' : '30 F8 80'}`,
  };
}

export const SECTIONS = { pins: '4', array: '5', status: '7.1', commands: '8', powerOn: '9.3', ac: '9.6' };

export const SHARED = {
  pageBytes: 256,
  uniqueIdBytes: 8,
  vcc: { min: 2.7, nominal: 3.3, max: 3.6 },
  loads: [30],
  locks: { blockBytes: 64 * KiB, edgeBytes: 4 * KiB, lockedAtReset: true },
  security: { registers: [1, 2, 3], bytes: 256, pageBytes: 256 },
  features: {
    programInEraseSuspend: true,
    eraseInProgramSuspend: true,
    resetInPowerDown: false,
    resetEndsLockDown: false,
    chipEraseWithCmp: true,
    resumeSetsWel: true,
    wpTiming: 'when-locking',
  },
  sfdpBytes: 256,
  timingColumns: [],
  symbols: {
    tSHSL: 'tSHSL1, tSHSL2',
    tRLRH: 'tRESET',
    tRS: 'tSUS',
    tRST_E: 'tRST',
    tRB: 'assumed to be tRST',
    tRHSL: 'assumed to be tSHSL1',
  },
} satisfies Partial<Part>;
