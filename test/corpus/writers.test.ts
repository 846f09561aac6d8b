import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { holdsBits, pathOf } from '../../src/trace/bits.js';
import { HeaderReader } from '../../src/trace/formats/vcd/header.js';
import { ProbeSet } from '../../src/trace/waveform.js';
import { openVcd, readByVcdStream, readLevels } from '../trace/readers.js';
import { inCorpus, readCorpus } from './corpus.js';

interface Expected {
  timescale_fs: number | null;
  var_count: number;
  last_timestamp: string;
  signals: { name: string; id: string; transitions: number }[];
}

const DEFECTS: Record<string, string> = { 'manual_time_backwards.vcd': ':10: time runs backwards, from #4 to #1' };

describe('files of other VCD writers', () => {
  const files: Record<string, Expected> = JSON.parse(readCorpus('vcd-writers/expected.json')).files;
  for (const [name, expected] of Object.entries(files)) {
    it(name, async () => {
      const text = readFileSync(inCorpus(`vcd-writers/${name}`));
      const vcd = await openVcd(text);
      const variables = [...vcd.variables];
      const { tickFs = null } = new HeaderReader(name).write(text)!;
      expect([tickFs, variables.length]).to.deep.equal([expected.timescale_fs, expected.var_count]);

      const probes = new ProbeSet(expected.signals.map(({ id }) => ({ code: id, offset: 0 })));
      const changes = expected.signals.map(() => 0);
      const pass = vcd.scan({
        probes,
        sink({ events, count }) {
          for (const event of events.subarray(0, count)) if (event >= 0) changes[event >> 2]++;
          return false;
        },
      });
      if (name in DEFECTS) return void expect(await pass.catch(String)).to.contain(DEFECTS[name]);
      expect(await pass).to.deep.equal({
        endPs: Math.round(Number(expected.last_timestamp)),
        atEnd: true,
        cutAtLine: undefined,
      });

      const body = text.toString('latin1').split('$enddefinitions')[1];
      expected.signals.forEach((signal, i) => {
        expect(pathOf(variables.find(({ code }) => code === signal.id)!)).to.equal(
          signal.name.replace(/\[[\d:]+\]$/, ''),
        );
        // The count leaves out the first record; for us that is a change from X, unless it is X.
        const id = signal.id.replace(/\W/g, '\\$&');
        const first = new RegExp(`\\s(?:b(\\S) |([01xzuwlhXZUWLH-]) ?)${id}\\s`).exec(body);
        const isKnown = first !== null && !/[xuw-]/i.test(first[1] ?? first[2]);
        expect(changes[i], signal.name).to.equal(signal.transitions + Number(isKnown));
      });
    });
  }

  for (const name of ['icarus_jtag', 'questa_uart', 'treadle_gcd', 'vcs_apb', 'vivado_ila', 'riviera_dump']) {
    it(`${name}.vcd has the values that vcd-stream reads`, async () => {
      const text = readCorpus(`vcd-writers/${name}.vcd`);
      const [ours, theirs] = [await readLevels(text), await readByVcdStream(text)];
      const paths = (await openVcd(text)).variables.filter(holdsBits).map(pathOf);
      // vcd-stream does not say how long a value was, so it cannot fill out one that begins with x or z.
      const comparable = paths.filter((path) => !theirs.get(path)!.some((value) => /:0+[xz]/.test(value)));
      expect(comparable.length).to.be.above(paths.length / 3);
      for (const path of comparable) expect(ours.get(path), path).to.deep.equal(theirs.get(path));
    });
  }
});
