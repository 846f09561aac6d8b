import { expect, use } from 'chai';
import { flashAssertions, simulate, TimeoutError, type Simulation, type SimulationOptions } from '../../src/index.js';
import { complaint, failure, playground, rtl, SIMULATORS, useOwnTempFolder } from './designs.js';
import { HandHost } from './hand-host.js';

use(flashAssertions);

const board = (options: Partial<SimulationOptions> = {}) => ({ top: 'board', sources: [rtl('board.v')], ...options });
const onBoard = (options: Partial<SimulationOptions>, test: (sim: Simulation, host: HandHost) => Promise<unknown>) =>
  simulate(board(options), async (sim) => {
    await sim.wait('100ns');
    return test(sim, new HandHost(sim, 6));
  });

const ERASE = [0x20, 0, 0x10, 0];
const pollWip = async (host: HandHost) => {
  while ((await host.frame([0x05], 1))[0] & 1);
};

describe('what a failure tells', () => {
  useOwnTempFolder();

  const THROWN: Record<string, unknown> = {
    'a string': 'it broke',
    'an object': { why: 'it broke' },
    'a frozen error': Object.freeze(new Error('it broke')),
    'an error whose message is a getter': new DOMException('it broke'),
  };
  for (const [what, thrown] of Object.entries(THROWN)) {
    it(`adds the findings and the time to ${what}`, async () => {
      const run = onBoard({}, async (sim, host) => {
        await host.frame(ERASE);
        await sim.wait(`${7e6 - sim.nowPs}ps`);
        throw thrown;
      });
      expect(await complaint(run)).to.match(/it broke[^]*error\[no-write-enable\][^]*simulated time: 7 µs\nwaveform: /);
    });
  }

  it('adds them once to a time-out, also where the test closes the simulation itself', async () => {
    const timeOut = async (sim: Simulation) => {
      await sim.wait('100ns');
      await new HandHost(sim, 6).frame(ERASE);
      await sim.signal('sclk').rising(1, { timeout: '1us' });
    };
    const sim = await simulate(board());
    const messages = [await complaint(timeOut(sim)), await complaint(simulate(board(), timeOut))];
    await sim.close({ check: false });
    for (const message of messages) expect(message.match(/error\[no-write-enable\]/g)).to.have.length(1);
  });

  it('gives the time at which the design gave up, not that of the last wait', async () => {
    const options = { top: 'quitter', sources: [rtl('quitter.v')], output: () => undefined };
    const message = await complaint(simulate(options, (sim) => sim.wait('1ms')));
    expect(message).to.match(/ended after 1\.2345 µs[^]*simulated time: 1\.2345 µs/);
  });

  for (const simulator of SIMULATORS) {
    it(`gives the time of a $finish under ${simulator}`, async () => {
      const sim = await simulate({ ...playground(simulator), output: () => undefined });
      sim.clock('clk', '10ns');
      sim.signal('quit').write(3);
      expect(await complaint(sim.wait('1ms'))).to.include('ended after 995 ns');
      await sim.close();
    }).timeout(600_000);
  }

  it('does not call a flash clean that has carried out nothing', async () => {
    const run = onBoard({}, async (sim, host) => {
      await host.frame([0x9f]);
      expect(sim.flash).to.have.noViolations();
    });
    expect(await complaint(run)).to.match(/^own has seen 1 command, but none that did its job/);
  });

  it('shows the warnings of a test that passes, but for those that it expects', async () => {
    const printedBy = async (check: (sim: Simulation) => unknown) => {
      const { warn } = console;
      let printed = '';
      console.warn = (text: string) => (printed += text);
      await onBoard({}, async (sim, host) => {
        sim.flash.write(0, [0]);
        await host.frame([0x06]);
        await host.frame([0x02, 0, 0, 0, 0x55]);
        check(sim);
      }).finally(() => (console.warn = warn));
      return printed;
    };
    expect(await printedBy(() => undefined)).to.include('warning[program-over-data]');
    expect(await printedBy((sim) => expect(sim.flash).to.violate('program-over-data'))).to.equal('');
  });
});

describe('a driver that polls', () => {
  useOwnTempFolder();
  const limits = { waitLimit: '1us', pollLimit: 200 };
  const erase = async (_: Simulation, host: HandHost) => {
    await host.frame([0x06]);
    await host.frame(ERASE);
    await pollWip(host);
  };

  it('fails with the finding that keeps it polling, with no limit given', async () => {
    const error = await failure(
      onBoard({ waitLimit: '1us', flash: { start: 'powered-down' } }, async (sim, host) => {
        await host.frame([0x05], 1);
        while ((await sim.signal('mosi').readBits()) !== 'x') await sim.wait('1ns');
      }),
    );
    expect(error).to.be.instanceOf(TimeoutError);
    expect(error.message).to.match(/poll for ever: in 5000 reads[^]*error\[powered-down\]/);
  });

  it('fails on a flash that stays busy', async () => {
    expect(await complaint(onBoard({ ...limits, flash: { fault: 'stuck-busy' } }, erase))).to.include('poll for ever');
  });

  it("fails when it looks only at the flash's handle, unless the erase ends or the test drives pins", async () => {
    const watch = async (sim: Simulation, host: HandHost) => {
      await host.frame([0x06]);
      await host.frame(ERASE);
      let waits = 0;
      for (; sim.flash.status & 1; waits++) await sim.wait('100ns');
      expect(waits).to.be.above(limits.pollLimit);
      for (let step = 0; step < 2 * limits.pollLimit; step++) {
        sim.signal('out').write(step & 1);
        await sim.wait('100ns');
      }
    };
    await onBoard({ ...limits, flash: { busyScale: 0.001 } }, watch);
    const stuck = onBoard({ ...limits, flash: { fault: 'stuck-busy' } }, watch);
    expect(await complaint(stuck)).to.include('poll for ever: in 200 waits');
  });

  it('goes on while an erase lasts, and while one long read does', async () => {
    await onBoard({ ...limits, flash: { busyScale: 0.001 } }, async (sim, host) => {
      await erase(sim, host);
      expect(sim.flash.frames).to.be.above(200 / 16);
      expect(await host.frame([0x03, 0, 0, 0], 50)).to.have.length(50);
    });
  });
});
