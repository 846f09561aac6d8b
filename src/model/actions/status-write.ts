/** 01h, 31h and 11h: volatile and non-volatile, whole and short. */
import type { Chip } from '../state/flash-state.js';
import type { Command } from '../parts/command.js';
import type { Refusal } from '../facts.js';
import type { Frame } from '../frame.js';
import { bitMask } from '../parts/part.js';
import { lacksWriteEnable, operationOf } from './writes.js';

export const NO_RANGE = { space: 'status', fromAddress: 0, toAddress: 0 } as const;

export function writeStatus(
  chip: Chip,
  frame: Frame,
  command: Command,
  wpLow: boolean,
  timePs: number,
): Refusal | undefined {
  const { status, part } = chip;
  const { previous, afterVolatileEnable } = chip.history;
  const volatile = previous?.executed === true && previous.command?.action === 'volatile-enable';
  const unarmed = volatile ? undefined : lacksWriteEnable(chip);
  if (unarmed && afterVolatileEnable) {
    return { reason: 'no-write-enable', cause: afterVolatileEnable, volatileCancelled: true };
  }
  const refusal = unarmed ?? lock(chip, wpLow);
  if (refusal) return refusal;

  const shift = command.register * 8;
  const bits = frame.data.reduce((value, byte, index) => value | (byte << (shift + index * 8)), 0);
  const sent = ((1 << (frame.byteCount * 8)) - 1) << shift;
  const short = frame.byteCount < command.maxBytes;
  const cleared = short ? (command.shortWriteClears ?? []).reduce((all, name) => all | bitMask(part, name), 0) : 0;
  const mask = ((sent | cleared) & status.writable) | (volatile ? 0 : bits & status.otp);

  const qe = status.mask('QE');
  if (status.value & mask & qe & ~bits) chip.note(frame, { kind: 'qe-cleared', short, cause: status.causeOf(qe) });
  if (volatile) {
    status.set(mask, bits, frame);
    status.assumed &= ~mask;
    return undefined;
  }
  chip.operations.begin(operationOf(chip, 'write-status', 'tW', NO_RANGE, frame, timePs), {
    statusMask: mask,
    commit: () => {
      status.store(mask, bits, frame);
      status.assumed &= ~mask;
    },
    tear: () => {
      if (!chip.config.live) status.assumed |= mask;
    },
  });
  return undefined;
}

function lock({ status, wpMatters }: Chip, wpLow: boolean): Refusal | undefined {
  const by = status.has('SRP1') ? (status.has('SRP0') ? 'otp' : 'lock-down') : wpMatters && wpLow ? 'wp' : undefined;
  return by && { reason: 'status-locked', by, cause: status.causeOf(status.mask('SRP0') | status.mask('SRP1')) };
}
