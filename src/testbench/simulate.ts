/** Builds a design, wires the flash to it and starts it. */
import path from 'node:path';
import { explain } from '../harness/explain.js';
import { Session } from '../harness/session.js';
import { resolveSettings } from '../harness/inputs/settings.js';
import type { Source } from '../harness/results/result.js';
import { Buses } from './bus/connect.js';
import { overlayTraffic } from './bus/traffic.js';
import { DesignSignals } from './design-signals.js';
import { compile, pathOf } from './design/compile.js';
import { noSuchName } from './design/port.js';
import { WRAPPER } from './design/wrapper.js';
import { Ending, type Suite } from './ending.js';
import { Evidence } from './evidence.js';
import { LiveSimulation } from './live-simulation.js';
import { readFlashes, settingsOf, type SimulationOptions } from './options.js';
import { PollWatch } from './poll-watch.js';
import { openReports, type TestReports } from './reports.js';
import type { Simulation } from './simulation.js';
import { Simulator } from './simulator.js';
import { timeOf, type Context } from './waiting.js';
import { WatchedFlash } from './watched-flash.js';

/** Starts a simulation, which the caller must `close`. It stands at time 0. */
export function simulate(options: SimulationOptions): Promise<Simulation>;
/** Runs `test` on a new simulation and closes it, whatever happens. A failure shows the findings and the waveform. */
export function simulate<T>(options: SimulationOptions, test: (sim: Simulation) => Promise<T>): Promise<T>;
export function simulate(options: SimulationOptions, test?: (sim: Simulation) => Promise<unknown>): Promise<unknown> {
  return test === undefined ? begin(options) : runTest(options, test);
}

export async function runTest<T>(
  options: SimulationOptions,
  test: (sim: LiveSimulation) => Promise<T>,
  suite?: Suite,
): Promise<T> {
  const sim = await begin(options, suite);
  let value;
  try {
    value = await test(sim);
  } catch (error) {
    throw await sim.parts.ending.fail(error);
  }
  await sim.close();
  return value;
}

/** A test that cannot start is reported too, so that an earlier report is not mistaken for its own. */
async function begin(options: SimulationOptions, suite?: Suite): Promise<LiveSimulation> {
  const files = await openReports(options);
  const reports: TestReports = {
    taps: files.taps,
    write(result) {
      suite?.onResult(result);
      files.write(result);
    },
  };
  const source: Source = { kind: 'test', name: String(options.top) };
  try {
    return await start(options, source, reports, suite);
  } catch (error) {
    reports.write(new Session(resolveSettings({})).finish(source, { error: explain(error) }));
    throw error;
  }
}

async function start(
  options: SimulationOptions,
  source: Source,
  reports: TestReports,
  suite?: Suite,
): Promise<LiveSimulation> {
  const { named, shared } = readFlashes(options);
  const { top, wave, waitLimit = '1ms', internals = false } = options;
  const waitLimitPs = timeOf(waitLimit, 'waitLimit');
  const traffic = overlayTraffic(options.traffic);
  const wired = named.flatMap(({ name, pins, where }) =>
    pins ? [[name, { pins, where: `${where}.pins` }] as const] : [],
  );
  const { build, wrapper } = await compile(options, new Map(wired), wave !== undefined);

  const inDesign = `${WRAPPER}.${wrapper.instance}.`;
  const instanceOf = (name: string): string =>
    wrapper.flashes.has(name) ? `${WRAPPER}.${wrapper.flashes.get(name)}` : inDesign + name;
  const byInstance = new Map(named.map((flash) => [instanceOf(flash.name), flash]));
  const settings = settingsOf(options, shared, byInstance);
  const simulator = new Simulator(options);
  const { scheduler, wallLimitMs } = simulator;
  const evidence = new Evidence(wave === undefined ? undefined : path.resolve(pathOf(wave)), () => scheduler.nowPs);
  const polls = new PollWatch({
    reads: options.pollLimit,
    inSuite: suite !== undefined,
    waitPs: waitLimitPs,
    wallMs: wallLimitMs,
  });
  const session = new Session(settings, [evidence.recorder.tap, polls.tap, ...reports.taps]);
  const withFindings = (error: Error): Error => evidence.withFindings(error, session.harnesses);
  const context: Context = { scheduler, waitLimitPs, excusing: [], withFindings };
  try {
    await simulator.start(build, session, withFindings);
    const signals = await DesignSignals.open(context, top, wrapper);
    const watched = session.harnesses.map((harness) => {
      const name = byInstance.get(harness.name)?.name ?? harness.name.slice(inDesign.length);
      return new WatchedFlash(name, harness, settings.failOn, evidence);
    });
    const names = watched.map(({ name }) => name);
    const missing =
      options.flash && names.length === 0 ? 'flash' : named.find(({ name }) => !names.includes(name))?.name;
    if (missing !== undefined) throw noSuchName(`no pins are given, and ${top} holds no flash module`, missing, names);
    polls.flashes = watched;
    const told = (failure: Error | undefined): Error | undefined => failure && withFindings(failure);
    scheduler.onRead = (...read) => told(polls.onRead(...read));
    scheduler.onBareWait = (...wait) => told(polls.onBareWait(...wait));
    const buses = new Buses(context, signals, traffic);
    const run = { simulator, session, watched, evidence, reports, warned: suite?.warned ?? new Set<string>() };
    const ending = new Ending({ ...run, source: { ...source, simulator: build.sim } });
    return new LiveSimulation({ context, signals, buses, watched, ending, internals });
  } catch (error) {
    await simulator.stop();
    throw error;
  }
}
