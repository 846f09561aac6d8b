/** What the Micron parts share. */
import type { CommandSpec } from '../command.js';
import type { StatusBit } from '../part.js';
import { flag, PROGRAM, READ, USUAL_ROWS, writable } from '../usual.js';

/** For each value of the field in the role DC, the dummy clocks of a read: the value itself, or at 0 and 15 the default. */
export const dummy = (usual: number): Pick<CommandSpec, 'dummy'> => ({
  dummy: { by: 'DC', clocks: Array.from({ length: 16 }, (_, value) => (value % 15 === 0 ? usual : value)) },
});

const FAST_READ = { ...READ, ...dummy(8), modeRule: 'xip-bit', wrap: 'burst' } as const;

/** Each part says which registers its register commands reach. */
export const MICRON_ROWS = {
  ...USUAL_ROWS,
  '01': { name: 'write status', action: 'write-status' },
  '03': { name: 'read', ...READ, wrap: 'burst' },
  '05': { name: 'read status', action: 'read-status' },
  '0B': { name: 'fast read', ...FAST_READ },
  '12': { name: 'extended quad input program', ...PROGRAM, addressLanes: 4, dataLanes: 4 },
  '20': { ...USUAL_ROWS['20'], name: 'subsector erase' },
  '32': { name: 'quad input program', ...PROGRAM, dataLanes: 4 },
  '3B': { name: 'dual output read', ...FAST_READ, dataLanes: 2 },
  '42': { name: 'program OTP', action: 'program-security', address: 3, busy: 'tPOTP', barredInSuspend: true },
  '4B': { name: 'read OTP', action: 'read-security', address: 3, ...dummy(8) },
  '50': { name: 'clear flag status', action: 'clear-errors' },
  '61': { name: 'write enhanced volatile configuration', action: 'write-config' },
  '65': { name: 'read enhanced volatile configuration', action: 'read-config' },
  '6B': { name: 'quad output read', ...FAST_READ, dataLanes: 4 },
  '70': { name: 'read flag status', action: 'read-status' },
  '81': { name: 'write volatile configuration', action: 'write-config' },
  '85': { name: 'read volatile configuration', action: 'read-config' },
  '9E': { name: 'read ID', action: 'read-jedec-id', longId: true },
  '9F': { name: 'read ID', action: 'read-jedec-id', longId: true },
  A2: { name: 'dual input program', ...PROGRAM, dataLanes: 2 },
  AF: { name: 'multiple I/O read ID', action: 'read-jedec-id' },
  B1: { name: 'write non-volatile configuration', action: 'write-config', busy: 'tWNVCR' },
  B5: { name: 'read non-volatile configuration', action: 'read-config' },
  BB: { name: 'dual I/O read', ...FAST_READ, addressLanes: 2, dataLanes: 2 },
  C7: { ...USUAL_ROWS.C7, name: 'bulk erase' },
  D2: { name: 'extended dual input program', ...PROGRAM, addressLanes: 2, dataLanes: 2 },
  D8: { ...USUAL_ROWS.D8, name: 'sector erase' },
  E5: { name: 'write lock register', action: 'write-lock', address: 3 },
  E8: { name: 'read lock register', action: 'read-lock', address: 3 },
  EB: { name: 'quad I/O read', ...FAST_READ, addressLanes: 4, dataLanes: 4, ...dummy(10) },
  FF: { name: 'rescue sequence', action: 'rescue' },
} as const satisfies Record<string, CommandSpec>;

export const STATUS_BITS = {
  WIP: flag(0),
  WEL: flag(1),
  BP0: writable(2),
  BP1: writable(3),
  BP2: writable(4),
  TB: writable(5, 'bottom'),
  BP3: writable(6),
  SRWD: writable(7, 'SRP0'),
};

/** A volatile field that a reset loads from the non-volatile configuration. */
export const loaded = (field: StatusBit, from: string): StatusBit => ({ ...field, from });

export const SYMBOLS = {
  tCLH: 'tCH',
  tCLL: 'tCL',
  tSHSL: 'tSHSL1, tSHSL2',
  tRST: 'tSHSL3',
  tRST_E: 'tSHSL3',
  tSE: 'tSSE',
  tBE2: 'tSE',
  tCE: 'tBE',
};
