import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { findCocotb } from '../../src/sim/cocotb.js';
import { modelChoice } from '../../src/sim/adapt/choice.js';
import { definitionsIn, readModule } from '../../src/sim/adapt/modules.js';
import { mapPins } from '../../src/sim/adapt/pin-map.js';
import { rewrite } from '../../src/sim/adapt/rewrite.js';
import { suggestionFrom } from '../../src/sim/adapt/suggest.js';
import { tokenize } from '../../src/sim/adapt/tokens.js';
import { findProgram } from '../../src/sim/tools/programs.js';
import { cli, cliReport } from '../helpers/cli.js';
import { folderWith } from '../helpers/saved.js';
import { simpleBench, THREE_CHIPS, ZOO } from './own-models.js';
import { rulesOf } from './support.js';

/** Its ID is C8 40 18, and its QE is fixed at 1: GD25B128E datasheet, 6 and table of ID definitions. */
const PART = ['--part', 'gd25b128e'];
const SOURCES = ['--top', 'tb', 'tb.v', 'answering.v', ...PART];

describe("the ports of a bench's own model", () => {
  const mapped = (header: string, stated = '') => {
    const module = readModule(definitionsIn(tokenize(`module m ${header}; endmodule`).code)[0]);
    return [...mapPins(module, modelChoice('replace')(`m${stated}`)).pins.values()].join(' ');
  };

  for (const [header, pins] of [
    ['(inout SI, SO, input SCK, CSNeg, RSTNeg, inout WPNeg, HOLDNeg)', 'io0 io1 sclk cs reset io2 io3'],
    ['(input i_clk, i_rst_n, i_spi_sck, i_spi_cs_n, i_spi_mosi, output o_spi_miso)', 'none none sclk cs io0 io1'],
    ['(input sck, ce_n, rst, input [3:0] din, output [3:0] dout, douten)', 'sclk cs none io io none'],
    ['#(parameter N = 2) (input sclk, cs_n, inout [N - 1:0] dq, output [N-1:0] dq_oe)', 'sclk cs io oe'],
  ]) {
    it(`are matched in ${header}`, () => expect(mapped(header)).to.equal(pins));
  }

  it('can be stated, and must be where names do not settle it', () => {
    const twoSelects = '(input sck, cs0_n, cs1_n, mosi, output miso)';
    expect(() => mapped(twoSelects)).to.throw(
      'cs0_n and cs1_n could each be cs; state it, as in --replace m:cs0_n=cs,',
    );
    expect(mapped(twoSelects, ':cs1_n=cs')).to.equal('sclk none cs io0 io1');
    expect(() => mapped('(input a, sck, mosi, output z)')).to.throw('--replace m:PORT=cs,PORT=io1. Its ports: a, sck');
    expect(mapped('(input a, sck, mosi, output z)', ':a=cs,z=io1')).to.equal('cs sclk io0 io1');
    expect(() => mapped(twoSelects, ':cs=cs')).to.throw('it has no port cs');
    expect(() => mapped(twoSelects, ':sck=clock')).to.throw('PIN is one of cs, sclk');
  });
});

describe('rewriting a source', () => {
  const NO_NOTES = { add: () => undefined, all: () => [] };

  for (const mode of ['replace', 'watch'] as const) {
    it(`keeps every line's number under --${mode}`, () => {
      const text = `${ZOO['spiflash.v']}\n${ZOO['tb.v']}`;
      const lines = rewrite(text, [modelChoice(mode)('spiflash')], NO_NOTES).split('\n');
      expect(lines.indexOf('module tb;')).to.equal(text.split('\n').indexOf('module tb;'));
      expect(lines).to.have.length(text.split('\n').length);
    });
  }

  it('leaves comments, strings and longer names alone', () => {
    const text = '// module m (a);\nmodule m2; /* m i (); */ initial $display("m j (); endmodule"); m3 m (); endmodule';
    expect(rewrite(text, [modelChoice('replace')('m')], NO_NOTES)).to.equal(text);
  });
});

