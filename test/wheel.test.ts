import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { ROOT, tempDir } from './helpers/cli.js';

describe('an install from the Python wheel, beside cocotb 1.9', () => {
  const home = tempDir();
  const bin = path.join(home, 'venv/bin');
  const env = {
    PATH: `${bin}:${process.env.PATH}`,
    QSPI_COSIM_CACHE: path.join(tempDir(), 'cache'),
    // The wheel needs no compiler.
    CC: 'false',
    GITHUB_ACTIONS: undefined,
    MAKEFLAGS: undefined,
    PYTHONPATH: undefined,
  };
  const $ = execa({ cwd: home, env, all: true, reject: false });
  const { version } = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
  let wheel: string;

  before(async () => {
    const python = path.join(ROOT, '.venv/bin/python');
    await execa`${python} -B -m pip wheel --quiet --no-deps --no-build-isolation --wheel-dir ${home} ${ROOT}`;
    [wheel] = fs.readdirSync(home);
    await execa`${python} -m venv --without-pip ${path.dirname(bin)}`;
    const packages = [path.join(home, wheel), 'cocotb==1.9.2'];
    await execa`${python} -m pip --python ${bin}/python install --quiet --disable-pip-version-check --no-compile ${packages}`;
    for (const name of ['attach', 'vhdl']) {
      fs.cpSync(path.join(ROOT, 'examples', name), path.join(home, name), { recursive: true });
    }
  });

  it('has the version of the npm package', async () => {
    expect(wheel.split('-').slice(0, 2)).to.deep.equal(['qspi_cosim', version]);
    expect((await $`qspi-cosim --version`).all).to.equal(version);
  });

  it('checks a trace, with a configuration and a part file', async () => {
    fs.writeFileSync(path.join(home, 'mine.json'), '{ "version": 1, "extends": "GD25Q127C", "name": "MINE" } // mine');
    const { exitCode, all } = await $`qspi-cosim check ${ROOT}/waves/fail.vcd --part mine.json --html report.html`;
    expect([exitCode, all.includes('error[tSHSL]')], all).to.deep.equal([1, true]);
  });

  for (const sim of ['icarus', 'ghdl']) {
    it(`runs the example under a plain make with ${sim}`, async () => {
      const { exitCode, all } = await $({ cwd: path.join(home, 'attach') })`make SIM=${sim} SIM_BUILD=${sim}`;
      expect(exitCode, all).to.equal(0);
      expect(all).to.match(/^PASS flash_reader: .*4 bytes compared/m);
    });
  }

  it('says how to get Node where there is none', async () => {
    const { exitCode, all } = await $({ env: { PATH: bin } })`qspi-cosim parts`;
    expect(exitCode).to.equal(2);
    expect(all).to.match(/^error: qspi-cosim needs Node 20.5 or later on the PATH, and there is none; get it .*$/);
  });
});
