/** The designs that these tests share. Each is one Verilator build, so vary them at run time only. */
import { expect } from 'chai';
import { tempDir } from '../helpers/cli.js';

export const SIMULATORS = ['icarus', 'verilator'];

process.env.QSPI_COSIM_OPTIMIZE ??= '0';

export const rtl = (name: string) => new URL(`rtl/${name}`, import.meta.url);

export const playground = (sim: string) => ({
  sim,
  top: 'playground',
  sources: [rtl('playground.v'), rtl('*slave*.v')],
  parameters: { WIDE: 100, NAME: 'four' },
  internals: true,
});

/** The error with which a promise is rejected, or which a function throws. */
export async function failure(work: Promise<unknown> | (() => unknown)) {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    return error as Error & Record<string, unknown>;
  }
  return expect.fail('this should have failed');
}

export const complaint = async (work: Parameters<typeof failure>[0]) => (await failure(work)).message;

/** Failures leave their waveforms behind on purpose, so a suite that provokes them gives them a folder that goes. */
export function useOwnTempFolder() {
  let outer: string | undefined;
  before(() => {
    outer = process.env.TMPDIR;
    process.env.TMPDIR = tempDir();
  });
  after(() => {
    if (outer === undefined) delete process.env.TMPDIR;
    else process.env.TMPDIR = outer;
  });
}
