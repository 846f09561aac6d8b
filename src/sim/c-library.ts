/** The C API as a static library, for a harness that keeps the flash outside its design. */
import fs from 'node:fs';
import path from 'node:path';
import { digest } from '../support/digest.js';
import type { BuildOptions } from './spec.js';
import { BuildFolder } from './tools/build-folder.js';
import { cached, plainEntryPath } from './tools/cache.js';
import { compileObject, compilerFor } from './tools/native.js';
import { findProgram, stampOf } from './tools/programs.js';
import { API_FOLDER, contentsOf, shimFiles } from './tools/shipped.js';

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
