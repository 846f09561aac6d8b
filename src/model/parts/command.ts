/** A command is a row: what it does, and the lanes and clocks of each phase. */
import type { BusySymbol } from './ac-parameters.js';
import { placesNamed, type Place, type RegisterTables } from './registers.js';
import { TRAITS, type Action, type ActionTraits } from './traits.js';

export type { Action, BusySymbol };

export type Lanes = 1 | 2 | 4;

/** The protocols, and the lanes of an opcode in each. In `dpi` and `qpi` every phase has that many. */
export const BUS_LANES = { spi: 1, dpi: 2, qpi: 4 } as const;
export type Bus = keyof typeof BUS_LANES;
export const BUSES = Object.keys(BUS_LANES) as readonly Bus[];

/** Dummy clocks after the mode bits: fixed, or one count for each value of the bits in the role DC or EN4B, or of P5-4. */
export type Dummy = number | { readonly by: 'DC' | 'EN4B' | 'P5-4'; readonly clocks: readonly number[] };

/**
 * What makes the next frame go without its opcode. `M5-4`: those mode bits are 10. `complement`: M7-4 are the inverse of
 * M3-0. `xip-bit`: there are no mode bits, but once XIP is enabled, IO0 is low in the first dummy clock.
 */
export type ModeRule = 'M5-4' | 'complement' | 'xip-bit';

/** A value that the datasheet requires of a field, without saying what happens otherwise. */
export interface Expectation {
  /** `data` is its first byte. */
  readonly of: 'address' | 'mode' | 'data';
  /** Under `mask`, the field has one of `values`. */
  readonly mask: number;
  readonly values: readonly number[];
  /** The same in words, for the finding. */
  readonly says: string;
  /** It is required only while these fields have these values. */
  readonly bits?: Readonly<Record<string, number>>;
  /** It is only a condition of the AC parameters. Breaking it gives a note, and only above this clock. */
  readonly aboveMhz?: number;
  readonly section?: string;
}

export interface CommandSpec {
  readonly name: string;
  readonly action: Action;
  /** In the part's datasheet. */
  readonly section?: string;
  /** Bytes of address. `mode`: three, or four in 4-byte mode. */
  readonly address?: 2 | 3 | 4 | 'mode';
  /** So many bytes at the start of the address are not read. */
  readonly dummyAddressBytes?: number;
  /** Lanes of the address and mode bits, and of the data. One by default; on other buses than SPI, the bus's. */
  readonly addressLanes?: Lanes;
  readonly dataLanes?: Lanes;
  /** Address, mode bits and data move on both edges of SCLK. Dummy clocks stay whole clocks. */
  readonly dtr?: boolean;
  /** HOLD# does not pause it, once its opcode is in. */
  readonly ignoresHold?: boolean;
  /** M7-0 follow the address. */
  readonly modeBits?: boolean;
  /** Reads: `M5-4` by default, where there are mode bits. */
  readonly modeRule?: ModeRule;
  /** With the rule `M5-4`: all of M7-4 count, and must have this value. */
  readonly modeNibble?: number;
  /** FFh, sent as an opcode would be, ends its continuous read, though such a frame stops short of the mode bits. */
  readonly exitsOnFF?: boolean;
  readonly dummy?: Dummy;
  readonly needsQe?: boolean;
  /** It is ignored unless these fields have these values. */
  readonly needsBits?: Readonly<Record<string, number>>;
  /** A command that needs WEL and clears it, though its action does not ask for that. */
  readonly needsWel?: boolean;
  /** A volatile write of a register or of a lock that neither needs WEL nor clears it. */
  readonly withoutWel?: boolean;
  /** Reads: `burst` wraps once the host has turned that on, `always` regardless. A security register wraps by page. */
  readonly wrap?: 'burst' | 'always';
  /** Reads: added to the address. */
  readonly addressBase?: number;
  /** Reads: the address must be even. */
  readonly evenAddress?: boolean;
  readonly expects?: Expectation;
  /** `read-jedec-id`: the part's extended ID and unique ID follow. */
  readonly longId?: boolean;
  /** `read-unique-id`: the address picks the first byte. */
  readonly startsAtAddress?: boolean;
  /** `rescue`: the lengths of the frames of ones that only end XIP, and of those that bring back SPI. */
  readonly rescueClocks?: { readonly xip: readonly number[]; readonly bus: readonly number[] };
  /** What a read gives after the end of an ID, a register or a security register, where that is not the usual. */
  readonly afterEnd?: 'repeat' | 'zeros' | 'ones' | 'undefined';
  /** Register commands: the registers that it reaches, in order. With an `address`, that picks the register. */
  readonly registers?: readonly string[];
  /** In place of `registers`: the first byte of `statusBits` or `configBits`, 0 for bits 7-0. */
  readonly register?: number;
  /** Status writes: the most bytes taken (default 1), and the bits that a shorter write clears. Configuration: its size. */
  readonly maxBytes?: number;
  /** The fewest bytes taken: 1 by default, and all of a configuration register. */
  readonly minBytes?: number;
  readonly shortWriteClears?: readonly string[];
  /** Status bits that it leaves alone, though others of its kind change them: WEL, or bits of a status write. */
  readonly keeps?: readonly string[];
  /** Fields to which it gives these values, and a bit that it inverts, beside whatever its action does. */
  readonly sets?: Readonly<Record<string, number>>;
  readonly toggles?: string;
  /** A program whose last byte is cut short loses that byte alone. So does every write of a RAM. */
  readonly dropsPartialByte?: boolean;
  /** It runs though whole bytes follow its last. A `release` then wakes the flash only if it ends on a whole byte. */
  readonly ignoresExtraBytes?: boolean;
  /** It sets the wrap length back to 8 bytes. */
  readonly resetsWrap?: boolean;
  /** Whether it runs while the flash is busy, where that differs from other commands of its action. */
  readonly whileBusy?: boolean;
  readonly eraseBytes?: number;
  /** Which busy time applies. A write of configuration without one takes effect at once. */
  readonly busy?: BusySymbol;
  /** A register write takes tWV only if it changes some of these fields, and no other. */
  readonly quickFor?: readonly string[];
  /** It is ignored in secured OTP mode. Erases need not say so. */
  readonly barredInOtp?: boolean;
  /** No suspend allows it, or no suspend of a program. Erases and non-volatile register writes need not say so. */
  readonly barredInSuspend?: boolean | 'program';
}

