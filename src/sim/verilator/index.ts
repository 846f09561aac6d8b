/** Verilator. */
import fs from 'node:fs';
import path from 'node:path';
import type { BusSpec } from '../../checkers/bus/spec.js';
import { UserError } from '../../support/errors.js';
import { packageFile } from '../../support/package.js';
import { shellWord } from '../../support/shell.js';
import type { ModelChoice } from '../adapt/choice.js';
import { filterScript } from '../adapt/hook.js';
import type { Arguments } from '../design/file-list.js';
import { addingFlags, NOTE_CALL, valueOf, type Simulator, type Wrappers } from '../simulator.js';
import type { BuildOptions, Cocotb } from '../spec.js';
import { BuildFolder } from '../tools/build-folder.js';
import { cachedFiles, cacheFolder } from '../tools/cache.js';
import { findProgram, installHint, requireTool } from '../tools/programs.js';
import { copiesOf, filesIn, moduleFiles, shimFiles, WAVE_PLUSARG } from '../tools/shipped.js';
import { backend } from './build.js';
import { driver } from './driver.js';
import {
  isAtLeast,
  LEAST_FOR_COCOTB,
  requireVerilator,
  verilatorFromPyPI,
  verilatorOnPath,
  type Verilator,
} from './install.js';
import { busFlags } from './public.js';
import { messages } from './messages.js';
import { CALL_VARIABLE } from './preprocess.js';

export const simulator: Simulator = {
  title: 'Verilator',
  compiler: 'verilator',
  backend,
  probe,
  ownBuildFlags,
  filterFlags,
  busFlags,
  wrappers,
  messages,
  products,
  sharesTimescale: true,
  driver,
  waveArguments: (file, cocotb) => (cocotb ? ['--trace', '--trace-file', file] : [`+${WAVE_PLUSARG}=${file}`]),
  cocotb: { env: { TOPLEVEL_LANG: 'verilog', COCOTB_TRUST_INERTIAL_WRITES: '1' }, hasOwnNeeds: true },
};

/** A bench with delays needs C++20's coroutines. */
async function probe(options: BuildOptions, cocotb?: Cocotb): Promise<string> {
  const { program, env, version } = requireVerilator(cocotb);
  cacheFolder();
  requireTool('make');
  const compiler = requireTool('c++');
  await BuildFolder.open(options, async (scratch) => {
    await scratch.run(program, [program, '--version'], { env });
    const source = scratch.write('probe.cpp', '#include <coroutine>\n');
    const check = (...flags: string[]): Promise<string> =>
      scratch.run(compiler, [compiler, '-std=c++20', ...flags, '-fsyntax-only', source]);
    await check()
      .catch(() => check('-fcoroutines'))
      .catch(() => {
        throw new UserError(`${compiler} has no coroutines; GCC 10 or Clang 14 has: ${installHint('c++')}`);
      });
  });
  return `${version?.toFixed(3) ?? 'of unknown version'}, ${program}`;
}

/** --Mdir may hold the user's own files too. Verilator's begin with its prefix. */
function products({ flags }: Arguments, folder: string): string[] {
  const output = path.resolve(folder, valueOf(flags, /^--?Mdir$/) ?? 'obj_dir');
  const [prefix, program] = [valueOf(flags, /^--?prefix$/) ?? 'V', valueOf(flags, /^-o$/)];
  const written = fs.existsSync(output)
    ? filesIn(output, /./).filter((file) => path.basename(file).startsWith(prefix))
    : [];
  return program === undefined ? written : [...written, path.resolve(output, program)];
}

async function ownBuildFlags(): Promise<string[]> {
  // Verilator names an object after its source, and a user may well have a dpi.cpp too.
  const kit = await cachedFiles({
    ...copiesOf([...moduleFiles(), ...shimFiles()]),
    'qspi_cosim.cpp': '#include "shim/dpi.cpp"\n',
  });
  return ['-Wno-TIMESCALEMOD', '-y', kit, path.join(kit, 'qspi_cosim.cpp')];
}

async function filterFlags(models: readonly ModelChoice[]): Promise<string[]> {
  const folder = await cachedFiles({ filter: filterScript('verilator/filter', models) }, 0o755);
  return ['--pipe-filter', path.join(folder, 'filter')];
}

