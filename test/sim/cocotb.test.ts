import { cpSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { findCocotb } from '../../src/sim/cocotb.js';
import { cli, cliReport, ROOT, tempDir } from '../helpers/cli.js';
import { folderWith } from '../helpers/saved.js';
import { BENCH, rulesOf } from './support.js';

const env = { PYTHONDONTWRITEBYTECODE: '1', QSPI_COSIM_OPTIMIZE: '0' };
const pins = (sim: string, module = `${BENCH}/pin_tests.py`) => [
  'run',
  '--sim',
  sim,
  '--top',
  'pins_top',
  '--cocotb',
  module,
  `${BENCH}/pins_top.v`,
];
const statuses = (report: { tests: { name: string; status: string }[] }) =>
  Object.fromEntries(report.tests.map(({ name, status }) => [name.split('.')[1], status]));

for (const sim of ['icarus', 'verilator']) {
  describe(`cocotb under ${sim}`, () => {
    it('serves the handle, and fails just the tests that caused a finding', async () => {
      const cwd = tempDir();
      const { exitCode, report, all } = await cliReport([...pins(sim), '--wave', 'pins.vcd'], { cwd, env });
      expect(statuses(report), String(all)).to.deep.equal({
        handle: 'pass',
        short_gap: 'fail',
        innocent_after_it: 'pass',
        fault_on_the_last_edge: 'fail',
        short_gap_again: 'pass',
        skipped: 'skipped',
        own_assertion: 'fail',
        ends_as_told: 'pass',
      });
      expect(report.tests[1].message).to.include('error[tSHSL] pins_top.flash');
      expect(report.tests[6].message).to.include('not <Winbond>');
      expect(rulesOf(report)).to.have.members(['tSHSL', 'no-write-enable']);
      expect(report.flashes[0].data).to.eql({ comparedBytes: 6, wrongBytes: 0 });
      expect(readFileSync(path.join(cwd, 'pins.vcd'), 'utf8')).to.include('mosi');
      expect(readdirSync(cwd)).to.deep.equal(['pins.vcd']);
      expect(exitCode).to.equal(1);
    });

    it('passes the example from its own Makefile under exec', async () => {
      const copy = tempDir();
      for (const name of ['rtl', 'examples/cocotb'])
        cpSync(path.join(ROOT, name), path.join(copy, name), { recursive: true });
      const args = ['exec', '--', 'make', `SIM=${sim}`, 'BUILD_ARGS=-j2 OPT_FAST=-O0 OPT_GLOBAL=-O0'];
      const { exitCode, all } = await cli(args, { cwd: path.join(copy, 'examples/cocotb'), env });
      expect(all).to.include('TESTS=3 PASS=3').and.not.include('multiple times');
      expect(exitCode).to.equal(0);
    });
  });
}

describe("cocotb's Python runner under exec", () => {
  it('has the flash, and its failed tests fail the run though it exits 0, hides its output and spoils its results', async () => {
    const cwd = folderWith({
      'runner.py': `import sys
from cocotb_tools.runner import get_runner
sys.path.append(${JSON.stringify(BENCH)})
runner = get_runner("icarus")
runner.build(sources=[${JSON.stringify(`${BENCH}/pins_top.v`)}], hdl_toplevel="pins_top", timescale=("1ns", "1ps"))
runner.test(hdl_toplevel="pins_top", test_module="pin_tests", test_filter="handle|own_assertion", log_file="log")
open("sim_build/results.xml", "w").close()
`,
    });
    const { exitCode, report } = await cliReport(['exec', '--', (await findCocotb()).python, 'runner.py'], {
      cwd,
      env,
    });
    expect([exitCode, statuses(report), report.findings]).to.deep.equal([
      1,
      { handle: 'pass', own_assertion: 'fail' },
      [],
    ]);
  });
});

describe('run --cocotb', () => {
  it('finds a module in the working folder, and passes the example', async () => {
    const rtl = readdirSync(path.join(ROOT, 'rtl')).filter((name) => name.endsWith('.v'));
    const args = [
      'run',
      '--top',
      'board',
      '--cocotb',
      'test_flash',
      'board.v',
      ...rtl.map((name) => `../../rtl/${name}`),
    ];
    const { exitCode, report } = await cliReport(args, { cwd: path.join(ROOT, 'examples/cocotb'), env });
    expect([exitCode, report.findings, Object.values(statuses(report))]).to.deep.equal([
      0,
      [],
      ['pass', 'pass', 'pass'],
    ]);
  });

  it('is shown in the manual by code from that example', () => {
    const [, code] = /```python\n([^]*?)```/.exec(readFileSync(path.join(ROOT, 'docs/verilog.md'), 'utf8'))!;
    expect(readFileSync(path.join(ROOT, 'examples/cocotb/test_flash.py'), 'utf8')).to.include(code);
  });

  const only = (filter: string, ...more: string[]) =>
    cliReport([...pins('icarus'), ...more], { env: { ...env, COCOTB_TEST_FILTER: filter } });

  it("fails on a test's own assertion when the flash is content", async () => {
    const { exitCode, report } = await only('own_assertion');
    expect([exitCode, report.findings]).to.deep.equal([1, []]);
  });

  it('fails on a finding that no test looked for, and not on a waived one', async () => {
    const unchecked = await only('short_gap_again');
    expect([unchecked.exitCode, statuses(unchecked.report).short_gap_again]).to.deep.equal([1, 'pass']);
    expect((await only('short_gap', '--waive', 'tSHSL')).exitCode).to.equal(0);
  });

  for (const ending of ['crash', 'vanish']) {
    it(`exits 2 with the findings so far after a ${ending} that leaves no results`, async () => {
      const { exitCode, report } = await only('short_gap_again|ends_as_told', `+${ending}`);
      expect([exitCode, rulesOf(report)]).to.deep.equal([2, ['tSHSL']]);
    });
  }

  it('exits 2 when the module is missing or broken, or no test ran', async () => {
    const cwd = folderWith({ 'broken.py': 'import cocotb(\n' });
    const runs = ['missing', 'broken'].map((module) => cliReport(pins('icarus', module), { cwd, env }));
    for (const { exitCode, report } of await Promise.all([...runs, only('no_such_test')])) {
      expect(report.error).to.include('cocotb');
      expect(exitCode).to.equal(2);
    }
  });

  it('says how to get cocotb', async () => {
    const cwd = tempDir();
    await execa('python3', ['-m', 'venv', '--without-pip', 'empty'], { cwd });
    const { exitCode, report } = await cliReport(pins('icarus'), {
      cwd,
      env: { QSPI_COSIM_PYTHON: 'empty/bin/python' },
    });
    expect(report.error).to.match(/has no cocotb.*pip install/);
    expect(exitCode).to.equal(2);
  });
});

describe('the versions of cocotb', () => {
  const buildWith = async (version: string) => {
    const PYTHONPATH = folderWith({
      'cocotb/__init__.py': 'raise SystemExit',
      [`cocotb-${version}.dist-info/METADATA`]: `Name: cocotb\nVersion: ${version}\n`,
    });
    const QSPI_COSIM_PYTHON = (await findCocotb()).python;
    const args = ['run', '--top', 'pins_top', '--cocotb', 'none', '--build-only', `${BENCH}/pins_top.v`];
    return cli(args, { env: { ...env, PYTHONPATH, QSPI_COSIM_PYTHON } });
  };

  it('are taken from 1.8 on, and an older one is refused by name', async () => {
    for (const version of ['1.8.1', '2.0.0']) expect((await buildWith(version)).exitCode, version).to.equal(0);
    expect((await buildWith('1.7.2')).stderr).to.match(/cocotb 1.8 or later is needed, but .* has cocotb 1.7.2/);
  });
});
