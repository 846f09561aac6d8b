/** What a bench gives to `expect_read`, as bytes. */
import { toBytes } from '../../model/arguments.js';
import { fourState, type FourStateByte } from '../../model/four-state.js';
import { UserError } from '../../support/errors.js';

/** A number or a string of binary digits has the first byte in its lowest bits. The digits may be X or Z. */
export function returnedBytes(data: ArrayLike<number> | number | bigint | string, count?: number): FourStateByte[] {
  const digits = typeof data === 'number' || typeof data === 'bigint' ? digitsOf(data, count) : data;
  const all = typeof digits === 'string' ? ofDigits(digits) : [...toBytes(digits)];
  const wanted = count ?? all.length;
  if (!Number.isInteger(wanted) || wanted < 1 || wanted > all.length)
    throw new UserError(`expect_read takes 1 to ${Math.max(1, all.length)} bytes here, not ${wanted}`);
  return all.slice(0, wanted);
}

function digitsOf(value: number | bigint, count = 0): string {
  if (!Number.isInteger(count) || count < 1) throw new UserError('expect_read needs the number of bytes in a number');
  const bits = 8 * count;
  return BigInt.asUintN(bits, BigInt(value)).toString(2).padStart(bits, '0');
}

/** L and H are VHDL's weak levels, and U, W and - its other unknowns. */
function ofDigits(text: string): FourStateByte[] {
  if (!/^[01xzlhuw-]*$/i.test(text))
    throw new UserError(`expect_read takes bytes, a number or binary digits, not "${text}"`);
  const maskOf = (byte: string, pattern: RegExp): number =>
    [...byte].reduce((mask, digit) => 2 * mask + Number(pattern.test(digit)), 0);
  const bytes = text.slice(text.length % 8).match(/.{8}/g) ?? [];
  return bytes.map((byte) => fourState(maskOf(byte, /[^0l]/i), maskOf(byte, /[^01lh]/i))).reverse();
}
