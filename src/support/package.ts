/** Where this package is installed, and which version it is. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** The absolute path of a file that ships with the package, such as `packageFile('tb', 'shim')`. */
export const packageFile = (...parts: string[]): string => path.resolve(ROOT, ...parts);

export function packageVersion(): string {
  return (JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as { version: string }).version;
}