for (const sim of ['icarus', 'verilator']) {
  describe(`--replace and --watch under ${sim}`, () => {
    it('adapt each style of model, however the build comes by it, and write nothing', async () => {
      const cwd = folderWith({ ...ZOO, 'list.f': '-v spiflash.v\n-y lib\nsst.v\nothers.v\nmodern.v\n' });
      const before = readdirSync(cwd, { recursive: true });
      const replaced = ['spiflash', 'W25Q', 'sst', 'N25Qxxx', 'plain', 'pmod', 'MX25L', 'modern'].flatMap((name) => [
        '--replace',
        name,
      ]);
      const args = [...SOURCES, '-f', 'list.f', ...replaced, '--watch', 'answering', '+firmware=e.hex'];
      const { exitCode, all, report } = await cliReport(['run', '--sim', sim, '--optimize', '0', ...args], { cwd });
      const said = [...String(all).matchAll(/flash \d+ says (\w+)/g)].map(([, bytes]) => bytes);
      expect(said, String(all)).to.eql([
        'a0a1a2',
        'b0b1b2',
        'ffffff',
        'c84018',
        'e0e1e2',
        'f0f1f2',
        'c84018',
        'c84018',
        'b0b1b2',
        'e0e1e2',
        'f0f1f2',
      ]);
      expect(report.flashes.map(({ name }: { name: string }) => name))
        .to.have.length(11)
        .and.include.members(
          ['spiflash', 'winbond', 'board.sst', 'micron', 'plain', 'pmod', 'macronix', 'watched'].map(
            (name) => `tb.${name}`,
          ),
        );
      expect(report.notices.filter((text: string) => text.includes(' open')).join())
        .to.match(/io2 and io3 of tb.spiflash/)
        .and.match(/RESET of tb.macronix/)
        .and.match(/io2 and io3 of tb.watched/)
        .and.match(/io2 and io3 of tb.row/)
        .and.match(/io2 and io3 of \S+\.arm/)
        .and.match(/reset_n of tb.modern/)
        .and.not.match(/winbond|micron|sst/);
      expect(all)
        .to.include('--replace sst:SCK=sclk,SIO=io,CEb=cs')
        .and.not.match(/reaches inside/);
      expect(all).to.include('pmod itself answers behind qspi_ram_a_select');
      expect([exitCode, report.findings]).to.eql([0, []]);
      expect(readdirSync(cwd, { recursive: true })).to.eql(before);
      expect(readFileSync(path.join(cwd, 'spiflash.v'), 'utf8')).to.equal(ZOO['spiflash.v']);
    });
  });
}

describe('a flash and two RAMs in one module', () => {
  const run = async (flag: string, stated: string) => {
    const args = ['run', '--top', 'tb', 'tb.v', ...PART, flag, `pmod${stated}`];
    const { all, report } = await cliReport(args, { cwd: folderWith(THREE_CHIPS) });
    expect(String(all).match(/(?<=flash \d says )\w+/g), String(all)).to.eql(['f0f0f0', 'aaaaaa', 'bbbbbb']);
    expect(report.verdict, String(all)).to.equal('pass');
    return report.flashes.map(({ name, part, frames }: Record<string, string>) => `${name} ${part} ${frames}`);
  };

  for (const flag of ['--replace', '--watch']) {
    it(`are each their own part under ${flag}`, async () => {
      expect(await run(flag, ':flash_cs_n=cs,ram_a_cs_n=cs@APS6404L,ram_b_cs_n=cs@APS6404L')).to.have.members([
        'tb.pmod.flash_cs_n GD25B128E 1',
        'tb.pmod.ram_a_cs_n APS6404L 1',
        'tb.pmod.ram_b_cs_n APS6404L 1',
      ]);
    });
  }

  it('keep the RAMs of the model where only the flash is replaced', async () => {
    expect(await run('--replace', '')).to.eql(['tb.pmod GD25B128E 1']);
  });
});

