/** A part as plain data. A part file has the same shape (schemas/part.schema.json). Times are picoseconds. */
import type { AcParameters } from './ac-parameters.js';
import { fieldMask, masksWhere, type Role, type StatusBit } from './bits.js';
import {
  BUSES,
  completeCommand,
  type Action,
  type Bus,
  type BusySymbol,
  type Command,
  type CommandSpec,
} from './command.js';
import { allBits, type RegisterTables, type WriteLock } from './registers.js';

export * from './ac-parameters.js';
export * from './bits.js';

/** When a row applies: all that it names must hold. */
export interface When {
  readonly temp?: readonly number[];
  readonly load?: number;
  readonly vccBelow?: number;
  /** Values of status and configuration fields, by name. */
  readonly bits?: Readonly<Record<string, number>>;
  readonly bus?: Bus;
  /** Values of P5-4, which C0h sets. */
  readonly readParameters?: readonly number[];
  /** For the times of a suspend or a reset: the operation that it stops. */
  readonly during?: readonly BusySymbol[];
}

export interface ClockRow {
  readonly symbol: 'fR' | 'fC';
  readonly mhz: number;
  /** Absent: every command. */
  readonly opcodes?: readonly number[];
  /** tCLH and tCLL for these commands, if they are longer than for the others. */
  readonly tPulse?: number;
  readonly when?: When;
}

/** Datasheet sections. Each command names its own. */
export type Topic = 'pins' | 'array' | 'protection' | 'status' | 'commands' | 'powerOn' | 'ac';

type ByOpcode = Readonly<Record<string, CommandSpec>>;

export interface Features {
  readonly programInEraseSuspend: boolean;
  /** The erases, by busy time, whose suspend allows no program all the same. */
  readonly readOnlySuspends?: readonly BusySymbol[];
  readonly eraseInProgramSuspend?: boolean;
  /** A program inside an erase suspend can be suspended in turn. */
  readonly nestedSuspend?: boolean;
  /** A suspend makes whole units of this size unreadable, and not only the page that is being programmed. */
  readonly suspendSpoilsBytes?: number;
  /** tRS and tRS2 count from a resume. `erase`: from the start of an erase too. `suspend`: from the last suspend instead. */
  readonly suspendWaitFrom?: 'erase' | 'suspend';
  readonly resetInPowerDown: boolean;
  /** A reset that ends deep power-down takes at least tRES1. */
  readonly resetWakesSlowly?: boolean;
  readonly resetEndsLockDown: boolean;
  /** Chip erase also runs with CMP=1 and BP2-0=111. */
  readonly chipEraseWithCmp: boolean;
  /** With CMP=1, chip erase runs under any value of the BP bits that protects nothing. */
  readonly chipEraseWithAnyBp?: boolean;
  /**
   * A program, erase or status write that protection blocks clears WEL. With `wrong-length-too`, so does one of the
   * wrong length.
   */
  readonly refusalClearsWel?: boolean | 'wrong-length-too';
  /** WEL is 1 again from a resume to the end of the operation. */
  readonly resumeSetsWel?: boolean;
  /** Status reads work within tVSL, and show WIP=1. */
  readonly pollAtPowerUp?: boolean;
  /** The host must reset the part after power-up, before it uses the array. */
  readonly resetAfterPowerUp?: boolean;
  /** WEL falls just as an operation ends or is suspended, and at no other time. */
  readonly welLastsOperation?: boolean;
  /** The suspend bit rises only once the suspend has taken effect, so the host may poll it in place of WIP. */
  readonly suspendBitsLag?: boolean;
  /** tWHSL and tSHWL hold only while WP# can lock the status. `through-write`: it must then stay high until the write ends. */
  readonly wpTiming?: 'when-locking' | 'through-write';
  /** tBP1 and tBP2 are for groups of so many bytes. */
  readonly programUnitBytes?: number;
}

