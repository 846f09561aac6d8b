/** What the Macronix parts share. */
import type { BusySymbol, CommandSpec } from '../command.js';
import type { Part } from '../part.js';
import type { Register } from '../registers.js';
import { ns } from '../units.js';
import { flag, notModelled, otp, QUAD_IO, READ, USUAL_ROWS, writable } from '../usual.js';

export const byDc = (...clocks: number[]): CommandSpec['dummy'] => ({ by: 'DC', clocks });

/** A quad read whose mode bits can select performance enhance mode. */
export const ENHANCED = { ...READ, ...QUAD_IO, modeRule: 'complement' } as const;

const WRAP_CODES = {
  of: 'data',
  mask: 0xfc,
  values: [0x00, 0x10, 0x14, 0x18, 0x1c],
  says: '00h to 03h, and 10h to 1Fh',
} as const;

/** Each part adds its register commands, and the dummy clocks of BBh and EBh. */
export const MACRONIX_ROWS = {
  ...USUAL_ROWS,
  '00': { name: 'no operation', action: 'nop' },
  '2F': { name: 'lock secured OTP', action: 'lock-otp', busy: 'tW' },
  '30': USUAL_ROWS['7A'],
  '35': { name: 'enable QPI', action: 'enter-qpi' },
  '38': { ...USUAL_ROWS['32'], addressLanes: 4 },
  '90': { ...USUAL_ROWS['90'], dummyAddressBytes: 2 },
  AF: USUAL_ROWS['9F'],
  B0: USUAL_ROWS['75'],
  B1: { name: 'enter secured OTP', action: 'enter-otp' },
  B9: { ...USUAL_ROWS.B9, barredInSuspend: true },
  BB: { name: 'dual I/O read', ...READ, addressLanes: 2, dataLanes: 2 },
  C0: { name: 'set burst length', action: 'set-burst-length', expects: WRAP_CODES },
  C1: { name: 'exit secured OTP', action: 'exit-otp' },
  EB: { name: 'quad I/O read', ...ENHANCED, wrap: 'burst' },
  F5: USUAL_ROWS.FF,
  '41': notModelled('factory mode enable'),
  '68': notModelled('select advanced sector protection'),
  '2C': notModelled('write lock register'),
  '2D': notModelled('read lock register'),
  '7E': notModelled('gang block lock'),
  '98': notModelled('gang block unlock'),
  E0: notModelled('read dynamic protection bit'),
  E1: notModelled('write dynamic protection bit'),
  E2: notModelled('read solid protection bit'),
  E3: notModelled('write solid protection bit'),
  E4: notModelled('erase solid protection bits'),
} as const satisfies Record<string, CommandSpec>;

/** The commands of a part whose registers are SR, these configuration registers, and SCUR. */
export const registerRows = (...configuration: string[]) =>
  ({
    '01': { name: 'write status and configuration', action: 'write-status', registers: ['SR', ...configuration] },
    '05': { name: 'read status', action: 'read-status', registers: ['SR'] },
    '15': { name: 'read configuration', action: 'read-status', registers: configuration },
    '2B': { name: 'read security status', action: 'read-status', registers: ['SCUR'] },
  }) as const;

/** The parts with no QPI have one DC bit, and may program in an erase suspend. Secured OTP mode bars their register writes. */
export function spiOnlyRows(...configuration: string[]): Record<string, CommandSpec> {
  const registers = registerRows(...configuration);
  return {
    ...MACRONIX_ROWS,
    ...registers,
    '01': { ...registers['01'], barredInOtp: true },
    '06': { ...USUAL_ROWS['06'], barredInSuspend: 'program' },
    '2F': { ...MACRONIX_ROWS['2F'], barredInOtp: true },
    '77': MACRONIX_ROWS.C0,
    BB: { ...MACRONIX_ROWS.BB, dummy: byDc(4, 8) },
    EB: { ...MACRONIX_ROWS.EB, dummy: byDc(4, 8) },
  };
}

export const STATUS: Register = {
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
};

/** The security register, but for bit 0, which is the factory's lock. */
export const SECURITY_BITS = {
  LDSO: otp(1, 'LB0'),
  PSB: flag(2, 'SUS2'),
  ESB: flag(3, 'SUS1'),
  P_FAIL: flag(5, 'program-error'),
  E_FAIL: flag(6, 'erase-error'),
};

/** 8 Kbit of secured OTP: the customer locks the first half, and the factory the second. */
export const TWO_OTP_ROWS = { registers: [0, 1], addresses: [0, 0x200], bytes: 512, pageBytes: 256, contiguous: true };

export const FEATURES = {
  resetEndsLockDown: false,
  chipEraseWithCmp: false,
  refusalClearsWel: true,
  resumeSetsWel: true,
  welLastsOperation: true,
  suspendBitsLag: true,
};

/** On the 128 Mbit parts a pulse is 7 ns up to 66 MHz, and above that 45% of the period. */
export const pulseAt = (mhz: number): number => (mhz <= 66 ? ns(7) : Math.floor(0.45e6 / mhz));

/** tREADY2, after 99h as after RESET#. */
export const recovery = (during: BusySymbol[], ps: number): Part['timingColumns'][number] => ({
  when: { during },
  timing: { tRST: ps, tRST_E: ps, tRB: ps },
});

export const resetSections = (table: string): Part['sections'] =>
  Object.fromEntries(['tRLRH', 'tRHSL', 'tRB', 'tRST', 'tRST_E'].map((symbol) => [symbol, table]));

export const SYMBOLS = {
  tCLH: 'tCH',
  tCLL: 'tCL',
  tSHSL2: 'tSHSL',
  tSUS: 'tESL, tPSL',
  tRS: 'tERS, tPRS',
  tBE1: 'tBE32K',
  tBE2: 'tBE',
};

export const RECOVERY_SYMBOLS = { tRB: 'tREADY2', tRST: 'tREADY2', tRST_E: 'tREADY2' };
