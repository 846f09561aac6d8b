/** A word of status or configuration bits: their live values, their non-volatile copy, and who last moved each. */
import type { Cause } from '../events.js';
import { fieldMask, fieldValue, masksWhere, WIP, type Bits, type Role, type StatusBit } from '../parts/part.js';

export class StatusRegister {
  value: number;
  /** What a reset or a power cycle brings back. */
  stored: number;
  /** What a write can change, for good or until the next reset. */
  readonly writable: number;
  readonly nonVolatile: number;
  readonly otp: number;
  readonly fixed: number;
  readonly flags: number;
  readonly suspendBits: number;
  /** The inverse of WIP, where the part has such a bit. */
  readonly ready: number;
  private readonly notModelledBits: number;
  private readonly causes = new Array<Cause>(32).fill('start');

  constructor(
    readonly bits: Bits,
    private readonly delivered: number,
  ) {
    const ofKind = (...kinds: StatusBit['kind'][]): number => masksWhere(bits, ({ kind }) => kinds.includes(kind));
    this.writable = ofKind('writable', 'volatile');
    this.nonVolatile = ofKind('writable', 'otp');
    this.otp = ofKind('otp');
    this.fixed = ofKind('fixed');
    this.flags = ofKind('flag');
    this.suspendBits = this.mask('SUS1') | this.mask('SUS2') | this.mask('suspended');
    this.ready = this.mask('ready');
    this.notModelledBits = masksWhere(bits, ({ notModelled }) => notModelled);
    this.stored = delivered | this.fixed;
    this.value = this.stored | this.ready;
  }

  /** The name of a field that is set to something which the model lacks. */
  get notModelled(): string | undefined {
    const set = (this.value ^ this.delivered) & this.notModelledBits;
    return set === 0 ? undefined : Object.keys(this.bits).find((name) => set & this.mask(name));
  }

  mask(name: Role | (string & {})): number {
    return fieldMask(this.bits, name);
  }

  has(role: Role): boolean {
    return (this.value & this.mask(role)) !== 0;
  }

  /** The part has the bit, and it is 0. */
  isClear(role: Role): boolean {
    return (~this.value & this.mask(role)) !== 0;
  }

  /** The value of a field; 0 where the part lacks it. */
  field(name: Role | (string & {})): number {
    return fieldValue(this.value, this.mask(name));
  }

  setField(name: Role | (string & {}), value: number, cause: Cause): void {
    const mask = this.mask(name);
    this.set(mask, value * (mask & -mask), cause);
  }

  /** Changes live bits only. */
  set(mask: number, bits: number, cause: Cause): void {
    const changed = (this.value ^ bits) & mask & ~(this.fixed | this.ready);
    this.value ^= changed | (changed & WIP && this.ready);
    this.blame(changed, cause);
  }

  /** Changes live bits and their non-volatile copy. */
  store(mask: number, bits: number, cause: Cause): void {
    this.set(mask, bits, cause);
    this.stored ^= (this.stored ^ bits) & mask & this.nonVolatile;
  }

  /** As a reset or a power cycle does. */
  reload(cause: Cause): void {
    this.set(-1, this.stored, cause);
    for (const [name, { from }] of Object.entries(this.bits)) if (from) this.setField(name, this.field(from), cause);
  }

  /** Names the cause of these bits' present values. */
  blame(mask: number, cause: Cause): void {
    for (let rest = mask; rest !== 0; rest &= rest - 1) this.causes[31 - Math.clz32(rest & -rest)] = cause;
  }

  /** Of the causes of these bits, the latest frame, or failing that what else moved one. */
  causeOf(mask: number): Cause {
    const rank = (cause: Cause): number => (typeof cause === 'object' ? cause.index : cause === 'start' ? -1 : 0);
    return this.causes.reduce(
      (best, cause, bit) => (mask & (1 << bit) && rank(cause) > rank(best) ? cause : best),
      'start',
    );
  }
}
