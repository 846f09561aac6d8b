/** Compiling C and C++ to objects. */
import fs from 'node:fs';
import path from 'node:path';
import { shellWord } from '../support/shell.js';
import { requireTool } from './tools.js';
import type { Workshop } from './workshop.js';

export interface NativeObject {
  readonly object: string;
  /** The source and its headers, but for the system's. */
  readonly read: readonly string[];
}

/** `compiler` is the start of a shell command, run in the workshop's folder. */
export async function compileObject(
  shop: Workshop,
  compiler: string,
  source: string,
  name: string,
): Promise<NativeObject> {
  const [object, rule] = [shop.path(`${name}.o`), shop.path(`${name}.deps`)];
  const script = `${compiler} -MMD -MF "$3" -c "$1" -o "$2"`;
  const command = ['/bin/sh', '-c', script, 'sh', path.resolve(source), object, rule];
  await shop.run(`compiling ${path.basename(source)}`, command, { cwd: shop.folder });
  return { object, read: prerequisitesIn(shop, rule) };
}

/** The files outside the workshop that a compiler's make rule names. */
export function prerequisitesIn(shop: Workshop, rule: string): string[] {
  const words = fs.readFileSync(rule, 'utf8').match(/(?:\\.|[^\s\\])+/g) ?? [];
  const names = words.slice(1).map((word) => word.replace(/\\([ #:])/g, '$1').replaceAll('$$', '$'));
  return names.map((name) => path.resolve(shop.folder, name)).filter((file) => !file.startsWith(shop.folder));
}

export const isC = (source: string): boolean => source.endsWith('.c');

/** The compiler for a source: $CC or $CXX, or else the system's. Shell text, as those variables are. */
export function compilerFor(source: string): string {
  const [variable, tool] = isC(source) ? (['CC', 'cc'] as const) : (['CXX', 'c++'] as const);
  return process.env[variable] || shellWord(requireTool(tool));
}
