/**
 * Building with Verilator: from C++ to a program. Its makefile compiles the model. Its runtime and our shim take
 * longer than most models do, so those are compiled once for each set of flags and shared by all builds.
 */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { cached, digest, entryPath } from './cache.js';
import { compileObject, compilerFor, isC, type NativeObject } from './native.js';
import { contentsOf, SHIM_FOLDER, shimFiles, SUPPORT_FOLDER } from './shipped.js';
import { findProgram, requireTool, shellWord, stampOf } from './tools.js';
import type { Verilator } from './verilator-install.js';
import { inParallel, type Workshop } from './workshop.js';

export const MODEL = 'Vtop';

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

/** Leaves the program in the workshop, and returns the files that compiling `sources` read. */
export async function makeProgram(
  shop: Workshop,
  { install, sources, optimize, library }: ProgramSpec,
): Promise<string[]> {
  // Make is shown nothing outside the workshop but through links in it, since it cannot take a path with a space.
  const [, root] = /^VERILATOR_ROOT = (.*)$/m.exec(fs.readFileSync(shop.path(`${MODEL}.mk`), 'utf8')) ?? [];
  fs.symlinkSync(root, shop.path('root'));
  const make = [
    requireTool('make'),
    '-s',
    '-f',
    `${MODEL}.mk`,
    'VERILATOR_ROOT=root',
    ...(install.bare ? BARE_SETTINGS : []),
  ];
  const [compiler, flags, runtime, classes] = await ask(shop, make);
  if (!findProgram(compiler.split(' ')[0])) requireTool('c++');

  // The runtime does not depend on these, so builds with and without tracing share it.
  const common = `${compiler} ${flags.replace(/-DVM_(TRACE\w*|COVERAGE|TIMING)=\d*/g, '')} -O2 -DVL_USER_FATAL`;
  const tools = [install.stamp, stampOf(findProgram(compiler.split(' ')[0])), common.replace(/\s+/g, ' ')];
  const shared =
    (source: string, inputs: readonly string[] = [source]) =>
    async (): Promise<NativeObject> => {
      const name = path.basename(source, '.cpp');
      const entry = await cached(
        entryPath('objects', digest(tools, name, contentsOf(inputs))),
        shop.options.signal,
        async (draft) =>
          fs.copyFileSync((await compileObject(shop, common, source, name)).object, path.join(draft, 'object.o')),
      );
      fs.copyFileSync(path.join(entry, 'object.o'), shop.path(`${name}.o`));
      return { object: shop.path(`${name}.o`), read: [] };
    };
  const own = (source: string, index: number) => (): Promise<NativeObject> => {
    const start = isC(source)
      ? `${compilerFor(source)} ${flags.match(/(?<!\S)-[DI](?:'[^']*'|\S)+/g)?.join(' ')}`
      : `${compiler} ${flags}`;
    return compileObject(shop, `${start} -O${optimize} -I${shellWord(SHIM_FOLDER)}`, source, `own${index}`);
  };
  const runtimeNames = new Set([...runtime.split(/\s+/), 'verilated_dpi']);
  const objects = await inParallel([
    ...[...runtimeNames].map((name) => shared(path.join(root, 'include', `${name}.cpp`))),
    shared(path.join(SHIM_FOLDER, 'dpi.cpp'), shimFiles()),
    shared(path.join(SUPPORT_FOLDER, 'fatal.cpp')),
    ...sources.map(own),
  ]);

  // The makefile would call Python to write this.
  shop.write(
    `${MODEL}__ALL.cpp`,
    classes
      .split(/\s+/)
      .map((name) => `#include "${name}.cpp"\n`)
      .join(''),
  );
  const linked = library === undefined ? [] : [library, `-Wl,-rpath,${path.dirname(library)}`, '-rdynamic'];
  shop.write('link.args', linked.map(shellWord).join('\n'));
  const settings = [
    `OPT_FAST=-O${optimize}`,
    'VK_GLOBAL_OBJS=',
    `VK_USER_OBJS=${objects.map(({ object }) => path.basename(object)).join(' ')}`,
    ...(linked.length > 0 ? ['LOADLIBES=@link.args'] : []),
  ];
  await shop.run('compiling the verilated model', [...make, `-j${os.availableParallelism()}`, ...settings], {
    cwd: shop.folder,
  });
  return objects.flatMap(({ read }) => read);
}

/** The makefile's values for QUESTIONS. The flags are those for a design with delays, which serve any. */
async function ask(shop: Workshop, make: readonly string[]): Promise<string[]> {
  shop.write('ask.mk', `${QUESTIONS.map((question) => `$(info answer ${question})\n`).join('')}ask: ; @:\n`);
  const answers = await shop.run("reading Verilator's makefile", [...make, '-f', 'ask.mk', 'VM_TIMING=1', 'ask'], {
    cwd: shop.folder,
  });
  return [...answers.matchAll(/^answer (.*)$/gm)].map(([, answer]) => answer.trim());
}
