/** From the MX25L12845G datasheet, revision 1.8: the packages with a RESET# pin of its own. */
import type { ClockRow, Part } from '../part.js';
import { busy, KiB, MiB, ms, ns, s, us } from '../units.js';
import { flag, otp, picker, protectionByBlock, volatile } from '../usual.js';
import * as macronix from './common.js';
import { byDc, MACRONIX_ROWS, pulseAt, recovery } from './common.js';

const commands = picker({
  ...MACRONIX_ROWS,
  '01': { name: 'write status and configuration', action: 'write-status', maxBytes: 2 },
  '05': { name: 'read status', action: 'read-status' },
  '15': { name: 'read configuration', action: 'read-status', register: 1 },
  '2B': { name: 'read security status', action: 'read-status', register: 2 },
  BB: { ...MACRONIX_ROWS.BB, dummy: byDc(4, 8, 4, 8) },
  // Table 10 counts the mode bits among the dummy cycles: two clocks of EBh, and one of EDh.
  EB: { ...MACRONIX_ROWS.EB, dummy: byDc(4, 2, 6, 8) },
  ED: { name: 'DTR quad I/O read', ...macronix.ENHANCED, dtr: true, dummy: byDc(5, 5, 7, 9) },
});

const ON_BOTH_BUSES = `9-1 06, 9-2 04, 9-3 41, 9-5 AB, 9-8 05, 9-9 15, 9-10 01, 9-16 EB, 9-17 ED, 9-19 C0, 9-21 20, 9-22 52,
  9-23 D8, 9-24 60 C7, 9-25 02, 9-27 B9, 9-28 2F, 9-29 2B, 9-30 B1, 9-31 C1, 9-34 B0, 9-37 30, 9-38 00, 9-39 66 99,
  9-40 5A`;

/** One limit of table 10. `rated` holds from 3 V on. */
function limit(opcode: number, DC: number, mhz: number, rated?: number): ClockRow[] {
  const row = (top: number, when: ClockRow['when']): ClockRow => {
    return { symbol: 'fC', mhz: top, opcodes: [opcode], tPulse: pulseAt(top), when };
  };
  return rated
    ? [row(mhz, { bits: { DC }, vccBelow: 3.0 }), row(rated, { bits: { DC } })]
    : [row(mhz, { bits: { DC } })];
}

