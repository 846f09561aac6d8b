import { expect } from 'chai';
import { US, type HostFrame } from '../helpers/host.js';
import { Bench, forEachBus, hex, pattern } from './bench.js';
import { figure } from './datasheets.js';

const AT = 0x130000;
const PROGRAMS: (HostFrame & { opcode: number })[] = [
  { opcode: 0x02 },
  { opcode: 0x32, lanes: '1-1-4' },
  { opcode: 0xf2 },
];
const ERASES = [
  [0x20, 0x1000],
  [0x52, 0x8000],
  [0xd8, 0x10000],
];

describe('program and erase', () => {
  forEachBus((sheet, has, make, qpi) => {
    for (const { opcode, lanes } of PROGRAMS.filter(({ opcode }) => has(opcode))) {
      it(`${hex(opcode)} only clears bits, and says when it could not set one`, () => {
        const bench = make();
        bench.complete(opcode, { lanes, address: AT + 1, write: [0xf0, 0x3c] });
        bench.complete(opcode, { lanes, address: AT + 1, write: [0xff, 0x30] });
        expect(bench.log.events).to.deep.equal([]);
        bench.complete(opcode, { lanes, address: AT + 1, write: [0x3c, 0x11] });
        expect(bench.bytes(AT, 4)).to.deep.equal([0xff, 0x30, 0x10, 0xff]);
        expect(bench.log.of('program-over-data')[0]).to.include({
          address: AT + 1,
          old: 0xf0,
          written: 0x3c,
          count: 2,
        });
      });

      it(`${hex(opcode)} wraps within the page, and keeps the last 256 bytes`, () => {
        const bench = make();
        bench.complete(opcode, { lanes, address: AT + 0x100, write: pattern(256) });
        expect(bench.log.events).to.deep.equal([]);
        bench.complete(opcode, { lanes, address: AT + 254, write: [1, 2, 3] });
        expect([...bench.bytes(AT, 2), ...bench.bytes(AT + 254, 2)]).to.deep.equal([3, 0xff, 1, 2]);
        expect(bench.log.of('page-wrap')[0]).to.include({ wrappedBytes: 1, pageBytes: 256 });
        const long = pattern(260);
        bench.complete(opcode, { lanes, address: AT + 0x200, write: long });
        expect(bench.bytes(AT + 0x200, 257)).to.deep.equal([...long.slice(256), ...long.slice(4, 256), 0xff]);
      });

      it(`${hex(opcode)} is dropped, with WEL kept, unless it ends on a data byte`, () => {
        for (const rest of [{ write: [0, 0], extra: -1 }, { write: [0], extra: 1 }, {}]) {
          const bench = make();
          expect(bench.complete(opcode, { lanes, address: AT, ...rest })).to.equal('byte-boundary');
          expect([bench.status() & 3, ...bench.bytes(AT, 1)]).to.deep.equal([2, 0xff]);
        }
      });
    }

    for (const [opcode, size] of ERASES) {
      it(`${hex(opcode)} erases the ${size / 1024} KiB around its address`, () => {
        const bench = make();
        bench.flash.write(AT - 1, new Uint8Array(size + 2));
        expect(bench.complete(opcode, { address: AT + size - 3 })).to.equal(undefined);
        expect(
          Buffer.from(bench.flash.read(AT - 1, size + 2)).equals(Buffer.from([0, ...Buffer.alloc(size, 0xff), 0])),
        ).to.equal(true);
      });

      it(`${hex(opcode)} must end on its last address bit`, () => {
        for (const rest of [{ extra: -1 }, { extra: 1 }, { write: [0] }, { addressBytes: 2 }]) {
          expect(make().enabled(opcode, { address: AT, ...rest })).to.equal('byte-boundary');
        }
      });
    }

    for (const opcode of [0x60, 0xc7]) {
      it(`${hex(opcode)} erases the array and spares the security registers`, () => {
        const bench = make();
        for (const address of [0, sheet.size - 1]) bench.flash.write(address, [0]);
        bench.flash.writeSecurity(2, 0, [5]);
        bench.complete(opcode);
        expect([...bench.bytes(0, 1), ...bench.bytes(sheet.size - 1, 1), bench.flash.readSecurity(2)[0]]).to.deep.equal(
          [0xff, 0xff, 5],
        );
      });
    }

    if (has(0xb7)) {
      it('programs and erases the upper half in 4-byte mode', () => {
        const bench = make();
        bench.send(0xb7);
        for (const [opcode] of ERASES) {
          bench.complete(0x02, { address: 0x1ff0000, addressBytes: 4, write: [7] });
          expect(bench.bytes(0x1ff0000, 1)).to.deep.equal([7]);
          bench.complete(opcode, { address: 0x1ff0000, addressBytes: 4 });
          expect(bench.bytes(0x1ff0000, 1)).to.deep.equal([0xff]);
        }
      });
    }

    const writes: [number, HostFrame][] = [
      ...PROGRAMS.map(({ opcode, lanes }): [number, HostFrame] => [opcode, { lanes, address: AT, write: [0] }]),
      ...ERASES.map(([opcode]): [number, HostFrame] => [opcode, { address: AT }]),
      [0x60, {}],
      [0xc7, {}],
      [0x42, { address: 0x2000, write: [0] }],
      [0x44, { address: 0x2000 }],
      [0x01, { write: [0] }],
      [0x31, { write: [2] }],
      [0x11, { write: [0] }],
    ];
    it('needs WEL for every write, holds it and WIP to the end, and then clears both', () => {
      for (const [opcode, rest] of writes.filter(([opcode]) => has(opcode))) {
        const bench = make();
        expect(bench.send(opcode, rest), hex(opcode)).to.equal('no-write-enable');
        expect(bench.enabled(opcode, rest)).to.equal(undefined);
        const user = bench.log.last;
        expect(bench.status() & 3).to.equal(3);
        bench.pause(301e12);
        expect(bench.status() & 3).to.equal(0);
        bench.send(opcode, rest);
        expect(bench.log.ignoredCommand).to.include({ reason: 'no-write-enable', cause: user });
      }
    });

    it('04h clears WEL, and 06h and 04h count only if they end on their last bit', () => {
      const bench = make();
      expect(bench.send(0x06, { extra: 1 })).to.equal('byte-boundary');
      expect(bench.status() & 2).to.equal(0);
      bench.enabled(0x04, { extra: 1 });
      expect(bench.status() & 2).to.equal(2);
      bench.send(0x04);
      expect(bench.status() & 2).to.equal(0);
    });

    it('while busy takes only the status reads, 75h, 66h and 99h', () => {
      const all = sheet[qpi ? 'qpi' : 'spi'];
      const taken = all.filter((opcode) => {
        const bench = make();
        bench.enabled(0x20, { address: AT });
        return !['busy', 'all-ones'].includes(bench.send(opcode)!);
      });
      expect(taken).to.have.members([0x05, 0x35, 0x15, 0x75, 0x66, 0x99].filter(has));
    });

    if (!has(0x42)) return;
    const readSecurity = (bench: Bench, address: number, read: number): number[] =>
      bench.frame({ opcode: 0x48, address, dummy: 8, read });

    it('42h, 48h and 44h work on each security register alone, and reads wrap at 3FFh', () => {
      const bench = make();
      for (const register of sheet.securityRegisters) {
        bench.complete(0x42, { address: register << 12, write: [register] });
        bench.complete(0x42, { address: (register << 12) + 0x3ff, write: [0x55] });
        expect(readSecurity(bench, (register << 12) + 0x3ff, 3)).to.deep.equal([0x55, register, 0xff]);
      }
      bench.complete(0x44, { address: 0x2123 });
      expect([
        ...readSecurity(bench, 0x23ff, 2),
        ...readSecurity(bench, 0x3000, 1),
        ...bench.bytes(0x3000, 1),
      ]).to.deep.equal([0xff, 0xff, 3, 0xff]);
    });

    it(`42h wraps after ${sheet.securityPage} bytes`, () => {
      const bench = make();
      bench.complete(0x42, { address: 0x20ff, write: [1, 2] });
      expect(bench.flash.readSecurity(2)[256 % sheet.securityPage]).to.equal(2);
    });

    it('has no security register at any other address', () => {
      for (const address of [
        0x0000,
        0x2400,
        0x4000,
        0x012000,
        ...(sheet.securityRegisters.includes(1) ? [] : [0x1000]),
      ]) {
        const bench = make();
        const reasons = [
          bench.enabled(0x42, { address, write: [0] }),
          bench.enabled(0x44, { address }),
          bench.send(0x48, { address, dummy: 8, read: 1 }),
        ];
        expect(reasons, hex(address)).to.deep.equal(['bad-address', 'bad-address', 'bad-address']);
      }
    });

    it('LBn locks register n and no other; BP bits lock none', () => {
      for (const locked of sheet.securityRegisters) {
        const bench = make({ status: (0x400 << locked) | 0x1c });
        for (const register of sheet.securityRegisters) {
          const reasons = [
            bench.complete(0x42, { address: register << 12, write: [0] }),
            bench.complete(0x44, { address: register << 12 }),
          ];
          expect(reasons).to.deep.equal(new Array(2).fill(register === locked ? 'otp-locked' : undefined));
        }
      }
    });
  });

  describe('what the host can know', () => {
    const part = 'GD25Q127C';
    const programmed = (): Bench => {
      const bench = new Bench({ part, busyScale: 0.01 });
      bench.enabled(0x02, { address: 0, write: [0] });
      return bench;
    };

    it('states a wait shorter than the unscaled maximum once, though the command runs', () => {
      const bench = programmed().after(figure(part, 'tPP', 'max') - 1);
      expect(bench.send(0x06)).to.equal(undefined);
      expect(bench.log.of('busy')[0]).to.include({ elapsedPs: 2_399_999_999, polled: false });
      const quick = programmed().after(10 * US);
      quick.enabled(0x04);
      expect(quick.log.of('busy')).to.have.length(1);
    });

    it('is content with the maximum, or with WIP read as 0', () => {
      const waited = programmed().after(figure(part, 'tPP', 'max'));
      const polled = programmed().after(10 * US);
      polled.status();
      for (const bench of [waited, polled]) {
        bench.send(0x06);
        expect(bench.log.events).to.deep.equal([]);
      }
    });

    it('does not count a status read that ends before WIP, or that reads another register', () => {
      const bench = programmed().after(10 * US);
      bench.frame({ opcode: 0x05, read: 1, extra: -1 });
      bench.frame({ opcode: 0x35, read: 1 });
      bench.send(0x06);
      expect(bench.log.of('busy')).to.have.length(1);
    });

    it('shows WIP falling inside one long status read', () => {
      const bench = new Bench({ part });
      bench.enabled(0x02, { address: 0, write: [0] });
      // tBP1 is 30 µs; at 50 MHz a byte takes 160 ns, and the first leaves 210 ns after the program began.
      expect(bench.frame({ opcode: 0x05, read: 200 }).indexOf(0)).to.equal(187);
    });

    it('blames an ignored 06h for the missing WEL', () => {
      const bench = new Bench({ part });
      bench.send(0x06, { extra: 1 });
      bench.send(0x20, { address: 0 });
      expect(bench.log.ignoredCommand).to.include({ reason: 'no-write-enable', cause: bench.log.frames[0] });
    });
  });
});
