/** A part as plain data. A part file has the same shape (schemas/part.schema.json). Times are picoseconds. */
import { completeCommand, type Bus, type BusySymbol, type Command, type CommandSpec } from './command.js';

/** Status bits that the model acts on. A part may name others, such as DRV0, which are only stored. */
export type BitName =
  | 'WIP'
  | 'WEL'
  | `BP${0 | 1 | 2 | 3 | 4}`
  | 'CMP'
  | 'SRP0'
  | 'SRP1'
  | 'QE'
  | `LB${number}`
  | 'SUS1'
  | 'SUS2'
  | 'EN4B'
  | 'HPF'
  | 'DC'
  | 'HOLD/RST';

export interface StatusBit {
  /** n of Sn. */
  readonly bit: number;
  /** `flag`: volatile and read-only. `otp`: can be set, never cleared. `fixed`: always 1. */
  readonly kind: 'writable' | 'otp' | 'flag' | 'fixed';
}

export interface BusyTime {
  readonly typ: number;
  readonly max: number;
}

/** One column of the AC table. A figure that the datasheet lacks is absent. */
export interface Figures extends Readonly<Record<BusySymbol, BusyTime>> {
  /** With `clockDuty`, tCLH and tCLL are that share of the shortest period allowed. */
  readonly tCLH?: number;
  readonly tCLL?: number;
  readonly clockDuty?: number;
  readonly tSLCH: number;
  readonly tCHSH: number;
  readonly tSHCH: number;
  readonly tCHSL: number;
  readonly tSHSL: number;
  readonly tDVCH: number;
  readonly tCHDX: number;
  readonly tCLQV: number;
  readonly tCLQX: number;
  readonly tSHQZ: number;
  readonly tHLCH?: number;
  readonly tHHCH?: number;
  readonly tCHHL?: number;
  readonly tCHHH?: number;
  readonly tHLQZ?: number;
  readonly tHHQX?: number;
  readonly tWHSL?: number;
  readonly tSHWL?: number;
  readonly tRLRH?: number;
  readonly tRHSL?: number;
  readonly tRB?: number;
  /** tRB where the reset ends an operation, if that differs. */
  readonly tRB2?: number;
  readonly tVSL: number;
  readonly tDP: number;
  readonly tRES1: number;
  readonly tRES2: number;
  readonly tSUS: number;
  readonly tRS?: number;
  /** How long after 7Ah WIP may still read 0. The symbol is ours: the datasheets give it none. */
  readonly tWIP?: number;
  readonly tRST: number;
  readonly tRST_E: number;
  readonly tBP1?: BusyTime;
  readonly tBP2?: BusyTime;
}

/** When a row applies: all that it names must hold. */
export interface When {
  readonly temp?: readonly number[];
  readonly load?: number;
  readonly vccBelow?: number;
  readonly bits?: Readonly<Record<string, 0 | 1>>;
  readonly bus?: Bus;
  /** Values of P5-4, which C0h sets. */
  readonly readParameters?: readonly number[];
}

export interface ClockRow {
  readonly symbol: 'fR' | 'fC';
  readonly mhz: number;
  /** Absent: every command. */
  readonly opcodes?: readonly number[];
  readonly when?: When;
}

/** Datasheet sections. Each command names its own. */
export type Topic = 'pins' | 'protection' | 'status' | 'commands' | 'powerOn' | 'ac';

export interface Part {
  readonly name: string;
  readonly sizeBytes: number;
  readonly pageBytes: number;
  /** The three bytes of 9Fh. */
  readonly jedecId: readonly number[];
  /** The byte of ABh and 90h. */
  readonly deviceId: number;
  readonly vcc: { readonly min: number; readonly nominal: number; readonly max: number };
  /** Temperature grades in °C and loads in pF that have an AC column. The first of each is the default. */
  readonly temps: readonly number[];
  readonly loads: readonly number[];
  /** `reset` is the dedicated pin. IO3 can be RESET# where the part has a HOLD/RST bit. */
  readonly pins: { readonly hold: boolean; readonly wp: boolean; readonly reset: boolean };
  readonly statusBits: Readonly<Record<string, StatusBit>>;
  readonly deliveredStatus: number;
  /** Bytes protected for each value of BP2-0: `blocks` with BP4=0, `sectors` with BP4=1. BP3 picks the bottom. */
  readonly protection: { readonly blocks: readonly number[]; readonly sectors: readonly number[] };
  /** Register n is at address n × 1000h and is locked by LBn. One program wraps within `pageBytes`. */
  readonly security: { readonly registers: readonly number[]; readonly bytes: number; readonly pageBytes: number };
  readonly features: {
    readonly programInEraseSuspend: boolean;
    readonly resetInPowerDown: boolean;
    readonly resetEndsLockDown: boolean;
    /** Chip erase also runs with CMP=1 and BP2-0=111. */
    readonly chipEraseWithCmp: boolean;
  };
  /** Hex bytes by hex address. Absent: the table is synthesised from the rest of the part. */
  readonly sfdp?: Readonly<Record<string, string>>;
  /** By opcode, as two hex digits in upper case. */
  readonly commands: {
    readonly spi: Readonly<Record<string, CommandSpec>>;
    readonly qpi?: Readonly<Record<string, CommandSpec>>;
  };
  /** The first row that applies gives a command's limit. */
  readonly clocks: readonly ClockRow[];
  readonly timing: Figures;
  /** Each column that applies overrides `timing`, in order. */
  readonly timingColumns: readonly { readonly when: When; readonly timing: Partial<Figures> }[];
  readonly sections: Readonly<Partial<Record<Topic, string>>>;
}

export const WIP = 1;
export const WEL = 2;

/** The mask of a status bit; 0 where the part lacks it. */
export function bitMask(part: Part, name: BitName | (string & {})): number {
  return Object.hasOwn(part.statusBits, name) ? 1 << part.statusBits[name].bit : 0;
}

/** The mask of all status bits of these kinds. */
export function kindMask(part: Part, ...kinds: StatusBit['kind'][]): number {
  return Object.values(part.statusBits).reduce((mask, { bit, kind }) => mask | (+kinds.includes(kind) << bit), 0);
}

const lists = new WeakMap<Part, readonly Command[]>();

/** Every command of a part: SPI first, each bus in order of opcode. */
export function commandsOf(part: Part): readonly Command[] {
  let list = lists.get(part);
  if (!list) {
    list = (['spi', 'qpi'] as const).flatMap((bus) =>
      Object.entries(part.commands[bus] ?? {})
        .map(([opcode, spec]) => completeCommand(spec, parseInt(opcode, 16), bus))
        .sort((a, b) => a.opcode - b.opcode),
    );
    lists.set(part, list);
  }
  return list;
}

export function findCommand(part: Part, bus: Bus, opcode: number): Command | undefined {
  return commandsOf(part).find((command) => command.bus === bus && command.opcode === opcode);
}
