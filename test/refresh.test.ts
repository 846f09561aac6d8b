import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { ROOT, tempDir } from './helpers/cli.js';
import { folderWith } from './helpers/saved.js';

const NPM = `#!/bin/sh
echo "npm $1"
case $1 in
  ci) mkdir -p node_modules/typescript && touch node_modules/.package-lock.json ;;
  run) ! grep -q broken src/a.ts && touch dist/a.js ;;
esac`;

describe("npm's prepare", () => {
  const { scripts } = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
  let clone: string;
  const at = (name: string) => path.join(clone, name);
  const age = (name: string, seconds: number) => fs.utimesSync(at(name), seconds, seconds);

  async function prepare() {
    const env = { PATH: `${at('bin')}:${process.env.PATH}` };
    const { exitCode, stdout, stderr } = await execa(scripts.prepare, { shell: true, cwd: clone, env, reject: false });
    expect(stdout).to.equal('');
    return [exitCode, ...(stderr.match(/^npm \w+/gm) ?? [])];
  }

  beforeEach(() => {
    const files = {
      'package.json': '{ "type": "module" }',
      'package-lock.json': '{}',
      'src/a.ts': '',
      'bin/npm': NPM,
      'scripts/refresh.js': fs.readFileSync(path.join(ROOT, 'scripts/refresh.js'), 'utf8'),
    };
    clone = folderWith(files, path.join(tempDir(), 'my clone'));
    fs.chmodSync(at('bin/npm'), 0o755);
  });

  it('installs and builds a fresh clone, and then has nothing to do', async () => {
    expect(await prepare()).to.deep.equal([0, 'npm ci', 'npm run']);
    expect(await prepare()).to.deep.equal([0]);
  });

  it('builds again after an edit, and drops what the build no longer makes', async () => {
    await prepare();
    fs.writeFileSync(at('dist/gone.js'), '');
    for (const name of ['dist/.built', 'dist/a.js', 'dist/gone.js']) age(name, 1);
    expect(await prepare()).to.deep.equal([0, 'npm run']);
    expect(fs.readdirSync(at('dist')).sort()).to.deep.equal(['.built', 'a.js']);
  });

  it('installs again when the lock file is newer', async () => {
    await prepare();
    age('node_modules/.package-lock.json', 1);
    expect(await prepare()).to.include('npm ci');
  });

  it('keeps the old build when a new one fails, and tries again', async () => {
    await prepare();
    fs.writeFileSync(at('src/a.ts'), 'broken');
    age('dist/.built', 1);
    expect([await prepare(), await prepare()].flat()).to.deep.equal([1, 'npm run', 1, 'npm run']);
    expect(fs.readdirSync(at('dist'))).to.include('a.js');
  });

  it('leaves an installed package alone', async () => {
    fs.rmSync(at('src'), { recursive: true });
    expect(await prepare()).to.deep.equal([0]);
  });
});
