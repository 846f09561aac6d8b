/** The phrases that findings are made of. */
import type { Cause, Operation, Range } from '../../model/events.js';
import type { Frame } from '../../model/frame.js';
import type { Action, Bus, Command } from '../../model/parts/command.js';
import { wordsOf, type Place } from '../../model/parts/registers.js';
import { commandFor, commandsOf, fieldIn, type Part, type Role } from '../../model/parts/part.js';
import type { PinName } from '../../model/pins.js';
import { listed } from '../../support/lists.js';
import { formatTime, hex } from '../../support/units.js';

const LANES = ['IO0', 'IO1', 'IO2', 'IO3'] as const;

export const address = (value: number): string => hex(value, value > 0xffffff ? 8 : 6);
export const span = ({ fromAddress, toAddress }: Range): string =>
  `${address(fromAddress)} to ${address(toAddress - 1)}`;

const laneNames = (lanes: number): PinName[] => LANES.filter((_, lane) => lanes & (1 << lane));
export const lanesText = (lanes: number): string => listed(laneNames(lanes));
export const lanePins = (lanes: number): PinName[] => ['CS#', 'SCLK', ...laneNames(lanes)];

/** "20h sector erase". */
export function commandText({ opcode, name }: Pick<Frame | Command, 'opcode' | 'name'>): string {
  if (opcode === undefined) return 'a frame with no opcode';
  return name ? `${hex(opcode)} ${name}` : hex(opcode);
}

/** The part's opcode for an action, as "75h". */
export function opcodeText(part: Part, action: Action, bus?: Bus): string {
  const command = commandFor(part, action, bus);
  return command ? hex(command.opcode) : action;
}

export const BUS_NAMES: Readonly<Record<Bus, string>> = { spi: 'SPI', dpi: 'dual protocol', qpi: 'QPI' };

/** How a host takes the part from one bus to another, one of which is SPI. */
export function howToSwitch(part: Part, from: Bus, to: Bus): string {
  const command = commandFor(part, to === 'spi' ? 'exit-qpi' : 'enter-qpi', from);
  if (command) return `${hex(command.opcode)}${from === 'qpi' ? ' on four lanes' : ''}`;
  if (to === 'spi' && commandFor(part, 'rescue', from)) return '8 clocks with all lanes high';
  const [name, field] = fieldIn(part, `${to === 'spi' ? from : to}-off` as Role) ?? [];
  const holdsField = ({ word, shift }: Place): boolean =>
    wordsOf(part)[word].bits[name ?? ''] !== undefined && shift === ((field?.bit ?? 0) & ~7);
  const write = commandsOf(part).find(({ traits, places }) => traits.kind === 'store' && places.some(holdsField));
  return write ? `06h and ${hex(write.opcode)} with ${name}=${+(to === 'spi')}` : 'a reset';
}

/** "frame 3 (03h read 100000h)", with the bytes of a status write. */
export function frameText(frame: Frame): string {
  if (frame.opcode === undefined) return `frame ${frame.index}`;
  const at = frame.address === undefined ? '' : ` ${address(frame.address)}`;
  const written = frame.command?.traits.kind === 'store' ? [...frame.data.subarray(0, 3)] : [];
  const bytes = written.map((byte) => ` ${hex(byte)}`).join('');
  return `frame ${frame.index} (${frame.continuousRead ? 'continuous ' : ''}${commandText(frame)}${at}${bytes})`;
}

export const inFrame = (frame: Frame | undefined): string | undefined => frame && `in ${frameText(frame)}`;

const FRAMELESS_CAUSES: Readonly<Record<Exclude<Cause, Frame>, string>> = {
  start: 'the start state',
  'power-cycle': 'a power cycle',
  'reset-pin': 'RESET#',
  fault: 'an injected fault',
  'back-door': 'the back door',
  trace: 'something that the trace does not show',
};

export const causeFrame = (cause: Cause | undefined): Frame | undefined =>
  typeof cause === 'object' ? cause : undefined;

/** "frame 2 (06h write enable) at 1.2 µs", "a power cycle". */
export function causeText(cause: Cause): string {
  return typeof cause === 'string' ? FRAMELESS_CAUSES[cause] : `${frameText(cause)} at ${formatTime(cause.startPs)}`;
}

export const since = (cause: Cause): string => `since ${cause === 'start' ? 'the start' : causeText(cause)}`;

/** "sector erase", "program". */
export function operationText({ kind, cause }: Operation): string {
  return (
    causeFrame(cause)?.name ??
    { program: 'program', erase: 'erase', 'write-status': 'status write', unknown: 'operation' }[kind]
  );
}

/** "3 ns after", "in the same time step as". */
export function relative(ps: number, side: 'before' | 'after'): string {
  if (ps === 0) return 'in the same time step as';
  return `${formatTime(Math.abs(ps))} ${ps > 0 === (side === 'before') ? 'before' : 'after'}`;
}

export const needs = (partName: string, limitPs: number): string => `${partName} needs ${formatTime(limitPs)}`;

export const OUTRAN =
  'this flash happened to end the operation before the suspend, which the host had not read in its status';
