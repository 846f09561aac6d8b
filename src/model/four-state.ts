/** A byte in which any bit may be X or Z, packed with a mask of those bits. */

export type Cell = number;

export const UNKNOWN_CELL: Cell = 0xffff;

export function cellOf(value: number, unknown: number): Cell {
  return value | (unknown << 8);
}

export function cellValue(cell: Cell): number {
  return cell & 0xff;
}

export function cellUnknown(cell: Cell): number {
  return cell >> 8;
}

/** These bits' values and their unknown bits, as a mask over a cell. */
export function cellBits(mask: number): number {
  return cellOf(mask, mask);
}
