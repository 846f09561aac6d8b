import { expect } from 'chai';
import { Bench, forEachBus, hex } from './bench.js';

/** The double words at 30h and at 60h, as tables 4 and 5 of each datasheet give them. */
const HEADER = [0x50444653, 0xff010100, 0x09010000, 0xff000030, 0x030100c8, 0xff000060];
const SFDP: Record<string, [number[], number[]]> = {
  GD25Q127C: [
    [0xfff120e5, 0x07ffffff, 0x6b08eb44, 0xbb423b08, 0xffffffee, 0xff00ffff, 0xeb00ffff, 0x520f200c, 0xff00d810],
    [0x27003600, 0x6477f99f, 0xffffcbfc],
  ],
  GD25LE256D: [
    [0xfff320e5, 0x0fffffff, 0x6b08eb44, 0xbb423b08, 0xfffffffe, 0xff00ffff, 0xeb44ffff, 0x520f200c, 0xff00d810],
    [0x16502000, 0x6477f99e, 0xffffebfc],
  ],
  GD25B32C: [
    [0xfff120e5, 0x01ffffff, 0x6b08eb44, 0xbb423b08, 0xffffffee, 0xff00ffff, 0xff00ffff, 0x520f200c, 0xff00d810],
    [0x27003600, 0x6477f99c, 0xffffebfc],
  ],
};

const words = (bytes: number[]): number[] => [...new Uint32Array(Uint8Array.from(bytes).buffer)];

describe('opcodes and identity', () => {
  forEachBus((sheet, has, make, qpi) => {
    it('knows exactly the opcodes of its command table', () => {
      const known = Array.from({ length: 256 }, (_, opcode) => opcode).filter((opcode) => {
        const reason = make().send(opcode);
        return reason !== 'unknown-opcode' && reason !== 'all-ones';
      });
      expect(known.map(hex)).to.have.members(sheet[qpi ? 'qpi' : 'spi'].map(hex));
    });

    it('9Fh gives the JEDEC ID, over and over', () => {
      expect(make().frame({ opcode: 0x9f, read: 7 })).to.deep.equal([...sheet.jedec, ...sheet.jedec, 0xc8]);
    });

    const idReads = [
      { opcode: 0x90 },
      { opcode: 0x92, lanes: '1-2-2', mode: 0x20 },
      { opcode: 0x94, lanes: '1-4-4', mode: 0x20, dummy: 4 },
    ] as const;
    for (const read of idReads.filter(({ opcode }) => has(opcode))) {
      it(`${hex(read.opcode)} alternates maker and device, starting as A0 says`, () => {
        const bench = make();
        expect(bench.frame({ ...read, address: 0, read: 3 })).to.deep.equal([0xc8, sheet.device, 0xc8]);
        expect(bench.frame({ ...read, address: 1, read: 2 })).to.deep.equal([sheet.device, 0xc8]);
      });
    }

    it('ABh gives the device ID after three dummy bytes', () => {
      expect(make().frame({ opcode: 0xab, dummy: qpi ? 6 : 24, read: 2 })).to.deep.equal([sheet.device, sheet.device]);
    });

    if (has(0x4b)) {
      it('4Bh gives 128 bits that follow the seed', () => {
        const id = (seed: number): number[] => make({ seed }).frame({ opcode: 0x4b, address: 0, dummy: 8, read: 32 });
        expect(id(1).slice(0, 16))
          .to.deep.equal([...make({ seed: 1 }).flash.uniqueId])
          .and.deep.equal(id(1).slice(16));
        expect(id(1)).not.to.deep.equal(id(2));
      });
    }

    it('5Ah gives the SFDP tables, with FFh between them', () => {
      const dummy = !qpi ? 8 : sheet.part === 'GD25LB16E' ? 4 : 2;
      expect(make().frame({ opcode: 0x5a, address: 0x31, dummy, read: 1 })).to.deep.equal([0x20]);
      // The other two publish no table: see sfdp.test.ts.
      if (!(sheet.part in SFDP)) return;
      const [jedec, maker] = SFDP[sheet.part];
      const gap = (count: number): number[] => new Array<number>(count).fill(0xffffffff);
      const table = make().frame({ opcode: 0x5a, address: 0, dummy, read: 0x70 });
      expect(words(table)).to.deep.equal([...HEADER, ...gap(6), ...jedec, ...gap(3), ...maker, ...gap(1)]);
    });
  });

  it('stays off the bus for an opcode that it lacks', () => {
    const { host } = new Bench({ part: 'GD25Q127C' });
    host.pullUps = 0b1100;
    host.frame({ opcode: 0x4b, address: 0, dummy: 8, read: 1 });
    expect(host.unknown).to.deep.equal([0xff]);
  });
});
