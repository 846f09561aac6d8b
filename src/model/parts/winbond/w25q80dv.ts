/** From the W25Q80DV datasheet, revision J. */
import type { Part } from '../part.js';
import { busy, MiB, ms, ns, s, us } from '../units.js';
import { SMALL_PROTECTION } from '../usual.js';
import * as winbond from './common.js';

const LISTED_PROTECTION = {
  ...winbond.LISTED_PROTECTION,
  values: [0, 1, 2, 3, 4, 7].flatMap((bp) => [bp << 2, 0x40 | (bp << 2)]),
  says: 'the rows of its protection table, which lacks BP2-0=101 and 110',
  section: '7.1',
};
const MODE_FF = { expects: { of: 'mode', mask: 0xff, values: [0xff], says: 'FFh' } } as const;
const limited = (sizes: readonly number[]): number[] => sizes.map((bytes) => Math.min(bytes, MiB));

export const W25Q80DV = (): Part => ({
  name: 'W25Q80DV',
  sizeBytes: MiB,
  pageBytes: 256,
  jedecId: [0xef, 0x40, 0x14],
  deviceId: 0x13,
  uniqueIdBytes: 8,
  vcc: winbond.SHARED.vcc,
  temps: [85, 105],
  loads: [30],
  pins: { hold: true, wp: true, reset: false },
  statusBits: winbond.TWO_REGISTERS,
  deliveredStatus: 0,
  protection: { blocks: limited(SMALL_PROTECTION.blocks), sectors: limited(SMALL_PROTECTION.sectors) },
  security: winbond.SHARED.security,
  features: { ...winbond.SHARED.features, chipEraseWithCmp: true, chipEraseWithAnyBp: true },
  sfdpBytes: 256,
  commands: {
    spi: winbond.commands(
      '8.5 06 50 04 05 35 01 03 0B 3B 6B BB EB 77 02 32 20 52 D8 60 C7 75 7A B9 AB 90 92 94 4B 9F 5A 44 42 48 66 99',
      { '01': { shortWriteClears: ['CMP', 'QE', 'SRP1'], expects: LISTED_PROTECTION }, '92': MODE_FF, '94': MODE_FF },
    ),
  },
  clocks: [
    { symbol: 'fR', mhz: 50, opcodes: [0x03], tPulse: ns(6) },
    { symbol: 'fC', mhz: 80, when: { temp: [105] } },
    { symbol: 'fC', mhz: 104 },
  ],
  timing: {
    ...winbond.HOLD_WP_TIMING,
    tCLH: ns(4),
    tCLL: ns(4),
    tSLCH: ns(5),
    tCHSH: ns(3),
    tSHCH: ns(3),
    tCHSL: ns(5),
    tSHSL: ns(50),
    tDVCH: ns(2),
    tCHDX: ns(3),
    tCLQV: ns(6),
    tCLQX: 0,
    tSHQZ: ns(7),
    tVSL: us(10),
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
    tBP1: busy(us, 15, 30),
    tBP2: busy(us, 2.5, 5),
    tPP: busy(ms, 0.8, 3),
    tSE: busy(ms, 45, 300),
    tBE1: busy(ms, 120, 800),
    tBE2: busy(ms, 150, 1000),
    tCE: busy(s, 2, 6),
  },
  timingColumns: [
    {
      when: { temp: [105] },
      timing: {
        tCLQV: ns(7),
        tRES1: us(30),
        tRES2: us(30),
        tW: busy(ms, 10, 20),
        tBP1: busy(us, 15, 60),
        tBP2: busy(us, 2.5, 15),
        tPP: busy(ms, 0.8, 4),
        tSE: busy(ms, 45, 500),
        tBE1: busy(ms, 120, 1500),
        // Printed as 200, which is less than the limit at 85 °C.
        tBE2: busy(ms, 150, 2000),
        tCE: busy(s, 2, 8),
      },
    },
  ],
  assumptions: ['mode-bits', 'mode-bit-reset'],
  sections: { ...winbond.SECTIONS, protection: '7.1', tRS: '8.5' },
  symbols: { tRS: 'tSUS', tRST_E: 'tRST' },
});
