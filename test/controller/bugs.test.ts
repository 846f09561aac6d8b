import path from 'node:path';
import { expect } from 'chai';
import type { RunResult } from '../../src/harness/results/result.js';
import type { SimulatorName } from '../../src/sim/simulators.js';
import { tempDir } from '../helpers/cli.js';
import { buildBench, checkWave, expectAgreement, describeAll, simulate } from './bench.js';
import { bugsBench, flashName, patch } from './bug.js';
import { CONTROLLER_BUGS } from './controller-bugs.js';
import { DRIVER_BUGS } from './driver-bugs.js';

const BUGS = [...CONTROLLER_BUGS, ...DRIVER_BUGS];
const OPTIONS = { flashes: Object.fromEntries(BUGS.map((bug, index) => [flashName(index), bug.flash ?? {}])) };

const SETUPS = [
  ['icarus', 'INOUT'],
  ['icarus', 'SPLIT'],
  ['verilator', 'SPLIT'],
] as const;

async function run(sim: SimulatorName, pins: string, patched: boolean, wave?: string) {
  const generated = { 'bugs_tb.v': bugsBench(BUGS, patched) };
  return (await simulate(await buildBench(sim, { top: 'bugs_tb', generated, defines: [pins] }), OPTIONS, [], wave))
    .result;
}

describe('bugs put into copies of the controller and its driver', () => {
  it('are refused if the patch no longer applies', () => {
    expect(() => patch({ bug: 'stale', module: 'qspi_phy', edits: [['no such text', '']] })).to.throw('0 times');
  });

  it('have scenarios that the unchanged design runs cleanly', async () => {
    const result = await run('icarus', 'INOUT', false);
    expect(describeAll(result.findings)).to.eql([]);
    expect(result.flashes.filter(({ frames }) => frames > 0)).to.have.length(BUGS.length);
  });

  for (const [sim, pins] of SETUPS) {
    describe(`under ${sim} with ${pins} pins`, () => {
      const replays = sim === 'icarus' && pins === 'SPLIT';
      let result: RunResult;
      let wave: string | undefined;
      before(async () => {
        wave = replays ? path.join(tempDir(), 'bugs.vcd') : undefined;
        result = await run(sim, pins, true, wave);
      });

      BUGS.forEach(({ bug, rules }, index) => {
        it(`${rules.join(', ')}: ${bug}`, () => {
          const findings = result.findings.filter(({ flash }) => flash === flashName(index));
          const fired = new Set(findings.map(({ rule }) => rule));
          expect([...fired], describeAll(findings).join('\n')).to.have.members(rules);
        });
      });

      if (replays) {
        it('are judged alike in a check of the waveform', async () =>
          expectAgreement(result, await checkWave(wave!, OPTIONS), []));
      }
    });
  }
});
