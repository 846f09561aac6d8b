import { expect } from 'chai';
import fc from 'fast-check';
import {
  CS_GLITCH,
  CS_N,
  HOST_DRIVE_SHIFT,
  IO,
  IO3_GLITCH,
  RESET_GLITCH,
  RESET_N,
  SCLK,
  SCLK_GLITCH,
  SEEN_SHIFT,
  SEEN_UNKNOWN_SHIFT,
  UNKNOWN_SHIFT,
} from '../../src/model/pins.js';
import { LIMITS } from '../../src/trace/limits.js';
import { anyText } from '../helpers/text.js';
import { readByVcdStream, readLevels } from './readers.js';
import { PINS, play, reads, record, toVcd } from './waveform.js';

const FLAGS = { cs: 'cs', sclk: 'clk', io: 'io' };
const DECLARATIONS = '$var wire 1 ! cs $end $var wire 1 " clk $end $var wire 4 # io [3:0] $end';
const vcd = (body: string, { timescale = '1ps', more = '' } = {}) =>
  `$version Icarus Verilog $end\n$timescale ${timescale} $end\n${DECLARATIONS} ${more}\n$enddefinitions $end\n${body}`;

/** The pin word for levels written as CS#, SCLK, then IO3 to IO0. */
function word(levels: string) {
  const bits = (set: string) => parseInt([...levels].map((level) => +set.includes(level)).join(''), 2);
  const [value, unknown] = [bits('1x'), bits('xz')];
  return (
    RESET_N | value | (unknown << UNKNOWN_SHIFT) | ((value & IO) << SEEN_SHIFT) | ((unknown & IO) << SEEN_UNKNOWN_SHIFT)
  );
}

async function stepsOf(text: string, settings = {}) {
  const { flashes, error } = await play(text, { ...FLAGS, ...settings });
  expect(error).to.equal(undefined);
  return flashes[0].steps;
}

