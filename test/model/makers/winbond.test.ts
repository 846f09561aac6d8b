import { expect } from 'chai';
import { FlashDevice } from '../../../src/model/device/flash-device.js';
import { US } from '../../helpers/host.js';
import { Bench, pattern, S } from '../bench.js';

const WPS = 0x40000;
const UPPER = 0x1000000;

const reset = (bench: Bench): void => (bench.send(0x66), bench.send(0x99), bench.pause(30 * US));
const register = (bench: Bench, opcode: number): number => bench.frame({ opcode, read: 1 })[0];

describe('the Winbond parts', () => {
  it('come with the weakest drive, and with QE fixed at 1 but on the IM', () => {
    const statuses = ['W25Q128JV', 'W25Q128JV-IM', 'W25Q256JV'].map((part) => {
      const device = new FlashDevice(part);
      const delivered = device.readStatus();
      device.writeStatus(0);
      return [delivered, device.readStatus()];
    });
    expect(statuses).to.eql([
      [0x600200, 0x200],
      [0x600000, 0],
      [0x600200, 0x200],
    ]);
  });

  it('take one or two bytes with 01h, and one leaves the second register alone', () => {
    const bench = new Bench({ part: 'W25Q128JV-IM' });
    bench.complete(0x01, { write: [0x04, 0x42] });
    bench.complete(0x01, { write: [0x08] });
    expect([bench.status(), bench.complete(0x01, { write: [0, 0, 0] })]).to.eql([0x4208, 'status-length']);
  });

  it('have no row for SEC=1 with BP2-0=110', () => {
    for (const part of ['W25Q128JV', 'W25Q128JV-IM']) {
      const bench = new Bench({ part });
      for (const bits of [0x18, 0x54, 0x58, 0x5c, 0x78]) bench.complete(0x01, { write: [bits] });
      expect(bench.log.of('unspecified-value').map(({ value }) => value)).to.eql([0x58, 0x78]);
    }
  });

  it('keep QE through a status write in QPI', () => {
    const bench = new Bench({ part: 'W25Q128JV-IM', start: ['qpi'] });
    bench.complete(0x31, { write: [0x40] });
    expect(bench.status()).to.equal(0x4200);
  });

  it('lock the status register by SRL until power is cycled, whatever SRP is', () => {
    const bench = new Bench({ part: 'W25Q128JV' });
    bench.complete(0x01, { write: [0x80, 0x01] });
    reset(bench);
    expect(bench.complete(0x01, { write: [0] })).to.equal('status-locked');
    bench.flash.powerCycle(true);
    expect([bench.complete(0x01, { write: [0] }), bench.log.of('permanent-lock')]).to.eql([undefined, []]);
  });

  it('with WPS=1 lock every block at a reset, and each sector of the first and last', () => {
    const bench = new Bench({ part: 'W25Q128JV', status: WPS | 0x1c });
    const lock = (address: number): number => bench.frame({ opcode: 0x3d, address, read: 1 })[0];
    const erase = (address: number, opcode = 0x20) => bench.complete(opcode, { address });
    expect([lock(0x20000), erase(0x20000), bench.send(0x04), bench.send(0x39, { address: 0 })]).to.eql([
      1,
      'protected',
      undefined,
      'no-write-enable',
    ]);
    for (const address of [0x1000, 0x2abcd, 0xfff000]) bench.enabled(0x39, { address });
    expect([0, 0x1000, 0x2000, 0x20000, 0x2f000, 0x30000, 0xffe000, 0xfff000].map(lock)).to.eql([
      1, 0, 1, 0, 0, 1, 1, 0,
    ]);
    expect([erase(0x1000), erase(0x1000, 0xd8), erase(0x20000, 0xd8), bench.complete(0xc7)]).to.eql([
      undefined,
      'protected',
      undefined,
      'protected',
    ]);
    bench.enabled(0x98);
    expect(bench.complete(0xc7)).to.equal(undefined);
    bench.enabled(0x36, { address: 0x50000 });
    expect([lock(0x50000), lock(0x60000)]).to.eql([1, 0]);
    reset(bench);
    expect(lock(0x60000)).to.equal(1);
  });

  it('with WPS=0 heed no lock', () => {
    expect(new Bench({ part: 'W25Q128JV' }).complete(0x20, { address: 0 })).to.equal(undefined);
  });

  it('show either suspend in the one SUS bit, and allow only the other kind of write in it', () => {
    const program = (bench: Bench, address: number) => bench.enabled(0x02, { address, write: [0] });
    const erase = (bench: Bench, address: number) => bench.enabled(0x20, { address });
    for (const [first, other] of [
      [program, erase],
      [erase, program],
    ]) {
      const bench = new Bench({ part: 'W25Q128JV' });
      first(bench, 0x1000);
      bench.send(0x75);
      bench.pause(20 * US);
      expect(bench.status() & 0x8401).to.equal(0x8000);
      expect([first(bench, 0x3000), other(bench, 0x1000), other(bench, 0x3000), bench.send(0x75)]).to.eql([
        'suspend-illegal',
        'suspend-illegal',
        undefined,
        'suspend-illegal',
      ]);
    }
  });

  it('wake for ABh alone', () => {
    const bench = new Bench({ part: 'W25Q128JV', start: ['powered-down'] });
    expect([bench.send(0x66), bench.send(0xab)]).to.eql(['powered-down', undefined]);
  });

  it('give 8 bytes of unique ID after four dummy bytes, or five in 4-byte mode', () => {
    const bench = new Bench({ part: 'W25Q256JV' });
    const id = [...bench.flash.uniqueId];
    expect([id.length, bench.frame({ opcode: 0x4b, dummy: 32, read: 8 })]).to.eql([8, id]);
    bench.send(0xb7);
    expect(bench.frame({ opcode: 0x4b, dummy: 40, read: 8 })).to.eql(id);
  });

  it('take 2, 4, 6 or 8 dummy clocks in QPI, each with its own limit', () => {
    const limits = [3.3, 2.7].map((vcc) => {
      const bench = new Bench({ part: 'W25Q128JV-IM', start: ['qpi'], vcc });
      bench.flash.write(0, pattern(4));
      return [2, 4, 6, 8].map((dummy, value) => {
        bench.send(0xc0, { write: [value << 4] });
        expect(bench.frame({ opcode: 0x0b, address: 0, dummy, read: 4 })).to.eql(pattern(4));
        return bench.flash.state.limits.clocks[0x0b].hz / 1e6;
      });
    });
    expect(limits).to.eql([
      [50, 80, 104, 133],
      [33, 50, 80, 104],
    ]);
  });
});

