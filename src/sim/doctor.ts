/** Tries each thing that qspi-cosim can use on this machine. */
import { explain } from '../harness/explain.js';
import { UserError } from '../support/errors.js';
import { cacheFolder } from './tools/cache.js';
import { findCocotb } from './cocotb.js';
import { loadSimulators, SIMULATORS } from './simulators.js';
import type { BuildOptions, Cocotb } from './spec.js';
import { requireTool } from './tools/programs.js';

export interface Checkup {
  readonly name: string;
  readonly neededFor: string;
  readonly ok: boolean;
  /** What was found, or what is wrong and how to mend it. */
  readonly detail: string;
  /** With this, a bench can run. */
  readonly simulator?: boolean;
}

export async function examine(options: BuildOptions): Promise<Checkup[]> {
  let found: Promise<Cocotb> | undefined;
  const cocotb = (): Promise<Cocotb> => (found ??= findCocotb(options));
  const simulators = (await loadSimulators()).map((simulator, index) => ({
    ...simulator,
    flag: `--sim ${SIMULATORS[index]}`,
  }));
  const probes: (Omit<Checkup, 'ok' | 'detail'> & { probe(): Promise<string> | string })[] = [
    { name: 'Node', neededFor: 'everything', probe: () => `${process.versions.node}, ${process.execPath}` },
    { name: 'build cache', neededFor: 'run and exec', probe: cacheFolder },
    ...simulators.map(({ title, flag, probe }) => ({
      name: title,
      neededFor: `run ${flag}`,
      simulator: true,
      probe: () => probe(options),
    })),
    {
      name: 'cocotb',
      neededFor: 'run --cocotb',
      probe: () => cocotb().then(({ version, python }) => `${version}, ${python}`),
    },
    ...simulators
      .filter((each) => each.cocotb.hasOwnNeeds)
      .map(({ title, flag, probe }) => ({
        name: `${title} for cocotb`,
        neededFor: `run --cocotb ${flag}`,
        probe: async () => probe(options, await cocotb().catch(cocotbFirst)),
      })),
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
