import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { cliReport, ROOT, tempDir } from '../helpers/cli.js';

const env = { PYTHONDONTWRITEBYTECODE: '1' };
const fixture = (name: string) => path.join(ROOT, 'test/sim/attach', name);

describe('a flash that a cocotb test attaches', () => {
  for (const [sim, source] of Object.entries({ icarus: 'uio_top.v', verilator: 'uio_top.v', ghdl: 'uio_top.vhd' })) {
    it(`answers and judges the design's signals under ${sim}`, async () => {
      const design = ['--sim', sim, '--top', 'uio_top', fixture(source)];
      const { report, exitCode, all } = await cliReport(['run', ...design, '--cocotb', fixture('uio_tests.py')], {
        env,
      });
      expect(
        report.tests.map(({ status }: typeof report) => status),
        String(all),
      ).to.deep.equal(Array(7).fill('pass'));
      expect(exitCode, String(all)).to.equal(0);
    });
  }

  describe("in the user's own make", () => {
    /** A copy of the example, with pieces of its files changed. */
    function example(...changes: [file: string, from: string, to: string][]): string {
      const cwd = tempDir();
      cpSync(path.join(ROOT, 'examples/attach'), cwd, { recursive: true });
      for (const [file, from, to] of changes) {
        const text = readFileSync(path.join(cwd, file), 'utf8');
        expect(text).to.include(from);
        writeFileSync(path.join(cwd, file), text.replace(from, to));
      }
      return cwd;
    }
    const own = {
      ...env,
      PATH: `${path.join(ROOT, '.venv/bin')}:${process.env.PATH}`,
      PYTHONPATH: path.join(ROOT, 'tb/python'),
      MAKEFLAGS: undefined,
      GITHUB_ACTIONS: undefined,
    };
    const make = (cwd: string) => execa('make', { cwd, env: own, all: true, reject: false });
    const read = (cwd: string, name: string) => readFileSync(path.join(cwd, name), 'utf8');
    const TOO_FAST: [string, string, string] = ['test_reader.py', 'dut.clk, 20', 'dut.clk, 8'];

    it('starts the model, watches the bus, and prints and writes the report', async () => {
      const cwd = example(['test_reader.py', 'part=', 'bus="flash_reader", json="flash.json", part=']);
      const { exitCode, all } = await make(cwd);
      expect(exitCode, all).to.equal(0);
      expect(all).to.match(/^PASS flash_reader: /m);
      // Four bytes by the bus, and the same four by expect_read.
      expect(JSON.parse(read(cwd, 'flash.json')).flashes[0].data).to.include({ comparedBytes: 8, wrongBytes: 0 });
    });

    it('fails the checked test that broke a rule', async () => {
      const cwd = example(TOO_FAST);
      const { exitCode, all } = await make(cwd);
      expect(exitCode).to.not.equal(0);
      expect(read(cwd, 'results.xml')).to.include('error[fR]');
      expect(all).to.match(/^FAIL flash_reader: 1 test failed/m);
    });

    it('does not end green where no test is checked', async () => {
      const { exitCode, all } = await make(example(TOO_FAST, ['test_reader.py', '@checked\n', '']));
      expect(all).to.include('TESTS=1 PASS=1').and.include('error[fR]');
      expect(exitCode).to.not.equal(0);
    });

    it("joins the verdict of exec, whose flags beat the test's arguments", async () => {
      const { report, all } = await cliReport(['exec', '--part', 'GD25Q127C', '--', 'make'], {
        cwd: example(),
        env: own,
      });
      expect([report.verdict, report.flashes[0].part, report.tests.length], String(all)).to.eql([
        'pass',
        'GD25Q127C',
        1,
      ]);
    });
  });
});
