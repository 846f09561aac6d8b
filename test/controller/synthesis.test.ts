import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { ROOT, tempDir } from '../helpers/cli.js';
import { BENCHES, BOARD, DEMO, RTL } from './bench.js';

const PARAMETER_SETS = {
  default: {},
  smallest: { CLK_MHZ: 1, FIFO_WORDS: 2, XIP_ADDRESS_BITS: 9, RECOVER_AT_RESET: 0, RECOVER_QPI: 0 },
  largest: { CLK_MHZ: 1000, FIFO_WORDS: 64, XIP_ADDRESS_BITS: 32 },
};

async function expectSilence(program: string, args: string[]) {
  const { all, exitCode } = await execa(program, args, { all: true, reject: false, cwd: tempDir() });
  expect(all).to.equal('');
  expect(exitCode).to.equal(0);
}

describe('the reference controller as source', () => {
  for (const [name, parameters] of Object.entries(PARAMETER_SETS)) {
    it(`passes Verilator's lint with the ${name} parameters`, () =>
      expectSilence('verilator', [
        ...['--lint-only', '-Wall', '--default-language', '1364-2005'],
        ...Object.entries(parameters).map(([key, value]) => `-G${key}=${value}`),
        ...RTL,
      ]));
  }

  it('is Verilog-2005 that Icarus takes without a warning', () =>
    expectSilence('iverilog', ['-g2005', '-Wall', ...RTL]));

  it('synthesises with no latch, loop or undriven wire', () =>
    expectSilence('yosys', [
      ...['-q', '-p', 'synth -flatten -noabc -top qspi_controller; check -assert; select -assert-none t:*LATCH*'],
      ...RTL,
    ]));

  for (const bench of [path.join(DEMO, 'demo_tb.v'), path.join(BENCHES, 'scenarios_tb.v')]) {
    for (const pins of ['INOUT', 'SPLIT']) {
      it(`${path.basename(bench)} passes the lint with ${pins} pins`, () =>
        expectSilence('verilator', [
          ...['--lint-only', '-Wall', '--timing', `-D${pins}`, `-I${DEMO}`, `-I${BENCHES}`],
          ...['-y', path.join(ROOT, 'tb'), ...BOARD, bench],
        ]));
    }
  }
});
