/** Program and erase, of the array and of the security registers. */
import { fourStateMask, valueOfByte } from '../four-state.js';
import type { Cause, Operation, Range, IgnoredCommand } from '../events.js';
import type { Frame } from '../frame.js';
import { otpAddress, securityRegisterAt, unitAt } from '../parts/blocks.js';
import type { BusySymbol, Command } from '../parts/command.js';
import { fieldIn, WEL, WIP } from '../parts/part.js';
import { allowsChipErase, overlap, protectedRange, protectionMask } from '../parts/protection.js';
import { hash, share, STREAM } from '../random.js';
import { LOCKED } from '../state/block-locks.js';
import type { FlashState } from '../state/flash-state.js';
import type { Memory } from '../state/memory.js';
import type { Effect } from '../state/operations.js';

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

export function lacksWriteEnable({ status }: FlashState, { needsWel }: Command): IgnoredCommand | undefined {
  if (!needsWel || status.value & WEL) return undefined;
  return { reason: 'no-write-enable', cause: status.causeOf(WEL), volatileCancelled: false };
}

/** For a command that takes effect at once. */
export function useUpWriteEnable({ status }: FlashState, frame: Frame, { keeps, needsWel }: Command): undefined {
  if (needsWel && !keeps?.includes('WEL')) status.set(WEL, 0, frame);
}

/** `latch` holds byte n of the frame's data at n modulo the page size, so that later bytes replace earlier ones. */
export function write(
  state: FlashState,
  frame: Frame,
  command: Command,
  latch: Uint8Array,
  timePs: number,
): IgnoredCommand | undefined {
  const target = targetOf(state, command, frame.address ?? 0);
  if (!target) return { reason: 'bad-address', why: state.otpMode ? 'otp-mode' : 'no-register' };
  const first = { fromAddress: frame.address ?? 0, toAddress: (frame.address ?? 0) + 1 };
  if (target.space === 'security' && overlap(state.areas.factoryBytes, first))
    return { reason: 'bad-address', why: 'unique-id' };
  const ignoredCommand = lacksWriteEnable(state, command) ?? guard(state, frame, command, target);
  if (ignoredCommand) return ignoredCommand;
  if (command.action === 'erase') noteDataBelow(state, frame, target);
  if (command.direction === 'in') program(state, frame, target, latch, timePs);
  else beginErase(state, target, command.busy ?? (command.action === 'erase-chip' ? 'tCE' : 'tSE'), frame, timePs);
  return undefined;
}

/** A write that may not touch its target sets the part's error bits. */
function guard(state: FlashState, frame: Frame, command: Command, target: Target): IgnoredCommand | undefined {
  const { status, registers, operations, part } = state;
  const programs = command.direction === 'in';
  const locked = target.space === 'security' ? securityLock(state, target) : arrayLock(state, command, target);
  const active = operations.suspended ?? operations.outran;
  const clashes =
    active &&
    target.space === 'array' &&
    programs === (active.operation.kind === 'erase') &&
    overlap(active.operation, target);
  const ignoredCommand = locked ?? (clashes ? state.refuseInSuspend(frame, 'region', active) : undefined);
  const error = programs ? 'program-error' : 'erase-error';
  if (ignoredCommand) registers.setField(error, 1, frame);
  if (ignoredCommand && fieldIn(part, error)?.[1].holdsWip) {
    state.pendingError = frame;
    status.set(WIP, WIP, frame);
  }
  if (locked) registers.setField('protection-error', 1, frame);
  if (locked && part.features.refusalClearsWel) status.set(WEL, 0, frame);
  return ignoredCommand;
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
  { part, status, registers, locks }: FlashState,
  command: Command,
  target: Target,
): IgnoredCommand | undefined {
  const ignoredCommand = { reason: 'protected', status: status.value } as const;
  const range = protectedRange(part, status.value);
  const barred = overlap(range, target) || (command.action === 'erase-chip' && !allowsChipErase(part, status.value));
  if (barred && !registers.has('block-locks')) {
    return { ...ignoredCommand, by: 'bits', range, cause: status.causeOf(protectionMask(part)) };
  }
  const lock = part.locks && registers.field('block-locks') !== 0 ? locks.find(target, LOCKED) : undefined;
  return lock && { ...ignoredCommand, by: 'lock', ...lock };
}

/** An erase takes the whole block that holds its address. Data below that address is seldom meant to go. */
function noteDataBelow(state: FlashState, frame: Frame, { memory, fromAddress, toAddress }: Target): void {
  const below = memory.read(fromAddress, (frame.address ?? 0) % (toAddress - fromAddress));
  const first = below.findIndex((byte) => byte !== 0xff);
  if (first >= 0) state.note(frame, { kind: 'unaligned-erase', fromAddress, toAddress, address: fromAddress + first });
}

