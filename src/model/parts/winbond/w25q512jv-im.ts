/** From the W25Q512JV-DTR datasheet, revision D. */
import type { Part } from '../part.js';
import { busy, MiB, ms, ns, s } from '../units.js';
import { picker, protectionByBlock, otp, volatile, wide, writable, type Changes } from '../usual.js';
import * as winbond from './common.js';
import * as dtr from './dtr.js';
import * as large from './four-byte.js';

const ROWS = { ...large.ROWS, ...dtr.ROWS };
const commands = picker(ROWS);

const ON_BOTH_BUSES = `8.2.1 06, 8.2.2 50, 8.2.3 04, 8.2.4 05 35 15, 8.2.5 01 31 11, 8.2.6 C8, 8.2.7 C5, 8.2.8 B7, 8.2.9 E9,
  8.2.12 0B, 8.2.13 0D, 8.2.22 EB, 8.2.23 ED, 8.2.26 02, 8.2.30 20, 8.2.32 52, 8.2.33 D8, 8.2.35 60 C7, 8.2.36 75, 8.2.37 7A,
  8.2.38 B9, 8.2.39 AB, 8.2.40 90, 8.2.44 9F, 8.2.54 36, 8.2.55 39, 8.2.56 3D, 8.2.57 7E, 8.2.58 98, 8.2.59 66 99`;

/** Its AC table asks this of every read, and not only of those on four lanes. */
const ALIGNED = { expects: { ...winbond.ALIGNED.expects, says: 'reads from a multiple of 4' } };
const NARROW_READS: Changes<keyof typeof ROWS> = Object.fromEntries(
  ['0B', '0C', '0D', '3B', '3C', 'BB', 'BC', 'BD'].map((opcode) => [opcode, ALIGNED]),
);

export function W25Q512JV_IM(): Part {
  const tCE = busy(s, 200, 1000);
  return {
    name: 'W25Q512JV-IM',
    sizeBytes: 64 * MiB,
    jedecId: [0xef, 0x70, 0x20],
    deviceId: 0x19,
    ...winbond.SHARED,
    temps: [85],
    pins: { hold: true, wp: true, reset: true },
    statusBits: { ...large.STATUS_BITS, QE: writable(9), SFDPL: otp(10), 'HOLD/RST': writable(23) },
    deliveredStatus: 0x600000,
    configBits: { EA: wide(volatile(0, 'segment'), 8) },
    protection: protectionByBlock(64 * MiB),
    sfdp: winbond.sfdp(64 * MiB, tCE),
    commands: {
      spi: commands(
        `${ON_BOTH_BUSES}, 7.1.6 AA, 8.2.10 03, 8.2.11 13, 8.2.14 0C, 8.2.15 3B, 8.2.16 3C, 8.2.17 6B, 8.2.18 6C, 8.2.19 BB,
         8.2.20 BD, 8.2.21 BC, 8.2.24 EC, 8.2.25 77, 8.2.27 12, 8.2.28 32, 8.2.29 34, 8.2.31 21, 8.2.34 DC, 8.2.41 92,
         8.2.42 94, 8.2.43 4B, 8.2.45 5A, 8.2.46 44, 8.2.47 42, 8.2.48 48, 8.2.52 38`,
        NARROW_READS,
      ),
      // In QPI, 0Ch is the burst read.
      qpi: picker({ ...ROWS, '0C': winbond.ROWS['0C'] })(
        `${ON_BOTH_BUSES}, 8.2.49 C0, 8.2.50 0C, 8.2.51 0E, 8.2.53 FF`,
        dtr.IN_QPI,
      ),
    },
    clocks: [
      { symbol: 'fR', mhz: 50, opcodes: [0x03, 0x13] },
      { symbol: 'fC', mhz: 90, opcodes: [0xbb, 0xbc] },
      { symbol: 'fC', mhz: 66, opcodes: [0xbd] },
      ...dtr.bySupply({ opcodes: [0x0d, 0x0e, 0xed] }, 66, 84),
      ...dtr.qpiClocks([33, 33], [50, 50], [80, 104]),
      ...winbond.FAST_CLOCKS,
    ],
    timing: {
      ...large.TIMING,
      ...winbond.HOLD_WP_TIMING,
      tSLCH2: ns(10),
      tCLQV: ns(6.5),
      tSHQZ: ns(10),
      tHHQX: ns(8),
      tPP: busy(ms, 0.7, 3.5),
      tCE,
    },
    assumptions: ['wel-kept', 'family-sfdp', 'segment-kept', 'qpi-default-dummy'],
    sections: {
      ...winbond.SECTIONS,
      fC: '9.6 and 8.2.49',
      protection: '7.1.16',
      tRS: '8.2.37',
      tRB: '6.1.8',
      tRHSL: '6.1.8',
    },
    symbols: { ...winbond.SHARED.symbols, tSLCH: 'tSLCH, tSLCH1', tCLQV: 'tCLQV1' },
  };
}
