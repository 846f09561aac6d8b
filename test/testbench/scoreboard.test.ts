import { expect } from 'chai';
import {
  COMMAND,
  design,
  ONE_ADDRESS_BYTE,
  ONE_DUMMY_CLOCK,
  QspiController,
} from '../../examples/typescript/qspi-controller.js';
import { MismatchError, simulate, type Simulation } from '../../src/index.js';
import { complaint, failure, SIMULATORS, useOwnTempFolder } from './designs.js';

/** Words for the reference controller's COMMAND register, by the lanes of their data. */
const READS = { 1: 0x0083_000b, 2: 0x0083_103b, 4: COMMAND.quadRead };
const AT = 0x012340;
const DATA = Buffer.from('9e3779b97f4a7c15f39cc0605cedc8341082276bf3a27251f86c6a11d0c18e95', 'hex');
const [XIP, CONFIG, EXIT_4_BYTE] = [0x08, 0x00, 0xe9];

type Read = (address: number, length: number) => Promise<ArrayLike<number>>;

function withController(simulator: string, part: string) {
  const rig = {} as { sim: Simulation; qspi: QspiController };
  useOwnTempFolder();
  before(async () => {
    rig.sim = await simulate(design(simulator, { part, busyScale: 0.0001 }));
    rig.qspi = await QspiController.start(rig.sim);
  });
  beforeEach(() => {
    rig.sim.flash.erase();
    rig.sim.flash.write(AT, DATA);
  });
  after(() => rig.sim.close({ check: false }));

  const by =
    (command: number, spoil = (bytes: Buffer): ArrayLike<number> => bytes): Read =>
    async (address, length) =>
      spoil(Buffer.from(await rig.qspi.receive(command, address, length)));
  const mismatch = async (read: Read, address = AT, length = 16) => {
    const error = await failure(rig.sim.scoreboard().read(address, length, read));
    expect(error, error.message).to.be.instanceOf(MismatchError);
    return error as unknown as MismatchError;
  };
  const causes = async (...args: Parameters<typeof mismatch>) =>
    (await mismatch(...args)).candidates.map((faults) =>
      faults.map(({ kind, clocks }) => `${kind}${clocks ? ` ${clocks}` : ''}`).join(' & '),
    );
  return { rig, by, mismatch, causes };
}

for (const simulator of SIMULATORS) {
  describe(`the scoreboard and dummy clocks under ${simulator}`, () => {
    const { rig, by, mismatch, causes } = withController(simulator, 'GD25Q127C');

    it('tells a controller with one dummy clock too many exactly that', async () => {
      const { message } = await mismatch(by(READS[4] + ONE_DUMMY_CLOCK));
      expect(message.split('\n').slice(0, 4)).to.deep.equal([
        'the read of 16 bytes at 012340h is wrong: the controller gives 1 dummy clock too many: EBh on GD25Q127C takes 4 after the mode bits, and it gave 5',
        '  from 012340h (16 of 16 bytes wrong, the first at 012340h)',
        '  flash     9E 37 79 B9 7F 4A 7C 15 F3 9C C0 60 5C ED C8 34',
        '  returned  E3 77 9B 97 F4 A7 C1 5F 39 CC 06 05 CE DC 83 41',
      ]);
    });

    for (const [lanes, command] of Object.entries(READS)) {
      it(`counts the clocks too many and too few on ${lanes} lanes`, async () => {
        await rig.sim.scoreboard().read(AT, 16, by(command));
        for (const clocks of [-4, -2, -1, 1, 2, 3, 4, 6]) {
          expect(await causes(by(command + clocks * ONE_DUMMY_CLOCK))).to.deep.equal([`dummy-clocks ${clocks}`]);
        }
      });
    }

    it('does so through a port that fetches ahead and keeps its frame open', async () => {
      for (const clocks of [1, -1, 2]) {
        await rig.qspi.apb.write(XIP, 0x3000_0000 + READS[4] + clocks * ONE_DUMMY_CLOCK);
        expect(await causes((address, length) => rig.qspi.read(address, length), AT + 1, 10)).to.deep.equal([
          `dummy-clocks ${clocks}`,
        ]);
      }
    });
  });
}