function program(state: FlashState, frame: Frame, target: Target, latch: Uint8Array, timePs: number): void {
  const { memory, fromAddress } = target;
  const factory = state.areas.factoryBytes;
  const pageBytes = target.toAddress - fromAddress;
  const wraps = target.space === 'array' || !state.part.security.lockByte;
  const first = ((frame.address ?? 0) - fromAddress) % pageBytes;
  const count = Math.min(frame.byteCount, wraps ? pageBytes : pageBytes - first);
  const wrappedBytes = first + frame.byteCount - pageBytes;
  if (wrappedBytes > 0) state.note(frame, { kind: 'page-wrap', pageBytes, wrappedBytes, dropped: !wraps });

  const page = new Uint8Array(pageBytes).fill(0xff);
  let clash: { address: number; old: number; written: number; count: number } | undefined;
  for (let index = 0; index < count; index++) {
    const at = (first + index) % pageBytes;
    const written = (page[at] = latch[index]);
    const old = valueOfByte(memory.byte(fromAddress + at));
    if (written !== 0xff && written & ~old) (clash ??= { address: fromAddress + at, old, written, count: 0 }).count++;
  }
  if (target.space === 'security' && fromAddress === factory.fromAddress)
    page.fill(0xff, 0, factory.toAddress - fromAddress);
  if (!wraps && !(page[pageBytes - 1] & 1)) state.note(frame, { kind: 'permanent-lock', bits: 0, fields: [] });
  if (clash) state.note(frame, { kind: 'program-over-data', ...clash });
  beginProgram(state, target, page, count, frame, timePs);
}

export function beginProgram(
  state: FlashState,
  target: Target,
  page: Uint8Array,
  count: number,
  cause: Cause,
  timePs: number,
): void {
  const { memory, fromAddress } = target;
  // A bit programmed to 0 is known, whatever it was.
  const clear = (at: number, byte: number): void => {
    if (byte !== 0xff) memory.set(fromAddress + at, memory.byte(fromAddress + at) & fourStateMask(byte));
  };
  const key = tornKey(state, cause);
  const effect: Effect = {
    commit: () => page.forEach((byte, at) => clear(at, byte)),
    tear: (progress) => {
      const odds = Math.min(Math.max(progress, 0.1), 0.9);
      page.forEach((byte, at) => {
        let missed = 0;
        for (let bit = 0; bit < 8; bit++) missed |= +(share(key, at * 8 + bit) >= odds) << bit;
        clear(at, byte | missed);
      });
    },
  };
  const { tBP1, tBP2 } = state.limits;
  const symbol = (typeof cause === 'object' && cause.command?.busy) || 'tPP';
  const operation = operationOf(state, 'program', symbol, target, cause, timePs);
  const units = Math.ceil(count / (state.part.features.programUnitBytes ?? 1));
  const time = (which: 'typ' | 'max'): number => {
    const wholePs = operation[`${which}Ps`];
    return tBP1 && tBP2 && symbol === 'tPP' ? Math.min(wholePs, tBP1[which] + (units - 1) * tBP2[which]) : wholePs;
  };
  state.operations.begin(operation, effect, time('typ'), time('max'));
}

export function beginErase(state: FlashState, target: Target, symbol: BusySymbol, cause: Cause, timePs: number): void {
  const { memory, fromAddress, toAddress } = target;
  const key = tornKey(state, cause);
  const effect: Effect = {
    commit: () => memory.clear(fromAddress, toAddress),
    tear: () => {
      for (let address = fromAddress; address < toAddress; address++) memory.set(address, hash(key, address) & 0xff);
    },
  };
  const operation = operationOf(state, 'erase', symbol, target, cause, timePs);
  state.operations.begin(operation, effect);
}

export function operationOf(
  state: FlashState,
  kind: Operation['kind'],
  symbol: BusySymbol,
  { space, fromAddress, toAddress }: Range & Pick<Operation, 'space'>,
  cause: Cause,
  startPs: number,
): Operation {
  const { typ, max } = state.limits[symbol] ?? state.limits.tPP;
  return { kind, space, symbol, fromAddress, toAddress, cause, startPs, typPs: typ, maxPs: max };
}

const tornKey = ({ config }: FlashState, cause: Cause): number =>
  hash(hash(config.seed, STREAM.torn), typeof cause === 'object' ? cause.index : 0);