describe('--watch', () => {
  it('finds what check finds in the same run’s waveform', async () => {
    const cwd = folderWith(simpleBench("defparam model.ID = 24'hc84019;"));
    const live = await cliReport(['run', ...SOURCES, '--watch', 'answering', '--wave', 'w.vcd', '+short_gap'], { cwd });
    const pins = ['--cs', 'tb.model.csb', '--sclk', 'tb.model.clk', '--io', 'tb.model.io0,tb.model.io1'];
    const traced = await cliReport(['check', 'w.vcd', ...PART, ...pins], { cwd });
    const essence = ({ findings }: typeof live.report) =>
      findings.map(({ rule, timePs, count, message }: Record<string, unknown>) => [rule, timePs, count, message]);
    expect(rulesOf(live.report)).to.include.members(['tSHSL', 'read-mismatch']);
    expect(essence(live.report)).to.eql(essence(traced.report));
  });

  it("leaves nothing in the bench's own dump that check would take for the host's enables", async () => {
    const files = simpleBench('initial begin $dumpfile("own.vcd"); $dumpvars; end');
    const cwd = folderWith(files);
    await cli(['run', ...SOURCES, '--sim', 'icarus', '--watch', 'answering'], { cwd });
    const { stdout, exitCode } = await cli(['check', 'own.vcd', ...PART], { cwd });
    expect(stdout).to.not.include('host_oe');
    expect(exitCode, String(stdout)).to.equal(0);
  });

  it('refuses a fault, and a sweep of what only the model could change', async () => {
    const cwd = folderWith(simpleBench());
    const faulty = await cli(['run', ...SOURCES, '--watch', 'answering', '--fault', 'absent'], { cwd });
    expect([faulty.exitCode, faulty.stderr]).to.satisfy(
      ([code, text]: [number, string]) => code === 2 && /use --replace/.test(text),
    );
    const swept = await cli(['sweep', ...SOURCES, '--watch', 'answering', '--preset', 'starts'], { cwd });
    expect(swept.stderr).to.include('a sweep cannot vary start');
  });
});

describe('a run that --replace cannot serve', () => {
  const errorOf = async (args: string[], more = '') => {
    const { exitCode, report } = await cliReport(args, { cwd: folderWith(simpleBench(more)) });
    expect(exitCode).to.equal(2);
    return report.error;
  };
  const exec = (script: string, ...flags: string[]) => ['exec', ...PART, ...flags, '--', 'sh', '-c', script];
  const BUILD = 'iverilog tb.v answering.v && vvp a.out';

  it('names the module that looks like a flash, with the flag', async () => {
    for (const args of [['run', ...SOURCES], exec(BUILD), exec('true'), ['run', ...SOURCES, '--replace', 'answerin']])
      expect(await errorOf(args))
        .to.include('--replace answering')
        .and.include('--watch answering');
  });

  it('does not take a controller for a flash', () => {
    const files = { 'c.v': 'module qspi_fsm (input clk, cs_auto, output sclk, cs_n, inout io0, io1); endmodule' };
    expect(suggestionFrom([path.join(folderWith(files), 'c.v')])).to.equal(undefined);
  });

  it('says that a build was not made afresh, or is stated wrongly', async () => {
    expect(await errorOf(exec('true', '--replace', 'answering'))).to.include('`make -B`');
    expect(await errorOf(exec(BUILD, '--replace', 'answering:clk=none'))).to.include('no port is named as sclk');
  });
});

