/** Builds and runs the benches around the reference controller. */
import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import type { Finding } from '../../src/checkers/result.js';
import type { RunResult } from '../../src/harness/results/result.js';
import { Session } from '../../src/harness/session.js';
import { resolveSettings } from '../../src/harness/inputs/settings.js';
import { build } from '../../src/sim/build.js';
import { launch } from '../../src/sim/launch.js';
import type { SimulatorName } from '../../src/sim/simulators.js';
import type { Build, BuildSpec } from '../../src/sim/spec.js';
import { cliReport, ROOT, tempDir } from '../helpers/cli.js';

export const DEMO = path.join(ROOT, 'tb/demo');
export const BENCHES = path.join(ROOT, 'test/controller/benches');
export const RTL = readdirSync(path.join(ROOT, 'rtl')).map((file) => path.join(ROOT, 'rtl', file));
export const BOARD = [...RTL, ...['demo_bus.v', 'demo_driver.v', 'demo_board.v'].map((file) => path.join(DEMO, file))];
export const PARTS = ['GD25B128E', 'GD25Q127C', 'GD25LE256D', 'GD25LB16E', 'GD25B32C'];

/** Flash options, as in qspi-cosim.json. */
type Options = Record<string, unknown> & { flashes?: Record<string, Record<string, unknown>> };

/** Verilator copies a task into each caller, so unrolled loops would nearly treble the C++; one file reads its headers once. */
const LESS_CXX = ['--unroll-count', '1', '--output-split', '0'];

/** Icarus gets the inout flash and can dump; Verilator, which has no Z, gets the split one. */
export function buildBench(sim: SimulatorName, spec: Omit<BuildSpec, 'sim'>) {
  const pins = sim === 'icarus' ? { wave: true } : { defines: ['SPLIT'], buildFlags: LESS_CXX };
  return build({ sim, includes: [DEMO, BENCHES], optimize: 0, ...pins, ...spec });
}

export function buildScenarios(sim: SimulatorName, parameters: string[] = []) {
  return buildBench(sim, {
    top: 'scenarios_tb',
    sources: [...BOARD, path.join(BENCHES, 'scenarios_tb.v')],
    parameters,
  });
}

/** Runs a bench, which must reach its end. */
export async function simulate(bench: Build, options: Options, plusargs: string[] = [], wave?: string) {
  const session = new Session(resolveSettings(options, { flashes: options.flashes }));
  let printed = '';
  const outcome = await launch(bench, session, { plusargs, wave, output: (chunk) => (printed += chunk) });
  const result = session.finish({ kind: 'run', name: bench.top }, outcome);
  expect(result.error ?? result.benchFailure, `${printed}\n${faultsOf(result).join('\n')}\n`).to.equal(undefined);
  return { result, printed, session };
}

let imageFile: string | undefined;

/** What `pattern` in scenarios_tb.v expects. */
export function image() {
  if (imageFile) return imageFile;
  imageFile = path.join(tempDir(), 'pattern.bin');
  writeFileSync(
    imageFile,
    Uint8Array.from({ length: 0x4000 }, (_, address) => address * 7 + (address >> 8) + 3),
  );
  return imageFile;
}

/** Runs one scenario of scenarios_tb.v, which must be clean. With `replay`, a check of its waveform must agree. */
export async function runScenario(
  bench: Build,
  scenario: string,
  flash: Options,
  { plusargs = [] as string[], replay = false } = {},
) {
  const options = { image: image(), ...flash };
  const wave = replay ? path.join(tempDir(), 'run.vcd') : undefined;
  const run = await simulate(bench, options, [`scenario=${scenario}`, ...plusargs], wave);
  expect(run.printed).to.contain(`${scenario}: finished`);
  expect(faultsOf(run.result)).to.eql([]);
  if (wave) expectAgreement(run.result, await checkWave(wave, options));
  return run;
}

export const describeAll = (findings: readonly Finding[]) => findings.map(({ rule, message }) => `${rule}: ${message}`);

/** The errors and warnings. */
export const faultsOf = ({ findings }: RunResult) =>
  describeAll(findings.filter(({ severity }) => severity !== 'note'));

/** `qspi-cosim check`, with the options of the live run and none about pins. */
export async function checkWave(wave: string, options: Options): Promise<RunResult> {
  const cwd = tempDir();
  writeFileSync(path.join(cwd, 'qspi-cosim.json'), JSON.stringify(options));
  const { report } = await cliReport(['check', wave], { cwd });
  expect(report.error).to.equal(undefined);
  return report;
}

/**
 * Both must have the same frames, findings, margins and commands. A waveform of pads does not say who drives them,
 * so by default the margin of tSHQZ is left out.
 */
export function expectAgreement(live: RunResult, traced: RunResult, unseen = ['tSHQZ']) {
  const essence = ({ findings, flashes }: RunResult) =>
    Object.fromEntries(
      flashes.map(({ name, frames, margins, coverage }) => [
        name,
        {
          frames,
          commands: coverage.commands,
          slack: Object.fromEntries(
            Object.entries(margins)
              .filter(([rule]) => !unseen.includes(rule))
              .map(([rule, { slackPs }]) => [rule, slackPs]),
          ),
          findings: findings
            .filter(({ flash }) => flash === name)
            .map(({ rule, count, timePs, message }) => ({ rule, count, timePs, message })),
        },
      ]),
    );
  expect(essence(traced)).to.eql(essence(live));
}
