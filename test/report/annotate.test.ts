import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execaSync } from 'execa';
import { TimeBase } from '../../src/report/time-base.js';
import { cli, cliReport, ROOT, tempDir } from '../helpers/cli.js';
import { MS, NS, US } from '../helpers/host.js';
import { PATIENCE_MS } from '../helpers/patience.js';
import { CHECK, cleanReads, traceFolder, play, shortGap, statusTrace, type Scene } from './support.js';

/** Reads a VCD as GTKWave does: through its converter to FST and back. Gives each signal's changes by full name. */
function readBack(vcd: string) {
  const cwd = tempDir();
  writeFileSync(path.join(cwd, 'a.vcd'), vcd);
  execaSync('vcd2fst', ['a.vcd', 'a.fst'], { cwd });
  const names = new Map<string, string[]>();
  const changes: Record<string, [number, string][]> = {};
  let [scope, time] = ['', 0];
  for (const line of execaSync('fst2vcd', ['a.fst'], { cwd }).stdout.split('\n')) {
    const words = line.split(' ');
    if (words[0] === '$scope') scope = words[2];
    else if (words[0] === '$var') names.set(words[3], [...(names.get(words[3]) ?? []), `${scope}.${words[4]}`]);
    else if (line.startsWith('#')) time = Number(line.slice(1));
    else if (/^[sbr01xz]/.test(line)) {
      const [value, code] = words.length > 1 ? [words[0].slice(1), words[1]] : [line[0], line.slice(1)];
      for (const name of names.get(code)!) (changes[name] ??= []).push([time, value]);
    }
  }
  return {
    changes,
    at: (name: string, time: number) => changes[name].findLast(([since]) => since <= time)![1],
    values: (name: string) => changes[name].map(([, value]) => value).filter((value) => !/^(-|z+)$/.test(value)),
  };
}

const annotated = async (scene: Scene) => readBack((await play(scene)).render('annotate')[0]);
const asHex = (bits: string): string => parseInt(bits, 2).toString(16).padStart(2, '0');