export const MX25L12845G = (): Part => ({
  name: 'MX25L12845G',
  sizeBytes: 16 * MiB,
  pageBytes: 256,
  jedecId: [0xc2, 0x20, 0x18],
  deviceId: 0x17,
  vcc: { min: 2.7, nominal: 3.3, max: 3.6 },
  temps: [85],
  loads: [30, 15, 10],
  pins: { hold: false, wp: true, reset: true },
  // The status, configuration and security registers, in that order.
  statusBits: {
    ...macronix.STATUS.bits,
    ODS: { ...volatile(8), width: 2 },
    TB: otp(11, 'bottom'),
    PBE: { ...volatile(12), notModelled: 'the preamble in dummy clocks' },
    DC: { ...volatile(14), width: 2 },
    LDSO: otp(17, 'LB0'),
    FACTORY_LOCK: otp(16, 'LB0'),
    PSB: flag(18, 'SUS2'),
    ESB: flag(19, 'SUS1'),
    P_FAIL: flag(21, 'program-error'),
    E_FAIL: flag(22, 'erase-error'),
    WPSEL: { ...otp(23), notModelled: 'advanced sector protection' },
  },
  deliveredStatus: 0,
  protection: protectionByBlock(16 * MiB),
  security: { registers: [0], bytes: 512, pageBytes: 256 },
  features: {
    programInEraseSuspend: false,
    suspendSpoilsBytes: 4 * KiB,
    resetInPowerDown: true,
    ...macronix.FEATURES,
    wpTiming: 'through-write',
  },
  sfdp: {
    '00': '53 46 44 50 06 01 02 FF 00 06 01 10 30 00 00 FF C2 00 01 04 10 01 00 FF 84 00 01 02 C0 00 00 FF',
    '30': 'E5 20 F9 FF FF FF FF 07 44 EB 08 6B 08 3B 04 BB FE FF FF FF FF FF 00 FF FF FF 44 EB 0C 20 0F 52 10 D8 00 FF',
    '54': 'D6 59 DD 00 82 9F 03 CD 44 03 67 38 30 B0 30 B0 F7 BD D5 5C 4A BE 29 FF F0 D0 FF FF',
    C0: '00 00 FF FF FF FF FF FF',
    '110': '00 36 00 27 9D F9 C0 64 85 CB FF FF FF FF FF FF',
  },
  commands: {
    spi: commands(
      `${ON_BOTH_BUSES}, 8-1 35, 9-4 9F, 9-6 90, 9-11 03, 9-12 0B, 9-13 3B, 9-14 BB, 9-15 6B, 9-26 38, 9-32 68,
       9-33-1 2C 2D, 9-33-2 E2 E3 E4, 9-33-3 E0 E1, 9-33-4 7E 98`,
    ),
    qpi: commands(`${ON_BOTH_BUSES}, 8-1 F5, 9-7 AF`, {
      AB: { dummy: 6 },
      EB: { needsQe: false },
      ED: { needsQe: false },
    }),
  },
  clocks: [
    { symbol: 'fR', mhz: 50, opcodes: [0x03], tPulse: pulseAt(50) },
    ...[limit(0xbb, 0, 80), limit(0xbb, 2, 80)].flat(),
    ...[limit(0xeb, 0, 80), limit(0xeb, 1, 54), limit(0xeb, 2, 84, 104)].flat(),
    ...[limit(0xed, 0, 54), limit(0xed, 1, 54), limit(0xed, 2, 70, 80), limit(0xed, 3, 84, 100)].flat(),
    { symbol: 'fC', mhz: 120, when: { vccBelow: 3.0 } },
    { symbol: 'fC', mhz: 133, opcodes: [0x0b, 0x3b, 0x6b, 0xbb, 0xeb] },
    { symbol: 'fC', mhz: 120 },
  ],
  slowClock: { mhz: 66, tPulse: pulseAt(66) },
  timing: {
    clockDuty: 0.45,
    tSLCH: ns(3),
    tCHSH: ns(3),
    tSHCH: ns(3),
    tCHSL: ns(3),
    tSHSL: ns(7),
    tSHSL2: ns(30),
    tDVCH: ns(2),
    tCHDX: ns(2),
    tCLQV: ns(8),
    tCLQX: ns(1),
    tSHQZ: ns(8),
    tWHSL: ns(20),
    tSHWL: ns(100),
    tRLRH: us(10),
    tRHSL: us(10),
    tRB: us(35),
    tVSL: us(1200),
    tDP: us(10),
    tRES1: us(30),
    tRES2: us(30),
    tSUS: us(25),
    tRS: us(0.3),
    tRS2: us(400),
    tRST: us(40),
    tRST_E: ms(12),
    tW: busy(ms, 40, 40),
    tBP1: busy(us, 15, 30),
    tBP2: busy(us, 15, 30),
    tPP: busy(ms, 0.25, 0.75),
    tSE: busy(ms, 30, 400),
    tBE1: busy(ms, 180, 1000),
    tBE2: busy(ms, 380, 2000),
    tCE: busy(s, 55, 100),
  },
  timingColumns: [
    ...[15, 10].map((load) => ({ when: { load }, timing: { tCHDX: ns(1), tCLQV: ns(6) } })),
    { when: { load: 15, bits: { ODS: 3 } }, timing: { tCLQV: ns(5) } },
    { when: { load: 10, bits: { ODS: 3 } }, timing: { tCLQV: ns(5) } },
    { when: { load: 10, bits: { ODS: 0 } }, timing: { tCLQV: ns(4.5) } },
    ...[15, 10].map((load) => ({ when: { load, vccBelow: 3.0 }, timing: { tCHDX: ns(2), tCLQV: ns(6) } })),
    { when: { during: ['tPP'] }, timing: { tRS2: us(100), tRST: us(310), tRB: us(310) } },
    recovery(['tSE'], ms(12)),
    recovery(['tBE1', 'tBE2'], ms(25)),
    recovery(['tCE'], ms(100)),
    recovery(['tW'], ms(40)),
  ],
  assumptions: ['otp-lock-time', 'dtr-in-suspend'],
  sections: {
    pins: '4',
    array: '7',
    protection: 'table 2',
    status: 'tables 7, 8 and 12',
    commands: '9',
    powerOn: 'table 26',
    ac: 'tables 10 and 25',
    ...macronix.resetSections('table 21'),
  },
  symbols: { ...macronix.SYMBOLS, ...macronix.RECOVERY_SYMBOLS, tBE1: 'tBE32' },
});
