/**
 * One row for each thing that a command can do. Code tests a row's traits, and names an action only where it means that
 * one alone.
 */
import type { AcParameters } from './ac-parameters.js';
import type { Role } from './bits.js';

export interface Traits {
  /** `write` replaces bytes of a RAM. `store` writes a register or a lock. `control` is whatever else is no read. */
  readonly kind: 'read' | 'program' | 'erase' | 'write' | 'store' | 'control';
  /** Which way its data goes. */
  readonly direction: 'in' | 'out' | 'none';
  /** What it reads or writes. */
  readonly space: 'array' | 'security' | 'sfdp' | 'id' | 'status' | 'config' | 'locks' | 'none';
  /** It makes no sense without an address. */
  readonly addressed?: boolean;
  /** It runs while the flash is busy. */
  readonly whileBusy?: boolean;
  /** It can change how later frames are decoded, or the function of IO3. */
  readonly reframes?: boolean;
  /** It ends deep power-down as CS# rises, whether or not the host read its data. */
  readonly wakes?: boolean;
  /** A host may send it at any time, to find out or to undo the state in which the flash was left. */
  readonly probe?: boolean;
  /** What it accesses differs from maker to maker, so it has no equivalent on another part. */
  readonly partSpecific?: boolean;
  /** What a part with such a command must give. */
  readonly needs?: {
    readonly bits?: readonly Role[];
    readonly times?: readonly (keyof AcParameters)[];
    readonly fields?: readonly ('deviceId' | 'blocks' | 'locks')[];
  };
}

const reads = (space: Traits['space']) => ({ kind: 'read', direction: 'out', space }) as const;
const programs = (space: Traits['space']) => ({ kind: 'program', direction: 'in', space, addressed: true }) as const;
const erases = (space: Traits['space']) => ({ kind: 'erase', direction: 'none', space }) as const;
const stores = (space: Traits['space']) => ({ kind: 'store', direction: 'in', space }) as const;
const CONTROL = { kind: 'control', direction: 'none', space: 'none' } as const;
const LOCKS = { fields: ['locks'] } as const;
const ALL_LOCKS = { fields: ['locks', 'blocks'] } as const;