describe('reading value changes', () => {
  it('gives one settled step for each time at which a pin moves', async () => {
    const body = '#0\n1!\n0"\nb0 #\n#5\nb1 #\nb0 #\n#7\n0!\n#7\n1"\n#9\n1$\n';
    expect(await stepsOf(vcd(body, { more: '$var wire 1 $ other $end' }))).to.deep.equal([
      [0, word('100000')],
      [7, word('010000')],
    ]);
    expect(word('110000')).to.equal(RESET_N | CS_N | SCLK);
  });

  it('flags a pulse of no width on CS#, SCLK, RESET# or HOLD#, each time, and no mere change by way of X', async () => {
    const body = '#0 1! 0! 1! 0" 1& b0 #\n#5 1" 0"\n#6 1" 0"\n#7 0!\n#7 1! 0!\n#8 0& 1&\n#9 x" 1"\n#10 b1000 # b0 #\n';
    expect(await stepsOf(vcd(body, { more: '$var wire 1 & rst $end' }), { reset: 'rst' })).to.deep.equal([
      [0, word('100000')],
      [5, word('100000') | SCLK_GLITCH],
      [6, word('100000') | SCLK_GLITCH],
      [7, word('000000') | CS_GLITCH],
      [8, word('000000') | RESET_GLITCH],
      [9, word('010000')],
      [10, word('010000') | IO3_GLITCH],
    ]);
  });

  it('flags a pulse that is shorter than a picosecond', async () => {
    const steps = await stepsOf(vcd('#0 0! 0" b0 #\n#2000 1"\n#2300 0"\n', { timescale: '1fs' }));
    expect(steps.slice(1)).to.deep.equal([[2, word('000000') | SCLK_GLITCH]]);
  });

  it('fills out a shortened vector as IEEE 1364 says', async () => {
    const steps = await stepsOf(vcd('#0 1! 0" b1 #\n#1 bz1 #\n#2 bx #\n#3 b0z #\n#4 B10 #\n'));
    expect(steps).to.deep.equal(['0001', 'zzz1', 'xxxx', '000z', '0010'].map((io, time) => [time, word(`10${io}`)]));
  });

  it("reads VHDL's nine values", async () => {
    const steps = await stepsOf(vcd('#0 H! l" bUW-Z #\n#1 U! bHL10 #\n'));
    expect(steps).to.deep.equal([
      [0, word('10xxxz')],
      [1, word('x01010')],
    ]);
  });

  it("keeps X and Z of every pin apart from those of the host's enables", async () => {
    const more = '$var wire 4 $ oe [3:0] $end $var wire 4 % in [3:0] $end $var wire 1 & rst $end';
    const body = '#0 z! x" x& b0 # b1111 $ b0 %\n#1 1! 0" 1& bx111 $\n';
    const steps = await stepsOf(vcd(body, { more }), {
      io: undefined,
      ioOut: 'io',
      ioOe: 'oe',
      ioIn: 'in',
      reset: 'rst',
    });
    expect(steps).to.deep.equal([
      [0, SCLK | RESET_N | ((CS_N | SCLK | RESET_N) << UNKNOWN_SHIFT) | (IO << HOST_DRIVE_SHIFT)],
      [1, CS_N | RESET_N | 0b1000 | (0b1000 << UNKNOWN_SHIFT) | (0b0111 << HOST_DRIVE_SHIFT)],
    ]);
  });

  it('is not upset by reals, strings, comments or odd codes', async () => {
    const more =
      '$var real 64 $ v $end $var string 1 $end s $end $var wire 1 b1 a$endpoint $end $var wire 1 abcdef é $end';
    const body = '#0 1! 0" r1.5e-3 $ b11 # sIDLE $end $comment 0! $enddefinitions\n#9 $end 1b1 0abcdef\n#1 1 "\n';
    expect(await stepsOf(vcd(body, { more }))).to.deep.equal([
      [0, word('100011')],
      [1, word('110011')],
    ]);
  });

  const times: [string, string, number][] = [
    ['1ps', '4294967297', 4_294_967_297],
    ['10 ns', '7', 70_000],
    ['244ns', '2', 488_000],
    ['100fs', '15', 2],
    ['1fs', '8999999999999999499', 8_999_999_999_999_999],
    ['1 us', '3.25', 3_250_000],
  ];
  for (const [timescale, ticks, ps] of times) {
    it(`takes #${ticks} of ${timescale} as ${ps} ps`, async () => {
      expect((await stepsOf(vcd(`#0 1! 0" b0 #\n#${ticks} 0!\n`, { timescale })))[1]).to.deep.equal([
        ps,
        word('000000'),
      ]);
    });
  }

  it('makes one step of times that round to the same picosecond', async () => {
    const steps = await stepsOf(vcd('#0 1! 0" b0 #\n#2000 0!\n#2001 1"\n', { timescale: '1fs' }));
    expect(steps.slice(1)).to.deep.equal([[2, word('010000')]]);
  });

  it('takes a whole last record that has no line break, but not one that may be part of another', async () => {
    const body = '#0 1! 0" b0 #\n#10 0!';
    expect(await stepsOf(vcd(body))).to.have.length(2);
    expect(await stepsOf(vcd(`${body}\n#1`))).to.have.length(2);
    expect(await stepsOf(vcd(body, { more: '$var wire 1 !a other $end' }))).to.have.length(1);
  });

  it('invents no edge at a gap, and takes up again between frames', async () => {
    const body =
      '#0 1! 0" b0 #\n#10 0!\n#20 $dumpoff x! x" bx # $end\n#50 $dumpon 0! 1" b1 # $end\n#60 0"\n#70 1!\n#80 0!\n#90 1!\n';
    const { flashes, notices } = await play(vcd(body), FLAGS);
    expect(flashes[0].steps.slice(1, 5)).to.deep.equal([
      [10, word('000000')],
      'gap',
      [70, word('100001')],
      [80, word('000001')],
    ]);
    expect(notices).to.deep.equal(['0.03 ns of the trace is not checked: it has 1 $dumpoff gap, the first at 0.02 ns']);
  });

  it('follows the frame that straddles --from, and judges from the next', async () => {
    const steps = await stepsOf(vcd('#0 1! 0" b0 #\n#10 0!\n#30 1!\n#40 0!\n#50 1!\n#60 garbage\n'), {
      fromPs: 20,
      toPs: 45,
    });
    const [high, low] = [word('100000'), word('000000')];
    expect(steps).to.deep.equal(['mute', [0, high], [10, low], [30, high], 'unmute', [31, high], [40, low]]);
  });

  it('removes only the pulses of CS# that --deglitch covers', async () => {
    const steps = await stepsOf(vcd('#0 0! 0" b0 #\n#10 1!\n#11 1"\n#12 0!\n#20 1!\n#23 0!\n#30 1!\n'), {
      deglitchPs: 2,
    });
    const levels = { 0: '00', 11: '01', 20: '11', 23: '01', 30: '11' };
    expect(steps).to.deep.equal(Object.entries(levels).map(([time, pins]) => [+time, word(`${pins}0000`)]));
  });

  it('keeps the data of a clock through a pulse of CS# that shows the next data early', async () => {
    const steps = await stepsOf(vcd('#0 0! 1" b1111 #\n#10 1! b0 #\n#11 0! 0"\n'), { deglitchPs: 1 });
    expect(steps).to.deep.equal([
      [0, word('011111')],
      [11, word('000000')],
    ]);
  });

  it('says that a source has two states unless it is known, or seen, to have four', async () => {
    const samples = record(reads);
    const twoState = { ...PINS, 'tb.io': ({ pad }: { pad: string }) => pad.replaceAll('z', '0') };
    const cases = [
      toVcd(samples, twoState, 'Generated by VerilatedVcd'),
      toVcd(samples, twoState, 'mine'),
      toVcd(samples, PINS, 'mine'),
      toVcd(samples, twoState),
    ];
    const results = await Promise.all(cases.map((text) => play(text)));
    expect(results.map(({ flashes }) => flashes[0].visibility.fourState)).to.deep.equal([false, false, true, true]);
  });
});

