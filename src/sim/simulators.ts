/** The simulators, each loaded when it is first used. The first is the default. */
import type { Simulator } from './simulator.js';

const LIST = {
  icarus: { language: 'Verilog', load: () => import('./icarus/index.js') },
  verilator: { language: 'Verilog', load: () => import('./verilator/index.js') },
  ghdl: { language: 'VHDL', load: () => import('./ghdl/index.js') },
} as const;

export type SimulatorName = keyof typeof LIST;
type Language = 'Verilog' | 'VHDL';

export const SIMULATORS = Object.keys(LIST) as SimulatorName[];

export const simulatorsOf = (language: Language): SimulatorName[] =>
  SIMULATORS.filter((name) => LIST[name].language === language);

export const VERILOG_SIMULATORS = simulatorsOf('Verilog');

/** The language of a source, or nothing for C, C++ and other files that go with either. */
export const languageOf = (file: string): Language | undefined =>
  /\.vhdl?$/i.test(file) ? 'VHDL' : /\.s?vh?$/i.test(file) ? 'Verilog' : undefined;

/** The first simulator of the sources' language. */
export const defaultSimulator = (sources: readonly string[] = []): SimulatorName =>
  simulatorsOf(sources.map(languageOf).find(Boolean) ?? 'Verilog')[0] ?? SIMULATORS[0];

export const loadSimulator = async (name: string): Promise<Simulator> =>
  (await LIST[name as SimulatorName].load()).simulator;

export const loadSimulators = (): Promise<Simulator[]> => Promise.all(SIMULATORS.map(loadSimulator));
