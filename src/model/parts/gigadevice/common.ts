/** What the five GD25 parts share. Each part picks its commands from these rows and names its own sections. */
import type { CommandSpec } from '../command.js';
import type { BusyTime, StatusBit } from '../part.js';

export const KiB = 1024;
export const MiB = 1024 * KiB;

export const ns = (value: number): number => Math.round(value * 1e3);
export const us = (value: number): number => Math.round(value * 1e6);
export const ms = (value: number): number => Math.round(value * 1e9);
export const s = (value: number): number => Math.round(value * 1e12);
export const busy = (unit: (value: number) => number, typ: number, max: number): BusyTime => ({
  typ: unit(typ),
  max: unit(max),
});

const QUAD_IO = { addressLanes: 4, dataLanes: 4, modeBits: true, needsQe: true } as const;
const DUAL_IO = { addressLanes: 2, dataLanes: 2, modeBits: true } as const;
const READ = { action: 'read', address: 'mode' } as const;
const PROGRAM = { action: 'program', address: 'mode' } as const;
const ERASE = { action: 'erase', address: 'mode' } as const;

const ROWS = {
  '01': { name: 'write status 1', action: 'write-status' },
  '02': { name: 'page program', ...PROGRAM },
  '03': { name: 'read', ...READ },
  '04': { name: 'write disable', action: 'write-disable' },
  '05': { name: 'read status 1', action: 'read-status' },
  '06': { name: 'write enable', action: 'write-enable' },
  '0B': { name: 'fast read', ...READ, dummy: 8 },
  '0C': { name: 'burst read with wrap', ...READ, wrap: 'always' },
  '11': { name: 'write status 3', action: 'write-status', register: 2 },
  '15': { name: 'read status 3', action: 'read-status', register: 2 },
  '20': { name: 'sector erase', ...ERASE, eraseBytes: 4 * KiB, busy: 'tSE' },
  '31': { name: 'write status 2', action: 'write-status', register: 1 },
  '32': { name: 'quad page program', ...PROGRAM, dataLanes: 4, needsQe: true },
  '35': { name: 'read status 2', action: 'read-status', register: 1 },
  '38': { name: 'enable QPI', action: 'enter-qpi', needsQe: true },
  '3B': { name: 'dual output read', ...READ, dummy: 8, dataLanes: 2 },
  '42': { name: 'program security register', action: 'program-security', address: 3 },
  '44': { name: 'erase security register', action: 'erase-security', address: 3, busy: 'tSE' },
  '48': { name: 'read security register', action: 'read-security', address: 3, dummy: 8 },
  '4B': { name: 'read unique ID', action: 'read-unique-id', address: 3, dummy: 8 },
  '50': { name: 'volatile write enable', action: 'volatile-enable' },
  '52': { name: '32 KiB block erase', ...ERASE, eraseBytes: 32 * KiB, busy: 'tBE1' },
  '5A': { name: 'read SFDP', action: 'read-sfdp', address: 3, dummy: 8 },
  '60': { name: 'chip erase', action: 'erase-chip', busy: 'tCE' },
  '66': { name: 'enable reset', action: 'reset-enable' },
  '6B': { name: 'quad output read', ...READ, dummy: 8, dataLanes: 4, needsQe: true },
  '75': { name: 'suspend', action: 'suspend' },
  '77': { name: 'set burst with wrap', action: 'set-wrap', dummy: 6, dataLanes: 4 },
  '7A': { name: 'resume', action: 'resume' },
  '8C': { name: 'burst read, lower half', action: 'read', address: 3, wrap: 'always' },
  '8D': { name: 'burst read, upper half', action: 'read', address: 3, wrap: 'always', addressBase: 16 * MiB },
  '90': { name: 'read device ID', action: 'read-device-id', address: 3 },
  '92': { name: 'dual I/O read device ID', action: 'read-device-id', address: 3, ...DUAL_IO },
  '94': { name: 'quad I/O read device ID', action: 'read-device-id', address: 3, ...QUAD_IO, dummy: 4 },
  '99': { name: 'reset', action: 'reset' },
  '9F': { name: 'read JEDEC ID', action: 'read-jedec-id' },
  A3: { name: 'high-performance mode', action: 'high-performance', dummy: 24 },
  AB: { name: 'release power-down', action: 'release', dummy: 24 },
  B7: { name: 'enable 4-byte mode', action: 'enter-4byte' },
  B9: { name: 'deep power-down', action: 'power-down' },
  BB: { name: 'dual I/O read', ...READ, ...DUAL_IO },
  C0: { name: 'set read parameters', action: 'set-read-parameters' },
  C7: { name: 'chip erase', action: 'erase-chip', busy: 'tCE' },
  D8: { name: '64 KiB block erase', ...ERASE, eraseBytes: 64 * KiB, busy: 'tBE2' },
  E7: { name: 'quad I/O word read', ...READ, ...QUAD_IO, dummy: 2, wrap: 'burst', evenAddress: true },
  E9: { name: 'disable 4-byte mode', action: 'exit-4byte' },
  EB: { name: 'quad I/O read', ...READ, ...QUAD_IO, dummy: 4, wrap: 'burst' },
  F2: { name: 'fast page program', ...PROGRAM },
  FF: { name: 'disable QPI', action: 'exit-qpi' },
} as const satisfies Record<string, CommandSpec>;

type Opcode = keyof typeof ROWS;
type Changes = Partial<Record<Opcode, Partial<CommandSpec>>>;

/** The rows named in `listing`: "7.1 06, 7.4 05 35" is 06h in section 7.1, and 05h and 35h in section 7.4. */
export function commands(listing: string, changes: Changes = {}): Record<string, CommandSpec> {
  const entries = listing.split(',').flatMap((group) => {
    const [section, ...opcodes] = group.trim().split(/\s+/) as [string, ...Opcode[]];
    return opcodes.map((opcode): [string, CommandSpec] => [opcode, { ...ROWS[opcode], section, ...changes[opcode] }]);
  });
  return Object.fromEntries(entries);
}

/** How the shared rows differ in QPI, given the dummy clocks for each value of P5-4. Mode bits count among those. */
export function qpiChanges(clocks: readonly number[]): Changes {
  const dummy = { by: 'P5-4', clocks } as const;
  return {
    '0B': { dummy },
    '0C': { dummy },
    '8C': { dummy },
    '8D': { dummy },
    EB: { dummy: { by: 'P5-4', clocks: clocks.map((count) => count - 2) }, wrap: undefined, needsQe: false },
    AB: { dummy: 6 },
  };
}

export const writable = (bit: number): StatusBit => ({ bit, kind: 'writable' });
export const flag = (bit: number): StatusBit => ({ bit, kind: 'flag' });
export const otp = (bit: number): StatusBit => ({ bit, kind: 'otp' });
export const FIXED_QE: StatusBit = { bit: 9, kind: 'fixed' };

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

/** The usual table: 1/64 of the array up to all of it, or 4 KiB up to 32 KiB. */
export function protection(sizeBytes: number): { blocks: number[]; sectors: number[] } {
  return {
    blocks: [0, ...[64, 32, 16, 8, 4, 2, 1].map((fraction) => sizeBytes / fraction)],
    sectors: [...[0, 4, 8, 16, 32, 32, 32].map((size) => size * KiB), sizeBytes],
  };
}

/** The figures that are the same throughout all five datasheets. */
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

/** The same for both parts that have HOLD# and WP#. */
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

export const SECTIONS = { pins: '4', protection: '5', status: '6', commands: '7', powerOn: '8.1', ac: '8.6' };
