import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { cli, tempDir } from '../helpers/cli.js';

describe('qspi-cosim parts', () => {
  it('lists the five parts', async () => {
    const { exitCode, stdout } = await cli(['parts']);
    expect(exitCode).to.equal(0);
    expect(stdout).to.match(/GD25LB16E +2 MiB +1.65 to 2.1 V +C8 60 15 +133 MHz/);
    expect(String(stdout).match(/GD25/g)).to.have.length(5);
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

  it('exits 2 on a part that it does not know', async () => {
    const { exitCode, stderr } = await cli(['parts', 'w25q128']);
    expect(exitCode).to.equal(2);
    expect(stderr).to.include('the parts are GD25B128E').and.not.include('    at ');
  });
});
