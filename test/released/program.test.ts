/** program/ is a user's code against release e13c313. If it fails, mend the package and leave it as it is. */
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { cli, ROOT } from '../helpers/cli.js';
import './program/main.js';

const PROGRAM = path.join(ROOT, 'test/released/program');

describe('what was written against release e13c313', () => {
  it("compiles against the package's types", async () => {
    const tsc = path.join(ROOT, 'node_modules/typescript/bin/tsc');
    const { stdout, exitCode } = await execa(process.execPath, [tsc, '-p', PROGRAM], { reject: false });
    expect(exitCode, stdout).to.equal(0);
  });

  it('passes under cocotb', async () => {
    const files = ['--cocotb', `${PROGRAM}/test_flash.py`, `${PROGRAM}/pins_top.v`];
    const { all, exitCode } = await cli(['run', '--top', 'pins_top', '--waive', 'no-write-enable', ...files], {
      env: { PYTHONDONTWRITEBYTECODE: '1' },
    });
    expect(all).to.include('TESTS=1 PASS=1');
    expect(exitCode, all).to.equal(0);
  });
});