async function wrappers(models: readonly ModelChoice[], _: BuildOptions, buses: readonly BusSpec[]): Promise<Wrappers> {
  const flags = [
    ...(await busFlags(buses)),
    ...(models.length > 0 ? await filterFlags(models) : []),
    ...(await ownBuildFlags()),
  ];
  const installed = verilatorOnPath();
  const forCocotb =
    isAtLeast(installed, LEAST_FOR_COCOTB) || (installed && hasCocotb1()) ? undefined : verilatorFromPyPI();
  const usual = installed ?? forCocotb;
  // cocotb's Python runner finds Verilator on the PATH. Its calls are recognised by the library that they link.
  const diversion = forCocotb
    ? ['case "$*" in *cocotbvpi_verilator*) exec "${0%/*}/cocotb/verilator" "$@" ;; esac']
    : [];
  return {
    scripts: {
      ...(forCocotb && { 'cocotb/verilator': wrappingVerilator(forCocotb, flags, models) }),
      ...(usual && { verilator: [...diversion, ...wrappingVerilator(usual, flags, models)] }),
    },
    env: (folder) => ({
      QSPI_COSIM_VERILATOR_FLAGS: flags.join(' '),
      ...(forCocotb && !process.env.VERILATOR_BIN_DIR && { VERILATOR_BIN_DIR: path.join(folder, 'cocotb') }),
    }),
  };
}

/** cocotb 1 works with older versions of Verilator, so its builds keep the one on the PATH. */
function hasCocotb1(): boolean {
  const config = findProgram('cocotb-config');
  return config !== undefined && fs.readFileSync(config, 'latin1').includes('cocotb.config');
}

/**
 * Without --exe, Verilator compiles no C++ that it is given. Its makefile reads every .d file beside it, so a rule in
 * one adds the shim to the model's archive, where a linker takes it only if it is needed.
 */
function intoLibrary(shim: string): string[] {
  const rule = [
    `ifneq ($(wildcard ${shim}),)`,
    '$(VM_PREFIX)__ALL.a: qspi_cosim_shim.o',
    `qspi_cosim_shim.o: ${shim} ; $(CXX) $(filter-out -MMD -MP,$(CXXFLAGS) $(CPPFLAGS)) -O2 -c -o $@ $<`,
    'endif',
  ];
  return [
    'flag= folder=obj_dir library=',
    'for word; do',
    '  case $flag in -Mdir | --Mdir) folder=$word ;; esac',
    '  case $word in -cc | --cc | -sc | --sc) library=${library:-yes} ;; -exe | --exe | -binary | --binary) library=no ;; esac',
    '  flag=$word',
    'done',
    `[ "$library" != yes ] || { mkdir -p "$folder" && printf '%s\\n' ${rule.map(shellWord).join(' ')} >"$folder/qspi_cosim_rule.d"; }`,
  ];
}

function wrappingVerilator(
  { program, env, version, bare }: Verilator,
  flags: readonly string[],
  models: readonly ModelChoice[],
): string[] {
  const before = [
    process.execPath,
    packageFile('dist', 'sim', 'verilator', 'before.js'),
    ...models.map(({ module }) => module),
  ];
  const usual = [
    NOTE_CALL,
    `case $1 in -V | --version | --getenv) ;; *) if [ -d "\${QSPI_COSIM_CALLS%/*}" ]; then`,
    `  export ${CALL_VARIABLE}="$QSPI_COSIM_CALLS.$$"`,
    `  printf '%s\\n' ${shellWord(program)} "$@" >"$${CALL_VARIABLE}"`,
    `  set -- $(${before.map(shellWord).join(' ')}) "$@"`,
    'fi ;; esac',
    ...intoLibrary(flags[flags.length - 1]),
    addingFlags(flags),
    `exec ${shellWord(program)} "$@"`,
  ];
  if (!bare) return usual;
  return [
    `[ "$1" != --version ] || exec echo Verilator ${version?.toFixed(3)}`,
    ...(env.VERILATOR_ROOT ? [`export VERILATOR_ROOT=${shellWord(env.VERILATOR_ROOT)}`] : []),
    // Its makefile names no C++ standard, and cannot use the precompiled header of a split build.
    'set -- -CFLAGS -std=c++20 -LDFLAGS -pthread --output-split 0 "$@"',
    ...usual,
  ];
}
