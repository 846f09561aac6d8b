/** Checks on what a caller passes to the back door or to a transaction. */
import { ModelError } from './errors.js';

export const hexLiteral = (value: number): string => `0x${value.toString(16).toUpperCase()}`;

export function checkRange(what: string, size: number, address: number, length: number): void {
  if (![address, length].every((value) => Number.isInteger(value) && value >= 0)) {
    throw new ModelError(`an address and a length are whole numbers of 0 or more, not ${address} and ${length}`);
  }
  if (address + length <= size) return;
  throw new ModelError(`${length} bytes at ${hexLiteral(address)} do not fit: ${what} ends at ${hexLiteral(size - 1)}`);
}

export function toBytes(bytes: ArrayLike<number>): Uint8Array {
  if (bytes instanceof Uint8Array) return bytes;
  if (typeof bytes !== 'object') {
    throw new ModelError(
      `bytes are a list of numbers or a Buffer, such as [1, 2] or Buffer.from('text'), not a ${typeof bytes}`,
    );
  }
  return Uint8Array.from(bytes, (byte) => {
    if (byte !== (byte & 0xff)) throw new ModelError(`${byte} is not a byte: use 0 to 255`);
    return byte;
  });
}