describe('--replace', () => {
  /** The model's WP# and HOLD# are on wires that nothing drives. QE of GD25Q127C is 0 as delivered: datasheet, 8.2. */
  const undriven = (model = '') => {
    const files = simpleBench();
    return folderWith({
      'tb.v': files['tb.v'].replace('.io2(), .io3()', '.io2(io[2]), .io3(io[3])'),
      'answering.v': files['answering.v'].replace('endmodule', `${model}\nendmodule`),
    });
  };
  const RUN = ['run', '--top', 'tb', 'tb.v', 'answering.v', '--part', 'gd25q127c'];

  it("takes the board's pull-ups, as --watch does, and offers that where a pin floats", async () => {
    const cwd = undriven();
    const { report } = await cliReport([...RUN, '--replace', 'answering:PULLUP=0100'], { cwd });
    expect(rulesOf(report)).to.eql(['floating-pin']);
    expect((await cli([...RUN, '--watch', 'answering'], { cwd })).stdout).to.include('--watch answering:PULLUP=1100');
    for (const flag of ['--replace', '--watch'])
      expect((await cli([...RUN, flag, 'answering:PULLUP=1000'], { cwd })).exitCode).to.equal(0);
    expect(() => modelChoice('watch')('m:PULLUP=12')).to.throw('four bits, IO3 first');
  });

  it('says where the bench looks inside the model, but not where it loads the array', async () => {
    const more = 'initial model.memory[0] = model.opcode;';
    const files = simpleBench(more);
    const line = files['tb.v'].split('\n').findIndex((text) => text.includes(more)) + 1;
    const { report } = await cliReport(['run', ...SOURCES, '--replace', 'answering'], { cwd: folderWith(files) });
    expect(report.notices.join()).to.include(`(model.opcode at tb.v:${line})`).and.include('use --watch answering');
  });

  it('does without the body of a model that does not compile, and says so', async () => {
    const cwd = undriven(
      'function integer f(input integer n); f = n; endfunction parameter P = f(1); maker_cell c (clk);',
    );
    const { exitCode, stdout } = await cli([...RUN, '--replace', 'answering:PULLUP=1100'], { cwd });
    expect(stdout).to.include('says c84018').and.include('--replace answering:BODY=loads');
    expect(exitCode).to.equal(0);
  });

  describe('with a model that loads a file', () => {
    /** Prints the first byte that 03h reads. */
    const benchWith = (model: string) =>
      folderWith({
        'a.hex': '11 22\n',
        'b.hex': '5a 6b\n',
        'flash.vh': 'localparam INCLUDED = 1;\n',
        'tb.sv': `\`timescale 1ns / 1ps
module spiflash (input csb, clk, inout io0, io1);
  ${model}
endmodule
module tb;
  reg csb = 1, clk = 0;
  reg [39:0] bits = 40'h0300000000;
  wire io0 = bits[39];
  wire io1;
  reg got;
  spiflash flash (csb, clk, io0, io1);
  initial begin
    #100 csb = 0;
    repeat (40) begin #20 clk = 1; got = io1; #20 clk = 0; bits = {bits[38:0], got}; end
    #20 csb = 1;
    #20 $display("read %h", bits[7:0]);
    $finish;
  end
endmodule
`,
      });
    const EXEC = ['exec', ...PART, '--replace', 'spiflash', '--', 'sh', '-c'];

    it('keeps the loading, with its conditions, where the rest does not compile', async () => {
      const cwd = benchWith(`reg [7:0] memory [0:15]; maker_cell c (clk); integer which;
  task load; if (which == 0) $readmemh("a.hex", memory); else $readmemh("b.hex", memory); endtask
  initial begin : start if (!$value$plusargs("which=%d", which)) which = 0; load; end
  initial maker_task;`);
      const run = await cli(['run', ...PART, '--top', 'tb', 'tb.sv', '--replace', 'spiflash'], { cwd });
      const exec = await cli([...EXEC, 'iverilog -g2012 -o sim tb.sv && vvp sim +which=1'], { cwd });
      expect(run.stdout).to.include('read 11').and.include('spiflash:BODY=loads');
      expect(exec.stdout).to.include('read 5a').and.include('spiflash:BODY=loads');
      expect([run.exitCode, exec.exitCode, String(exec.stderr).includes('maker_cell')]).to.eql([0, 0, false]);
    });

    it('keeps the noise of --fill random in an array that the model only clears, but no FFh of an image', async () => {
      const firstByte = async (load: string) => {
        const cwd = benchWith(`reg [7:0] memory [0:15]; integer i;
  initial begin for (i = 0; i < 16; i = i + 1) memory[i] = 8'hff; ${load} end`);
        const args = ['run', ...PART, '--top', 'tb', 'tb.sv', '--replace', 'spiflash', '--fill=random', '--seed=2'];
        return /^read (\w\w)/m.exec(String((await cli(args, { cwd })).stdout))?.[1];
      };
      expect(await firstByte('')).to.match(/^(?!ff)[\da-f]{2}$/);
      expect(await firstByte('#50 memory[1] = 0;')).to.equal('ff');
    });

    it("shows the build's own errors under exec, where no try works", async () => {
      const { exitCode, stderr } = await cli([...EXEC, 'iverilog -g2012 -s nothing -o sim tb.sv'], {
        cwd: benchWith(''),
      });
      expect([exitCode, String(stderr).match(/Unable to find the root module/g)?.length]).to.eql([2, 1]);
    });

    it('follows an associative array, and an `include under a Verilator that is called by its path', async () => {
      const cwd = benchWith(
        '`include "flash.vh"\n  logic [7:0] mem [int];\n  initial if (INCLUDED == 1) $readmemh("b.hex", mem);',
      );
      const build = `${findProgram('verilator')} --binary -Wno-fatal -CFLAGS -O0 $QSPI_COSIM_VERILATOR_FLAGS --top-module tb tb.sv`;
      const { exitCode, stdout } = await cli([...EXEC, `${build} >build.log && obj_dir/Vtb`], { cwd });
      expect(stdout).to.include('read 5a');
      expect(exitCode).to.equal(0);
    });
  });

  it('refuses an array that it would have to guess at, unless --image overrides it', async () => {
    for (const [model, advice] of [
      ['reg [31:0] flash_mem [0:63]; initial flash_mem[0] = 1;', 'answering:ORDER=little'],
      ['reg [7:0] mem_b [0:15]; initial mem_b[0] = 1;', 'memory could each be its array'],
    ]) {
      const run = (...more: string[]) =>
        cli([...RUN, '--replace', 'answering:PULLUP=1100', ...more], { cwd: undriven(model) });
      expect((await run()).stderr).to.include(advice);
      expect((await run('--image', 'tb.v:bin')).exitCode).to.equal(0);
    }
  });

  it('serves a sweep of a build of the user’s own', async () => {
    const script = '[ -f a.out ] || iverilog tb.v answering.v; vvp a.out';
    const args = [
      'sweep',
      '--replace',
      'answering',
      ...PART,
      '--vary',
      'start=standby,powered-down',
      '--',
      'sh',
      '-c',
      script,
    ];
    const { report } = await cliReport(args, { cwd: folderWith(simpleBench()) });
    expect(report.runs.map(({ verdict }: { verdict: string }) => verdict)).to.eql(['pass', 'fail']);
  });

  it('gives cocotb the flash under the bench’s name, and follows what a test stores in the model', async () => {
    const cwd = folderWith({
      ...simpleBench(),
      'probe.py': `import cocotb
from cocotb.triggers import Timer
from qspi_cosim import Flash

@cocotb.test()
async def probe(dut):
    flash = await Flash.find("model")
    await Timer(2, "us")
    assert flash.frames == 1
    dut.model.memory[0].value = 1
    await Timer(1, "ns")
    assert flash.read(0, 1) == bytes([1])
`,
    });
    const env = { PYTHONDONTWRITEBYTECODE: '1', QSPI_COSIM_PYTHON: (await findCocotb()).python };
    const { report } = await cliReport(['run', ...SOURCES, '--replace', 'answering', '--cocotb', 'probe'], {
      cwd,
      env,
    });
    expect(report.tests).to.eql([{ name: 'probe.probe', status: 'pass' }]);
  });
});
