import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { PART_NAMES } from '../../src/model/parts/index.js';
import { cli, tempDir } from '../helpers/cli.js';

describe('qspi-cosim parts', () => {
  it('lists the parts by maker and size', async () => {
    const { exitCode, stdout } = await cli(['parts']);
    expect(exitCode).to.equal(0);
    expect(stdout).to.match(/GD25LB16E +GigaDevice +2 MiB +1.65 to 2.1 V +C8 60 15 +133 MHz/);
    const names = [...String(stdout).matchAll(/^ {2}([A-Z]+\d\S+) /gm)].map(([, name]) => name);
    expect(names).to.have.members([...PART_NAMES]);
    const inOrder = ['GD25LB16E', 'GD25B32C', 'GD25Q127C', 'GD25LE256D', 'MX25L12845G', 'W25Q128JV', 'W25Q256JV'];
    expect(names.filter((name) => inOrder.includes(name))).to.eql(inOrder);
  });

  it("prints a part's commands and limits, and the same from its dump", async () => {
    const { stdout } = await cli(['parts', 'gd25b128e']);
    expect(stdout).to.match(/EBh +quad I\/O read +1-4-4 +3 +2 +4, 8 by DC .* 7\.11\n/);
    expect(stdout)
      .to.match(/tSE +4 KiB erase +45 ms \/ 300 ms\n/)
      .and.match(/fR +80 MHz +03h\n/);
    const file = path.join(tempDir(), 'mine.json');
    writeFileSync(file, String((await cli(['parts', 'gd25b128e', '--dump'])).stdout));
    expect((await cli(['parts', file])).stdout).to.equal(stdout);
  });

  it('marks what a part file inherits, and warns of what it overlooks', async () => {
    const file = path.join(tempDir(), 'mine.json');
    const clocks = [{ symbol: 'fC', mhz: 80 }];
    writeFileSync(
      file,
      JSON.stringify({ version: 1, name: 'MINE', extends: 'MX25L12845G', clocks, timing: { tSLCH: '9ns' } }),
    );
    const { stdout, stderr } = await cli(['parts', file]);
    expect(stdout)
      .to.match(/tSLCH .* 9 ns\n/)
      .and.match(/tCHSH .* MX25L12845G\n/)
      .and.match(/ 03h .* MX25L12845G\n/);
    expect(stdout).to.include('At 66 MHz or less, pulses must last 7 ns (from MX25L12845G)');
    expect(stderr).to.match(/^warning: .*mine.json: the "slowClock" of MX25L12845G/);
  });

  it('exits 2 on a part that it does not know', async () => {
    const { exitCode, stderr } = await cli(['parts', 'w25q128']);
    expect(exitCode).to.equal(2);
    expect(stderr).to.include('nearest relative is W25Q128JV').and.not.include('    at ');
  });
});
