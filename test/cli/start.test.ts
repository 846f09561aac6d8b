import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { cli, CLI, tempDir } from '../helpers/cli.js';

describe("the command's code cache", () => {
  let root: string;
  beforeEach(() => (root = tempDir()));
  const rules = (...args: string[]) => cli(['rules', ...args], { env: { QSPI_COSIM_CACHE: root } });
  const cached = () => fs.readdirSync(path.join(root, 'code')).map((name) => path.join(root, 'code', name));

  it('is left by the first run, and taken as it is by the next', async () => {
    const first = await rules('tSHSL');
    const { ino } = fs.statSync(cached()[0]);
    expect((await rules('tSHSL')).all).to.equal(first.all);
    expect(cached().map((file) => fs.statSync(file).ino)).to.deep.equal([ino]);
  });

  it('is made anew if it is cut short', async () => {
    const first = await rules('tSHSL');
    fs.truncateSync(cached()[0], 1000);
    expect(await rules('tSHSL')).to.include({ all: first.all, exitCode: 0 });
    expect(fs.statSync(cached()[0]).size).to.be.above(1000);
  });

  it('is made anew if its middle is overwritten, on which V8 would crash', async () => {
    const first = await rules('tSHSL');
    const bytes = fs.readFileSync(cached()[0]);
    fs.writeFileSync(cached()[0], bytes.fill(0, 1000, bytes.length - 1000));
    expect(await rules('tSHSL')).to.include({ all: first.all, exitCode: 0 });
  });

  it('is not left by help or by a mistake', async () => {
    expect([(await rules('--help')).exitCode, (await rules('no-such-rule')).exitCode]).to.deep.equal([0, 2]);
    expect(fs.readdirSync(root)).to.deep.equal([]);
  });

  it('is done without where it cannot be written', async () => {
    root = path.join(CLI, 'cache');
    expect(await rules('tSHSL')).to.include({ stderr: '', exitCode: 0 });
  });
});