export interface BlockRun {
  readonly count: number;
  readonly bytes: number;
  /** The bit of the first block in the register of all locks. Each further block has the next. */
  readonly lockBit?: number;
  /** Each block has a second bit, above its own, that makes it read as 00h. */
  readonly readLocks?: boolean;
}

/** With these values of status bits, so many bytes are protected from this address on. */
export interface ProtectionRow {
  readonly bits: Readonly<Record<string, number>>;
  readonly address: number;
  readonly bytes: number;
}

/** A volatile lock for each block; in the first and the last block, for each `edgeBytes`. */
export interface Locks {
  readonly blockBytes: number;
  readonly edgeBytes?: number;
  readonly lockedAtReset: boolean;
  readonly survives?: StatusBit['survives'];
  /** A read of a lock gives 00h where it is set and FFh where it is not. */
  readonly activeLow?: boolean;
  /** The states in which no lock can be changed. */
  readonly lockedWhen?: readonly WriteLock[];
}

/** Register n is locked by LBn. One program wraps within `pageBytes`. */
export interface Security {
  readonly registers: readonly number[];
  /** One for each register. By default register n is at n × 1000h. */
  readonly addresses?: readonly number[];
  readonly bytes: number;
  readonly pageBytes: number;
  /** Bit 0 of the last byte locks the register instead, and neither a read nor a program wraps. */
  readonly lockByte?: boolean;
  /** A read runs on from one register into the next. */
  readonly contiguous?: boolean;
  /** The first register begins with the unique ID, which cannot be programmed. */
  readonly holdsUniqueId?: boolean;
}

export interface Part extends RegisterTables {
  readonly name: string;
  /** `ram`: it holds nothing known until it is written, and keeps nothing without power. A flash by default. */
  readonly kind?: 'flash' | 'ram';
  readonly sizeBytes: number;
  readonly pageBytes: number;
  /** The three bytes of 9Fh; a RAM has two. */
  readonly jedecId: readonly number[];
  /** The byte of ABh and 90h. */
  readonly deviceId: number;
  /** What a long ID has between `jedecId` and the unique ID. */
  readonly extendedId?: readonly number[];
  /** 16 by default. */
  readonly uniqueIdBytes?: number;
  readonly vcc: { readonly min: number; readonly nominal: number; readonly max: number };
  /** Temperature grades in °C and loads in pF that have an AC column. The first of each is the default. */
  readonly temps: readonly number[];
  readonly loads: readonly number[];
  /** `reset` is the dedicated pin. While QE=0, IO3 is RESET# with `io3Reset`, or with HOLD/RST set. */
  readonly pins: {
    readonly hold: boolean;
    readonly wp: boolean;
    readonly reset: boolean;
    readonly io3Reset?: boolean;
    /** The chip pulls WP# and HOLD# up, so the host may leave them undriven. */
    readonly pullUps?: boolean;
  };
  /** Where blocks differ in size: runs of equal ones, from address 0 up. No erase or lock reaches past its block. */
  readonly blocks?: readonly BlockRun[];
  /**
   * Bytes protected for each value of BP2-0, or of BP3-0 where there are 16: `blocks` with BP4=0, `sectors` with BP4=1.
   * The bit in the role `bottom`, or else BP3, picks the bottom. The first of `rows` that applies overrides all that.
   */
  readonly protection: {
    readonly blocks: readonly number[];
    readonly sectors: readonly number[];
    readonly rows?: readonly ProtectionRow[];
  };
  readonly locks?: Locks;
  readonly security: Security;
  /** The most page boundaries that one read or write may cross, and the highest clock at which it may cross any. */
  readonly pageCrossing?: { readonly most: number; readonly mhz: number };
  /** Values of fields that together turn on something which the model lacks. */
  readonly notModelled?: readonly { readonly bits: Readonly<Record<string, number>>; readonly what: string }[];
  readonly features: Features;
  /** Hex bytes by hex address. Absent: the table is synthesised from the rest of the part. */
  readonly sfdp?: Readonly<Record<string, string>>;
  /** Where a read of SFDP wraps; 4 KiB by default. */
  readonly sfdpBytes?: number;
  /** By opcode, as two hex digits in upper case. */
  readonly commands: { readonly spi: ByOpcode; readonly dpi?: ByOpcode; readonly qpi?: ByOpcode };
  /** The first row that applies gives a command's limit. */
  readonly clocks: readonly ClockRow[];
  /** tCLH and tCLL for a frame whose opcode is clocked no faster than this. */
  readonly slowClock?: { readonly mhz: number; readonly tPulse: number };
  readonly timing: AcParameters;
  /** Each column that applies overrides `timing`, in order. */
  readonly timingColumns: readonly { readonly when: When; readonly timing: Partial<AcParameters> }[];
  /** By topic, or by the symbol of an AC parameter that stands elsewhere than the rest. */
  readonly sections: Readonly<Partial<Record<Topic | ClockRow['symbol'] | keyof AcParameters, string>>>;
  /** The entries of docs/assumptions.md, by id, that hold for this part and not for all. */
  readonly assumptions?: readonly string[];
  /** From `extends`: by the name of another part, the fields that hold that part's values, such as `timing.tSLCH`. */
  readonly inherited?: Readonly<Record<string, readonly string[]>>;
  /** The datasheet's own symbols for AC parameters, where they are not ours. */
  readonly symbols?: Readonly<Partial<Record<keyof AcParameters, string>>>;
}

