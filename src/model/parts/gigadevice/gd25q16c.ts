/** From the GD25Q16C datasheet, revision 2.9. */
import type { Part } from '../part.js';
import { busy, MiB, ms, ns, s } from '../units.js';
import { flag, otp, SMALL_PROTECTION, writable } from '../usual.js';
import * as gd from './common.js';

const SLOW = [0x03, 0x90, 0x9f, 0xab, 0x05, 0x35];
const IO_READS = [0xbb, 0xeb, 0xe7];
const HOT = [105, 125];
const WITHOUT_HPM = { bits: { HPF: 0 } };
const MODE_AX = { modeNibble: 0xa };

export const GD25Q16C = (): Part => ({
  name: 'GD25Q16C',
  sizeBytes: 2 * MiB,
  pageBytes: 256,
  jedecId: [0xc8, 0x40, 0x15],
  deviceId: 0x14,
  vcc: { min: 2.7, nominal: 3.3, max: 3.6 },
  temps: [85, 105, 125],
  loads: [30],
  pins: { hold: true, wp: true, reset: false },
  statusBits: {
    ...gd.PROTECTION_BITS,
    QE: writable(9),
    LB: otp(10, 'LB0'),
    HPF: flag(13),
    SUS: flag(15, 'suspended'),
  },
  deliveredStatus: 0,
  protection: SMALL_PROTECTION,
  // Its four registers of 256 bytes have one lock and one erase, so they are the pages of one register here.
  security: { registers: [0], bytes: 1024, pageBytes: 256 },
  features: { programInEraseSuspend: true, resetInPowerDown: false, resetEndsLockDown: false, chipEraseWithCmp: true },
  sfdp: {
    '00': gd.SFDP_HEADER,
    '30': 'E5 20 F1 FF FF FF FF 00 44 EB 08 6B 08 3B 42 BB EE FF FF FF FF FF 00 FF FF FF 00 FF 0C 20 0F 52 10 D8 00 FF',
    '60': '00 36 00 27 9E 79 FF 64 FC EB FF FF',
  },
  commands: {
    spi: gd.commands(
      `7.1 06, 7.2 04, 7.3 05 35, 7.4 01, 7.5 50, 7.6 03, 7.7 0B, 7.8 3B, 7.9 6B, 7.10 BB, 7.11 EB, 7.12 E7, 7.13 02,
       7.14 32, 7.15 20, 7.16 52, 7.17 D8, 7.18 60 C7, 7.19 B9, 7.20 AB, 7.21 90, 7.22 9F, 7.23 A3, 7.25 4B, 7.26 75,
       7.27 7A, 7.28 44, 7.29 42, 7.30 48, 7.31 66 99, 7.32 5A`,
      {
        '01': { name: 'write status', maxBytes: 2, shortWriteClears: ['CMP', 'QE'] },
        '48': { wrap: 'always' },
        '4B': { address: undefined, dummy: 32 },
        '90': { dummyAddressBytes: 2 },
        BB: { ...MODE_AX, exitsOnFF: true },
        E7: { ...MODE_AX, wrap: undefined },
        EB: { ...MODE_AX, wrap: undefined },
      },
    ),
  },
  clocks: [
    { symbol: 'fR', mhz: 60, opcodes: [0x03], when: { temp: HOT } },
    { symbol: 'fR', mhz: 80, opcodes: SLOW },
    { symbol: 'fC', mhz: 60, opcodes: IO_READS, when: { ...WITHOUT_HPM, vccBelow: 3.0, temp: HOT } },
    { symbol: 'fC', mhz: 70, opcodes: IO_READS, when: { ...WITHOUT_HPM, temp: HOT } },
    { symbol: 'fC', mhz: 70, opcodes: [0x3b, 0x6b], when: { ...WITHOUT_HPM, vccBelow: 3.0, temp: HOT } },
    { symbol: 'fC', mhz: 80, when: { temp: HOT } },
    { symbol: 'fC', mhz: 80, opcodes: [...IO_READS, 0x6b], when: { ...WITHOUT_HPM, vccBelow: 3.0 } },
    { symbol: 'fC', mhz: 104, opcodes: [...IO_READS, 0x6b], when: WITHOUT_HPM },
    { symbol: 'fC', mhz: 120 },
  ],
  timing: {
    ...gd.C_SERIES_TIMING,
    ...gd.HOLD_WP_TIMING,
    // The longest erases are those after 50,000 cycles.
    tSE: busy(ms, 45, 300),
    tBE1: busy(s, 0.15, 1.2),
    tBE2: busy(s, 0.25, 2),
    tCE: busy(s, 7, 20),
  },
  timingColumns: [
    { when: { temp: HOT }, timing: { tHLQZ: ns(7), tHHQX: ns(7) } },
    { when: { temp: [105] }, timing: { ...gd.C_SERIES_AT_105, tCE: busy(s, 10, 35) } },
    { when: { temp: [125] }, timing: { ...gd.C_SERIES_AT_125, tCLQV: ns(8), tCE: busy(s, 10, 40) } },
  ],
  assumptions: ['volatile-write-time', 'security-erase', 'high-performance-wait', 'mode-bit-reset', 'lock-down'],
  sections: gd.SECTIONS,
});
