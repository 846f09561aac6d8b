/** What OpenSTA makes of the constraints is in sweep/eye/signoff.test.ts. Here a Tcl interpreter only reads them. */
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execaSync } from 'execa';
import type { RunResult } from '../../src/harness/results/result.js';
import { evidenceOf } from '../../src/report/constraints/evidence.js';
import { portList } from '../../src/report/constraints/ports.js';
import { renderConstraints, type Design } from '../../src/report/constraints/render.js';
import { cli, tempDir } from '../helpers/cli.js';
import { DTR_QUAD } from '../helpers/dtr-reads.js';
import { NS, type Host, type HostFrame } from '../helpers/host.js';
import { play, type Scene } from './support.js';

const READ: HostFrame = { opcode: 0x03, address: 0x5a3c90, read: 2 };
const QUAD: HostFrame = { ...READ, opcode: 0xeb, lanes: '1-4-4', mode: 0xff, dummy: 4 };
const DESIGN: Design = { clock: 'clk', period: 10 * NS, cs: 'cs_n', sclk: 'sclk', io: ['mosi', 'miso'] };
const COMMANDS = `set_units create_clock create_generated_clock set_propagated_clock set_input_delay set_output_delay
  set_multicycle_path`;

async function runOf(frame: HostFrame, options: Scene['options'] = {}, timing?: Scene['timing']): Promise<RunResult> {
  const script = (host: Host) => [host.frame(frame), host.frame(frame)];
  const flashes = { 'tb.flash': script };
  return (await play({ flashes, options: { sample: 'rising', status: '0x200', ...options }, timing })).result;
}

const textOf = (runs: RunResult[], design: Partial<Design> = {}): string =>
  renderConstraints(evidenceOf(runs), { ...DESIGN, ...design }).text;

/** The commands with their variables and sums worked out, by a safe interpreter that knows no others. */
function evaluate(text: string): string[] {
  const [sdc, script] = ['flash.sdc', 'read.tcl'].map((name) => path.join(tempDir(), name));
  fs.writeFileSync(sdc, text);
  fs.writeFileSync(
    script,
    `set safe [interp create -safe]
    proc show {args} { puts [join $args] }
    proc objects {kind names} { return "$kind:[join $names +]" }
    foreach name {${COMMANDS}} { $safe alias $name show $name }
    foreach kind {ports pins clocks} { $safe alias get_$kind objects $kind }
    $safe eval [read [open {${sdc}}]]`,
  );
  const { all } = execaSync('sta', ['-no_splash', '-no_init', '-exit', script], { all: true });
  expect(all).to.not.include('Error');
  return all.split('\n');
}

