/**
 * The IQ and JQ versions of the JV parts with 3-byte addresses. From the datasheets of W25Q16JV (revision D), W25Q32JV (G),
 * W25Q64JV (J) and W25Q128JV (G).
 */
import type { Part } from '../part.js';
import { busy, MiB, ns, s } from '../units.js';
import { fixed, protectionByFraction, SMALL_PROTECTION, writable } from '../usual.js';
import * as winbond from './common.js';

const STATUS_BITS = { ...winbond.STATUS_BITS, ...winbond.SECTOR_BITS };

/** The datasheets below 128 Mbit do not number each command. Two of them begin a section 8.3 at the erases. */
const listing = (fromErases: string): string =>
  `8.2 06 50 04 05 35 15 01 31 11 03 0B 3B 6B BB EB 77 02 32,
   ${fromErases} 20 52 D8 60 C7 75 7A B9 AB 90 92 94 4B 9F 5A 44 42 48 36 39 3D 7E 98 66 99`;

const commands = (rows: string, protection: string): Part['commands'] => ({
  spi: winbond.commands(rows, { '01': { expects: { ...winbond.LISTED_PROTECTION, section: protection } } }),
});

/** What follows from the size, and from tCE in seconds. */
function family(mebibytes: number, typ: number, max: number): Omit<Part, 'commands'> {
  const sizeBytes = mebibytes * MiB;
  const tCE = busy(s, typ, max);
  return {
    name: `W25Q${8 * mebibytes}JV`,
    sizeBytes,
    jedecId: [0xef, 0x40, Math.log2(sizeBytes)],
    deviceId: Math.log2(sizeBytes) - 1,
    ...winbond.SHARED,
    temps: [85, 105],
    pins: { hold: false, wp: false, reset: true },
    statusBits: { ...STATUS_BITS, QE: fixed(9) },
    deliveredStatus: 0x600200,
    protection: protectionByFraction(sizeBytes),
    sfdp: winbond.sfdp(sizeBytes, tCE),
    clocks: [winbond.slowReads(0x03), ...winbond.FAST_CLOCKS],
    timing: { ...winbond.TIMING, tCE },
    assumptions: [...winbond.IQ_ASSUMPTIONS, 'family-sfdp'],
    sections: { ...winbond.SECTIONS, protection: '7.1', tRS: '8', tRB: '6.4', tRHSL: '6.4' },
  };
}

/** Its datasheet calls QE writable, though it gives no timing for WP# or HOLD#. */
export function W25Q16JV(): Part {
  const part = family(2, 5, 25);
  return {
    ...part,
    temps: [85],
    statusBits: { ...STATUS_BITS, QE: writable(9) },
    protection: SMALL_PROTECTION,
    features: { ...part.features, chipEraseWithCmp: true, chipEraseWithAnyBp: true },
    commands: { spi: winbond.commands(listing('8.3')) },
    timing: { ...part.timing, tSLCH: ns(5), tCHSL: ns(5), tDVCH: ns(2), tCHDX: ns(3) },
  };
}

export const W25Q32JV = (): Part => ({ ...family(4, 10, 50), commands: commands(`7.1 AA, ${listing('8.2')}`, '7.1') });

export const W25Q64JV = (): Part => ({
  ...family(8, 20, 100),
  commands: commands(`7.1 AA, ${listing('8.3')}`, '7.1'),
  // Its SFDP was read from this very version.
  assumptions: winbond.IQ_ASSUMPTIONS,
});

export function W25Q128JV(): Part {
  const part = family(16, 40, 200);
  return {
    ...part,
    commands: commands(
      `7.1.1 AA, 8.2.1 06, 8.2.2 50, 8.2.3 04, 8.2.4 05 35 15, 8.2.5 01 31 11, 8.2.6 03, 8.2.7 0B, 8.2.8 3B, 8.2.9 6B,
       8.2.10 BB, 8.2.11 EB, 8.2.12 77, 8.2.13 02, 8.2.14 32, 8.2.15 20, 8.2.16 52, 8.2.17 D8, 8.2.18 60 C7, 8.2.19 75,
       8.2.20 7A, 8.2.21 B9, 8.2.22 AB, 8.2.23 90, 8.2.24 92, 8.2.25 94, 8.2.26 4B, 8.2.27 9F, 8.2.28 5A, 8.2.29 44,
       8.2.30 42, 8.2.31 48, 8.2.32 36, 8.2.33 39, 8.2.34 3D, 8.2.35 7E, 8.2.36 98, 8.2.37 66 99`,
      '7.1.8',
    ),
    sections: { ...part.sections, protection: '7.1.8', tRS: '8.2.19' },
  };
}
