import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { findCocotb } from '../../../src/sim/cocotb.js';
import { cliReport, ROOT } from '../../helpers/cli.js';
import { folderWith } from '../../helpers/saved.js';
import { rulesOf } from '../support.js';

const FIXTURES = path.join(ROOT, 'test/sim/bridge/fixtures');
const BENCH = path.join(FIXTURES, 'back_door.v');
const VERILATOR = ['--sim', 'verilator', '--optimize', '0'];
const BRANCHES = {
  Icarus: [],
  Verilator: VERILATOR,
  'portable DPI': [...VERILATOR, '-D', 'QSPI_COSIM_PORTABLE', path.join(ROOT, 'tb/c/qspi_cosim_flash.c')],
};

for (const [branch, flags] of Object.entries(BRANCHES)) {
  describe(`the flash modules' ${branch} branch`, () => {
    const cwd = folderWith({ 'sim/a.hex': 'a0 a1 a2\n', 'sim/more.hex': '@1 77\n', 'b.hex': 'b0 b1 b2\n' });
    const run = (...more: string[]) =>
      cliReport(['run', '--top', 'back_door', BENCH, '--work-dir', 'sim', ...flags, ...more], { cwd });

    it('has IMAGE, PULLUP and a back door that works from time 0', async () => {
      const { exitCode, all, report } = await run();
      expect(all).to.include('idle 111 1110\nread a0a15a\nread ffa15a\nread ffa0a1\nbyte 77, status 000200\n');
      expect([exitCode, report.findings]).to.eql([0, []]);
      expect(all).to.include('; 4 bytes compared');
      expect(report.flashes.flatMap(({ injected }: { injected: object[] }) => injected)).to.have.length(1);
    });

    it('lets --image override IMAGE, judges timing and data, and ends on a bad request', async () => {
      const { all, report } = await run('--image', 'b.hex', '+short_gap', '+beyond');
      expect(all).to.include('read b0b15a\n');
      expect(rulesOf(report)).to.have.members(['tSHSL', 'wrong-data']);
      expect(all).to.include('returned B3 for 000002h, but the flash holds B2');
      expect(report.error).to.include('the back door of back_door.pads, in write_byte');
    });
  });
}

describe('slang', () => {
  const elaborate = async (...args: string[]) =>
    execa(
      (await findCocotb()).python,
      ['-B', path.join(FIXTURES, 'elaborate.py'), '-y', path.join(ROOT, 'tb'), ...args],
      {
        reject: false,
        all: true,
      },
    );

  it('elaborates the portable branch, which it takes with no macro set', async () => {
    const { exitCode, all } = await elaborate(BENCH);
    expect(exitCode, all).to.equal(0);
    expect((await elaborate(BENCH, '-D', '__ICARUS__')).all).to.include('$qspi_cosim_flash');
  });
});
