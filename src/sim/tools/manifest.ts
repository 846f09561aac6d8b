/** A list of the files in a cache entry, to detect damage by a cleaner or a partial restore. */
import fs from 'node:fs';
import path from 'node:path';
import { digest } from '../../support/digest.js';

const MANIFEST = '.manifest';
const EXECUTABLE = 0o100;

type Line = [name: string, size: number, executable: number, mtimeMs: number, digest: string];

export function writeManifest(folder: string): void {
  const lines = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }).flatMap((name): Line[] => {
    const file = path.join(folder, name);
    const stat = fs.lstatSync(file);
    if (!stat.isFile() || name === MANIFEST) return [];
    return [[name, stat.size, stat.mode & EXECUTABLE, stat.mtimeMs, digest(fs.readFileSync(file))]];
  });
  fs.writeFileSync(path.join(folder, MANIFEST), JSON.stringify(lines));
}

/** A file is read only if its date has changed, as it does when CI restores a cache. */
export function isWhole(folder: string): boolean {
  try {
    const lines = JSON.parse(fs.readFileSync(path.join(folder, MANIFEST), 'utf8')) as Line[];
    return lines.every(([name, size, executable, mtimeMs, contents]) => {
      const file = path.join(folder, name);
      const stat = fs.statSync(file);
      if (stat.size !== size || (stat.mode & executable) !== executable) return false;
      return stat.mtimeMs === mtimeMs || digest(fs.readFileSync(file)) === contents;
    });
  } catch {
    return false;
  }
}
