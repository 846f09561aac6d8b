import { expect } from 'chai';
import fc from 'fast-check';
import { beatsOf, NS, released } from '../helpers/host.js';
import { live, QE } from './bench.js';

const HEADER_CLOCKS = 20;
const SAMPLED_CLOCKS = 16;
const CLOCKS = HEADER_CLOCKS + 16;

/** The lanes change at every clock of the address and mode bits, so each of those has a setup and a hold time. */
const BEATS = [...beatsOf([0xeb], 1), ...beatsOf([0x0f, 0x0f, 0x0f, 0x0f], 4), ...released(CLOCKS - SAMPLED_CLOCKS)];

const pulses = fc.array(fc.integer({ min: 4 * NS, max: 30 * NS }), { minLength: CLOCKS, maxLength: CLOCKS });

describe('margins and counts', () => {
  it('equal plain arithmetic on a clock whose every pulse has its own width, in modes 0 and 3', () => {
    const property = fc.property(pulses, pulses, fc.boolean(), (lows, highs, mode3) => {
      const { margins, findings } = live({ status: QE, sample: 'rising' }, (host) => {
        host
          .set({ sclk: mode3 ? 1 : 0 })
          .wait(50 * NS)
          .set({ cs: 0 })
          .wait(10 * NS);
        BEATS.forEach((io, clock) => host.set({ sclk: 0, io }).wait(lows[clock]).set({ sclk: 1 }).wait(highs[clock]));
        if (!mode3) host.set({ sclk: 0 });
        host.wait(10 * NS).set({ cs: 1 });
      });
      const expected = {
        fC: [9615, lows.slice(1).map((low, clock) => highs[clock] + low)],
        tCLH: [4500, mode3 ? highs.slice(0, -1) : highs],
        tCLL: [4500, mode3 ? lows : lows.slice(1)],
        tCLQV: [6500, lows.slice(HEADER_CLOCKS)],
      } as const;
      for (const [rule, [limitPs, values]] of Object.entries(expected)) {
        expect(margins[rule], rule).to.include({ worstPs: Math.min(...values), limitPs });
        const count = findings.find((finding) => finding.rule === rule)?.count ?? 0;
        expect(count, rule).to.equal(values.filter((ps) => ps < limitPs).length);
      }
      expect(margins.tDVCH.worstPs).to.be.within(
        Math.min(...lows.slice(0, SAMPLED_CLOCKS)),
        Math.min(...lows.slice(9, SAMPLED_CLOCKS)),
      );
      expect(margins.tCHDX.worstPs).to.be.within(
        Math.min(...highs.slice(0, SAMPLED_CLOCKS)),
        Math.min(...highs.slice(8, SAMPLED_CLOCKS - 1)),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });
});
