import { expect } from 'chai';
import { VERILOG_SIMULATORS } from '../../src/sim/simulators.js';
import { buildScenarios, PARTS, runScenario } from './bench.js';

describe("the controller's regression", () => {
  for (const sim of VERILOG_SIMULATORS) {
    // Icarus is the slower by far, and gets a part of each voltage.
    for (const part of sim === 'icarus' ? ['GD25Q127C', 'GD25LE256D'] : PARTS) {
      it(`runs every command of ${part} cleanly under ${sim}`, async () => {
        const options = { plusargs: [`part=${part}`], replay: sim === 'icarus' };
        const { result } = await runScenario(await buildScenarios(sim), 'commands', { part }, options);
        for (const group of ['commands', 'boundaries', 'suspend']) {
          const bins = result.flashes[0].coverage[group];
          expect(Object.keys(bins), group).to.not.eql([]);
          expect(
            Object.keys(bins).filter((name) => bins[name] === 0),
            `holes in ${group}`,
          ).to.eql([]);
        }
      });
    }
  }
});
