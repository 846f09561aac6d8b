import { expect } from 'chai';
import { simulate, TimeoutError, type Simulation } from '../../src/index.js';
import { complaint, failure, playground, SIMULATORS } from './designs.js';

for (const simulator of SIMULATORS) {
  describe(`signals, clocks and waits under ${simulator}`, () => {
    let sim: Simulation;
    const read = (name: string) => sim.signal(name).read();

    beforeEach(async () => (sim = await simulate(playground(simulator))));
    afterEach(() => sim.close());

    it('starts at time 0 with inputs at 0, and knows each port', async () => {
      expect([sim.nowPs, await read('d'), await read('sum')]).to.deep.equal([0, 0, 0]);
      const ports = ['clk', 'count', 'pad', 'wide_in'].map((name) => sim.signal(name));
      expect(ports.map(({ direction, width }) => `${direction} ${width}`)).to.deep.equal([
        'input 1',
        'output 32',
        'inout 4',
        'input 100',
      ]);
      expect(await read('named')).to.equal(1);
    });

    it('lets a read see the writes before it, settled, with no time passing', async () => {
      sim.signal('d').write(5);
      expect([await read('sum'), sim.nowPs]).to.deep.equal([5, 0]);
    });

    it('wakes after the edge, and lands a write for the next one', async () => {
      const clock = sim.clock('clk', '100MHz');
      sim.signal('d').write(1);
      await clock.cycles();
      expect([sim.nowPs, await read('q')]).to.deep.equal([5000, 1]);
      sim.signal('d').write(2);
      expect(await read('q')).to.equal(1);
      await clock.cycles();
      expect([sim.nowPs, await read('q')]).to.deep.equal([15000, 2]);
    });

    it('treats a wait that ends on an edge as coming after it', async () => {
      sim.clock('clk', '10ns');
      await sim.wait('5ns');
      sim.signal('d').write(9);
      expect([await read('count'), await read('q')]).to.deep.equal([1, 0]);
    });

    it('lands only the last write of a step', async () => {
      sim.signal('d').write(0x80);
      sim.signal('d').write(0);
      await sim.wait('1ns');
      expect(await read('glitches')).to.equal(0);
      sim.signal('d').write(0x80);
      expect(await read('glitches')).to.equal(1);
    });

    it('moves clocks with coinciding edges together', async () => {
      sim.clock('clk', '10ns');
      const other = sim.clock('other_clk', '10ns');
      sim.signal('d').write(7);
      await other.cycles();
      expect([await read('q'), await read('other_q')]).to.deep.equal([7, 0]);
    });

    it('keeps odd periods and duty cycles exact, and never runs faster than a frequency', async () => {
      const clock = sim.clock('clk', '133MHz', { high: '3ns' });
      await clock.cycles(1000);
      expect([clock.periodPs, sim.nowPs]).to.deep.equal([7519, 999 * 7519 + 4519]);
      await clock.signal.falling();
      expect(sim.nowPs).to.equal(1000 * 7519);
    });

    it('waits a million cycles in one round trip', async () => {
      const clock = sim.clock('other_clk', '10ns');
      const before = sim.roundTrips;
      await clock.cycles(1_000_000);
      expect([sim.roundTrips - before, sim.nowPs]).to.deep.equal([1, 9_999_995_000]);
    });

    it('stops a clock for a long wait, past 2^32 ps, and starts it again', async () => {
      const clock = sim.clock('clk', '10ns');
      await clock.cycles(2);
      clock.stop();
      await sim.wait('100s');
      clock.start();
      await clock.cycles();
      expect([sim.nowPs, await read('count')]).to.deep.equal([100e12 + 20_000, 3]);
    });

    it('waits for a condition at once, or as a flip-flop would see it', async () => {
      const clock = sim.clock('clk', '10ns');
      await sim.signal('count').until(3);
      expect(sim.nowPs).to.equal(25_000);
      await sim.until({ count: 3, half_clk: 1 });
      expect(sim.nowPs).to.equal(25_000);
      await sim.signal('count').until(5, { clock });
      expect([sim.nowPs, await read('count')]).to.deep.equal([55_000, 6]);
      await sim.signal('half_q').until('????_1?1?');
      expect(await read('half_q')).to.equal(10);
    });

    it('follows edges and delays that the design makes', async () => {
      sim.clock('clk', '10ns');
      await sim.signal('half_clk').rising(3);
      expect([sim.nowPs, await read('half_q')]).to.deep.equal([45_000, 3]);
      await sim.signal('half_q').until(4, { clock: sim.signal('half_clk') });
      expect([sim.nowPs, await read('half_q')]).to.deep.equal([85_000, 5]);
      sim.signal('d').write(0x40);
      await sim.signal('late').rising();
      expect(sim.nowPs).to.equal(87_500);
    });

    it('runs tasks side by side', async () => {
      const clock = sim.clock('clk', '10ns');
      const log: string[] = [];
      const task = async (name: string, step: () => Promise<void>) => {
        for (let turn = 0; turn < 2; turn++) await step().then(() => log.push(`${name}${sim.nowPs / 1000}`));
      };
      await Promise.all([task('a', () => clock.cycles(2)), task('b', () => sim.wait('15ns'))]);
      expect(log).to.deep.equal(['a15', 'b15', 'b30', 'a35']);
    });

    it('runs a background task only while the test waits', async () => {
      const clock = sim.clock('clk', '10ns');
      let edges = 0;
      sim.background(async () => {
        for (;;) await clock.cycles().then(() => edges++);
      });
      await sim.wait('100ns');
      await new Promise((resolve) => setTimeout(resolve, 30));
      expect([edges, sim.nowPs]).to.deep.equal([10, 100_000]);
    });

    it('times out, says how things stand, and goes on', async () => {
      const clock = sim.clock('clk', '10ns');
      const error = await failure(sim.until({ q: 3, late: 1 }, { clock, timeout: '1us' }));
      expect(error).to.be.instanceOf(TimeoutError);
      expect(error.message).to.equal(
        'waited 1 µs for q = 0x3 and late = 1 at a rising edge of clk; at 1 µs q is 0x0 and late is 0',
      );
      clock.stop();
      expect(await complaint(sim.signal('late').rising())).to.match(/^waited 1 ms for a rising edge of late/);
      expect(await complaint(clock.cycles())).to.include('a rising edge of clk');
    });

    it('meets a time-out that is exactly long enough', async () => {
      sim.clock('clk', '10ns');
      await sim.signal('count').until(2, { timeout: '15ns' });
      expect(await failure(sim.signal('count').until(3, { timeout: '9.999ns' }))).to.be.instanceOf(TimeoutError);
    });

    it('carries wide values', async () => {
      sim.signal('wide_in').write(0x9_8765_4321_0fed_cba9_8765_4321n);
      expect(await sim.signal('wide_out').readBigInt()).to.equal(0x6_789a_bcde_f012_3456_789a_bcden);
      expect(await complaint(read('wide_out'))).to.include('readBigInt');
      sim.signal('wide_in').write(-2);
      await sim.signal('wide_out').until(1n);
    });

    it('drives and releases an inout, bit by bit', async () => {
      const pad = sim.signal('pad');
      pad.write('01zz');
      sim.signal('drive_pad').write(true);
      expect(await pad.readBits()).to.equal('0110');
      pad.write('z');
      expect(await pad.readBits()).to.equal(simulator === 'icarus' ? 'zz10' : '0010');
    });

    it('has X and Z where the simulator has, and 0 elsewhere', async () => {
      sim.signal('d').write('0000_1xz1');
      if (simulator === 'verilator') return expect(await read('d')).to.equal(0b1001);
      expect(await sim.signal('d').readBits()).to.equal('00001xz1');
      return expect(await complaint(read('d'))).to.include('d is 00001xz1');
    });

    it('reads, writes and waits for internal signals', async () => {
      const [noise, word] = await Promise.all([sim.probe('apb.core.noise'), sim.probe('axi.core.reads')]);
      expect([noise.width, await noise.read(), word.width]).to.deep.equal([8, 0xa7, 64]);
      (await sim.probe('ahb.active')).write(1);
      sim.signal('waits').write(3);
      expect(await read('HREADYOUT')).to.equal(0);
      sim.clock('clk', '10ns');
      await (await sim.probe('ahb.core.waited')).until(1);
      expect(sim.nowPs).to.equal(5000);
    });

    it('lists the right names for a wrong one', async () => {
      expect(await complaint(() => sim.signal('cout'))).to.match(
        /no port "cout"; did you mean count\? it has .*apb_psel/,
      );
      expect(await complaint(sim.probe('apb.core.nose'))).to.match(
        /playground.apb.core has no signal "nose"; did you mean noise/,
      );
      expect(await complaint(sim.probe('apb.cor.noise'))).to.match(
        /playground.apb has no instance "cor"; did you mean core/,
      );
    });

    it('refuses what cannot be meant', async () => {
      sim.clock('clk', '10ns');
      const refusals: [() => unknown, string][] = [
        [() => sim.signal('q').write(1), 'it is an output'],
        [() => sim.signal('clk').write(1), 'a running clock drives it'],
        [() => sim.signal('d').write(256), 'd has 8 bits'],
        [() => sim.signal('d').write(1.5), 'not a whole number'],
        [() => sim.signal('d').write('10'), 'is not 8 of'],
        [() => sim.signal('d').rising(), 'only one bit has edges'],
        [() => sim.clock('d', '10ns'), 'an input of one bit'],
        [() => sim.clock('other_clk', '100'), 'a frequency such as 50MHz'],
        [() => sim.clock('other_clk', '1ps'), 'each level needs 1 ps'],
        [() => sim.wait('5'), 'is not a time'],
        [() => sim.until({}), 'give ports'],
        [() => sim.flash, 'has no flash'],
      ];
      for (const [act, message] of refusals) expect(await complaint(act)).to.include(message);
    });
  });
}
