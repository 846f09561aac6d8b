/** From the IS25LP032/064/128 datasheet, revision D: the standard parts, with HOLD#. A size is one call of `is25lp`. */
import type { CommandSpec } from '../command.js';
import type { BusyTime, ClockRow, Part } from '../part.js';
import { withRegisters, type Register } from '../registers.js';
import { busy, MiB, ms, ns, s, us } from '../units.js';
import { clocksBy, flag, otp, picker, protectionByBlock, USUAL_ROWS, volatile, wide, writable } from '../usual.js';

const registers = (): Register[] => [
  {
    name: 'SR',
    bits: {
      WIP: flag(0),
      WEL: flag(1),
      BP0: writable(2),
      BP1: writable(3),
      BP2: writable(4),
      BP3: writable(5),
      QE: writable(6),
      SRWD: writable(7, 'SRP0'),
    },
  },
  {
    name: 'FR',
    bits: {
      TBS: otp(1, 'bottom'),
      PSUS: flag(2, 'SUS2'),
      ESUS: flag(3, 'SUS1'),
      IRL0: otp(4, 'LB0'),
      IRL1: otp(5, 'LB1'),
      IRL2: otp(6, 'LB2'),
      IRL3: otp(7, 'LB3'),
    },
    // WP# protects the status register alone (7.1).
    lockedWhen: [],
  },
  {
    name: 'RR',
    delivered: 0xe0,
    bits: {
      // P2 turns wrap on, and P1-0 give its length.
      WRAP: { ...wide(volatile(0, 'wrap'), 3), selects: [0, 0, 0, 0, 8, 16, 32, 64] },
      DUMMY: wide(volatile(3, 'DC'), 2),
      ODS: wide(volatile(5), 3),
    },
  },
];

const DRIVES = {
  of: 'data',
  mask: 0xe0,
  values: [0x20, 0x40, 0x60, 0xa0, 0xc0, 0xe0],
  says: 'a driver strength other than 000 and 100',
  section: 'table 6.10',
} as const;

function commands(): Part['commands'] {
  // Table 6.9 counts the mode bits among the dummy cycles, and halves them all for DTR. Here the mode bits come first.
  const byDummy = (...clocks: number[]): Pick<CommandSpec, 'dummy'> => ({ dummy: { by: 'DC', clocks } });
  const read = (row: CommandSpec): CommandSpec => ({ ...row, wrap: 'burst', ...(row.modeBits && { modeNibble: 0xa }) });
  // A DTR read cannot be held (8.3).
  const dtr = (row: CommandSpec): CommandSpec => ({
    ...read(row),
    name: `DTR ${row.name}`,
    dtr: true,
    ignoresHold: true,
  });
  // 8.20 lists what a suspend allows.
  const barred = (row: CommandSpec): CommandSpec => ({ ...row, barredInSuspend: true });
  const pick = picker({
    ...USUAL_ROWS,
    '00': { name: 'no operation', action: 'nop' },
    '01': { name: 'write status', action: 'write-status', registers: ['SR'] },
    '03': read(USUAL_ROWS['03']),
    '04': barred(USUAL_ROWS['04']),
    '05': { name: 'read status', action: 'read-status', registers: ['SR'] },
    '06': barred(USUAL_ROWS['06']),
    '0B': read(USUAL_ROWS['0B']),
    '0D': { ...dtr(USUAL_ROWS['0B']), dummy: 4 },
    '24': barred({ name: 'sector lock', action: 'open-sector' }),
    '26': barred({
      name: 'sector unlock',
      action: 'open-sector',
      address: 3,
      needsWel: true,
      expects: { of: 'address', mask: 0xfff, values: [0], says: 'A11-0 at 0' },
    }),
    '30': USUAL_ROWS['7A'],
    '35': barred({ name: 'enable QPI', action: 'enter-qpi' }),
    '38': USUAL_ROWS['32'],
    '3B': read(USUAL_ROWS['3B']),
    '42': { name: 'write function register', action: 'write-status', registers: ['FR'] },
    '48': { name: 'read function register', action: 'read-status', registers: ['FR'] },
    '4B': {
      ...USUAL_ROWS['4B'],
      startsAtAddress: true,
      afterEnd: 'repeat',
      expects: { of: 'address', mask: 0x1f0, values: [0], says: 'A8-4 at 0' },
    },
    '62': { ...USUAL_ROWS['42'], name: 'program information row' },
    '64': { ...USUAL_ROWS['44'], name: 'erase information row' },
    '68': { ...USUAL_ROWS['48'], name: 'read information row' },
    '90': { ...USUAL_ROWS['90'], dummyAddressBytes: 2 },
    '9F': { ...USUAL_ROWS['9F'], afterEnd: 'repeat' },
    AF: { ...USUAL_ROWS['9F'], afterEnd: 'repeat' },
    B0: USUAL_ROWS['75'],
    B9: barred(USUAL_ROWS.B9),
    BB: { ...read(USUAL_ROWS.BB), ...byDummy(0, 0, 4, 0) },
    BD: { ...dtr(USUAL_ROWS.BB), ...byDummy(0, 0, 2, 0) },
    C0: barred({ ...USUAL_ROWS.C0, action: 'write-config', registers: ['RR'], withoutWel: true, expects: DRIVES }),
    D7: USUAL_ROWS['20'],
    EB: { ...read(USUAL_ROWS.EB), ...byDummy(4, 2, 6, 8) },
    ED: { ...dtr(USUAL_ROWS.EB), ...byDummy(2, 1, 3, 4) },
    F5: barred(USUAL_ROWS.FF),
  });
  const onBothBuses = `8.2 0B, 8.6 EB, 8.7 02, 8.10 20 D7, 8.11 52 D8, 8.12 60 C7, 8.13 06, 8.14 04, 8.15 05, 8.16 01, 8.17 48,
    8.18 42, 8.20 75 B0 7A 30, 8.21 B9, 8.22 AB, 8.23 C0, 8.26 90, 8.27 4B, 8.28 5A, 8.29 00, 8.30 66 99, 8.32 64, 8.33 62,
    8.34 68, 8.35 0D, 8.37 ED, 8.38 24 26`;
  return {
    spi: pick(`${onBothBuses}, 8.1 03, 8.4 BB, 8.5 3B, 8.8 32 38, 8.19 35, 8.25 9F, 8.36 BD`),
    qpi: pick(`${onBothBuses}, 8.19 F5, 8.25 AF`, {
      '0B': byDummy(6, 4, 8, 10),
      '0D': byDummy(3, 2, 4, 5),
      AB: { dummy: 6 },
      EB: { needsQe: false },
      ED: { needsQe: false },
    }),
  };
}

