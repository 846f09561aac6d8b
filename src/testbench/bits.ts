/** Values of any width, with X and Z. */
import { UserError } from '../support/errors.js';

/** A number, or a string of 0, 1, x and z with the highest bit first. In a condition, ? matches any bit. */
export type Value = number | bigint | boolean | string;

/** Coded as VPI does it: where `unknown` has a 1, a 1 in `value` is X and a 0 is Z. */
export interface Bits {
  readonly value: bigint;
  readonly unknown: bigint;
}

interface Target {
  readonly name: string;
  readonly width: number;
}

export const ones = (width: number): bigint => (1n << BigInt(width)) - 1n;

/** A value to write. A negative number is taken in two's complement. */
export function toBits(written: Value, target: Target): Bits {
  if (typeof written !== 'string') return fromNumber(written, target);
  return fromText(written, target, /^[01xz]+$/, '0, 1, x and z');
}

/** A value to wait for: `unknown` marks the bits that do not matter. */
export function toPattern(written: Value, target: Target): Bits {
  if (typeof written !== 'string') return fromNumber(written, target);
  return fromText(written, target, /^[01?]+$/, '0, 1 and ?');
}

export function toText({ value, unknown }: Bits, width: number): string {
  const [values, unknowns] = [value, unknown].map((bits) => bits.toString(2).padStart(width, '0'));
  return [...values].map((bit, index) => (unknowns[index] === '0' ? bit : bit === '1' ? 'x' : 'z')).join('');
}

function fromNumber(written: number | bigint | boolean, { name, width }: Target): Bits {
  if (typeof written !== 'bigint' && typeof written !== 'boolean' && !Number.isSafeInteger(written)) {
    throw new UserError(`${name}: ${String(written)} is not a whole number; past 2^53 give a bigint`);
  }
  const signed = BigInt(written);
  const value = BigInt.asUintN(width, signed);
  if (signed !== (signed < 0n ? BigInt.asIntN(width, signed) : value)) {
    throw new UserError(`${name} has ${width === 1 ? '1 bit' : `${width} bits`}, so it cannot be ${written}`);
  }
  return { value, unknown: 0n };
}

function fromText(written: string, { name, width }: Target, valid: RegExp, digits: string): Bits {
  const plain = written.toLowerCase().replaceAll('_', '');
  const text = /^[xz?]$/.test(plain) ? plain.repeat(width) : plain;
  if (!valid.test(text) || text.length !== width) {
    throw new UserError(`${name}: "${written}" is not ${width} of ${digits}; give those, or a number`);
  }
  const where = (digit: RegExp): bigint => BigInt(`0b${[...text].map((bit) => Number(digit.test(bit))).join('')}`);
  return { value: where(/[1x]/), unknown: where(/[xz?]/) };
}
