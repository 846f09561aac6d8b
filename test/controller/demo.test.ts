import path from 'node:path';
import { expect } from 'chai';
import { cliReport, tempDir } from '../helpers/cli.js';
import { BOARD, checkWave, DEMO, expectAgreement, faultsOf } from './bench.js';

/** From each datasheet's table of IDs. */
const IDS = {
  GD25B128E: 'c84018, 16 MiB',
  GD25Q127C: 'c84018, 16 MiB',
  GD25LE256D: 'c86019, 32 MiB',
  GD25LB16E: 'c86015, 2 MiB',
  GD25B32C: 'c84016, 4 MiB',
  W25Q128JV: 'ef4018, 16 MiB',
  'W25Q128JV-IM': 'ef7018, 16 MiB',
  W25Q256JV: 'ef4019, 32 MiB',
  MX25L12845G: 'c22018, 16 MiB',
  N25Q128A: '20ba18, 16 MiB',
};

const demo = (sim: string, ...flags: string[]) =>
  cliReport(
    [
      ...['run', '--sim', sim, '--top', 'demo_tb', '--optimize', '0', '--wave', 'demo.vcd'],
      ...['-I', DEMO, ...BOARD, path.join(DEMO, 'demo_tb.v'), ...flags],
    ],
    { cwd: folder },
  );

let folder: string;

function expectPass({ exitCode, all, report }: Awaited<ReturnType<typeof demo>>) {
  expect(faultsOf(report)).to.eql([]);
  expect(exitCode, all).to.equal(0);
  expect(all).to.contain('through the XIP port');
}

describe('the demo', () => {
  before(() => (folder = tempDir()));

  for (const sim of ['icarus', 'verilator']) {
    // Icarus is the slower by far, and gets the default part and the one with the most modes.
    const parts = Object.entries(IDS).filter(([part]) => sim === 'verilator' || /GD25B128E|GD25LE256D/.test(part));
    for (const [part, id] of parts) {
      it(`is clean on ${part} under ${sim}, from power-on and at the slowest busy times`, async () => {
        const run = await demo(sim, '--part', part, '--sample', 'rising', '--power-on', '0ns', '--busy', 'max');
        expectPass(run);
        expect(run.stdout).to.contain(`demo: ID ${id}`);
      });
    }

    it(`agrees with a check of the waveform that ${sim} dumped`, async () => {
      const run = await demo(sim, '--part', 'GD25LE256D');
      expectAgreement(run.report, await checkWave(path.join(folder, 'demo.vcd'), { part: 'GD25LE256D' }));
    });

    it(`fails under ${sim} if one bit reads wrongly`, async () => {
      const { exitCode, all } = await demo(sim, '--fault', 'stuck:address=0xfff001:bit=0:value=1');
      expect(exitCode, all).to.equal(1);
      expect(all).to.contain('demo: read 0b at 00fff001, expected 0a');
    });
  }

  it('boots a flash that is in the middle of a real erase', async () =>
    expectPass(await demo('icarus', '--part', 'GD25LE256D', '--start', 'qpi+busy')));

  it('fails if no flash is fitted', async () => {
    const { exitCode, all } = await demo('icarus', '--fault', 'absent');
    expect(exitCode, all).to.equal(1);
    expect(all).to.contain('no flash answers');
  });

  it('works with the split-pin flash', async () => expectPass(await demo('icarus', '-D', 'SPLIT')));

  it("follows GD25B128E's DC bit", async () =>
    expectPass(await demo('icarus', '--part', 'GD25B128E', '--status', '0x210200')));
});
