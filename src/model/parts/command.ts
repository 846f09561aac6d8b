/** A command is a row: what it does, and the lanes and clocks of each phase. */

export type Bus = 'spi' | 'qpi';
export type Lanes = 1 | 2 | 4;
export type BusySymbol = 'tW' | 'tPP' | 'tSE' | 'tBE1' | 'tBE2' | 'tCE';

/** What a command can do, and which way its data goes. */
const DIRECTIONS = {
  read: 'out',
  'read-status': 'out',
  /** WEL then WIP, on IO0 alone. */
  'read-flags': 'out',
  'read-jedec-id': 'out',
  'read-device-id': 'out',
  'read-unique-id': 'out',
  'read-sfdp': 'out',
  'read-security': 'out',
  release: 'out',
  program: 'in',
  'program-security': 'in',
  'write-status': 'in',
  'set-wrap': 'in',
  'set-read-parameters': 'in',
  erase: 'none',
  'erase-chip': 'none',
  'erase-security': 'none',
  'write-enable': 'none',
  'write-disable': 'none',
  'volatile-enable': 'none',
  suspend: 'none',
  resume: 'none',
  'power-down': 'none',
  'reset-enable': 'none',
  reset: 'none',
  'enter-qpi': 'none',
  'exit-qpi': 'none',
  'enter-4byte': 'none',
  'exit-4byte': 'none',
  'high-performance': 'none',
} as const;

export type Action = keyof typeof DIRECTIONS;
export const ACTIONS = Object.keys(DIRECTIONS) as readonly Action[];

/** Dummy clocks after the mode bits: fixed, or one count for each value of the DC bit or of P5-4. */
export type Dummy = number | { readonly by: 'DC' | 'P5-4'; readonly clocks: readonly number[] };

export interface CommandSpec {
  readonly name: string;
  readonly action: Action;
  /** In the part's datasheet. */
  readonly section?: string;
  /** Bytes of address. `mode`: three, or four in 4-byte mode. */
  readonly address?: 3 | 4 | 'mode';
  /** Lanes of the address and mode bits, and of the data. One by default; in QPI always four. */
  readonly addressLanes?: Lanes;
  readonly dataLanes?: Lanes;
  /** Address, mode bits and data move on both edges of SCLK. Dummy clocks stay whole clocks. */
  readonly dtr?: boolean;
  /** M7-0 follow the address. On a read, M5-4 = 10 selects continuous read. */
  readonly modeBits?: boolean;
  readonly dummy?: Dummy;
  readonly needsQe?: boolean;
  /** Reads: `burst` wraps once 77h has turned that on, `always` regardless. */
  readonly wrap?: 'burst' | 'always';
  /** Reads: added to the address. */
  readonly addressBase?: number;
  /** Reads: the address must be even. */
  readonly evenAddress?: boolean;
  /** Status commands: the first register, 0 for S7-0. */
  readonly register?: number;
  /** Status writes: the most bytes taken (default 1), and the bits that a shorter write clears. */
  readonly maxBytes?: number;
  readonly shortWriteClears?: readonly string[];
  /** Erases: the size, and which busy time applies. */
  readonly eraseBytes?: number;
  readonly busy?: BusySymbol;
}

/** A row with its defaults filled in. */
export interface Command extends CommandSpec {
  readonly opcode: number;
  readonly bus: Bus;
  readonly direction: 'in' | 'out' | 'none';
  readonly addressLanes: Lanes;
  readonly dataLanes: Lanes;
  readonly dtr: boolean;
  readonly dummy: Dummy;
  readonly register: number;
  readonly maxBytes: number;
  /** Mode bits can make the next frame go without its opcode. */
  readonly continuous: boolean;
  readonly allowedWhileBusy: boolean;
}

const WHILE_BUSY: readonly Action[] = ['read-status', 'read-flags', 'suspend', 'reset-enable', 'reset'];

/** Every field is set, in one order, so that all commands share a shape and reading them stays fast. */
export function completeCommand(spec: CommandSpec, opcode: number, bus: Bus): Command {
  return {
    opcode,
    bus,
    name: spec.name,
    action: spec.action,
    section: spec.section,
    direction: DIRECTIONS[spec.action],
    address: spec.address,
    addressLanes: bus === 'qpi' ? 4 : (spec.addressLanes ?? 1),
    dataLanes: bus === 'qpi' ? 4 : (spec.dataLanes ?? 1),
    dtr: spec.dtr ?? false,
    modeBits: spec.modeBits ?? false,
    dummy: spec.dummy ?? 0,
    needsQe: spec.needsQe ?? false,
    wrap: spec.wrap,
    addressBase: spec.addressBase,
    evenAddress: spec.evenAddress ?? false,
    register: spec.register ?? 0,
    maxBytes: spec.maxBytes ?? 1,
    shortWriteClears: spec.shortWriteClears,
    eraseBytes: spec.eraseBytes,
    busy: spec.busy,
    continuous: spec.action === 'read' && spec.modeBits === true,
    allowedWhileBusy: WHILE_BUSY.includes(spec.action),
  };
}

/** The settings that decide how a command is framed. */
export interface Framing {
  readonly addressBytes: 3 | 4;
  /** The DC bit. */
  readonly dc: number;
  /** P5-4. */
  readonly readParameters: number;
}

export function addressBytesOf({ address }: Command, framing: Framing): number {
  return address === 'mode' ? framing.addressBytes : (address ?? 0);
}

/** The clocks that one byte of address, mode bits or data takes on so many lanes. */
export function byteClocksOf({ dtr }: Command, lanes: Lanes): number {
  return (dtr ? 4 : 8) / lanes;
}

export function dummyClocksOf({ dummy }: Command, framing: Framing): number {
  return typeof dummy === 'number' ? dummy : dummy.clocks[dummy.by === 'DC' ? framing.dc : framing.readParameters];
}

/** Clocks between the opcode and the data. */
export function headerClocksOf(command: Command, framing: Framing): number {
  const bytes = addressBytesOf(command, framing) + (command.modeBits ? 1 : 0);
  return bytes * byteClocksOf(command, command.addressLanes) + dummyClocksOf(command, framing);
}