describe('the annotated VCD', () => {
  it('names commands, phases, addresses, bytes and the violation at their own times', async () => {
    const { changes, at, values } = await annotated({ flashes: { f: shortGap } });
    expect(changes['f.cs_n'].slice(0, 4)).to.eql([
      [0, '1'],
      [100 * NS, '0'],
      [750 * NS, '1'],
      [760 * NS, '0'],
    ]);
    expect(changes['f.violation']).to.eql([
      [0, '-'],
      [750 * NS, 'tSHSL'],
      [760 * NS, '-'],
    ]);
    expect([99, 100, 749, 750, 760].map((ns) => at('f.command', ns * NS))).to.eql([
      ...['-', '9Fh_read_JEDEC_ID', '9Fh_read_JEDEC_ID'],
      ...['-', '03h_read'],
    ]);
    expect(values('f.phase')).to.eql(['opcode', 'read', 'opcode', 'address', 'read']);
    expect([259, 260].map((ns) => at('f.phase', ns * NS))).to.eql(['opcode', 'read']);
    expect(parseInt(at('f.address', 760 * NS), 2)).to.equal(0x1000);
    expect(values('f.data').map(asHex).join('')).to.equal('9fc8401803001000ffff');
  });

  it("puts the flash's answer between tCLQX and tCLQV after the edge, and lets go by tSHQZ", async () => {
    const { at } = await annotated({ flashes: { f: cleanReads }, options: { boardDelay: '2ns' } });
    // C8h: the second bit, a 1, gives way to a 0 at the falling edge of 300 ns. tCLQX is 1 ns, tCLQV 6.5 ns.
    expect([302_999, 303_000, 308_499, 308_500].map((ps) => at('f.io1', ps)).join('')).to.equal('1xx0');
    expect([200, 400, 757, 758].map((ns) => at('f.driver', ns * NS))).to.eql(['host', 'flash', 'flash', '-']);
  });

  it('has the very pin changes that the simulator dumped', async () => {
    const cwd = tempDir();
    writeFileSync(
      path.join(cwd, 'image.bin'),
      Uint8Array.from({ length: 512 }, (_, index) => 7 * index + 3),
    );
    const flags =
      '--sim icarus --top xip_bench -D FRAMES=3 --image image.bin --board-delay 2ns --wave own.vcd --annotate our.vcd';
    const { exitCode, all } = await cli(['run', path.join(ROOT, 'bench/xip_bench.v'), ...flags.split(' ')], { cwd });
    expect(exitCode, all).to.equal(0);
    const [own, our] = ['own.vcd', 'our.vcd'].map(
      (name) => readBack(readFileSync(path.join(cwd, name), 'utf8')).changes,
    );
    for (const pin of ['cs_n', 'sclk', 'io0', 'io1', 'io2', 'io3']) {
      expect(our[`xip_bench_flash.${pin}`], pin).to.have.length.above(6).and.eql(own[`flash.${pin}`]);
    }
  });

  for (const spiMode of [0, 3] as const) {
    it(`decodes dual and quad frames, dummy clocks and a cut byte in mode ${spiMode}`, async () => {
      const { values } = await annotated({
        options: { status: '0x200' },
        timing: { spiMode },
        flashes: {
          f: (host) => {
            host.send(0x06);
            host.frame({ opcode: 0x32, lanes: '1-1-4', address: 0x123456, write: [0xa5, 0x3c] });
            host.wait(5 * MS).frame({ opcode: 0xeb, lanes: '1-4-4', address: 0x123456, mode: 0, dummy: 4, read: 2 });
            host.frame({ opcode: 0x3b, lanes: '1-1-2', address: 0x123457, dummy: 8, read: 2, extra: -1 });
          },
        },
      });
      expect(values('f.data').map(asHex).join('')).to.equal('06' + '32123456a53c' + 'eb12345600a53c' + '3b1234573c');
      expect(values('f.phase').slice(3).join(' ')).to.equal(
        'write_x4 opcode address_x4 mode_x4 dummy_4clk read_x4 opcode address dummy_8clk read_x2',
      );
    });
  }

  it('shows WIP, WEL and the mode, also where they change while the pins rest', async () => {
    const { changes, values } = await annotated({
      flashes: {
        f: (host) => {
          host.send(0x06);
          host.frame({ opcode: 0x20, address: 0 });
          host.wait(1000 * MS).send(0xb9);
          host.wait(100 * US);
        },
      },
    });
    // 06h ends at 270 ns and 20h at 970 ns; a sector erase typically takes 50 ms.
    const endPs = 970 * NS + 50 * MS;
    expect(changes['f.WIP']).to.eql([
      [0, '0'],
      [970 * NS, '1'],
      [endPs, '0'],
    ]);
    expect(changes['f.WEL']).to.eql([
      [0, '0'],
      [270 * NS, '1'],
      [endPs, '0'],
    ]);
    expect(values('f.mode')).to.eql(['standby', 'erase', 'standby', 'powered-down']);
  });

  it('shows contention, and a violation of no length', async () => {
    const clash = (host) => host.frame({ opcode: 0x3b, lanes: '1-1-2', address: 0, dummy: 8, write: [0, 0] });
    const { at, values, changes } = await annotated({
      flashes: { a: clash, b: (host) => host.frame({ opcode: 4, timing: { tCHSH: 0 } }) },
    });
    expect([at('a.driver', 930 * NS), at('a.io0', 930 * NS)]).to.eql(['contention', 'x']);
    expect(values('a.violation')).to.eql(['contention']);
    expect(changes['b.violation'].slice(1)).to.eql([
      [250 * NS, 'tCHSH'],
      [250 * NS + 1, '-'],
    ]);
  });

  it('gives each flash a scope of its own, whatever its name', async () => {
    const { changes } = await annotated({ flashes: { 'a.b $end': cleanReads, 'a b_end': shortGap, '0': cleanReads } });
    const scopes = Object.keys(changes).filter((name) => name.endsWith('.sclk'));
    expect(scopes).to.have.members(['_0.sclk', 'a_b_end.sclk', 'a_b_end$3.sclk']);
  });

  it('takes any tick as its time base', () => {
    const written = (tickFs: number, timePs: number): string => {
      const base = new TimeBase(tickFs);
      return `${base.count(timePs)}${base.zeros} × ${base.timescale}`;
    };
    expect(written(1e7, 750_000)).to.equal('75 × 10 ns');
    expect(written(10, 9e15)).to.equal('900000000000000000 × 10 fs');
    expect(written(244_000, 732)).to.equal('732 × 1 ps');
    expect(written(1e15, 3e12)).to.equal('3 × 1 s');
  });

  it('is on the time base of the trace, checks the same, and opens in GTKWave at the finding', async () => {
    const cwd = traceFolder(statusTrace([50, 10, 50]));
    const first = await cliReport([...CHECK, '--annotate', 'my waves/out.vcd'], { cwd });
    const vcd = readFileSync(path.join(cwd, 'my waves/out.vcd'), 'utf8');
    expect(vcd).to.include('$timescale 1 ns $end').and.not.include('io2');
    expect(readBack(vcd).changes['tb_cs_n.violation']).to.eql([
      [0, '-'],
      [790, 'tSHSL'],
      [800, '-'],
    ]);
    const again = await cliReport(['check', 'my waves/out.vcd', '--part', 'gd25q127c'], { cwd });
    expect(again.report.flashes[0].margins).to.eql(first.report.flashes[0].margins);

    const script = [
      'puts "rows: [gtkwave::getDisplayedSignals]"',
      'puts "marker: [gtkwave::getNamedMarker A]"',
      'puts "window: [gtkwave::getWindowStartTime] [gtkwave::getWindowEndTime]"',
      'gtkwave::/File/Quit',
    ];
    writeFileSync(path.join(cwd, 'ask.tcl'), script.join('\n'));
    const args = ['-a', 'gtkwave', '--script', 'ask.tcl', 'my waves/out.gtkw'];
    const { stdout } = execaSync('xvfb-run', args, {
      cwd,
      env: { HOME: cwd, NO_AT_BRIDGE: '1' },
      timeout: PATIENCE_MS,
    });
    const rows = 'violation command phase address data cs_n sclk io0 io1 driver WIP WEL mode';
    expect([...stdout.matchAll(/tb_cs_n\.(\w+)/g)].map((match) => match[1]).join(' ')).to.equal(rows);
    expect(stdout).to.include('marker: 790');
    expect(Number(/window: (\d+)/.exec(stdout)![1])).to.be.within(100, 790);
  });

  it('refuses a name that viewers would not take for a VCD', async () => {
    const { exitCode, stderr } = await cli([...CHECK, '--annotate', 'out.fst']);
    expect([exitCode, stderr]).to.eql([
      2,
      'error: --annotate: "out.fst" does not end in .vcd, which waveform viewers go by',
    ]);
  });
});
