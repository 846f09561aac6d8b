/**
 * What a build of the user's own needs: a few compiler flags. `exec` adds them by itself, through scripts named
 * `iverilog` and `verilator` at the front of the PATH, so that an existing Makefile or runner works unchanged.
 */
import fs from 'node:fs';
import path from 'node:path';
import { shellWord } from '../support/shell.js';
import { cachedFiles } from './cache.js';
import { pythonEnvironment, pythons } from './python.js';
import { ourModules, SHIM } from './icarus.js';
import { filesIn, MODULE_FOLDER, shimFiles } from './shipped.js';
import { DEFAULT_TIMESCALE, type BuildOptions, type SimulatorName } from './spec.js';
import { findProgram, WRAPPER_MARK } from './tools.js';
import {
  isAtLeast,
  LEAST_FOR_COCOTB,
  verilatorFromPyPI,
  verilatorOnPath,
  type Verilator,
} from './verilator-install.js';
import { Workshop } from './workshop.js';

/** The files are copied into the cache, where the path has no space for make to trip on. */
export async function ownBuildFlags(sim: SimulatorName, options: BuildOptions = {}): Promise<string[]> {
  const copies = (files: readonly string[]): Record<string, Buffer> =>
    Object.fromEntries(files.map((file) => [path.relative(MODULE_FOLDER, file), fs.readFileSync(file)]));
  const modules = copies(filesIn(MODULE_FOLDER, /\.v$/));
  if (sim === 'verilator') {
    // Verilator names an object after its source, and a user may well have a dpi.cpp too.
    const kit = await cachedFiles({
      ...modules,
      ...copies(shimFiles()),
      'qspi_cosim.cpp': '#include "shim/dpi.cpp"\n',
    });
    return ['--timescale', DEFAULT_TIMESCALE, '-y', kit, path.join(kit, 'qspi_cosim.cpp')];
  }
  const shim = fs.readFileSync(path.join(await Workshop.open(options, ourModules), SHIM));
  const kit = await cachedFiles({
    ...modules,
    [SHIM]: shim,
    'timescale.f': `+timescale+${DEFAULT_TIMESCALE}\n`,
  });
  return ['-c', path.join(kit, 'timescale.f'), '-g2012', '-y', kit, '-m', path.join(kit, SHIM)];
}

/** The environment of a command under `exec`. */
export async function ownBuildEnvironment(options: BuildOptions): Promise<Record<string, string>> {
  const env = pythonEnvironment();
  const scripts: Record<string, string> = { [WRAPPER_MARK]: '' };

  const iverilog = findProgram('iverilog');
  // Without a C compiler there can be no shim, yet the command may have no use for one.
  if (iverilog !== undefined && (process.env.CC || findProgram('cc'))) {
    const flags = await ownBuildFlags('icarus', options);
    env.QSPI_COSIM_ICARUS_FLAGS = flags.join(' ');
    scripts.iverilog = script(wrappingIcarus(iverilog, flags));
    // cocotb's makefile takes vvp from the folder in which it found iverilog.
    scripts.vvp = script([`exec ${shellWord(findProgram('vvp') ?? path.resolve(iverilog, '../vvp'))} "$@"`]);
  }

  const flags = await ownBuildFlags('verilator');
  env.QSPI_COSIM_VERILATOR_FLAGS = flags.join(' ');
  const cocotbBin = findProgram('cocotb-config') ? undefined : pythons().map(path.dirname).find(hasCocotb);
  const installed = verilatorOnPath();
  const forCocotb = isAtLeast(installed, LEAST_FOR_COCOTB) ? undefined : verilatorFromPyPI();
  const usual = installed ?? forCocotb;
  if (forCocotb) scripts['cocotb/verilator'] = script(wrappingVerilator(forCocotb, flags));
  // cocotb's Python runner looks on the PATH, and is known by the library that it links.
  const diversion = forCocotb
    ? ['case "$*" in *cocotbvpi_verilator*) exec "${0%/*}/cocotb/verilator" "$@" ;; esac']
    : [];
  if (usual) scripts.verilator = script([...diversion, ...wrappingVerilator(usual, flags)]);

  const wrappers = await cachedFiles(scripts, 0o755);
  env.PATH = [wrappers, process.env.PATH, cocotbBin].filter(Boolean).join(path.delimiter);
  if (forCocotb && !process.env.VERILATOR_BIN_DIR) env.VERILATOR_BIN_DIR = path.join(wrappers, 'cocotb');
  return env;
}

const hasCocotb = (bin: string): boolean => fs.existsSync(path.join(bin, 'cocotb-config'));

const script = (lines: readonly string[]): string => ['#!/bin/sh', ...lines, ''].join('\n');

/** Ours go first, so that the user's own flags win, and not at all where the user has given them. */
function wrapping(program: string, flags: readonly string[]): string[] {
  return [
    `case "$*" in *${shellWord(flags[flags.length - 1])}*) ;; *) set -- ${flags.map(shellWord).join(' ')} "$@" ;; esac`,
    `exec ${shellWord(program)} "$@"`,
  ];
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

function wrappingVerilator({ program, env, version, bare }: Verilator, flags: readonly string[]): string[] {
  if (!bare) return wrapping(program, flags);
  return [
    `[ "$1" != --version ] || exec echo Verilator ${version?.toFixed(3)}`,
    ...(env.VERILATOR_ROOT ? [`export VERILATOR_ROOT=${shellWord(env.VERILATOR_ROOT)}`] : []),
    // Its makefile names no C++ standard, and cannot use the precompiled header of a split build.
    'set -- -CFLAGS -std=c++20 -LDFLAGS -pthread --output-split 0 "$@"',
    ...wrapping(program, flags),
  ];
}
