import { expect, use } from 'chai';
import { flashAssertions, MismatchError, simulate, TimeoutError, type FlashSetup, type Simulation } from 'qspi-cosim';
import { COMMAND, design, ONE_DUMMY_CLOCK, QspiController } from './qspi-controller.js';

use(flashAssertions);

const DATA = Buffer.from('The quick brown fox');

function withController(flash: FlashSetup, test: (sim: Simulation, qspi: QspiController) => Promise<void>) {
  const options = design(process.env.SIM, { part: 'GD25B128E', busyScale: 0.001, ...flash });
  return simulate(options, async (sim) => test(sim, await QspiController.start(sim)));
}

describe('the reference controller', () => {
  it('programs the flash', () =>
    withController({}, async (sim, qspi) => {
      await qspi.program(0x10f8, DATA);
      expect(sim.flash).to.hold(0x10f8, DATA);
      expect(sim.flash.transactions().filter(({ opcode }) => opcode === 0x32)).to.have.length(2);
      expect(sim.flash.margins().tSHSL.slackPs).to.be.at.least(0);
    }));

  it('is caught when it forgets 06h', () =>
    withController({}, async (sim, qspi) => {
      await qspi.send(0x0003_0020, 0x1000);
      expect(sim.flash).to.violate('no-write-enable');
    }));

  it('returns what the flash holds', () =>
    withController({}, async (sim, qspi) => {
      sim.flash.write(0x2000, DATA);
      await sim.scoreboard().read(0x2000, 16, (address, length) => qspi.read(address, length));
    }));

  it('is told when it gives a dummy clock too many', () =>
    withController({}, async (sim, qspi) => {
      sim.flash.write(0x2000, DATA);
      const read = (address: number, length: number) =>
        qspi.receive(COMMAND.quadRead + ONE_DUMMY_CLOCK, address, length);
      const error = await sim
        .scoreboard()
        .read(0x2000, 16, read)
        .catch((thrown) => thrown);
      expect(error).to.be.instanceOf(MismatchError);
      expect(error.message).to.include(
        'the controller gives 1 dummy clock too many: EBh on GD25B128E takes 4 after the mode bits, and it gave 5',
      );
    }));

  it('meets a flash that stays busy', () =>
    withController({}, async (sim, qspi) => {
      sim.flash.inject('stuck-busy');
      expect(await qspi.erase(0x1000).catch((thrown) => thrown)).to.be.instanceOf(TimeoutError);
    }));
});
