import { readFileSync } from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { expect } from 'chai';
import { CS_N, type Pins, SCLK, SEEN_SHIFT } from '../../src/model/pins.js';
import { Opcodes } from '../../src/trace/opcodes.js';
import { EarlyData } from '../../src/trace/sampling/early-data.js';
import fc from 'fast-check';
import type { Finding } from '../../src/checkers/result.js';
import type { TraceSettings } from '../../src/trace/trace.js';
import { cliReport, tempDir } from '../helpers/cli.js';
import type { Host } from '../helpers/host.js';
import { saved } from '../helpers/saved.js';
import { capture, csvFiles, idAndRead, ilaVcd, SAMPLE_PS, sigrokMembers, zip } from './captures.js';
import { play, playSaved } from './waveform.js';

const SAMPLES = capture(idAndRead);
const TICK = { tickFs: SAMPLE_PS * 1000 };
const FILES = csvFiles(SAMPLES);

/** Each change after the first levels, as "time:levels". */
const EXPECTED = SAMPLES.map((levels) => levels.slice(0, 4)).flatMap((levels, i, all) =>
  i > 0 && levels !== all[i - 1] ? [`${i * SAMPLE_PS}:${levels}`] : [],
);
const levelsOf = (pins: Pins) => [CS_N, SCLK, 1, 2].map((pin) => (pins & pin ? 1 : 0)).join('');
function changesOf({ flashes, error }: Awaited<ReturnType<typeof play>>) {
  expect(error).to.equal(undefined);
  return flashes[0].steps.slice(1).map((step) => (typeof step === 'string' ? step : `${step[0]}:${levelsOf(step[1])}`));
}

