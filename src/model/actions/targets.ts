/** What a program or an erase acts on, and whether it may. */
import type { IgnoredCommand, Range } from '../events.js';
import type { Frame } from '../frame.js';
import { otpAddress, securityRegisterAt, unitAt } from '../parts/blocks.js';
import type { Command } from '../parts/command.js';
import { fieldIn, WEL, WIP } from '../parts/part.js';
import { allowsChipErase, overlap, protectedRange, protectionMask } from '../parts/protection.js';
import { LOCKED } from '../state/block-locks.js';
import type { FlashState } from '../state/flash-state.js';
import type { Memory } from '../state/memory.js';

/** The page, sector, block or register that a command acts on. */
export interface Target extends Range {
  readonly space: 'array' | 'security';
  readonly memory: Memory;
}

const inSecurity = (state: FlashState, { traits }: Command): boolean => state.otpMode || traits.space === 'security';

/** After how many bytes a program's data wraps. */
export function pageBytesOf(state: FlashState, command: Command): number {
  const { pageBytes, security } = state.part;
  return !inSecurity(state, command) ? pageBytes : security.lockByte ? Infinity : security.pageBytes;
}

/** Undefined where there is no such security register, or no way to erase it. */
export function targetOf(state: FlashState, command: Command, sent: number): Target | undefined {
  const { part, otpMode } = state;
  const security = inSecurity(state, command);
  if (otpMode && command.direction !== 'in') return undefined;
  const programs = command.direction === 'in';
  if (!security) {
    const unitBytes = programs ? part.pageBytes : command.eraseBytes;
    const range = unitBytes ? unitAt(part, sent, unitBytes) : { fromAddress: 0, toAddress: part.sizeBytes };
    return { space: 'array', memory: state.array, ...range };
  }
  const address = otpMode ? otpAddress(part, sent) : sent;
  const register = securityRegisterAt(part, address);
  if (!register) return undefined;
  const bytes = Math.min(
    programs ? pageBytesOf(state, command) : (command.eraseBytes ?? Infinity),
    part.security.bytes,
  );
  const fromAddress = address - ((address - register.fromAddress) % bytes);
  return { space: 'security', memory: state.areas.security, fromAddress, toAddress: fromAddress + bytes };
}

/** A write that may not touch its target sets the part's error bits. */
export function guard(state: FlashState, frame: Frame, command: Command, target: Target): IgnoredCommand | undefined {
  const { status, registers, operations, part } = state;
  const programs = command.direction === 'in';
  const locked = target.space === 'security' ? securityLock(state, target) : arrayLock(state, command, target);
  const active = operations.suspended ?? operations.outran;
  const clashes =
    active &&
    target.space === 'array' &&
    programs === (active.operation.kind === 'erase') &&
    overlap(active.operation, target);
  const whyIgnored = locked ?? (clashes ? state.refuseInSuspend(frame, 'region', active) : undefined);
  const error = programs ? 'program-error' : 'erase-error';
  if (whyIgnored) registers.setField(error, 1, frame);
  if (whyIgnored && fieldIn(part, error)?.[1].holdsWip) {
    state.pendingError = frame;
    status.set(WIP, WIP, frame);
  }
  if (locked) registers.setField('protection-error', 1, frame);
  if (locked && part.features.refusalClearsWel) status.set(WEL, 0, frame);
  return whyIgnored;
}

function securityLock(
  { part, registers }: FlashState,
  { memory, fromAddress, toAddress }: Target,
): IgnoredCommand | undefined {
  const register = securityRegisterAt(part, fromAddress)?.register ?? 0;
  const lock = `LB${register}`;
  const locked = part.security.lockByte ? !(memory.byte(toAddress - 1) & 1) : registers.has(lock);
  return locked ? { reason: 'otp-locked', register, cause: registers.causeOf(lock) } : undefined;
}

/** A bit may choose between the BP bits and the locks. With no such bit, both count. */
function arrayLock(
  { part, status, registers, locks, openSector }: FlashState,
  command: Command,
  target: Target,
): IgnoredCommand | undefined {
  const whyIgnored = { reason: 'protected', status: status.value } as const;
  const range = protectedRange(part, status.value);
  const barred = overlap(range, target) || (command.action === 'erase-chip' && !allowsChipErase(part, status.value));
  const open = openSector && target.fromAddress >= openSector.fromAddress && target.toAddress <= openSector.toAddress;
  if (barred && !open && !registers.has('block-locks')) {
    return { ...whyIgnored, by: 'bits', range, cause: status.causeOf(protectionMask(part)) };
  }
  const lock = part.locks && registers.field('block-locks') !== 0 ? locks.find(target, LOCKED) : undefined;
  return lock && { ...whyIgnored, by: 'lock', ...lock };
}
