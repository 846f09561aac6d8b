import { expect } from 'chai';
import { MOST_BITS } from '../../src/trace/find/candidates.js';
import { chosen, cs, play, type Sample, SAMPLES, sclk, type Signals, toVcd } from './waveform.js';

const pad = ({ pad }: Sample) => pad;

/** The trace, with so many idle nets declared ahead of its own. */
function behind(count: number, scope: string, signals: Signals): string {
  const nets = Array.from({ length: count }, (_, i) => `$var wire 1 net${i} n${i} $end\n`).join('');
  const scopes = scope.split('.');
  const opened = scopes.map((name) => `$scope module ${name} $end\n`).join('');
  return toVcd(SAMPLES, signals).replace(
    '$scope',
    () => `${opened}${nets}${'$upscope $end\n'.repeat(scopes.length)}$scope`,
  );
}

describe('a trace with very many signals', () => {
  it('has its pins found by name, and by flags, after more signals than are kept as objects', async () => {
    const text = behind(MOST_BITS + 5000, 'tb.dut', { 'tb.cs_n': cs, 'tb.sclk': sclk, 'tb.io': pad });
    const [found, named] = [await play(text), await play(text, { cs: 'cs_n', sclk: 'tb.sclk', io: 'io[3:0]' })];
    expect([found.pins['CS#'], found.notices]).to.deep.equal(['tb.cs_n', []]);
    expect(named.flashes).to.deep.equal(found.flashes);
  });

  it('has nameless pins sought nearest the top, and says so', async () => {
    const { pins, notices } = await play(behind(MOST_BITS + 5000, 'tb.dut', { 'tb.a': cs, 'tb.b': sclk, 'tb.e': pad }));
    expect([pins['CS#'], pins.SCLK]).to.deep.equal(['tb.a', 'tb.b']);
    expect(notices.join()).to.contain('nearest the top of the design');
  });

  it('has its SCLK found among hundreds of nameless clocks, free-running and gated', async () => {
    const clocks = Array.from({ length: 200 }, (_, n) => {
      const isResting = (index: number) => n % 2 === 1 && (index + n) % 90 < 30;
      return [`tb.k${n}_x`, (_: Sample, index: number) => (isResting(index) ? '0' : String((index >> 1) & 1))];
    });
    const signals = { ...Object.fromEntries(clocks), 'tb.a': cs, 'tb.b': sclk, 'tb.e': pad };
    expect(await chosen(signals)).to.equal('a b e[0] e[1] e[2] e[3]');
  });
});
