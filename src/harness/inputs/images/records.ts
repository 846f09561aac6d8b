/** Reads the formats in which each line is a record with a checksum: Intel HEX, which .mcs is too, and S-records. */
import { quote } from '../../../support/text-file.js';
import { hex } from '../../../support/units.js';
import { type ImageFormat, type ImageWriter, WORD_BITS } from './format.js';

function* linesOf(text: string, out: ImageWriter): Generator<string> {
  for (const match of text.matchAll(/\S.*/g)) {
    if (/^(?:[#;]|\/\/)/.test(match[0])) continue;
    out.at = match.index;
    yield match[0].trimEnd();
  }
}

/** The first byte gives the length, less `uncounted`, and all add up to `sum`. */
function recordOf(digits: string, uncounted: number, sum: number, out: ImageWriter): Buffer {
  const record = Buffer.from(digits, 'hex');
  const held = record.length - uncounted;
  if (record[0] !== held) out.fail(`the record declares ${record[0]} bytes and holds ${held}`);
  const checksum = record[record.length - 1];
  const expected = (sum + checksum - record.reduce((total, byte) => total + byte)) & 0xff;
  if (checksum !== expected) out.fail(`the checksum is ${hex(checksum)} and should be ${hex(expected)}`);
  return record.subarray(0, -1);
}

const DATA = 0;
const END = 1;
const SEGMENT_BASE = 2;
const LINEAR_BASE = 4;
/** The length of each type of record but data. Types 3 and 5 give a CPU's entry point. */
const LENGTHS = [undefined, 0, 2, 4, 2, 4];

/** With a word, addresses count words, as in the files that Quartus writes for a memory. */
export const INTEL_HEX: ImageFormat = {
  name: 'ihex',
  title: 'Intel HEX',
  hasWords: true,
  recognises: ({ headText = '' }) => /^[ \t]*:[\da-f]{8}/im.test(headText),
  read(file, out, word) {
    let [base, segmented, ended] = [0, false, false];
    let [lastOffset, lastLength] = [0, 0];
    for (const line of linesOf(file.text(), out)) {
      // Files joined with cat go on after an end record, each from base 0.
      if (ended) [base, segmented] = [0, false];
      if (!/^:(?:[\da-f]{2}){5,260}$/i.test(line)) out.fail(`${quote(line)} is not an Intel HEX record`);
      const record = recordOf(line.slice(1), 5, 0, out);
      const [length, , , type] = record;
      const offset = record.readUInt16BE(1);
      if (type !== DATA && LENGTHS[type] !== length)
        out.fail(`there is no record of type ${hex(type)} and this length`);
      if (type === DATA && word && word.bytes > 1) {
        if (length % word.bytes !== 0) out.fail(`${length} bytes are not whole words of ${word.bytes * 8} bits`);
        for (let i = 0; i < length; i += word.bytes) {
          out.putWord((base + offset) * word.bytes + i, record.toString('hex', 4 + i, 4 + i + word.bytes), word);
        }
      } else if (type === DATA) {
        const bits = (8 * length) / (offset - lastOffset);
        if (bits > 8 && WORD_BITS.includes(bits) && length === lastLength) {
          out.overlapHint = `. These seem to be word addresses, as Quartus writes. ${out.orders(bits)}`;
        }
        for (let i = 0; i < length; i++)
          out.put(base + (segmented ? (offset + i) & 0xffff : offset + i), record[4 + i]);
        [lastOffset, lastLength] = [offset, length];
      } else if (type === SEGMENT_BASE || type === LINEAR_BASE) {
        segmented = type === SEGMENT_BASE;
        base = record.readUInt16BE(4) * (segmented ? 0x10 : 0x10000);
      }
      ended = type === END;
    }
    if (!ended) out.fail('the end record :00000001FF is missing: the file was cut off');
  },
};

/** By type. S0 is a title, S1 to S3 are data, S5 and S6 count the data records, and S7 to S9 end the file. */
const ADDRESS_BYTES = [2, 2, 3, 4, undefined, 2, 3, 4, 3, 2];

export const S_RECORDS: ImageFormat = {
  name: 'srec',
  title: 'in Motorola S-records',
  recognises: ({ headText = '' }) => /^[ \t]*S\d[\da-f]{8}/im.test(headText),
  read(file, out) {
    let [count, ended] = [0, false];
    for (const line of linesOf(file.text(), out)) {
      const type = Number(line[1]);
      const addressBytes = /^S\d(?:[\da-f]{2}){4,256}$/i.test(line) ? ADDRESS_BYTES[type] : undefined;
      if (addressBytes === undefined) return out.fail(`${quote(line)} is not an S-record`);
      const record = recordOf(line.slice(2), 1, 0xff, out);
      if (record.length <= addressBytes) out.fail('the record is too short for its address');
      const address = record.readUIntBE(1, addressBytes);
      // srec_cat ends a file that has no entry point with its count.
      ended = type >= 5;
      if (type === 0 || type >= 7) count = 0;
      else if (!ended) {
        count++;
        record.subarray(1 + addressBytes).forEach((byte, i) => out.put(address + i, byte));
      } else if (address !== count)
        out.fail(`the file should have ${address} data records up to here, and has ${count}`);
    }
    if (!ended) out.fail('the end record (S7, S8 or S9) is missing: the file was cut off');
  },
};
