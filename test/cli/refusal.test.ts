import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { replaceOldReports } from '../../src/cli/refusal.js';
import { validateReport } from '../../src/harness/results/report-schema.js';
import { FORMATS } from '../../src/report/files/formats.js';
import { cli, ROOT, tempDir } from '../helpers/cli.js';

const KINDS = Object.keys(FORMATS);
const CHECK = ['check', path.join(ROOT, 'waves/pass.vcd'), '--part', 'gd25q127c'];
const nameOf = (kind: string): string => (kind === 'annotate' ? 'annotate.vcd' : kind);
const ALL_REPORTS = KINDS.flatMap((kind) => [`--${kind}`, nameOf(kind)]);

describe('a command that is refused', () => {
  const passed = tempDir();
  before(async () => expect((await cli([...CHECK, ...ALL_REPORTS], { cwd: passed })).exitCode).to.equal(0));

  /** A folder with the reports of a run that passed. */
  function afterPass() {
    const cwd = tempDir();
    fs.cpSync(passed, cwd, { recursive: true });
    const file = (name: string): string => path.join(cwd, name);
    const read = (name: string): string => fs.readFileSync(file(name), 'utf8');
    const isOld = (name: string): boolean => read(name) === fs.readFileSync(path.join(passed, name), 'utf8');
    return { cwd, file, read, isOld };
  }

  it('writes its error over the reports of an earlier run, in every format', async () => {
    const { cwd, read, isOld } = afterPass();
    expect((await cli([...CHECK, '--no-such-flag', ...ALL_REPORTS], { cwd })).exitCode).to.equal(2);
    expect(KINDS.map(nameOf).filter(isOld)).to.eql([]);
    expect(JSON.parse(read('json'))).to.include({ verdict: 'fail', error: "unknown option '--no-such-flag'" });
    expect(read('junit')).to.include('errors="1"');
  });

  it('finds them in a configuration that has a bad value', async () => {
    const { cwd, file, read } = afterPass();
    fs.writeFileSync(file('qspi-cosim.json'), '{ "busy": "never", "json": "json" }');
    expect((await cli(CHECK, { cwd })).exitCode).to.equal(2);
    expect(JSON.parse(read('json')).error).to.include('never');
  });

  it('does so for a sweep and a merge', async () => {
    for (const verb of ['sweep', 'merge']) {
      const { file, read, isOld } = afterPass();
      await replaceOldReports([verb, `--json=${file('json')}`, '--junit', file('junit'), '--html', file('html')], 'no');
      expect(['json', 'junit', 'html'].filter(isOld)).to.eql([]);
      const report = JSON.parse(read('json'));
      validateReport(report, 'json', '');
      expect(report).to.deep.include({ verdict: 'fail', error: 'no', runs: [] });
      expect(read('junit')).to.include('errors="1"');
    }
  });

  it("leaves alone its inputs, files that are no such report, and a command's own arguments", async () => {
    const { file, isOld } = afterPass();
    const json = ['--json', file('json')];
    for (const argv of [
      ['check', ...json, '--baseline', file('json')],
      ['merge', file('json'), ...json],
      ['check', '--json', file('annotate.vcd')],
      ['exec', '--', 'make', ...json],
      ['run', '--build-only', ...json],
      ['check', '--json', file('new')],
    ]) {
      await replaceOldReports(argv, 'no');
    }
    expect(['json', 'annotate.vcd'].every(isOld)).to.equal(true);
    expect(fs.existsSync(file('new'))).to.equal(false);
  });
});
