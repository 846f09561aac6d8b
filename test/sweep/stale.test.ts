import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { cli, cliReport, ROOT, tempDir } from '../helpers/cli.js';

const ONE_READ = `\`timescale 1ns / 1ps
module one_read #(parameter PART = "");
  reg cs_n = 1, sclk = 0;
  reg [39:0] bits = 40'h03_001234_00;
  qspi_cosim_flash_split #(.PART(PART), .PULLUP(15)) flash (cs_n, sclk, 1'b1, {3'b0, bits[39]}, 4'b1, );
  initial begin
    #100 cs_n = 0;
    repeat (40) begin #20 sclk = 1; #20 sclk = 0; bits = bits << 1; end
    #20 cs_n = 1;
    #100 $finish;
  end
endmodule`;

/** A folder with a bench of its own, whose gap between frames comes from an included file. */
function project(gap = 4) {
  const cwd = tempDir();
  const write = (name: string, text: string) => fs.writeFileSync(path.join(cwd, name), text);
  write('tb.v', `\`include "gap.vh"\n${fs.readFileSync(path.join(ROOT, 'bench/xip_bench.v'), 'utf8')}`);
  write('gap.vh', `\`define GAP ${gap}\n`);
  const bench = ['sweep', '--top', 'xip_bench', 'tb.v', '-D', 'FRAMES=2'];
  return {
    cwd,
    write,
    run: (...args: string[]) => cli([...bench, ...args], { cwd }),
    sweep: (...args: string[]) => cliReport([...bench, ...args], { cwd }),
  };
}