describe('CSV captures', () => {
  for (const [tool, [text, needsTick]] of Object.entries(FILES)) {
    it(`reads ${tool}`, async () => {
      expect(changesOf(await play(text, needsTick && TICK))).to.deep.equal(EXPECTED);
      if (needsTick) expect((await play(text)).error).to.contain('--tick 100MHz');
    });
  }

  it('takes the sample rate as the resolution where the file shows it, and says so', async () => {
    const resolutionOf = async (tool: string, settings?: TraceSettings) => {
      const { flashes, notices } = await play(FILES[tool][0], settings);
      return [flashes[0].visibility.resolutionPs, notices.join().includes('--resolution 10ns')];
    };
    for (const tool of ['sigrok', 'DSView', 'quotes and tabs'])
      expect(await resolutionOf(tool)).to.deep.equal([SAMPLE_PS, true]);
    expect(await resolutionOf('Saleae Logic 2')).to.deep.equal([0, false]);
    expect(await resolutionOf('sigrok', { resolutionPs: 0 })).to.deep.equal([0, false]);
  });

  it('says from where its times count, and that a name is in a legacy code page', async () => {
    const text = FILES['Saleae Logic 1, before its trigger'][0].replace('CS', 'CS für');
    const { pins, notices } = await play(Buffer.from(text, 'latin1'));
    expect(pins['CS#']).to.equal('CS für');
    expect(notices.join()).to.contain('which is at -400 ns').and.contain('t.vcd:1: this is not UTF-8');
  });

  const head = 'Time [s],cs,clk,mosi\n0,1,0,0\n1e-6,0,0,0\n2e-6,0,1,0\n3e-6,0,0,0\n';
  const faults = {
    [head.replace('\n0,', '\nn/a,')]: 't.vcd:2: "n/a" is not a time',
    [head.replace('\n0,1,0,0', '\n0.0,n/a,n/a,n/a')]: 't.vcd:2: "n/a" is not a value of "cs"',
    [`${head}4e-6,0,2,0\n`]: 't.vcd:6: "2" is not a value of "clk"',
    [`${head}1e-6,0,1,0\n`]: 't.vcd:6: time runs backwards',
    [`${head}\n# note\nsoon,0,1,0\n`]: 't.vcd:8: "soon" is not a time',
    [`${head}#DIV/0!,0,1,0\n`]: 't.vcd:6: "#DIV/0!" is not a time',
    [`${head}früh,0,1,0\n`]: 't.vcd:6: "früh" is not a time',
    [`${head}4e-6,0,1\n5e-6,0,1,0\n`]: 't.vcd:6: this row has 3 cells, and the table 4',
    [`${head}1e5,0,1,0\n`]: 'past the limit of 9000 s',
    [head + '3e-6,0,1,0\n3e-6,0,0,0\n'.repeat(9)]: 'The times were rounded',
    [`${head}${'1'.repeat(1 << 21)}`]: 'past the limit of 1 MiB',
    [`${'1,'.repeat(5000)}\n`.repeat(5)]: 'past the limit of 4096 columns',
    [head.replace('cs', `c${' '.repeat(200_000)}s`)]: 't.vcd:1: the name',
    'Time [s],Packet ID,MOSI\n0.1,0,0x9F\n0.2,0,0x00\n0.3,0,0x00\n': "a protocol decoder's table",
    'Time [s],Channel 0\n0.1,3.301\n0.2,0.002\n': 'voltages',
  };
  for (const [text, message] of Object.entries(faults)) {
    it(`says "${message}"`, async () =>
      expect((await play(text, { cs: 'cs', sclk: 'clk', io: 'mosi' })).error).to.contain(message));
  }

  it('refuses a row of packed channels that has no time, whatever its value and its place', async () => {
    const rows = ['0.1,F', '0.2,E', '0.3,C', '0.4,E', '0.5,F'];
    for (const separator of ',;\t') {
      for (const [at, value] of [
        [0, 'F'],
        [0, '0x0F'],
        [0, '3'],
        [2, 'F'],
      ] as const) {
        const text = ['Time[s],Data[Hex]', ...rows.toSpliced(at, 0, `,${value}`), ''].join('\n');
        const { error } = await play(text.replaceAll(',', separator), {
          cs: 'Channel 0',
          sclk: 'Channel 1',
          io: 'Channel 2',
        });
        expect(error, JSON.stringify([separator, at, value])).to.contain(`t.vcd:${at + 2}: `);
      }
    }
  });

  it('reads a long file whose lines end in CR after one that ends in LF', async () => {
    const text = FILES['quotes and tabs'][0].replace('\r"0.5"', `\r${`#${' '.repeat(999)}\r`.repeat(2000)}"0.5"`);
    expect(changesOf(await play(text, {}, [1 << 19, 1 << 20, 3 << 19]))).to.deep.equal(EXPECTED);
  });

  it('reads on after a long run of spaces or of CRs', async () => {
    const runs = `; Samplerate: 1${' '.repeat(300_000)}?\n`;
    const text = runs + FILES['Saleae Logic 2'][0] + '\r'.repeat(300_000);
    expect(changesOf(await play(text))).to.deep.equal(EXPECTED);
  });

  it('reads a file that is cut off up to the cut', async () => {
    const { notices } = await play(FILES['Saleae Logic 2'][0].slice(0, -5));
    expect(notices.join()).to.contain('it seems cut off');
  });

  it('reads a mutated file to its end or names the line, however it is split', async () => {
    const edit = fc.tuple(
      fc.nat(600),
      fc.nat(4),
      fc.constantFrom('"', ',', ';', '\r', '\n', '-', 'X', '9e99', '[', ''),
    );
    const texts = fc.constantFrom(...Object.values(FILES).map(([text]) => text.slice(0, 1500)));
    const property = fc.asyncProperty(
      texts,
      fc.array(edit, { maxLength: 3 }),
      fc.nat(1400),
      async (text, edits, cut) => {
        const mutant = edits.reduce(
          (sofar, [at, drop, put]) => sofar.slice(0, at) + put + sofar.slice(at + drop),
          text,
        );
        const result = await play(mutant, TICK);
        expect(await play(mutant, TICK, [cut])).to.deep.equal(result);
        expect(result.error ?? 't.vcd:').to.match(/^t\.vcd:/);
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 40 });
  });
});

describe('captures in a zip', () => {
  const session = sigrokMembers(SAMPLES);
  const withMetadata = (from: string | RegExp, to: string) =>
    zip({ ...session, metadata: String(session.metadata).replace(from, to) });

  it('reads a sigrok session whose channels have gaps', async () => {
    const result = await playSaved(zip(session));
    expect(changesOf(result)).to.deep.equal(EXPECTED);
    expect(result.flashes[0].visibility).to.include({ resolutionPs: SAMPLE_PS, fourState: false });
  });

  it('finds each change after any stretch of rest', async () => {
    const rests = [1, 127, 128, 129, 700, 200_000];
    const samples = rests.flatMap((rest, i) => Array<string>(rest).fill(`1${i & 1}00`));
    const result = await playSaved(zip(sigrokMembers(samples)), { cs: 'CS', sclk: 'CLK', io: 'MOSI' });
    const starts = [1, 128, 256, 385, 1085];
    expect(changesOf(result).map((change) => parseInt(change) / SAMPLE_PS)).to.deep.equal(starts);
  });

  it('checks a session from a pipe, with its part from its ID', async () => {
    const input = Readable.from([zip(sigrokMembers(capture(idAndRead, 'GD25B32C')))]);
    const { exitCode, report } = await cliReport(['check', '-'], { input });
    expect([exitCode, report.flashes[0].part, report.flashes[0].frames]).to.deep.equal([0, 'GD25B32C', 2]);
  });

  it("reads Vivado's .ila once it is told the clock", async () => {
    const ila = zip({ 'probes.ltx': '', 'waveform.csv': '', 'waveform.vcd': ilaVcd(SAMPLES) });
    expect((await playSaved(ila)).error).to.contain('(waveform.vcd): its times count samples');
    const { exitCode, report } = await cliReport([
      'check',
      saved('a.ila', ila),
      '--part',
      'gd25b128e',
      '--tick',
      '100MHz',
    ]);
    expect([exitCode, report.flashes[0].frames, report.flashes[0].conditions.resolutionPs]).to.deep.equal([
      0,
      2,
      SAMPLE_PS,
    ]);
  });

  it('invents no frame where Vivado joins two windows', async () => {
    const joined = [...SAMPLES.slice(0, 70), ...SAMPLES.slice(90)];
    const csv = csvFiles(joined)['Vivado, in hex'][0].replace('\n70,70,', '\n70,0,');
    for (const text of [ilaVcd(joined, 70), csv]) {
      const changes = changesOf(await play(text, TICK));
      expect(changes[changes.indexOf('gap') + 1]).to.match(/:1...$/);
      expect(parseInt(changes[changes.indexOf('gap') - 1])).to.be.within(60 * SAMPLE_PS, 69 * SAMPLE_PS);
    }
  });

  it('reads a session that names more channels than its samples hold, and says so', async () => {
    const result = await playSaved(withMetadata('unitsize', 'probe17=D16\nunitsize'));
    expect(changesOf(result)).to.deep.equal(EXPECTED);
    expect(result.notices.join()).to.contain('1 channel of which it has no samples');
  });

  it('reads the one trace in a zip', async () => {
    expect(changesOf(await playSaved(zip({ 'a/digital.csv': FILES.DSView[0], 'a/notes.txt': '' })))).to.deep.equal(
      EXPECTED,
    );
  });

  const flipped = zip(session);
  flipped[flipped.lastIndexOf('logic-1-1') - 30] ^= 1;
  const faults: [Buffer, string][] = [
    [zip(session).subarray(0, -30), 'the zip is damaged or cut off'],
    [flipped, 'its CRC is wrong'],
    [zip({ 'a.vcd': Buffer.alloc(1 << 22) }, 100), 'it unpacks to more than it declares'],
    [zip({ a: '', b: '', c: '', d: '', e: '' }, 0xfffffff0), 'more than the limit of 16 GiB'],
    [zip({ ...session, 'logic-1-4': '' }), 'the samples in "logic-1-3" are missing'],
    [zip({ ...session, metadata: ' '.repeat(1 << 21) }), 'past the limit of 1 MiB'],
    [withMetadata('unitsize=2', 'unitsize=0'), '(metadata):11: unitsize is "0"'],
    [withMetadata('100 MHz', 'fast'), 'samplerate is "fast", not a rate'],
    [withMetadata(/samplerate.*/, ''), '--tick 100MHz'],
    [zip({ 'meta.json': '{}', 'digital-0.bin': '' }), 'is a Saleae session'],
    [withMetadata('=CS', `=${'s'.repeat(200_000)}`), '(metadata):7: the name'],
    [Buffer.from('\x7f\x01\n\x01\nData save2'), 'is a Saleae Logic 1 session'],
    [Buffer.from('<session jtag_chain="USB-Blaster [USB-0]">'), 'is a SignalTap file'],
    [zip({ 'a.vcd': '', 'b.vcd': '' }), 'is a zip archive of a.vcd'],
  ];
  for (const [bytes, message] of faults) {
    it(`says "${message}"`, async () => expect((await playSaved(bytes)).error).to.contain(message));
  }
});

describe('what a capture says of itself', () => {
  const check = (samples: string[], ...flags: string[]) =>
    cliReport(['check', saved('a.sr', zip(sigrokMembers(samples))), ...flags]);
  const fall = SAMPLES.findIndex((levels) => levels[0] === '0');

  it('has its first frame decoded if the fall of CS# triggered it, and not if it began later', async () => {
    const stepsFrom = async (sample: number, to?: number) =>
      (await play(csvFiles(SAMPLES.slice(sample, to)).sigrok[0])).flashes[0].steps
        .slice(0, 2)
        .map((step) => [step[0], Number(step[1]) & CS_N]);
    const whole = [
      [0, CS_N],
      [0, 0],
    ];
    expect(await stepsFrom(fall)).to.deep.equal(whole);
    expect(await stepsFrom(fall, fall + 100)).to.deep.equal(whole);
    expect((await stepsFrom(fall + 15))[0]).to.deep.equal([0, 0]);
    const log = path.join(tempDir(), 'frames.jsonl');
    const { exitCode } = await check(
      SAMPLES.slice(fall),
      '--part',
      'gd25b128e',
      '--transactions',
      log,
      '--html',
      `${log}.html`,
    );
    const first = JSON.parse(readFileSync(log, 'utf8').split('\n')[0]);
    expect([exitCode, first.startPs, first.opcode, first.data]).to.deep.equal([0, 0, 0x9f, 'c84018']);
  });

  it('warns of a write with which it opens, and fails a later one with no 06h', async () => {
    const erase = (host: Host) => host.frame({ opcode: 0x20, address: 0 });
    const severities = async (...script: ((host: Host) => unknown)[]) => {
      const { report } = await check(
        capture((host) => script.forEach((step) => step(host))),
        '--part',
        'gd25b128e',
      );
      return report.findings.map(({ rule, severity }: Finding) => `${severity} ${rule}`);
    };
    expect(await severities(erase)).to.deep.equal(['warning no-write-enable']);
    expect(await severities(idAndRead, erase)).to.deep.equal(['error no-write-enable']);
  });

  it('says that SCLK was too fast for it, where that garbles frames', async () => {
    const clocks = [...'0101010101010101'].map((level) => `0${level}0111`);
    const { report } = await check([...SAMPLES, '000111', ...clocks, '000111', '100111'], '--part', 'gd25b128e');
    expect(report.notices.join()).to.contain('may have missed clocks');
  });

  describe('with few samples of each clock', () => {
    const bitsOf = (bytes: number[]) => bytes.map((byte) => byte.toString(2).padStart(8, '0')).join('');
    const DATA = [0x55, 0xa3, 0x0f];
    /** 03h at address 0, with one sample of SCLK low and `high` samples of it high in each clock. */
    function read(high: number): string[] {
      const [mosi, miso] = [bitsOf([3, 0, 0, 0, 0, 0, 0]), bitsOf([0xff, 0xff, 0xff, 0xff, ...DATA])];
      const clocks = [...mosi].flatMap((bit, i) =>
        [...`0${'1'.repeat(high)}`].map((sclk) => `0${sclk}${bit}${miso[i]}`),
      );
      return [...Array<string>(9).fill('1001'), '0001', ...clocks, '0001', '1001'];
    }
    async function framesOf(samples: string[]) {
      const log = path.join(tempDir(), 'frames.jsonl');
      const { report } = await check(samples, '--part', 'gd25b128e', '--transactions', log);
      const lines = readFileSync(log, 'utf8').trim().split('\n');
      const frames = lines.map((line) => JSON.parse(line)).map(({ data, open }) => (open ? 'cut' : data));
      return { frames, rules: report.findings.map(({ rule }: Finding) => rule), notices: report.notices.join() };
    }
    const OPCODE_CLOCK_7 = 10 + 2 * 6;

    it('judges nothing after a clock that the analyser missed, and says so', async () => {
      const lossy = read(1).with(OPCODE_CLOCK_7, '0111');
      const { frames, rules, notices } = await framesOf([...read(1), ...lossy, ...read(1)]);
      expect([frames, rules]).to.deep.equal([['55a30f', 'cut', '55a30f'], []]);
      expect(notices).to.contain('missed clocks in 1 frame');
    });

    it('sees a missed clock in a file that states no rate, once it has the resolution', async () => {
      const [text] = csvFiles([...read(1), ...read(1).with(OPCODE_CLOCK_7, '0111')])['Saleae Logic 2'];
      expect((await play(text)).flashes[0].steps).not.to.include('gap');
      expect((await play(text, { resolutionPs: SAMPLE_PS })).flashes[0].steps).to.include('gap');
    });

    it('takes no pause at rest, and no slow clock with short lows, for a missed clock', async () => {
      const paused = read(1).toSpliced(OPCODE_CLOCK_7, 0, '0011', '0011');
      expect((await framesOf([...read(1), ...paused, ...read(2), ...read(3)])).frames).to.deep.equal(
        Array(4).fill('55a30f'),
      );
    });

    it("takes no pause for a missed clock in a capture by the design's own clock", async () => {
      const { flashes } = await play(ilaVcd([...read(1), ...read(1).with(OPCODE_CLOCK_7, '0111')]), TICK);
      expect(flashes[0].steps).not.to.include('gap');
    });

    it('takes read data that shows a sample before its falling edge as launched by that edge', async () => {
      const samples = read(2);
      const lastOfBit = (bit: number) => 10 + 3 * (32 + bit) + 2;
      for (const at of [3, 4, 9].map(lastOfBit)) samples[at] = samples[at].slice(0, 3) + samples[at + 1][3];
      expect(await framesOf(samples)).to.deep.include({ frames: ['55a30f'], rules: [] });
    });

    it('moves no data in a frame whose first clocks carry an address on other lanes too, as in DTR', () => {
      const passed = (second: (clock: number) => number) => {
        const timesPs: number[] = [];
        const stage = new EarlyData({ step: (timePs) => timesPs.push(timePs), gap() {} }, 1, new Opcodes());
        const lanes = (io0: number, io1: number) => (io0 | (io1 << 1)) * (1 | (1 << SEEN_SHIFT));
        stage.step(0, CS_N);
        [...bitsOf([0x05, 0])].forEach((bit, clock) => {
          const io1 = clock < 8 ? second(clock) : clock & 1;
          stage.step(4 * clock + 1, lanes(+bit, io1));
          stage.step(4 * clock + 3, lanes(+bit, io1) | SCLK);
          if (clock === 12) stage.step(4 * clock + 4, lanes(+bit, io1 ^ 1) | SCLK);
        });
        return timesPs.includes(52);
      };
      expect([passed(() => 1), passed((clock) => clock & 1)]).to.deep.equal([false, true]);
    });

    it('still reads a flash whose data comes only in the last sample of each clock', async () => {
      const late = read(2).map((levels, i, all) => levels.slice(0, 3) + all[Math.max(0, i - 2)][3]);
      expect((await framesOf(late)).frames).to.deep.equal(['55a30f']);
    });
  });

  it('lists the parts that share its ID, and says once that a chip is none of ours', async () => {
    expect((await check(SAMPLES)).report.error).to.match(/C8 40 18, which several parts have.*GD25Q127C/);
    const foreign = SAMPLES.map((levels) => levels.slice(0, 3) + (levels[3] === '0' ? '1' : '0'));
    expect((await check(foreign)).report.error).to.contain('37 BF E7, which no built-in part has');
  });

  it('is refused, with no finding, if SCLK would be faster than any flash', async () => {
    const text = ilaVcd(SAMPLES).replace('Vivado', 'Some ILA');
    const { error, flashes } = await play(text);
    expect([flashes[0].steps, error?.includes('--tick')]).to.deep.equal([[], true]);
    expect((await play(text, { tickFs: 250_000 })).error).to.equal(undefined);
  });

  it('shows its sample period though its times are rounded to nanoseconds', async () => {
    const text = FILES['Saleae Logic 2'][0].replace(/^0\.\d+/gm, (time) => ((Number(time) * 100) / 12).toFixed(9));
    expect((await play(text)).played?.samplePs).to.be.within(1e6 / 12, 1e6 / 12 + 2000);
  });
});
