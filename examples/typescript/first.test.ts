import { expect, use } from 'chai';
import { flashAssertions, simulate } from 'qspi-cosim';

use(flashAssertions);

describe('my first test', () => {
  it('reads the ID of the flash', () =>
    simulate(
      {
        sim: process.env.SIM,
        top: 'qspi_controller',
        sources: [new URL('../../rtl/*.v', import.meta.url)],
        flash: {
          part: 'GD25Q127C',
          pins: { cs: 'qspi_cs_n', sclk: 'qspi_sclk', out: 'qspi_io_out', oe: 'qspi_io_oe', in: 'qspi_io_in' },
        },
      },
      async (sim) => {
        const clock = sim.clock('clk', '100MHz');
        const apb = sim.apb({ clock, prefix: 'apb_' });
        await clock.cycles(2);
        sim.signal('rst_n').write(1);

        await apb.poll(0x20, { mask: 1, value: 0 }); // STATUS: wait until BUSY is 0
        await apb.write(0x14, 3); // LENGTH
        await apb.write(0x18, 0x9f); // COMMAND: read ID

        expect(await apb.read(0x1c)).to.equal(0x1840c8); // DATA
        expect(sim.flash).to.have.noViolations();
      },
    ));
});
