/** Seeded numbers. Each is a pure function of its keys, so looking ahead or adding a fault disturbs no other draw. */

/** What a number is drawn for. */
export const STREAM = { busy: 1, torn: 2, uniqueId: 3, moment: 4, flip: 5, unspecified: 6, fill: 7 } as const;

/** 32 well-mixed bits. */
export function hash(key: number, next: number): number {
  let bits = Math.imul(key, 0x9e3779b1) + next + 0x7f4a7c15;
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** From 0 up to, but not including, 1. */
export const share = (key: number, next: number): number => hash(key, next) / 2 ** 32;
