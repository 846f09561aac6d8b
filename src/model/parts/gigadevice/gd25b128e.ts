/** From the GD25B128E datasheet, revision 1.1. */
import type { Part } from '../part.js';
import { busy, MiB, ms, ns, s, us } from '../units.js';
import { otp, protectionByFraction, writable } from '../usual.js';
import * as gd from './common.js';

export const GD25B128E = (): Part => ({
  name: 'GD25B128E',
  sizeBytes: 16 * MiB,
  pageBytes: 256,
  jedecId: [0xc8, 0x40, 0x18],
  deviceId: 0x17,
  vcc: { min: 2.7, nominal: 3.3, max: 3.6 },
  temps: [85],
  loads: [30],
  pins: { hold: false, wp: false, reset: true },
  statusBits: {
    ...gd.STATUS_BITS,
    QE: gd.FIXED_QE,
    LB1: otp(11),
    DC: writable(16),
    DRV0: writable(21),
    DRV1: writable(22),
  },
  deliveredStatus: 0x200200,
  protection: protectionByFraction(16 * MiB),
  security: { registers: [1, 2, 3], bytes: 1024, pageBytes: 256 },
  features: { programInEraseSuspend: true, resetInPowerDown: true, resetEndsLockDown: true, chipEraseWithCmp: true },
  commands: {
    spi: gd.commands(
      `7.1 06, 7.2 04, 7.3 05 35 15, 7.4 01 31 11, 7.5 50, 7.6 03, 7.7 0B, 7.8 3B, 7.9 6B, 7.10 BB, 7.11 EB, 7.12 77,
       7.13 02, 7.14 32, 7.15 20, 7.16 52, 7.17 D8, 7.18 60 C7, 7.19 90, 7.20 9F, 7.21 4B, 7.22 44, 7.23 42, 7.24 48,
       7.25 66 99, 7.26 75, 7.27 7A, 7.28 B9, 7.29 AB, 7.30 5A`,
      gd.DUMMY_BY_DC,
    ),
  },
  clocks: [
    { symbol: 'fR', mhz: 80, opcodes: [0x03] },
    { symbol: 'fC', mhz: 104, when: { bits: { DC: 0 } } },
    { symbol: 'fC', mhz: 104, when: { vccBelow: 3.0 } },
    { symbol: 'fC', mhz: 133 },
  ],
  timing: { ...gd.E_SERIES_TIMING, tRLRH: us(1), tRHSL: ns(50), tRB: ms(12), tCE: busy(s, 50, 100) },
  timingColumns: [],
  assumptions: ['mode-bit-reset', 'volatile-write-time', 'security-page', 'lock-down'],
  sections: gd.SECTIONS,
});
