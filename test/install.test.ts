import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { ROOT, tempDir } from './helpers/cli.js';

describe("an install from npm pack's tarball", () => {
  const home = path.join(tempDir(), 'my project');
  const installed = path.join(home, 'node_modules/qspi-cosim');
  const env = { QSPI_COSIM_CACHE: path.join(tempDir(), 'new cache'), GITHUB_ACTIONS: undefined, MAKEFLAGS: undefined };
  const $ = execa({ cwd: home, env, all: true, reject: false });
  const listing = () => fs.readdirSync(installed, { recursive: true }).sort();
  let shipped: unknown[];

  before(async () => {
    // Packing runs `prepare`, which would rebuild dist/ under the other tests.
    const copy = tempDir();
    const manifest = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
    for (const name of fs.readdirSync(ROOT).filter((each) => !/^(\.|node_modules)/.test(each))) {
      fs.cpSync(path.join(ROOT, name), path.join(copy, name), { recursive: true });
    }
    fs.writeFileSync(path.join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
    const { stdout: tarball } = await execa({ cwd: copy })`npm pack --silent`;
    fs.mkdirSync(home);
    fs.writeFileSync(path.join(home, 'package.json'), '{ "type": "module" }');
    await execa({ cwd: home })`npm install --prefer-offline --no-audit --no-fund ${path.join(copy, tarball)}`;
    fs.copyFileSync(path.join(ROOT, 'bench/xip_bench.v'), path.join(home, 'tb.v'));
    shipped = listing();
  });

  it('checks the sample traces, and prints the finding that the README shows', async () => {
    const check = (name: string) =>
      $`npx qspi-cosim check ${path.join(installed, 'waves', name)} --part gd25q127c --html r.html`;
    const [pass, fail] = [await check('pass.vcd'), await check('fail.vcd')];
    expect([pass.exitCode, fail.exitCode], fail.all).to.deep.equal([0, 1]);
    const [, shown] = /```text\n(error\[.*?)```/s.exec(fs.readFileSync(path.join(ROOT, 'README.md'), 'utf8'))!;
    expect(fail.stdout).to.include(shown);
  });

  it('runs a bench twice at once on a new cache, and writes nothing into the package', async () => {
    const runs = await Promise.all([1, 2].map(() => $`npx qspi-cosim run --top xip_bench -DFRAMES=2 tb.v`));
    for (const { exitCode, all } of runs) expect(exitCode, all).to.equal(0);
    expect(listing()).to.deep.equal(shipped);
  });

  it("serves the manual's Makefile, which keeps its own default target", async () => {
    const [, makefile] = /```make\n(.*?)```/s.exec(fs.readFileSync(path.join(ROOT, 'docs/verilog.md'), 'utf8'))!;
    fs.writeFileSync(path.join(home, 'Makefile'), makefile);
    fs.writeFileSync(path.join(home, 'spi.v'), '');
    fs.writeFileSync(path.join(home, 'firmware.bin'), Uint8Array.of(0, 1));
    const { exitCode, all } = await $`make ${'QSPI_TOP=xip_bench -DFRAMES=2'}`;
    expect([exitCode, all.includes('error[quad-disabled]')], all).to.deep.equal([2, true]);
    expect(fs.readFileSync(path.join(home, 'flash.xml'), 'utf8')).to.include('<failure');
  });

  it('imports with its types', async () => {
    const program = `import { FlashDevice, simulate, type RunResult } from 'qspi-cosim';
      const id: Uint8Array = new FlashDevice('GD25B32C').jedecId();
      const verdict: RunResult['verdict'] = 'pass';
      console.log(id.join(), typeof simulate, verdict);
      // @ts-expect-error: the types are not \`any\`
      export const wrong: string = id;`;
    fs.writeFileSync(path.join(home, 'use.ts'), program);
    const types = [
      '--typeRoots',
      path.join(ROOT, 'node_modules/@types'),
      '--types',
      'node',
      '--lib',
      'es2022',
      '--skipDefaultLibCheck',
    ];
    const compiled =
      await $`${path.join(ROOT, 'node_modules/.bin/tsc')} --strict --module nodenext --target es2022 ${types} use.ts`;
    expect(compiled.all).to.equal('');
    expect((await $`node use.js`).all).to.equal('200,64,22 function pass');
  });
});
