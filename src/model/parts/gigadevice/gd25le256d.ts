/** From the GD25LE256D datasheet, revision 1.7. */
import type { Part } from '../part.js';
import { busy, MiB, ms, ns, s, us } from '../units.js';
import { flag, protectionByFraction, qpiChanges, writable } from '../usual.js';
import * as gd from './common.js';

const WRITE_STATUS = { name: 'write status', maxBytes: 2 };
/** The reads whose clock limit follows P5-4 (section 7.34). */
const opcodes = [0x0b, 0xeb, 0x0c, 0x8c, 0x8d];
const QPI_READS = qpiChanges([4, 6, 8, 8]);
const HOT = [105, 125];

export const GD25LE256D = (): Part => ({
  name: 'GD25LE256D',
  sizeBytes: 32 * MiB,
  pageBytes: 256,
  jedecId: [0xc8, 0x60, 0x19],
  deviceId: 0x18,
  vcc: { min: 1.65, nominal: 1.8, max: 2.0 },
  temps: [85, 105, 125],
  loads: [30],
  pins: { hold: true, wp: true, reset: false },
  statusBits: { ...gd.STATUS_BITS, QE: writable(9), EN4B: flag(11) },
  deliveredStatus: 0,
  protection: protectionByFraction(32 * MiB),
  security: { registers: [2, 3], bytes: 1024, pageBytes: 256 },
  features: { programInEraseSuspend: true, resetInPowerDown: true, resetEndsLockDown: false, chipEraseWithCmp: true },
  sfdp: {
    '00': gd.SFDP_HEADER,
    '30': 'E5 20 F3 FF FF FF FF 0F 44 EB 08 6B 08 3B 42 BB FE FF FF FF FF FF 00 FF FF FF 44 EB 0C 20 0F 52 10 D8 00 FF',
    '60': '00 20 50 16 9E F9 77 64 FC EB FF FF',
  },
  commands: {
    spi: gd.commands(
      `7.1 B7, 7.2 E9, 7.3 06, 7.4 04, 7.5 50, 7.6 05 35, 7.7 01, 7.8 03, 7.9 0B, 7.10 3B, 7.11 6B, 7.12 BB, 7.13 EB,
       7.14 E7, 7.15 77, 7.16 02, 7.17 32, 7.18 20, 7.19 52, 7.20 D8, 7.21 60 C7, 7.22 B9, 7.23 AB, 7.24 90, 7.25 92,
       7.26 94, 7.27 9F, 7.28 75, 7.29 7A, 7.30 4B, 7.31 44, 7.32 42, 7.33 48, 7.38 38, 7.40 66 99, 7.41 5A`,
      { '01': { ...WRITE_STATUS, shortWriteClears: ['CMP', 'QE'] } },
    ),
    qpi: gd.commands(
      `7.1 B7, 7.2 E9, 7.3 06, 7.4 04, 7.5 50, 7.6 05 35 15, 7.7 01, 7.9 0B, 7.13 EB, 7.16 02, 7.18 20, 7.19 52,
       7.20 D8, 7.21 60 C7, 7.22 B9, 7.23 AB, 7.24 90, 7.27 9F, 7.28 75, 7.29 7A, 7.34 C0, 7.35 0C, 7.36 8C, 7.37 8D,
       7.39 FF, 7.40 66 99, 7.41 5A`,
      {
        ...QPI_READS,
        '8C': QPI_READS['0C'],
        '8D': QPI_READS['0C'],
        '01': { ...WRITE_STATUS, shortWriteClears: ['CMP'] },
        '15': { name: 'read WEL and WIP', action: 'read-flags', register: 0 },
        '5A': { dummy: 2 },
      },
    ),
  },
  clocks: [
    { symbol: 'fR', mhz: 80, opcodes: [0x03] },
    { symbol: 'fC', mhz: 60, opcodes, when: { bus: 'qpi', readParameters: [0], temp: HOT } },
    { symbol: 'fC', mhz: 80, opcodes, when: { bus: 'qpi', readParameters: [0] } },
    { symbol: 'fC', mhz: 80, opcodes, when: { bus: 'qpi', readParameters: [1], temp: HOT } },
    { symbol: 'fC', mhz: 108, opcodes, when: { bus: 'qpi', readParameters: [1] } },
    { symbol: 'fC', mhz: 104, when: { temp: HOT } },
    { symbol: 'fC', mhz: 120 },
  ],
  timing: {
    ...gd.INPUT_TIMING,
    ...gd.HOLD_WP_TIMING,
    tCLH: ns(3.5),
    tCLL: ns(3.5),
    tCLQV: ns(7),
    tCLQX: ns(1.2),
    tVSL: ms(2.5),
    tDP: us(20),
    tRES1: us(20),
    tRES2: us(20),
    tSUS: us(20),
    tRS: us(100),
    tRST: us(30),
    tRST_E: ms(12),
    tW: busy(ms, 10, 60),
    tPP: busy(ms, 0.5, 2.4),
    tSE: busy(ms, 70, 400),
    tBE1: busy(s, 0.16, 0.8),
    tBE2: busy(s, 0.3, 1.2),
    tCE: busy(s, 100, 240),
  },
  timingColumns: [
    { when: { temp: HOT }, timing: { tCLH: ns(4), tCLL: ns(4) } },
    { when: { temp: [105] }, timing: { tBE1: busy(s, 0.16, 1.2), tBE2: busy(s, 0.3, 2.4) } },
    {
      when: { temp: [125] },
      timing: {
        tPP: busy(ms, 0.5, 4),
        tSE: busy(ms, 70, 500),
        tBE1: busy(s, 0.16, 1.5),
        tBE2: busy(s, 0.3, 3),
        tCE: busy(s, 100, 300),
      },
    },
  ],
  assumptions: [
    'mode-bit-reset',
    'volatile-write-time',
    'security-page',
    'qpi-sfdp',
    'three-byte-commands',
    'qpi-flags',
    'qpi-default-dummy',
    'parameters-kept',
    'lock-down',
  ],
  sections: gd.SECTIONS,
});