describe('constraints', () => {
  it('take the worst limit of several runs, and add the wires and a delay of SCLK', async () => {
    const runs = [await runOf(READ), await runOf(READ, { part: 'gd25b128e' })];
    const text = textOf(runs, { traceDelay: [250, 750], sclkDelay: [1000, 2000] });
    // GD25B128E has the later tCLQV, 7 ns, and GD25Q127C the shorter tCLQX, 1 ns. Both need 2 ns of setup and hold.
    expect(text).to.match(/GD25B128E at 3.3 V.*\nset tCLQV 7\n.*GD25Q127C.*\nset tCLQX 1\n/);
    expect(evaluate(text)).to.include.members([
      'set_input_delay -clock clocks:sclk -clock_fall -max 10.5 ports:miso',
      'set_input_delay -clock clocks:sclk -clock_fall -min 2.5 ports:miso',
      'set_output_delay -clock clocks:sclk -max 1.5 ports:mosi',
      'set_output_delay -clock clocks:sclk -min -4.5 ports:mosi',
    ]);
  });

  it('count the cycles of an uneven SCLK and a late sample point', async () => {
    const run = await runOf(READ, { sample: '40ns' }, { low: 30 * NS, high: 20 * NS, tSLCH: 30 * NS, setup: 20 * NS });
    expect(evaluate(textOf([run]))).to.include.members([
      'create_generated_clock -name sclk -source ports:clk -edges 1 5 11 ports:sclk',
      'set_multicycle_path -setup -start -from clocks:clk -to ports:mosi 2',
      'set_multicycle_path -hold -start -from clocks:clk -to ports:mosi 4',
      'set_multicycle_path -setup -end -from ports:miso -to clocks:clk 4',
      'set_multicycle_path -hold -end -from ports:miso -to clocks:clk 4',
    ]);
  });

  it('ask which edge makes SCLK where CS# has the other', async () => {
    const run = await runOf(READ, {}, { tSLCH: 15 * NS, tCHSH: 25 * NS, setup: 15 * NS });
    expect(() => textOf([run])).to.throw(/opposite edges.*--sclk-edge/);
    expect(evaluate(textOf([run], { sclkEdge: 'falling' }))).to.include.members([
      'create_generated_clock -name sclk -source ports:clk -edges 2 4 6 ports:sclk',
      'set_multicycle_path -setup -start -rise_from clocks:clk -to ports:mosi 2',
      'set_multicycle_path -hold -start -rise_from clocks:clk -to ports:mosi 1',
    ]);
  });

  it('cover both edges of split lanes in DTR', async () => {
    const timing = { low: 20 * NS, high: 20 * NS, tSLCH: 20 * NS, tCHSH: 40 * NS };
    const run = await runOf({ ...READ, ...DTR_QUAD }, { part: 'W25Q128JV-IM' }, timing);
    const lanes = { io: undefined, ioOut: ['o'], ioOe: portList('~oe[1:0],oe2,oe3'), ioIn: ['i'] };
    const lines = evaluate(textOf([run], lanes));
    expect(lines).to.include.members([
      'set_output_delay -clock clocks:sclk -clock_fall -add_delay -max 1 ports:o+oe[0]+oe[1]+oe2+oe3',
      'set_input_delay -clock clocks:sclk -clock_fall -max 6 ports:i',
      'set_input_delay -clock clocks:sclk -add_delay -max 6 ports:i',
      'set_multicycle_path -setup -end -from ports:i -to clocks:clk 2',
    ]);
  });

  it('are plain XDC for a forwarded clock, and state the guess at its polarity', async () => {
    const run = await runOf(READ, {}, { tCHSH: 30 * NS, tSHSL: 60 * NS });
    const text = textOf([run], { format: 'xdc', period: 20 * NS, sclk: 'startup/USRCCLKO' });
    expect(text).to.include('not been tried in Vivado').and.include('taken to be inverted');
    expect(text).to.not.match(/^(?!#|set |set_(in|out)put_delay |set_multicycle_path |create_|$)/m);
    expect(evaluate(text)).to.include(
      'create_generated_clock -name startup_USRCCLKO -source ports:clk -divide_by 1 -invert pins:startup/USRCCLKO',
    );
    expect(textOf([run], { period: 20 * NS, sclkEdge: 'rising' })).to.not.match(/-invert|taken to be/);
  });

  it('keep the names of ports and of the flash as text', async () => {
    const run = await runOf(READ);
    const renamed = { ...run, flashes: [{ ...run.flashes[0], name: 'tb\nnone\\' }] };
    for (const name of ['a[none]$b;c', 'a}[none]{', 'a\\', '"a']) {
      const lines = evaluate(textOf([renamed], { clock: name, io: [name] }));
      expect(lines).to.include(`set_output_delay -clock clocks:sclk -max 2 ports:${name}`);
    }
  });

  it('refuse what the report does not show, and say which run would', async () => {
    const [run, quad, undeclared] = [await runOf(READ), await runOf(QUAD), await runOf(READ, { sample: undefined })];
    const withFlashes = (...flashes: object[]) => [
      { ...run, flashes: flashes.map((each) => ({ ...run.flashes[0], ...each })) },
    ];
    const [noReads, offEdge] = [await runOf({ opcode: 0x06 }), await runOf(READ, { sample: '12.5ns' })];
    const refusals: [() => unknown, RegExp][] = [
      [() => textOf([undeclared]), /where the controller samples.*qspi-cosim eye.*--sample/],
      [() => textOf([noReads]), /read no data/],
      [() => textOf([offEdge]), /12.5 ns in the run, which no edge of a 10 ns clock gives/],
      [() => textOf([run], { period: 8 * NS }), /no multiple of --period 8 ns/],
      [() => textOf([quad]), /used four lanes/],
      [() => textOf([{ ...run, error: 'it hung' }]), /could not be checked: it hung/],
      [() => textOf(withFlashes({ pinTiming: undefined })), /older ones.*qspi-cosim eye/],
      [() => textOf(withFlashes({}, { name: 'tb.other' })), /--flash: tb.flash, tb.other/],
      [() => portList('out,oe,in'), /--io-out, --io-oe and --io-in/],
    ];
    for (const [attempt, message] of refusals) expect(attempt).to.throw(message);
  });

  it("read a sweep's report on the command line, and print the notes apart", async () => {
    const cwd = tempDir();
    fs.writeFileSync(path.join(cwd, 'a.json'), JSON.stringify(await runOf(READ, { boardDelay: '1ns' })));
    fs.writeFileSync(path.join(cwd, 'b.json'), JSON.stringify(await runOf(READ, { boardDelay: '3ns' })));
    await cli(['merge', 'a.json', 'b.json', '--json', 'both.json'], { cwd });
    const ports = '--clock clk --period 10ns --cs cs_n --sclk sclk --io io[3:0]'.split(' ');
    const { exitCode, stdout, stderr } = await cli(['constraints', 'both.json', ...ports], { cwd });
    expect(stdout).to.include('set trace_min 0.5\nset trace_max 1.5').and.include('{io[0] io[1] io[2] io[3]}');
    expect(stderr).to.include('note: the sample point is the one that --sample declared');
    expect(exitCode).to.equal(0);
  });
});
