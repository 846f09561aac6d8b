import { expect } from 'chai';
import {
  BusError,
  simulate,
  TimeoutError,
  type BusManager,
  type Clock,
  type Simulation,
  type Traffic,
} from '../../src/index.js';
import { complaint, failure, playground, SIMULATORS } from './designs.js';

const [ERROR, SILENT, COUNTER, UNKNOWN, SLOW] = [0x800, 0x900, 0xa00, 0xb00, 0xc00];
const VARYING = 15;

type Common = { clock: Clock; timeout?: string; traffic?: Traffic };

/** `cycles` is what n reads take with w wait states, by each protocol's timing diagram and the slave's latency. */
const BUSES = [
  {
    name: 'APB',
    connect: (sim: Simulation, common: Common) => sim.apb({ prefix: 'apb_', ...common }),
    cycles: (n: number, w: number) => n * (2 + w),
    errors: ['PSLVERR', 'PSLVERR'],
    ready: 'apb_pready',
  },
  {
    name: 'AHB-Lite',
    connect: (sim: Simulation, common: Common) => sim.ahbLite(common),
    cycles: (n: number, w: number) => 1 + n * (1 + w),
    errors: ['ERROR', 'ERROR'],
    ready: 'HREADYOUT',
    seen: 'ahb_seen',
  },
  {
    name: 'classic Wishbone',
    connect: (sim: Simulation, common: Common) => sim.wishbone({ prefix: 'wb_', ...common }),
    cycles: (n: number, w: number) => n * (1 + w),
    errors: ['ERR', 'ERR'],
    ready: 'wb_ack_o',
    seen: 'classic_seen',
  },
  {
    name: 'pipelined Wishbone',
    connect: (sim: Simulation, common: Common) => sim.wishbone({ prefix: 'pipe', wordAddresses: true, ...common }),
    cycles: (n: number, w: number) => n * (1 + w) + 3,
    errors: ['ERR', 'ERR'],
    ready: 'o_pipe_',
  },
  {
    name: 'AXI4-Lite',
    connect: (sim: Simulation, common: Common) => sim.axiLite({ prefix: 's_axi_', ...common }),
    cycles: (n: number, w: number) => n * (2 + w) + 1,
    errors: ['DECERR', 'SLVERR'],
    ready: 's_axi_rvalid',
  },
  {
    name: 'AXI4',
    connect: (sim: Simulation, common: Common) => sim.axi4({ prefix: 'full_', ...common }),
    cycles: (n: number, w: number) => n * (2 + w) + 1,
    errors: ['DECERR', 'SLVERR'],
    ready: 'full_rvalid',
    seen: 'axi4_seen',
  },
];

const pattern = (length: number) => Uint8Array.from({ length }, (_, index) => index * 7 + 3);