describe('the addresses of W25Q256JV', () => {
  const make = (status?: number): Bench => {
    const bench = new Bench({ part: 'W25Q256JV', status });
    bench.flash.write(0, [1]);
    bench.flash.write(UPPER - 1, [2, 3]);
    bench.flash.write(2 * UPPER - 1, [4]);
    return bench;
  };
  const read = (bench: Bench, address: number, read = 1): number[] => bench.frame({ opcode: 0x03, address, read });

  it('take their top byte from the extended address register, and stay in that half', () => {
    const bench = make();
    expect([read(bench, 0xffffff, 2), bench.send(0xc5, { write: [1] })]).to.eql([[2, 1], 'no-write-enable']);
    bench.enabled(0xc5, { write: [1] });
    expect([register(bench, 0xc8), read(bench, 0xffffff, 2)]).to.eql([1, [4, 3]]);
    bench.complete(0x20, { address: 0 });
    expect([...bench.bytes(0, 1), ...bench.bytes(UPPER, 1)]).to.eql([1, 0xff]);
    reset(bench);
    expect(register(bench, 0xc8)).to.equal(0);
  });

  it('overwrite that register when they have four bytes', () => {
    const bench = make();
    expect([bench.frame({ opcode: 0x13, address: UPPER, addressBytes: 4, read: 1 }), read(bench, 0)]).to.eql([
      [3],
      [3],
    ]);
    bench.send(0xb7);
    expect(bench.frame({ opcode: 0x03, address: UPPER - 1, addressBytes: 4, read: 2 })).to.eql([2, 3]);
    bench.send(0xe9);
    expect(read(bench, 0)).to.eql([1]);
  });

  it('have four bytes with the 4-byte opcodes, in either mode', () => {
    const reads = [
      [0x0c, '1-1-1', 8],
      [0x3c, '1-1-2', 8],
      [0x6c, '1-1-4', 8],
      [0xbc, '1-2-2', 0, 0xff],
      [0xec, '1-4-4', 4, 0xff],
    ] as const;
    for (const bench of [make(), make(0x10000)]) {
      const at = { address: UPPER + 0x100, addressBytes: 4 };
      bench.complete(0x12, { ...at, write: [0xf5] });
      bench.complete(0x34, { ...at, lanes: '1-1-4', write: [0x5f] });
      for (const [opcode, lanes, dummy, mode] of reads)
        expect(bench.frame({ opcode, lanes, dummy, mode, ...at, read: 1 })).to.eql([0x55]);
      expect([bench.complete(0x21, at), bench.complete(0xdc, at), bench.bytes(at.address, 1)]).to.eql([
        undefined,
        undefined,
        [0xff],
      ]);
    }
  });

  it('follow ADP after a reset, which only a non-volatile write can set', () => {
    const bench = make();
    bench.send(0x50);
    bench.send(0x11, { write: [0x02] });
    expect(register(bench, 0x15)).to.equal(0);
    bench.enabled(0x11, { write: [0x02] });
    bench.pause(S);
    expect(register(bench, 0x15)).to.equal(0x02);
    reset(bench);
    expect([register(bench, 0x15), bench.flash.addressBytes]).to.eql([0x03, 4]);
  });
});
