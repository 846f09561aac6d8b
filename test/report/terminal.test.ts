import { expect } from 'chai';
import { paletteFor, PLAIN } from '../../src/report/colour.js';
import { renderFinding } from '../../src/report/finding.js';
import { rounded } from '../../src/report/rounding.js';
import { layOut, wrap } from '../../src/report/table.js';
import { renderDetails, renderVerdict } from '../../src/report/terminal.js';
import { MS, NS, US } from '../helpers/host.js';
import { cleanReads, play, shortGap, type Scene } from './support.js';

async function printed(scene: Scene, verbose = false): Promise<string> {
  const { result, recorder } = await play(scene);
  return renderDetails(result, PLAIN, recorder.clipsOf, verbose) + renderVerdict(result, PLAIN, verbose);
}

const lineOf = (text: string, start: string): string => text.split('\n').find((line) => line.startsWith(start))!;

describe('the terminal report', () => {
  it('draws the pins around a finding, with the mark on the two edges that were measured', async () => {
    const text = await printed({ flashes: { flash: shortGap } });
    const [headline, mark, select, clock] = text.split('\n');
    expect(headline).to.match(/^error\[tSHSL\] flash: .*\(at 750 ns\)$|^error\[tSHSL\] flash: .*\(at 760 ns\)$/);
    expect(select).to.match(/^ {2}CS# {2}_+\/‾+\\_+$/);
    expect(clock).to.match(/^ {2}SCLK [_‾/\\]+$/);
    expect([mark.indexOf('├'), mark.indexOf('┤')]).to.eql([select.indexOf('/'), select.indexOf('\\')]);
    expect(mark).to.include('10 ns');
    // The gap is as long as half a clock, and is drawn so.
    expect(/\/‾+\\/.exec(select)![0]).to.equal(/\/‾+\\/.exec(clock)![0]);
  });

  it('says when the worst occurrence was, if it was not the first', async () => {
    const script = (host) =>
      [15, 10, 15, 50].forEach((gap) => host.frame({ opcode: 0x04, timing: { tSHSL: gap * NS } }));
    const [headline, mark] = (await printed({ flashes: { flash: script } })).split('\n');
    expect(headline).to.include('(3 times, first at 285 ns, worst at 465 ns)');
    expect(mark).to.include('10 ns');
  });

  it('marks an interval of no length with one stroke', async () => {
    const text = await printed({ flashes: { flash: cleanReads }, timing: { tSLCH: 0 } });
    const mark = text.split('\n')[1];
    expect(mark.trim()).to.equal('│ 0 ns');
    expect(lineOf(text, '  CS#')[mark.indexOf('│')]).to.equal('\\');
    expect(lineOf(text, '  SCLK')[mark.indexOf('│')]).to.equal('/');
  });

  it('shortens a long wait and a long frame to fit a line', async () => {
    const text = await printed({
      flashes: {
        flash: (host) => {
          host.send(0xb9);
          host.wait(MS).send(0xab);
          host.wait(5 * US).frame({ opcode: 0x9f, read: 3 });
          host.wait(MS).frame({ opcode: 0x02, address: 0, write: new Uint8Array(256) });
        },
      },
    });
    const drawings = text.split('\n').filter((line) => line.startsWith('  CS#'));
    expect(drawings).to.have.length(2);
    for (const line of drawings) expect(line).to.include('≈').and.have.length.below(81);
  });

  it('shows read data as unknown until it is valid', async () => {
    const text = await printed({ flashes: { flash: cleanReads }, options: { sample: 'rising', boardDelay: '4ns' } });
    const samplePoint = text.split('\n')[1].indexOf('┤');
    expect(lineOf(text, '  SCLK')[samplePoint]).to.equal('/');
    expect(lineOf(text, '  IO1')[samplePoint]).to.equal('x');
  });

  it('leaves the drawing out where nothing was recorded', async () => {
    const { result, recorder } = await play({ flashes: { flash: shortGap } });
    expect(renderFinding(result.findings[0], recorder)).to.include('SCLK');
    expect(renderFinding({ ...result.findings[0], flash: 'other' }, recorder)).to.not.include('├');
  });

  it('gives every margin, coverage and each rule that was not checked with --verbose', async () => {
    const text = await printed({ flashes: { flash: cleanReads } }, true);
    expect(lineOf(text, '  tSHSL')).to.match(/50 ns +≥ 20 ns +\+30 ns/);
    expect(lineOf(text, '  tCLH')).to.match(/10 ns +≥ 4\.5 ns +\+5\.5 ns/);
    expect(lineOf(text, '  fR') ?? lineOf(text, '  fC')).to.include('20 ns (50 MHz)');
    expect(text).to.match(/not checked +tCLQX: .*--sample/);
    expect(text).to.match(/nothing to judge for [^]*tRES1[^]*\n {2}coverage/);
  });

  it('says of a passing run only what is true of this run', async () => {
    const text = await printed({ flashes: { flash: cleanReads } });
    expect(lineOf(text, '  least slack')).to.match(/tCLQV \+3\.5 ns, .*\(of \d+ parameters\)$/);
    expect(lineOf(text, '  read window')).to.include('from 6.5 ns to 21 ns');
    expect(lineOf(text, '  highest SCLK')).to.include('76.92 MHz');
    for (const label of ['data', 'rests on', 'answers']) expect(text).to.include(`\n  ${label}  `);
    expect(text).to.not.match(/model itself|nothing to judge|coverage|not declared/);
    expect(text.split('\n').at(-1)).to.equal('PASS tb: no findings; 2 frames on GD25Q127C');
  });

  it('fits a passing run in 24 lines, and still names each warning', async () => {
    const { result, recorder } = await play({ flashes: { flash: shortGap } });
    const warnings = (count: number) => Array(count).fill({ ...result.findings[0], severity: 'warning' });
    for (const count of [1, 2, 3, 7]) {
      const text = renderDetails({ ...result, verdict: 'pass', findings: warnings(count) }, PLAIN, recorder.clipsOf);
      expect(text.split('\n')).to.have.length.at.most(24);
      expect(text.match(/^warning\[tSHSL\]|^ {2}help:/gm)).to.have.length(2 * count);
      expect(text.includes('├')).to.equal(count === 1);
    }
  });

  it("sums up a suite's chips as one, but for a chip that fails", async () => {
    const later = Object.fromEntries(Array.from({ length: 11 }, (_, index) => [`flash#${index + 2}`, cleanReads]));
    const passing = await printed({ flashes: { flash: cleanReads, ...later } });
    expect(passing).to.match(/^flash \(12 chips\): GD25Q127C, .*; 24 frames in/);
    expect(passing.split('\n')).to.have.length.at.most(24);
    const failing = await printed({ flashes: { flash: shortGap, ...later } });
    expect(failing.match(/^flash[^:]*/gm)).to.eql(['flash', 'flash (11 chips)']);
  });

  it("keeps the timing of a dump's flash model for --verbose, unless data is wrong or the chip is real", async () => {
    const { result } = await play({ flashes: { flash: shortGap } });
    const [error] = result.findings;
    const noted = { ...result, findings: [error, { ...error, rule: 'flash-timing', severity: 'note' as const }] };
    const wrong = { ...noted, findings: [...noted.findings, { ...error, rule: 'wrong-data' }] };
    const [flash] = result.flashes;
    const captured = { ...noted, flashes: [{ ...flash, conditions: { ...flash.conditions, resolutionPs: 1000 } }] };
    const shown = [noted, wrong, captured].map((run) => renderDetails(run).includes('flash-timing'));
    expect(shown).to.eql([false, true, true]);
    expect(renderVerdict(noted, PLAIN, false)).to.include('1 error; 2 frames on GD25Q127C; 1 note with --verbose');
    expect(renderDetails(noted, PLAIN, undefined, true)).to.include('note[flash-timing]');
  });

  it('shortens a long command in the verdict', async () => {
    const { result } = await play({ flashes: { flash: cleanReads } });
    const name = `sh -c 'iverilog -o sim.vvp tb/boot_tb.v rtl/controller.v && vvp sim.vvp'`;
    const run = { ...result, source: { kind: 'exec' as const, name } };
    expect(renderVerdict(run, PLAIN, false)).to.match(/^PASS sh -c 'iverilog -o sim.vvp tb\/boot_tb.v …: no findings/);
    expect(renderVerdict(run, PLAIN, true)).to.include(name);
  });

  it('ends with what fails the run', async () => {
    const lines = (await printed({ flashes: { flash: shortGap } })).split('\n');
    expect(lines.slice(-4)).to.eql([
      'in short',
      '  tSHSL  CS# was high for 10 ns; GD25Q127C needs 20 ns',
      '',
      'FAIL tb: 1 error; 2 frames on GD25Q127C',
    ]);
  });

  it('rounds times in prose, while the files keep every picosecond', async () => {
    const { result, render } = await play({ flashes: { flash: (host) => shortGap(host.wait(3_115_031)) } });
    expect(renderDetails(result)).to.include('(at 3.875 µs)').and.not.include('3.875031');
    for (const format of ['markdown', 'junit', 'sarif'] as const) expect(render(format)[0]).to.include('3.875031 µs');
  });

  it('never rounds a miss away, nor advice down', () => {
    expect(rounded('came 83.334 ns after ABh, at 182.50146 µs')).to.equal('came 83.33 ns after ABh, at 182.5 µs');
    expect(rounded('came 29.999999 µs after; needs 30 µs')).to.equal('came 29.999999 µs after; needs 30 µs');
    expect(rounded('was 19.9996 µs; needs 20 µs')).to.equal('was 19.9996 µs; needs 20 µs');
    expect(rounded('wait 29.911111 µs longer', Math.ceil)).to.equal('wait 29.92 µs longer');
    expect(rounded('at 3.30001 V, v1.23456 s')).to.equal('at 3.30001 V, v1.23456 s');
  });

  it('shows waived findings, unused waivers, notices, injected faults and failed tests', async () => {
    const text = await printed({
      flashes: { flash: shortGap },
      options: { fault: 'stuck-busy' },
      waivers: [
        { rule: 'tSHSL', reason: 'mended in rev B' },
        { rule: 'fR', opcode: 3, fromPs: 5 * NS, reason: 'boot only' },
      ],
      notices: ['the trace was cut'],
      outcome: { tests: [{ name: 'boots', status: 'fail', message: 'no ID' }] },
    });
    expect(text).to.match(/^waived error\[tSHSL\]/);
    expect(text).to.include('waived: mended in rev B');
    expect(text).to.include('unused waiver: fR for 03h from 5 ns (boot only)');
    expect(text).to.include('notice: the trace was cut');
    expect(lineOf(text, '  injected')).to.match(/stuck-busy.*never took effect/);
    expect(text).to.include('bench: test boots failed: no ID');
    expect(text.split('\n').at(-1)).to.equal('FAIL tb: 1 test failed, 1 waived error; 2 frames on GD25Q127C');
  });

  it('names the holes in coverage only under a gate', async () => {
    expect(await printed({ flashes: { flash: cleanReads } })).to.not.include('holes');
    const text = await printed({ flashes: { flash: cleanReads }, options: { minCoverage: 90 } });
    const holes = /holes in commands:\n([^]*?)\n {2}holes/.exec(text)![1];
    expect(holes).to.include('20h').and.not.include('9Fh');
    expect(text).to.match(/FAIL tb: coverage is [\d.]+%, below 90%/);
  });

  it('says so when it leaves findings out, and puts those that fail first', async () => {
    const { result } = await play({ flashes: { flash: shortGap } });
    const notes = Array(60).fill({ ...result.findings[0], severity: 'note' });
    const text = renderDetails({ ...result, findings: [...notes, ...result.findings] });
    expect(text)
      .to.match(/^error/)
      .and.include('11 more findings not shown');
  });

  it("keeps a name's control characters from the terminal", async () => {
    const text = await printed({ flashes: { 'a\x1b[2J\n::error::b': shortGap } });
    expect(text).to.not.include('\x1b').and.not.match(/^::/m);
  });

  it('uses colour on a terminal only, and not under NO_COLOR', () => {
    expect(paletteFor({ isTTY: true }, {}).red('x')).to.equal('\x1b[1;31mx\x1b[0m');
    expect(paletteFor({ isTTY: true }, { NO_COLOR: '' }).red('x')).to.not.equal('x');
    expect(paletteFor({ isTTY: true }, { NO_COLOR: '1' }).red('x')).to.equal('x');
    expect(paletteFor({ isTTY: true }, { TERM: 'dumb' }).red('x')).to.equal('x');
    expect(paletteFor({}, {}).red('x')).to.equal('x');
  });

  it('aligns coloured cells, and wraps under the lead', () => {
    const red = paletteFor({ isTTY: true }, {}).red;
    expect(
      layOut(
        [
          [red('a'), '1'],
          ['bbb', '22'],
        ],
        'lr',
      ),
    ).to.eql([`${red('a')}     1`, 'bbb  22']);
    const [first, second] = ['x'.repeat(60), 'y y'.repeat(20)];
    expect(wrap('> ', `${first}, ${second}`, ', ')).to.eql([`> ${first},`, `  ${second}`]);
  });
});
