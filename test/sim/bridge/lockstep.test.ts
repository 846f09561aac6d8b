import { expect } from 'chai';
import { replay } from './replay.js';
import { randomTraffic } from './traffic.js';

/** For a longer search: QSPI_COSIM_SEEDS=2000 npx mocha --timeout 0 test/sim/bridge/lockstep.test.ts */
const SEEDS = Number(process.env.QSPI_COSIM_SEEDS ?? 15);

describe('lookahead against lockstep', () => {
  it('gives the same pins, replies and findings on seeded random traffic, in far fewer round trips', async () => {
    const total = { ahead: 0, lockstep: 0, outputs: 0, findings: 0 };
    for (let seed = 1; seed <= SEEDS; seed++) {
      const { options, lines } = randomTraffic(seed, 40);
      const [ahead, lockstep] = await Promise.all([false, true].map((on) => replay(lines, options, { lockstep: on })));
      for (const { failure, stderr, exitCode } of [ahead, lockstep]) {
        expect({ failure, stderr, exitCode }, `seed ${seed}`).to.eql({ failure: undefined, stderr: '', exitCode: 0 });
      }
      expect(ahead.outputs, `seed ${seed}`).to.eql(lockstep.outputs);
      expect(ahead.replies, `seed ${seed}`).to.eql(lockstep.replies);
      expect(ahead.result, `seed ${seed}`).to.eql(lockstep.result);
      expect(lockstep.stats.roundTrips).to.be.at.least(lockstep.stats.steps - 1);
      total.ahead += ahead.stats.roundTrips;
      total.lockstep += lockstep.stats.roundTrips;
      total.outputs += ahead.outputs.length;
      total.findings += ahead.result.findings.length;
    }
    expect(total.outputs).to.be.above(200 * SEEDS);
    expect(total.findings).to.be.above(SEEDS);
    expect(total.ahead * 10).to.be.below(total.lockstep);
  });
});
