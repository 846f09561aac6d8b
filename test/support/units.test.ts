import { expect } from 'chai';
import fc from 'fast-check';
import { UserError } from '../../src/support/errors.js';
import { nearest } from '../../src/support/nearest.js';
import { formatFrequency, formatTime, hex, parseTime } from '../../src/support/units.js';

describe('units', () => {
  it('reads times in every unit', () => {
    const times = { '7.5ns': 7500, '1 µs': 1e6, '1US': 1e6, '.5ms': 5e8, '2s': 2e12, '3ps': 3, '0': 0, '1e3ns': 1e6 };
    for (const [text, ps] of Object.entries(times)) expect(parseTime(text), text).to.equal(ps);
  });

  it('refuses a time with no unit, a sign, a comma or too many digits', () => {
    for (const text of ['4', '-1ns', '1,5ns', 'ns', '', '4 nm', '99999s'])
      expect(() => parseTime(text), text).to.throw(UserError);
  });

  it('writes times without rounding', () => {
    const texts = [0, 1, -10000, 19999, 1230000, 1e12 + 1].map(formatTime);
    expect(texts).to.deep.equal(['0 ns', '0.001 ns', '-10 ns', '19.999 ns', '1.23 µs', '1.000000000001 s']);
  });

  it('reads back every time that it writes', () => {
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 1e14 }), (ps) => parseTime(formatTime(ps)) === ps),
      { seed: 1 },
    );
  });

  it('writes frequencies and hex as the datasheets do', () => {
    expect([formatFrequency(104e6), formatFrequency(1500), hex(11), hex(0x1000, 6)]).to.deep.equal([
      '104 MHz',
      '1.5 kHz',
      '0Bh',
      '001000h',
    ]);
  });

  it('guesses a mistyped name only when it is close', () => {
    expect(nearest('bordDelay', ['busy', 'boardDelay'])).to.equal('boardDelay');
    expect(nearest('colour', ['busy', 'boardDelay'])).to.equal(undefined);
  });
});
