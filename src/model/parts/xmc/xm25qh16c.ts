/** From the XM25QH16C datasheet, revision 1.7. Its registers and most of its commands are laid out as Winbond's. */
import type { ClockRow, Part } from '../part.js';
import { busy, MiB, ms, ns, s, us } from '../units.js';
import { flag, picker, PROGRAM, qpiChanges, QUAD_IO, READ, SMALL_PROTECTION, writable } from '../usual.js';
import { HOLD_WP_TIMING, ALIGNED as QUAD_ALIGNED, ROWS, SHARED, TWO_REGISTERS } from '../winbond/common.js';

const ALIGNED = { expects: { ...QUAD_ALIGNED.expects, aboveMhz: 66, section: '8.6' } };

const commands = picker({
  ...ROWS,
  '33': { name: 'quad I/O page program', ...PROGRAM, addressLanes: 4, dataLanes: 4, needsQe: true },
  '42': { ...ROWS['42'], barredInSuspend: true },
  '4B': { ...ROWS['4B'], afterEnd: 'ones' },
  '5A': { ...ROWS['5A'], afterEnd: 'ones' },
  '6B': { ...ROWS['6B'], ...ALIGNED },
  '79': { name: 'ultra-deep power-down', action: 'ultra-power-down', ignoresExtraBytes: true },
  E7: { name: 'quad I/O word read', ...READ, ...QUAD_IO, dummy: 2, wrap: 'burst', evenAddress: true, ...ALIGNED },
  EB: { ...ROWS.EB, ...ALIGNED },
});

const ON_BOTH_BUSES = `7.2.1 06, 7.2.2 50, 7.2.3 04, 7.2.4 05 35 15, 7.2.5 01 31 11, 7.2.7 0B, 7.2.11 EB, 7.2.14 02, 7.2.17 20,
  7.2.18 52, 7.2.19 D8, 7.2.20 60 C7, 7.2.21 75, 7.2.22 7A, 7.2.23 B9, 7.2.24 AB, 7.2.25 90, 7.2.29 9F, 7.2.38 66 99`;

const QPI_READS = qpiChanges([2, 4, 6, 8]);
const qpiClock = (mhz: number, value: number): ClockRow => ({
  symbol: 'fC',
  mhz,
  opcodes: [0x0b, 0x0c, 0xeb],
  when: { bus: 'qpi', readParameters: [value] },
});

