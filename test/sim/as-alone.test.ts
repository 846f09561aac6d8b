/** A build behaves under us as it does alone, and no option is dropped without a word. */
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { withResults } from '../../src/sim/cocotb.js';
import { cli, cliReport } from '../helpers/cli.js';
import { folderWith } from '../helpers/saved.js';
import { simpleBench } from './own-models.js';
import { BENCH, ID_TB, idBench } from './support.js';

describe('iverilog under exec', () => {
  const build = (text: string, flags = '') =>
    cli(['exec', '--', 'sh', '-c', `iverilog ${flags} t.v && vvp a.out`], {
      cwd: folderWith({ 't.v': `module t; ${text} initial $display("ran"); endmodule` }),
    });

  it("keeps the build's language", async () => {
    expect((await build('reg do, bit, byte;')).all)
      .to.include('ran')
      .and.not.include('-g2012');
    expect((await build('int n;', '-g2005')).stdout).to.not.include('ran\n');
    expect((await build('wire;')).stderr).to.match(/^t.v:1: syntax error/);
  });

  it('still builds SystemVerilog that names no language, and says so', async () => {
    expect((await build('int n;')).all)
      .to.include('ran')
      .and.include('add that to the build');
  });
});

describe('a build under exec', () => {
  const WATCH = ['exec', '--part', 'gd25b128e', '--watch', 'answering', '--', 'sh', '-c'];

  it('fails on $error and $stop, wherever its output goes', async () => {
    const cwd = folderWith(simpleBench('initial #2000 if ($test$plusargs("stop")) $stop; else $error("no");'));
    const script = 'iverilog tb.v answering.v && vvp -n a.out >log';
    for (const task of ['error', 'stop']) {
      const { exitCode, report } = await cliReport([...WATCH, `${script} +${task} | cat`], { cwd });
      expect([exitCode, report.benchFailure.replace(/\d+/, 'N')]).to.eql([1, `tb.v:N: $${task}`]);
    }
  });

  it('is made afresh by a plain make, and says that it assumed a time scale', async () => {
    const untimed = Object.entries(simpleBench()).map(([name, text]) => [name, text.replace(/`timescale.*/, '')]);
    const Makefile = 'run: a.out\n\tvvp a.out\na.out: tb.v answering.v\n\tiverilog $^\n';
    const cwd = folderWith({ ...Object.fromEntries(untimed), Makefile });
    const { report } = await cliReport([...WATCH, 'make'], { cwd });
    expect(report.notices.join()).to.include('no `timescale in tb.v, answering.v');
    expect((await execa('make', { cwd })).stdout).to.include('says c84018');
  });
});

describe('verilator under exec', () => {
  it('gives a module with no time scale the unit that it has alone, and 1 ns only where none has one', async () => {
    const unitOf = async (top: string) => {
      const cwd = folderWith({
        'host.v': 'module host; endmodule',
        'tb.v': `${top}\nmodule tb; host host (); endmodule`,
      });
      await cli(['exec', '--', 'verilator', '--cc', '--top-module', 'tb', 'host.v', 'tb.v'], { cwd });
      return /timeunit\((-\d+)\)/.exec(readFileSync(path.join(cwd, 'obj_dir/Vtb__Syms.cpp'), 'utf8'))?.[1];
    };
    expect([await unitOf('`timescale 10ps/1ps'), await unitOf('')]).to.eql(['-11', '-9']);
  });

  it('says before the C++ is compiled that a design has no flash', async () => {
    const cwd = folderWith({ 't.v': 'module t; endmodule' });
    expect((await cli(['exec', '--', 'verilator', '--lint-only', 't.v'], { cwd })).stderr).to.match(
      /^qspi-cosim: this design has no/,
    );
    const { exitCode, stderr } = await cli(['run', '--sim', 'verilator', '--top', 't', 't.v'], {
      cwd,
      env: { CXX: 'false' },
    });
    expect([exitCode, /no flash connected.*qspi-cosim check/.test(String(stderr))]).to.eql([2, true]);
  });

  it('puts the shim in the archive of a model that has no --exe', async () => {
    const script = `verilator --cc --Mdir out ${BENCH}/pins_top.v && make -n -C out -f Vpins_top.mk`;
    const { stdout } = await cli(['exec', '--', 'sh', '-c', script]);
    expect(stdout)
      .to.match(/-c -o qspi_cosim_shim.o \S+qspi_cosim.cpp/)
      .and.match(/__ALL.a.* qspi_cosim_shim.o/);
  });

  it('says what to add when a linker misses it', async () => {
    const cwd = folderWith({ 'm.c': 'void qspi_cosim_dpi_attach(void);\nint main(void) { qspi_cosim_dpi_attach(); }' });
    const { report } = await cliReport(['exec', '--', 'cc', 'm.c'], { cwd, env: { LC_ALL: 'C' } });
    expect(report.error).to.include('qspi-cosim flags verilator');
  });
});

describe('the options of run', () => {
  const cwd = folderWith({
    't.v':
      'module t; parameter N = 1; wire [1:0] w; u u(w); initial $display("N=%h", N); endmodule\nmodule u(input a); endmodule',
  });
  const run = (setting: string) => cli(['run', '--top', 't', 't.v', '-P', setting], { cwd });

  it('set a parameter with underscores under Icarus, and show its warnings from the cache too', async () => {
    for (const time of ['first', 'second'])
      expect((await run("N=32'h0000_1000")).all, time)
        .to.include('N=00001000')
        .and.include('expects 1 bits, got 2');
  });

  it("show a C compiler's warnings too, and a sweep shows them once", async () => {
    const files = folderWith({ 'own.c': '#warning mind this\nvoid (*vlog_startup_routines[])(void) = {0};\n' });
    const { stderr } = await cli(['sweep', ...idBench('icarus').slice(1), 'own.c', '--vary', 'seed=1,2'], {
      cwd: files,
    });
    expect(String(stderr).match(/warning: #warning mind this/g)).to.have.length(1);
  });

  it('refuse a parameter that Icarus rejects while exiting 0', async () => {
    expect((await run("N=8'h1x")).stderr).to.match(/the Icarus build failed: .*defparam/);
  });

  it('dump into a folder whose name is not ASCII, and nowhere else', async () => {
    const cwd = folderWith({ 'dump.vcd': 'mine' });
    expect((await cli([...idBench('icarus'), '--wave', 'josé/w.vcd'], { cwd })).exitCode).to.equal(0);
    expect(readFileSync(path.join(cwd, 'josé/w.vcd'), 'utf8')).to.include('$enddefinitions');
    expect(readFileSync(path.join(cwd, 'dump.vcd'), 'utf8')).to.equal('mine');
  });

  it('refuse a --wave that would be empty', async () => {
    const fst = await cli([...idBench('verilator'), '--wave', 'w.vcd', '--build-flag', '--trace-fst']);
    expect(fst.stderr).to.include('--wave writes VCD, which --trace-fst turns off');
    const none = await cliReport([...idBench('icarus'), '--wave', 'w.vcd'], { env: { IVERILOG_DUMPER: 'none' } });
    expect([none.exitCode, none.report.error]).to.satisfy(
      ([code, error]: [number, string]) => code === 2 && /wrote nothing/.test(error),
    );
  });

  it("take Verilator's --coverage and --hierarchical", async () => {
    const bench = readFileSync(ID_TB, 'utf8').replace('endmodule', 'wire q; block block (sclk, q); endmodule');
    const block =
      'module block (input clk, output reg q); /*verilator hier_block*/ always @(posedge clk) q <= ~q; endmodule';
    const folder = folderWith({ 'tb.v': `${bench}\n${block}` });
    const flags = ['--coverage-line', '--hierarchical'].flatMap((flag) => ['--build-flag', flag]);
    const { exitCode, all } = await cli([...idBench('verilator').slice(0, -1), 'tb.v', ...flags], { cwd: folder });
    expect(exitCode, String(all)).to.equal(0);
    expect(existsSync(path.join(folder, 'coverage.dat'))).to.equal(true);
  });
});

describe("cocotb's results", () => {
  const judged = (...texts: string[]) => {
    const folder = folderWith({ ...texts } as Record<number, string>);
    return withResults(
      {},
      texts.map((_, index) => path.join(folder, String(index))),
      false,
    );
  };
  const suite = (cases: string) => `<testsuites name="results"><testsuite name="all">${cases}</testsuite></testsuites>`;

  it('are read as versions 1 and 2 write them', () => {
    const old = suite('<testcase name="a" classname="m" /><testcase name="b" classname="m"><failure /></testcase>');
    const recent = suite('<testcase name="c"><failure error_type="E" error_msg="1 &lt; 2&#10;no" /></testcase>');
    const wordless = suite('<testcase name="d"><failure error_type="E" error_msg="" /></testcase>');
    expect(judged(wordless).tests).to.eql([{ name: 'd', status: 'fail', message: 'E' }]);
    expect(judged(old, recent).tests).to.eql([
      { name: 'm.a', status: 'pass' },
      { name: 'm.b', status: 'fail', message: 'failed' },
      { name: 'c', status: 'fail', message: '1 < 2\nno' },
    ]);
  });

  it('are no pass if one run left none, or no test ran', () => {
    expect(judged(suite('<testcase name="a" />'), '').error).to.include('wrote no results');
    expect(judged(suite('<testcase name="a"><skipped /></testcase>')).error).to.equal('cocotb ran no test');
  });
});
