/** The formats of traces. A new one is a file in this folder and an entry here. */
import type { TraceText } from '../input/input.js';
import type { Waveform } from '../waveform.js';
import type { Format, TimeBase } from './format.js';
import { VCD } from './vcd/vcd.js';

const FORMATS: readonly Format[] = [VCD];

export async function openWaveform(text: TraceText, timeBase: TimeBase): Promise<Waveform> {
  const chunks = text.read(false);
  const head: Buffer = (await chunks.next()).value ?? Buffer.alloc(0);
  // The VCD reader says what is wrong with a file that no format claims.
  const format = FORMATS.find(({ recognises }) => recognises(head)) ?? VCD;
  await chunks.return(undefined);
  return format.open(text, timeBase);
}
