/** The search, against controllers that are only a sample point. */
import { expect } from 'chai';
import type { RunResult } from '../../../src/harness/results/result.js';
import { measureEyes, type RunTrial } from '../../../src/sweep/eye/measure.js';

const LIMITS = { tCLQV: 7000, tCLQX: 1200 };

/** Each flash has reads at these speeds and sample points, of which the bench checks those not marked `unchecked`. */
type Reads = readonly { bitPs: number; samplePs: number; unchecked?: true }[];

function benchOf(flashes: Record<string, Reads>, boardDelayPs = 0): RunTrial {
  return async ({ shifts = {} }) => {
    const isRight = Object.entries(flashes).every(([name, reads]) => {
      const { holdPs, validPs } = shifts[name] ?? { holdPs: boardDelayPs, validPs: boardDelayPs };
      return reads.every(
        ({ bitPs, samplePs, unchecked }) =>
          unchecked || (samplePs >= LIMITS.tCLQV + validPs && samplePs <= bitPs + LIMITS.tCLQX + holdPs),
      );
    });
    const results = Object.entries(flashes).map(([name, reads]) => {
      const bitPs = Math.min(...reads.map((read) => read.bitPs));
      return {
        name,
        conditions: { boardDelayPs },
        pinTiming: { periodPs: bitPs, highPs: bitPs / 2, bitPs, limits: LIMITS },
      };
    });
    return { findings: [], flashes: results, benchFailure: isRight ? undefined : 'wrong' } as unknown as RunResult;
  };
}

const eyeOf = async (reads: Reads, boardDelayPs = 0) =>
  (await measureEyes(benchOf({ f: reads }, boardDelayPs))).get('f')!.eye;
const reasonOf = (reads: Reads) => eyeOf(reads).then(String, ({ message }: Error) => message);

describe('the search for the sample point', () => {
  it('finds any, early or late, to 100 ps on the safe side, in about a dozen runs', async () => {
    for (const boardDelayPs of [0, 4250])
      for (let samplePs = 130; samplePs < 60_000; samplePs += 370) {
        const eye = await eyeOf([{ bitPs: 20_000, samplePs }], boardDelayPs);
        const where = `${samplePs} ps, board ${boardDelayPs} ps`;
        expect(samplePs - eye.samplePs, where).to.be.within(0, 100);
        expect(samplePs - 7000 - eye.maxDelayPs, where).to.be.within(0, 100);
        expect(eye.minDelayPs - Math.max(0, samplePs - 21_200), where).to.be.within(0, 100);
        expect(eye.latestSamplePs, where).to.equal(undefined);
        const isRightAtOnce = boardDelayPs >= eye.minDelayPs && boardDelayPs <= eye.maxDelayPs;
        expect(eye.runs, where).to.be.at.most(isRightAtOnce ? 15 : 19);
      }
  });

  it('names an edge of SCLK, and proves it to the picosecond', async () => {
    expect(await eyeOf([{ bitPs: 15_150, samplePs: 7575 }])).to.include({ samplePs: 7575, sample: 'rising', runs: 4 });
    expect(await eyeOf([{ bitPs: 15_150, samplePs: 15_150 }])).to.include({ sample: 'falling', runs: 5 });
    // The controller loses the race against data that turns valid in the same time step.
    expect(await eyeOf([{ bitPs: 20_000, samplePs: 9999 }])).to.include({ samplePs: 10_000, sample: 'rising' });
  });

  it('gives both ends where the controller changes its sample point', async () => {
    const reads = [
      { bitPs: 40_000, samplePs: 20_000 },
      { bitPs: 20_000, samplePs: 30_000 },
    ];
    expect(await eyeOf(reads, 10_000)).to.include({
      samplePs: 20_000,
      latestSamplePs: 30_000,
      minDelayPs: 8800,
      maxDelayPs: 13_000,
    });
  });

  it('measures each flash by itself', async () => {
    const eyes = await measureEyes(
      benchOf({ a: [{ bitPs: 20_000, samplePs: 10_000 }], b: [{ bitPs: 20_000, samplePs: 17_500 }] }),
    );
    expect([...eyes].map(([name, { eye }]) => [name, eye.samplePs])).to.have.deep.members([
      ['a', 10_000],
      ['b', 17_500],
    ]);
  });

  it('says why it cannot', async () => {
    const unchecked = { bitPs: 20_000, samplePs: 10_000, unchecked: true } as const;
    expect(await reasonOf([unchecked])).to.match(/^spoilt read data fails nothing.*--bus.*expect_read/);
    expect(await reasonOf([unchecked, { bitPs: 80_000, samplePs: 40_000 }])).to.match(/only the slower reads/);
    expect(await reasonOf([{ bitPs: 20_000, samplePs: 0 }])).to.equal('the run fails with every window: wrong');
  });
});
