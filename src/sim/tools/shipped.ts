/** The files of ours that go into a user's build. */
import fs from 'node:fs';
import path from 'node:path';
import { digest } from '../../support/digest.js';
import { packageFile } from '../../support/package.js';

/** The flash modules, one to a file, so that it serves as a library folder. */
export const MODULE_FOLDER = packageFile('tb');
export const SHIM_FOLDER = packageFile('tb', 'shim');
export const API_FOLDER = packageFile('tb', 'c');
export const SUPPORT_FOLDER = packageFile('tb', 'sim');

/** Names the file that a build with `wave` dumps into. */
export const WAVE_PLUSARG = 'qspi_cosim_wave';

export function filesIn(folder: string, pattern: RegExp): string[] {
  const names = fs.readdirSync(folder).filter((name) => pattern.test(name));
  return names.sort().map((name) => path.join(folder, name));
}

export const shimFiles = (): string[] => filesIn(SHIM_FOLDER, /\.(c|cpp|h)$/);

export const contentsOf = (files: readonly string[]): string => digest(...files.map((file) => fs.readFileSync(file)));

export const moduleFiles = (): string[] => filesIn(MODULE_FOLDER, /\.v$/);

/** Their contents, by their paths from MODULE_FOLDER. */
export const copiesOf = (files: readonly string[]): Record<string, Buffer> =>
  Object.fromEntries(files.map((file) => [path.relative(MODULE_FOLDER, file), fs.readFileSync(file)]));
