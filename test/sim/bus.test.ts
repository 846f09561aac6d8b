/** --bus from the simulator, or its dump, to the report. test/checkers/bus has the protocols. */
import { statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import type { RunResult } from '../../src/harness/results/result.js';
import { cli, cliReport, ROOT, tempDir } from '../helpers/cli.js';

process.env.QSPI_COSIM_OPTIMIZE ??= '0';

const BENCH = path.join(ROOT, 'test/sim/bench/bus_tb.v');
const WIDE_PORT = 'clock=bus_tb.clk,valid=wide.mem_ready_o & ~wide.sclk,address=bus_tb.address,data=wide.MEM_RDATA_O';
const FLASHES = {
  'narrow.flash': { bus: 'bus_tb.narrow' },
  'wide.flash': { bus: WIDE_PORT, busBase: '0x2000_0000' },
};

const bytesOf = ({ flashes }: RunResult) =>
  Object.fromEntries(flashes.map(({ name, data }) => [name.split('.')[1], [data?.comparedBytes, data?.wrongBytes]]));

describe('--bus', () => {
  const cwd = tempDir();
  const run = (sim: string, ...args: string[]) =>
    cliReport(['run', '--sim', sim, '--top', 'bus_tb', BENCH, '--fill', 'random', ...args], { cwd });

  before(() => writeFileSync(path.join(cwd, 'qspi-cosim.json'), JSON.stringify({ flashes: FLASHES })));

  for (const sim of ['icarus', 'verilator']) {
    it(`samples each flash's port before the edge under ${sim}, to the last cycle of the run`, async () => {
      const good = await run(sim);
      expect([good.exitCode, bytesOf(good.report)], good.all).to.eql([0, { narrow: [8, 0], wide: [32, 0] }]);
      const bad = await run(sim, '+SWAP', '+READS=200');
      expect([bad.exitCode, bytesOf(bad.report)], bad.all).to.eql([1, { narrow: [400, 0], wide: [1600, 2] }]);
      expect(bad.all).to.match(/wrong-data.*wide\.flash.*000090h/);
    });
  }

  it('finds the same in a dump that is large enough for a thread of its own', async () => {
    const live = await run('icarus', '+SWAP', '+READS=180', '--wave', 'bus.vcd');
    expect(statSync(path.join(cwd, 'bus.vcd')).size).to.be.above(4 << 20);
    const dumped = await cliReport(['check', 'bus.vcd'], { cwd });
    expect(bytesOf(dumped.report), dumped.all).to.eql(bytesOf(live.report));
    const timesOf = ({ findings }: RunResult) => findings.map(({ rule, timePs }) => [rule, timePs]);
    expect(timesOf(dumped.report)).to.eql(timesOf(live.report)).and.have.length(1);
  });

  const REFUSED = [
    ['bus_tb', 'The signals found there are'],
    ['bus_tb.narrow', 'would lie at the same addresses of bus_tb.narrow.Mem_*'],
    [
      WIDE_PORT.replace('bus_tb.address', 'adress'),
      'address: the design has no signal "adress". Did you mean bus_tb.address?',
    ],
  ];
  for (const [bus, message] of REFUSED) {
    it(`ends with 2 and says: ${message}`, async () => {
      const { exitCode, all } = await cli(['run', '--top', 'bus_tb', BENCH, '--bus', bus]);
      expect([exitCode, all.replace(/\s+/g, ' ').includes(message)], all).to.eql([2, true]);
    });
  }
});
