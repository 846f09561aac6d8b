import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { ROOT, tempDir } from './helpers/cli.js';

/** `-o` keeps make from rebuilding dist/ under the other tests. */
const make = (...args: string[]) =>
  execa('make', ['-f', 'sim.mk', '-o', 'qspi-build', ...args], {
    cwd: ROOT,
    env: { MAKEFLAGS: undefined, GITHUB_ACTIONS: undefined },
    all: true,
    reject: false,
  });

describe('make -f sim.mk', () => {
  it('runs the demo on the chosen part, with margins, and leaves a waveform', async () => {
    const wave = path.join(tempDir(), 'demo');
    const { exitCode, all } = await make('PART=gd25le256d', `WAVE=${wave}`);
    expect(exitCode, all).to.equal(0);
    expect(all)
      .to.match(/least slack +t\w+ \+[\d.]+ ns/)
      .and.match(/^PASS demo_tb: .* on GD25LE256D/m);
    expect(fs.readFileSync(`${wave}.vcd`, 'utf8')).to.include('$enddefinitions');
  });

  it('runs the cocotb example', async () => {
    const { exitCode, all } = await make('cocotb');
    expect(exitCode, all).to.equal(0);
    expect(all).to.match(/tests: [1-9]\d* passed, 0 failed/);
  });

  it('names the simulators when given another', async () => {
    const { exitCode, all } = await make('SIM=vcs');
    expect([exitCode, all.includes('SIM is icarus, verilator or ghdl')]).to.deep.equal([2, true]);
  });

  it('says what to do about a space in its path', async () => {
    const folder = path.join(tempDir(), 'a clone');
    fs.symlinkSync(ROOT, folder);
    const { exitCode, stderr } = await execa('make', ['-f', `${folder}/sim.mk`], { cwd: tempDir(), reject: false });
    expect([exitCode, stderr.includes('by a path with no space')]).to.deep.equal([2, true]);
  });

  describe('on a machine without Icarus', () => {
    const bin = tempDir();
    const need = (env = {}) =>
      execa('/bin/sh', [path.join(ROOT, 'scripts/need.sh'), 'icarus'], {
        env: { PATH: bin, ...env },
        all: true,
        reject: false,
      });

    before(() => {
      const tools = { 'apt-get': 'echo "ran apt-get $*"', id: 'echo $USER_ID', sudo: 'exit 1' };
      for (const [name, body] of Object.entries(tools))
        fs.writeFileSync(path.join(bin, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
      fs.symlinkSync('/bin/sh', path.join(bin, 'sh'));
      fs.symlinkSync('/usr/bin/env', path.join(bin, 'env'));
    });

    it('says so, and then installs it', async () => {
      const { exitCode, all } = await need({ USER_ID: '0' });
      expect(exitCode).to.equal(0);
      expect(all).to.match(/^Missing: icarus. Installing with:.*ran apt-get install -y .*iverilog/s);
    });

    it('prints the command where it may not', async () => {
      const { exitCode, all } = await need({ USER_ID: '1000' });
      expect(exitCode).to.equal(2);
      expect(all)
        .to.match(/sudo apt-get update && .* iverilog/)
        .and.not.include('ran apt-get');
    });
  });
});
