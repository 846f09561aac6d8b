/** A byte in which any bit may be X or Z, packed with a mask of those bits. */

export type FourStateByte = number;

export const UNKNOWN_BYTE: FourStateByte = 0xffff;

export function fourState(value: number, unknown: number): FourStateByte {
  return value | (unknown << 8);
}

export function valueOfByte(byte: FourStateByte): number {
  return byte & 0xff;
}

export function unknownOfByte(byte: FourStateByte): number {
  return byte >> 8;
}

/** These bits' values and their unknown bits, as a mask over a four-state byte. */
export function fourStateMask(mask: number): number {
  return fourState(mask, mask);
}
