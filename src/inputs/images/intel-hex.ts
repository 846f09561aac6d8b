/** Reads Intel HEX, which is also what an .mcs file holds. */
import { quote } from '../../support/text-file.js';
import { hex } from '../../support/units.js';
import type { SegmentWriter } from './segments.js';

const DATA = 0;
const END = 1;
const SEGMENT_BASE = 2;
const LINEAR_BASE = 4;
/** The length of each type of record but data. Types 3 and 5 give a CPU's entry point. */
const LENGTHS = [undefined, 0, 2, 4, 2, 4];

export function readIntelHex(text: string, out: SegmentWriter): void {
  let base = 0;
  let segmented = false;
  let ended = false;
  for (const match of text.matchAll(/\S.*/g)) {
    const line = match[0].trimEnd();
    if (/^(?:[#;]|\/\/)/.test(line)) continue;
    out.offset = match.index;
    // Files joined with cat go on after an end record, each from base 0.
    if (ended) [base, segmented] = [0, false];
    const record = parseRecord(line, out);
    const [length, , , type] = record;
    if (type === DATA) {
      const offset = record.readUInt16BE(1);
      for (let i = 0; i < length; i++) out.put(base + (segmented ? (offset + i) & 0xffff : offset + i), record[4 + i]);
    } else if (type === SEGMENT_BASE || type === LINEAR_BASE) {
      segmented = type === SEGMENT_BASE;
      base = record.readUInt16BE(4) * (segmented ? 0x10 : 0x10000);
    }
    ended = type === END;
  }
  if (!ended) out.fail('the end record :00000001FF is missing: the file was cut off');
}

function parseRecord(line: string, out: SegmentWriter): Buffer {
  if (!/^:[\da-f]{10,520}$/i.test(line) || line.length % 2 === 0) out.fail(`${quote(line)} is not an Intel HEX record`);
  const record = Buffer.from(line.slice(1), 'hex');
  const [length, , , type] = record;
  if (record.length !== length + 5) out.fail(`the record declares ${length} bytes and holds ${record.length - 5}`);
  const checksum = record[length + 4];
  const expected = (checksum - record.reduce((sum, byte) => sum + byte)) & 0xff;
  if (checksum !== expected) out.fail(`the checksum is ${hex(checksum)} and should be ${hex(expected)}`);
  if (type !== DATA && LENGTHS[type] !== length) out.fail(`there is no record of type ${hex(type)} and this length`);
  return record;
}