describe('the scoreboard', () => {
  const { rig, by, mismatch, causes } = withController('icarus', 'GD25Q127C');
  const each = (change: (byte: number) => number) => (bytes: Buffer) => bytes.map(change);
  const swap23 = each((byte) => (byte & 0x33) | ((byte & 0x44) << 1) | ((byte & 0x88) >> 1));

  it('names the lanes that are swapped', async () => {
    expect((await mismatch(by(READS[4], swap23))).message).to.include(
      'wrong: IO2 and IO3 are swapped in the read data\n',
    );
    const swap01 = each((byte) => ((byte & 0x55) << 1) | ((byte & 0xaa) >> 1));
    expect((await mismatch(by(READS[2], swap01))).message).to.include('wrong: IO0 and IO1 are swapped');
    const rotated = each((byte) => ((byte & 0x77) << 1) | ((byte & 0x88) >> 3));
    expect((await mismatch(by(READS[4], rotated))).message).to.include('IO3 arrives as IO0, IO0 arrives as IO1');
    expect(await causes(by(READS[1], swap23)), 'one lane cannot be swapped').to.deep.equal([]);
  });

  it('names the order of bytes, nibbles and bits', async () => {
    expect((await mismatch(by(READS[4], (bytes) => bytes.swap32()))).message).to.include(
      'reversed in each 32-bit word',
    );
    expect((await mismatch(by(READS[1], (bytes) => bytes.swap16()))).message).to.include(
      'reversed in each 16-bit word',
    );
    expect(
      (
        await mismatch(
          by(
            READS[4],
            each((byte) => (byte << 4) | (byte >> 4)),
          ),
        )
      ).message,
    ).to.include('two nibbles');
    const reversed = each((byte) => parseInt([...byte.toString(2).padStart(8, '0')].reverse().join(''), 2));
    expect(await causes(by(READS[1], reversed))).to.deep.equal(['bit-order']);
  });

  it('finds faults that act together', async () => {
    const read = by(READS[4] + ONE_DUMMY_CLOCK, (bytes) => Buffer.from(swap23(bytes)).swap32());
    expect(await causes(read)).to.deep.equal(['dummy-clocks 1 & swapped-lanes & byte-order']);
  });

  it('tells a late capture from a dummy clock by the length of the frame', async () => {
    await rig.qspi.apb.write(CONFIG, 2 << 16);
    const found = await causes(by(READS[4]));
    await rig.qspi.apb.write(CONFIG, 0);
    expect(found).to.deep.equal(['sample-point 1']);
  });

  it('tells a wrong address from whole bytes of dummy clocks', async () => {
    expect(await causes((address, length) => by(READS[4])(address + 1, length))).to.deep.equal(['wrong-address']);
  });

  it('finds four address bytes sent to a flash that takes three', async () => {
    rig.sim.flash.write(AT >> 8, Buffer.from(DATA).reverse());
    const { message } = await mismatch(by(READS[1] + ONE_ADDRESS_BYTE));
    expect(message)
      .to.include('wrong: the controller sends 4 address bytes, and the flash takes 3, so frame')
      .and.include('read 000123h');
  });

  it('finds that also where the flash is erased at the address that it took', async () => {
    expect(await causes(by(READS[1] + ONE_ADDRESS_BYTE))).to.deep.equal(['address-bytes']);
  });

  it('gives both causes at address 0, where a fourth address byte is the same as dummy clocks', async () => {
    rig.sim.flash.write(0, DATA);
    const read = by(READS[1] + ONE_ADDRESS_BYTE);
    expect(await causes(read, 0)).to.deep.equal(['dummy-clocks 8', 'address-bytes']);
    expect((await mismatch(read, 0)).message).to.include('cannot tell these causes apart');
  });

  it('does not guess from one byte, from uniform data or from noise', async () => {
    const oneByte = await mismatch(by(READS[4] + ONE_DUMMY_CLOCK), AT, 1);
    const erased = await mismatch(by(READS[4] - ONE_DUMMY_CLOCK), 0x8000);
    for (const { candidates, message } of [oneByte, erased]) {
      expect(candidates).to.deep.equal([]);
      expect(message).to.include('too few or too uniform');
    }
    expect(
      await causes(
        by(
          READS[4],
          each((byte) => byte * 37 + 11),
        ),
      ),
    ).to.deep.equal([]);
    expect(await causes(by(READS[4] + ONE_DUMMY_CLOCK, (bytes) => bytes.fill(0, 15)))).to.deep.equal([]);
  });

  it('fails on Z even where 0 would be right', async () => {
    rig.sim.flash.write(AT, [0, 0, 0, 0, 0]);
    expect(await complaint(rig.sim.scoreboard().read(AT, 4, by(READS[4] - ONE_DUMMY_CLOCK)))).to.match(
      /apb_prdata = [01]*[xz]/,
    );
  });

  it('says when the flash read nothing, or held other bytes at the time', async () => {
    expect(await causes(async () => DATA.subarray(0, 16), 0x700000)).to.deep.equal(['no-read']);
    const scoreboard = rig.sim.scoreboard();
    const before = await by(READS[4])(AT, 16);
    await scoreboard.check(AT, before);
    rig.sim.flash.erase(AT, 4);
    expect(await complaint(scoreboard.check(AT, before))).to.include('a stale buffer');
  });

  it('refuses too few bytes, and none', async () => {
    expect(await complaint(rig.sim.scoreboard().read(AT, 4, async () => DATA.subarray(0, 3)))).to.include('and gave 3');
    expect(await complaint(rig.sim.scoreboard().check(AT, []))).to.include('at least one byte');
  });
});

describe('the scoreboard on a part with 4-byte addresses', () => {
  const { rig, by, mismatch } = withController('icarus', 'GD25LE256D');

  it('finds three address bytes sent to a flash that takes four', async () => {
    expect((await mismatch(by(READS[4]))).message).to.include(
      'wrong: the controller sends 3 address bytes, and the flash takes 4',
    );
  });

  it('finds an address that three bytes cannot reach', async () => {
    await rig.qspi.send(EXIT_4_BYTE);
    expect((await mismatch(by(READS[1]), 0x100_0000 + AT)).message).to.include(
      'wrong: the controller sends 3 address bytes, which reach only 16 MiB',
    );
  });
});
