/**
 * Decides whether a build is still good. The compiler says which files it read; the build stands while those are
 * unchanged and no new file hides one of them from earlier in a search path. Contents decide, never dates.
 */
import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../../support/attempt.js';
import { digest } from '../../support/digest.js';
import type { Design } from './design.js';
import { stampOf } from '../tools/programs.js';

/** Above this size, as for a compiler or a netlist, any write to the file counts as a change. */
const READ_LIMIT_BYTES = 4 << 20;

/** The existing files that affect the build, as absolute paths. `read` has them as the compiler spelt them. */
export function filesThatMatter(design: Design, read: readonly string[]): string[] {
  const folders = ['.', ...design.includes, ...design.libraries];
  if (design.flags.some((flag) => flag.includes('relative-include'))) folders.push(...read.map(path.dirname));
  const search = [...new Set(folders.map((folder) => path.resolve(folder)))];
  const listed = new Set(design.sources.filter(path.isAbsolute));
  const names = new Set(read.filter((file) => !listed.has(file)).flatMap((file) => namesFor(file, folders, design)));
  const exists = existenceByListing();
  const rivals = [...names].flatMap((name) => search.map((folder) => path.join(folder, name)).filter(exists));
  const files = [...design.sources, ...design.native, ...design.libraryFiles, ...namedIn(design.flags), ...read];
  return [...new Set([...files.map((file) => path.resolve(file)), ...rivals])].filter(isFile).sort();
}

/** Those of them that are the design's, and not the tools'. */
export function usersFiles(design: Design, read: readonly string[]): string[] {
  const { sources, native, libraryFiles, includes, libraries } = design;
  const named = [...sources, ...native, ...libraryFiles];
  const folders = [...new Set(['.', ...includes, ...libraries, ...named.map(path.dirname)])];
  const starts = folders.map((folder) => path.join(path.resolve(folder), path.sep));
  return filesThatMatter(design, read).filter((file) => starts.some((start) => file.startsWith(start)));
}

export function fingerprint(files: readonly string[]): string {
  const contentOf = (file: string): string =>
    fs.statSync(file).size > READ_LIMIT_BYTES ? stampOf(file) : digest(fs.readFileSync(file));
  return digest(files.map((file) => [file, contentOf(file)]));
}

/** The names by which an `include` or a module search could have found this file. */
function namesFor(file: string, folders: readonly string[], { extensions }: Design): string[] {
  const tails = folders.flatMap((folder) => {
    const spelt = `${folder.replace(/\/+$/, '')}/`;
    const below = path.relative(folder, file);
    return file.startsWith(spelt) ? [file.slice(spelt.length)] : below.startsWith('..') ? [] : [below];
  });
  if (!path.isAbsolute(file)) tails.push(file);
  return tails.flatMap((name) => {
    const own = extensions.find((extension) => name.endsWith(extension));
    return own === undefined ? [name] : extensions.map((extension) => name.slice(0, -own.length) + extension);
  });
}

/** Anything in raw flags that may be a file, such as a linker's `-L. -lmodel`. */
function namedIn(flags: readonly string[]): string[] {
  const words = flags.flatMap((flag) => [flag, ...flag.split(/[\s=,]+/)]).filter(Boolean);
  const after = (prefix: string): string[] => words.flatMap((word) => (word.startsWith(prefix) ? [word.slice(2)] : []));
  const archives = after('-L').flatMap((folder) => after('-l').map((name) => path.join(folder, `lib${name}.a`)));
  return [...words, ...archives];
}

/** A large design asks about every name in every folder, so each folder is listed once. */
function existenceByListing(): (file: string) => boolean {
  const listings = new Map<string, Set<string>>();
  return (file) => {
    const folder = path.dirname(file);
    if (!listings.has(folder)) listings.set(folder, new Set(attempt(() => fs.readdirSync(folder))));
    return listings.get(folder)?.has(path.basename(file)) ?? false;
  };
}

const isFile = (file: string): boolean => attempt(() => fs.statSync(file).isFile()) ?? false;
