/** Times, frequencies, sizes and hex numbers, between the text that people use and plain numbers. */
import { UserError } from './errors.js';

const PS_PER_UNIT: Readonly<Record<string, number>> = { ps: 1, ns: 1e3, us: 1e6, ms: 1e9, s: 1e12 };

/** Reads a time such as "7.5ns" as whole picoseconds. Only 0 may go without a unit. */
export function parseTime(text: string): number {
  const plain = text.trim().toLowerCase().replace(/[µμ]/, 'u');
  if (/^0+$/.test(plain)) return 0;
  const match = /^((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(ps|ns|us|ms|s)$/.exec(plain);
  if (!match) throw new UserError(`"${text}" is not a time: write a number and ps, ns, us, ms or s, such as 7.5ns`);
  const ps = Math.round(Number(match[1]) * PS_PER_UNIT[match[2]]);
  if (!Number.isSafeInteger(ps)) throw new UserError(`"${text}" is too long: times go up to 9000s`);
  return ps;
}

/** Reads an address such as "0x100000", "10_0000h", "1048576" or "1M". */
export function readAddress(text: string): number | undefined {
  const plain = text.trim().replaceAll('_', '').toLowerCase();
  const inHex = /^(?:0x([\da-f]+)|([\da-f]+)h)$/.exec(plain);
  if (inHex) return parseInt(inHex[1] ?? inHex[2], 16);
  const [, number, unit] = /^(0|[1-9]\d*)(?:([km])(?:i?b)?)?$/.exec(plain) ?? [];
  return number ? Number(number) * (unit === 'm' ? 1 << 20 : unit === 'k' ? 1 << 10 : 1) : undefined;
}

const HZ_PER_UNIT: Readonly<Record<string, number>> = { '': 1, k: 1e3, m: 1e6, g: 1e9 };

/** Reads a sample rate such as "100MHz" or "24 MS/s" as hertz, from 1 Hz to 1 THz. */
export function parseRate(text: string): number | undefined {
  const match = /^(\d+(?:\.\d+)?(?:e\+?\d+)?)\s*([kmg]?)(?:hz|sa?\/s|sps)$/.exec(text.trim().toLowerCase());
  const hz = match ? Number(match[1]) * HZ_PER_UNIT[match[2]] : 0;
  return hz >= 1 && hz <= 1e12 ? hz : undefined;
}

/** Writes a time exactly, in the largest unit that fits: "1.23 µs". Nothing is rounded, so 1 ps of slack shows. */
export function formatTime(ps: number): string {
  const size = Math.abs(Math.round(ps));
  const [unit, digits] = size >= 1e12 ? ['s', 12] : size >= 1e9 ? ['ms', 9] : size >= 1e6 ? ['µs', 6] : ['ns', 3];
  const text = String(size).padStart(digits + 1, '0');
  const fraction = text.slice(-digits).replace(/0+$/, '');
  return `${ps < 0 && size > 0 ? '-' : ''}${text.slice(0, -digits)}${fraction && `.${fraction}`} ${unit}`;
}

/** A time as a flag takes it: "1.23us". */
export const timeFlag = (ps: number): string => formatTime(ps).replace(' ', '').replace('µ', 'u');

export function formatFrequency(hz: number): string {
  const [unit, scale] = hz >= 1e6 ? ['MHz', 1e6] : hz >= 1e3 ? ['kHz', 1e3] : ['Hz', 1];
  return `${Number((hz / scale).toFixed(2))} ${unit}`;
}

/** "4 KiB", "16 MiB". */
export function formatSize(bytes: number): string {
  if (bytes > 0 && bytes % 2 ** 30 === 0) return `${bytes / 2 ** 30} GiB`;
  return bytes % 2 ** 20 === 0 ? `${bytes / 2 ** 20} MiB` : `${bytes / 2 ** 10} KiB`;
}

/** "0B". */
export function hexDigits(value: number, digits = 2): string {
  return value.toString(16).toUpperCase().padStart(digits, '0');
}

/** A number as the datasheets write it: "0Bh", "100000h". */
export function hex(value: number, digits = 2): string {
  return `${hexDigits(value, digits)}h`;
}

/** "1 frame", "3 frames". */
export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
