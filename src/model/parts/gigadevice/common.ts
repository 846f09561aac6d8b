/** What the GD25 parts share. Each part picks its commands from these rows and names its own sections. */
import { MiB, ns } from '../units.js';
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

/** S15 to S0, but for S11 and QE. */
export const STATUS_BITS = {
  WIP: flag(0),
  WEL: flag(1),
  BP0: writable(2),
  BP1: writable(3),
  BP2: writable(4),
  BP3: writable(5),
  BP4: writable(6),
  SRP0: writable(7),
  SRP1: writable(8),
  SUS2: flag(10),
  LB2: otp(12),
  LB3: otp(13),
  CMP: writable(14),
  SUS1: flag(15),
};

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

export const SECTIONS = {
  pins: '4',
  array: '3',
  protection: '5',
  status: '6',
  commands: '7',
  powerOn: '8.1',
  ac: '8.6',
};
