/** Writes of the configuration registers, and of the locks. */
import type { IgnoredCommand } from '../events.js';
import type { Frame } from '../frame.js';
import type { Command } from '../parts/command.js';
import { WEL } from '../parts/part.js';
import { FROZEN, LOCKED } from '../state/block-locks.js';
import type { FlashState } from '../state/flash-state.js';
import { beginRegisterWrite, sentBits } from './status-write.js';

function useUpWriteEnable({ status }: FlashState, frame: Frame, { keeps, withoutWel }: Command): undefined {
  if (!withoutWel && !keeps?.includes('WEL')) status.set(WEL, 0, frame);
}

export function writeConfiguration(state: FlashState, frame: Frame, command: Command, timePs: number): undefined {
  const { configuration } = state;
  const { sent, bits } = sentBits(frame, command);
  const mask = sent & configuration.writable;
  if (command.busy) return beginRegisterWrite(state, configuration, mask, bits, frame, timePs);
  configuration.set(mask, bits, frame);
  state.followConfiguration(frame);
  return useUpWriteEnable(state, frame, command);
}

export function writeLock(state: FlashState, frame: Frame, command: Command): IgnoredCommand | undefined {
  const { locks, part } = state;
  const range =
    frame.address === undefined ? { fromAddress: 0, toAddress: part.sizeBytes } : locks.rangeOf(frame.address);
  const frozen = locks.find(range, FROZEN);
  if (frozen) return { reason: 'protected', by: 'frozen-lock', status: state.status.value, ...frozen };
  const bits =
    command.action === 'write-lock' ? frame.data[0] & (LOCKED | FROZEN) : command.action === 'lock' ? LOCKED : 0;
  locks.set(range, bits, frame);
  return useUpWriteEnable(state, frame, command);
}

/** Of the bits that lock the register, sets the highest. A lower one is the factory's. */
export function lockOtp(state: FlashState, frame: Frame, timePs: number): undefined {
  const mask = 1 << (31 - Math.clz32(state.status.mask('LB0')));
  return beginRegisterWrite(state, state.status, mask, mask, frame, timePs);
}
