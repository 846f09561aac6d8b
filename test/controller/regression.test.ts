import { expect } from 'chai';
import { SIMULATORS } from '../../src/sim/spec.js';
import { BUILD_TIMEOUT_MS, buildScenarios, PARTS, runScenario } from './bench.js';

describe("the controller's regression", function () {
  this.timeout(BUILD_TIMEOUT_MS);

  for (const sim of SIMULATORS) {
    for (const part of PARTS) {
      it(`runs every command of ${part} cleanly under ${sim}`, async () => {
        const options = { plusargs: [`part=${part}`], replay: sim === 'icarus' };
        const { result } = await runScenario(await buildScenarios(sim), 'commands', { part }, options);
        const bins = Object.entries(result.flashes[0].coverage.commands);
        expect(bins.length).to.be.above(30);
        expect(bins.filter(([, hits]) => hits === 0).map(([name]) => name)).to.eql([]);
      });
    }
  }
});