/** The mask of a status bit, by name or by role; 0 where the part lacks it. */
export const bitMask = (part: Part, name: Role | (string & {})): number => fieldMask(part.statusBits, name);

/** The mask of all status bits of these kinds. */
export const kindMask = (part: Part, ...kinds: StatusBit['kind'][]): number =>
  masksWhere(part.statusBits, ({ kind }) => kinds.includes(kind));

/** The mask of QE, where the host can change it. */
export const writableQe = (part: Part): number =>
  bitMask(part, 'QE') & kindMask(part, 'writable', 'stored', 'volatile');

/** The field in a role, with its name. */
export function fieldIn(part: Part, role: Role): [name: string, field: StatusBit] | undefined {
  return Object.entries(allBits(part)).find(([name, field]) => (field.role ?? name) === role);
}

/** What the part's datasheet calls the bit in a role, and an AC parameter. */
export const bitName = (part: Part, role: Role): string => fieldIn(part, role)?.[0] ?? role;
export const symbolName = (part: Part, symbol: keyof AcParameters): string => part.symbols?.[symbol] ?? symbol;

/** Whether a program may run while an erase with this busy time is suspended. */
export function programsInSuspend({ features }: Part, erase: BusySymbol = 'tSE'): boolean {
  return features.programInEraseSuspend && !features.readOnlySuspends?.includes(erase);
}

export const busesOf = (part: Part): Bus[] => BUSES.filter((bus) => part.commands[bus]);

const lists = new WeakMap<Part, readonly Command[]>();

/** Every command of a part: SPI first, each bus in order of opcode. */
export function commandsOf(part: Part): readonly Command[] {
  let list = lists.get(part);
  if (!list) {
    list = BUSES.flatMap((bus) =>
      Object.entries(part.commands[bus] ?? {})
        .map(([opcode, spec]) => completeCommand(part, spec, parseInt(opcode, 16), bus))
        .sort((a, b) => a.opcode - b.opcode),
    );
    lists.set(part, list);
  }
  return list;
}

export function findCommand(part: Part, bus: Bus, opcode: number): Command | undefined {
  return commandsOf(part).find((command) => command.bus === bus && command.opcode === opcode);
}

/** The command with the lowest opcode that does this, on the given bus or else on the first that has one. */
export function commandFor(part: Part, action: Action, bus?: Bus): Command | undefined {
  return commandsOf(part).find((command) => command.action === action && command.bus === (bus ?? command.bus));
}
