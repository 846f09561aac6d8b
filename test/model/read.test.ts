import { expect } from 'chai';
import { beatsOf, flashOf, Host, type HostFrame } from '../helpers/host.js';
import { Bench, forEachBus, hex, pattern, QE } from './bench.js';
import { SHEETS } from './datasheets.js';

const SPI_READS: (HostFrame & { opcode: number })[] = [
  { opcode: 0x03 },
  { opcode: 0x0b, dummy: 8 },
  { opcode: 0x3b, lanes: '1-1-2', dummy: 8 },
  { opcode: 0x6b, lanes: '1-1-4', dummy: 8 },
  { opcode: 0xbb, lanes: '1-2-2', mode: 0 },
  { opcode: 0xeb, lanes: '1-4-4', mode: 0, dummy: 4 },
  { opcode: 0xe7, lanes: '1-4-4', mode: 0, dummy: 2 },
];
const QPI_READS: typeof SPI_READS = [
  { opcode: 0x0b, dummy: 4 },
  { opcode: 0xeb, mode: 0, dummy: 2 },
];
const [, , , , DUAL_IO, QUAD_IO] = SPI_READS;
const DATA = pattern(256);
const AT = 0x012300;

function loaded(bench: Bench, address = AT): Bench {
  bench.flash.write(address, DATA);
  return bench;
}

const wrapped = (from: number, span: number, count: number): number[] =>
  Array.from({ length: count }, (_, at) => DATA[from - (from % span) + ((from + at) % span)]);
const setWrap = (bench: Bench, bits: number): unknown => bench.send(0x77, { lanes: '1-1-4', dummy: 6, write: [bits] });
const ones = (clocks: number): { drive: number; value: number }[] => new Array(clocks).fill({ drive: 1, value: 1 });

