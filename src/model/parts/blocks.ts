/** How a part's array and its security registers are divided. */
import type { Range } from '../events.js';
import type { Part } from './part.js';

/** Unless a part says otherwise, security register n lies at n times this. */
export const SECURITY_STRIDE = 0x1000;

export interface Block extends Range {
  /** Its write lock in the register of all locks, and its read lock where it has one. */
  readonly lockBit?: number;
  readonly readLockBit?: number;
}

/** Every block of a part whose blocks differ in size. */
export function blocksOf({ blocks = [] }: Part): Block[] {
  let toAddress = 0;
  return blocks.flatMap(({ count, bytes, lockBit: first, readLocks }) =>
    Array.from({ length: count }, (_, index) => {
      const lockBit = first === undefined ? undefined : first + index * (readLocks ? 2 : 1);
      const readLockBit = readLocks && lockBit !== undefined ? lockBit + 1 : undefined;
      toAddress += bytes;
      return { fromAddress: toAddress - bytes, toAddress, lockBit, readLockBit };
    }),
  );
}

/** The aligned unit of so many bytes that holds an address, or the block that holds it if that is smaller. */
export function unitAt(part: Part, sent: number, unitBytes: number): Range {
  const address = sent % part.sizeBytes;
  let end = 0;
  const run = part.blocks?.find(({ count, bytes }) => address < (end += count * bytes));
  const bytes = Math.min(unitBytes, run?.bytes ?? unitBytes);
  const fromAddress = address - (address % bytes);
  return { fromAddress, toAddress: fromAddress + bytes };
}

export interface SecurityRegister extends Range {
  /** The n of the bit LBn that locks it. */
  readonly register: number;
}

export function securityRegistersOf({ security: { registers, addresses, bytes } }: Part): SecurityRegister[] {
  return registers.map((register, index) => {
    const fromAddress = addresses?.[index] ?? register * SECURITY_STRIDE;
    return { register, fromAddress, toAddress: fromAddress + bytes };
  });
}

export function securityRegisterAt(part: Part, address: number): SecurityRegister | undefined {
  return securityRegistersOf(part).find(({ fromAddress, toAddress }) => address >= fromAddress && address < toAddress);
}

/** What a read that begins in this security register runs through. */
export function securitySpan(part: Part, register: Range): Range {
  if (!part.security.contiguous) return register;
  const all = securityRegistersOf(part);
  return { fromAddress: all[0].fromAddress, toAddress: all[all.length - 1].toAddress };
}

/** In secured OTP mode an array address stands for this one of the security registers. */
export function otpAddress(part: Part, sent: number): number {
  const [first] = securityRegistersOf(part).filter(({ register }) => register === 0);
  const { fromAddress, toAddress } = securitySpan(part, first);
  return fromAddress + (sent % (toAddress - fromAddress));
}
