import { expect } from 'chai';
import { simulate, type Clock, type Simulation } from '../../src/index.js';
import { complaint, rtl } from './designs.js';

const onPorts = (test: (sim: Simulation, clock: Clock) => Promise<void>) => () =>
  simulate({ top: 'odd_ports', sources: [rtl('odd_ports.v')] }, (sim) => test(sim, sim.clock('clk', '10ns')));

describe('a bus with awkward ports', () => {
  it(
    'puts an address where the port is declared to have it, and wakes the port',
    onPorts(async (sim, clock) => {
      expect(await sim.apb({ clock, prefix: 'a_' }).read(0x124)).to.equal(0x124);
      expect(await sim.apb({ clock, prefix: 'a_', wordAddresses: false }).read(0x24)).to.equal(0x90);
      expect(await complaint(() => sim.apb({ clock, prefix: 'b_' }))).to.include('b_paddr starts at bit 4');
    }),
  );

  it(
    'reads a whole word for a byte, and writes none, where AHB has no low address bits',
    onPorts(async (sim, clock) => {
      const ahb = sim.ahbLite({ clock, signals: { hsel: 'HSEL_ROM' } });
      expect([await ahb.read(0x125, 1), await ahb.read(0x126, 1)]).to.deep.equal([0x01, 2]);
      expect(await complaint(ahb.write(0x125, 1, 1))).to.include('cannot write part of the word');
    }),
  );

  it(
    'refuses a select, strobes or parity that nobody drives, by name',
    onPorts(async (sim, clock) => {
      expect(await complaint(sim.ahbLite({ clock }).read(4))).to.include('give signals: { hsel: "HSEL_ROM" }');
      expect(await complaint(sim.apb({ clock, prefix: 'a_' }).write(4, 1))).to.include('a_byte_en looks like pstrb');
      expect(await complaint(sim.apb({ clock, prefix: 'c_' }).read(4))).to.include('write c_paddrchk yourself');
    }),
  );

  it(
    'makes no burst whose HBURST would say SINGLE',
    onPorts(async (sim, clock) => {
      const ahb = sim.ahbLite({ clock, signals: { hsel: 'HSEL_ROM' } });
      expect(await ahb.readBytes(0, 16)).to.have.length(16);
      expect(await complaint(ahb.readBurst(0, 16))).to.include('give signals: { hburst: "HBURST_ROM" }');
    }),
  );

  it(
    'takes those that the test drives, or says are not of the bus',
    onPorts(async (sim, clock) => {
      const ahb = sim.ahbLite({ clock });
      sim.signal('HSEL_ROM').write(1);
      expect(await ahb.read(4, 2)).to.equal(4);
      await sim.apb({ clock, prefix: 'a_', signals: { pstrb: null } }).write(4, 1);
      sim.signal('c_paddrchk').write(0);
      expect(await sim.apb({ clock, prefix: 'c_' }).read(4)).to.equal(4);
    }),
  );
});
