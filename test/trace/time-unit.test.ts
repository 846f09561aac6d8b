import { expect } from 'chai';
import { TRACE_OPTIONS } from '../../src/cli/options/trace.js';
import { capture, idAndRead, NAMES, SAMPLE_PS } from './captures.js';
import { play } from './waveform.js';

const SAMPLES = capture(idAndRead).map((levels) => [...levels.slice(0, 4)].join());
const FALL_PS = SAMPLES.findIndex((levels) => levels[0] === '0') * SAMPLE_PS;

/** Reads a capture with a sample every 10 ns, whose times are written by `timeOf`. Gives when CS# fell, or the error. */
async function read(heading: string, timeOf: (sample: number) => unknown, tick?: string) {
  const text = `${heading},${NAMES}\n${SAMPLES.map((levels, i) => `${timeOf(i)},${levels}\n`).join('')}`;
  const { flashes, error, notices } = await play(text, tick ? TRACE_OPTIONS.tick.parse(tick) : {});
  return { fallPs: error ?? flashes[0].steps[1][0], notices: notices.join('\n') };
}

const inUnit = (unitPs: number) => (sample: number) => ((sample * SAMPLE_PS) / unitPs).toFixed(9);
const [inUs, inMs, inSeconds] = [1e6, 1e9, 1e12].map(inUnit);

describe("the unit of a CSV's times", () => {
  const known: Record<string, number> = {
    'Time (usecs)': 1e6,
    'Time since trigger [µs]': 1e6,
    'Zeit in Mikrosekunden': 1e6,
    'Время (мкс)': 1e6,
    '时间(毫秒)': 1e9,
    timestamp_ms: 1e9,
    TimeNs: 1e3,
    't/ns': 1e3,
    'Time (100 ns)': 1e5,
    'Time [1e-6 s]': 1e6,
    '# capture time 10 ms\n# times in us\nTime': 1e6,
  };
  for (const [heading, unitPs] of Object.entries(known)) {
    it(`is read from ${JSON.stringify(heading)}`, async () => {
      expect((await read(heading, inUnit(unitPs))).fallPs).to.equal(FALL_PS);
    });
  }

  for (const heading of ['Time (?s)', 'Time (¦Ìs)', 'Time x1000 (s)', 'Time (s x 1e-6)', 'Time (ticks)', 'Aika']) {
    it(`is not guessed from "${heading}", and --tick gives it`, async () => {
      expect((await read(heading, inUs)).fallPs).to.contain('no unit that is known here');
      expect((await read(heading, inUs, '1us')).fallPs).to.equal(FALL_PS);
    });
  }

  it('is taken as seconds with a notice where none is given, unless SCLK would then be slow', async () => {
    const { fallPs, notices } = await read('Time', inSeconds);
    expect([fallPs, notices.includes('taken as seconds')]).to.deep.equal([FALL_PS, true]);
    expect((await read('Time', inMs)).fallPs).to.contain('period of 40 µs');
    expect((await read('Time', inMs, '100MHz')).fallPs).to.contain('period of 40 µs');
    expect((await read('Time', inMs, '1ms')).fallPs).to.equal(FALL_PS);
    expect((await read('Time', inMs, '1s')).fallPs).to.equal(FALL_PS * 1000);
  });

  it("is replaced by a time in --tick, and left alone by an analyser's rate", async () => {
    const { fallPs, notices } = await read('Time [ms]', inUs, '1us');
    expect([fallPs, notices.includes("not in the file's 1 ms")]).to.deep.equal([FALL_PS, true]);
    expect((await read('Time [us]', inUs, '100MHz')).fallPs).to.equal(FALL_PS);
    expect((await read('Time [s]', inSeconds, '10ns')).fallPs).to.contain('goes in --resolution');
  });

  it("is sigrok's where whole numbers step as its own do at the given rate, and else a sample", async () => {
    expect((await read('Time', (i) => 10 * i)).fallPs)
      .to.contain('--tick 1us')
      .and.contain('--tick 100MHz');
    for (const timeOf of [(i: number) => 10 * i, (i: number) => 10 * (i + 1), (i: number) => i]) {
      expect((await read('Time', timeOf, '100MHz')).fallPs).to.equal(FALL_PS);
    }
    const at24MHz = Math.round((FALL_PS * 100) / 24);
    for (const timeOf of [(i: number) => Math.floor((i * 1000) / 24), (i: number) => 41 * (i + 1)]) {
      expect((await read('Time', timeOf, '24MHz')).fallPs).to.equal(at24MHz);
    }
    expect((await read('Time', (i) => 10 * i, '1ns')).fallPs).to.equal(FALL_PS);
  });
});
