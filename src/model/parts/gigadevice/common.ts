/** What the GD25 parts share. Each part picks its commands from these rows and names its own sections. */
import { busy, MiB, ms, ns, s, us } from '../units.js';
import { fixed, flag, otp, picker, PROGRAM, QUAD_IO, READ, USUAL_ROWS, writable } from '../usual.js';

export const commands = picker({
  ...USUAL_ROWS,
  '8C': { name: 'burst read, lower half', action: 'read', address: 3, wrap: 'always' },
  '8D': { name: 'burst read, upper half', action: 'read', address: 3, wrap: 'always', addressBase: 16 * MiB },
  A3: { name: 'high-performance mode', action: 'high-performance', dummy: 24 },
  E7: { name: 'quad I/O word read', ...READ, ...QUAD_IO, dummy: 2, wrap: 'burst', evenAddress: true },
  F2: { name: 'fast page program', ...PROGRAM },
});

/** The signature, then the headers of a JEDEC table at 30h and of GigaDevice's own at 60h. */
export const SFDP_HEADER = '53 46 44 50 00 01 01 FF 00 00 01 09 30 00 00 FF C8 00 01 03 60 00 00 FF';

export const FIXED_QE = fixed(9);

/** S8 to S0, and CMP. */
export const PROTECTION_BITS = {
  WIP: flag(0),
  WEL: flag(1),
  BP0: writable(2),
  BP1: writable(3),
  BP2: writable(4),
  BP3: writable(5),
  BP4: writable(6),
  SRP0: writable(7),
  SRP1: writable(8),
  CMP: writable(14),
};

/** S15 to S0 of all but the oldest parts, but for S11 and QE. */
export const STATUS_BITS = { ...PROTECTION_BITS, SUS2: flag(10), LB2: otp(12), LB3: otp(13), SUS1: flag(15) };

/** Section 6 counts the mode bits among the dummy cycles: 4 or 8 for BBh, 6 or 10 for EBh. */
export const DUMMY_BY_DC = {
  BB: { dummy: { by: 'DC', clocks: [0, 4] } },
  EB: { dummy: { by: 'DC', clocks: [4, 8] } },
} as const;

/** The AC parameters that are the same in all the datasheets. */
export const INPUT_TIMING = {
  tSLCH: ns(5),
  tCHSH: ns(5),
  tSHCH: ns(5),
  tCHSL: ns(5),
  tSHSL: ns(20),
  tSHQZ: ns(6),
  tDVCH: ns(2),
  tCHDX: ns(2),
  tWIP: ns(200),
};

/** The same for the parts that have HOLD# and WP#. */
export const HOLD_WP_TIMING = {
  tHLCH: ns(5),
  tHHCH: ns(5),
  tCHHL: ns(5),
  tCHHH: ns(5),
  tHLQZ: ns(6),
  tHHQX: ns(6),
  tWHSL: ns(20),
  tSHWL: ns(100),
};

/** Of the 3.3 V parts of generation E at 85 °C, but for tCE. */
export const E_SERIES_TIMING = {
  ...INPUT_TIMING,
  clockDuty: 0.45,
  tCLQV: ns(7),
  tCLQX: ns(1.2),
  tVSL: ms(1.8),
  tDP: us(3),
  tRES1: us(20),
  tRES2: us(20),
  tSUS: us(20),
  tRS: us(100),
  tRST: us(30),
  tRST_E: ms(12),
  tW: busy(ms, 5, 30),
  tBP1: busy(us, 40, 70),
  tBP2: busy(us, 2.5, 12),
  tPP: busy(ms, 0.5, 2.4),
  tSE: busy(ms, 45, 300),
  tBE1: busy(s, 0.15, 1.2),
  tBE2: busy(s, 0.25, 1.6),
};

/** Of GD25Q16C and GD25B32C: at 85 °C, but for the erases, and then what changes in the hotter grades, but for tCE. */
export const C_SERIES_TIMING = {
  ...INPUT_TIMING,
  tCLH: ns(4),
  tCLL: ns(4),
  tCLQV: ns(7),
  tCLQX: ns(1.2),
  tVSL: ms(1.8),
  tDP: us(20),
  tRES1: us(20),
  tRES2: us(20),
  tSUS: us(20),
  tRS: us(100),
  tRST: us(30),
  tRST_E: ms(12),
  tW: busy(ms, 5, 30),
  tBP1: busy(us, 30, 50),
  tBP2: busy(us, 2.5, 12),
  tPP: busy(ms, 0.6, 2.4),
};

export const C_SERIES_AT_105 = {
  tCLQX: ns(0.7),
  tBP1: busy(us, 30, 60),
  tBP2: busy(us, 2.5, 15),
  tPP: busy(ms, 0.6, 4),
  tSE: busy(ms, 50, 400),
  tBE1: busy(s, 0.2, 1.6),
  tBE2: busy(s, 0.3, 3),
};

export const C_SERIES_AT_125 = {
  tCLQX: ns(0.7),
  tW: busy(ms, 5, 40),
  tBP1: busy(us, 30, 80),
  tBP2: busy(us, 2.5, 30),
  tPP: busy(ms, 0.6, 6),
  tSE: busy(ms, 50, 500),
  tBE1: busy(s, 0.2, 2),
  tBE2: busy(s, 0.3, 4),
};

export const SECTIONS = {
  pins: '4',
  array: '3',
  protection: '5',
  status: '6',
  commands: '7',
  powerOn: '8.1',
  ac: '8.6',
};
