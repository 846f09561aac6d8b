import { expect } from 'chai';
import { newSession } from './replay.js';
import { buildWith, fixture, simulate, SIMULATORS } from './simulators.js';

/** From each datasheet's table of ID definitions. */
const [GD25Q127C, GD25B32C] = ['c84018', 'c84016'];

describe('ways to wire a flash', () => {
  for (const simulator of SIMULATORS) {
    it(`all work, with no finding, under ${simulator}`, async () => {
      const built = await buildWith(simulator, { top: 'boards', sources: [fixture('boards.v')] });
      const { output, result } = await simulate(built, [], newSession());
      expect([result.error, result.findings]).to.eql([undefined, []]);
      expect(output.match(/read_\w+ \w+/g)).to.have.members([
        `read_tied ${GD25Q127C}`,
        `read_open ${GD25B32C}`,
        `read_shared ${GD25Q127C}`,
        `read_shared ${GD25Q127C}`,
        `read_down ${GD25B32C}`,
        ...(simulator === 'icarus' ? [`read_far ${GD25B32C}`] : []),
      ]);
    });
  }
});