describe('a sweep vouches only for what it ran', () => {
  it('merges shards from two checkouts, but none from before an edit', async () => {
    const [here, there] = [project(), project()];
    const shard = (where, index: number, ...more: string[]) =>
      where.run('--vary=seed=1,2', `--shard=${index}/2`, '--json', path.join(here.cwd, `${index}.json`), ...more);
    const merge = () => cli(['merge', '1.json', '2.json'], { cwd: here.cwd });
    await Promise.all([shard(here, 1), shard(there, 2)]);
    expect((await merge()).exitCode).to.equal(0);

    await shard(there, 2, '--min-coverage=99', '--resume');
    expect((await merge()).stdout).to.include('below 99%');

    there.write('gap.vh', '`define GAP 5\n');
    await shard(there, 2);
    const stale = await merge();
    expect(stale.exitCode).to.equal(2);
    expect(stale.stderr).to.include('1.json and 2.json were made from different versions of gap.vh');

    here.write('qspi-cosim.json', '{ "boardDelay": "1ns" }');
    await shard(here, 1);
    expect((await merge()).stderr).to.include('different sweeps');
    here.write('qspi-cosim.json', '{ "boardDelay": "0ns" }');
    await shard(here, 2);
    expect((await merge()).stderr).to.include('different versions of qspi-cosim.json');
  });

  it('stops when a source changes under it', async () => {
    const { sweep } = project();
    const editAfterJob = `sh -c '"$0" && echo // >> gap.vh'`;
    const { exitCode, report } = await sweep('--vary=seed=1,2', '--jobs=1', '--launcher', editAfterJob);
    expect([exitCode, report.runs]).to.deep.equal([2, []]);
    expect(report.error).to.include('stopped by a change to gap.vh');
  });

  it('says which runs it kept, and knows an image by its contents', async () => {
    const { cwd, write, sweep } = project();
    const withImage = (text: string) => {
      write('image.bin', text);
      fs.utimesSync(path.join(cwd, 'image.bin'), 1000, 1000);
      return sweep('--vary=seed=1', '--image=image.bin@0x800000', '--resume');
    };
    await withImage('x1');
    expect((await withImage('x1')).stdout).to.include('resumed: 1 run kept from an earlier sweep');
    expect((await withImage('x2')).report.runs[0]).not.to.have.property('resumed');
  });

  it('knows a file that the bench reads, and tells it from one that the bench writes', async () => {
    const { cwd, write, sweep } = project();
    const uses = `reg [7:0] rom[0:0]; integer result;
      initial begin $readmemh("rom.hex", rom); result = $fopen("out.txt", "w"); $fdisplay(result, rom[0]); end`;
    write('tb.v', fs.readFileSync(path.join(cwd, 'tb.v'), 'utf8').replace('endmodule', `${uses}\nendmodule`));
    write('out.txt', 'from before');
    const withRom = async (text: string) => {
      write('rom.hex', text);
      return (await sweep('--vary=seed=1', '--resume')).report;
    };
    const [first, same, changed] = [await withRom('01'), await withRom('01'), await withRom('02')];
    expect([same.runs[0].resumed, changed.runs[0].resumed]).to.deep.equal([true, undefined]);
    expect(same.inputs).to.deep.equal(first.inputs).and.have.keys('tb.v', 'gap.vh', 'rom.hex');
    expect(changed.inputs['rom.hex']).not.to.equal(first.inputs['rom.hex']);
  });

  it('does not skip a run that had failed before it came to an impossible flash', async () => {
    const { cwd, write } = project();
    write('tb.v', ONE_READ);
    write(
      'both.sh',
      'for p in GD25LB16E GD25Q127C; do iverilog -Pone_read.PART=\\"$p\\" -o $p tb.v && vvp -n $p || exit 1; done',
    );
    const { exitCode, report } = await cliReport(['sweep', '--vary=start=qpi', '--', 'sh', 'both.sh'], { cwd });
    expect([exitCode, report.runs[0].findings[0].rule]).to.deep.equal([1, 'lost-opcode']);
    expect(report.runs[0].notices.join()).to.include('GD25Q127C has no start state qpi');
  });

  it('does not pass over a value that no part can take', async () => {
    const { exitCode, report } = await project().sweep('--vary=vcc=3.3,1.8,33', '--part=GD25B128E');
    expect([exitCode, report.error]).to.deep.equal([2, 'no part can take vcc=33, so that was never run']);
  });

  it('leaves no report of an earlier sweep beside its own', async () => {
    const { cwd, sweep } = project();
    await sweep('--vary=seed=1..3');
    await sweep('--vary=start=standby,qpi', '--part=GD25B128E');
    expect(fs.readdirSync(path.join(cwd, 'qspi-sweep'))).to.deep.equal(['run-001']);
  });

  it('points out a name that changes nothing, and a fault that never strikes', async () => {
    const { sweep } = project();
    const { stdout } = await sweep('--vary=define:HALF_NS=5,6', '--vary=define:HALFNS=5,6', '--fault=stuck-busy');
    expect(stdout.match(/(?<=^no effect: .* every value of )[^;]+/gm)).to.deep.equal(['define:HALFNS']);
    expect(stdout).to.include('no effect: the fault stuck-busy never took effect');
  });

  it('points out a part that passes with fewer bytes, as its dummy clocks differ', async () => {
    const { stdout } = await project().sweep('--vary=part=GD25B128E,N25Q128A,W25Q128JV');
    expect(stdout.match(/^doubt: \S+/gm)).to.deep.equal(['doubt: N25Q128A']);
  });

  it('says how to vary a macro of a command', async () => {
    const { exitCode, stderr } = await cli(['sweep', '--vary=define:GAP=1,4', '--', 'true'], { cwd: tempDir() });
    expect(exitCode).to.equal(2);
    expect(stderr).to.include('pass it with --vary env:NAME');
  });

  for (const [bare, axis] of [
    ['+N=5', 'plusarg:N'],
    ['+define+A+HALF_NS=5', 'define:HALF_NS'],
  ]) {
    it(`refuses ${bare}, which would win over every value of ${axis}`, async () => {
      const { exitCode, stderr } = await project().run(bare, `--vary=${axis}=1,2`);
      expect(exitCode).to.equal(2);
      expect(stderr).to.include(`${bare} would override --vary ${axis}`);
    });
  }
});