/** Tables 6.9 and 8.1, and sections 9.4 and 9.5. */
const clocks = (): ClockRow[] => [
  { symbol: 'fR', mhz: 50, opcodes: [0x03], tPulse: ns(9) },
  { symbol: 'fC', mhz: 66, opcodes: [0x0d, 0xbd, 0xed], tPulse: Math.floor(0.45e6 / 66) },
  ...clocksBy('DUMMY', [104, 84], { symbol: 'fC', opcodes: [0xeb] }),
  ...clocksBy('DUMMY', [104, 84], { symbol: 'fC', opcodes: [0x0b], when: { bus: 'qpi' } }),
  { symbol: 'fC', mhz: 104, when: { load: 30 } },
  ...clocksBy('DUMMY', [104, 104, 133, 104], { symbol: 'fC', opcodes: [0xbb] }),
  { symbol: 'fC', mhz: 104, opcodes: [0x05, 0x48, 0x68, 0x90, 0x9f, 0xab, 0xaf], when: { vccBelow: 2.7 } },
  { symbol: 'fC', mhz: 133 },
];

const is25lp = (name: string, sizeBytes: number, tCE: BusyTime): Part => ({
  name,
  sizeBytes,
  pageBytes: 256,
  jedecId: [0x9d, 0x60, Math.log2(sizeBytes)],
  deviceId: Math.log2(sizeBytes) - 1,
  vcc: { min: 2.3, nominal: 3.3, max: 3.6 },
  temps: [105, 85, 125],
  loads: [30, 15],
  pins: { hold: true, wp: true, reset: false },
  ...withRegisters(registers()),
  protection: protectionByBlock(sizeBytes),
  security: { registers: [0, 1, 2, 3], bytes: 256, pageBytes: 256 },
  features: {
    programInEraseSuspend: false,
    resetInPowerDown: false,
    resetEndsLockDown: false,
    chipEraseWithCmp: false,
  },
  commands: commands(),
  clocks: clocks(),
  timing: {
    clockDuty: 0.45,
    tSLCH: ns(6),
    tCHSH: ns(6),
    tSHCH: 0,
    tCHSL: 0,
    tSHSL: ns(7),
    tDVCH: ns(2),
    tCHDX: ns(2),
    tCLQV: ns(8),
    tCLQX: ns(2),
    tSHQZ: ns(8),
    tHLCH: ns(5),
    tHHCH: ns(5),
    tCHHL: ns(5),
    tCHHH: ns(5),
    tHLQZ: ns(12),
    tHHQX: ns(12),
    tWHSL: 0,
    tSHWL: 0,
    tVSL: ms(1),
    tPUW: ms(10),
    tDP: us(3),
    tRES1: us(3),
    tRES2: us(3),
    tSUS: us(100),
    tRS2: us(400),
    tRST: us(100),
    tRST_E: us(100),
    tW: busy(ms, 2, 15),
    tBP1: busy(us, 8, 40),
    tBP2: busy(us, 8, 40),
    tPP: busy(ms, 0.2, 1),
    tSE: busy(ms, 45, 300),
    tBE1: busy(s, 0.15, 0.75),
    tBE2: busy(s, 0.3, 1.5),
    tCE,
  },
  timingColumns: [{ when: { load: 15 }, timing: { tCLQV: ns(7) } }],
  assumptions: ['qpi-sfdp', 'qpi-dtr-dummy', 'busy-function-read', 'unlisted-busy-time', 'security-wrap'],
  sections: {
    pins: '2',
    array: '5',
    protection: 'table 6.3',
    status: '6',
    commands: '8',
    powerOn: '9.7',
    ac: '9.5',
    fC: 'table 6.9, 9.4 and 9.5',
    tRS: '8.20',
  },
  symbols: {
    tCLH: 'tCKH',
    tCLL: 'tCKL',
    tSLCH: 'tCS',
    tCHSH: 'tCH',
    tSHSL: 'tCEH',
    tDVCH: 'tDS',
    tCHDX: 'tDH',
    tCLQV: 'tV',
    tCLQX: 'tOH',
    tSHQZ: 'tDIS',
    tHLQZ: 'tHZ',
    tHHQX: 'tLZ',
    tVSL: 'tVCE',
    tRES2: 'tRES1',
    tRST: 'tSRST',
    tRST_E: 'tSRST',
    tSE: 'tEC',
    tBE1: 'tEC',
    tBE2: 'tEC',
    tCE: 'tEC',
  },
});

export const IS25LP032 = (): Part => is25lp('IS25LP032', 4 * MiB, busy(s, 8, 23));
export const IS25LP064 = (): Part => is25lp('IS25LP064', 8 * MiB, busy(s, 16, 45));
export const IS25LP128 = (): Part => is25lp('IS25LP128', 16 * MiB, busy(s, 30, 90));
