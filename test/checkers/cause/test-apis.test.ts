import { expect } from 'chai';
import { simulate } from '../../../src/index.js';
import { cliReport } from '../../helpers/cli.js';
import { folderWith } from '../../helpers/saved.js';
import { BENCH } from '../../sim/support.js';
import { complaint, rtl, useOwnTempFolder } from '../../testbench/designs.js';
import { HandHost } from '../../testbench/hand-host.js';

describe('a likely cause in a test', () => {
  useOwnTempFolder();

  it('leads the findings of one in TypeScript', async () => {
    const options = { top: 'board', sources: [rtl('board.v')], flash: { part: 'GD25Q127C' } };
    const test = simulate(options, async (sim) => {
      await sim.wait('100ns');
      await new HandHost(sim, 6).frame([0x6b, 0, 0, 0], 2, { dummy: 8, lanes: 4 });
      expect(sim.flash.result().likelyCause?.options).to.eql(['--status', '0x200']);
    });
    expect(await complaint(test)).to.match(
      /likely cause\[start-state\][^]*try: --status 0x200[^]*error\[quad-disabled\]/,
    );
  });

  it('leads those of the cocotb test that it explains, and no later one', async () => {
    const cwd = folderWith({
      'backwards.py': `import sys
sys.path.append(${JSON.stringify(BENCH)})
import cocotb
from pin_tests import frame
from qspi_cosim import checked

@cocotb.test()
@checked
async def lsb_first(dut):
    await frame(dut, b"\\xf9", 3)

@cocotb.test()
@checked
async def hurried(dut):
    await frame(dut, b"\\xff")
    await frame(dut, b"\\xff", gap=9)
`,
    });
    const args = ['run', '--top', 'pins_top', '--cocotb', 'backwards.py', `${BENCH}/pins_top.v`];
    const { report } = await cliReport(args, { cwd, env: { PYTHONDONTWRITEBYTECODE: '1' } });
    expect(report.tests[0].message).to.match(/likely cause\[bit-order\][^]*error\[unknown-opcode\]/);
    expect(report.tests[1].message).to.include('error[tSHSL]').and.not.include('likely cause');
  });
});
