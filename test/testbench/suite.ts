/** Runs the conformance suite's tests one at a time, with no mocha around them. */
import { design, QspiController } from '../../examples/typescript/qspi-controller.js';
import { conformance, type ConformanceOptions, type Simulation } from '../../src/index.js';

export type Options = Partial<ConformanceOptions<{ sim: Simulation; qspi: QspiController }>>;

const simulation = design('icarus', { part: 'GD25B32C', busyScale: 0.0001 });
export const recovering = simulation;
export const quick = { ...simulation, parameters: { ...simulation.parameters, RECOVER_AT_RESET: 0 } };

/** Declares a suite to a stand-in for mocha. Gives its tests by title, and last any hook as "the end". */
export function declare(options: Options = {}) {
  const tests = new Map<string, () => Promise<void>>();
  const hooks: (() => void)[] = [];
  const mocha = { describe: globalThis.describe, it: globalThis.it, after: globalThis.after };
  Object.assign(globalThis, {
    describe: (_: string, body: () => void) => body(),
    it: (title: string, body: () => Promise<void>) => ({ timeout: () => tests.set(title, body) }),
    after: (hook: () => void) => hooks.push(hook),
  });
  try {
    conformance('a controller', {
      simulation: quick,
      init: async (sim) => ({ sim, qspi: await QspiController.start(sim) }),
      read: ({ qspi }, address, length) => qspi.read(address, length),
      program: ({ qspi }, address, bytes) => qspi.program(address, bytes),
      erase: ({ qspi }, address) => qspi.erase(address),
      reset: ({ qspi }, sim) => qspi.reset(sim),
      ...options,
    });
  } finally {
    Object.assign(globalThis, mocha);
  }
  for (const hook of hooks) tests.set('the end', async () => hook());
  return tests;
}

export const run = (title: string, options: Options) =>
  [...declare(options)].find(([name]) => name.includes(title))![1]();
