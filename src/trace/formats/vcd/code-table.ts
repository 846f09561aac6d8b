/** Finds a signal by the bytes of its identifier code, without making a string of them. */

/** Packs a code of up to four bytes exactly. A longer one folds into a hash, and must be compared. */
export const extendKey = (key: number, byte: number): number => ((key << 8) | (key >>> 24)) ^ byte;

const GOLDEN_RATIO = 0x9e3779b1 | 0;
const SPACE = 0x20;

export class CodeTable {
  /** Where each code begins in `text`. A signal's number is the index of the first declaration of its code. */
  private readonly starts: Int32Array;
  /** Open addressing; each slot is a key and 1 more than its signal. */
  private readonly slots: Int32Array;
  private readonly shift: number;
  private readonly mask: number;
  private allShort = true;

  /** `text` holds the codes of `count` declarations, each with a space after it. */
  constructor(
    private readonly text: Buffer,
    readonly count: number,
  ) {
    this.starts = new Int32Array(count + 1);
    this.shift = Math.clz32(count * 2 + 64);
    this.mask = -1 >>> this.shift;
    this.slots = new Int32Array((this.mask + 1) * 2);
    for (let signal = 0, from = 0; signal < count; signal++) {
      const to = text.indexOf(SPACE, from);
      const key = keyOf(text, from, to);
      this.allShort &&= to - from <= 4;
      const slot = this.slotOf(key, text, from, to);
      this.slots[slot * 2] = key;
      this.slots[slot * 2 + 1] ||= signal + 1;
      from = this.starts[signal + 1] = to + 1;
    }
  }

  /** The signal whose code is `bytes[from..to)`, of which `key` is the key, or -1. */
  find(key: number, bytes: Uint8Array, from: number, to: number): number {
    return this.slots[this.slotOf(key, bytes, from, to) * 2 + 1] - 1;
  }

  signalOf(code: string): number {
    const bytes = Buffer.from(code, 'latin1');
    return this.find(keyOf(bytes, 0, bytes.length), bytes, 0, bytes.length);
  }

  /** Whether a longer code begins with this one. */
  isPrefix(code: string): boolean {
    const { text, starts } = this;
    const isLonger = (signal: number): boolean => starts[signal + 1] - starts[signal] > code.length + 1;
    return starts.some((at, signal) => isLonger(signal) && text.toString('latin1', at, at + code.length) === code);
  }

  /** The slot that holds the code, or else the empty one where it would go. */
  private slotOf(key: number, bytes: Uint8Array, from: number, to: number): number {
    const slots = this.slots;
    for (let slot = Math.imul(key, GOLDEN_RATIO) >>> this.shift; ; slot = (slot + 1) & this.mask) {
      const signal = slots[slot * 2 + 1] - 1;
      if (signal < 0) return slot;
      if (slots[slot * 2] !== key) continue;
      if (this.allShort ? to - from <= 4 : this.matches(signal, bytes, from, to)) return slot;
    }
  }

  private matches(signal: number, bytes: Uint8Array, from: number, to: number): boolean {
    const start = this.starts[signal];
    for (let i = 0; i < to - from; i++) if (this.text[start + i] !== bytes[from + i]) return false;
    return this.text[start + to - from] === SPACE;
  }
}

function keyOf(bytes: Uint8Array, from: number, to: number): number {
  let key = 0;
  for (let at = from; at < to; at++) key = extendKey(key, bytes[at]);
  return key;
}
