/** Gathers the bytes of a text image into runs, and refuses those that lie outside the part. */
import type { Segment } from '../../model/state/memory.js';
import { UserError } from '../../support/errors.js';
import { lineAt } from '../../support/text-file.js';
import { hex } from '../../support/units.js';

export class SegmentWriter {
  /** Where in the text the reader is, for messages. */
  offset = 0;
  private readonly runs: { address: number; from: number }[] = [];
  private bytes = new Uint8Array(4096);
  private length = 0;
  private nextAddress = -1;

  constructor(
    private readonly path: string,
    private readonly text: string,
    private readonly base: number,
    private readonly partSizeBytes: number,
  ) {}

  fail(cause: string): never {
    throw new UserError(`${this.path}:${lineAt(this.text, this.offset)}: ${cause}`);
  }

  put(addressInFile: number, byte: number): void {
    const address = this.base + addressInFile;
    if (address >= this.partSizeBytes) this.refuse(address);
    if (address !== this.nextAddress) this.runs.push({ address, from: this.length });
    if (this.length === this.bytes.length) {
      const larger = new Uint8Array(this.length * 2);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes[this.length++] = byte;
    this.nextAddress = address + 1;
  }

  finish(): Segment[] {
    return this.runs.map(({ address, from }, index) => ({
      address,
      bytes: this.bytes.subarray(from, this.runs[index + 1]?.from ?? this.length),
    }));
  }

  private refuse(address: number): never {
    const hint = this.length === 0 ? '. If these are CPU addresses, move them with objcopy --change-addresses' : '';
    this.fail(
      `the image is larger than the part: it has data at ${hex(address, 6)}, ` +
        `and the part ends at ${hex(this.partSizeBytes - 1, 6)}${hint}`,
    );
  }
}
