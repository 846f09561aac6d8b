/** Tries each thing that qspi-cosim can use on this machine. */
import { explain } from '../harness/explain.js';
import { UserError } from '../support/errors.js';
import { cacheFolder } from './tools/cache.js';
import { findCocotb } from './cocotb.js';
import { loadSimulator } from './simulators.js';
import type { BuildOptions, Cocotb, SimulatorName } from './spec.js';
import { requireTool } from './tools/programs.js';

export interface Checkup {
  readonly name: string;
  readonly neededFor: string;
  readonly ok: boolean;
  /** What was found, or what is wrong and how to mend it. */
  readonly detail: string;
  /** With this, a bench can run. */
  readonly simulator?: true;
}

export function examine(options: BuildOptions): Promise<Checkup[]> {
  let found: Promise<Cocotb> | undefined;
  const cocotb = (): Promise<Cocotb> => (found ??= findCocotb(options));
  const tried = async (sim: SimulatorName, under?: Cocotb): Promise<string> =>
    (await loadSimulator(sim)).probe(options, under);
  const probes: (Omit<Checkup, 'ok' | 'detail'> & { probe(): Promise<string> | string })[] = [
    { name: 'Node', neededFor: 'everything', probe: () => `${process.versions.node}, ${process.execPath}` },
    { name: 'build cache', neededFor: 'run and exec', probe: cacheFolder },
    { name: 'Icarus', neededFor: 'run --sim icarus', simulator: true, probe: () => tried('icarus') },
    { name: 'Verilator', neededFor: 'run --sim verilator', simulator: true, probe: () => tried('verilator') },
    {
      name: 'cocotb',
      neededFor: 'run --cocotb',
      probe: () => cocotb().then(({ version, python }) => `${version}, ${python}`),
    },
    {
      name: 'Verilator for cocotb',
      neededFor: 'run --cocotb --sim verilator',
      probe: async () => tried('verilator', await cocotb().catch(cocotbFirst)),
    },
    { name: 'fst2vcd', neededFor: 'check of an FST file', probe: () => requireTool('fst2vcd') },
  ];
  return Promise.all(
    probes.map(async ({ probe, ...subject }) => {
      try {
        return { ...subject, ok: true, detail: await probe() };
      } catch (error) {
        options.signal?.throwIfAborted();
        return { ...subject, ok: false, detail: explain(error) };
      }
    }),
  );
}

function cocotbFirst(): never {
  throw new UserError('it comes with cocotb, by the command above');
}
