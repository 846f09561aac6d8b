/** The bits and fields of registers, and what the model does with each. */

export const ERROR_ROLES = ['program-error', 'erase-error', 'protection-error'] as const;

/**
 * What the model does with a bit. One that is named as a role in capitals has that role; any other names its role, or is
 * only stored. docs/part-files.md explains each.
 */
export const ROLES = [
  ...(['WIP', 'WEL', 'QE', 'EN4B', 'HPF', 'DC', 'HOLD/RST', 'SUS1', 'SUS2', 'suspended', 'ready', 'busy'] as const),
  ...(['BP0', 'BP1', 'BP2', 'BP3', 'BP4', 'CMP', 'bottom', 'block-locks', 'SRP0', 'SRP1', 'lock-down'] as const),
  ...ERROR_ROLES,
  'ultra-power-down',
  ...(['bank', 'segment', 'wrap', 'xip-off', 'xip-at-reset', 'dpi-off', 'qpi-off', 'qpi-on', 'hold-on'] as const),
] as const;
export type Role = (typeof ROLES)[number] | `LB${number}`;

/** A bit, or a field of several, in a register. */
export interface StatusBit {
  /** Its lowest bit. */
  readonly bit: number;
  readonly width?: number;
  /**
   * `writable`: has a non-volatile copy, which a volatile write leaves alone. `stored`: takes non-volatile writes only.
   * `volatile`: has no such copy. `otp`: can be set, never cleared. `flag`: volatile and read-only. `fixed`: always 1.
   */
  readonly kind: 'writable' | 'stored' | 'volatile' | 'otp' | 'flag' | 'fixed';
  readonly role?: Role;
  /** After a reset it takes the value of the field of this name, or the entry of `fromValues` that this value picks. */
  readonly from?: string;
  readonly fromValues?: readonly number[];
  /** The resets that leave it as it is. A power cycle never does. */
  readonly survives?: 'software-reset' | 'any-reset';
  /** An error bit that keeps WIP at 1, and the flash busy, until it is cleared. */
  readonly holdsWip?: boolean;
  /**
   * What each value of the field selects. For `wrap`, the length in bytes; for `xip-at-reset`, the read's opcode. 0 or
   * none is off.
   */
  readonly selects?: readonly number[];
  /** What it turns on when it is not as delivered. A run that does so cannot be judged. */
  readonly notModelled?: string;
}

export const WIP = 1;
export const WEL = 2;

export type Bits = Readonly<Record<string, StatusBit>>;

const maskOf = ({ bit, width = 1 }: StatusBit): number => (2 ** width - 1) << bit;

const masks = new WeakMap<Bits, Map<string, number>>();

/** The mask of the field of this name, or of those in this role; 0 where there is none. */
export function fieldMask(bits: Bits | undefined, name: Role | (string & {})): number {
  if (!bits) return 0;
  let known = masks.get(bits);
  if (!known) {
    masks.set(bits, (known = new Map<string, number>()));
    for (const [own, field] of Object.entries(bits)) {
      for (const key of [own, field.role ?? own]) known.set(key, (known.get(key) ?? 0) | maskOf(field));
    }
  }
  return known.get(name) ?? 0;
}

/** The bits of a word under a mask, as a number. */
export const fieldValue = (word: number, mask: number): number => (word & mask) >>> (31 - Math.clz32(mask & -mask));

/** The mask of all fields that pass a test. */
export function masksWhere(bits: Bits | undefined, test: (field: StatusBit) => unknown): number {
  return Object.values(bits ?? {}).reduce((mask, field) => mask | (test(field) ? maskOf(field) : 0), 0);
}
