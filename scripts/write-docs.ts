/** Writes the generated pages of the manual: all of them, or those named. */
import { writeFileSync } from 'node:fs';
import { generatedPages } from './generated-pages.js';

const wanted = process.argv.slice(2);
for (const { name, file, render } of generatedPages()) {
  if (wanted.length === 0 || wanted.includes(name)) writeFileSync(file, await render());
}