describe('refusing a trace', () => {
  const start = '#0\n1!\n0"\nb0 #\n';
  const cases: [string, string, string][] = [
    ['an empty file', '', 't.vcd:1: the file is empty'],
    ['another kind of file', '%PDF-1.4\n', 't.vcd:1: this is not a VCD file'],
    ['a header that stops', '$timescale 1ns $end\n$var wire 1', 't.vcd:2: the file ends before $enddefinitions'],
    ['a $var with no size', '$timescale 1ns $end\n$var wire ! cs $end\n', 't.vcd:2: $var needs a type, a size'],
    ['a $var with no $end', '$var wire 1 ! a\n$var wire 1 " b $end\n', 't.vcd:1: this $var has no $end'],
    ['too many $upscope', '$scope module a $end\n$upscope $end\n$upscope $end\n', 't.vcd:3: $upscope has no $scope'],
    ['a bad time scale', vcd(start, { timescale: '1 parsec' }), 't.vcd:2: "1 parsec" is not a time scale'],
    ['no time scale', `${DECLARATIONS} $enddefinitions $end\n${start}`, 'it has no $timescale'],
    ['ticks of a second', vcd(start, { timescale: '1s' }), 'every timing check passes'],
    ['time running backwards', vcd(`${start}#9\n#8\n`), 't.vcd:10: time runs backwards, from #9 to #8'],
    ['a time that is no number', vcd(`${start}#1e3\n`), 't.vcd:9: "#1e3" is not a time'],
    ['a time past the limit', vcd(`${start}#9100000000000000\n`), 'past the limit of 9000 s'],
    ['a message of the simulator', vcd(`${start}Error: oops\n`), 't.vcd:9: "Error:" is not a time, a value change'],
    ['zero bytes', vcd(`${start}\0\0\0\n#5\n`), 't.vcd:9: "?" is not a time'],
    ['an undeclared code', vcd(`${start}1?\n`), 't.vcd:9: "1?" is not a value change: no $var declares the code "?"'],
    ['a value with no code', vcd(`${start}b1\n#5\n`), 't.vcd:9: "b1" is not a value change: it names no signal'],
    ['a digit that is no level', vcd(`${start}b012 #\n`), 't.vcd:9: "b012" is not a binary value'],
    ['a vector past the limit', vcd(start, { more: `$var wire ${LIMITS.vectorBits + 1} $ v $end` }), 'past the limit'],
    [
      'a name past the limit',
      vcd(start, { more: `$var wire 1 $ ${'n'.repeat(5000)} $end` }),
      'past the limit of 4000 bytes',
    ],
    ['scopes past the limit', '$scope module a $end\n'.repeat(1001), 't.vcd:1001: scopes are nested past the limit'],
    [
      'a word past the limit',
      vcd(`${start}s${'a'.repeat(LIMITS.tokenBytes + 1)}`),
      't.vcd:9: a word is past the limit',
    ],
    ['a comment past the limit', `$comment ${'a '.repeat(LIMITS.tokenBytes)}`, 't.vcd:1: no $end within the limit'],
  ];
  for (const [title, text, message] of cases) {
    it(`names ${title}`, async () => expect((await play(text, FLAGS)).error).to.contain(message));
  }

  it('takes --tick in place of a missing time scale', async () => {
    const steps = await stepsOf(`${DECLARATIONS} $enddefinitions $end\n${start}#3 0!\n`, { tickFs: 1e6 });
    expect(steps[1]).to.deep.equal([3000, word('000000')]);
  });
});

