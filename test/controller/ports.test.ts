import { expect } from 'chai';
import { VERILOG_SIMULATORS } from '../../src/sim/simulators.js';
import { buildScenarios, runScenario } from './bench.js';

const CLK_PS = 10_000;

const PROMISES = {
  registers: 'resets as documented, and refuses what would hang or make no sense',
  queues: 'takes data early, and stalls SCLK for slow software',
  abort: 'aborts a read at any moment, a program and a poll',
  lock: 'keeps XIP out between locked commands',
  handover: 'serves pipelined fetches while commands, erases and new settings cut in',
};

const SETTINGS = [
  { mode3: 0, divider: 0, sampleDelay: 0, csSetup: 0, csHold: 0, csHigh: 0, boardDelayNs: 0 },
  { mode3: 1, divider: 0, sampleDelay: 1, csSetup: 0, csHold: 0, csHigh: 3, boardDelayNs: 8 },
  { mode3: 0, divider: 2, sampleDelay: 3, csSetup: 5, csHold: 7, csHigh: 11, boardDelayNs: 40 },
  { mode3: 1, divider: 4, sampleDelay: 7, csSetup: 1, csHold: 4, csHigh: 20, boardDelayNs: 100 },
];

describe("the controller's ports", () => {
  for (const sim of VERILOG_SIMULATORS) {
    describe(`under ${sim}`, () => {
      const run = async (scenario: string) =>
        runScenario(await buildScenarios(sim), scenario, { busyScale: 0.001 }, { replay: sim === 'icarus' });

      for (const [scenario, promise] of Object.entries(PROMISES)) it(promise, () => run(scenario));

      it('opens one XIP frame for each page, and sends the opcode once', async () => {
        const { commands } = (await run('prefetch')).result.flashes[0].coverage;
        const reads = Object.entries(commands).filter(([name]) => name.includes('EBh'));
        expect(reads.map(([name, hits]) => [name.includes('continuous'), hits])).to.eql([
          [false, 1],
          [true, 2],
        ]);
      });
    });
  }

  it('reads more than 64 KiB with one command', async () => {
    await runScenario(await buildScenarios('verilator'), 'long', {});
  });

  for (const settings of SETTINGS) {
    it(`times the pins as documented: ${JSON.stringify(settings)}`, async () => {
      const { mode3, divider, sampleDelay, csSetup, csHold, csHigh, boardDelayNs } = settings;
      const config = mode3 | (divider << 8) | (sampleDelay << 16);
      const timing = csSetup | (csHold << 8) | (csHigh << 16);
      const half = divider + 1;
      const { result } = await runScenario(
        await buildScenarios('icarus', ['RECOVER_AT_RESET=0']),
        'timing',
        { part: 'GD25B128E', sample: `${(half + sampleDelay) * CLK_PS}ps`, boardDelay: `${boardDelayNs}ns` },
        { plusargs: [`config=${config.toString(16)}`, `timing=${timing.toString(16)}`], replay: boardDelayNs === 0 },
      );
      const cycles = (rule: string) => result.flashes[0].margins[rule].worstPs / CLK_PS;
      expect(['tCLH', 'tCLL', 'tSLCH', 'tCHSH', 'tSHSL'].map(cycles)).to.eql([
        half,
        half,
        half + csSetup + 1,
        half + csHold + 1,
        Math.max(3, csHigh + 1),
      ]);
    });
  }
});
