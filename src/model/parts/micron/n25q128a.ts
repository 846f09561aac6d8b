/** From the N25Q128A datasheet for 3 V, revision P: feature set 1, which has HOLD# and needs XIP enabled first. */
import type { Bus } from '../command.js';
import type { ClockRow, Part } from '../part.js';
import { busy, KiB, MiB, ms, ns, s, us } from '../units.js';
import { flag, picker, protectionByBlock, volatile, wide, writable } from '../usual.js';
import { dummy, loaded, MICRON_ROWS, STATUS_BITS, SYMBOLS } from './common.js';

const DRIVES = {
  of: 'data',
  mask: 7,
  values: [1, 2, 3, 5, 6, 7],
  says: 'a driver strength other than 000 and 100',
  section: 'table 14',
} as const;
const NVCR = { register: 2, maxBytes: 2 } as const;

// EBh has the 10 dummy clocks of SFDP and table 13, though table 16 gives 8.
const commands = picker({
  ...MICRON_ROWS,
  '61': { ...MICRON_ROWS['61'], register: 1, expects: DRIVES },
  '65': { ...MICRON_ROWS['65'], register: 1 },
  '70': { ...MICRON_ROWS['70'], register: 1 },
  B1: { ...MICRON_ROWS.B1, ...NVCR },
  B5: { ...MICRON_ROWS.B5, ...NVCR },
});

/** The datasheet has titles, and no section numbers. */
const listing = (reads: string, programs: string, ids: string): string =>
  `READ MEMORY Operations ${reads}, PROGRAM Operations ${programs}, READ IDENTIFICATION Operations ${ids} 5A,
   READ REGISTER and WRITE REGISTER Operations 05 01 E8 E5 70 50 B5 B1 85 81 65 61, WRITE Operations 06 04,
   ERASE Operations 20 D8 C7 75 7A, ONE TIME PROGRAMMABLE Operations 4B 42, AC Reset Specifications 66 99`;

const RESCUE = 'Power Loss Rescue Sequence FF';

/** Table 13, from one dummy clock on, for as long as the limit is below 108 MHz. */
const MHZ = {
  0x0b: [90, 100],
  0x3b: [80, 90, 100, 105],
  0xbb: [50, 70, 80, 90, 100, 105],
  0x6b: [43, 60, 75, 90, 100, 105],
  0xeb: [30, 40, 50, 60, 70, 80, 86, 95, 105],
};

const byDummy = (column: keyof typeof MHZ, opcodes: number[], bus?: Bus): ClockRow[] =>
  MHZ[column].map((mhz, at) => ({
    symbol: 'fC',
    mhz,
    opcodes,
    when: { bits: { DUMMY: at + 1 }, ...(bus && { bus }) },
  }));

