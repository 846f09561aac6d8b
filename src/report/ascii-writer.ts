const BUFFER_BYTES = 1 << 16;

/** Gathers ASCII text as bytes. A VCD has a time on every other line, and a string made of each costs far more. */
export class AsciiWriter {
  private readonly buffer = new Uint8Array(BUFFER_BYTES);
  private readonly digits = new Uint8Array(20);
  private length = 0;

  /** The bytes given to `write` are valid only during the call. */
  constructor(private readonly write: (bytes: Uint8Array) => void) {}

  text(text: string): void {
    for (let index = 0; index < text.length; index++) this.byte(text.charCodeAt(index));
  }

  wholeNumber(value: number): void {
    let count = 0;
    for (let rest = value; count === 0 || rest > 0;) {
      const tens = Math.floor(rest / 10);
      this.digits[count++] = 48 + (rest - 10 * tens);
      rest = tens;
    }
    while (count > 0) this.byte(this.digits[--count]);
  }

  flush(): void {
    this.write(this.buffer.subarray(0, this.length));
    this.length = 0;
  }

  private byte(code: number): void {
    if (this.length === BUFFER_BYTES) this.flush();
    this.buffer[this.length++] = code;
  }
}
