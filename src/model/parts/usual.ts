/** What the tables of all makers are built from. */
import type { CommandSpec } from './command.js';
import type { ClockRow, Role, StatusBit } from './part.js';
import { KiB } from './units.js';

export const QUAD_IO = { addressLanes: 4, dataLanes: 4, modeBits: true, needsQe: true } as const;
export const DUAL_IO = { addressLanes: 2, dataLanes: 2, modeBits: true } as const;
export const READ = { action: 'read', address: 'mode' } as const;
export const PROGRAM = { action: 'program', address: 'mode' } as const;
export const ERASE = { action: 'erase', address: 'mode' } as const;

/** The commands that most makers have under these opcodes. */
export const USUAL_ROWS = {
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
  '90': { name: 'read device ID', action: 'read-device-id', address: 3 },
  '92': { name: 'dual I/O read device ID', action: 'read-device-id', address: 3, ...DUAL_IO },
  '94': { name: 'quad I/O read device ID', action: 'read-device-id', address: 3, ...QUAD_IO, dummy: 4 },
  '99': { name: 'reset', action: 'reset' },
  '9F': { name: 'read JEDEC ID', action: 'read-jedec-id' },
  AB: { name: 'release power-down', action: 'release', dummy: 24 },
  B7: { name: 'enable 4-byte mode', action: 'enter-4byte' },
  B9: { name: 'deep power-down', action: 'power-down' },
  BB: { name: 'dual I/O read', ...READ, ...DUAL_IO },
  C0: { name: 'set read parameters', action: 'set-read-parameters' },
  C7: { name: 'chip erase', action: 'erase-chip', busy: 'tCE' },
  D8: { name: '64 KiB block erase', ...ERASE, eraseBytes: 64 * KiB, busy: 'tBE2' },
  E9: { name: 'disable 4-byte mode', action: 'exit-4byte' },
  EB: { name: 'quad I/O read', ...READ, ...QUAD_IO, dummy: 4, wrap: 'burst' },
  FF: { name: 'disable QPI', action: 'exit-qpi' },
} as const satisfies Record<string, CommandSpec>;

export type Changes<Opcode extends string> = Partial<Record<Opcode, Partial<CommandSpec>>>;

/**
 * Picks commands from a maker's rows by a listing: "7.1 06, 7.4 05 35" is 06h in section 7.1, and 05h and 35h in section
 * 7.4. A section may be a title of several words.
 */
export function picker<Opcode extends string>(rows: Readonly<Record<Opcode, CommandSpec>>) {
  return (listing: string, changes: Changes<Opcode> = {}): Record<string, CommandSpec> => {
    const entries = listing.split(',').flatMap((group) => {
      const words = group.trim().split(/\s+/);
      const first = words.findIndex((word, at) => at > 0 && word in rows);
      const section = words.slice(0, first).join(' ');
      return (words.slice(first) as Opcode[]).map((opcode): [string, CommandSpec] => [
        opcode,
        { ...rows[opcode], section, ...changes[opcode] },
      ]);
    });
    return Object.fromEntries(entries);
  };
}

/** The QPI reads, given the dummy clocks for each value of P5-4. Mode bits count among those. */
export function qpiChanges(clocks: readonly number[]): Changes<'0B' | '0C' | 'EB' | 'AB'> {
  const dummy = { by: 'P5-4', clocks } as const;
  return {
    '0B': { dummy },
    '0C': { dummy },
    EB: { dummy: { by: 'P5-4', clocks: clocks.map((count) => count - 2) }, wrap: undefined, needsQe: false },
    AB: { dummy: 6 },
  };
}

const bitOf =
  (kind: StatusBit['kind']) =>
  (bit: number, role?: Role): StatusBit =>
    role ? { bit, kind, role } : { bit, kind };

export const writable = bitOf('writable');
export const stored = bitOf('stored');
export const volatile = bitOf('volatile');
export const flag = bitOf('flag');
export const otp = bitOf('otp');
export const fixed = bitOf('fixed');

/** A field of several bits. */
export const wide = (field: StatusBit, width: number): StatusBit => ({ ...field, width });

export const notModelled = (name: string): CommandSpec => ({ name, action: 'not-modelled' });
export const fourByte = (row: CommandSpec): CommandSpec => ({
  ...row,
  name: `${row.name} with 4-byte address`,
  address: 4,
});

/** A column of a table of clock limits: one row for each value of a field, from 0 up. Later rows judge further values. */
export function clocksBy(field: string, limits: readonly number[], row: Omit<ClockRow, 'mhz'>): ClockRow[] {
  return limits.map((mhz, value) => ({
    ...row,
    mhz,
    when: { ...row.when, bits: { ...row.when?.bits, [field]: value } },
  }));
}

const NO_TIME = { typ: 0, max: 0 };

/** What a `Part` must have, though it may lack the commands that use them. */
export const NO_FLASH_TIMES = {
  tDP: 0,
  tRES1: 0,
  tRES2: 0,
  tSUS: 0,
  tRST: 0,
  tRST_E: 0,
  tW: NO_TIME,
  tPP: NO_TIME,
  tSE: NO_TIME,
  tBE1: NO_TIME,
  tBE2: NO_TIME,
  tCE: NO_TIME,
};

/** For a part with no BP bits. */
export const NO_PROTECTION = { blocks: [0, 0, 0, 0, 0, 0, 0, 0], sectors: [] };

/** The same for the tables that a RAM has no use for. */
export const NO_FLASH_TABLES = {
  protection: NO_PROTECTION,
  security: { registers: [], bytes: 1, pageBytes: 1 },
  features: {
    programInEraseSuspend: false,
    resetInPowerDown: false,
    resetEndsLockDown: false,
    chipEraseWithCmp: false,
  },
};

/** With three BP bits: 1/64 of the array up to all of it, or 4 KiB up to 32 KiB. */
export function protectionByFraction(sizeBytes: number): { blocks: number[]; sectors: number[] } {
  return {
    blocks: [0, ...[64, 32, 16, 8, 4, 2, 1].map((fraction) => sizeBytes / fraction)],
    sectors: [...[0, 4, 8, 16, 32, 32, 32].map((size) => size * KiB), sizeBytes],
  };
}

/** With three BP bits on a part of 2 MiB: 64 KiB up to all of it, or 4 KiB up to 32 KiB and then all. */
export const SMALL_PROTECTION = {
  blocks: [0, 64, 128, 256, 512, 1024, 2048, 2048].map((size) => size * KiB),
  sectors: [0, 4, 8, 16, 32, 32, 2048, 2048].map((size) => size * KiB),
};

/** With four BP bits: one 64 KiB block, and twice as many for each further value, up to the whole array. */
export function protectionByBlock(sizeBytes: number): { blocks: number[]; sectors: number[] } {
  const blocks = Array.from({ length: 16 }, (_, value) => value && Math.min(32 * KiB * 2 ** value, sizeBytes));
  return { blocks, sectors: [] };
}
