/** Reads the text that `$readmemh` and `$readmemb` take and `objcopy -O verilog` writes. An `@` address counts words. */
import { quote } from '../../../support/text-file.js';
import { type ImageFile, type ImageFormat, type ImageWriter, type Word, WORD_BITS } from './format.js';

const BYTES: Word = { bytes: 1, littleEndian: false };
const TOKEN = /\/\/.*|#.*|\/\*[^]*?(?:\*\/|$)|[^\s/,]+|\//g;
const isComment = (token: string): boolean => /^(?:\/\/|#|\/\*[^]*\*\/$)/.test(token);
const digitsOf = (token: string): string => token.replace(/^@?(?:0x(?=[\da-f]))?|_/gi, '');

/** The words with which a file begins, without comments and addresses. The last of a long file may be cut short. */
function firstWords({ headText = '', head, size }: ImageFile): string[] {
  const tokens = (headText.match(TOKEN) ?? []).slice(0, head.length < size ? -1 : undefined);
  return tokens.filter((token) => !isComment(token) && !token.startsWith('@'));
}

/** Stores the run of plain, whole hex words that begins at `at`, if there is one. Gives its words and its characters. */
type RunReader = (at: number, address: number) => readonly [words: number, length: number] | undefined;

/** Nearly all of a large image is such runs, which are read many times faster than their words would be. */
function runReader(text: string, out: ImageWriter, { bytes: width, littleEndian }: Word): RunReader {
  const pattern = new RegExp(`(?:[\\da-f]{${2 * width}}\\s{1,64}){16,1024}`, 'iy');
  return (at, address) => {
    pattern.lastIndex = at;
    const [run] = pattern.exec(text) ?? [];
    if (run === undefined) return undefined;
    const bytes = Buffer.from(run.replace(/\s+/g, ''), 'hex');
    // Fall back to reading word by word, so that the error names the line of the word that does not fit.
    if (!out.holds(address * width) || !out.holds(address * width + bytes.length - 1)) return undefined;
    const turn = littleEndian ? width - 1 : 0;
    for (let i = 0; i < bytes.length; i++) out.put(address * width + i, bytes[i ^ turn]);
    return [bytes.length / width, run.length];
  };
}

/** Calls `onWord` with each word's digits and address, and with whether an address or the end comes next. */
function readWords(
  file: ImageFile,
  out: ImageWriter,
  onWord: (token: string, address: number, last: boolean) => void,
  readRun?: RunReader,
): void {
  let address = 0;
  let held: string | undefined;
  const release = (last: boolean): void => {
    if (held !== undefined) onWord(held, address++, last);
    held = undefined;
  };
  const tokens = new RegExp(TOKEN);
  for (let match; (match = tokens.exec(file.text()));) {
    const token = match[0];
    if ((token[0] === '/' || token[0] === '#') && isComment(token)) continue;
    release(token.startsWith('@'));
    out.at = match.index;
    if (token.startsWith('/*')) out.fail('the comment is not closed');
    const run = readRun?.(match.index, address);
    if (run) [address, tokens.lastIndex] = [address + run[0], match.index + run[1]];
    else if (!token.startsWith('@')) held = token;
    else if (/^[\da-f]{1,16}$/i.test(digitsOf(token))) address = parseInt(digitsOf(token), 16);
    else out.fail(`${quote(token)} is not a hex address`);
  }
  release(true);
}

/** A short word has lost its leading zeros, or the x or z with which it begins. */
const padded = (digits: string, length: number): string => digits.padStart(length, /^[xz]/i.test(digits) ? 'x' : '0');

/** With no word, those wider than a byte are refused, as the file does not say in which order their bytes lie. */
export const MEMH: ImageFormat = {
  name: 'hex',
  title: 'hex text',
  hasWords: true,
  laterHolds: true,
  recognises: ({ headText = '' }) =>
    /^(?:(?:@|0x)?[\da-f_]+[\s,]+){2}/i.test(headText.replace(/\/\/.*|\/\*[^]*?(?:\*\/|$)/g, ' ').trimStart()),
  read(file, out, named) {
    const word = named ?? BYTES;
    const fullDigits = word.bytes * 2;
    let allWhole = true;
    const onWord = (token: string, address: number, endsSection: boolean): void => {
      const digits = digitsOf(token);
      if (digits === '' || /[^\da-fxz]/i.test(digits)) out.fail(`${quote(token)} is not a hex number`);
      if (digits.length > fullDigits) {
        out.fail(
          `${quote(token)} is wider than ${named ? `the ${word.bytes * 8} bits of this format` : ambiguity(file, out, digits)}`,
        );
      }
      // objcopy ends a section with a word of fewer bytes. Anywhere else a short word has lost its leading zeros.
      if (digits.length < fullDigits) allWhole &&= endsSection && digits.length % 2 === 0;
      out.putWord(address * word.bytes, allWhole ? digits : padded(digits, fullDigits), word);
    };
    readWords(file, out, onWord, runReader(file.text(), out, word));
  },
};

/** Names only formats that could be right: the widest word must fill one. */
function ambiguity(file: ImageFile, out: ImageWriter, digits: string): string {
  const words = [digits, ...firstWords(file).map(digitsOf)];
  const widest = Math.max(...words.map(({ length }) => length));
  const binary = binaryWidth(words);
  const choices = [
    WORD_BITS.includes(widest * 4) && out.orders(widest * 4),
    binary && `If the digits are binary: ${binary > 8 ? out.orders(binary, 'bits') : `write ${file.spec}:bits8`}`,
  ].filter(Boolean);
  if (choices.length > 0) return `a byte, so word width and byte order are ambiguous. ${choices.join('. ')}`;
  if (widest > 32) return '128 bits. Convert a plain hex dump with xxd -r -p';
  return `a byte, and the widest word has ${widest} digits, which fill no word of 16, 32, 64 or 128 bits: name the format that you mean`;
}

function binaryWidth(words: readonly string[]): number | undefined {
  const width = words[0]?.length;
  return WORD_BITS.includes(width) && words.every((word) => word.length === width && /^[01xz]+$/i.test(word))
    ? width
    : undefined;
}

/** Xilinx's own .mif files are like this. A few words of 0 and 1 could be hex as well. */
export const MEMB: ImageFormat = {
  name: 'bits',
  title: 'binary digits',
  hasWords: true,
  laterHolds: true,
  recognises(file) {
    if (!/[01xz_]{3}/i.test(file.headText ?? '')) return false;
    const words = firstWords(file).map(digitsOf);
    const isBinary = words.length > 0 && words.every((word) => word.length > 2 && /^[01xz]+$/i.test(word));
    return isBinary && (new Set(words).size > 3 || /\.(?:mif|memb)$/i.test(file.path));
  },
  read(file, out, named) {
    let word = named;
    readWords(file, out, (token, address) => {
      const digits = token.replaceAll('_', '');
      if (!/^[01xz]+$/i.test(digits)) out.fail(`${quote(token)} is not a binary number`);
      word ??= out.wordOf(
        Math.max(digits.length, ...firstWords(file).map((first) => digitsOf(first).length)),
        undefined,
      );
      if (digits.length > word.bytes * 8) out.fail(`${quote(token)} is wider than ${word.bytes * 8} bits`);
      const inHex = padded(digits, word.bytes * 8).replace(/.{4}/g, (four) =>
        /[xz]/i.test(four) ? 'x' : parseInt(four, 2).toString(16),
      );
      out.putWord(address * word.bytes, inHex, word);
    });
  },
};
