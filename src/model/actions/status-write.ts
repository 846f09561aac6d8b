/** Status writes: volatile and non-volatile, whole and short. */
import type { IgnoredCommand } from '../events.js';
import type { Frame } from '../frame.js';
import type { Command } from '../parts/command.js';
import { WEL } from '../parts/part.js';
import type { FlashState } from '../state/flash-state.js';
import type { StatusRegister } from '../state/status-register.js';
import { lacksWriteEnable, operationOf } from './writes.js';

export const NO_RANGE = { space: 'status', fromAddress: 0, toAddress: 0 } as const;

export function writeStatus(
  state: FlashState,
  frame: Frame,
  command: Command,
  wpLow: boolean,
  timePs: number,
): IgnoredCommand | undefined {
  const { status } = state;
  const { previous, afterVolatileEnable } = state.history;
  const volatile = previous?.executed === true && previous.command?.action === 'volatile-enable';
  const unarmed = volatile ? undefined : lacksWriteEnable(state);
  if (unarmed && afterVolatileEnable) {
    return { reason: 'no-write-enable', cause: afterVolatileEnable, volatileCancelled: true };
  }
  const ignoredCommand = unarmed ?? lock(state, wpLow);
  if (ignoredCommand && !unarmed && state.part.features.refusalClearsWel) status.set(WEL, 0, frame);
  if (ignoredCommand) return ignoredCommand;

  const { mask, bits } = statusChangeOf(state, frame, command, volatile);
  const qe = status.mask('QE');
  const short = (sentBits(frame, command).sent & qe) === 0;
  if (status.value & mask & qe & ~bits) state.note(frame, { kind: 'qe-cleared', short, cause: status.causeOf(qe) });
  if (volatile) status.set(mask, bits, frame);
  else beginRegisterWrite(state, status, mask, bits, frame, timePs);
  return undefined;
}

/** Keeps the flash busy, and then stores the bits. */
export function beginRegisterWrite(
  state: FlashState,
  register: StatusRegister,
  mask: number,
  bits: number,
  frame: Frame,
  timePs: number,
): undefined {
  const after = (register.value & ~mask) | (bits & mask);
  const srp = register.mask('SRP0') | register.mask('SRP1');
  const forGood = (after & ~register.value & register.otp) | (register.mask('SRP1') && (after & srp) === srp ? srp : 0);
  if (forGood) state.note(frame, { kind: 'permanent-lock', bits: forGood });
  state.operations.begin(operationOf(state, 'write-status', frame.command?.busy ?? 'tW', NO_RANGE, frame, timePs), {
    statusMask: register === state.status ? mask : 0,
    commit: () => register.store(mask, bits, frame),
    tear: () => undefined,
  });
}

/** The bits of a word that a frame's data covers, and their values. */
export function sentBits({ data, byteCount }: Frame, { register }: Command): { sent: number; bits: number } {
  const bits = data.reduce((value, byte, index) => value | (byte << ((register + index) * 8)), 0);
  return { sent: (256 ** byteCount - 1) << (register * 8), bits };
}

/** The bits that a frame writes, and their values. */
export function statusChangeOf(
  { status, history }: FlashState,
  frame: Frame,
  command: Command,
  volatile: boolean,
): { mask: number; bits: number } {
  const named = (names: readonly string[] = []): number => names.reduce((all, name) => all | status.mask(name), 0);
  const { sent, bits } = sentBits(frame, command);
  const cleared = frame.byteCount < command.maxBytes ? named(command.shortWriteClears) : 0;
  const kept = named(command.keeps) | (volatile ? named(history.previous?.command?.keeps) : 0);
  const mask = ((sent | cleared) & status.writable & ~kept) | (volatile ? 0 : bits & status.otp);
  return { mask, bits };
}

function lock({ status, wpMatters }: FlashState, wpLow: boolean): IgnoredCommand | undefined {
  const forGood = status.has('SRP1') && status.has('SRP0');
  const lockedDown = status.has('SRP1') || status.has('lock-down');
  const by = forGood ? 'otp' : lockedDown ? 'lock-down' : wpMatters && wpLow ? 'wp' : undefined;
  const bits = status.mask('SRP0') | status.mask('SRP1') | status.mask('lock-down');
  return by && { reason: 'status-locked', by, cause: status.causeOf(bits) };
}
