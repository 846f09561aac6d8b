import { readFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { execa } from 'execa';
import { writePinsTrace, writeSocTrace } from '../../bench/traces.js';
import type { RunResult } from '../../src/harness/results/result.js';
import { ProgressBar } from '../../src/trace/progress.js';
import { cli, cliReport, ROOT, tempDir } from '../helpers/cli.js';
import { type Host, MS, NS } from '../helpers/host.js';
import { saved } from '../helpers/saved.js';
import { cs, IMAGE, lane, reads, record, sclk, toVcd } from './waveform.js';

const wave = (name: string) => path.join(ROOT, 'waves', `${name}.vcd`);
const check = (file: string, flags: string[] = [], options = {}) =>
  cliReport(['check', file, '--part', 'gd25b128e', ...flags], options);
const checkText = (text: string, flags: string[] = []) => check(saved('t.vcd', text), flags);
const rulesOf = ({ findings }: RunResult) =>
  findings.filter(({ severity }) => severity !== 'note').map(({ rule }) => rule);

describe('check', () => {
  it('passes waves/pass.vcd and prints the pins that it chose', async () => {
    const { exitCode, stdout } = await cli(['check', wave('pass'), '--part', 'gd25q127c']);
    expect(stdout).to.contain('samples.cs_n').and.contain('samples.io[3]').and.contain('no findings');
    expect(exitCode).to.equal(0);
  });

  it('holds the samples that waves/make-samples.sh makes', async () => {
    const dir = tempDir();
    await execa(path.join(ROOT, 'waves/make-samples.sh'), [dir]);
    for (const name of ['pass', 'fail']) {
      const [made, kept] = await Promise.all(
        [path.join(dir, `${name}.vcd`), wave(name)].map((file) => cliReport(['check', file, '--part', 'gd25q127c'])),
      );
      expect(made.report.flashes).to.deep.equal(kept.report.flashes);
    }
  });

  describe('on waves/fail.vcd, however it is kept', () => {
    const text = readFileSync(wave('fail'), 'utf8');
    const run = (file: string, options = {}) => check(file, ['--part', 'gd25q127c'], options);
    let plain: Awaited<ReturnType<typeof check>>;
    before(async () => (plain = await run(wave('fail'))));
    async function expectSame(running: ReturnType<typeof check>) {
      const { exitCode, report } = await running;
      expect([exitCode, report.findings, report.flashes, report.notices]).to.deep.equal([
        1,
        plain.report.findings,
        plain.report.flashes,
        plain.report.notices,
      ]);
    }

    it('finds the two faults', () => {
      expect([plain.exitCode, rulesOf(plain.report)]).to.deep.equal([1, ['tSHSL', 'quad-disabled']]);
      expect(plain.report.findings[0]).to.include({ measuredPs: 10_000, limitPs: 20_000 });
      expect(plain.report.notices).to.have.length(1);
      expect(plain.report.notices[0]).to.include('no poll saw WIP=1');
    });
    it('reads gzip from standard input', () => expectSame(run('-', { input: gzipSync(text) })));
    it('reads a byte-order mark and CRLF', () =>
      expectSame(run(saved('a b.vcd', `\ufeff${text.replaceAll('\n', '\r\n')}`))));
    it('reads UTF-16', () => expectSame(run(saved('t.vcd', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()))));
    it('reads femtoseconds', () =>
      expectSame(run(saved('t.vcd', text.replace('1ps', '1 fs').replace(/^#\d+/gm, '$&000')))));

    it('reads FST, and says how to get fst2vcd', async () => {
      const fst = path.join(tempDir(), 't.fst');
      await execa('vcd2fst', [wave('fail'), fst]);
      await expectSame(run(fst));
      const { exitCode, stderr } = await run(fst, { env: { PATH: tempDir() } });
      expect([exitCode, stderr.includes('apt install gtkwave')]).to.deep.equal([2, true]);
      expect((await run(saved('cut.fst', readFileSync(fst).subarray(0, 400)))).stderr).to.contain(
        'fst2vcd cannot read',
      );
    });

    it('checks a gzip file up to where it was cut off', async () => {
      const packed = gzipSync(text);
      const { exitCode, report } = await run(saved('t.vcd.gz', packed.subarray(0, packed.length * 0.6)));
      expect([exitCode, rulesOf(report)]).to.deep.equal([1, ['tSHSL']]);
      expect(report.notices.join()).to.match(/t\.vcd\.gz:\d+: the file stops .* cut off/);
      packed[packed.length - 6] ^= 1;
      expect((await run(saved('t.vcd.gz', packed))).stderr).to.contain('the gzip data is damaged');
    });
  });

  it('is exit 2 with no traffic, no file, or an image larger than the part', async () => {
    const idle = await checkText(toVcd(record((host) => host.wait(MS))), [
      '--cs',
      'cs_n',
      '--sclk',
      'sclk',
      '--io',
      'io',
    ]);
    const missing = await check('nowhere.vcd');
    const large = await check(wave('pass'), ['--image', `${saved('a.bin', IMAGE)}@0xfffff0`]);
    expect([idle, missing, large].map(({ exitCode }) => exitCode)).to.deep.equal([2, 2, 2]);
    expect(idle.stderr).to.contain('no flash traffic seen');
    expect(missing.stderr).to.contain('cannot read nowhere.vcd');
    expect(large.stderr).to.contain('a.bin: the image is larger than the part');
  });

  it('compares the flash in the trace with --image', async () => {
    const text = toVcd(record(reads));
    expect((await checkText(text, ['--image', saved('a.bin', IMAGE)])).exitCode).to.equal(0);
    const { report } = await checkText(text, ['--image', saved('a.bin', IMAGE.with(0x21, 0))]);
    expect(rulesOf(report)).to.deep.equal(['read-mismatch']);
  });

  describe('with part of the trace left out', () => {
    const marks: number[] = [];
    const mark = (host: Host) => marks.push(host.nowPs - 10 * NS);
    const samples = record(
      (host) => {
        host.frame({ opcode: 0x9f, read: 3, timing: { tSHSL: 15 * NS } });
        host.frame({ opcode: 0x03, address: 0, read: 2 });
        mark(host);
        host.send(0x06);
        host.send(0x31, 0x02);
        host.poll(MS);
        host.send(0x06);
        host.frame({ opcode: 0x02, address: 0, write: [0, 0] });
        host.poll(MS);
        host.send(0x06);
        mark(host);
        host.frame({ opcode: 0x32, lanes: '1-1-4', address: 0x8000, write: [1] });
        host.poll(MS);
        host.frame({ opcode: 0x6b, lanes: '1-1-4', address: 0, dummy: 8, read: 2 });
        mark(host);
        host.frame({ opcode: 0x20, address: 0 });
      },
      {},
      'GD25Q127C',
    );
    const text = toVcd(samples);
    const run = (trace: string, ...flags: string[]) => checkText(trace, ['--part', 'gd25q127c', ...flags]);

    it('keeps the state from before --from, and none of its findings', async () => {
      expect(rulesOf((await run(text)).report)).to.deep.equal(['tSHSL', 'no-write-enable']);
      const { exitCode, report } = await run(text, '--from', `${marks[1]}ps`, '--to', `${marks[2]}ps`);
      expect([exitCode, rulesOf(report)]).to.deep.equal([0, []]);
      expect(report.flashes[0]).to.include({ endPs: marks[2] });
      expect(report.flashes[0].margins.tSHSL.worstPs).to.equal(50 * NS);
      expect((await run(text, '--from', '1s')).exitCode).to.equal(2);
    });

    it('invents no finding from what a $dumpoff gap hides', async () => {
      const body = (from: number, to: number) => toVcd(samples.filter(({ timePs }) => timePs >= from && timePs < to));
      const after = body(marks[1] - 100 * NS, Infinity)
        .split('$enddefinitions $end\n')[1]
        .replace('\n', '\n$dumpon $end\n');
      const { report } = await run(`${body(0, marks[0] + 100 * NS)}$dumpoff $end\n${after}`);
      expect(rulesOf(report)).to.deep.equal(['tSHSL', 'no-write-enable']);
      expect(report.findings.at(-1).timePs).to.be.above(marks[2]);
      expect(report.notices.join()).to.contain('1 $dumpoff gap');
    });
  });

  it('says that Verilator may have dumped a change late, where two pins move in one step', async () => {
    const advises = async (tSLCH: number, version: string) => {
      const samples = record((host) => [1, 2, 3].forEach(() => host.frame({ opcode: 0x9f, read: 3 })), { tSLCH });
      const { report } = await checkText(toVcd(samples, undefined, version));
      expect(rulesOf(report)).to.include('tSLCH');
      return report.notices.join().includes('--public-flat-rw');
    };
    const verilator = 'Generated by VerilatedVcd';
    const advice = await Promise.all([advises(0, verilator), advises(3 * NS, verilator), advises(0, 'Icarus Verilog')]);
    expect(advice).to.deep.equal([true, false, false]);
  });

  it('suggests --resolution for a coarse capture, with which it is clean', async () => {
    const samplePs = 40 * NS;
    const exact = record((host) => [1, 2, 3].forEach(() => host.frame({ opcode: 0x9f, read: 3 })), {
      high: 55 * NS,
      low: 55 * NS,
      setup: 20 * NS,
      tSLCH: 100 * NS,
      tCHSH: 100 * NS,
      tSHSL: 200 * NS,
    });
    const sampled = exact.map((sample) => ({
      ...sample,
      timePs: Math.ceil(sample.timePs / samplePs) * samplePs,
      pad: sample.pad.replaceAll('z', '1'),
    }));
    const signals = { 'la.CS': cs, 'la.CLK': sclk, 'la.MOSI': lane('pad', 0), 'la.MISO': lane('pad', 1) };
    const text = toVcd(sampled, signals, 'libsigrok');
    const { exitCode, report } = await checkText(text);
    expect([exitCode, report.notices.join().includes('--resolution 40ns')]).to.deep.equal([1, true]);
    expect((await checkText(text, ['--resolution', '25MHz'])).report.findings).to.deep.equal([]);
    expect((await checkText(`META samplerate: 25000000\n${text}`)).report.findings).to.deep.equal([]);
  });

  describe('on a large file, which a second thread reads', () => {
    it('gives what a pipe gives, and keeps its findings when garbage follows', async () => {
      const file = path.join(tempDir(), 'large.vcd');
      const { frames } = writePinsTrace(file, 5e6, { gap: 1 });
      const text = readFileSync(file, 'utf8');
      const [threaded, piped] = await Promise.all([check(file), check('-', [], { input: text })]);
      expect(threaded.report.findings[0]).to.include({ rule: 'tSHSL', count: frames - 1 });
      expect(threaded.report.flashes).to.deep.equal(piped.report.flashes);
      const { exitCode, report } = await checkText(`${text}oops\n`, ['--from', '1ms']);
      expect([exitCode, rulesOf(report)]).to.deep.equal([2, ['tSHSL']]);
      expect(report.error).to.contain(`t.vcd:${text.split('\n').length}: "oops"`);
    });

    it('finds late traffic among 2,000 signals', async () => {
      const file = path.join(tempDir(), 'soc.vcd');
      const { frames } = writeSocTrace(file, 5e6);
      const { exitCode, report } = await check(file);
      expect([exitCode, report.flashes[0].frames, report.source.pins['CS#']]).to.deep.equal([
        0,
        frames,
        'tb.flash_cs_n',
      ]);
    });
  });

  it('reads a pipe again from its start when the traffic begins beyond what memory keeps', async () => {
    const dontCare = `$comment ${'-'.repeat(1000)} $end\n`.repeat(17_000);
    const { report } = await check('-', [], { input: toVcd(record(reads)).replace('#0\n', `${dontCare}#0\n`) });
    expect([report.verdict, report.flashes[0].frames]).to.deep.equal(['pass', 4]);
  });

  it('draws progress only on a terminal, and only once the work has lasted', () => {
    function drawn(isTTY: boolean) {
      let [text, now] = ['', 0];
      const bar = new ProgressBar({ isTTY, columns: 80, write: (more: string) => Boolean((text += more)) }, () => now);
      bar.show('early', 1e6, 4e6);
      now = 1000;
      bar.show('checking', 2e6, 4e6);
      return text;
    }
    expect(drawn(true)).to.equal(`\r\x1b[Kchecking ${'█'.repeat(12)}${'░'.repeat(12)} 50% 2 MB`);
    expect(drawn(false)).to.equal('');
  });
});
