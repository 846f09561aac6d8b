/** From the GD25LB16E datasheet, revision 1.0. */
import type { Part } from '../part.js';
import { busy, MiB, ms, ns, s, us } from '../units.js';
import { otp, qpiChanges, SMALL_PROTECTION } from '../usual.js';
import * as gd from './common.js';

const WRITE_STATUS = { '01': { name: 'write status', maxBytes: 2, shortWriteClears: ['CMP', 'SRP1'] } };
/** The reads whose clock limit follows P5-4 (section 7.19). */
const opcodes = [0x0b, 0xeb, 0x0c];

export const GD25LB16E = (): Part => ({
  name: 'GD25LB16E',
  sizeBytes: 2 * MiB,
  pageBytes: 256,
  jedecId: [0xc8, 0x60, 0x15],
  deviceId: 0x14,
  vcc: { min: 1.65, nominal: 1.8, max: 2.1 },
  temps: [85],
  loads: [30, 15],
  pins: { hold: false, wp: false, reset: false },
  statusBits: { ...gd.STATUS_BITS, QE: gd.FIXED_QE, LB1: otp(11) },
  deliveredStatus: 0x0200,
  protection: SMALL_PROTECTION,
  security: { registers: [1, 2, 3], bytes: 1024, pageBytes: 256 },
  features: { programInEraseSuspend: true, resetInPowerDown: true, resetEndsLockDown: false, chipEraseWithCmp: true },
  commands: {
    spi: gd.commands(
      `7.1 06, 7.2 04, 7.3 05 35, 7.4 01, 7.5 50, 7.6 03, 7.7 0B, 7.8 3B, 7.9 6B, 7.10 BB, 7.11 EB, 7.12 77, 7.13 02,
       7.14 32, 7.15 20, 7.16 52, 7.17 D8, 7.18 60 C7, 7.20 90, 7.21 9F, 7.22 4B, 7.23 44, 7.24 42, 7.25 48,
       7.26 66 99, 7.28 75, 7.29 7A, 7.30 B9, 7.31 AB, 7.32 38, 7.34 5A`,
      WRITE_STATUS,
    ),
    qpi: gd.commands(
      `7.1 06, 7.2 04, 7.3 05 35, 7.4 01, 7.5 50, 7.7 0B, 7.11 EB, 7.13 02, 7.15 20, 7.16 52, 7.17 D8, 7.18 60 C7,
       7.19 C0, 7.20 90, 7.21 9F, 7.26 66 99, 7.27 0C, 7.28 75, 7.29 7A, 7.30 B9, 7.31 AB, 7.33 FF, 7.34 5A`,
      { ...qpiChanges([4, 4, 6, 8]), ...WRITE_STATUS, '5A': { dummy: 4 } },
    ),
  },
  clocks: [
    { symbol: 'fR', mhz: 80, opcodes: [0x03] },
    { symbol: 'fC', mhz: 80, opcodes, when: { bus: 'qpi', readParameters: [0, 1] } },
    { symbol: 'fC', mhz: 108, opcodes, when: { bus: 'qpi', readParameters: [2] } },
    { symbol: 'fC', mhz: 133 },
  ],
  timing: {
    ...gd.INPUT_TIMING,
    clockDuty: 0.45,
    tCLQV: ns(7),
    tCLQX: ns(1.2),
    tVSL: us(700),
    tDP: us(3),
    tRES1: us(20),
    tRES2: us(20),
    tSUS: us(20),
    tRS: us(100),
    tRST: us(30),
    tRST_E: ms(12),
    tW: busy(ms, 2, 25),
    tBP1: busy(us, 30, 60),
    tBP2: busy(us, 2.5, 5),
    tPP: busy(ms, 0.4, 2.4),
    tSE: busy(ms, 40, 300),
    tBE1: busy(s, 0.15, 0.8),
    tBE2: busy(s, 0.2, 1.2),
    tCE: busy(s, 4.5, 10),
  },
  timingColumns: [{ when: { load: 15 }, timing: { tCLQV: ns(6) } }],
  assumptions: [
    'mode-bit-reset',
    'volatile-write-time',
    'security-page',
    'qpi-sfdp',
    'qpi-default-dummy',
    'parameters-kept',
    'lock-down',
  ],
  sections: gd.SECTIONS,
});
