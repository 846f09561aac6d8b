/** From the datasheets of GD25Q32E and GD25Q64E, both revision 1.3. */
import type { Part } from '../part.js';
import { busy, MiB, ms, s, us } from '../units.js';
import { otp, protectionByFraction, writable } from '../usual.js';
import * as gd from './common.js';

interface Size {
  readonly mebibytes: number;
  /** The clock limit with DC=1 below 3 V. */
  readonly lowSupplyMhz: number;
  /** In seconds: typical, at most, and at most above 85 °C. */
  readonly tCE: readonly [number, number, number];
}

const family = ({ mebibytes, lowSupplyMhz, tCE: [typ, max, hot] }: Size): Part => ({
  name: `GD25Q${8 * mebibytes}E`,
  sizeBytes: mebibytes * MiB,
  pageBytes: 256,
  jedecId: [0xc8, 0x40, Math.log2(mebibytes * MiB)],
  deviceId: Math.log2(mebibytes * MiB) - 1,
  vcc: { min: 2.7, nominal: 3.3, max: 3.6 },
  temps: [85, 105, 125],
  loads: [30],
  pins: { hold: true, wp: true, reset: false },
  statusBits: {
    ...gd.STATUS_BITS,
    QE: writable(9),
    LB1: otp(11),
    DC: writable(16),
    DRV0: writable(21),
    DRV1: writable(22),
  },
  deliveredStatus: 0x200000,
  protection: protectionByFraction(mebibytes * MiB),
  security: { registers: [1, 2, 3], bytes: 1024, pageBytes: 256 },
  features: { programInEraseSuspend: true, resetInPowerDown: true, resetEndsLockDown: false, chipEraseWithCmp: true },
  commands: {
    spi: gd.commands(
      `7.1 06, 7.2 04, 7.3 05 35 15, 7.4 01 31 11, 7.5 50, 7.6 03, 7.7 0B, 7.8 3B, 7.9 6B, 7.10 BB, 7.11 EB, 7.12 77,
       7.13 02, 7.14 32, 7.15 20, 7.16 52, 7.17 D8, 7.18 60 C7, 7.19 B9, 7.20 AB, 7.21 90, 7.22 9F, 7.23 4B, 7.24 75,
       7.25 7A, 7.26 44, 7.27 42, 7.28 48, 7.29 66 99, 7.30 5A`,
      gd.DUMMY_BY_DC,
    ),
  },
  clocks: [
    { symbol: 'fR', mhz: 80, opcodes: [0x03] },
    { symbol: 'fC', mhz: 104, when: { bits: { DC: 0 } } },
    { symbol: 'fC', mhz: lowSupplyMhz, when: { vccBelow: 3.0 } },
    { symbol: 'fC', mhz: 133 },
  ],
  timing: { ...gd.E_SERIES_TIMING, ...gd.HOLD_WP_TIMING, tCE: busy(s, typ, max) },
  timingColumns: [
    {
      when: { temp: [105, 125] },
      timing: {
        tBP1: busy(us, 40, 140),
        tBP2: busy(us, 2.5, 25),
        tPP: busy(ms, 0.5, 4),
        tSE: busy(ms, 45, 500),
        tBE1: busy(s, 0.15, 1.6),
        tBE2: busy(s, 0.25, 3),
        tCE: busy(s, typ, hot),
      },
    },
    { when: { temp: [125] }, timing: { tSE: busy(ms, 45, 800) } },
  ],
  assumptions: ['mode-bit-reset', 'volatile-write-time', 'security-page', 'lock-down'],
  sections: gd.SECTIONS,
});

export const GD25Q32E = (): Part => family({ mebibytes: 4, lowSupplyMhz: 120, tCE: [12, 30, 60] });
export const GD25Q64E = (): Part => family({ mebibytes: 8, lowSupplyMhz: 104, tCE: [25, 60, 120] });