export const XM25QH16C = (): Part => ({
  name: 'XM25QH16C',
  sizeBytes: 2 * MiB,
  pageBytes: 256,
  jedecId: [0x20, 0x40, 0x15],
  deviceId: 0x14,
  uniqueIdBytes: 8,
  vcc: { min: 2.3, nominal: 3.3, max: 3.6 },
  temps: [85, 105],
  loads: [30, 15],
  pins: { hold: true, wp: true, reset: false },
  statusBits: { ...TWO_REGISTERS, DRV0: writable(21), DRV1: writable(22), 'HOLD/RST': writable(23) },
  deliveredStatus: 0x600000,
  // No command reads it.
  configBits: { UDPD: flag(0, 'ultra-power-down') },
  protection: SMALL_PROTECTION,
  security: SHARED.security,
  features: {
    // Its SFDP forbids that (bit 5 at 5Ch), and 7.2.21 offers only reads.
    programInEraseSuspend: false,
    resetInPowerDown: false,
    resetEndsLockDown: false,
    chipEraseWithCmp: true,
    chipEraseWithAnyBp: true,
    wpTiming: 'when-locking',
  },
  sfdp: {
    '00': '53 46 44 50 06 01 02 FF 00 06 01 10 30 00 00 FF 20 00 01 04 D0 00 00 FF 84 00 01 02 C0 00 00 FF',
    '30': 'E5 20 F1 FF FF FF FF 00 44 EB 08 6B 08 3B 42 BB FE FF FF FF FF FF 00 FF FF FF 40 EB 0C 20 0F 52 10 D8 00 FF',
    '54': '26 4A C9 00 82 E7 0B C2 CC A1 F6 35 7A 75 7A 75 F7 A2 D5 5C 19 F6 4D FF E9 10 C0 80',
    C0: '00 00 F0 FF FF FF FF FF',
    D0: '00 36 00 23 9F F9 77 64 00 E8 FF FF FF FF FF FF',
  },
  sfdpBytes: 256,
  commands: {
    spi: commands(
      `${ON_BOTH_BUSES}, 7.2.6 03, 7.2.8 3B, 7.2.9 6B, 7.2.10 BB, 7.2.12 E7, 7.2.13 77, 7.2.15 32, 7.2.16 33, 7.2.26 92,
       7.2.27 94, 7.2.28 4B, 7.2.30 5A, 7.2.31 44, 7.2.32 42, 7.2.33 48, 7.2.36 38, 7.2.39 79`,
      { '38': { resetsWrap: true } },
    ),
    qpi: commands(`${ON_BOTH_BUSES}, 7.2.34 C0, 7.2.35 0C, 7.2.37 FF`, {
      ...QPI_READS,
      '0B': { ...QPI_READS['0B'], ...ALIGNED },
      '0C': { ...QPI_READS['0C'], ...ALIGNED },
      '01': { keeps: ['QE'] },
      '31': { keeps: ['QE'] },
    }),
  },
  clocks: [{ symbol: 'fR', mhz: 66, opcodes: [0x03] }, ...[40, 80].map(qpiClock), { symbol: 'fC', mhz: 108 }],
  timing: {
    ...HOLD_WP_TIMING,
    tHLQZ: ns(6),
    tHHQX: ns(6),
    tCLH: ns(4),
    tCLL: ns(4),
    tSLCH: ns(5),
    tCHSH: ns(5),
    tSHCH: ns(5),
    tCHSL: ns(5),
    tSHSL: ns(7),
    tSHSL2: ns(30),
    tDVCH: ns(2),
    tCHDX: ns(3),
    tCLQV: ns(7),
    tCLQX: ns(1),
    tSHQZ: ns(6),
    tRLRH: us(1),
    tRHSL: ns(7),
    tRB: us(28),
    tVSL: ms(1),
    tDP: us(3),
    tRES1: us(3),
    tRES2: us(1.8),
    tSUS: us(22),
    tRS: ms(1),
    tWIP: ns(200),
    tRST: us(0.3),
    tRST_E: us(28),
    tW: busy(ms, 1, 50),
    tPP: busy(ms, 0.5, 3),
    tSE: busy(ms, 50, 700),
    tBE1: busy(s, 0.15, 1.4),
    tBE2: busy(s, 0.3, 1.8),
    tCE: busy(s, 10, 30),
  },
  timingColumns: [
    { when: { load: 15 }, timing: { tCLQV: ns(6) } },
    { when: { temp: [105] }, timing: { tPP: busy(ms, 0.5, 5) } },
    { when: { during: ['tW', 'tPP'] }, timing: { tRST: us(28) } },
    { when: { bits: { UDPD: 1 } }, timing: { tDP: us(2), tCRDP: ns(100), tRES1: ms(1), tRES2: ms(1) } },
  ],
  assumptions: ['mode-bit-reset', 'ultra-power-down'],
  sections: {
    pins: '4',
    array: '2',
    protection: '6.1.14',
    status: '6.1',
    commands: '7',
    powerOn: '8.3',
    ac: '8.6',
    fC: '8.6 and 7.2.34',
    tRB: '5.1.6',
    tRHSL: '5.1.6',
  },
  symbols: {
    tSHSL: 'tSHSL1, tSHSL2',
    tRLRH: 'tRESET',
    tRS: 'tERS',
    tRST: 'tSR',
    tRST_E: 'tSR',
    tDP: 'tDP, tEUDPD',
    tCRDP: 'tCSLU',
    tRES1: 'tRES1, tXUDPD',
    tRB: 'assumed to be tSR',
    tRHSL: 'assumed to be tSHSL1',
  },
});