/** A row with its defaults filled in. */
export interface Command extends CommandSpec {
  readonly opcode: number;
  readonly bus: Bus;
  readonly traits: ActionTraits;
  readonly direction: ActionTraits['direction'];
  readonly addressLanes: Lanes;
  readonly dataLanes: Lanes;
  readonly dummyAddressBytes: number;
  readonly dtr: boolean;
  readonly dummy: Dummy;
  readonly needsWel: boolean;
  /** The number of its first byte among the registers; those below 3 are S23 to S0. */
  readonly register: number;
  readonly minBytes: number;
  readonly maxBytes: number;
  /** The bytes of registers that it reaches, unless its address picks one. */
  readonly places: readonly Place[];
  readonly byAddress: boolean;
  /** Mode bits can make the next frame go without its opcode. */
  readonly continuous: boolean;
  readonly allowedWhileBusy: boolean;
}

type Reach = Pick<Command, 'places' | 'register' | 'maxBytes' | 'byAddress'>;

function reachOf(part: RegisterTables, spec: CommandSpec, { space, kind }: ActionTraits): Reach {
  const { registers, register = 0, maxBytes = 1 } = spec;
  if (space !== 'status' && space !== 'config') return { places: [], register, maxBytes, byAddress: false };
  if (registers) {
    const { places, first } = placesNamed(part, registers);
    return { places, register: first, maxBytes: places.length, byAddress: false };
  }
  if (part.registers && spec.address) return { places: [], register, maxBytes: 1, byAddress: true };
  const length = space === 'status' && kind === 'read' ? 1 : maxBytes;
  const places = Array.from({ length }, (_, at) => ({ word: +(space === 'config'), shift: 8 * (register + at) }));
  return { places, register, maxBytes, byAddress: false };
}