export const N25Q128A = (): Part => ({
  name: 'N25Q128A',
  sizeBytes: 16 * MiB,
  pageBytes: 256,
  jedecId: [0x20, 0xba, 0x18],
  deviceId: 0,
  extendedId: [0x10, 0x00, 0x00],
  uniqueIdBytes: 14,
  vcc: { min: 2.7, nominal: 3.3, max: 3.6 },
  temps: [85, 125],
  loads: [30, 10],
  pins: { hold: true, wp: true, reset: false },
  // The status register, then the flag status register.
  statusBits: {
    ...STATUS_BITS,
    PROTECTION_ERROR: flag(9, 'protection-error'),
    PROGRAM_SUSPEND: flag(10, 'SUS2'),
    PROGRAM_ERROR: flag(12, 'program-error'),
    ERASE_ERROR: flag(13, 'erase-error'),
    ERASE_SUSPEND: flag(14, 'SUS1'),
    READY: flag(15, 'ready'),
  },
  deliveredStatus: 0,
  // The volatile, enhanced volatile and non-volatile configuration registers.
  configBits: {
    WRAP: { ...wide(volatile(0, 'wrap'), 2), selects: [16, 32, 64] },
    XIP: volatile(3, 'xip-off'),
    DUMMY: loaded(wide(volatile(4, 'DC'), 4), 'NV_DUMMY'),
    DRIVE: loaded(wide(volatile(8), 3), 'NV_DRIVE'),
    VPP: { ...volatile(11), notModelled: 'programs sped up by VPP' },
    HOLD: loaded(volatile(12, 'hold-on'), 'NV_HOLD'),
    DUAL: loaded(volatile(14, 'dpi-off'), 'NV_DUAL'),
    QUAD: loaded(volatile(15, 'qpi-off'), 'NV_QUAD'),
    NV_DUAL: writable(18),
    NV_QUAD: writable(19),
    NV_HOLD: writable(20),
    NV_DRIVE: wide(writable(22), 3),
    NV_XIP: { ...wide(writable(25, 'xip-at-reset'), 3), selects: [0x0b, 0x3b, 0xbb, 0x6b, 0xeb] },
    NV_DUMMY: wide(writable(28), 4),
  },
  deliveredConfig: 0xffffdffb,
  protection: protectionByBlock(16 * MiB),
  locks: { blockBytes: 64 * KiB, lockedAtReset: false },
  security: { registers: [0], bytes: 65, pageBytes: 65, lockByte: true },
  features: {
    programInEraseSuspend: true,
    readOnlySuspends: ['tSE'],
    nestedSuspend: true,
    suspendWaitFrom: 'erase',
    resetInPowerDown: false,
    resetEndsLockDown: false,
    chipEraseWithCmp: false,
    pollAtPowerUp: true,
    programUnitBytes: 8,
    wpTiming: 'when-locking',
  },
  sfdp: {
    '00': '53 46 44 50 00 01 00 FF 00 00 01 09 30 00 00 FF',
    '30': 'E5 20 F1 FF FF FF FF 07 29 EB 27 6B 08 3B 27 BB FF FF FF FF FF FF 28 BB FF FF 2A EB 0C 20 10 D8 00 00 00 00',
  },
  sfdpBytes: 2048,
  commands: {
    spi: commands(listing('03 0B 3B BB 6B EB', '02 A2 D2 32 12', '9E 9F')),
    dpi: commands(`${listing('0B 3B BB', '02 A2 D2', 'AF')}, ${RESCUE}`, { FF: { dummy: 4 } }),
    qpi: commands(`${listing('0B 6B EB', '02 32 12', 'AF')}, ${RESCUE}`, {
      '0B': dummy(10),
      '6B': dummy(10),
      '4B': dummy(10),
      '5A': { dummy: 10 },
      FF: { dummy: 6 },
    }),
  },
  clocks: [
    { symbol: 'fR', mhz: 54, opcodes: [0x03] },
    ...byDummy(0xeb, [0x0b, 0x4b, 0x6b], 'qpi'),
    ...byDummy(0xbb, [0x0b, 0x3b, 0x4b], 'dpi'),
    ...byDummy(0x0b, [0x0b, 0x4b]),
    ...([0x3b, 0xbb, 0x6b, 0xeb] as const).flatMap((opcode) => byDummy(opcode, [opcode])),
    { symbol: 'fC', mhz: 108 },
  ],
  timing: {
    tCLH: ns(4),
    tCLL: ns(4),
    tSLCH: ns(4),
    tCHSH: ns(4),
    tSHCH: ns(4),
    tCHSL: ns(4),
    tSHSL: ns(20),
    tSHSL2: ns(50),
    tDVCH: ns(2),
    tCHDX: ns(3),
    tCLQV: ns(7),
    tCLQX: ns(1),
    tSHQZ: ns(8),
    tHLCH: ns(4),
    tHHCH: ns(4),
    tCHHL: ns(4),
    tCHHH: ns(4),
    tHLQZ: ns(8),
    tHHQX: ns(8),
    tWHSL: ns(20),
    tSHWL: ns(100),
    tVSL: us(150),
    tDP: 0,
    tRES1: 0,
    tRES2: 0,
    tSUS: us(15),
    tRS2: us(150),
    tRST: ns(90),
    tRST_E: us(30),
    tW: busy(ms, 1.3, 8),
    tWNVCR: busy(s, 0.2, 3),
    tBP1: busy(ms, 0.015, 5),
    tBP2: busy(ms, 0.015, 5),
    tPP: busy(ms, 0.5, 5),
    tPOTP: busy(ms, 0.2, 5),
    tSE: busy(s, 0.25, 0.8),
    tBE1: busy(s, 0, 0),
    tBE2: busy(s, 0.7, 3),
    tCE: busy(s, 170, 250),
  },
  timingColumns: [
    { when: { load: 10 }, timing: { tCLQV: ns(5) } },
    { when: { during: ['tPP', 'tPOTP'] }, timing: { tSUS: us(7), tRS2: us(5), tRST: us(30) } },
    { when: { during: ['tSE'] }, timing: { tRS2: us(50), tRST_E: s(0.8) } },
    { when: { during: ['tW'] }, timing: { tRST: ms(8) } },
    { when: { during: ['tWNVCR'] }, timing: { tRST: s(3) } },
  ],
  assumptions: [
    'quad-io-dummy',
    'protocol-dummy',
    'suspend-without-wel',
    'otp-clock',
    'short-rescue',
    'suspend-latency',
    'otp-program-time',
    'stale-errors',
    'bulk-erase-bottom',
  ],
  sections: {
    pins: 'table 1',
    array: 'table 2',
    protection: 'tables 4 to 6',
    status: 'table 9',
    commands: 'table 16',
    powerOn: 'table 30',
    ac: 'tables 13 and 38',
    tSUS: 'table 25',
    tRS: 'table 25',
    tRST: 'table 31',
    tRST_E: 'table 31',
  },
  symbols: { ...SYMBOLS, tVSL: 'tVTW' },
});
