/** From the W25Q256JV datasheet, revision G: the IQ version, whose QE is fixed. */
import type { Part } from '../part.js';
import { busy, MiB, s } from '../units.js';
import { fixed, picker, protectionByBlock, volatile } from '../usual.js';
import * as winbond from './common.js';
import * as large from './four-byte.js';

const commands = picker(large.ROWS);
const tCE = busy(s, 80, 400);

export const W25Q256JV = (): Part => ({
  name: 'W25Q256JV',
  sizeBytes: 32 * MiB,
  jedecId: [0xef, 0x40, 0x19],
  deviceId: 0x18,
  ...winbond.SHARED,
  temps: [85],
  pins: { hold: false, wp: false, reset: true },
  statusBits: { ...large.STATUS_BITS, QE: fixed(9) },
  deliveredStatus: 0x600200,
  configBits: { EA: { ...volatile(0, 'bank'), width: 8 } },
  protection: protectionByBlock(32 * MiB),
  sfdp: winbond.sfdp(32 * MiB, tCE),
  commands: {
    spi: commands(
      `7.1.1 AA, 8.2.1 06, 8.2.2 50, 8.2.3 04, 8.2.4 05 35 15, 8.2.5 01 31 11, 8.2.6 C8, 8.2.7 C5, 8.2.8 B7, 8.2.9 E9,
       8.2.10 03, 8.2.11 13, 8.2.12 0B, 8.2.13 0C, 8.2.14 3B, 8.2.15 3C, 8.2.16 6B, 8.2.17 6C, 8.2.18 BB, 8.2.19 BC,
       8.2.20 EB, 8.2.21 EC, 8.2.22 77, 8.2.23 02, 8.2.24 12, 8.2.25 32, 8.2.26 34, 8.2.27 20, 8.2.28 21, 8.2.29 52,
       8.2.30 D8, 8.2.31 DC, 8.2.32 60 C7, 8.2.33 75, 8.2.34 7A, 8.2.35 B9, 8.2.36 AB, 8.2.37 90, 8.2.38 92, 8.2.39 94,
       8.2.40 4B, 8.2.41 9F, 8.2.42 5A, 8.2.43 44, 8.2.44 42, 8.2.45 48, 8.2.46 36, 8.2.47 39, 8.2.48 3D, 8.2.49 7E,
       8.2.50 98, 8.2.51 66 99`,
    ),
  },
  clocks: [winbond.slowReads(0x03, 0x13), ...winbond.FAST_CLOCKS],
  timing: { ...large.TIMING, tCE },
  assumptions: [...winbond.IQ_ASSUMPTIONS, 'family-sfdp', 'bank-overwritten'],
  sections: {
    ...winbond.SECTIONS,
    ac: '9.6 and 9.7',
    protection: '7.1.10',
    tRS: '8.2.33',
    tRB: '6.1.5',
    tRHSL: '6.1.5',
  },
});