/** Every field is set, in one order, so that all commands share a shape and reading them stays fast. */
export function completeCommand(part: RegisterTables, spec: CommandSpec, opcode: number, bus: Bus): Command {
  const traits = TRAITS[spec.action];
  const { places, register, maxBytes, byAddress } = reachOf(part, spec, traits);
  const modeRule = spec.action === 'read' ? (spec.modeRule ?? (spec.modeBits ? 'M5-4' : undefined)) : undefined;
  // A release with neither dummy clocks nor an ID must end with its opcode, like any other command with no data.
  const bare = traits.wakes && maxBytes === 0 && !spec.dummy;
  return {
    opcode,
    bus,
    name: spec.name,
    action: spec.action,
    section: spec.section,
    traits,
    direction: bare ? 'none' : traits.direction,
    address: spec.address,
    dummyAddressBytes: spec.dummyAddressBytes ?? (spec.action === 'read-device-id' && bus === 'qpi' ? 2 : 0),
    addressLanes: bus === 'spi' ? (spec.addressLanes ?? 1) : BUS_LANES[bus],
    dataLanes: bus === 'spi' ? (spec.dataLanes ?? 1) : BUS_LANES[bus],
    dtr: spec.dtr ?? false,
    ignoresHold: spec.ignoresHold ?? false,
    modeBits: spec.modeBits ?? false,
    modeRule,
    modeNibble: spec.modeNibble,
    exitsOnFF: spec.exitsOnFF ?? false,
    dummy: spec.dummy ?? 0,
    needsQe: spec.needsQe ?? false,
    needsBits: spec.needsBits,
    needsWel: spec.needsWel ?? (!spec.withoutWel && (traits.writes || traits.kind === 'store')),
    withoutWel: spec.withoutWel ?? false,
    wrap: spec.wrap,
    addressBase: spec.addressBase,
    evenAddress: spec.evenAddress ?? false,
    expects: spec.expects,
    longId: spec.longId ?? false,
    startsAtAddress: spec.startsAtAddress ?? false,
    rescueClocks: spec.rescueClocks,
    afterEnd: spec.afterEnd,
    registers: spec.registers,
    register,
    minBytes: spec.minBytes ?? (traits.space === 'config' ? maxBytes : 1),
    maxBytes,
    places,
    byAddress,
    shortWriteClears: spec.shortWriteClears,
    keeps: spec.keeps,
    sets: spec.sets,
    toggles: spec.toggles,
    dropsPartialByte: spec.dropsPartialByte ?? traits.kind === 'write',
    ignoresExtraBytes: spec.ignoresExtraBytes ?? false,
    resetsWrap: spec.resetsWrap ?? false,
    eraseBytes: spec.eraseBytes,
    busy: spec.busy,
    quickFor: spec.quickFor,
    barredInOtp: spec.barredInOtp ?? false,
    barredInSuspend: spec.barredInSuspend ?? false,
    continuous: modeRule !== undefined,
    allowedWhileBusy: spec.whileBusy ?? traits.whileBusy,
  };
}

/** The settings that decide how a command is framed. */
export interface Framing {
  readonly addressBytes: 3 | 4;
  /** The value of the bits in the role DC. */
  readonly dc: number;
  /** P5-4. */
  readonly readParameters: number;
  /** Reads with the rule `xip-bit` heed that bit. */
  readonly xipEnabled?: boolean;
}

export function addressBytesOf({ address }: Command, framing: Framing): number {
  return address === 'mode' ? framing.addressBytes : (address ?? 0);
}

/** The clocks that one byte of address, mode bits or data takes on so many lanes. */
export function byteClocksOf({ dtr }: Command, lanes: Lanes): number {
  return (dtr ? 4 : 8) / lanes;
}

const takesXipBit = ({ modeRule }: Command, { xipEnabled }: Framing): boolean =>
  modeRule === 'xip-bit' && xipEnabled === true;

export function modeClocksOf(command: Command, framing: Framing): number {
  return command.modeBits ? byteClocksOf(command, command.addressLanes) : +takesXipBit(command, framing);
}

/** Without the clock of the XIP bit, where that counts as a mode clock. */
export function dummyClocksOf(command: Command, framing: Framing): number {
  const { dummy } = command;
  const { dc, addressBytes, readParameters } = framing;
  const clocks =
    typeof dummy === 'number'
      ? dummy
      : dummy.clocks[dummy.by === 'DC' ? dc : dummy.by === 'EN4B' ? addressBytes - 3 : readParameters];
  return clocks - +takesXipBit(command, framing);
}

/** Clocks between the opcode and the data. */
export function headerClocksOf(command: Command, framing: Framing): number {
  const addressClocks = addressBytesOf(command, framing) * byteClocksOf(command, command.addressLanes);
  return addressClocks + modeClocksOf(command, framing) + dummyClocksOf(command, framing);
}

/** Whether these mode bits, or this XIP bit, make the next frame go without its opcode. */
export function keepsContinuous({ modeRule, modeNibble }: Command, mode: number): boolean {
  if (modeNibble !== undefined) return mode >> 4 === modeNibble;
  if (modeRule === 'complement') return ((mode >> 4) ^ (mode & 0xf)) === 0xf;
  return modeRule === 'xip-bit' ? (mode & 1) === 0 : modeRule === 'M5-4' && (mode & 0x30) === 0x20;
}
