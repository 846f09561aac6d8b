/** The command. Sample points are counted from reader.v; GD25Q127C has a tCLQV of 6.5 ns and a tCLQX of 1 ns. */
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import type { RunResult } from '../../../src/harness/results/result.js';
import { validateReport } from '../../../src/harness/results/report-schema.js';
import { cli, cliReport, tempDir } from '../../helpers/cli.js';
import { BENCH, READER } from './board.js';

const eye = (...args: string[]) => cliReport(['eye', ...BENCH, READER, ...args]);
const rulesOf = ({ findings }: RunResult): string[] => findings.map(({ rule }) => rule);

describe('eye', () => {
  it('measures a controller that samples too early under Verilator, in DTR, by expect_read', async () => {
    const design = ['-P', 'DTR=1', '-P', 'EARLY=1', '--part', 'W25Q128JV-IM', '--sim', 'verilator'];
    const { exitCode, stdout, report } = await eye(...design, '+judge=2', '--sample', '5ns');
    // Half a cycle after the launching edge, and W25Q128JV-DTR has a tCLQV of 6 ns.
    expect(report.flashes[0].eye).to.include({ samplePs: 5000, minDelayPs: 0, maxDelayPs: -1000, judge: 'data' });
    expect(rulesOf(report)).to.include('tCLQV').and.not.include('wrong-sample');
    expect(stdout).to.include('1 ns too early even with no delay');
    expect(exitCode).to.equal(1);
  });

  it("holds --sample to the measurement, under a command of the user's own that hangs on wrong data", async () => {
    const program = path.join(tempDir(), 'tb.vvp');
    const flags = (await cli(['flags', 'icarus'])).stdout;
    await execa('sh', ['-c', `iverilog -o "$0" -s reader_tb ${flags} "$1" "$2"`, program, BENCH[2], READER]);
    const { exitCode, report } = await cliReport([
      'eye',
      '--sample',
      'falling',
      '--',
      'vvp',
      '-n',
      program,
      '+judge=3',
    ]);
    expect(report.flashes[0].eye).to.include({ samplePs: 10_000, maxDelayPs: 3500, sample: 'rising', judge: 'bench' });
    expect(rulesOf(report)).to.eql(['wrong-sample']);
    expect(exitCode).to.equal(1);
  });

  it('picks the best setting, and draws the eye and the shmoo in the terminal and on the page', async () => {
    const page = path.join(tempDir(), 'eye.html');
    const { exitCode, stdout, report } = await eye(
      '--vary',
      'plusarg:tap=1,3',
      '--board-delay',
      '10ns',
      '--html',
      page,
    );
    validateReport(report, 'report.json', '');
    expect(report.shmoo).to.deep.include({ best: ['plusarg:tap=3'], shown: 1 });
    expect(report.shmoo.rows[0].eye).to.include({ minDelayPs: 0, maxDelayPs: 3500 });
    expect(report.flashes[0].eye).to.include({ samplePs: 30_000, minDelayPs: 9000, maxDelayPs: 23_500 });
    // A bit may be no shorter than 30 ns - 10 ns - tCLQX.
    expect(report.flashes[0].maxSclk).to.eql({ hz: Math.floor(1e12 / 19_000), limitedBy: 'tCLQX' });
    expect(stdout).to.match(/3 +30 ns +9 ns to 23.5 ns +·+█+│█+/);
    for (const text of [stdout, fs.readFileSync(page, 'utf8')])
      expect(text).to.include('30 ns: setup slack 13.5 ns, hold slack 1 ns').and.include('the best is plusarg:tap=3');
    expect(exitCode).to.equal(0);
  });

  it('does not pass a bench that checks no data', async () => {
    const { exitCode, report } = await eye('+judge=0');
    expect(report.error).to.match(/^cannot measure the sample point: spoilt read data fails nothing/);
    expect(report.flashes[0]).to.not.have.property('eye');
    expect(exitCode).to.equal(2);
  });
});
