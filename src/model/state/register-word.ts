/** A word of register bits: their live values, their non-volatile copy, and what last changed each. */
import type { Cause } from '../events.js';
import { fieldMask, masksWhere, WIP, type Bits, type Role, type StatusBit } from '../parts/bits.js';
import type { Word } from '../parts/registers.js';

export class RegisterWord {
  readonly name: string;
  readonly bits: Bits;
  readonly delivered: number;
  value: number;
  /** What a reset or a power cycle brings back. */
  stored: number;
  /** What any write can change, for good or until the next reset. */
  readonly writable: number;
  readonly volatile: number;
  readonly nonVolatile: number;
  readonly otp: number;
  readonly fixed: number;
  readonly flags: number;
  readonly suspendBits: number;
  /** The inverse of WIP and a copy of it, where the part has such bits. */
  readonly ready: number;
  readonly busy: number;
  private readonly notModelledBits: number;
  private readonly causes = new Array<Cause>(32).fill('start');

  constructor({ name, bits, delivered }: Word) {
    const ofKind = (...kinds: StatusBit['kind'][]): number => masksWhere(bits, ({ kind }) => kinds.includes(kind));
    this.name = name;
    this.bits = bits;
    this.delivered = delivered;
    this.writable = ofKind('writable', 'volatile');
    this.volatile = ofKind('volatile');
    this.nonVolatile = ofKind('writable', 'stored', 'otp');
    this.otp = ofKind('otp');
    this.fixed = ofKind('fixed');
    this.flags = ofKind('flag');
    this.suspendBits = this.mask('SUS1') | this.mask('SUS2') | this.mask('suspended');
    this.ready = this.mask('ready');
    this.busy = this.mask('busy');
    this.notModelledBits = masksWhere(bits, ({ notModelled }) => notModelled);
    this.stored = delivered | this.fixed;
    this.value = this.stored | this.ready;
  }

  /** The name of a field that is set to something which the model lacks. */
  get notModelled(): string | undefined {
    const set = (this.value ^ this.delivered) & this.notModelledBits;
    return set === 0 ? undefined : this.namesIn(set)[0];
  }

  mask(name: Role | (string & {})): number {
    return fieldMask(this.bits, name);
  }

  namesIn(mask: number): string[] {
    return Object.keys(this.bits).filter((name) => mask & this.mask(name));
  }

  has(role: Role): boolean {
    return (this.value & this.mask(role)) !== 0;
  }

  /** Changes live bits only. */
  set(mask: number, bits: number, cause: Cause): void {
    const withWip = this.ready | this.busy;
    const changed = (this.value ^ bits) & mask & ~(this.fixed | withWip);
    this.value ^= changed | (changed & WIP && withWip);
    this.blame(changed, cause);
  }

  /** Changes live bits and their non-volatile copy. */
  store(mask: number, bits: number, cause: Cause): void {
    this.set(mask, bits, cause);
    this.stored ^= (this.stored ^ bits) & mask & this.nonVolatile;
  }

  /** Names the cause of these bits' present values. */
  blame(mask: number, cause: Cause): void {
    for (let rest = mask; rest !== 0; rest &= rest - 1) this.causes[31 - Math.clz32(rest & -rest)] = cause;
  }

  causeOf(mask: number): Cause {
    return latestOf(this.causes.filter((_, bit) => mask & (1 << bit)));
  }
}

/** The latest frame among some causes, or failing that anything but the start. */
export function latestOf(causes: readonly Cause[]): Cause {
  const rank = (cause: Cause): number => (typeof cause === 'object' ? cause.index : cause === 'start' ? -1 : 0);
  return causes.reduce((best, cause) => (rank(cause) > rank(best) ? cause : best), 'start');
}

/** Some bits of one word, and the values that a write gives them. */
export interface BitChange {
  readonly word: RegisterWord;
  readonly mask: number;
  readonly bits: number;
}

/** The bits of one word that some changes reach. */
export const maskIn = (word: RegisterWord, changes: readonly BitChange[] = []): number =>
  changes.reduce((all, change) => (change.word === word ? all | change.mask : all), 0);
