import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { COMMANDS, loadOptions } from '../../src/cli/command-table.js';
import { cli, cliReport, ROOT, tempDir } from '../helpers/cli.js';

const BENCH = path.join(ROOT, 'bench/xip_bench.v');

describe('the command line', () => {
  const BAD: [string[], RegExp][] = [
    [[], /Usage: qspi-cosim/],
    [['chekc'], /Did you mean check/],
    [['check'], /missing required argument 'TRACE'/],
    [['exec', 'make', '-B'], /unknown option '-B'\n.*goes after --/],
    [['run', '--bord-delay', '1ns'], /Did you mean --board-delay/],
    [['run', '--top', 'tb', BENCH, '--board-delay', '4'], /--board-delay: "4" is not a time/],
    [['run', '--top', 'tb', BENCH, '--part', 'gd25q127c', '--start', 'qpi'], /GD25Q127C has no start state qpi/],
    [['run', '--config', 'missing.json'], /missing.json: no such file/],
    [['sweep', '--top', 'tb', BENCH], /nothing varies/],
    [['sweep', '--vary', 'seed=1', '--shard', '0/2', '--', 'true'], /--shard: "0\/2" is not I\/N/],
  ];
  for (const [args, message] of BAD) {
    it(`answers ${message} with exit code 2 and no stack trace`, async () => {
      const { exitCode, stderr } = await cli(args);
      expect(stderr)
        .to.match(message)
        .and.not.match(/^\s+at /m);
      expect(exitCode).to.equal(2);
    });
  }

  it('gives help with exit code 0', async () => {
    const { exitCode, stdout } = await cli(['sweep', '--help']);
    expect([exitCode, stdout.includes('--vary <OPTION=A,B,C>')]).to.deep.equal([0, true]);
  });

  it('gives one meaning to each name in qspi-cosim.json', async () => {
    const groups = Object.values(COMMANDS).flatMap((spec) => (spec.configured ? spec.groups : []));
    const all = await loadOptions(groups);
    for (const { load } of groups) {
      for (const [key, spec] of Object.entries(await load())) expect(spec, key).to.equal(all[key]);
    }
  });

  it('takes a whole run from qspi-cosim.json, and lets flags win', async () => {
    const cwd = tempDir();
    const config = {
      top: 'xip_bench',
      source: BENCH,
      define: ['FRAMES=3', 'GAP=4'],
      part: 'gd25q127c',
      cs: 'for check',
    };
    fs.writeFileSync(path.join(cwd, 'qspi-cosim.json'), JSON.stringify(config));
    const { exitCode, report } = await cliReport(['run', '--part', 'gd25b32c', '-DGAP=1'], { cwd });
    expect([exitCode, report.flashes[0].part, report.flashes[0].frames]).to.deep.equal([1, 'GD25B32C', 3]);
    expect(report.findings.map(({ rule }) => rule)).to.deep.equal(['tSHSL']);
  });
});
