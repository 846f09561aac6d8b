/** Writes the generated pages of the manual: all of them, or those named. */
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { generatedPages, generators } from './generated-pages.js';

const wanted = process.argv.slice(2);
for (const name of generators().filter((each) => wanted.length === 0 || wanted.includes(each))) {
  for (const [file, text] of await generatedPages(name)) {
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, text);
  }
}
