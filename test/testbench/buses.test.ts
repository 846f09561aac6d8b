import { expect } from 'chai';
import { BusError, simulate, TimeoutError, type Bus, type Clock, type Simulation } from '../../src/index.js';
import { complaint, failure, playground, SIMULATORS } from './designs.js';

const [ERROR, SILENT, COUNTER, UNKNOWN] = [0x800, 0x900, 0xa00, 0xb00];
const VARYING = 15;

/** `cycles` is what n reads take with w wait states, by each protocol's timing diagram and the slave's latency. */
const BUSES = [
  {
    name: 'APB',
    connect: (sim: Simulation, common: { clock: Clock }) => sim.apb({ prefix: 'apb_', ...common }),
    cycles: (n: number, w: number) => n * (2 + w),
    errors: ['PSLVERR', 'PSLVERR'],
    ready: 'apb_pready',
  },
  {
    name: 'AHB-Lite',
    connect: (sim: Simulation, common: { clock: Clock }) => sim.ahbLite(common),
    cycles: (n: number, w: number) => 1 + n * (1 + w),
    errors: ['ERROR', 'ERROR'],
    ready: 'HREADYOUT',
  },
  {
    name: 'classic Wishbone',
    connect: (sim: Simulation, common: { clock: Clock }) => sim.wishbone({ prefix: 'wb_', ...common }),
    cycles: (n: number, w: number) => n * (1 + w),
    errors: ['ERR', 'ERR'],
    ready: 'wb_ack_o',
  },
  {
    name: 'pipelined Wishbone',
    connect: (sim: Simulation, common: { clock: Clock }) =>
      sim.wishbone({ prefix: 'pipe', wordAddresses: true, ...common }),
    cycles: (n: number, w: number) => n * (1 + w) + 3,
    errors: ['ERR', 'ERR'],
    ready: 'o_pipe_',
  },
  {
    name: 'AXI4-Lite',
    connect: (sim: Simulation, common: { clock: Clock }) => sim.axiLite({ prefix: 's_axi_', ...common }),
    cycles: (n: number, w: number) => n * (2 + w) + 1,
    errors: ['DECERR', 'SLVERR'],
    ready: 's_axi_rvalid',
  },
];

const pattern = (length: number) => Uint8Array.from({ length }, (_, index) => index * 7 + 3);

for (const simulator of SIMULATORS) {
  for (const { name, connect, cycles, errors, ready } of BUSES) {
    describe(`${name} under ${simulator}`, () => {
      let [sim, clock, bus] = [] as unknown as [Simulation, Clock, Bus];

      before(async () => {
        sim = await simulate(playground(simulator));
        clock = sim.clock('clk', '10ns');
        bus = connect(sim, { clock, timeout: '2us' } as { clock: Clock });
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

      it('times out, and names the transfer and the signal', async () => {
        const error = await failure(bus.readMany([0, 4, SILENT, 8]));
        expect(error).to.be.instanceOf(TimeoutError);
        expect(error.message).to.include('the read at 900h waited 2 µs').and.include(ready);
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
      [() => bus.read(2), 'not aligned'],
      [() => bus.read(0x1000), 'does not fit the 12 bits of apb_paddr'],
      [() => bus.read(-4), 'not an address'],
      [() => bus.read(0, 3), 'a size of 3'],
      [() => bus.write(0, 0x100, 1), 'not a whole number of 8 bits'],
      [() => bus.poll(0, { mask: 1, value: 2 }), 'outside the mask'],
    ];
    for (const [act, message] of refusals) expect(await complaint(act)).to.match(new RegExp(message));
  });
});
