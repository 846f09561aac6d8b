/** Compiling C and C++ to objects. */
import fs from 'node:fs';
import path from 'node:path';
import { shellWord } from '../../support/shell.js';
import { requireTool } from './programs.js';
import type { BuildFolder } from './build-folder.js';

export interface NativeObject {
  readonly object: string;
  /** The source and its headers, but for the system's. */
  readonly read: readonly string[];
}

/** `compiler` is the start of a shell command, run in the build folder. `chatty` shows its warnings. */
export async function compileObject(
  scratch: BuildFolder,
  compiler: string,
  source: string,
  name: string,
  chatty = false,
): Promise<NativeObject> {
  const [object, rule] = [scratch.path(`${name}.o`), scratch.path(`${name}.deps`)];
  const script = `${compiler} -MMD -MF "$3" -c "$1" -o "$2"`;
  const command = ['/bin/sh', '-c', script, 'sh', path.resolve(source), object, rule];
  await scratch.run(`compiling ${path.basename(source)}`, command, { cwd: scratch.folder, chatty });
  return { object, read: prerequisitesIn(scratch, rule) };
}

/** The files outside the build folder that a compiler's make rule names. */
export function prerequisitesIn(scratch: BuildFolder, rule: string): string[] {
  const words = fs.readFileSync(rule, 'utf8').match(/(?:\\.|[^\s\\])+/g) ?? [];
  const names = words.slice(1).map((word) => word.replace(/\\([ #:])/g, '$1').replaceAll('$$', '$'));
  return names.map((name) => path.resolve(scratch.folder, name)).filter((file) => !file.startsWith(scratch.folder));
}

export const isC = (source: string): boolean => source.endsWith('.c');

/** The compiler for a source: $CC or $CXX, or else the system's. Shell text, as those variables are. */
export function compilerFor(source: string): string {
  const [variable, tool] = isC(source) ? (['CC', 'cc'] as const) : (['CXX', 'c++'] as const);
  return process.env[variable] || shellWord(requireTool(tool));
}
