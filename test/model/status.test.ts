import { expect } from 'chai';
import { Bench, forEachBus, QE, S } from './bench.js';
import { SHEETS } from './datasheets.js';

const [SRP0, SRP1, CMP] = [0x80, 0x100, 0x4000];
const WP_LOW = { drive: 0b0100, value: 0 };

describe('status registers', () => {
  for (const { part, delivered } of SHEETS) {
    it(`${part} is delivered with ${delivered.toString(16)}h`, () => {
      expect(new Bench({ part }).flash.status).to.equal(delivered);
    });
  }

  forEachBus((sheet, has, make, qpi) => {
    const threeRegisters = has(0x31);
    const read = (bench: Bench): number =>
      bench.status() | (threeRegisters ? bench.frame({ opcode: 0x15, read: 1 })[0] << 16 : 0);
    /** Returns the first refusal. S15-8 goes last, as SRP1 locks the rest. */
    const write = (bench: Bench, value: number, enable = 0x06): string | undefined => {
      const frames = threeRegisters
        ? [
            [0x11, value >> 16],
            [0x01, value],
            [0x31, value >> 8],
          ]
        : [[0x01, value, value >> 8]];
      const reasons = frames.map(([opcode, ...bytes]) => {
        bench.send(enable);
        const reason = bench.send(opcode, { write: bytes.map((byte) => byte & 0xff) });
        if (enable === 0x06) bench.pause(S);
        return reason;
      });
      return reasons.find(Boolean);
    };
    const softReset = (bench: Bench): void => {
      bench.send(0x66);
      bench.send(0x99);
      bench.pause(S);
    };

    it('sets and clears each bit as its kind allows', () => {
      for (let bit = 1; bit < 1 << (threeRegisters ? 24 : 16); bit <<= 1) {
        if (bit === SRP1 || bit === QE) continue;
        const bench = make();
        write(bench, bit | QE);
        expect(read(bench), `set ${bit.toString(16)}`).to.equal((bit & sheet.writable) | QE);
        write(bench, QE);
        expect(read(bench), `clear ${bit.toString(16)}`).to.equal((bit & sheet.otp) | QE);
      }
    });

    it(sheet.qeFixed ? 'cannot clear QE' : 'can clear QE, and says so', () => {
      const bench = make();
      write(bench, 0);
      expect(read(bench)).to.equal(sheet.qeFixed ? QE : 0);
      expect(bench.log.of('qe-cleared').map(({ short }) => short)).to.deep.equal(sheet.qeFixed ? [] : [false]);
    });

    it('repeats a register for as long as it is clocked', () => {
      expect(make({ status: 0x54 }).frame({ opcode: 0x05, read: 3 })).to.deep.equal([0x54, 0x54, 0x54]);
    });

    it('drops a write of the wrong length, and keeps WEL', () => {
      const bench = make();
      for (const opcode of [0x01, 0x31, 0x11].filter(has)) {
        expect(bench.enabled(opcode, { write: threeRegisters ? [4, 2] : [4, 2, 0] })).to.equal('status-length');
        expect(bench.enabled(opcode)).to.equal('status-length');
        expect(bench.enabled(opcode, { write: [4], extra: 1 })).to.equal('byte-boundary');
      }
      expect(read(bench)).to.equal(sheet.delivered | QE | 2);
    });

    it('takes a one-byte 01h as its datasheet says', () => {
      const bench = make({ status: CMP });
      bench.complete(0x01, { write: [0x04] });
      const kept = threeRegisters ? CMP | QE : sheet.qeFixed || qpi ? QE : 0;
      expect(bench.status()).to.equal(kept | 0x04);
      expect(bench.log.of('qe-cleared').map(({ short }) => short)).to.deep.equal(kept ? [] : [true]);
    });

    it('keeps a write through a power cycle', () => {
      const bench = make();
      write(bench, CMP | QE | 0x1c);
      bench.flash.powerCycle(true);
      expect(read(bench)).to.equal(CMP | QE | 0x1c);
    });

    it('after 50h writes at once, without WEL or lock bits, until the next reset', () => {
      const bench = make();
      expect(write(bench, CMP | QE | 0x301c, 0x50)).to.equal(undefined);
      expect(read(bench)).to.equal(CMP | QE | 0x1c);
      expect(bench.log.operations).to.deep.equal([]);
      softReset(bench);
      expect(read(bench)).to.equal(sheet.delivered | QE);
    });

    it('forgets 50h at the next command, but not at an empty frame', () => {
      const bench = make();
      bench.send(0x50);
      bench.send(0x05);
      const between = bench.log.last;
      bench.send(0x01, { write: [4] });
      expect(bench.log.ignoredCommand).to.include({
        reason: 'no-write-enable',
        volatileCancelled: true,
        cause: between,
      });
      bench.send(0x50);
      expect(bench.send(0x20, { address: 0 })).to.equal('no-write-enable');
      bench.send(0x50);
      bench.host.clocks([]);
      expect(bench.send(0x01, { write: [4] })).to.equal(undefined);
    });

    it('SRP=10 locks it until a power cycle, or on GD25B128E a reset', () => {
      const bench = make();
      write(bench, SRP1 | QE);
      expect([write(bench, QE), write(bench, QE, 0x50)]).to.deep.equal(['status-locked', 'status-locked']);
      expect(bench.log.ignoredCommand).to.include({ by: 'lock-down' });
      softReset(bench);
      expect(read(bench) & SRP1).to.equal(sheet.part === 'GD25B128E' ? 0 : SRP1);
      bench.flash.powerCycle(true);
      expect(write(bench, QE | 4)).to.equal(undefined);
      expect(read(bench)).to.equal(QE | 4);
    });

    it('SRP=11 locks it for good', () => {
      const bench = make();
      write(bench, SRP1 | SRP0 | QE);
      bench.flash.powerCycle(true);
      write(bench, QE);
      expect(bench.log.ignoredCommand).to.include({ reason: 'status-locked', by: 'otp' });
      expect(read(bench)).to.equal(SRP1 | SRP0 | QE | 2);
    });

    if (qpi && has(0x15)) {
      it('15h gives WEL then WIP on IO0, which tells the host as much as 05h', () => {
        const bench = make();
        const flags = (): number[] =>
          bench.host
            .clocks([{ drive: 15, value: 1 }, { drive: 15, value: 5 }, ...new Array(4).fill({ drive: 0, value: 0 })])
            .slice(2);
        bench.send(0x06);
        expect(flags()).to.deep.equal([0xf, 0xe, 0xf, 0xe]);
        bench.send(0x02, { address: 0, write: [0] });
        expect(flags()).to.deep.equal([0xf, 0xf, 0xf, 0xf]);
        bench.pause(0.6e9);
        expect(flags()).to.deep.equal([0xe, 0xe, 0xe, 0xe]);
        bench.send(0x06);
        expect(bench.log.events).to.deep.equal([]);
      });
    }
  });

  for (const { part, qeFixed } of SHEETS) {
    it(`${part} ${qeFixed ? 'has no WP#' : 'heeds WP# only with SRP0=1 and QE=0'}`, () => {
      const locked = (status: number, low: boolean): boolean => {
        const bench = new Bench({ part, status });
        if (low) bench.host.idle = WP_LOW;
        return bench.enabled(0x01, { write: [0] }) === 'status-locked';
      };
      expect([locked(SRP0, true), locked(SRP0, false), locked(0, true), locked(SRP0 | QE, true)]).to.deep.equal([
        !qeFixed,
        false,
        false,
        false,
      ]);
    });
  }

  it("names the write that missed QE, as with another vendor's bit", () => {
    const bench = new Bench({ part: 'GD25Q127C' });
    bench.complete(0x01, { write: [0x40] });
    bench.send(0xeb);
    expect(bench.log.ignoredCommand).to.include({ reason: 'quad-disabled', cause: bench.log.frames[1] });
  });

  it('GD25B32C sets HPF on A3h and three dummy bytes, and clears it on ABh or B9h', () => {
    for (const opcode of [0xab, 0xb9]) {
      const bench = new Bench({ part: 'GD25B32C' });
      expect(bench.send(0xa3)).to.equal('byte-boundary');
      bench.send(0xa3, { dummy: 24 });
      expect(bench.frame({ opcode: 0x15, read: 1 })).to.deep.equal([0x30]);
      bench.send(opcode);
      expect(bench.flash.status >> 16).to.equal(0x20);
    }
  });
});
