import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { execa } from 'execa';
import { simulate } from '../../src/index.js';
import { ROOT, tempDir } from '../helpers/cli.js';
import { eventually } from '../helpers/patience.js';
import { complaint, playground, rtl, SIMULATORS } from './designs.js';

const quiet = { output: () => undefined };
let serial = 0;

/** A plusarg by which a simulator that this test started can be found. */
const newMark = () => `+mark_${process.pid}_${serial++}_`;

async function processesWith(mark: string) {
  const { stdout } = await execa('ps', ['-A', '-ww', '-o', 'pid=,args=']);
  return stdout.split('\n').flatMap((line) => (line.includes(mark) ? parseInt(line) : []));
}

const expectNoneLeft = (mark: string) => eventually(async () => (await processesWith(mark)).length === 0);

for (const simulator of SIMULATORS) {
  describe(`the end of a simulation under ${simulator}`, () => {
    it('rejects all that waits when the design finishes', async () => {
      const sim = await simulate({ ...playground(simulator), ...quiet });
      sim.signal('quit').write(1);
      const messages = await Promise.all([sim.wait('1us'), sim.signal('late').rising()].map(complaint));
      for (const message of messages) expect(message).to.include('the design called $finish');
      expect(await complaint(() => sim.signal('d').write(1))).to.include('the simulation ended');
      await sim.close();
    });

    it('fails on $fatal, with what the design printed', async () => {
      let printed = '';
      const sim = await simulate({ ...playground(simulator), output: (text) => (printed += text) });
      sim.signal('quit').write(2);
      expect(await complaint(sim.wait('1us'))).to.include('the design gave up');
      expect(await complaint(sim.close())).to.include('the simulation failed');
      expect(printed).to.include('the design gave up');
    });

    it('rejects what waits when the simulator is killed', async () => {
      const mark = newMark();
      const sim = await simulate({ ...playground(simulator), plusargs: [mark] });
      const waiting = complaint(sim.clock('clk', '10ns').cycles(4e9));
      process.kill((await processesWith(mark))[0], 'SIGKILL');
      expect(await waiting).to.include('SIGKILL');
      expect(await complaint(sim.close())).to.include('SIGKILL');
    });

    it('closes in the middle of a wait', async () => {
      const mark = newMark();
      const sim = await simulate({ ...playground(simulator), plusargs: [mark] });
      const waiting = complaint(sim.clock('clk', '10ns').cycles(4e9));
      await sleep(20);
      await sim.close();
      expect(await waiting).to.include('the simulation is closed');
      expect(await processesWith(mark)).to.deep.equal([]);
    });
  });
}

describe('a test that goes wrong', () => {
  it('leaves no process when it throws', async () => {
    const mark = newMark();
    const run = simulate({ ...playground('icarus'), plusargs: [mark] }, async () => {
      expect(await processesWith(mark)).to.have.length(1);
      throw new Error('my own failure');
    });
    expect(await complaint(run)).to.match(/^my own failure/);
    expect(await processesWith(mark)).to.deep.equal([]);
  });

  it('lets Node exit, and leaves no process or socket, when it forgets to close', async () => {
    const [mark, folder] = [newMark(), tempDir()];
    const script = `
      import { simulate } from ${JSON.stringify(pathToFileURL(`${ROOT}/dist/index.js`))};
      const sim = await simulate({ top: 'spinner', sources: [new URL(process.env.SOURCE)], plusargs: [process.env.MARK] });
      sim.background(async () => { for (;;) await sim.wait('1ns'); });
      await sim.wait('20ns');
      console.log(sim.nowPs);`;
    const env = { MARK: mark, SOURCE: rtl('spinner.v').href, TMPDIR: folder };
    const { stdout } = await execa(process.execPath, ['--input-type=module', '-e', script], { env });
    expect(stdout).to.equal('20000');
    await expectNoneLeft(mark);
    await eventually(() => readdirSync(folder).length === 0);
  });

  it('ends a design that spins in zero time', async () => {
    const mark = newMark();
    const sim = await simulate({
      top: 'spinner',
      sources: [rtl('spinner.v')],
      wallLimitMs: 1000,
      plusargs: [mark],
      ...quiet,
    });
    sim.signal('go').write(1);
    expect(await complaint(sim.wait('1ns'))).to.include('over 1 s on the wall clock');
    await sim.close({ check: false });
    await expectNoneLeft(mark);
  });

  it('fails with the failure of a background task', async () => {
    const run = simulate(playground('icarus'), async (sim) => {
      sim.background(() => sim.wait('5ns').then(() => expect.fail('the monitor saw it')));
      await sim.wait('1us');
    });
    expect(await complaint(run)).to.match(/^the monitor saw it/);
  });

  it('fails when a background task fails in the last time step', async () => {
    const run = simulate(playground('icarus'), async (sim) => {
      sim.background(() => sim.wait('5ns').then(() => expect.fail('the monitor saw it')));
      await sim.wait('5ns');
    });
    expect(await complaint(run)).to.match(/^the monitor saw it/);
  });

  it('says how to reach inside the design', async () => {
    const run = simulate({ ...playground('icarus'), internals: false }, (sim) => sim.probe('apb.held'));
    expect(await complaint(run)).to.include('internals: true');
  });
});
