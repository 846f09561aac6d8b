/**
 * Building with Verilator: from C++ to a program. Its makefile compiles the model. Its runtime and our shim take
 * longer than most models do, so those are compiled once for each set of flags and shared by all builds.
 */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { digest } from '../../support/digest.js';
import { inParallel } from '../../support/pool.js';
import { shellWord } from '../../support/shell.js';
import { cached, entryPath } from '../tools/cache.js';
import { compileObject, compilerFor, isC, prerequisitesIn, type NativeObject } from '../tools/native.js';
import { contentsOf, filesIn, SHIM_FOLDER, shimFiles, SUPPORT_FOLDER } from '../tools/shipped.js';
import { findProgram, requireTool, stampOf } from '../tools/programs.js';
import type { Verilator } from './install.js';
import type { BuildFolder } from '../tools/build-folder.js';

export const MODEL = 'Vtop';

const SHIM = path.join(SHIM_FOLDER, 'dpi.cpp');
const FATAL = path.join(SUPPORT_FOLDER, 'fatal.cpp');

/** What the makefile of PyPI's package lacks. */
const BARE_SETTINGS = ['CFG_CXXFLAGS_STD=-std=c++20', 'CFG_CXXFLAGS_PCH_I=-include', 'CFG_LDLIBS_THREADS=-pthread'];
const QUESTIONS = ['$(CXX)', '$(CXXFLAGS) $(CPPFLAGS)', '$(VM_GLOBAL_FAST) $(VM_GLOBAL_SLOW)', '$(VM_FAST) $(VM_SLOW)'];

export interface ProgramSpec {
  readonly install: Verilator;
  /** The user's C and C++. */
  readonly sources: readonly string[];
  readonly optimize: number;
  /** A shared library to link. */
  readonly library?: string;
}

/** What the makefile would compile, and how. */
interface Recipe {
  readonly compiler: string;
  /** As shell text. They are those for a design with delays, which serve any. */
  readonly flags: string;
  /** Names of C++ files: the runtime's, in Verilator's include folder, and the model's, in the build folder. */
  readonly runtime: readonly string[];
  readonly model: readonly string[];
}

/** Leaves the program in the build folder, and returns the files outside it that the compilers read. */
export async function makeProgram(scratch: BuildFolder, spec: ProgramSpec): Promise<string[]> {
  // Make cannot take a path with a space, so it reaches Verilator's own files through a link.
  const [, root] = /^VERILATOR_ROOT = (.*)$/m.exec(fs.readFileSync(scratch.path(`${MODEL}.mk`), 'utf8')) ?? [];
  fs.symlinkSync(root, scratch.path('root'));
  const base = ['-s', '-f', `${MODEL}.mk`, 'VERILATOR_ROOT=root', ...(spec.install.bare ? BARE_SETTINGS : [])];
  const make = (what: string, args: readonly string[]): Promise<string> =>
    scratch.run(what, [requireTool('make'), ...base, ...args], { cwd: scratch.folder });

  const ask = scratch.write('ask.mk', `${QUESTIONS.map((text) => `$(info answer ${text})\n`).join('')}ask: ; @:\n`);
  const recipe = recipeIn(await make("reading Verilator's makefile", ['-f', ask, 'VM_TIMING=1', 'ask']));
  const runtime = [...new Set([...recipe.runtime, 'verilated_dpi'])].map((name) => `${root}/include/${name}.cpp`);
  const objects = await inParallel([
    ...[...runtime, FATAL].map((source) => () => sharedObject(scratch, spec, recipe, source, [source])),
    () => sharedObject(scratch, spec, recipe, SHIM, shimFiles()),
    ...spec.sources.map((source, index) => () => ownObject(scratch, spec, recipe, source, `own${index}`)),
  ]);

  // The makefile would call Python to write this.
  scratch.write(`${MODEL}__ALL.cpp`, recipe.model.map((name) => `#include "${name}.cpp"\n`).join(''));
  const linked = spec.library ? [spec.library, `-Wl,-rpath,${path.dirname(spec.library)}`] : [];
  await make('compiling the verilated model', [
    `-j${os.availableParallelism()}`,
    // A hierarchical block is made in a folder of its own.
    `VERILATOR_ROOT=${scratch.path('root')}`,
    `OPT_FAST=-O${spec.optimize}`,
    'VK_GLOBAL_OBJS=',
    `VK_USER_OBJS=${objects.map(({ object }) => object).join(' ')}`,
    `LOADLIBES=${linked.map(shellWord).join(' ').split('$').join('$$')}`,
  ]);
  const headers = filesIn(scratch.folder, /\.d$/).flatMap((rule) => prerequisitesIn(scratch, rule));
  return [...objects.flatMap(({ read }) => read), ...headers];
}

function recipeIn(output: string): Recipe {
  const [compiler, flags, runtime, model] = [...output.matchAll(/^answer (.*)$/gm)].map(([, text]) => text.trim());
  return { compiler, flags, runtime: runtime.split(/\s+/), model: model.split(/\s+/) };
}

/** `inputs` are the files that go into it beside Verilator's headers. */
async function sharedObject(
  scratch: BuildFolder,
  { install, optimize }: ProgramSpec,
  { compiler, flags }: Recipe,
  source: string,
  inputs: readonly string[],
): Promise<NativeObject> {
  // Where a quick build is asked for, only what runs at every edge is worth optimising.
  const level = optimize === 0 && !(source === SHIM || source.endsWith('_timing.cpp')) ? 0 : 2;
  // The runtime does not depend on these, so builds with and without tracing share it.
  const command = `${compiler} ${flags.replace(/-DVM_(TRACE\w*|COVERAGE|TIMING)=\d*/g, '')} -O${level} -DVL_USER_FATAL`;
  const words = command.split(/\s+/);
  const program = findProgram(words[0]) ?? requireTool('c++');
  const stamps = [program, ...words.filter(path.isAbsolute)].map(stampOf);
  const name = path.basename(source, '.cpp');
  const key = digest(install.stamp, stamps, words, name, contentsOf(inputs));
  const entry = await cached(entryPath('objects', key), scratch.options.signal, async (draft) => {
    const { object } = await compileObject(scratch, command, source, name);
    fs.copyFileSync(object, path.join(draft, 'object.o'));
  });
  fs.copyFileSync(path.join(entry, 'object.o'), scratch.path(`${name}.o`));
  return { object: scratch.path(`${name}.o`), read: [] };
}

function ownObject(
  scratch: BuildFolder,
  { optimize }: ProgramSpec,
  { compiler, flags }: Recipe,
  source: string,
  name: string,
): Promise<NativeObject> {
  const preprocessorFlags = flags.match(/(?<!\S)-[DI](?:'[^']*'|\S)+/g) ?? [];
  const start = isC(source) ? [compilerFor(source), ...preprocessorFlags] : [compiler, flags];
  return compileObject(
    scratch,
    [...start, `-O${optimize}`, `-I${shellWord(SHIM_FOLDER)}`].join(' '),
    source,
    name,
    true,
  );
}
