import { expect } from 'chai';
import { ModelError } from '../../src/model/errors.js';
import { resolveConfig, START_STATES, type StartState } from '../../src/model/config.js';
import { commonParts } from '../../src/model/parts/index.js';
import { VERILOG_SIMULATORS } from '../../src/sim/simulators.js';
import { buildScenarios, image, runScenario } from './bench.js';

/** Every way of joining start states that the part can be in. */
function startsOf(part: string): string[] {
  const subsets = START_STATES.reduce<StartState[][]>(
    (sets, state) => sets.flatMap((set) => [set, [...set, state]]),
    [[]],
  );
  return subsets.slice(1).flatMap((start) => {
    try {
      resolveConfig({ part, start });
      return start.join('+');
    } catch (error) {
      if (error instanceof ModelError) return [];
      throw error;
    }
  });
}

/** Under Icarus a slow clock keeps the waits cheap. */
const buildBoot = (sim: (typeof VERILOG_SIMULATORS)[number]) =>
  buildScenarios(sim, sim === 'icarus' ? ['CLK_MHZ=10'] : []);

describe('recovery after reset', () => {
  it('is tried from the joined states too', () => {
    expect(startsOf('GD25LE256D')).to.include.members(['powered-down+qpi+4byte', 'qpi+4byte+busy+suspended']);
  });

  for (const sim of VERILOG_SIMULATORS) {
    // Icarus is the dearer, and gets the one part that has every state.
    for (const part of sim === 'icarus' ? ['GD25LE256D'] : commonParts().map(({ name }) => name)) {
      describe(`of ${part} under ${sim}`, () => {
        // On the other makers' parts, which have many more states, two at a time will do.
        for (const start of startsOf(part).filter((each) => part.startsWith('GD') || each.split('+').length <= 2)) {
          it(`boots from ${start}`, async () => {
            // The erase of `busy` and `suspended` is of the last sector, and outlasts the waits that come before polling.
            const size = resolveConfig({ part }).part.sizeBytes;
            const flash = { part, start, busyScale: 0.005, image: [image(), `${image()}@${size - 0x4000}`] };
            const replay = sim === 'icarus' && start.includes('4byte+');
            const { session } = await runScenario(await buildBoot(sim), 'boot', flash, { replay });
            const erased = session.harnesses[0].flash.read(size - 0x1000, 0x1000).every((byte) => byte === 0xff);
            expect(erased).to.equal(/busy|suspended/.test(start));
          });
        }
      });
    }

    it(`waits long enough for GD25Q127C in low-power mode under ${sim}`, async () => {
      await runScenario(await buildBoot(sim), 'boot', { start: 'powered-down', status: '0x440000' });
    });

    it(`runs on request, and after a reset in mid-frame, under ${sim}`, async () => {
      await runScenario(await buildScenarios(sim), 'recover', { part: 'GD25LE256D', busyScale: 0.005 });
    });
  }

  it('can be aborted if the flash stays busy', async () => {
    await runScenario(await buildBoot('icarus'), 'give-up', { fault: 'stuck-busy:during=erase' });
  });

  it('leaves IO3 alone with RECOVER_QPI=0, where it is RESET#', async () => {
    const bench = await buildScenarios('icarus', ['CLK_MHZ=10', 'RECOVER_QPI=0']);
    await runScenario(bench, 'boot', { start: 'xip-dual', status: '0xc00000' });
  });
});
