import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, use } from 'chai';
import { flashAssertions, simulate, type RunResult, type Simulation, type SweepResult } from '../../src/index.js';
import { validateReport } from '../../src/harness/results/report-schema.js';
import { tempDir } from '../helpers/cli.js';
import { complaint, rtl, useOwnTempFolder } from './designs.js';
import { HandHost } from './hand-host.js';
import { declare, quick, recovering, type Options } from './suite.js';

use(flashAssertions);

const board = { top: 'board', sources: [rtl('board.v')] };
const send = async (sim: Simulation, ...bytes: number[]) => {
  await sim.wait('100ns');
  await new HandHost(sim, 6).frame(bytes);
};

describe('reports from tests', () => {
  useOwnTempFolder();
  let folder: string;
  beforeEach(() => (folder = tempDir()));
  const file = (name: string) => path.join(folder, name);
  const text = (name: string) => readFileSync(file(name), 'utf8');
  const report = <Result = RunResult>(name = 'run.json') => {
    const json: unknown = JSON.parse(text(name));
    validateReport(json, name, '');
    return json as Result;
  };

  it('writes every report of the command line, with the findings of a test that fails', async () => {
    const kinds = ['json', 'junit', 'sarif', 'html', 'markdown', 'transactions', 'log'];
    const reports = {
      ...Object.fromEntries(kinds.map((kind) => [kind, file(`run.${kind}`)])),
      annotate: file('run.vcd'),
    };
    await complaint(simulate({ ...board, reports }, (sim) => send(sim, 0x20, 0, 0x10, 0)));
    expect(report()).to.include({ verdict: 'fail' });
    for (const kind of ['json', 'junit', 'sarif', 'html', 'markdown'])
      expect(text(`run.${kind}`)).to.include('no-write-enable');
    for (const kind of ['transactions', 'log']) expect(text(`run.${kind}`)).to.include('sector erase');
    expect(existsSync(file('run.gtkw'))).to.equal(true);
  });

  it('has the verdict of the test', async () => {
    const options = { ...board, reports: { json: file('run.json') } };
    await simulate(options, async (sim) => {
      await send(sim, 0x06);
      await send(sim, 0x04);
      await send(sim, 0x20, 0, 0x10, 0);
      expect(sim.flash).to.violate('no-write-enable');
    });
    expect(report().verdict).to.equal('pass');
    expect(report().findings[0]).to.include({ waived: true, waiverReason: 'the test expects it' });

    await complaint(simulate(options, (sim) => send(sim, 0x06).then(() => expect.fail('my own reason'))));
    expect(report()).to.include({ verdict: 'fail', benchFailure: 'my own reason' });
    const bare: unknown = Object.assign(Object.create(null), { why: 'no error object' });
    await complaint(simulate(options, (sim) => send(sim, 0x06).then(() => Promise.reject(bare as Error))));
    expect(report().benchFailure).to.include('no error object');
    await complaint(simulate({ ...options, top: 'bored' }));
    expect(report().error).to.include('bored');
    expect(await complaint(simulate({ ...options, minCoverage: 90 }, (sim) => send(sim, 0x06)))).to.include(
      'below 90%',
    );
  });

  it('refuses to write over an input', async () => {
    writeFileSync(file('top.v'), 'module top; endmodule');
    const options = { top: 'top', sources: [file('top.v')] };
    expect(await complaint(simulate({ ...options, reports: { log: file('top.v') } }))).to.include('would overwrite');
    expect(await complaint(simulate({ ...options, reports: { jnuit: 'a' } as never }))).to.include(
      'did you mean "junit"',
    );
    expect(text('top.v')).to.equal('module top; endmodule');
  });

  const runSome = async (options: Options, ...titles: string[]) => {
    const tests = [...declare(options)];
    for (const title of titles) await tests.find(([name]) => name.includes(title))![1]();
  };

  it('merges margins and coverage over a conformance suite, and does not pass it in part', async () => {
    const reports = { json: file('all.json'), junit: file('all.xml'), html: file('all.html'), outDir: file('runs') };
    const simulation = { ...quick, reports: { log: 'frames.log' } };
    await runSome({ reports, simulation }, 'across the boundaries of pages, sectors', 'erases a sector', 'the end');
    const { runs, coverage, worstMargins, error } = report<SweepResult>('all.json');
    const flashes = runs.map((each) => (each as RunResult).flashes[0]);
    const hits = (bins: (typeof coverage)[string]) =>
      Object.values(bins)
        .flatMap(Object.values)
        .reduce((a, b) => a + b);
    expect(hits(coverage.GD25B32C)).to.equal(hits(flashes[0].coverage) + hits(flashes[1].coverage));
    expect(worstMargins.tSHSL.slackPs).to.equal(Math.min(...flashes.map(({ margins }) => margins.tSHSL.slackPs)));
    expect(error).to.match(/^\d+ of \d+ tests did not run/);
    expect(text('all.xml')).to.include('erases a sector');
    expect(text('all.html')).to.include('runs/run-002/report.html');
    expect(text('runs/run-002/frames.log')).to.include('quad I/O read');
    expect(await complaint(() => declare({ simulation }))).to.include('give reports.outDir too');
  });

  it('waives only the frame that a reset cuts short', async () => {
    await runSome({ simulation: recovering, reports: { json: file('all.json') } }, 'mid-program', 'the end');
    const [{ findings }] = report<SweepResult>('all.json').runs as readonly RunResult[];
    expect(findings.filter(({ rule }) => rule === 'byte-boundary').map(({ waived }) => waived)).to.deep.equal([true]);
    // With no recovery the controller goes on while the flash is busy, or in continuous read.
    expect(await complaint(runSome({}, 'mid-program'))).to.match(/with a reset[^]*error\[/);
  });
});
