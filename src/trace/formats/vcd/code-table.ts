/** Finds a signal by the bytes of its identifier code, without making a string of them. */

/** Packs a code of up to four bytes exactly. A longer one folds into a hash, and must be compared. */
export const extendKey = (key: number, byte: number): number => ((key << 8) | (key >>> 24)) ^ byte;

const GOLDEN_RATIO = 0x9e3779b1 | 0;

export class CodeTable {
  /** Signals are numbered in the order in which their codes were first declared. */
  readonly codes: readonly string[];
  /** Open addressing; each slot is a key and 1 more than its signal. */
  private readonly slots: Int32Array;
  private readonly shift: number;
  private readonly mask: number;
  private readonly allShort: boolean;

  constructor(declared: readonly string[]) {
    this.codes = [...new Set(declared)];
    this.allShort = this.codes.every((code) => code.length <= 4);
    this.shift = Math.clz32(this.codes.length * 2 + 64);
    this.mask = -1 >>> this.shift;
    this.slots = new Int32Array((this.mask + 1) * 2);
    this.codes.forEach((code, signal) => {
      const key = keyOf(code);
      let slot = Math.imul(key, GOLDEN_RATIO) >>> this.shift;
      while (this.slots[slot * 2 + 1] !== 0) slot = (slot + 1) & this.mask;
      this.slots[slot * 2] = key;
      this.slots[slot * 2 + 1] = signal + 1;
    });
  }

  /** The signal whose code is `bytes[from..to)`, of which `key` is the key, or -1. */
  find(key: number, bytes: Uint8Array, from: number, to: number): number {
    const slots = this.slots;
    for (let slot = Math.imul(key, GOLDEN_RATIO) >>> this.shift; ; slot = (slot + 1) & this.mask) {
      const signal = slots[slot * 2 + 1] - 1;
      if (signal < 0) return -1;
      if (slots[slot * 2] !== key) continue;
      if (this.allShort ? to - from <= 4 : this.matches(signal, bytes, from, to)) return signal;
    }
  }

  signalOf(code: string): number {
    return this.find(keyOf(code), Buffer.from(code, 'latin1'), 0, code.length);
  }

  private matches(signal: number, bytes: Uint8Array, from: number, to: number): boolean {
    const code = this.codes[signal];
    if (code.length !== to - from) return false;
    for (let i = 0; i < code.length; i++) if (code.charCodeAt(i) !== bytes[from + i]) return false;
    return true;
  }
}

function keyOf(code: string): number {
  let key = 0;
  for (let i = 0; i < code.length; i++) key = extendKey(key, code.charCodeAt(i));
  return key;
}
