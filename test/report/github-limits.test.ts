import { readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { renderAnnotations } from '../../src/report/github.js';
import { renderMarkdown } from '../../src/report/markdown.js';
import { renderSarif } from '../../src/report/sarif.js';
import { cli, ROOT, tempDir } from '../helpers/cli.js';
import { idBench } from '../sim/support.js';
import { play, shortGap } from './support.js';

const MIB = 1 << 20;
const failing = (count: number, message: string) =>
  play({
    flashes: { flash: shortGap },
    outcome: { tests: Array.from({ length: count }, (_, at) => ({ name: `t${at}`, status: 'fail', message })) },
  });

describe("GitHub's limits", () => {
  it('code scanning gets no error for a waived finding, and a description and help for every rule', async () => {
    const { result } = await play({ flashes: { flash: shortGap }, waivers: [{ rule: 'tSHSL' }] });
    const [{ results, tool }] = JSON.parse(renderSarif(result, '1.0.0')).runs;
    expect(results.map(({ level }: { level: string }) => level)).to.eql(['note']);
    expect(results[0].message.text).to.match(/^waived error: /);
    for (const { id, fullDescription, help } of tool.driver.rules) {
      expect(fullDescription.text.length, id).to.be.within(1, 1024);
      expect(help.text, id).to.not.equal('');
    }
  });

  it('the tenth annotation of a level lists those that would be dropped', async () => {
    const errors = async (tests: number) =>
      renderAnnotations((await failing(tests, 'no')).result).match(/^::error .*/gm)!;
    expect((await errors(9)).at(-1)).to.include('title=qspi-cosim error[tSHSL]');
    const crowded = await errors(10);
    expect(crowded).to.have.length(10);
    expect(crowded[9]).to.include('2 more').and.include('t9 failed').and.include('tSHSL');
  });

  it('a summary stays under 1 MiB, and keeps its verdict', async () => {
    const text = renderMarkdown((await failing(300, 'µ'.repeat(3000))).result);
    expect(Buffer.byteLength(text)).to.be.within(MIB - 10_000, MIB);
    expect(text)
      .to.match(/^## ❌/)
      .and.match(/```\n\nThe rest does not fit.*\n$/);
  });

  it('a second command of the step takes only the room that is left', async () => {
    const file = path.join(tempDir(), 'summary');
    writeFileSync(file, ' '.repeat(MIB - 600));
    const args = ['check', path.join(ROOT, 'waves/fail.vcd'), '--part', 'gd25q127c', '--github', 'on'];
    await cli(args, { env: { GITHUB_STEP_SUMMARY: file } });
    expect(statSync(file).size).to.be.at.most(MIB);
    expect(readFileSync(file, 'utf8')).to.include('qspi-cosim: FAIL');
  });

  it('a sweep gets one annotation for each cause, and one summary', async () => {
    const file = path.join(tempDir(), 'summary');
    const args = ['sweep', ...idBench('icarus').slice(1), '+short_gap', '--vary', 'seed=1,2'];
    const { stdout } = await cli(args, { env: { GITHUB_ACTIONS: 'true', GITHUB_STEP_SUMMARY: file } });
    expect(String(stdout).match(/^::error .*/gm)).to.have.length(1);
    expect(stdout).to.match(/^::error title=qspi-cosim 2 runs.*tSHSL.*repeat: /m);
    const summary = readFileSync(file, 'utf8');
    expect(summary.match(/^## /gm)).to.have.length(1);
    expect(summary).to.include('| 1 | ❌ |').and.include('| tSHSL |');
  });
});
