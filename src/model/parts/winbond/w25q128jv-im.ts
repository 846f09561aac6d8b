/** From the W25Q128JV-DTR datasheet, revision C: the IM and JM versions. SFDP is as a real chip gives it. */
import type { Part } from '../part.js';
import { MiB } from '../units.js';
import { picker, protectionByFraction, writable } from '../usual.js';
import * as winbond from './common.js';
import * as dtr from './dtr.js';

const commands = picker({
  ...winbond.ROWS,
  ...dtr.ROWS,
  '01': { ...winbond.ROWS['01'], expects: { ...winbond.LISTED_PROTECTION, section: '7.1.15' } },
});

const ON_BOTH_BUSES = `8.2.1 06, 8.2.2 50, 8.2.3 04, 8.2.4 05 35 15, 8.2.5 01 31 11, 8.2.7 0B, 8.2.8 0D, 8.2.13 EB, 8.2.14 ED,
  8.2.16 02, 8.2.18 20, 8.2.19 52, 8.2.20 D8, 8.2.21 60 C7, 8.2.22 75, 8.2.23 7A, 8.2.24 B9, 8.2.25 AB, 8.2.26 90,
  8.2.30 9F, 8.2.40 36, 8.2.41 39, 8.2.42 3D, 8.2.43 7E, 8.2.44 98, 8.2.45 66 99`;

export const W25Q128JV_IM = (): Part => ({
  name: 'W25Q128JV-IM',
  sizeBytes: 16 * MiB,
  jedecId: [0xef, 0x70, 0x18],
  deviceId: 0x17,
  ...winbond.SHARED,
  temps: [85, 105],
  pins: { hold: true, wp: true, reset: true },
  statusBits: {
    ...winbond.STATUS_BITS,
    ...winbond.SECTOR_BITS,
    QE: writable(9),
    'HOLD/RST': writable(23),
  },
  deliveredStatus: 0x600000,
  protection: protectionByFraction(16 * MiB),
  sfdp: winbond.sfdp(16 * MiB, winbond.TIMING.tCE),
  commands: {
    spi: commands(
      `${ON_BOTH_BUSES}, 7.1.7 AA, 8.2.6 03, 8.2.9 3B, 8.2.10 6B, 8.2.11 BB, 8.2.12 BD, 8.2.15 77, 8.2.17 32, 8.2.27 92,
       8.2.28 94, 8.2.29 4B, 8.2.31 44, 8.2.32 5A, 8.2.33 42, 8.2.34 48, 8.2.38 38`,
    ),
    qpi: commands(`${ON_BOTH_BUSES}, 8.2.35 C0, 8.2.36 0C, 8.2.37 0E, 8.2.39 FF`, dtr.IN_QPI),
  },
  clocks: [
    winbond.slowReads(0x03),
    ...dtr.bySupply({ opcodes: [0x0d, 0x0e, 0xbd, 0xed] }, 52, 66),
    ...dtr.qpiClocks([33, 50], [50, 80], [80, 104]),
    ...winbond.FAST_CLOCKS,
  ],
  timing: { ...winbond.TIMING, ...winbond.HOLD_WP_TIMING },
  assumptions: ['wel-kept', 'parameters-kept'],
  sections: {
    ...winbond.SECTIONS,
    fC: '9.6 and 8.2.35',
    protection: '7.1.15',
    tRS: '8.2.22',
    tRB: '6.1.7',
    tRHSL: '6.1.7',
  },
});
