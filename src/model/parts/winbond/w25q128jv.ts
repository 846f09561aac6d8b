/** From the W25Q128JV datasheet, revision G: the IQ and JQ versions, whose QE is fixed. */
import type { Part } from '../part.js';
import { MiB } from '../units.js';
import { fixed, protectionByFraction, writable } from '../usual.js';
import * as winbond from './common.js';

export const W25Q128JV = (): Part => ({
  name: 'W25Q128JV',
  sizeBytes: 16 * MiB,
  jedecId: [0xef, 0x40, 0x18],
  deviceId: 0x17,
  ...winbond.SHARED,
  temps: [85, 105],
  pins: { hold: false, wp: false, reset: true },
  statusBits: { ...winbond.STATUS_BITS, TB: writable(5, 'bottom'), SEC: writable(6, 'BP4'), QE: fixed(9) },
  deliveredStatus: 0x600200,
  protection: protectionByFraction(16 * MiB),
  sfdp: winbond.sfdp(16 * MiB, 'C9'),
  commands: {
    spi: winbond.commands(
      `7.1.1 AA, 8.2.1 06, 8.2.2 50, 8.2.3 04, 8.2.4 05 35 15, 8.2.5 01 31 11, 8.2.6 03, 8.2.7 0B, 8.2.8 3B, 8.2.9 6B,
       8.2.10 BB, 8.2.11 EB, 8.2.12 77, 8.2.13 02, 8.2.14 32, 8.2.15 20, 8.2.16 52, 8.2.17 D8, 8.2.18 60 C7, 8.2.19 75,
       8.2.20 7A, 8.2.21 B9, 8.2.22 AB, 8.2.23 90, 8.2.24 92, 8.2.25 94, 8.2.26 4B, 8.2.27 9F, 8.2.28 5A, 8.2.29 44,
       8.2.30 42, 8.2.31 48, 8.2.32 36, 8.2.33 39, 8.2.34 3D, 8.2.35 7E, 8.2.36 98, 8.2.37 66 99`,
      { '01': { expects: { ...winbond.LISTED_PROTECTION, section: '7.1.8' } } },
    ),
  },
  clocks: [winbond.slowReads(0x03), ...winbond.FAST_CLOCKS],
  timing: winbond.TIMING,
  assumptions: ['mode-bits', 'mode-bit-reset', 'wel-kept', 'family-sfdp'],
  sections: { ...winbond.SECTIONS, protection: '7.1.8', tRS: '8.2.19', tRB: '6.4', tRHSL: '6.4' },
});
