import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { ROOT, tempDir } from './helpers/cli.js';

describe('the tutorial', () => {
  const page = readFileSync(path.join(ROOT, 'docs/tutorial.md'), 'utf8');
  const [cwd, bin] = [tempDir(), tempDir()];
  const shell = (script: string) =>
    execa('sh', ['-ec', script], { cwd, all: true, reject: false, env: { PATH: `${bin}:${process.env.PATH}` } });

  before(() => {
    cpSync(path.join(ROOT, 'examples/tutorial'), cwd, { recursive: true });
    const npx = `#!/bin/sh\nshift\nexec '${process.execPath}' '${path.join(ROOT, 'dist/cli/main.js')}' "$@"\n`;
    writeFileSync(path.join(bin, 'npx'), npx, { mode: 0o755 });
  });

  it('prints what it shows, step by step, and ends with a job that passes', async () => {
    const codes = [];
    for (const [, script, shown] of page.matchAll(/```sh\n([^`]*)```\n\n```text\n([^`]*)\n```/g)) {
      const { all, exitCode } = await shell(script);
      for (const piece of shown.split('\n…\n')) expect(all).to.include(piece);
      codes.push(exitCode);
    }
    codes.push((await shell(/- run: (npx .*)/.exec(page)![1])).exitCode);
    expect(codes).to.eql([0, 2, 1, 0, 0, 1, 0, 0, 0]);
    expect(readFileSync(path.join(cwd, 'flash.html'), 'utf8')).to.include('PASS');
  });
});
