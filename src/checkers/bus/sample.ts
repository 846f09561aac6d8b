/** The values that a port's signals have just before an edge of its clock. */
import { fourState, type FourStateByte } from '../../model/four-state.js';
import { evaluate, isWire, wiresOf, type Logic, type Wire } from './logic.js';

/** 32 bits of one of the design's signals, of which the port uses those in `mask`. */
export interface Slot {
  readonly code: string;
  readonly word: number;
  mask: number;
}

export class Sample {
  readonly slots: Slot[] = [];
  /** Two for each slot, as in VPI: the values, and then the bits that are X or Z. */
  readonly words: Int32Array;
  private readonly positions = new Map<Wire, number>();

  /** The slots are in the order in which `bits` first use them. */
  constructor(bits: readonly Logic[]) {
    for (const wire of wiresOf(bits)) {
      if (this.slotOf(wire) < 0) this.slots.push({ code: wire.code, word: wire.offset >> 5, mask: 0 });
      this.slots[this.slotOf(wire)].mask |= 1 << wire.offset;
    }
    this.words = new Int32Array(2 * this.slots.length);
  }

  /** The wire's slot times 32, plus its place in the slot. */
  positionOf(wire: Wire): number {
    let position = this.positions.get(wire);
    if (position === undefined) this.positions.set(wire, (position = 32 * this.slotOf(wire) + (wire.offset & 31)));
    return position;
  }

  /** The position of the first of these bits, if they lie side by side in one slot, and otherwise -1. */
  positionOfRun(bits: readonly Logic[]): number {
    const places = bits.map((bit) => (isWire(bit) ? this.positionOf(bit) : NaN));
    const [first = -1] = places;
    return places.every((place, index) => place === first + index && place >> 5 === first >> 5) ? first : -1;
  }

  readonly levelOf = (wire: Wire): number => {
    const position = this.positionOf(wire);
    const at = 2 * (position >> 5);
    return ((this.words[at] >> position) & 1) | (((this.words[at + 1] >> position) & 1) << 1);
  };

  private slotOf({ code, offset }: Wire): number {
    return this.slots.findIndex((slot) => slot.code === code && slot.word === offset >> 5);
  }
}

/** One signal of a protocol. If the port lacks it, it has no bits and, like X, is neither high nor low. */
export class Signal {
  readonly width: number;
  /** The `positionOfRun` of each of its bytes. */
  private readonly positions: number[] = [];
  /** The `positionOfRun` of the whole signal. */
  private readonly position: number;

  constructor(
    private readonly sample: Sample,
    private readonly bits: readonly Logic[] = [],
  ) {
    this.width = bits.length;
    this.position = sample.positionOfRun(bits);
    for (let from = 0; from < bits.length; from += 8)
      this.positions.push(sample.positionOfRun(bits.slice(from, from + 8)));
  }

  /** NaN if any bit is unknown. */
  get value(): number {
    const { position, width } = this;
    if (position >= 0) {
      const { words } = this.sample;
      const at = 2 * (position >> 5);
      const mask = -1 >>> (32 - width);
      return (words[at + 1] >>> position) & mask ? NaN : ((words[at] >>> position) & mask) >>> 0;
    }
    let value = width === 0 ? NaN : 0;
    for (let lane = this.positions.length - 1; lane >= 0; lane--) {
      const byte = this.byte(lane);
      value = byte > 0xff ? NaN : value * 256 + byte;
    }
    return value;
  }

  get isHigh(): boolean {
    return this.value > 0;
  }

  get isLow(): boolean {
    return this.value === 0;
  }

  /** Its value, or `fallback` where that is unknown. */
  or(fallback: number): number {
    const { value } = this;
    return Number.isNaN(value) ? fallback : value;
  }

  byte(lane: number): FourStateByte {
    const { words, levelOf } = this.sample;
    const position = this.positions[lane];
    const count = Math.min(8, this.width - 8 * lane);
    if (position >= 0) {
      const at = 2 * (position >> 5);
      const mask = (1 << count) - 1;
      return fourState((words[at] >> position) & mask, (words[at + 1] >> position) & mask);
    }
    let byte = 0;
    for (let bit = 0; bit < count; bit++) {
      const level = evaluate(this.bits[8 * lane + bit], levelOf);
      byte |= fourState(level & 1, level >> 1) << bit;
    }
    return byte;
  }
}
