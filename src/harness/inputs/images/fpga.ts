/** Reads what FPGA tools write: Xilinx bitstreams and .coe files, and Altera's .mif files. */
import { quote } from '../../../support/text-file.js';
import { type ImageFormat, type ImageWriter, type Word, WORD_BITS } from './format.js';

const BIT_START = '\x00\x09\x0f\xf0\x0f\xf0\x0f\xf0\x0f\xf0\x00\x00\x01';

/** Fields a to d name the design, the device, the date and the time. Field e is what an SPI flash holds. */
export const XILINX_BIT: ImageFormat = {
  name: 'bit',
  title: 'a Xilinx bitstream with a header',
  recognises: ({ head }) => head.startsWith(BIT_START),
  read(file, out) {
    out.at = '';
    let at = BIT_START.length;
    for (const key of 'abcde') {
      if (!XILINX_BIT.recognises(file) || file.bytes(at, 1).toString() !== key)
        out.fail('this is no header of a Xilinx .bit file');
      if (key !== 'e') at += 3 + file.bytes(at + 1, 2).readUInt16BE();
    }
    out.copy(0, at + 5, file.bytes(at + 1, 4).readUInt32BE());
  },
};

const PREFIXES: Readonly<Record<number, string>> = { 2: '0b', 8: '0o', 10: '', 16: '0x' };

function numberOf(token: string, radix: number, out: ImageWriter): bigint {
  const digits = token.replace(radix === 10 ? /^-/ : radix === 16 ? /^0x/i : '', '');
  if (!/^[\da-f]{1,200}$/i.test(digits) || [...digits].some((digit) => parseInt(digit, 16) >= radix)) {
    out.fail(`${quote(token)} is not a number in base ${radix}`);
  }
  return BigInt(PREFIXES[radix] + digits) * (token.startsWith('-') ? -1n : 1n);
}

/** As the hex digits of a word. A negative number is in two's complement. */
function wordDigits(token: string, radix: number, { bytes }: Word, out: ImageWriter): string {
  const value = numberOf(token, radix, out);
  if ((value < 0 ? BigInt.asIntN : BigInt.asUintN)(bytes * 8, value) !== value) {
    out.fail(`${quote(token)} is wider than ${bytes * 8} bits`);
  }
  return BigInt.asUintN(bytes * 8, value)
    .toString(16)
    .padStart(bytes * 2, '0');
}

/** The words and marks of a text without its comments, with the writer kept at each. */
function tokensOf(text: string, pattern: RegExp, out: ImageWriter): () => string {
  const matches = text.matchAll(pattern);
  return () => {
    for (let next = matches.next(); !next.done; next = matches.next()) {
      if (next.value[1] === undefined) continue;
      out.at = next.value.index;
      return next.value[1].toLowerCase();
    }
    return '';
  };
}

/** A semicolon ends a statement, and makes the rest of its line a comment. */
const COE_TOKEN = /;.*|([^\s,;=]+)/g;

export const COE: ImageFormat = {
  name: 'coe',
  title: 'a Xilinx .coe file',
  hasWords: true,
  recognises: ({ headText = '' }) => /^[ \t]*memory_initialization_(?:radix|vector)\s*=/im.test(headText),
  read(file, out, named) {
    const text = file.text().replace(/;[ \t]*(?=memory_initialization_vector\s*=)/i, (mark) => ' '.repeat(mark.length));
    const open = (): [radix: number, next: () => string] => {
      const next = tokensOf(text, COE_TOKEN, out);
      const radix = next() === 'memory_initialization_radix' ? Number(next()) : NaN;
      if (!(radix in PREFIXES)) out.fail('memory_initialization_radix should come first, and be 2, 8, 10 or 16');
      if (next() !== 'memory_initialization_vector') out.fail('memory_initialization_vector should come here');
      return [radix, next];
    };
    const word = named ?? out.wordOf(widthOf(...open(), out), undefined);
    const [radix, next] = open();
    for (let address = 0, token; (token = next()); address += word.bytes) {
      out.putWord(address, wordDigits(token, radix, word, out), word);
    }
  },
};

/** The file does not state it. Binary and hex words show it by their digits; of other numbers, only bytes are plain. */
function widthOf(radix: number, next: () => string, out: ImageWriter): number {
  const { at } = out;
  let bits = 8;
  for (let token; (token = next());) {
    const value = numberOf(token, radix, out);
    if (radix === 2 || radix === 16) bits = Math.max(bits, token.replace(/^0x/, '').length * Math.log2(radix));
    else if (value > 255n || value < -128n) {
      out.fail(
        `${quote(token)} is wider than a byte: name the memory's width and byte order, as coe and one of ${WORD_BITS.slice(1).join(', ')} and le or be`,
      );
    }
  }
  out.at = at;
  return bits;
}

const MIF_TOKEN = /--.*|%[^%]*%?|(\.\.|-?\w+|\S)/g;
const MIF_RADIXES = new Map(Object.entries({ bin: 2, oct: 8, dec: 10, uns: 10, hex: 16 }));

export const MIF: ImageFormat = {
  name: 'mif',
  title: 'an Altera .mif file',
  hasWords: true,
  laterHolds: true,
  recognises: ({ headText = '' }) => /^[ \t]*(?:depth|width)\s*=\s*\d+\s*;/im.test(headText),
  read(file, out, named) {
    const next = tokensOf(file.text(), MIF_TOKEN, out);
    const expect = (wanted: string, token = next()): void => {
      if (token !== wanted)
        out.fail(
          `${wanted.toUpperCase()} should come ${token ? `before ${quote(token)}` : 'at the end: the file was cut off'}`,
        );
    };
    const settings = new Map(Object.entries({ depth: '', width: '', address_radix: 'hex', data_radix: 'hex' }));
    let token = next();
    for (; settings.has(token); token = next()) {
      expect('=');
      settings.set(token, next());
      expect(';');
    }
    expect('content', token);
    expect('begin');
    const [depth, width] = ['depth', 'width'].map(
      (key) => Number(settings.get(key)) || out.fail(`${key.toUpperCase()} is not given`),
    );
    const [addressRadix, dataRadix] = ['address_radix', 'data_radix'].map(
      (key) =>
        MIF_RADIXES.get(settings.get(key) as string) ??
        out.fail(`${key.toUpperCase()} is none of BIN, OCT, DEC, UNS and HEX`),
    );
    const word = out.wordOf(width, named);
    const inDepth = (address: number): number =>
      address >= 0 && address < depth ? address : out.fail(`address ${address} is outside the DEPTH of ${depth}`);
    const addressOf = (text: string): number => inDepth(Number(numberOf(text, addressRadix, out)));

    while ((token = next()) !== 'end') {
      if (token === '') expect('end', token);
      const first = addressOf(token === '[' ? next() : token);
      let last = -1;
      if (token === '[') {
        expect('..');
        if ((last = addressOf(next())) < first) out.fail('the range runs backwards');
        expect(']');
      }
      expect(':');
      // In a range the values repeat; after one address they follow each other.
      const values: string[] = [];
      for (token = next(); token !== ';' || values.length === 0; token = next()) {
        if (token === '') expect(';', token);
        const digits = wordDigits(token, dataRadix, word, out);
        out.putWord(inDepth(first + values.length) * word.bytes, digits, word);
        values.push(digits);
      }
      if (last >= 0 && first + values.length > last + 1) out.fail('the range has more values than addresses');
      for (let at = first + values.length; at <= last; at++)
        out.putWord(at * word.bytes, values[(at - first) % values.length], word);
    }
  },
};
