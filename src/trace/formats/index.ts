/** The formats of traces. A new one is a file in this folder and an entry here. */
import { UserError } from '../../support/errors.js';
import { someOf } from '../bits.js';
import type { Archive } from '../input/archive.js';
import type { TraceSource } from '../input/input.js';
import { startOf } from '../input/unpack.js';
import type { Waveform } from '../waveform.js';
import { CSV } from './csv/csv.js';
import type { Format, TimeBase } from './format.js';
import { SIGROK } from './sigrok.js';
import { VCD } from './vcd/vcd.js';

const FORMATS: readonly Format[] = [SIGROK, VCD, CSV];
const HEAD_BYTES = 4096;

export async function openWaveform(text: TraceSource, timeBase: TimeBase): Promise<Waveform> {
  const head = (await startOf(text, HEAD_BYTES)).toString('latin1');
  const file = { text, head, archive: head.startsWith('PK\x03\x04') ? await text.unzip?.() : undefined };
  const format = FORMATS.find((each) => each.recognises(file));
  if (!format && file.archive) return openWaveform(file.archive.text(traceIn(file.archive)), timeBase);
  // If no format recognises the file, the VCD reader says what is wrong with it.
  return (format ?? VCD).open(file, timeBase);
}

/** Zip files that people mistake for a trace, by a member that they have. */
const OTHER_ARCHIVES: readonly (readonly [member: string, advice: string])[] = [
  ['meta.json', 'is a Saleae session. In Logic 2, choose File, Export Raw Data, CSV'],
  ['header', 'is a DSView session. In DSView, choose File, Export, CSV or VCD'],
  ['[Content_Types].xml', 'is a spreadsheet or an Office document. Save it as CSV'],
];

/** Vivado's .ila has the same samples as CSV too, but only its VCD does not depend on the radix that was on show. */
function traceIn({ file, members }: Archive): string {
  if (members.includes('waveform.vcd')) return 'waveform.vcd';
  const other = OTHER_ARCHIVES.find(([member]) => members.includes(member));
  if (other) throw new UserError(`${file} ${other[1]}`);
  const files = members.filter((name) => !/\/$|^__MACOSX\//.test(name));
  const traces = files.length === 1 ? files : files.filter((name) => /\.(?:vcd|csv)(?:\.gz)?$/i.test(name));
  if (traces.length === 1) return traces[0];
  throw new UserError(`${file} is a zip archive of ${someOf(files)}. Unpack it, and name one trace`);
}
