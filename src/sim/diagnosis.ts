/** Tries each thing that qspi-cosim can use on this machine. */
import { explain } from '../harness/explain.js';
import { UserError } from '../support/errors.js';
import { cacheFolder } from './cache.js';
import { findCocotb } from './cocotb.js';
import { ourModules } from './icarus.js';
import type { BuildOptions, Cocotb } from './spec.js';
import { installHint, requireTool } from './tools.js';
import { requireVerilator, type Verilator } from './verilator-install.js';
import { Workshop } from './workshop.js';

const LEAST_ICARUS = 11;

export interface Diagnosis {
  readonly name: string;
  readonly neededFor: string;
  readonly ok: boolean;
  /** What was found, or what is wrong and how to mend it. */
  readonly detail: string;
  /** With this, a bench can run. */
  readonly simulator?: true;
}

export function diagnose(options: BuildOptions): Promise<Diagnosis[]> {
  let found: Promise<Cocotb> | undefined;
  const cocotb = (): Promise<Cocotb> => (found ??= findCocotb(options));
  const probes: (Omit<Diagnosis, 'ok' | 'detail'> & { probe(): Promise<string> | string })[] = [
    { name: 'Node', neededFor: 'everything', probe: () => `${process.versions.node}, ${process.execPath}` },
    { name: 'build cache', neededFor: 'run and exec', probe: cacheFolder },
    { name: 'Icarus', neededFor: 'run --sim icarus', simulator: true, probe: () => tryIcarus(options) },
    {
      name: 'Verilator',
      neededFor: 'run --sim verilator',
      simulator: true,
      probe: () => tryVerilator(requireVerilator(), options),
    },
    {
      name: 'cocotb',
      neededFor: 'run --cocotb',
      probe: () => cocotb().then(({ version, python }) => `${version}, ${python}`),
    },
    {
      name: 'Verilator for cocotb',
      neededFor: 'run --cocotb --sim verilator',
      probe: async () => tryVerilator(requireVerilator(await cocotb().catch(cocotbFirst)), options),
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

async function tryIcarus(options: BuildOptions): Promise<string> {
  const [iverilog, vvp] = [requireTool('iverilog'), requireTool('vvp')];
  const banner = await Workshop.open(options, (shop) => shop.run('vvp', [vvp, '-V']));
  const [, version = 'of unknown version'] = /version (\d+\.\d+)/.exec(banner) ?? [];
  if (Number(version) < LEAST_ICARUS) {
    throw new UserError(
      `${iverilog} is ${version}, and ${LEAST_ICARUS} or later is needed: ${installHint('iverilog')}`,
    );
  }
  await Workshop.open(options, ourModules);
  return `${version}, ${iverilog}`;
}

/** A bench with delays needs C++20's coroutines. */
async function tryVerilator({ program, env, version }: Verilator, options: BuildOptions): Promise<string> {
  cacheFolder();
  requireTool('make');
  const compiler = requireTool('c++');
  await Workshop.open(options, async (shop) => {
    await shop.run(program, [program, '--version'], { env });
    const source = shop.write('probe.cpp', '#include <coroutine>\n');
    const check = (...flags: string[]): Promise<string> =>
      shop.run(compiler, [compiler, '-std=c++20', ...flags, '-fsyntax-only', source]);
    await check()
      .catch(() => check('-fcoroutines'))
      .catch(() => {
        throw new UserError(`${compiler} has no coroutines; GCC 10 or Clang 14 has: ${installHint('c++')}`);
      });
  });
  return `${version?.toFixed(3) ?? 'of unknown version'}, ${program}`;
}
