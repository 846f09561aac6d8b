/** Writes of the block locks, and of the lock of the security register. */
import type { IgnoredCommand } from '../events.js';
import type { Frame } from '../frame.js';
import type { Command } from '../parts/command.js';
import { FROZEN, LOCKED } from '../state/block-locks.js';
import type { FlashState } from '../state/flash-state.js';
import { beginRegisterWrite, firstLock } from './register-writes.js';
import { lacksWriteEnable, useUpWriteEnable } from './writes.js';

/** `bits` go to the lock at the frame's address, or to all if it has none. Without them, the data has a bit for each lock. */
export function writeLocks(
  state: FlashState,
  frame: Frame,
  command: Command,
  wpLow: boolean,
  bits?: number,
): IgnoredCommand | undefined {
  const { locks, part } = state;
  const whyIgnored = lacksWriteEnable(state, command) ?? firstLock(state, part.locks?.lockedWhen ?? [], wpLow, false);
  if (whyIgnored) return whyIgnored;
  const range =
    frame.address === undefined ? { fromAddress: 0, toAddress: part.sizeBytes } : locks.rangeOf(frame.address);
  const frozen = locks.find(range, FROZEN);
  if (frozen) return { reason: 'protected', by: 'frozen-lock', status: state.status.value, ...frozen };
  if (bits === undefined) locks.writeAll(frame.data, frame);
  else locks.set(range, bits & (LOCKED | FROZEN), frame);
  return useUpWriteEnable(state, frame, command);
}

/** Of the bits that lock the register, sets the highest. A lower one is the factory's. */
export function lockOtp(state: FlashState, frame: Frame, command: Command, timePs: number): IgnoredCommand | undefined {
  const word = state.registers.wordWith('LB0') ?? state.status;
  const mask = 1 << (31 - Math.clz32(word.mask('LB0')));
  return (
    lacksWriteEnable(state, command) ??
    beginRegisterWrite(state, [{ word, mask, bits: mask }], command.busy ?? 'tW', frame, timePs)
  );
}