describe('properties of the reader', () => {
  const more = { 'tb.dut.count': (_: unknown, i: number) => (i >> 2).toString(2).padStart(12, '0') };
  const text = `META samplerate: 1\n$comment a $enddefinitions b $end\n${toVcd(record(reads), { ...PINS, ...more })}`
    .replace('#110000\n', '$comment #1 $end\n#110000\n')
    .replaceAll('\n', '\r\n');
  const flags = { cs: 'cs_n', sclk: 'sclk', io: 'io' };
  const runs = Number(process.env.QSPI_COSIM_FUZZ_RUNS ?? 50);
  const settings = { seed: Number(process.env.QSPI_COSIM_FUZZ_SEED ?? 5), numRuns: runs };
  const header = text.indexOf('#0');
  const offset = fc.oneof(fc.nat(header), fc.nat(text.length - 1));

  it('agrees with vcd-stream on every change', async () => {
    const plain = toVcd(record(reads), { ...PINS, ...more });
    const ours = await readLevels(plain);
    expect(ours.get('tb.sclk')).to.have.length(2 * (32 + 16 + 64 + 28) + 1);
    expect(ours).to.deep.equal(await readByVcdStream(plain));
  });

  it('gives the same result wherever the input is split', async () => {
    const whole = await play(text);
    expect(whole.flashes[0].steps.length).to.be.above(280);
    expect(
      await play(
        text,
        {},
        [...text].map((_, i) => i),
      ),
    ).to.deep.equal(whole);
    const property = fc.asyncProperty(fc.array(offset, { maxLength: 8 }), async (cuts) => {
      expect((await play(text, flags, cuts)).flashes).to.deep.equal(whole.flashes);
    });
    await fc.assert(property, settings);
  });

  it('reads a file that is cut at any byte up to the cut, and says so', async () => {
    const all = (await play(text, flags)).flashes[0].steps;
    const property = fc.asyncProperty(offset, async (length) => {
      const cut = text.slice(0, length);
      const { flashes, notices, error } = await play(cut, flags);
      if (error) return void expect(length).to.be.below(header);
      const { steps } = flashes[0];
      const endsInLine = /(?<!\$end|\s)$/.test(cut);
      // The last step may lack some of its changes.
      const sure = steps.slice(0, -1);
      expect(sure).to.deep.equal(all.slice(0, sure.length));
      const begun = [...cut.matchAll(/^#(\d+)\r/gm)].map(([, time]) => Number(time));
      expect(steps.length).to.be.at.least(all.filter((step) => Number(step[0]) < (begun.at(-1) ?? 0)).length);
      if (endsInLine) expect(notices.join()).to.contain('cut off');
    });
    await fc.assert(property, settings);
  });

  it('reads a mutated file to its end or names the fault, however it is split', async () => {
    const pieces = [
      '$end',
      '$comment',
      '$dumpoff',
      '$dumpon',
      '$var',
      '$scope',
      '#',
      'b',
      'r',
      '\n',
      ' ',
      '\0',
      '[',
      '%',
      '99999999999999999999',
    ];
    const edit = fc.tuple(offset, fc.nat(6), fc.oneof(fc.constantFrom(...pieces), anyText(3)));
    const lastPs = (await play(text, flags)).flashes[0].steps.at(-1)?.[0];
    const property = fc.asyncProperty(
      fc.array(edit, { minLength: 1, maxLength: 3 }),
      offset,
      fc.boolean(),
      async (edits, cut, named) => {
        const mutant = edits.reduce(
          (sofar, [at, drop, put]) => sofar.slice(0, at) + put + sofar.slice(at + drop),
          text,
        );
        const result = await play(mutant, named ? flags : {});
        expect(await play(mutant, named ? flags : {}, [cut])).to.deep.equal(result);
        if (result.error !== undefined) return void expect(result.error).to.match(/^t\.vcd:|given for two pins/);
        const times = result.flashes[0].steps.filter((step) => typeof step !== 'string').map(([time]) => time);
        expect(times.every((time, i) => Number.isSafeInteger(time) && (i === 0 || time > times[i - 1]))).to.equal(true);
        const spared = edits.every(([at]) => at > header && at < text.length - 200);
        if (spared && result.notices.length === 0) expect(times.at(-1)).to.equal(lastPs);
      },
    );
    await fc.assert(property, settings);
  });
});
