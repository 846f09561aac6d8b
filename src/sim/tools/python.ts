/** Which Python to use, and how it finds our package. */
import fs from 'node:fs';
import path from 'node:path';
import { packageFile } from '../../support/package.js';
import { shellWord } from '../../support/shell.js';
import { findProgram, isProgram } from './programs.js';

/** The folder of the `qspi_cosim` package. */
const PYTHON_FOLDER = packageFile('tb', 'python');

/** The command that gets cocotb and a recent Verilator. */
export const VENV_INSTALL = `python3 -m venv .venv && .venv/bin/pip install -r ${shellWord(path.join(PYTHON_FOLDER, 'requirements.txt'))}`;

/** Best first: the one named, the active environment, a .venv here or above, ours, and the PATH's. */
export function pythons(): string[] {
  const { QSPI_COSIM_PYTHON: named, VIRTUAL_ENV: active } = process.env;
  if (named) return [findProgram(named) ?? named];
  const folders = [process.cwd()];
  for (let at = folders[0]; at !== path.dirname(at); at = path.dirname(at)) folders.push(path.dirname(at));
  const local = [...folders, packageFile()].map((folder) => path.join(folder, '.venv')).filter(isOurs);
  const environments = [...(active ? [active] : []), ...local].map((folder) => path.join(folder, 'bin', 'python'));
  return [...new Set([...environments.filter(isProgram), findProgram('python3') ?? []].flat())];
}

/** A folder above ours may be one that anybody can write in, such as /tmp. */
function isOurs(folder: string): boolean {
  const owner = isProgram(path.join(folder, 'bin', 'python')) ? fs.statSync(folder).uid : undefined;
  return owner === 0 || owner === process.getuid?.() || path.dirname(folder) === process.cwd();
}

/** Puts `folders` ahead of the user's PYTHONPATH and our package after, and lets output stream through our pipe. */
export function pythonEnvironment(...folders: string[]): Record<string, string> {
  const PYTHONPATH = [...folders, process.env.PYTHONPATH, PYTHON_FOLDER].filter(Boolean).join(path.delimiter);
  return { PYTHONPATH, PYTHONUNBUFFERED: '1' };
}
