import { expect } from 'chai';
import { checkAsGd25q127c, readCorpus } from './corpus.js';

const linesOf = (name: string) => readCorpus(`captures/${name}`).trim().split('\n');
const hexOf = (line: string) => line.replace(/^.*: /, '').replaceAll(' ', '').toLowerCase();
const pad = (value: number, digits: number) => value.toString(16).padStart(digits, '0');

describe('captures of real chips', () => {
  // These are other makers' chips, so their IDs are mismatches.
  const singleLane: [name: string, resolution: string, tickPs: number, rules: string[]][] = [
    ['w25q80dv_writes', '100ns', 100_000, []],
    ['w25q80dv_ce_without_wren', '100ns', 100_000, []],
    ['mx25l1605d_probe', '40ns', 10_000, ['read-mismatch']],
  ];
  for (const [name, resolution, tickPs, expected] of singleLane) {
    it(`${name} has the bytes that sigrok decodes`, async () => {
      const { frames, rules } = await checkAsGd25q127c(`captures/${name}.vcd`, '--resolution', resolution);
      expect(rules).to.deep.equal(expected);
      const [mosi, miso] = ['mosi', 'miso'].map((lane) => linesOf(`${name}.${lane}.txt`));
      const ended = frames.filter((_, i) => i < mosi.length);
      expect(frames.length - ended.length).to.be.at.most(1);
      expect(ended.map(({ startPs, endPs }) => `${startPs / tickPs}-${endPs / tickPs}`)).to.deep.equal(
        mosi.map((line) => line.split(' ')[0]),
      );
      ended.forEach(({ startPs, opcode, address, direction, data }, i) => {
        // A frame that began before the capture did has no opcode to read.
        if (startPs === 0) return;
        const head = pad(opcode, 2) + (address === null ? '' : pad(address, 6));
        expect(hexOf(mosi[i]).slice(0, head.length)).to.equal(head);
        expect(data).to.equal(hexOf(direction === 'read' ? miso[i] : mosi[i]).slice(opcode === 0xab ? 8 : head.length));
      });
    });
  }

  it('dualio_reads has the reads that sigrok decodes', async () => {
    const { frames, rules } = await checkAsGd25q127c('captures/dualio_reads.vcd', '--resolution', '10ns');
    expect(rules).to.deep.equal([]);
    expect(frames.map(({ opcode, address, data }) => [opcode, `0x${pad(address, 6)}`, data])).to.deep.equal(
      linesOf('dualio_reads.spiflash.txt').map((line) => [0xbb, /0x\w+/.exec(line)![0], hexOf(line)]),
    );
  });

  it('takes the sample period of a capture as its resolution', async () => {
    const { report } = await checkAsGd25q127c('captures/w25q80dv_writes.vcd');
    expect(report.notices.join()).to.contain('--resolution 100ns');
  });

  it('leads from the swapped labels and noisy CS# of fm25q32_quad_boot to its quad reads', async () => {
    const check = (...flags: string[]) =>
      checkAsGd25q127c('captures/fm25q32_quad_boot.vcd', '--resolution', '10ns', ...flags);
    expect((await check()).report.notices.join()).to.contain('--deglitch 10ns');
    const { frames, rules } = await check('--deglitch', '10ns');
    expect(rules).to.deep.equal(['read-mismatch']);
    const reads = frames.filter(({ opcode }) => opcode === 0xeb);
    expect(reads.map(({ address, data }) => `addr=${pad(address, 6)} mode=00 dummy=4 data=${data}`)).to.deep.equal(
      linesOf('fm25q32_quad_boot.own-decode.txt').flatMap((line) => /addr=.*/.exec(line) ?? []),
    );
  });
});
