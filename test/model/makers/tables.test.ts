import { expect } from 'chai';
import { FlashDevice } from '../../../src/model/device/flash-device.js';
import { Bench, hex, pattern, S } from '../bench.js';
import { MAKER_SHEETS, onBus } from './sheets.js';

const KiB = 1024;
const MiB = 1024 * KiB;

/** Whether a program of this address is refused for protection. */
function isProtected(bench: Bench, address: number): boolean {
  const frame = address < 16 * MiB ? { address } : { address, addressBytes: 4 };
  const reason = bench.complete(address < 16 * MiB ? 0x02 : 0x12, { ...frame, write: [0] });
  if (address >= 16 * MiB) bench.frame({ opcode: 0x13, address: 0, addressBytes: 4, read: 1 });
  return reason === 'protected';
}

/** The status bits of each protection setting, and the bytes that it protects at the top or bottom. */
function settingsOf(part: string): { status: number; bytes: number; bottom: boolean }[] {
  const all = Array.from({ length: 32 }, (_, value) => ({ bp: value & 15, bottom: value > 15 }));
  const blocks = (bp: number, most: number): number => (bp === 0 ? 0 : Math.min(64 * KiB * 2 ** (bp - 1), most));
  if (part === 'W25Q256JV')
    return all.map(({ bp, bottom }) => ({ status: (bp << 2) | (+bottom << 6), bytes: blocks(bp, 32 * MiB), bottom }));
  if (part === 'MX25L12845G')
    return all.map(({ bp, bottom }) => ({ status: (bp << 2) | (+bottom << 11), bytes: blocks(bp, 16 * MiB), bottom }));
  if (part === 'N25Q128A') {
    return all.map(({ bp, bottom }) => ({
      status: ((bp & 7) << 2) | ((bp & 8) << 3) | (+bottom << 5),
      bytes: blocks(bp, 16 * MiB),
      bottom,
    }));
  }
  // SEC, then BP2-0. The table leaves out SEC=1 with 110.
  const sizes = [0, 256, 512, 1024, 2048, 4096, 8192, 16384, 0, 4, 8, 16, 32, 32, undefined, 16384];
  return all.flatMap(({ bp, bottom }) => {
    const size = sizes[bp];
    return size === undefined
      ? []
      : { status: ((bp & 7) << 2) | ((bp & 8) << 3) | (+bottom << 5), bytes: size * KiB, bottom };
  });
}

for (const sheet of MAKER_SHEETS) {
  const { part } = sheet;
  describe(part, () => {
    for (const [bus, listing] of Object.entries(sheet.opcodes)) {
      it(`has the opcodes of its table in ${bus}, and no other`, () => {
        const bench = new Bench(onBus(sheet, bus));
        const known = bench.flash.state.table.flatMap((command) => hex(command!.opcode).slice(0, 2));
        expect(known).to.eql(listing.split(/\s+/).sort());
      });
    }

    for (const [bus, reads] of Object.entries(sheet.reads)) {
      it(`frames each read in ${bus} as its table does, up to the clock given there`, () => {
        const bench = new Bench(onBus(sheet, bus));
        bench.flash.write(0x1234fc, pattern(8));
        for (const [opcode, lanes, mode, dummy, mhz] of reads) {
          const data = bench.frame({ opcode, lanes, address: 0x1234fc, mode: mode ? 0xff : undefined, dummy, read: 8 });
          expect([data, bench.flash.state.limits.clocks[opcode].hz], hex(opcode)).to.eql([pattern(8), mhz * 1e6]);
        }
      });
    }

    it('gives its ID', () => expect([...new FlashDevice(part).jedecId()]).to.eql(sheet.id));

    it('has every figure of its AC table', () => {
      const limits = Object.entries(new Bench({ part }).flash.state.limits as object);
      const figures = limits.map(([symbol, figure]) => [symbol, figure?.typ ? [figure.typ, figure.max] : figure]);
      expect(Object.fromEntries(figures)).to.deep.include(sheet.figures);
    });

    it('erases just the block that holds the address, in the typical or the maximum time', () => {
      for (const [opcode, bytes, ...times] of sheet.erases) {
        (['typ', 'max'] as const).forEach((busy, which) => {
          const bench = new Bench({ part, busy });
          for (const edge of [bytes, 2 * bytes]) bench.flash.write(edge - 1, [1, 2]);
          bench.enabled(opcode, { address: bytes + 5 });
          expect(bench.flash.ahead.untilPs - bench.log.last.endPs!, hex(opcode)).to.equal(times[which]);
          bench.pause(5 * S);
          expect([...bench.bytes(bytes - 1, 2), ...bench.bytes(2 * bytes - 1, 2)]).to.eql([1, 0xff, 0xff, 2]);
        });
      }
    });

    it('protects what its tables list, and with CMP the rest', () => {
      const bench = new Bench({ part });
      const size = bench.flash.part.sizeBytes;
      for (const cmp of part.startsWith('W25Q') ? [false, true] : [false]) {
        for (const { status, bytes, bottom } of settingsOf(part)) {
          bench.flash.setStatus(status | (+cmp << 14));
          const edge = bottom ? bytes : size - bytes;
          const probes = [0, edge - 1, edge, size - 1].filter((address) => address >= 0 && address < size);
          const expected = probes.map((address) => (address < edge === bottom) !== cmp);
          expect(
            probes.map((address) => isProtected(bench, address)),
            `status ${hex(status)}, CMP ${cmp}`,
          ).to.eql(expected);
          expect(bench.complete(0xc7) === 'protected', `chip erase, ${hex(status)}`).to.equal(expected.includes(true));
          bench.pause(100 * S);
        }
      }
    });
  });
}

describe('SFDP', () => {
  const table = (part: string, address: number, read: number): string =>
    Buffer.from(new FlashDevice(part).send(0x5a, { address, read }).data).toString('hex');

  it('of MX25L12845G has the three tables that its header points to', () => {
    expect(table('MX25L12845G', 0, 32)).to.equal('53464450060102ff00060110300000ffc2000104100100ff84000102c00000ff');
    expect([table('MX25L12845G', 0x60, 8), table('MX25L12845G', 0x114, 6)]).to.eql([
      '30b030b0f7bdd55c',
      '9df9c06485cb',
    ]);
  });

  it('of N25Q128A gives EBh ten clocks, and wraps at 2 KiB', () => {
    expect([table('N25Q128A', 0x38, 2), table('N25Q128A', 0x7ff, 2)]).to.eql(['29eb', 'ff53']);
  });
});
