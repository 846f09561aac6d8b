/** The status register: its live bits, their non-volatile copy, and who last moved each bit. */
import type { Cause } from '../facts.js';
import { bitMask, kindMask, type BitName, type Part } from '../parts/part.js';

const BITS = 24;

export class StatusRegister {
  value: number;
  /** What a reset or a power cycle brings back. */
  stored: number;
  readonly writable: number;
  readonly otp: number;
  readonly fixed: number;
  readonly flags: number;
  readonly suspendBits: number;
  private readonly causes = new Array<Cause>(BITS).fill('start');

  constructor(private readonly part: Part) {
    this.writable = kindMask(part, 'writable');
    this.otp = kindMask(part, 'otp');
    this.fixed = kindMask(part, 'fixed');
    this.flags = kindMask(part, 'flag');
    this.suspendBits = this.mask('SUS1') | this.mask('SUS2');
    this.value = this.stored = part.deliveredStatus | this.fixed;
  }

  mask(name: BitName): number {
    return bitMask(this.part, name);
  }

  has(name: BitName): boolean {
    return (this.value & this.mask(name)) !== 0;
  }

  /** Changes live bits only. */
  set(mask: number, bits: number, cause: Cause): void {
    const changed = (this.value ^ bits) & mask & ~this.fixed;
    this.value ^= changed;
    this.blame(changed, cause);
  }

  /** Changes live bits and their non-volatile copy. */
  store(mask: number, bits: number, cause: Cause): void {
    this.set(mask, bits, cause);
    this.stored ^= (this.stored ^ bits) & mask & (this.writable | this.otp);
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
