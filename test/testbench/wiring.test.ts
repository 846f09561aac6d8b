import { expect, use } from 'chai';
import { flashAssertions, simulate, type FlashPins, type Simulation } from '../../src/index.js';
import { complaint, rtl, SIMULATORS } from './designs.js';
import { HandHost } from './hand-host.js';

use(flashAssertions);

const select = (bit: number) => ({ cs: `cs_n[${bit}]`, sclk: 'sclk' });
const SPLIT = { out: 'io_out', oe: '~io_oe_n', in: 'io_in', pullUp: true };
const board = (sim = 'icarus') => ({ sim, top: 'board', sources: [rtl('board.v')] });

/** In the order of the bits of `select`. The IDs are from each datasheet's table of ID definitions. */
const FLASHES = {
  first: { id: 'c84018', lanes: 4, part: 'GD25B128E', pins: { ...select(0), ...SPLIT } },
  second: { id: 'c84016', lanes: 4, part: 'GD25B32C', pins: { ...select(1), ...SPLIT } },
  vector: { id: 'c86015', lanes: 4, part: 'GD25LB16E', pins: { ...select(2), io: 'io', pullUp: true } },
  config: { id: 'c84016', lanes: 4, part: 'GD25B32C', pins: { ...select(3), io: ['d0', 'd1', 'd2', 'd3'] } },
  mosi: { id: 'c86019', lanes: 1, part: 'GD25LE256D', pins: { ...select(4), mosi: 'mosi', miso: 'gpio[5]' } },
  dual: {
    id: 'c84018',
    lanes: 2,
    part: 'GD25Q127C',
    pins: { ...select(5), out: 'io_out[1:0]', oe: ['mode != 0', "mode == 2'b11"], in: 'pair' },
  },
  own: { id: 'c86015', lanes: 4 },
};
const READS = { 1: 0x0b, 2: 0x3b, 4: 0x6b } as Record<number, number>;

for (const simulator of SIMULATORS) {
  describe(`flashes wired in every way under ${simulator}`, () => {
    let sim: Simulation;

    before(async () => {
      const setups = Object.entries(FLASHES).map(([name, flash]) => [
        name,
        'pins' in flash ? { part: flash.part, pins: flash.pins } : {},
      ]);
      sim = await simulate({ ...board(simulator), flashes: Object.fromEntries(setups) });
      await sim.wait('100ns');
    });
    after(() => sim.close());

    Object.entries(FLASHES).forEach(([name, { id, lanes }], bit) => {
      it(`answers on "${name}" with its own ID and data`, async () => {
        const [host, flash] = [new HandHost(sim, bit), sim.flashes[name]];
        flash.write(0x123456, [0x1e, 0xb4, bit]);
        expect(Buffer.from(await host.frame([0x9f], 3)).toString('hex')).to.equal(id);
        expect(await host.frame([READS[lanes], 0x12, 0x34, 0x56], 3, { dummy: 8, lanes })).to.deep.equal([
          0x1e,
          0xb4,
          bit,
        ]);
        expect(flash.transactions().filter(({ clocks }) => clocks > 0)).to.have.length(2);
        expect(flash).to.have.noViolations();
      });
    });

    it('leaves the other bits of a shared input to the test', async () => {
      sim.signal('gpio').write(0xc3);
      expect(await sim.signal('gpio_seen').readBits()).to.match(/^11.00011$/);
      expect(await complaint(() => sim.signal('io_in').write(0))).to.include('it is wired to the flash');
      expect(await complaint(() => sim.flash)).to.include('several flashes');
    });
  });
}

describe('wiring that cannot be right', () => {
  const wired = (pins: object) =>
    simulate({ ...board(), flash: { part: 'GD25B32C', pins: { ...select(0), ...pins } as FlashPins } });

  const MISTAKES: [object, RegExp][] = [
    [{ ...SPLIT, sclk: 'sck' }, /flash.pins.sclk: board has no port "sck"; did you mean sclk\? it has select, clock, /],
    [{ ...SPLIT, cs: 'cs_n' }, /flash.pins.cs: "cs_n" has 6 bits, and this needs 1/],
    [{ ...SPLIT, cs: 'cs_n[6]' }, /the bits of cs_n are \[5:0\]/],
    [{ ...SPLIT, in: 'io_out' }, /io_out is an output, and this needs an input; those are select/],
    [{ io: 'io_in' }, /needs an inout; those are io, d0/],
    [{ io: 'io', mosi: 'mosi' }, /one of: io; out, oe and in; mosi and miso/],
    [{ out: 'io_out', in: 'io_in' }, /one of: io/],
    [{ ...SPLIT, oe: 'mod != 3' }, /no port "mod"; did you mean mode/],
    [{ ...SPLIT, oe: 'mode); $finish' }, /neither a port nor a logic expression/],
    [{ ...SPLIT, rest: 'mosi' }, /did you mean "reset"/],
  ];
  for (const [pins, message] of MISTAKES) {
    it(`refuses ${JSON.stringify(pins)}`, async () => expect(await complaint(wired(pins))).to.match(message));
  }

  it('refuses bad options before it builds', async () => {
    const pins = { ...select(0), ...SPLIT };
    const mistakes: [object, string][] = [
      [{ source: [] }, 'did you mean "sources"'],
      [{ sim: 'modelsim' }, 'sim: "modelsim" is not one of icarus, verilator'],
      [{ sources: [rtl('*.vhd')] }, 'no file matches'],
      [{ flash: { pins } }, 'flash.part: name the part'],
      [{ flash: { pins, part: 'GD25B32C', boardDelay: 4 } }, 'flash.boardDelay: "4" is not a time'],
      [{ flash: { pins, part: 'GD25B32C', start: 'qpi' } }, 'has no start state qpi'],
      [{ flash: {}, flashes: {} }, 'not both'],
    ];
    for (const [options, message] of mistakes)
      expect(await complaint(simulate({ ...board(), ...options }))).to.include(message);
  });

  it('refuses a parameter, a top module or an inner flash that is not there', async () => {
    expect(await complaint(simulate({ ...board(), parameters: { WIDHT: 1 } }))).to.include('WIDHT');
    expect(await complaint(simulate({ ...board(), top: 'bored' }))).to.include('bored');
    expect(await complaint(simulate({ ...board(), flashes: { owm: {} } }))).to.include('did you mean own');
  });
});
