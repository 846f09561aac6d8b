/** From the GD25B32C datasheet, revision 2.0. */
import type { Part } from '../part.js';
import { busy, MiB, ms, s } from '../units.js';
import { flag, otp, protectionByFraction, writable } from '../usual.js';
import * as gd from './common.js';

const SLOW = [0x03, 0x90, 0x9f, 0xab, 0x05, 0x35];
/** The commands that need high-performance mode to reach the highest clock. */
const WIDE = [0xbb, 0xeb, 0x6b, 0xe7, 0x92, 0x94];
const HOT = [105, 125];

export const GD25B32C = (): Part => ({
  name: 'GD25B32C',
  sizeBytes: 4 * MiB,
  pageBytes: 256,
  jedecId: [0xc8, 0x40, 0x16],
  deviceId: 0x15,
  vcc: { min: 2.7, nominal: 3.3, max: 3.6 },
  temps: [85, 105, 125],
  loads: [30],
  pins: { hold: false, wp: false, reset: false },
  statusBits: {
    ...gd.STATUS_BITS,
    QE: gd.FIXED_QE,
    LB1: otp(11),
    HPF: flag(20),
    DRV0: writable(21),
    DRV1: writable(22),
  },
  deliveredStatus: 0x200200,
  protection: protectionByFraction(4 * MiB),
  security: { registers: [1, 2, 3], bytes: 1024, pageBytes: 1024 },
  features: {
    programInEraseSuspend: false,
    resetInPowerDown: false,
    resetEndsLockDown: false,
    chipEraseWithCmp: false,
  },
  sfdp: {
    '00': gd.SFDP_HEADER,
    '30': 'E5 20 F1 FF FF FF FF 01 44 EB 08 6B 08 3B 42 BB EE FF FF FF FF FF 00 FF FF FF 00 FF 0C 20 0F 52 10 D8 00 FF',
    '60': '00 36 00 27 9C F9 77 64 FC EB FF FF',
  },
  commands: {
    spi: gd.commands(
      `7.1 06, 7.2 04, 7.3 50, 7.4 05 35 15, 7.5 01 31 11, 7.6 03, 7.7 0B, 7.8 3B, 7.9 6B, 7.10 BB, 7.11 EB, 7.12 E7,
       7.13 77, 7.14 02, 7.15 32, 7.16 F2, 7.17 20, 7.18 52, 7.19 D8, 7.20 60 C7, 7.21 B9, 7.22 AB, 7.23 90, 7.24 92,
       7.25 94, 7.26 9F, 7.27 A3, 7.28 4B, 7.29 75, 7.30 7A, 7.31 44, 7.32 42, 7.33 48, 7.34 66 99, 7.35 5A`,
    ),
  },
  clocks: [
    { symbol: 'fR', mhz: 60, opcodes: SLOW, when: { temp: HOT } },
    { symbol: 'fR', mhz: 80, opcodes: SLOW },
    { symbol: 'fC', mhz: 70, opcodes: WIDE, when: { bits: { HPF: 0 }, vccBelow: 3.0, temp: HOT } },
    { symbol: 'fC', mhz: 80, when: { temp: HOT } },
    { symbol: 'fC', mhz: 80, opcodes: WIDE, when: { bits: { HPF: 0 }, vccBelow: 3.0 } },
    { symbol: 'fC', mhz: 104, opcodes: WIDE, when: { bits: { HPF: 0 } } },
    { symbol: 'fC', mhz: 120 },
  ],
  timing: {
    ...gd.C_SERIES_TIMING,
    tSE: busy(ms, 50, 300),
    tBE1: busy(s, 0.15, 1.6),
    tBE2: busy(s, 0.25, 2),
    tCE: busy(s, 15, 30),
  },
  timingColumns: [
    { when: { temp: [105] }, timing: { ...gd.C_SERIES_AT_105, tCE: busy(s, 15, 70) } },
    { when: { temp: [125] }, timing: { ...gd.C_SERIES_AT_125, tCE: busy(s, 20, 80) } },
  ],
  assumptions: ['mode-bit-reset', 'volatile-write-time', 'security-page', 'unlisted-clock', 'lock-down'],
  sections: gd.SECTIONS,
});
