import { expect } from 'chai';
import { RULE_NAMES } from '../../src/checkers/catalogue.js';
import { cli } from '../helpers/cli.js';

describe('qspi-cosim rules', () => {
  it('lists every rule with its severity', async () => {
    const { stdout, exitCode } = await cli(['rules']);
    expect(exitCode).to.equal(0);
    for (const rule of RULE_NAMES) expect(stdout).to.match(new RegExp(`^  ${rule} +(error|warning|note) +\\S`, 'm'));
    expect(stdout)
      .to.match(/tSHQZ +warning/)
      .and.match(/flash-timing +note/);
  });

  it('explains one, in any letter case', async () => {
    const { stdout } = await cli(['rules', 'tshsl']);
    expect(stdout)
      .to.match(/^error\[tSHSL\]/)
      .and.include('Remedy:')
      .and.include('the AC characteristics');
  });

  it('suggests the rule that was meant', async () => {
    const { stderr, exitCode } = await cli(['rules', 'page-warp']);
    expect(exitCode).to.equal(2);
    expect(stderr).to.include('page-wrap');
  });
});
