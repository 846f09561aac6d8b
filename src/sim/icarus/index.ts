/** Icarus Verilog. */
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from '../../support/errors.js';
import { shellWord } from '../../support/shell.js';
import { wrapping, type Simulator, type Wrappers } from '../simulator.js';
import { DEFAULT_TIMESCALE, type BuildOptions } from '../spec.js';
import { BuildFolder } from '../tools/build-folder.js';
import { cachedFiles } from '../tools/cache.js';
import { findProgram, installHint, requireTool } from '../tools/programs.js';
import { copiesOf, moduleFiles } from '../tools/shipped.js';
import { backend, ourModules, SHIM } from './build.js';

const LEAST_ICARUS = 11;

export const simulator: Simulator = { backend: (_, cocotb) => backend(cocotb), probe, ownBuildFlags, wrappers };

async function probe(options: BuildOptions): Promise<string> {
  const [iverilog, vvp] = [requireTool('iverilog'), requireTool('vvp')];
  const banner = await BuildFolder.open(options, (scratch) => scratch.run('vvp', [vvp, '-V']));
  const [, version = 'of unknown version'] = /version (\d+\.\d+)/.exec(banner) ?? [];
  if (Number(version) < LEAST_ICARUS) {
    throw new UserError(
      `${iverilog} is ${version}, and ${LEAST_ICARUS} or later is needed: ${installHint('iverilog')}`,
    );
  }
  await BuildFolder.open(options, ourModules);
  return `${version}, ${iverilog}`;
}

async function ownBuildFlags(options: BuildOptions): Promise<string[]> {
  const shim = fs.readFileSync(path.join(await BuildFolder.open(options, ourModules), SHIM));
  const kit = await cachedFiles({
    ...copiesOf(moduleFiles()),
    [SHIM]: shim,
    'timescale.f': `+timescale+${DEFAULT_TIMESCALE}\n`,
  });
  return ['-c', path.join(kit, 'timescale.f'), '-y', kit, '-m', path.join(kit, SHIM)];
}

async function wrappers(options: BuildOptions): Promise<Wrappers> {
  const iverilog = findProgram('iverilog');
  // Without a C compiler there can be no shim, yet the command may have no use for one.
  if (iverilog === undefined || !(process.env.CC || findProgram('cc'))) return { scripts: {}, env: () => ({}) };
  const flags = await ownBuildFlags(options);
  // cocotb's makefile takes vvp from the folder in which it found iverilog.
  const vvp = [`exec ${shellWord(findProgram('vvp') ?? path.resolve(iverilog, '../vvp'))} "$@"`];
  return {
    scripts: { iverilog: wrappingIcarus(iverilog, flags), vvp },
    env: () => ({ QSPI_COSIM_ICARUS_FLAGS: flags.join(' ') }),
  };
}

/** iverilog warns of a second default timescale, so the two flags for ours are left out if a command file has one. */
function wrappingIcarus(program: string, flags: readonly string[]): string[] {
  return [
    'flag=',
    'for word; do',
    `  case $flag in -[cf]) if grep -qs '^+timescale+' "$word"; then`,
    ...wrapping(program, flags.slice(2)).map((line) => `    ${line}`),
    '  fi ;; esac',
    '  flag=$word',
    'done',
    ...wrapping(program, flags),
  ];
}
