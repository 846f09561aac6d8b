import { expect } from 'chai';
import { CS_N } from '../../src/model/pins.js';
import { cs, lanes, play, type Sample, SAMPLES, sclk, toVcd } from './waveform.js';

describe('the flags that check offers', () => {
  /** As a POSIX shell splits them. */
  const flagsOf = (line: string) =>
    Object.fromEntries(
      [...line.matchAll(/--(\w+) ((?:'[^']*'|\\'|[^\s'])+)/g)].map(([, key, word]) => [
        key,
        word.replace(/'([^']*)'|\\(')/g, '$1$2'),
      ]),
    );
  const rowsOf = (offsetPs: number, selects: (sample: Sample) => string[]) =>
    SAMPLES.map((sample) => {
      const [miso, mosi] = sample.pad.replaceAll('z', '1').slice(2);
      return `${[sample.timePs + offsetPs, ...selects(sample), sample.sclk, mosi, miso]}\n`;
    }).join('');

  for (const name of [
    'CS, U3',
    '~CS',
    '!CS',
    'CS "A"',
    "CS'",
    'CS (U3) & 4',
    'CS .1',
    '\\CS',
    '-CS',
    'CS$HOME',
    'CS',
  ]) {
    it(`choose the channel ${name} when pasted`, async () => {
      const heading = `Time [ps],CS,"${name.replaceAll('"', '""')}",CLK,MOSI,MISO\n`;
      const text = heading + rowsOf(0, ({ cs }) => [cs, '1']) + rowsOf(1e7, ({ cs }) => ['1', cs]);
      const offers = (await play(text)).error!.split('\n').filter((line) => line.startsWith('  --cs'));
      const results = await Promise.all(offers.map((line) => play(text, flagsOf(line))));
      const firstFalls = results.map(
        ({ flashes, error }) =>
          error ??
          flashes
            .map(({ steps }) => steps.find(([, pins]) => !(Number(pins) & CS_N))![0])
            .sort()
            .join(),
      );
      expect(firstFalls.sort()).to.deep.equal(['100000', '100000,10100000', '10100000']);
    });
  }

  it('tell apart the channels of a VCD that share a name', async () => {
    const text = toVcd(SAMPLES, { X1: cs, X2: sclk, ...lanes('IO%', 'pad') }).replace(/X\d/g, 'X');
    expect((await play(text, { cs: 'X', sclk: 'X.2', io: 'IO0,IO1' })).flashes[0].steps.length).to.be.above(280);
  });
});
