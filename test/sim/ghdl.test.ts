import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { cli, cliReport, ROOT, tempDir } from '../helpers/cli.js';

const DOOR_TB = path.join(ROOT, 'test/sim/vhdl/door_tb.vhd');
const [READER, READER_TB] = ['flash_reader', 'reader_tb'].map((name) => path.join(ROOT, `examples/vhdl/${name}.vhd`));
const BUS = ['--bus', 'reader_tb.dut', '--fill', 'random'];

const door = (...flags: string[]) => cliReport(['run', '--top', 'door_tb', DOOR_TB, ...flags]);
const rulesOf = (report: { findings: { rule: string }[] }) => report.findings.map(({ rule }) => rule);

/** A copy of the reader with one piece of its text changed. */
function readerWith(from: string, to: string): string {
  const [file, text] = [path.join(tempDir(), 'flash_reader.vhd'), readFileSync(READER, 'utf8')];
  expect(text).to.include(from);
  writeFileSync(file, text.replace(from, to));
  return file;
}

describe('a VHDL bench under GHDL', () => {
  for (const revision of ['08', '93']) {
    it(`reads at tCLQV and not before, and reaches the back door, as VHDL-${revision}`, async () => {
      const { exitCode, report, all } = await door(`--build-flag=--std=${revision}`, '-P', 'MISTAKE=warning');
      expect(exitCode, String(all)).to.equal(0);
      expect(report.notices).to.deep.equal([]);
      expect(report.source).to.include({ simulator: 'ghdl', file: DOOR_TB });
      expect(report.flashes.map(({ name, part, data }: typeof report) => [name, part, data.comparedBytes])).to.eql([
        ['door_tb.boot', 'W25Q128JV', 1],
        ['door_tb.data', 'GD25Q127C', 1],
      ]);
    });
  }

  for (const [mistake, said] of [
    ['error', /door_tb.vhd:\d+: as asked, at 16$/],
    ['failure', /door_tb.vhd:\d+: as asked$/],
    ['range', /out of bounds/],
  ] as const) {
    it(`fails by its own ${mistake}`, async () => {
      const { exitCode, report } = await door('-P', `MISTAKE=${mistake}`, '-P', 'ADDRESS=0x10');
      expect([exitCode, report.benchFailure]).to.satisfy(
        ([code, text]: [number, string]) => code === 1 && said.test(text),
      );
    });
  }

  it('takes U in a word for wrong data', async () => {
    expect(rulesOf((await door('-P', 'MISTAKE=data')).report)).to.deep.equal(['wrong-data']);
  });

  for (const [flags, said] of [
    [['-P', 'MISTAKE=unnamed'], 'cannot tell door_tb.boot from door_tb.data'],
    [['-P', 'WIDTH=3'], "cannot find in top entity generic 'width'"],
    [['-D', 'FAST'], 'VHDL has no macros'],
    [['--replace', 'spiflash'], 'an architecture of your model'],
    [[path.join(ROOT, 'examples/attach/flash_reader.v')], '--sim icarus does'],
  ] as const) {
    it(`is refused with "${said}"`, async () => {
      const { exitCode, report } = await door(...flags);
      expect(exitCode).to.equal(2);
      expect(report.error).to.include(said);
    });
  }

  it('builds sources in any order, as VHDL-93 where 2008 fails, and its waveform is judged alike', async () => {
    const cwd = tempDir();
    const older = readerWith('signal bits :', 'signal force : boolean;\n  signal bits :');
    const flags = ['-P', 'PERIOD_PS=9000', '--wave', 'run.vcd'];
    const live = await cliReport(['run', '--top', 'reader_tb', READER_TB, older, ...flags], { cwd });
    // W25Q128JV 9.6: 03h runs to 50 MHz, and CS# is high for 10 ns between reads.
    expect(rulesOf(live.report)).to.deep.equal(['fR']);
    const dumped = await cliReport(['check', 'run.vcd', '--part', 'W25Q128JV'], { cwd });
    const worst = ({ report }: typeof live) =>
      ['fR', 'tSLCH', 'tSHSL'].map((rule) => report.flashes[0].margins[rule].worstPs);
    expect(worst(dumped)).to.deep.equal(worst(live));
  });

  it('has its bus port watched', async () => {
    const right = await cliReport(['run', '--top', 'reader_tb', READER_TB, READER, ...BUS]);
    expect([right.exitCode, right.report.flashes[0].data.comparedBytes]).to.deep.equal([0, 16]);
    const swapped = readerWith('word(7 downto 0) & word(15 downto 8)', 'word(15 downto 8) & word(7 downto 0)');
    const wrong = await cliReport(['run', '--top', 'reader_tb', READER_TB, swapped, ...BUS]);
    expect(rulesOf(wrong.report)).to.deep.equal(['wrong-data']);
  });

  it('has its sample point measured', async () => {
    const { report } = await cliReport(['eye', '--top', 'reader_tb', READER_TB, READER, ...BUS]);
    // It samples as it raises SCLK, one cycle of clk after it lowered it.
    expect(report.flashes[0].eye.samplePs).to.be.closeTo(20_000, 100);
  });

  it("runs under exec in the user's own commands, whose redirected assertion still counts", async () => {
    const build = `ghdl -a ${READER} && ghdl -a ${READER_TB} && ghdl -a ${DOOR_TB}`;
    const cwd = tempDir();
    const right = await cliReport(['exec', ...BUS, '--', 'sh', '-c', `${build} && ghdl -r reader_tb`], { cwd });
    expect([right.exitCode, right.report.flashes[0].data.comparedBytes], String(right.all)).to.deep.equal([0, 16]);
    const quiet = await cliReport(['exec', '--', 'sh', '-c', 'ghdl -r door_tb -gMISTAKE=error >log; true'], { cwd });
    expect([quiet.exitCode, quiet.report.benchFailure.endsWith('as asked, at 0')]).to.deep.equal([1, true]);
  });

  it('names its one file for a build by hand', async () => {
    const { stdout } = await cli(['flags', 'ghdl']);
    expect(readFileSync(String(stdout), 'utf8')).to.include('entity qspi_cosim_flash_split is');
  });

  it('runs under VUnit', async () => {
    const cwd = tempDir();
    for (const name of ['vhdl', 'vunit'])
      cpSync(path.join(ROOT, 'examples', name), path.join(cwd, name), { recursive: true });
    const python = path.join(ROOT, '.venv/bin/python');
    const { exitCode, report, all } = await cliReport(['exec', '--', python, 'vunit/run.py', '--minimal'], { cwd });
    expect(exitCode, String(all)).to.equal(0);
    expect(report.flashes.map(({ data }: typeof report) => data.comparedBytes)).to.deep.equal([4, 4]);
  });

  it('lets a cocotb test reach the entity', async () => {
    const cwd = tempDir();
    const test = [
      'import cocotb',
      'from cocotb.triggers import Timer',
      'from qspi_cosim import Flash, checked',
      '@cocotb.test()',
      '@checked',
      'async def reads(dut):',
      '    flash = await Flash.find()',
      '    flash.write(0x1000, b"vhdl")',
      '    await Timer(20, "us")',
      '    assert flash.transactions()[1].data == b"vhdl"',
    ];
    writeFileSync(path.join(cwd, 'reads.py'), test.join('\n'));
    const running = readFileSync(READER_TB, 'utf8').replace(" when finished = '0'", '');
    writeFileSync(path.join(cwd, 'tb.vhd'), running);
    const { report, all } = await cliReport(['run', '--top', 'reader_tb', '--cocotb', 'reads.py', 'tb.vhd', READER], {
      cwd,
    });
    expect([report.verdict, report.tests], String(all)).to.eql(['pass', [{ name: 'reads.reads', status: 'pass' }]]);
  });
});
