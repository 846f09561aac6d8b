import { expect } from 'chai';
import { renderSweepHtml } from '../../src/report/sweep/html.js';
import { renderSweep } from '../../src/report/sweep/terminal.js';
import { summarize } from '../../src/sweep/summary.js';
import { cleanReads, play, shortGap, type Scene } from '../report/support.js';

/** A sweep with one run for each scene, on one axis. */
async function sweepOf(scenes: Record<string, Partial<Scene>>) {
  const runs = await Promise.all(
    Object.entries(scenes).map(async ([value, scene], index) => {
      const { result } = await play({ flashes: { 'tb.flash': cleanReads }, ...scene });
      return { ...result, index: index + 1, options: {}, at: [value], command: `run ${value}` };
    }),
  );
  const axes = [{ name: 'case', values: Object.keys(scenes) }];
  return summarize({ id: '', name: 'tb', axes, total: runs.length }, runs);
}

describe("a sweep's report", () => {
  it('gives the warning behind a failed bench as its cause', async () => {
    const wraps = (host) => {
      host.frame({ opcode: 0x06 });
      host.frame({ opcode: 0x02, address: 0xff, write: [1, 2] });
    };
    const result = await sweepOf({ a: { flashes: { 'tb.flash': wraps }, outcome: { benchFailure: 'bad data' } } });
    expect(renderSweep(result)).to.match(/warning\[page-wrap\].*\n {2}bad data/);
    expect(renderSweepHtml(result, () => undefined)).to.include('<small>page-wrap</small>');
  });

  it('gives each cause one block, with one command to repeat it', async () => {
    const [gap, asleep] = [{ flashes: { 'tb.flash': shortGap } }, { options: { start: 'powered-down' } }];
    const both = { flashes: { 'tb.flash': (host) => (shortGap(host), host.frame({ opcode: 0x20, address: 0 })) } };
    const result = await sweepOf({ a: asleep, b: gap, c: {}, d: gap, e: both });
    const text = renderSweep(result);
    expect(text.match(/^FAIL (run|\d).*|repeat.*|others.*/gm)).to.eql([
      'FAIL 3 runs: case=b,d,e',
      'others of these runs also have no-write-enable in 1 run',
      'repeat: run b',
      'FAIL run 1: case=a',
      'repeat: run a',
    ]);
    const causes = /Why runs failed[^]*?<\/section>/.exec(renderSweepHtml(result, () => undefined))![0];
    expect(causes.match(/run \w(?=<\/pre>)/g)).to.eql(['run b', 'run a']);
  });

  /** QE is S9 on GD25Q127C (section 6) and S6 on MX25L12845G (table 7). N25Q128A has none. */
  it('offers a --status that suits every part, where they keep QE in different bits', async () => {
    const flashes = {
      'tb.flash': (host) => host.frame({ opcode: 0x6b, lanes: '1-1-4', address: 0, dummy: 8, read: 4 }),
    };
    const over = (parts: string[], more = {}) =>
      sweepOf(Object.fromEntries(parts.map((part) => [part, { flashes, options: { part, ...more } }])));
    expect(renderSweep(await over(['GD25Q127C', 'MX25L12845G']))).to.match(
      /try: --status 0x200\n.*other flags: --status 0x40; --status qe/,
    );
    expect(renderSweep(await over(['MX25L12845G', 'MX25L12833F']))).not.to.include('other flags');
    expect((await over(['GD25Q127C', 'MX25L12845G', 'N25Q128A'], { status: 'qe' })).verdict).to.equal('pass');
  });

  it('shows a notice that only some runs have', async () => {
    const result = await sweepOf({ a: {}, b: { notices: ['one flash was idle'] } });
    expect(renderSweep(result)).to.include('notice: one flash was idle (run 2)');
  });

  it("links a pass to its page and a failure to its card, and keeps the user's text as text", async () => {
    const result = await sweepOf({ '<i>': {}, b: { outcome: { benchFailure: '<b>' } } });
    const html = renderSweepHtml(result, ({ index }) => `${index}.html`);
    expect(html).to.include('class="cell good" href="1.html"').and.to.include('class="cell error" href="#run-2"');
    expect(html).not.to.match(/<[ib]>/);
  });
});