for (const simulator of SIMULATORS) {
  for (const { name, connect, cycles, errors, ready, seen } of BUSES) {
    describe(`${name} under ${simulator}`, () => {
      let [sim, clock, bus] = [] as unknown as [Simulation, Clock, BusManager];

      before(async () => {
        sim = await simulate(playground(simulator));
        clock = sim.clock('clk', '10ns');
        bus = connect(sim, { clock, timeout: '2us' });
      });
      beforeEach(() => sim.signal('waits').write(VARYING));
      after(() => sim.close());

      const keptTheProtocol = async () => {
        await clock.cycles(4);
        expect(await sim.signal('faults').read()).to.equal(0);
      };

      it('writes and reads words, half words and bytes', async () => {
        await bus.write(0x14, 0x8899aabb);
        await bus.write(0x15, 0x11, 1);
        await bus.write(0x10, -1);
        await bus.write(0x12, 0x2233, 2);
        expect([await bus.read(0x14), await bus.read(0x16, 2), await bus.read(0x17, 1)]).to.deep.equal([
          0x889911bb, 0x8899, 0x88,
        ]);
        expect([...(await bus.readBytes(0x11, 5))]).to.deep.equal([0xff, 0x33, 0x22, 0xbb, 0x11]);
        await keptTheProtocol();
      });

      it('moves any run of bytes in one round trip, and leaves its neighbours alone', async () => {
        const before = sim.roundTrips;
        await bus.writeBytes(0x101, pattern(301));
        expect([...(await bus.readBytes(0x100, 303))]).to.deep.equal([0, ...pattern(301), 0]);
        expect(sim.roundTrips - before).to.equal(2);
        await keptTheProtocol();
      });

      for (const waits of [0, 3]) {
        it(`wastes no cycle with ${waits} wait states`, async () => {
          sim.signal('waits').write(waits);
          await bus.writeMany([
            [0x40, 1],
            [0x44, 2],
            [0x48, 3],
          ]);
          const startPs = sim.nowPs;
          expect(await bus.readMany([0x48, 0x40, 0x44, 0x40])).to.deep.equal([3, 1, 2, 1]);
          expect((sim.nowPs - startPs) / 10_000).to.equal(cycles(4, waits));
          await keptTheProtocol();
        });
      }

      it('polls inside the simulator, reading no more than it must', async () => {
        const before = sim.roundTrips;
        expect(await bus.poll(COUNTER, { mask: 0x60, value: 0x40 })).to.equal(0x40);
        expect([sim.roundTrips - before, await bus.read(COUNTER)]).to.deep.equal([1, 0x41]);
        const error = await failure(bus.poll(0x7f0, { value: 1, timeout: '1us' }));
        expect(error).to.be.instanceOf(TimeoutError);
        expect(error.message).to.include('it reads 00h');
        await keptTheProtocol();
      });

      it('serves tasks in turn, and the test while a background task has the bus', async () => {
        sim.background(() => bus.writeBytes(0x400, pattern(64)));
        const [, word] = await Promise.all([bus.write(0x440, 5), bus.read(0x400)]);
        expect(word).to.equal(0x18110a03);
        await keptTheProtocol();
      });

      it('reports an error response with its address, and goes on', async () => {
        const attempts = [
          () => bus.readMany([0, ERROR + 4, 8, 12]),
          () => bus.write(ERROR + 4, 1),
          () => bus.poll(ERROR + 4, { value: 1 }),
        ];
        for (const [index, attempt] of attempts.entries()) {
          const error = await failure(attempt);
          expect(error)
            .to.be.instanceOf(BusError)
            .and.include({ address: ERROR + 4, response: errors[index % 2] });
          await bus.write(0x20, index);
          expect(await bus.read(0x20)).to.equal(index);
        }
        await keptTheProtocol();
      });

      if (simulator === 'icarus') {
        it('refuses X as data', async () => {
          expect(await failure(bus.read(UNKNOWN))).to.include({ response: 'unknown', address: UNKNOWN });
          expect(await failure(bus.poll(UNKNOWN, { mask: 1, value: 0 }))).to.include({ response: 'unknown' });
        });
      }

      it('makes bursts that wrap, and narrow ones', async () => {
        await bus.writeBurst(0x200, pattern(32));
        const line = [...pattern(32)];
        expect([...(await bus.readBurst(0x218, 32, { wrap: true }))]).to.deep.equal([
          ...line.slice(24),
          ...line.slice(0, 24),
        ]);
        await bus.writeBurst(0x206, [1, 2, 3, 4, 5, 6, 7, 8], { wrap: true, size: 2 });
        expect([...(await bus.readBurst(0x201, 8, { size: 1 }))]).to.deep.equal([4, 5, 6, 7, 8, 1, 2, line[8]]);
        await keptTheProtocol();
      });

      it('moves the same bytes in the traffic of a CPU', async () => {
        const cpu = connect(sim, { clock, traffic: { seed: 3, idle: 9, backPressure: 9 } });
        const bytes = pattern(700).map((byte, index) => byte ^ (index >> 8));
        await cpu.writeBytes(0x2fd, bytes);
        expect(await cpu.readBytes(0x2fd, 700)).to.deep.equal(bytes);
        expect(await bus.readBytes(0x2fd, 700)).to.deep.equal(bytes);
        if (seen) expect(await sim.signal(seen).readBits()).to.equal('1111');
        await keptTheProtocol();
      });

      it('never takes the late answer to a read that timed out for that of the next', async () => {
        await bus.writeMany([4, 8, 12].map((address) => [address, address]));
        for (const pause of ['0ns', '5us']) {
          expect(await failure(bus.readMany([SLOW + 4, 12]))).to.be.instanceOf(TimeoutError);
          await sim.wait(pause);
          expect(await connect(sim, { clock }).readMany([8, 12])).to.deep.equal([8, 12]);
        }
        // These slaves do not expect a Wishbone cycle to be given up.
        if (!name.includes('Wishbone')) await keptTheProtocol();
      });

      it('times out, and names the transfer and the signal', async () => {
        const error = await failure(bus.readMany([0, 4, SILENT, 8]));
        expect(error).to.be.instanceOf(TimeoutError);
        expect(error.message).to.include('the read at 900h waited 2 µs').and.include(ready);
        const next = await bus.read(8).catch((later: Error) => later.message);
        if (/AHB|AXI/.test(name)) expect(next).to.include('the read at 900h, which timed out, still has the bus');
        else expect(next).to.equal(8);
      });
    });
  }
}

