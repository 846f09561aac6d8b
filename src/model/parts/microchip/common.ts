/** What SST26VF032B and SST26VF080A share. Their datasheets number sections 5.1 to 5.32 alike. */
import type { CommandSpec } from '../command.js';
import type { AcParameters, ClockRow, Part } from '../part.js';
import { busy, ms, ns, upTo, us } from '../units.js';
import { picker, USUAL_ROWS } from '../usual.js';

const SET_MODE = { modeBits: true, modeNibble: 0xa, exitsOnFF: true } as const;

const ROWS = {
  ...USUAL_ROWS,
  '00': { name: 'no operation', action: 'nop' },
  '01': { name: 'write status and configuration', action: 'write-status', registers: ['SR', 'CR'] },
  '02': { ...USUAL_ROWS['02'], dropsPartialByte: true },
  '05': { name: 'read status', action: 'read-status', registers: ['SR'] },
  '0C': { ...USUAL_ROWS['0C'], dummy: 6 },
  '30': USUAL_ROWS['7A'],
  '32': { ...USUAL_ROWS['32'], addressLanes: 4 },
  '35': { name: 'read configuration', action: 'read-status', registers: ['CR'] },
  '38': { name: 'enable QPI', action: 'enter-qpi' },
  '60': { ...USUAL_ROWS['60'], barredInSuspend: true },
  '85': { name: 'lock security ID', action: 'lock-otp', busy: 'tPOTP' },
  '88': { name: 'read security ID', action: 'read-security', address: 2, dummy: 8 },
  '9F': { ...USUAL_ROWS['9F'], afterEnd: 'repeat' },
  A5: { name: 'program security ID', action: 'program-security', address: 2, busy: 'tPOTP' },
  AF: { ...USUAL_ROWS['9F'], dummy: 2, afterEnd: 'repeat' },
  B0: USUAL_ROWS['75'],
  BB: { ...USUAL_ROWS.BB, ...SET_MODE },
  C0: {
    name: 'set burst length',
    action: 'set-read-parameters',
    expects: { of: 'data', mask: 0xfc, values: [0], says: '00h to 03h' },
  },
  C7: { ...USUAL_ROWS.C7, barredInSuspend: true },
  EB: { ...USUAL_ROWS.EB, ...SET_MODE, wrap: undefined },
  EC: { ...USUAL_ROWS['0C'], addressLanes: 4, dataLanes: 4, dummy: 6, needsQe: true },
} as const satisfies Record<string, CommandSpec>;

const ON_BOTH_BUSES = `5.1 00, 5.2 66 99, 5.5 FF, 5.6 0B, 5.9 C0, 5.17 20, 5.18 D8, 5.19 C7, 5.20 02, 5.22 B0, 5.25 30, 5.26 88,
  5.27 A5, 5.28 85, 5.29 05 35, 5.30 01, 5.31 06, 5.32 04`;

/** `listing` names the further commands of a part, which work on both buses. `own` adds rows, and replaces shared ones. */
export function sst26Commands(listing: string, own: Readonly<Record<string, CommandSpec>>): Part['commands'] {
  const pick = picker<string>({ ...ROWS, ...own });
  return {
    spi: pick(
      `${ON_BOTH_BUSES}, ${listing}, 5.3 03, 5.4 38, 5.7 6B, 5.8 EB, 5.11 EC, 5.12 3B, 5.13 BB, 5.14 9F, 5.16 5A, 5.21 32`,
      {
        FF: { name: 'mode bit reset', action: 'nop' },
      },
    ),
    qpi: pick(`${ON_BOTH_BUSES}, ${listing}, 5.10 0C, 5.15 AF`, {
      '05': { dummy: 2 },
      '0B': { ...SET_MODE, dummy: 4 },
      '35': { dummy: 2 },
      '72': { dummy: 2 },
      '88': { dummy: 6 },
      AB: { dummy: 6 },
    }),
  };
}

export const WRITE_STATUS = ROWS['01'];

/** The first bytes are the unique ID. */
export const SECURITY = { registers: [0], bytes: 2048, pageBytes: 256, holdsUniqueId: true };

export const FEATURES = {
  programInEraseSuspend: true,
  eraseInProgramSuspend: true,
  suspendWaitFrom: 'suspend',
  welLastsOperation: true,
  resetInPowerDown: false,
  resetEndsLockDown: false,
  chipEraseWithCmp: false,
} as const;

