/** The simulators, each loaded when it is first used. */
import type { Simulator } from './simulator.js';
import type { SimulatorName } from './spec.js';

const MODULES: Readonly<Record<SimulatorName, () => Promise<{ simulator: Simulator }>>> = {
  icarus: () => import('./icarus/index.js'),
  verilator: () => import('./verilator/index.js'),
};

export const loadSimulator = async (name: SimulatorName): Promise<Simulator> => (await MODULES[name]()).simulator;
