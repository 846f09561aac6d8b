import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { tempDir } from './cli.js';

/** Writes a file into a new temporary folder, and returns its path. */
export function saved(name: string, contents: string | Uint8Array): string {
  const file = path.join(tempDir(), name);
  writeFileSync(file, contents);
  return file;
}
