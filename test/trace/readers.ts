/** Two independent readings of a VCD, in one form: for each variable, the values it takes as "ticks:digits". */
import { createRequire } from 'node:module';
import { bitsOf, holdsBits, pathOf } from '../../src/trace/bits.js';
import { ProbeSet } from '../../src/trace/waveform.js';
import { openWaveform } from '../../src/trace/formats/index.js';
import { inPieces } from './waveform.js';

/** Keeps the last value of each time, and only where it is new. */
function note(values: string[], time: number, digits: string) {
  if (values.at(-1)?.startsWith(`${time}:`)) values.pop();
  if (digits !== (values.at(-1)?.split(':')[1] ?? 'x'.repeat(digits.length))) values.push(`${time}:${digits}`);
}

export const openVcd = (text: string | Buffer) => openWaveform(inPieces(text), { tickFs: 1000 });

export async function readLevels(text: string | Buffer) {
  const vcd = await openVcd(text);
  const variables = vcd.variables.filter(holdsBits);
  const probes = new ProbeSet(variables.flatMap((variable) => bitsOf(variable)));
  const signals = new Map(
    variables.map(({ code, size }) => [code, { digits: [...'x'.repeat(size)], values: [] as string[] }]),
  );
  await vcd.scan({
    probes,
    sink({ count, events, timesPs }) {
      for (let i = 0; i < count; i++) {
        if (events[i] < 0) continue;
        const { code, offset } = probes.list[events[i] >> 2];
        const { digits, values } = signals.get(code)!;
        digits[digits.length - 1 - offset] = '01zx'[events[i] & 3];
        note(values, timesPs[i], digits.join(''));
      }
      return false;
    },
  });
  return new Map(variables.map((variable) => [pathOf(variable), signals.get(variable.code)!.values]));
}

/** Good for files with times below 2^32 and no reals, strings or gaps. */
export async function readByVcdStream(text: string | Buffer) {
  const require = createRequire(import.meta.url);
  const parser = await require('vcd-stream/lib/web-vcd-parser.js')(await require('vcd-stream/out/vcd.js')());
  const variables = (await openVcd(text)).variables.filter(holdsBits);
  const signals = new Map(variables.map(({ code, size }) => [code, { size, values: [] as string[] }]));
  parser.change.any((code: string, time: bigint, command: number, value?: bigint, mask = 0n) => {
    const { size, values } = signals.get(code)!;
    // Its commands 14 to 19 are the scalars. In a vector it gives x as mask alone, and z as mask and value.
    let digits = '01xxzz'[command - 14];
    if (value !== undefined) {
      const length = Math.max(value.toString(2).length, mask.toString(2).length);
      const digit = (bit: bigint) => '01xz'[Number(((value >> bit) & 1n) + 2n * ((mask >> bit) & 1n))];
      digits = Array.from({ length }, (_, i) => digit(BigInt(length - 1 - i))).join('');
    }
    // Before the first time stamp its clock stands at the largest 64-bit number.
    note(values, time < 2n ** 32n ? Number(time) : 0, digits.padStart(size, '0'));
  });
  for (const line of Buffer.from(text)
    .toString('latin1')
    .split(/(?<=\$end\n)/))
    parser.write(Buffer.from(line, 'latin1'));
  return new Map(variables.map((variable) => [pathOf(variable), signals.get(variable.code)!.values]));
}
