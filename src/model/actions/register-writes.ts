/** Writes of registers: volatile and non-volatile, whole and short, by name and by address. */
import type { IgnoredCommand } from '../events.js';
import type { Frame } from '../frame.js';
import type { BusySymbol, Command } from '../parts/command.js';
import { WEL } from '../parts/part.js';
import { placeAt, type Place, type WriteLock } from '../parts/registers.js';
import type { FlashState } from '../state/flash-state.js';
import type { BitChange, RegisterWord } from '../state/register-word.js';
import { lacksWriteEnable, operationOf, useUpWriteEnable } from './writes.js';

export const NO_RANGE = { space: 'status', fromAddress: 0, toAddress: 0 } as const;

/** What a frame asks of the registers. */
export interface RegisterWrite {
  /** It changes the live bits alone, at once. */
  readonly volatile: boolean;
  /** The command before it, if that was a volatile write enable. */
  readonly armedBy?: Command;
  /** One for each byte of data. */
  readonly changes: readonly (BitChange & { readonly place: Place })[];
}

/** Undefined where the frame's address is no register's. */
export function registerWriteOf(state: FlashState, frame: Frame, command: Command): RegisterWrite | undefined {
  const { part, registers, history } = state;
  const addressed = command.byAddress ? placeAt(part, frame.address ?? 0) : undefined;
  if (command.byAddress && !addressed) return undefined;
  const armedBy = isArmed(state, command) ? history.previous?.command : undefined;
  const byCommand = command.traits.space === 'status' ? armedBy !== undefined : !command.busy;
  const volatile = addressed ? !addressed.stored : byCommand;
  const changes = (addressed ? [addressed.place] : command.places).slice(0, frame.byteCount).map((place, index) => {
    const word = registers.words[place.word];
    const named = (names: readonly string[] = []): number => names.reduce((all, name) => all | word.mask(name), 0);
    const bits = frame.data[index] << place.shift;
    const cleared = index === 0 && frame.byteCount < command.maxBytes ? named(command.shortWriteClears) : 0;
    // An OTP bit can only be set.
    const reach = volatile ? word.writable : (word.writable | word.nonVolatile) & (~word.otp | bits);
    const mask = ((0xff << place.shift) | cleared) & reach & ~named(command.keeps) & ~named(armedBy?.keeps);
    return { place, word, mask, bits };
  });
  return { volatile, armedBy, changes };
}

/** The values that a status write sends for S23 to S0. */
export const sentStatus = ({ data, command }: Frame): number =>
  (command?.places ?? []).reduce((bits, { word, shift }, at) => (word === 0 ? bits | (data[at] << shift) : bits), 0);

/** A volatile write enable came straight before, and takes the place of 06h. */
export function isArmed({ history: { previous } }: FlashState, command: Command): boolean {
  const takesIt = command.action === 'write-status' && !command.byAddress;
  return takesIt && previous?.executed === true && previous.command?.action === 'volatile-enable';
}

export function writeRegisters(
  state: FlashState,
  frame: Frame,
  command: Command,
  wpLow: boolean,
  timePs: number,
): IgnoredCommand | undefined {
  const { status, history, limits } = state;
  const write = registerWriteOf(state, frame, command);
  if (!write) return { reason: 'bad-address', why: 'no-such-register' };
  const unarmed = write.armedBy ? undefined : lacksWriteEnable(state, command);
  if (unarmed && history.afterVolatileEnable && command.action === 'write-status') {
    return { reason: 'no-write-enable', cause: history.afterVolatileEnable, volatileCancelled: true };
  }
  const locked = unarmed ? undefined : lockOn(state, command, write, wpLow);
  if (locked && state.part.features.refusalClearsWel) status.set(WEL, 0, frame);
  if (unarmed ?? locked) return unarmed ?? locked;

  noteClearedQe(state, frame, write);
  const symbol = limits.tWV && isQuick(command, write) ? 'tWV' : (command.busy ?? 'tW');
  if (!write.volatile && (symbol !== 'tWV' || limits.tWV?.max !== 0)) {
    return beginRegisterWrite(state, write.changes, symbol, frame, timePs);
  }
  for (const { word, mask, bits } of write.changes) word.set(mask, bits, frame);
  state.followRegisters(frame);
  return write.armedBy ? undefined : useUpWriteEnable(state, frame, command);
}