/** Bytes 38h to 4Bh of SFDP, which describe the reads, and bytes 54h to 63h, which give times and the suspend. */
export const SFDP_READS = '44 EB 08 6B 08 3B 80 BB FE FF FF FF FF FF 00 FF FF FF 44 0B';
export const SFDP_TIMES = '20 91 48 24 80 6F 1D 81 ED 0F 77 38 30 B0 30 B0';

/** `slow`: the conditions in which the 80 MHz column of table 8-1 takes the place of the 104 MHz one. */
export const sst26Clocks = (...slow: NonNullable<ClockRow['when']>[]): ClockRow[] => [
  { symbol: 'fR', mhz: 40, opcodes: [0x03], tPulse: ns(11) },
  { symbol: 'fC', mhz: 80, opcodes: [0xbb], tPulse: ns(5.5) },
  ...slow.map((when): ClockRow => ({ symbol: 'fC', mhz: 80, when })),
  // The least TCLK is 9.6 ns, which the table rounds to 104 MHz.
  { symbol: 'fC', mhz: 104.16 },
];

export const COLUMN_80_MHZ = { tCLH: ns(5.5), tCLL: ns(5.5), tSHSL: ns(12.5), tSHQZ: ns(12.5) };

/** Tables 6-3, 7-4, 8-1 (at 104 MHz) and 8-2. The typical erase times are from the list of features. */
export const sst26Timing = (eraseMs: number, chipEraseMs: number): AcParameters => ({
  tCLH: ns(4.5),
  tCLL: ns(4.5),
  tSLCH: ns(5),
  tCHSH: ns(5),
  tSHCH: ns(5),
  tCHSL: ns(5),
  tSHSL: ns(12),
  tDVCH: ns(3),
  tCHDX: ns(4),
  tCLQV: ns(8),
  tCLQX: 0,
  tSHQZ: ns(12),
  tHLCH: ns(5),
  tHHCH: ns(5),
  tCHHL: ns(5),
  tCHHH: ns(5),
  tHLQZ: ns(8),
  tHHQX: ns(8),
  tWHSL: 0,
  tSHWL: 0,
  tVSL: us(100),
  tDP: 0,
  tRES1: 0,
  tRES2: 0,
  tSUS: us(25),
  tRS: us(500),
  tRST: ns(20),
  tRST_E: ms(1),
  tW: upTo(ms(25)),
  tWV: upTo(0),
  // Typically 55 µs, and 3.75 µs for each byte.
  tBP1: busy(us, 58.75, 1500),
  tBP2: busy(us, 3.75, 1500),
  tPP: busy(us, 1015, 1500),
  tPOTP: upTo(ms(1.5)),
  tSE: busy(ms, eraseMs, 25),
  tBE1: busy(ms, eraseMs, 25),
  tBE2: busy(ms, eraseMs, 25),
  tCE: busy(ms, chipEraseMs, 50),
});

export const SECTIONS = {
  pins: '2.0',
  array: '3.0',
  commands: 'table 5-1',
  powerOn: 'table 6-3',
  ac: 'tables 7-4 and 8-1',
  tRS: '5.22',
  tRST: 'table 8-2',
  tRST_E: 'table 8-2',
};

export const SYMBOLS = {
  tCLH: 'TSCKH',
  tCLL: 'TSCKL',
  tSLCH: 'TCES',
  tCHSH: 'TCEH',
  tSHCH: 'TCHS',
  tCHSL: 'TCHH',
  tSHSL: 'TCPH',
  tDVCH: 'TDS',
  tCHDX: 'TDH',
  tCLQV: 'TV',
  tCLQX: 'TOH',
  tSHQZ: 'TCHZ',
  tHLCH: 'THLS',
  tHHCH: 'THHS',
  tCHHL: 'THHH',
  tCHHH: 'THLH',
  tHLQZ: 'THZ',
  tHHQX: 'TLZ',
  tVSL: 'TPU',
  tSUS: 'TWS',
  tPP: 'TPP',
  tPOTP: 'TPSID',
  tSE: 'TSE',
  tBE1: 'TBE',
  tBE2: 'TBE',
  tCE: 'TSCE',
};
