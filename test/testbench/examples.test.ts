import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../helpers/cli.js';
import './designs.js';
import '../../examples/typescript/first.test.js';
import '../../examples/typescript/flash.test.js';
import '../../examples/typescript/conformance.test.js';

describe('the TypeScript manual', () => {
  it('shows only code that runs as an example', () => {
    const squeezed = (text: string) => text.replace(/\s+/g, ' ');
    const folder = path.join(ROOT, 'examples/typescript');
    const examples = readdirSync(folder).map((name) => squeezed(readFileSync(path.join(folder, name), 'utf8')));
    const blocks = [...readFileSync(path.join(ROOT, 'docs/typescript.md'), 'utf8').matchAll(/^```ts\n([^]*?)\n```/gm)];
    expect(blocks).to.have.length.above(3);
    for (const [, code] of blocks)
      expect(
        examples.some((text) => text.includes(squeezed(code))),
        code,
      ).to.equal(true);
  });
});
