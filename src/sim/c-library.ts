/** The shim as libraries: a static one with the C API, and a shared one that VHDL and Python load by name. */
import fs from 'node:fs';
import path from 'node:path';
import { digest } from '../support/digest.js';
import { packageFile } from '../support/package.js';
import type { BuildOptions } from './spec.js';
import { BuildFolder } from './tools/build-folder.js';
import { cached, plainEntryPath } from './tools/cache.js';
import { compileObject, compilerFor } from './tools/native.js';
import { findProgram, stampOf } from './tools/programs.js';
import { API_FOLDER, contentsOf, filesIn, shimFiles } from './tools/shipped.js';

const [SOURCE, HEADER] = ['c', 'h'].map((extension) => path.join(API_FOLDER, `qspi_cosim_flash.${extension}`));

/** They serve for compiling and for linking alike. */
export async function cLibraryFlags(options: BuildOptions): Promise<string[]> {
  const compiler = compilerFor(SOURCE);
  const key = digest(compiler, stampOf(findProgram('cc')), contentsOf([SOURCE, HEADER, ...shimFiles()]));
  const folder = await cached(plainEntryPath('objects', key), options.signal, (draft) =>
    BuildFolder.open(options, async (scratch) => {
      const { object } = await compileObject(scratch, `${compiler} -O2 -fPIC -pthread`, SOURCE, 'qspi_cosim_flash');
      await scratch.run('ar', [process.env.AR || 'ar', 'rcs', path.join(draft, 'libqspi_cosim.a'), object]);
      fs.copyFileSync(HEADER, path.join(draft, path.basename(HEADER)));
    }),
  );
  return [`-I${folder}`, `-L${folder}`, '-lqspi_cosim', '-pthread'];
}

export const SHARED_LIBRARY = 'qspi_cosim.so';
const LIBRARY_FOLDER = packageFile('tb', 'library');
/** The simulator has the VPI functions, if anything does. */
const SHARED = process.platform === 'darwin' ? '-shared -undefined dynamic_lookup' : '-shared -Wl,-z,nodelete';

/** A Python wheel brings the library along, and so needs no compiler. */
const PREBUILT = packageFile('dist', SHARED_LIBRARY);

export const libraryFiles = (): string[] => [...filesIn(LIBRARY_FOLDER, /\.[ch]$/), ...shimFiles()];

export const canHaveSharedLibrary = (): boolean =>
  Boolean(fs.existsSync(PREBUILT) || process.env.CC || findProgram('cc'));

/** The path of tb/library, built. */
export async function sharedLibrary(options: BuildOptions): Promise<string> {
  if (fs.existsSync(PREBUILT)) return PREBUILT;
  const source = path.join(LIBRARY_FOLDER, 'library.c');
  const compiler = compilerFor(source);
  const key = digest(compiler, SHARED, stampOf(findProgram('cc')), contentsOf(libraryFiles()));
  const folder = await cached(plainEntryPath('objects', key), options.signal, (draft) =>
    BuildFolder.open(options, async (scratch) => {
      // If the process also holds the Verilog modules' shim, the library must still call its own copy.
      const script = `${compiler} -O2 -fPIC -pthread -fvisibility=hidden ${SHARED} "$1" -o "$2"`;
      await scratch.run('compiling the shim', [
        '/bin/sh',
        '-c',
        script,
        'sh',
        source,
        path.join(draft, SHARED_LIBRARY),
      ]);
    }),
  );
  return path.join(folder, SHARED_LIBRARY);
}