describe('reads', () => {
  forEachBus((sheet, has, make, qpi) => {
    for (const read of (qpi ? QPI_READS : SPI_READS).filter(({ opcode }) => has(opcode))) {
      it(`${hex(read.opcode)} returns the array, in modes 0 and 3`, () => {
        const bench = loaded(make());
        expect(bench.frame({ ...read, address: AT + 250, read: 8 })).to.deep.equal([...DATA.slice(250), 0xff, 0xff]);
        bench.host.set({ sclk: 1 }).wait(50_000);
        expect(bench.frame({ ...read, address: AT + 2, read: 3 })).to.deep.equal(DATA.slice(2, 5));
        expect(bench.log.last).to.deep.include({
          address: AT + 2,
          executed: true,
          data: Uint8Array.from(DATA.slice(2, 5)),
        });
      });

      if (has(0xb7)) {
        it(`${hex(read.opcode)} takes four address bytes between B7h and E9h, and ignores A31-25`, () => {
          const bench = loaded(loaded(make()), 0x1800000);
          bench.send(0xb7);
          expect(bench.status() & 0x800).to.equal(0x800);
          expect(bench.frame({ ...read, address: 0xff800002, addressBytes: 4, read: 2 })).to.deep.equal(
            DATA.slice(2, 4),
          );
          bench.send(0xe9);
          expect(bench.frame({ ...read, address: AT, read: 2 })).to.deep.equal(DATA.slice(0, 2));
          expect(bench.log.events).to.deep.equal([]);
        });
      }

      if (read.mode === undefined) continue;
      it(`${hex(read.opcode)} goes without its opcode while M5-4 = 10`, () => {
        for (const [mode, stays] of [
          [0x20, true],
          [0xef, true],
          [0x00, false],
          [0x10, false],
          [0xf0, false],
        ] as const) {
          const bench = loaded(make());
          bench.frame({ ...read, address: AT, mode: 0xa5, read: 1 });
          expect(bench.frame({ ...read, opcode: undefined, address: AT + 4, mode, read: 2 })).to.deep.equal(
            DATA.slice(4, 6),
          );
          expect(bench.flash.state.continuous?.opcode, hex(mode)).to.equal(stays ? read.opcode : undefined);
        }
      });

      it(`${hex(read.opcode)} leaves continuous read on ones that reach the last mode bit, and not one clock sooner`, () => {
        for (const addressBytes of has(0xb7) ? [3, 4] : [3]) {
          const bench = make();
          if (addressBytes === 4) bench.send(0xb7);
          bench.frame({ ...read, address: AT, addressBytes, mode: 0x20 });
          const clocks = (addressBytes + 1) * (read.opcode === 0xbb ? 4 : 2);
          bench.host.clocks(ones(clocks - 1));
          expect(bench.flash.state.continuous?.opcode).to.equal(read.opcode);
          bench.host.clocks(ones(clocks));
          expect(bench.frame({ opcode: 0x9f, read: 3 })).to.deep.equal(sheet.jedec);
          expect(bench.log.frames.at(-2)!.allOnes).to.equal(true);
        }
      });
    }

    it('wraps to 0 past the top, and says so', () => {
      const bench = loaded(make(), 0);
      const spanBytes = Math.min(sheet.size, 1 << 24);
      const read = { opcode: 0x0b, dummy: qpi ? 4 : 8, address: spanBytes - 1 };
      bench.frame({ ...read, read: 1 });
      expect(bench.log.events).to.deep.equal([]);
      expect(bench.frame({ ...read, read: 3 })).to.deep.equal([0xff, DATA[0], DATA[1]]);
      expect(bench.log.of('address-wrap')[0]).to.include({ why: 'end', spanBytes });
    });

    if (has(0x77)) {
      it('77h makes the quad I/O reads, and no others, wrap at 8, 16, 32 or 64 bytes', () => {
        const bench = loaded(make());
        for (const [bits, span] of [
          [0x00, 8],
          [0x20, 16],
          [0x40, 32],
          [0x60, 64],
          [0x70, 256],
        ]) {
          setWrap(bench, bits);
          for (const read of SPI_READS.filter(({ opcode }) => has(opcode))) {
            const expected = wrapped(70, read.lanes === '1-4-4' ? span : 256, 80);
            expect(bench.frame({ ...read, address: AT + 70, read: 80 }), hex(read.opcode)).to.deep.equal(expected);
          }
        }
        expect(bench.log.events).to.deep.equal([]);
      });
    }

    if (has(0xe7)) {
      it('E7h from an odd address returns X', () => {
        const bench = loaded(make());
        expect(bench.send(0xe7, { ...SPI_READS[6], address: AT + 1, read: 1 })).to.equal('bad-address');
        expect(bench.host.unknown).to.deep.equal([0xff]);
      });
    }

    if (!qpi) return;
    it('C0h sets the dummy clocks of the fast reads, and the wrap length of 0Ch', () => {
      const bench = loaded(make());
      expect(bench.frame({ opcode: 0x0c, address: AT + 6, dummy: 4, read: 4 })).to.deep.equal(wrapped(6, 8, 4));
      sheet.qpiDummy.forEach((dummy, setting) => {
        bench.send(0xc0, { write: [(setting << 4) | setting] });
        const request = { address: AT + 70, read: 80 };
        expect(bench.frame({ opcode: 0x0b, dummy, ...request })).to.deep.equal(DATA.slice(70, 150));
        expect(bench.frame({ opcode: 0xeb, mode: 0, dummy: dummy - 2, ...request })).to.deep.equal(DATA.slice(70, 150));
        expect(bench.frame({ opcode: 0x0c, dummy, ...request })).to.deep.equal(wrapped(70, 8 << setting, 80));
      });
    });

    it('FFh and 38h keep WEL and the wrap length, and EBh does not wrap in QPI', () => {
      const bench = loaded(make());
      bench.send(0x06);
      bench.send(0xff);
      expect(bench.flash.bus).to.equal('spi');
      setWrap(bench, 0x20);
      bench.send(0x38);
      expect(bench.status() & 2).to.equal(2);
      expect(bench.frame({ opcode: 0x0c, address: AT + 14, dummy: 4, read: 4 })).to.deep.equal(wrapped(14, 16, 4));
      expect(bench.frame({ ...QPI_READS[1], address: AT + 14, read: 4 })).to.deep.equal(DATA.slice(14, 18));
    });

    if (has(0x8c)) {
      it('8Ch and 8Dh read with wrap from the lower and the upper half', () => {
        const bench = loaded(make());
        bench.flash.write(0x1000000 + AT, [9, 8, 7, 6, 5, 4, 3, 2]);
        expect(bench.frame({ opcode: 0x8c, address: AT + 6, dummy: 4, read: 4 })).to.deep.equal(wrapped(6, 8, 4));
        bench.send(0xc0, { write: [0x10] });
        expect(bench.frame({ opcode: 0x8d, address: AT + 6, dummy: 6, read: 4 })).to.deep.equal([3, 2, 9, 8]);
      });
    }
  });

  it('GD25B128E with DC=1 takes 8 clocks from address to data for BBh, and 10 for EBh', () => {
    const bench = loaded(new Bench({ part: 'GD25B128E' }));
    bench.complete(0x11, { write: [0x21] });
    expect(bench.frame({ ...DUAL_IO, address: AT, dummy: 4, read: 2 })).to.deep.equal(DATA.slice(0, 2));
    expect(bench.frame({ ...QUAD_IO, address: AT, dummy: 8, read: 2 })).to.deep.equal(DATA.slice(0, 2));
    expect(bench.frame({ opcode: 0x0b, address: AT, dummy: 8, read: 2 })).to.deep.equal(DATA.slice(0, 2));
  });

  for (const sheet of SHEETS.filter(({ qeFixed }) => !qeFixed)) {
    it(`${sheet.part} ignores its quad commands, and only those, while QE=0`, () => {
      const refused = sheet.spi.filter((opcode) => new Bench({ part: sheet.part }).send(opcode) === 'quad-disabled');
      expect(refused).to.have.members([0x6b, 0xeb, 0xe7, 0x32, 0x94, ...(sheet.qpi.length > 0 ? [0x38] : [])]);
    });
  }

  it('ignores address bits beyond a small part, and says so', () => {
    const bench = loaded(new Bench({ part: 'GD25LB16E' }));
    expect(bench.frame({ opcode: 0x03, address: 0x200000 + AT, read: 1 })).to.deep.equal([DATA[0]]);
    expect(bench.log.of('address-wrap')[0]).to.include({ why: 'high-bits', spanBytes: 0x200000 });
  });

  it('puts the high bit of each group on the highest lane', () => {
    const bench = new Bench({ part: 'GD25B32C' });
    bench.flash.write(0, [0b10_01_11_00]);
    const lanes = (opcode: number, clocks: number): number[] =>
      bench.host
        .clocks([...beatsOf([opcode, 0, 0, 0, 0], 1), ...new Array(clocks).fill({ drive: 0, value: 0 })])
        .slice(40);
    expect(lanes(0x3b, 4).map((seen) => seen & 3)).to.deep.equal([0b10, 0b01, 0b11, 0b00]);
    expect(lanes(0x6b, 2)).to.deep.equal([0b1001, 0b1100]);
  });

  it('describes the phases of a frame that is cut in mid-byte', () => {
    const bench = new Bench({ part: 'GD25B32C' });
    bench.frame({ ...QUAD_IO, address: 0, read: 3, extra: -1 });
    expect(bench.log.last).to.include({ executed: true, byteCount: 2, clocks: 25, mode: 0 });
    expect(bench.log.last).to.include({ bus: 'spi', addressClock: 8, modeClock: 14, dummyClock: 16, dataClock: 20 });
    expect(bench.log.last.command).to.include({ addressLanes: 4, dataLanes: 4, direction: 'out' });
  });

  it('streams all of a long read, and keeps only its start', () => {
    const streamed: number[] = [];
    let kept = 0;
    const flash = flashOf(
      { part: 'GD25B32C' },
      { data: (_, chunk) => streamed.push(...chunk), frame: ({ data }) => (kept = data.length) },
    );
    flash.write(0, pattern(3000));
    new Host(flash).frame({ ...QUAD_IO, address: 0, read: 3000 });
    expect(streamed).to.deep.equal(pattern(3000));
    expect(kept).to.equal(1024);
  });

  it('notices an SPI opcode sent to a flash in continuous read or QPI', () => {
    for (const start of ['xip-quad', 'xip-dual', 'qpi'] as const) {
      const { host, log } = new Bench({ part: 'GD25LB16E', start: [start] });
      host.frame({ opcode: 0x9f, read: 3 });
      expect(log.of('lost-opcode')[0], start).to.include({ opcode: 0x9f, cause: 'start' });
    }
  });

  it('notices one whose own address then goes out on more lanes', () => {
    const { host, log } = new Bench({ part: 'GD25LB16E', start: ['xip-dual'] });
    host.frame({ ...QUAD_IO, address: AT, read: 1 });
    expect(log.of('lost-opcode')[0]).to.include({ opcode: 0xeb });
  });

  it('does not take an address for a lost opcode', () => {
    for (const [read, address] of [
      [QUAD_IO, 0x001000],
      [DUAL_IO, 0x001100],
    ] as const) {
      const bench = new Bench({ part: 'GD25LB16E', start: [read === QUAD_IO ? 'xip-quad' : 'xip-dual'] });
      bench.frame({ ...read, opcode: undefined, address, read: 1 });
      expect(bench.log.last.io0Byte).to.be.oneOf([0x20, 0x05]);
      expect(bench.log.events).to.deep.equal([]);
    }
  });

  it('marks the frames of a host that believes in a continuous read which was ignored', () => {
    const bench = new Bench({ part: 'GD25Q127C' });
    bench.frame({ ...QUAD_IO, address: AT, mode: 0xa0, read: 1 });
    bench.frame({ ...QUAD_IO, opcode: undefined, address: AT, mode: 0xa0, read: 1 });
    bench.frame({ ...QUAD_IO, opcode: undefined, address: AT, mode: 0xff, read: 1 });
    bench.flash.setStatus(QE);
    bench.frame({ ...QUAD_IO, address: AT, read: 1 });
    expect(bench.log.frames.map((frame) => frame.afterIgnored?.index)).to.deep.equal([undefined, 1, 1, undefined]);
  });
});
