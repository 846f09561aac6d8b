import path from 'node:path';
import { expect } from 'chai';
import { loadState, saveState } from '../../../src/harness/inputs/state-file.js';
import type { FlashConfig } from '../../../src/model/config.js';
import { tempDir } from '../../helpers/cli.js';
import { US, type Beat } from '../../helpers/host.js';
import { Bench, pattern, S } from '../bench.js';

const part = 'N25Q128A';

function make(config: Partial<FlashConfig> = {}): Bench {
  const bench = new Bench({ part, ...config });
  bench.flash.write(0, pattern(80));
  return bench;
}

const register = (bench: Bench, opcode: number): number => bench.frame({ opcode, read: 1 })[0];
const ones = (clocks: number, beat: Beat = { drive: 9, value: 9 }): Beat[] => Array<Beat>(clocks).fill(beat);

describe(part, () => {
  it('comes with its registers at their defaults, and outputs zeros after the non-volatile one', () => {
    const bench = make();
    expect([0x05, 0x70, 0x85, 0x65].map((opcode) => register(bench, opcode))).to.eql([0, 0x80, 0xfb, 0xdf]);
    expect(bench.frame({ opcode: 0xb5, read: 3 })).to.eql([0xff, 0xff, 0]);
  });

  it('gives 20 bytes of ID on one lane, and three on more', () => {
    const bench = make();
    const long = [0x20, 0xba, 0x18, 0x10, 0, 0, ...bench.flash.uniqueId];
    expect([0x9e, 0x9f].map((opcode) => bench.frame({ opcode, read: 20 }))).to.eql([long, long]);
    expect(make({ start: ['dpi'] }).frame({ opcode: 0xaf, read: 3 })).to.eql(long.slice(0, 3));
  });

  it('takes the dummy clocks from the volatile configuration, with the limits of table 13', () => {
    const bench = make();
    const limits = [1, 4, 9, 14].map((dummy) => {
      bench.enabled(0x81, { write: [(dummy << 4) | 0x0b] });
      expect([bench.flash.wel, bench.frame({ opcode: 0xeb, lanes: '1-4-4', address: 0, dummy, read: 4 })]).to.eql([
        false,
        pattern(4),
      ]);
      return [0x0b, 0x3b, 0xbb, 0x6b, 0xeb].map((opcode) => bench.flash.state.limits.clocks[opcode].hz / 1e6);
    });
    expect(limits).to.eql([
      [90, 80, 50, 43, 30],
      [108, 105, 90, 90, 60],
      [108, 108, 108, 108, 105],
      [108, 108, 108, 108, 108],
    ]);
  });

  it('wraps reads at 16, 32 or 64 bytes', () => {
    const bench = make();
    const next = [0, 1, 2, 3].map((wrap) => {
      bench.enabled(0x81, { write: [0xf8 | wrap] });
      return bench.frame({ opcode: 0x0b, address: 63, dummy: 8, read: 2 })[1];
    });
    expect(next).to.eql([48, 32, 0, 64].map((address) => pattern(80)[address]));
  });

  it('changes protocol at once with 61h, and takes quad where both bits are 0', () => {
    const bench = make();
    const buses = [0x9f, 0x1f, 0x5f, 0xdf].map(
      (value) => (bench.enabled(0x61, { write: [value] }), [bench.flash.bus, register(bench, 0x65)]),
    );
    expect(buses).to.eql([
      ['dpi', 0x9f],
      ['qpi', 0x1f],
      ['qpi', 0x5f],
      ['spi', 0xdf],
    ]);
  });

  it('enters XIP only once that is enabled, by IO0 in the first dummy clock, and disables it on leaving', () => {
    const bench = make();
    const read = (opcode: number | undefined, mode: number): number[] =>
      bench.frame({ opcode, lanes: '1-4-4', address: 0, mode, dummy: 8, read: 4 });
    read(0xeb, 0x00);
    expect(bench.flash.state.continuous).to.equal(undefined);
    bench.enabled(0x81, { write: [0xf3] });
    expect([read(0xeb, 0x10), read(0xeb, 0xef), read(undefined, 0x00), read(undefined, 0x10)]).to.eql(
      Array(4).fill(pattern(4)),
    );
    expect(register(bench, 0x85)).to.equal(0xfb);
  });

  it('boots as its non-volatile configuration says, also from a saved state', () => {
    const bench = make();
    expect(bench.enabled(0xb1, { write: [0xf7] })).to.equal('byte-boundary');
    // Four dummy clocks, XIP by quad I/O read, and quad protocol.
    bench.complete(0xb1, { write: [0xf7, 0x49] });
    expect([bench.flash.bus, register(bench, 0x85)]).to.eql(['spi', 0xfb]);
    const file = path.join(tempDir(), 'state.json');
    saveState(file, bench.flash.snapshot());
    const next = new Bench({ part, state: loadState(file) });
    expect(next.frame({ address: 0, mode: 0xff, dummy: 2, read: 4 })).to.eql(pattern(4));
    expect([next.flash.bus, register(next, 0x85), next.frame({ opcode: 0xb5, read: 2 })]).to.eql([
      'qpi',
      0x4b,
      [0xf7, 0x49],
    ]);
  });

  it('comes back to SPI from every mode by the rescue sequence, whatever IO1 and IO2 do', () => {
    const starts = [
      ['xip-single'],
      ['xip-dual'],
      ['xip-quad'],
      ['dpi'],
      ['qpi'],
      ['dpi', 'xip-dual'],
      ['qpi', 'xip-quad'],
    ] as const;
    for (const start of starts) {
      for (const drive of [9, 15]) {
        const bench = make({ start });
        bench.host.pullUps = 0;
        for (const clocks of [7, 13, 25, 8]) bench.host.clocks(ones(clocks, { drive, value: 9 }));
        expect([bench.flash.bus, bench.flash.state.continuous, register(bench, 0x65)], start.join()).to.eql([
          'spi',
          undefined,
          0xdf,
        ]);
      }
    }
  });

  it('does not leave quad protocol for a bare FFh', () => {
    const bench = make({ start: ['qpi'] });
    bench.send(0xff);
    expect(bench.flash.bus).to.equal('qpi');
  });

  it('has HOLD# without QE, but not where IO3 carries data or bit 4 has turned it off', () => {
    const bench = make();
    const heldRead = (): number => {
      bench.host.idle = { drive: 8, value: 0 };
      bench.frame({ opcode: 0x03, address: 0, read: 1 });
      bench.host.idle = { drive: 8, value: 8 };
      bench.host.set({}).wait(US);
      return bench.log.last.heldClocks;
    };
    expect(heldRead()).to.equal(40);
    bench.complete(0x12, { lanes: '1-4-4', address: 0x100, write: [0x01] });
    bench.enabled(0x61, { write: [0xcf] });
    expect([heldRead(), bench.bytes(0x100, 1)]).to.eql([0, [0x01]]);
  });

  it('keeps WEL and its error bits after a protected write, until 50h', () => {
    const bench = make({ status: 0x24 });
    bench.enabled(0x02, { address: 0, write: [0] });
    expect([register(bench, 0x05), register(bench, 0x70)]).to.eql([0x26, 0x92]);
    bench.complete(0x02, { address: 0x10000, write: [0] });
    bench.enabled(0x20, { address: 0 });
    expect([register(bench, 0x70), bench.send(0x50), register(bench, 0x70)]).to.eql([0xb2, undefined, 0x80]);
  });

  it('locks single sectors, and locks a lock down until a reset', () => {
    const bench = make();
    const lock = (value: number) => bench.enabled(0xe5, { address: 0x12345, write: [value] });
    const erase = (address: number) => bench.complete(0x20, { address });
    expect([lock(1), erase(0x1f000), erase(0x20000), bench.complete(0xc7)]).to.eql([
      undefined,
      'protected',
      undefined,
      'protected',
    ]);
    expect([lock(2), lock(1), bench.frame({ opcode: 0xe8, address: 0x10000, read: 1 }), erase(0x1f000)]).to.eql([
      undefined,
      'protected',
      [2],
      undefined,
    ]);
    bench.flash.powerCycle(true);
    expect(lock(1)).to.equal(undefined);
  });

  it('programs inside a sector erase suspend, and suspends that too; not so in a subsector erase suspend', () => {
    const suspend = (bench: Bench): number => (bench.send(0x75), bench.pause(15 * US), register(bench, 0x70));
    const program = (bench: Bench) => bench.enabled(0x02, { address: 0x100, write: pattern(200) });
    const [sector, subsector] = [0xd8, 0x20].map((opcode) => {
      const bench = make();
      bench.enabled(opcode, { address: 0x10000 });
      expect([register(bench, 0x70), suspend(bench)]).to.eql([0, 0xc0]);
      return bench;
    });
    expect([program(subsector), program(sector), suspend(sector)]).to.eql(['suspend-illegal', undefined, 0xc4]);
    const resume = (): number => (sector.send(0x7a), sector.pause(S), register(sector, 0x70));
    expect([resume(), resume()]).to.eql([0xc0, 0x80]);
  });

  it('programs n bytes in 15 µs for each eight', () => {
    const bench = make();
    bench.enabled(0x02, { address: 0x100, write: pattern(12) });
    expect(bench.flash.ahead.untilPs - bench.log.last.endPs!).to.equal(30 * US);
  });

  it('has 64 OTP bytes that do not wrap, and a 65th that locks them', () => {
    const bench = make();
    const program = (address: number, ...write: number[]) => bench.complete(0x42, { address, write });
    expect([program(63, 0x12, 0xfe, 0x00), program(0, 0), register(bench, 0x70)]).to.eql([
      undefined,
      'otp-locked',
      0x92,
    ]);
    expect([bench.frame({ opcode: 0x4b, address: 63, dummy: 8, read: 4 }), bench.flash.readSecurity(0)[0]]).to.eql([
      [0x12, 0xfe, 0xfe, 0xfe],
      0xff,
    ]);
  });

  it('can be polled while it powers up, and takes nothing else', () => {
    const bench = make({ powerOnPs: 0 });
    expect([register(bench, 0x05), register(bench, 0x70), bench.send(0x06)]).to.eql([1, 0, 'wait']);
    bench.pause(150 * US);
    expect([register(bench, 0x70), bench.send(0x06)]).to.eql([0x80, undefined]);
  });
});
