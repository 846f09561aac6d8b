/** Whether a port's addresses count bytes or words. On Wishbone both are common, and the names do not tell. */
import { UserError } from '../../support/errors.js';
import { hex } from '../../support/units.js';
import type { Premise } from '../result.js';

interface Shape {
  /** What the user or the declaration says. */
  readonly stated?: number;
  readonly bits: number;
  readonly wordBytes: number;
  readonly flashBytes: number;
}

export class AddressUnit {
  /** How many bytes one step of the address stands for. */
  bytes: number;
  private certain: boolean;
  /** An address has already been taken as a byte address, so the unit can no longer change to words. */
  private relied = false;

  /**
   * Without a `stated` unit, the width decides. The address counts words if only then does it span the flash or come to
   * a multiple of 8 bits.
   */
  constructor(
    private readonly shape: Shape,
    private readonly settled: (unit: AddressUnit) => void,
  ) {
    const { stated, bits, wordBytes, flashBytes } = shape;
    const inWords = bits + Math.log2(wordBytes);
    const spanned = Math.log2(flashBytes);
    const words = bits !== spanned && bits % 8 !== 0 && (inWords === spanned || inWords % 8 === 0);
    this.bytes = stated ?? (words ? wordBytes : 1);
    this.certain = stated !== undefined;
  }

  /** For the report. */
  get description(): string[] {
    const unit = `addresses count ${this.bytes === 1 ? 'bytes' : 'words'}`;
    if (this.certain) return this.bytes === 1 ? [] : [unit];
    return [`${unit}, as their ${this.shape.bits} bits suggest`];
  }

  /** What only the width of the address suggests. */
  get guess(): Premise | undefined {
    if (this.certain || this.shape.wordBytes === 1) return undefined;
    const unit = this.bytes === 1 ? 'bytes' : 'words';
    const message = `the port's ${this.shape.bits} address bits taken to count ${unit}`;
    return { id: 'address-unit', message, flag: `--bus …,addresses=${unit}` };
  }

  /** Takes the address of a whole-word request. If it is not aligned to a word, the port must count words. */
  see(address: number): void {
    if (this.certain) return;
    const { wordBytes } = this.shape;
    if (!(address % wordBytes > 0)) {
      this.relied ||= this.bytes === 1 && address > 0;
      return;
    }
    if (this.relied) {
      throw new UserError(
        `--bus: the port asks for a whole word at ${hex(address)}, so its addresses may count words and not bytes; ` +
          'add ,addresses=words or ,addresses=bytes to the flag',
      );
    }
    this.bytes = wordBytes;
    this.certain = true;
    this.settled(this);
  }
}
