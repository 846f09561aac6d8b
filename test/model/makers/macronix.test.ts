import { expect } from 'chai';
import { FlashDevice } from '../../../src/model/device/flash-device.js';
import type { FlashConfig } from '../../../src/model/config.js';
import { MS, US } from '../../helpers/host.js';
import { Bench, pattern, S } from '../bench.js';

const part = 'MX25L12845G';
const QE = 0x40;
const QUAD = { lanes: '1-4-4', address: 0, dummy: 4, read: 4 } as const;

function make(config: Partial<FlashConfig> = {}): Bench {
  const bench = new Bench({ part, status: QE, ...config });
  bench.flash.write(0, pattern(64));
  return bench;
}

const register = (bench: Bench, opcode: number): number => bench.frame({ opcode, read: 1 })[0];

describe(part, () => {
  it('has QE at S6, which QPI does without', () => {
    const bench = make({ status: 0 });
    expect(bench.send(0xeb, { ...QUAD, mode: 0 })).to.equal('quad-disabled');
    bench.send(0x35);
    expect([bench.frame({ opcode: 0xaf, read: 3 }), bench.frame({ opcode: 0xeb, ...QUAD, mode: 0 })]).to.eql([
      [0xc2, 0x20, 0x18],
      pattern(4),
    ]);
    expect([bench.send(0xff), bench.flash.bus, bench.send(0xf5), bench.flash.bus]).to.eql([
      'all-ones',
      'qpi',
      undefined,
      'spi',
    ]);
  });

  it('programs with 38h, with the address on four lanes', () => {
    const bench = make();
    bench.complete(0x38, { lanes: '1-4-4', address: 0x1234, write: [5] });
    expect(bench.bytes(0x1234, 1)).to.eql([5]);
  });

  it('stays in continuous read just where the two mode nibbles are inverse', () => {
    const staying = Array.from({ length: 256 }, (_, mode) => mode).filter((mode) => {
      const bench = new Bench({ part, status: QE });
      bench.frame({ opcode: 0xeb, ...QUAD, mode, read: 0 });
      return bench.flash.state.continuous;
    });
    expect(staying).to.have.length(16).and.include.members([0xa5, 0x5a, 0xf0, 0x0f]).and.not.include.members([0x20]);
    expect(staying.filter((mode) => [0xff, 0x00, 0xaa, 0x55, 0xa0].includes(mode))).to.eql([]);
  });

  it('takes its dummy clocks and their limits from DC1-0, until a reset', () => {
    const bench = make();
    const rows = [
      [4, 80, 6, 80, 54],
      [8, 133, 4, 54, 54],
      [4, 80, 8, 104, 80],
      [8, 133, 10, 133, 100],
    ];
    rows.forEach(([dual, dualMhz, quad, quadMhz, dtrMhz], dc) => {
      bench.complete(0x01, { write: [QE, dc << 6] });
      expect(bench.frame({ opcode: 0xbb, ...QUAD, lanes: '1-2-2', dummy: dual })).to.eql(pattern(4));
      expect(bench.frame({ opcode: 0xeb, ...QUAD, mode: 0, dummy: quad - 2 })).to.eql(pattern(4));
      expect([0xbb, 0xeb, 0xed].map((opcode) => bench.flash.state.limits.clocks[opcode].hz / 1e6)).to.eql([
        dualMhz,
        quadMhz,
        dtrMhz,
      ]);
    });
    bench.flash.powerCycle(true);
    expect([register(bench, 0x05), register(bench, 0x15)]).to.eql([QE, 0]);
  });

  it('has quicker outputs with a light load, by supply and drive strength', () => {
    const valid = (load: number, ods: number, vcc = 3.3): number =>
      make({ load, vcc, status: ods << 8 }).flash.state.limits.tCLQV;
    expect([valid(15, 0), valid(15, 3), valid(10, 0), valid(10, 0, 2.7), valid(30, 3)]).to.eql([
      6000, 5000, 4500, 6000, 8000,
    ]);
  });

  it('never clears TB', () => {
    const bench = make();
    for (const configuration of [0x08, 0]) bench.complete(0x01, { write: [0, configuration] });
    expect([register(bench, 0x15), bench.log.of('permanent-lock').length]).to.eql([0x08, 1]);
  });

  it('wraps EBh after C0h, and stops with 1xh', () => {
    const bench = make();
    const read = (): number[] => bench.frame({ opcode: 0xeb, ...QUAD, address: 15, mode: 0, read: 2 });
    bench.send(0xc0, { write: [0x01] });
    expect(read()).to.eql([pattern(16)[15], pattern(1)[0]]);
    bench.send(0xc0, { write: [0x11] });
    expect(read()).to.eql(pattern(17).slice(15));
  });

  it('drops WEL and sets a fail bit for a protected write, until the next of its kind succeeds', () => {
    const bench = make({ status: 0x04 });
    bench.enabled(0x02, { address: 0xff0000, write: [0] });
    bench.enabled(0x20, { address: 0xff0000 });
    expect([register(bench, 0x05), register(bench, 0x2b)]).to.eql([0x04, 0x60]);
    bench.complete(0x02, { address: 0x100, write: [0] });
    expect(register(bench, 0x2b)).to.equal(0x40);
  });

  it('suspends with B0h, shows that in 2Bh, allows no write, and resumes with 30h', () => {
    const bench = make();
    bench.enabled(0x20, { address: 0x1000 });
    bench.send(0xb0);
    bench.pause(25 * US);
    expect([register(bench, 0x05), register(bench, 0x2b)]).to.eql([QE, 0x08]);
    expect([bench.enabled(0x02, { address: 0, write: [0] }), bench.send(0xb9), bench.send(0x30)]).to.eql([
      'suspend-illegal',
      'suspend-illegal',
      undefined,
    ]);
    expect([register(bench, 0x05), register(bench, 0x2b)]).to.eql([QE | 3, 0]);
  });

  it('has no valid data in the whole sector of a suspended program (9-36)', () => {
    const bench = make();
    bench.enabled(0x02, { address: 0x1400, write: pattern(99) });
    bench.send(0xb0);
    bench.pause(25 * US);
    for (const address of [0xfff, 0x1000, 0x1fff, 0x2000]) bench.send(0x03, { address, read: 1 });
    expect(bench.log.of('suspended-read').map(({ address }) => address)).to.eql([0x1000, 0x1fff]);
  });

  it("loses WEL by a status write that WP# bars, as the maker's Verilog model does", () => {
    const bench = make({ status: 0x80 });
    bench.host.idle = { drive: 0b0100, value: 0 };
    expect([bench.enabled(0x01, { write: [0] }), register(bench, 0x05)]).to.eql(['status-locked', 0x80]);
  });

  it('recovers from a reset in a time that depends on what it stopped', () => {
    const stopped = [
      [0x04, {}, 40 * US],
      [0x02, { address: 0x100, write: pattern(99) }, 310 * US],
      [0x20, { address: 0 }, 12 * MS],
      [0xd8, { address: 0 }, 25 * MS],
      [0xc7, {}, 100 * MS],
      [0x01, { write: [0] }, 40 * MS],
    ] as const;
    for (const [opcode, rest, ps] of stopped) {
      const outcomes = [ps - 1, ps].map((waitPs) => {
        const bench = make();
        bench.enabled(opcode, rest);
        [0x66, 0x99].forEach((each) => bench.send(each));
        return bench.after(waitPs).send(0x06);
      });
      expect(outcomes).to.eql(['wait', undefined]);
    }
  });

  it('lets 00h cancel 66h, and do nothing else', () => {
    const bench = make();
    expect([0x06, 0x66, 0x00, 0x99].map((opcode) => bench.send(opcode))).to.eql([
      undefined,
      undefined,
      undefined,
      'reset-not-enabled',
    ]);
    expect(bench.flash.wel).to.equal(true);
  });

  it('sends reads and programs to the OTP area between B1h and C1h, until 2Fh locks it', () => {
    const bench = make();
    const read = (): number[] => bench.frame({ opcode: 0x03, address: 0x10, read: 1 });
    bench.send(0xb1);
    bench.complete(0x02, { address: 0xabc010, write: [0x42] });
    expect([read(), bench.complete(0x20, { address: 0 })]).to.eql([[0x42], 'bad-address']);
    bench.complete(0x2f);
    expect([register(bench, 0x2b), bench.complete(0x02, { address: 0x11, write: [0] })]).to.eql([0x02, 'otp-locked']);
    bench.send(0xc1);
    expect([read(), bench.flash.readSecurity(0)[0x10]]).to.eql([[pattern(17)[16]], 0x42]);
  });

  it('has RESET# on IO3 in its 8-pin packages, while QE=0', () => {
    const resets = (name: string, status: number): boolean => {
      const bench = new Bench({ part: name, status });
      bench.send(0x06);
      bench.host.set({ io: { drive: 8, value: 0 } }).wait(S);
      return !bench.flash.wel;
    };
    expect([resets(`${part}M2I-10G`, 0), resets(`${part}M2I-10G`, QE), resets(`${part}MI-10G`, 0)]).to.eql([
      true,
      false,
      false,
    ]);
  });

  it('makes no guess at advanced sector protection or factory mode', () => {
    for (const opcode of [0x41, 0x68, 0x2c, 0x2d, 0x7e, 0x98, 0xe0, 0xe1, 0xe2, 0xe3, 0xe4]) {
      expect(() => new FlashDevice(part).send(opcode)).to.throw('not modelled');
    }
  });
});