/** Whether a write takes tWV, on a part that has it. */
function isQuick({ quickFor }: Command, { changes }: RegisterWrite): boolean {
  if (changes.some(({ word, mask, bits }) => (word.stored ^ bits) & mask & word.nonVolatile)) return false;
  if (!quickFor) return true;
  const changed = changes.flatMap(({ word, mask, bits }) => word.namesIn((word.value ^ bits) & mask));
  return changed.length > 0 && changed.every((name) => quickFor.includes(name));
}

function noteClearedQe(state: FlashState, frame: Frame, { changes }: RegisterWrite): void {
  const { status } = state;
  const qe = status.mask('QE');
  const clearing = changes.find(({ word, mask, bits }) => word === status && status.value & mask & qe & ~bits);
  if (!clearing) return;
  const short = ((0xff << clearing.place.shift) & qe) === 0;
  state.note(frame, { kind: 'qe-cleared', short, cause: status.causeOf(qe) });
}

/** Keeps the flash busy, and then stores the bits. */
export function beginRegisterWrite(
  state: FlashState,
  changes: readonly (BitChange & { readonly place?: Place })[],
  symbol: BusySymbol,
  frame: Frame,
  timePs: number,
): undefined {
  for (const word of new Set(changes.map((change) => change.word))) notePermanent(state, frame, word, changes);
  const commit = (): void => {
    for (const { word, mask, bits, place } of changes) {
      word.store(mask, bits, frame);
      const reloaded = place?.register?.storedAddress === undefined ? 0 : word.volatile & (0xff << place.shift);
      word.set(reloaded, word.stored, frame);
      state.registers.loadDerived(word, reloaded, frame);
    }
    state.followRegisters(frame);
  };
  const operation = operationOf(state, 'write-status', symbol, NO_RANGE, frame, timePs);
  state.operations.begin(operation, { changes, commit, tear: () => undefined });
}

function notePermanent(state: FlashState, frame: Frame, word: RegisterWord, changes: readonly BitChange[]): void {
  const after = changes
    .filter((change) => change.word === word)
    .reduce((value, { mask, bits }) => (value & ~mask) | (bits & mask), word.value);
  const srp = word.mask('SRP0') | word.mask('SRP1');
  const bits = (after & ~word.value & word.otp) | (word.mask('SRP1') && (after & srp) === srp ? srp : 0);
  if (bits) state.note(frame, { kind: 'permanent-lock', bits, fields: word.namesIn(bits) });
}

/** Where a write reaches several registers and only some are locked, it runs unless it would change one of those. */
function lockOn(state: FlashState, command: Command, write: RegisterWrite, wpLow: boolean): IgnoredCommand | undefined {
  const usual = command.traits.space === 'status' ? statusLock(state, wpLow) : undefined;
  const locks = write.changes.map(({ place: { register } }) =>
    register?.lockedWhen ? firstLock(state, register.lockedWhen, wpLow, !write.volatile) : usual,
  );
  const alters = ({ word, mask, bits }: BitChange): boolean => ((word.value ^ bits) & mask) !== 0;
  return locks.includes(undefined) ? locks.find((lock, index) => lock && alters(write.changes[index])) : locks[0];
}

export function firstLock(
  { registers, wpMatters }: FlashState,
  locks: readonly WriteLock[],
  wpLow: boolean,
  stored: boolean,
): IgnoredCommand | undefined {
  const lock = locks.find(
    (each) => registers.hold(each.bits) && (!each.wpLow || (wpLow && wpMatters)) && (!each.stored || stored),
  );
  if (!lock) return undefined;
  if (lock.wpLow) return { reason: 'status-locked', by: 'wp', cause: registers.causeOf('SRP0') };
  const [field] = Object.keys(lock.bits ?? {});
  return { reason: 'status-locked', by: 'lock-down', field, cause: registers.causeOf(field) };
}

function statusLock({ status, wpMatters }: FlashState, wpLow: boolean): IgnoredCommand | undefined {
  const forGood = status.has('SRP1') && status.has('SRP0');
  const lockedDown = status.has('SRP1') || status.has('lock-down');
  const by = forGood ? 'otp' : lockedDown ? 'lock-down' : wpMatters && wpLow ? 'wp' : undefined;
  const bits = status.mask('SRP0') | status.mask('SRP1') | status.mask('lock-down');
  return by && { reason: 'status-locked', by, cause: status.causeOf(bits) };
}
