import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { tempDir } from './cli.js';

/** Writes these files, by default into a new temporary folder, and returns the folder. */
export function folderWith(files: Record<string, string | Uint8Array>, folder = tempDir()): string {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), contents);
  }
  return folder;
}

/** Writes a file into a new temporary folder, and returns its path. */
export const saved = (name: string, contents: string | Uint8Array): string =>
  path.join(folderWith({ [name]: contents }), name);