const TABLE = {
  read: { ...reads('array'), addressed: true },
  'read-status': { ...reads('status'), whileBusy: true, probe: true, partSpecific: true },
  /** WEL then WIP, on IO0 alone. */
  'read-flags': { ...reads('status'), whileBusy: true, probe: true },
  'read-jedec-id': { ...reads('id'), probe: true },
  'read-device-id': { ...reads('id'), probe: true, needs: { fields: ['deviceId'] } },
  'read-unique-id': reads('id'),
  'read-sfdp': { ...reads('sfdp'), addressed: true },
  'read-security': { ...reads('security'), addressed: true },
  'read-config': { ...reads('config'), partSpecific: true },
  'read-lock': { ...reads('locks'), addressed: true, needs: LOCKS },
  /** The register that has a bit for each lock, highest byte first. */
  'read-all-locks': { ...reads('locks'), needs: ALL_LOCKS },
  release: { ...reads('id'), wakes: true, probe: true, needs: { times: ['tRES1', 'tRES2'], fields: ['deviceId'] } },
  program: programs('array'),
  'program-security': programs('security'),
  write: { kind: 'write', direction: 'in', space: 'array', addressed: true },
  'write-status': { ...stores('status'), reframes: true },
  'write-config': { ...stores('config'), reframes: true, partSpecific: true },
  /** Bit 0 locks the block, and bit 1 freezes its lock until a reset. */
  'write-lock': { ...stores('locks'), addressed: true, needs: LOCKS },
  'write-all-locks': { ...stores('locks'), needs: ALL_LOCKS },
  /** W4 turns wrap off, and W6-5 give the length. */
  'set-wrap': { ...CONTROL, direction: 'in' },
  /** Bit 4 turns wrap off, and bits 1-0 give the length. */
  'set-burst-length': { ...CONTROL, direction: 'in' },
  'set-read-parameters': { ...CONTROL, direction: 'in', reframes: true },
  erase: { ...erases('array'), addressed: true },
  'erase-chip': erases('array'),
  'erase-security': { ...erases('security'), addressed: true },
  'write-enable': CONTROL,
  'write-disable': { ...CONTROL, probe: true },
  'volatile-enable': CONTROL,
  suspend: { ...CONTROL, whileBusy: true, probe: true, needs: { times: ['tSUS'] } },
  resume: { ...CONTROL, probe: true },
  'power-down': { ...CONTROL, needs: { times: ['tDP'] } },
  /** A deeper power-down with times of its own, which the flash also enters from the usual one. */
  'ultra-power-down': { ...CONTROL, partSpecific: true, needs: { times: ['tDP'], bits: ['ultra-power-down'] } },
  'reset-enable': { ...CONTROL, whileBusy: true, probe: true },
  reset: { ...CONTROL, whileBusy: true, reframes: true, probe: true, needs: { times: ['tRST', 'tRST_E'] } },
  'enter-qpi': { ...CONTROL, reframes: true, probe: true },
  'exit-qpi': { ...CONTROL, reframes: true, probe: true },
  'enter-4byte': { ...CONTROL, reframes: true, needs: { bits: ['EN4B'] } },
  'exit-4byte': { ...CONTROL, reframes: true, probe: true },
  'high-performance': { ...CONTROL, needs: { bits: ['HPF'] } },
  /** One block with an address, and all without. */
  lock: { ...stores('locks'), direction: 'none', needs: LOCKS },
  unlock: { ...stores('locks'), direction: 'none', needs: LOCKS },
  /** With an address, lifts the protection of the BP bits from one 4 KiB sector. Without, brings it back. */
  'open-sector': { ...CONTROL, partSpecific: true },
  /** Between these two, reads and programs go to the security register. */
  'enter-otp': { ...CONTROL, space: 'security' },
  'exit-otp': { ...CONTROL, space: 'security' },
  /** Sets the one-time bit that locks the security register. */
  'lock-otp': { ...stores('security'), direction: 'none', needs: { bits: ['LB0'] } },
  /** Does what `sets` and `toggles` of its row say, and no more. */
  'set-bits': { ...CONTROL, reframes: true, partSpecific: true },
  'clear-errors': CONTROL,
  /** Eight clocks with IO0 and IO3 high bring back SPI, whatever the other lanes do. */
  rescue: { ...CONTROL, whileBusy: true, probe: true, partSpecific: true },
  nop: { ...CONTROL, whileBusy: true, probe: true },
  /** The part has the command and the model does not. A run that uses it cannot be judged. */
  'not-modelled': { ...CONTROL, partSpecific: true },
} as const satisfies Record<string, Traits>;

export type Action = keyof typeof TABLE;
export const ACTIONS = Object.keys(TABLE) as readonly Action[];

/** The actions whose rows have these traits. A table of handlers keyed by this type cannot leave one out. */
export type ActionWith<Some> = { [Name in Action]: (typeof TABLE)[Name] extends Some ? Name : never }[Action];

/** A row with its defaults filled in. */
export interface ActionTraits extends Required<Traits> {
  /** A program or an erase. */
  readonly writes: boolean;
  /** It takes any number of data bytes. */
  readonly streams: boolean;
  /** It does nothing but answer, so it may end on any clock. */
  readonly onlyReads: boolean;
}

function complete(row: Traits): ActionTraits {
  const { kind, direction, space, wakes = false } = row;
  return {
    kind,
    direction,
    space,
    addressed: row.addressed ?? false,
    whileBusy: row.whileBusy ?? false,
    reframes: row.reframes ?? false,
    wakes,
    probe: row.probe ?? false,
    partSpecific: row.partSpecific ?? false,
    needs: row.needs ?? {},
    writes: kind === 'program' || kind === 'erase',
    streams: kind === 'program' || kind === 'write',
    onlyReads: kind === 'read' && !wakes,
  };
}

export const TRAITS = Object.fromEntries(ACTIONS.map((action) => [action, complete(TABLE[action])])) as Readonly<
  Record<Action, ActionTraits>
>;
