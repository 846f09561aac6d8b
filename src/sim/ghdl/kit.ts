/** Finding GHDL, and what a design needs from us under it: one VHDL file, and the library that this file calls. */
import fs from 'node:fs';
import path from 'node:path';
import { packageFile } from '../../support/package.js';
import { SHARED_LIBRARY, sharedLibrary } from '../c-library.js';
import type { BuildOptions } from '../spec.js';
import { BuildFolder } from '../tools/build-folder.js';
import { cachedFiles } from '../tools/cache.js';
import { requireTool, type Tool } from '../tools/programs.js';

export const GHDL: Tool = { program: 'ghdl', name: 'ghdl' };

/** In the order of analysis. */
export const VHDL_FILES = ['_shim', '', '_pins', '_pad', '_flash', '_flash_split'].map((suffix) =>
  packageFile('tb', 'vhdl', `qspi_cosim${suffix}.vhd`),
);

export const KIT_SOURCE = 'qspi_cosim.vhd';

export interface Kit {
  readonly ghdl: string;
  readonly version: string;
  /** The mcode back end compiles at each run. The others link a program. */
  readonly links: boolean;
  /** Holds KIT_SOURCE and the library. */
  readonly folder: string;
}

export async function findKit(options: BuildOptions): Promise<Kit> {
  const ghdl = requireTool(GHDL);
  const banner = await BuildFolder.open(options, (scratch) => scratch.run('ghdl', [ghdl, '--version']));
  const links = !/mcode|JIT/.test(banner);
  const text = VHDL_FILES.map((file) => fs.readFileSync(file, 'utf8')).join('\n');
  // GHDL 2 takes a library's name of 32 characters at most, so the environment gives the folder.
  const folder = await cachedFiles({
    [KIT_SOURCE]: links ? text.replaceAll(`DIRECT ${SHARED_LIBRARY}`, `DIRECT -l:${SHARED_LIBRARY}`) : text,
    [SHARED_LIBRARY]: fs.readFileSync(await sharedLibrary(options)),
  });
  return { ghdl, version: /GHDL (\S+)/.exec(banner)?.[1] ?? 'of unknown version', links, folder };
}

/** The variables by which the loader and the linker find the library. */
export const LIBRARY_PATHS = ['LD_LIBRARY_PATH', 'DYLD_LIBRARY_PATH', 'LIBRARY_PATH'];

export const libraryEnvironment = (folder: string): Record<string, string> =>
  Object.fromEntries(
    LIBRARY_PATHS.map((name) => [name, [folder, process.env[name]].filter(Boolean).join(path.delimiter)]),
  );

/** The run option that shows the design's signals to the library in `folder`. */
export const busFlag = (folder: string): string => `--vpi=${path.join(folder, SHARED_LIBRARY)}`;
