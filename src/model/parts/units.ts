/** Sizes and times, as the datasheets write them. */
import type { BusyTime } from './part.js';

export const KiB = 1024;
export const MiB = 1024 * KiB;

export const ns = (value: number): number => Math.round(value * 1e3);
export const us = (value: number): number => Math.round(value * 1e6);
export const ms = (value: number): number => Math.round(value * 1e9);
export const s = (value: number): number => Math.round(value * 1e12);
/** A busy time of which the datasheet gives only the maximum. */
export const upTo = (ps: number): BusyTime => ({ typ: ps, max: ps });
export const busy = (unit: (value: number) => number, typ: number, max: number): BusyTime => ({
  typ: unit(typ),
  max: unit(max),
});
