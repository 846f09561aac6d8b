/** 01h, 31h and 11h: volatile and non-volatile, whole and short. */
import type { Refusal } from '../facts.js';
import type { Frame } from '../frame.js';
import type { Command } from '../parts/command.js';
import { bitMask } from '../parts/part.js';
import type { FlashState } from '../state/flash-state.js';
import { lacksWriteEnable, operationOf } from './writes.js';

export const NO_RANGE = { space: 'status', fromAddress: 0, toAddress: 0 } as const;

export function writeStatus(
  state: FlashState,
  frame: Frame,
  command: Command,
  wpLow: boolean,
  timePs: number,
): Refusal | undefined {
  const { status } = state;
  const { previous, afterVolatileEnable } = state.history;
  const volatile = previous?.executed === true && previous.command?.action === 'volatile-enable';
  const unarmed = volatile ? undefined : lacksWriteEnable(state);
  if (unarmed && afterVolatileEnable) {
    return { reason: 'no-write-enable', cause: afterVolatileEnable, volatileCancelled: true };
  }
  const refusal = unarmed ?? lock(state, wpLow);
  if (refusal) return refusal;

  const { mask, bits, short } = statusChangeOf(state, frame, command, volatile);
  const qe = status.mask('QE');
  if (status.value & mask & qe & ~bits) state.note(frame, { kind: 'qe-cleared', short, cause: status.causeOf(qe) });
  if (volatile) status.set(mask, bits, frame);
  else {
    const after = (status.value & ~mask) | (bits & mask);
    const srp = status.mask('SRP0') | status.mask('SRP1');
    const forGood = (after & ~status.value & status.otp) | (status.mask('SRP1') && (after & srp) === srp ? srp : 0);
    if (forGood) state.note(frame, { kind: 'permanent-lock', bits: forGood });
    const effect = { statusMask: mask, commit: () => status.store(mask, bits, frame), tear: () => undefined };
    state.operations.begin(operationOf(state, 'write-status', 'tW', NO_RANGE, frame, timePs), effect);
  }
  return undefined;
}

/** The bits that a frame writes, and their values. `short`: it had fewer bytes than the command takes. */
export function statusChangeOf(
  { status, part }: FlashState,
  frame: Frame,
  command: Command,
  volatile: boolean,
): { mask: number; bits: number; short: boolean } {
  const shift = command.register * 8;
  const bits = frame.data.reduce((value, byte, index) => value | (byte << (shift + index * 8)), 0);
  const sent = ((1 << (frame.byteCount * 8)) - 1) << shift;
  const short = frame.byteCount < command.maxBytes;
  const cleared = short ? (command.shortWriteClears ?? []).reduce((all, name) => all | bitMask(part, name), 0) : 0;
  const mask = ((sent | cleared) & status.writable) | (volatile ? 0 : bits & status.otp);
  return { mask, bits, short };
}

function lock({ status, wpMatters }: FlashState, wpLow: boolean): Refusal | undefined {
  const by = status.has('SRP1') ? (status.has('SRP0') ? 'otp' : 'lock-down') : wpMatters && wpLow ? 'wp' : undefined;
  return by && { reason: 'status-locked', by, cause: status.causeOf(status.mask('SRP0') | status.mask('SRP1')) };
}