describe('binding a bus', () => {
  let [sim, clock] = [] as unknown as [Simulation, Clock];

  before(async () => {
    sim = await simulate(playground('icarus'));
    clock = sim.clock('clk', '10ns');
  });
  after(() => sim.close());

  it('takes ports by name, and leaves out those that it is told to', async () => {
    const signals = { cyc: 'wb_cyc_i', stb: 'wb_stb_i', adr: 'wb_adr_i', ack: 'wb_ack_o', dat_r: 'wb_dat_o' };
    const readOnly = sim.wishbone({ clock, signals });
    expect(await readOnly.read(0)).to.equal(0);
    expect(await complaint(readOnly.write(0, 1))).to.include('cannot write');
    const wholeWords = sim.apb({ clock, prefix: 'apb', signals: { pstrb: null } });
    expect(await complaint(wholeWords.write(1, 1, 1))).to.include('no byte selects');
  });

  it("has the test's own line in the stack of an error", async () => {
    const bus = sim.apb({ clock, prefix: 'apb' });
    async function readInVain() {
      await bus.read(ERROR);
    }
    expect((await failure(readInVain)).stack).to.include('readInVain');
  });

  it('repeats the traffic of a seed, and no other', async () => {
    const timeOf = (seed: number) =>
      simulate({ ...playground('icarus'), traffic: { seed } }, async (own) => {
        await own.axi4({ clock: own.clock('clk', '10ns'), prefix: 'full' }).readBytes(0, 256);
        return own.nowPs;
      });
    const first = await timeOf(1);
    expect([await timeOf(1), await timeOf(2)].map((time) => time === first)).to.deep.equal([true, false]);
  });

  it('makes single beats of the full width on an AXI4 port with the Lite driver', async () => {
    const lite = sim.axiLite({ clock, prefix: 'full_' });
    await lite.writeBytes(0x21, [1, 2, 3, 4, 5, 6, 7]);
    expect([await lite.read(0x24), await lite.read(0x22, 1), await sim.signal('faults').read()]).to.deep.equal([
      0x07060504, 2, 0,
    ]);
  });

  it('refuses a burst with no RLAST', async () => {
    const error = await failure(sim.axi4({ clock, prefix: 'full_' }).readBurst(0x7c4, 16));
    expect(error).to.include({ response: 'RLAST', address: 0x7d0 });
  });

  it('splits a long run into several jobs', async () => {
    const bus = sim.ahbLite({ clock });
    const counts = await bus.readMany(new Array(5000).fill(COUNTER));
    expect(counts).to.deep.equal([...counts.keys()]);
  });

  it('refuses what cannot be meant', async () => {
    const bus = sim.apb({ clock, prefix: 'apb_' });
    const refusals: [() => unknown, string | RegExp][] = [
      [() => sim.apb({ clock, prefix: 's_' }), /s_psel is not among the inputs, which are .*apb_psel/],
      [() => sim.apb({ clock, prefix: 'apb_', signals: { pready: 'rdy' } }), 'rdy is not among the outputs'],
      [() => sim.apb({ clock, prefx: 'apb_' } as never), 'did you mean "prefix"'],
      [() => sim.apb({ prefix: 'apb_' } as never), 'clock: give'],
      [() => sim.apb({ clock, prefix: 'apb_', traffic: 'gpu' as never }), '"gpu" is not "back-to-back", "cpu"'],
      [() => sim.ahbLite({ clock }).readBurst(0x3f8, 16), 'may not cross a boundary of 1024 bytes'],
      [() => sim.ahbLite({ clock }).readBurst(0, 8, { wrap: true }), 'has 4, 8 or 16 beats, not 2'],
      [() => sim.axi4({ clock, prefix: 'full' }).readBurst(0, 1028), 'at most 256 beats'],
      [() => bus.readBurst(0, 12, { wrap: true }), '3 beats cannot wrap'],
      [() => bus.readBurst(0, 6), 'no whole number of beats'],
      [() => bus.read(2), 'not aligned'],
      [() => bus.read(0x1000), 'does not fit the 12 bits of apb_paddr'],
      [() => bus.read(-4), 'not an address'],
      [() => bus.read(0, 3), 'a size of 3'],
      [() => bus.write(0, 0x100, 1), 'not a whole number of 8 bits'],
      [() => bus.poll(0, { mask: 1, value: 2 }), 'outside the mask'],
      [() => bus.poll(0, { maks: 1, value: 0 } as never), 'did you mean "mask"'],
      [() => bus.poll(0, undefined as never), 'give poll a value'],
      [() => bus.writeBytes(0, 5 as never), '5 is not a list of bytes'],
      [() => sim.wishbone(undefined as never), 'clock: give'],
      [() => sim.axi4(undefined as never), 'clock: give'],
    ];
    for (const [act, message] of refusals) expect(await complaint(act)).to.match(new RegExp(message));
  });
});
