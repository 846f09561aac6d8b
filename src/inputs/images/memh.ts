/** Reads the text that `$readmemh` takes and `objcopy -O verilog` writes. An `@` address counts words. */
import { quote } from '../../support/text-file.js';
import type { SegmentWriter } from './segments.js';

export interface WordFormat {
  readonly bytes: number;
  readonly littleEndian: boolean;
}

const BYTES: WordFormat = { bytes: 1, littleEndian: false };

/** With no format, words wider than a byte are refused, as the file does not say in which order their bytes lie. */
export function readMemh(text: string, out: SegmentWriter, given: WordFormat | undefined, spec: string): void {
  const format = given ?? BYTES;
  const fullDigits = format.bytes * 2;
  let address = 0;
  let padded = true;
  // objcopy ends a section with a word of fewer bytes. Anywhere else a short word has lost its leading zeros.
  let short: string | undefined;
  const put = (digits: string): void => {
    const count = digits.length / 2;
    for (let i = 0; i < count; i++) {
      const at = 2 * (format.littleEndian ? count - 1 - i : i);
      const byte = Number(`0x${digits.slice(at, at + 2)}`);
      // A byte with an x or z in it is left as it was.
      if (!Number.isNaN(byte)) out.put(address + i, byte);
    }
    address += format.bytes;
  };
  const putShort = (endsSection: boolean): void => {
    if (short === undefined) return;
    padded &&= endsSection && short.length % 2 === 0;
    put(padded ? short : short.padStart(fullDigits, /^[xz]/i.test(short) ? 'x' : '0'));
    short = undefined;
  };

  for (const match of text.matchAll(/\/\/.*|#.*|\/\*[^]*?(?:\*\/|$)|[^\s/,]+|\//g)) {
    const token = match[0];
    if (token.startsWith('//') || token.startsWith('#')) continue;
    const isAddress = token.startsWith('@');
    if (token.startsWith('/*') && token.endsWith('*/')) continue;
    putShort(isAddress);
    out.offset = match.index;
    if (token.startsWith('/*')) out.fail('the comment is not closed');
    const digits = token.replace(/^@?(?:0x(?=[\da-f]))?|_/gi, '');
    if (isAddress) {
      if (!/^[\da-f]{1,16}$/i.test(digits)) out.fail(`${quote(token)} is not a hex address`);
      address = parseInt(digits, 16) * format.bytes;
    } else if (digits === '' || /[^\da-fxz]/i.test(digits)) out.fail(`${quote(token)} is not a hex number`);
    else if (digits.length === fullDigits) put(digits);
    else if (digits.length < fullDigits) short = digits;
    else if (given) out.fail(`${quote(token)} is wider than the ${format.bytes * 8} bits of this format`);
    else out.fail(ambiguousWidth(token, digits.length, spec));
  }
  putShort(true);
}

function ambiguousWidth(token: string, digits: number, spec: string): string {
  const bits = [16, 32, 64, 128].find((width) => width >= digits * 4);
  if (bits === undefined) return `${quote(token)} is wider than 128 bits. Convert a plain hex dump with xxd -r -p`;
  return (
    `${quote(token)} is wider than a byte, so word width and byte order are ambiguous. For ${bits}-bit words write ` +
    `${spec}:hex${bits}le (low byte at the lowest address, as on RISC-V and Arm) or ${spec}:hex${bits}be`
  );
}
