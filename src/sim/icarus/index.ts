/** Icarus Verilog. */
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from '../../support/errors.js';
import { shellWord } from '../../support/shell.js';
import type { ModelChoice } from '../adapt/choice.js';
import { filterScript } from '../adapt/hook.js';
import { addingFlags, NOTE_CALL, valueOf, type Simulator, type Wrappers } from '../simulator.js';
import { DEFAULT_TIMESCALE, type BuildOptions } from '../spec.js';
import { BuildFolder } from '../tools/build-folder.js';
import { cachedFiles } from '../tools/cache.js';
import { findProgram, installHint, requireTool } from '../tools/programs.js';
import { copiesOf, moduleFiles, WAVE_PLUSARG } from '../tools/shipped.js';
import { backend, IVERILOG, ourModules, SHIM, VVP } from './build.js';
import { driver } from './driver.js';
import { messages } from './messages.js';

const LEAST_ICARUS = 11;
const LANGUAGE = '-g2012';

export const simulator: Simulator = {
  title: 'Icarus',
  compiler: IVERILOG.program,
  backend: (_, cocotb) => backend(cocotb),
  probe,
  ownBuildFlags,
  filterFlags,
  wrappers,
  messages,
  products: ({ flags }, folder) => [path.resolve(folder, valueOf(flags, /^-o/) ?? 'a.out')],
  driver,
  waveArguments: (file) => [`+${WAVE_PLUSARG}=${file}`],
  cocotb: { env: { TOPLEVEL_LANG: 'verilog', COCOTB_TRUST_INERTIAL_WRITES: '0' } },
};

async function probe(options: BuildOptions): Promise<string> {
  const [iverilog, vvp] = [requireTool(IVERILOG), requireTool(VVP)];
  const banner = await BuildFolder.open(options, (scratch) => scratch.run('vvp', [vvp, '-V']));
  const [, version = 'of unknown version'] = /version (\d+\.\d+)/.exec(banner) ?? [];
  if (Number(version) < LEAST_ICARUS) {
    throw new UserError(`${iverilog} is ${version}, and ${LEAST_ICARUS} or later is needed: ${installHint(IVERILOG)}`);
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
  // With -y our modules would be read last, and end the `timescale that a later library module inherits.
  const modules = moduleFiles().flatMap((file) => ['-l', path.join(kit, path.basename(file))]);
  return ['-c', path.join(kit, 'timescale.f'), LANGUAGE, ...modules, '-m', path.join(kit, SHIM)];
}

/** -BP names the folder of the preprocessor, through which every source and library module passes. */
async function filterFlags(models: readonly ModelChoice[], options: BuildOptions): Promise<string[]> {
  const steps = await BuildFolder.open(options, (scratch) =>
    scratch.run('iverilog', [requireTool(IVERILOG), '-v', '-E', '-o', scratch.path('out'), scratch.write('in.v', '')]),
  );
  const [, ivlpp] = /^preprocess: (.*?ivlpp) /m.exec(steps) ?? [];
  if (ivlpp === undefined)
    throw new UserError('this iverilog does not say where its preprocessor is; Icarus 11 and later do');
  return [`-BP${await cachedFiles({ ivlpp: filterScript('icarus/filter', models, [ivlpp]) }, 0o755)}`];
}

async function wrappers(models: readonly ModelChoice[], options: BuildOptions): Promise<Wrappers> {
  const iverilog = findProgram('iverilog');
  // Without a C compiler there can be no shim, yet the command may have no use for one.
  if (iverilog === undefined || !(process.env.CC || findProgram('cc'))) return { scripts: {}, env: () => ({}) };
  const filter = models.length > 0 ? await filterFlags(models, options) : [];
  const flags = (await ownBuildFlags(options)).toSpliced(2, 0, ...filter);
  // cocotb's makefile takes vvp from the folder in which it found iverilog.
  const vvp = [`exec ${shellWord(findProgram('vvp') ?? path.resolve(iverilog, '../vvp'))} "$@"`];
  return {
    scripts: { iverilog: wrappingIcarus(shellWord(iverilog), flags), vvp },
    env: () => ({ QSPI_COSIM_ICARUS_FLAGS: flags.join(' ') }),
  };
}

/**
 * iverilog warns of a second default timescale, so the two flags for ours are left out if a command file has one.
 * The language stays the build's own. Only one that names none, and fails, gets a second try as SystemVerilog.
 */
function wrappingIcarus(program: string, flags: readonly string[]): string[] {
  const ours = flags.filter((flag) => flag !== LANGUAGE);
  return [
    NOTE_CALL,
    'flag= timed= language=',
    'for word; do',
    // Its output is compiled by a later call, which gets our flags.
    `  [ "$word" != -E ] || exec ${program} "$@"`,
    `  case $flag in -[cf]) grep -qs '^+timescale+' "$word" && timed=yes ;; esac`,
    `  case $word in -[cf]?*) grep -qs '^+timescale+' "\${word#-?}" && timed=yes ;; -g | -g[12]*) language=yes ;; esac`,
    '  flag=$word',
    'done',
    `if [ "$timed" ]; then ${addingFlags(ours.slice(2))}; else ${addingFlags(ours)}; fi`,
    `[ -z "$language" ] || exec ${program} "$@"`,
    'exec 3>&1',
    `said=$(${program} "$@" 2>&1 >&3) && code=0 || code=$?`,
    `if [ $code != 0 ] && again=$(${program} ${LANGUAGE} "$@" 2>&1 >&3); then`,
    `  echo "qspi-cosim: this builds only as SystemVerilog, so iverilog was given ${LANGUAGE}; add that to the build" >&2`,
    '  said=$again code=0',
    'fi',
    `[ -z "$said" ] || printf '%s\\n' "$said" >&2`,
    'exit $code',
  ];
}
