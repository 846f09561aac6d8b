import { expect } from 'chai';
import { MS, US } from '../helpers/host.js';
import { Bench, forEachBus, hex, pattern, S } from './bench.js';
import { figure } from './datasheets.js';

const [SUS1, SUS2, FLAGS] = [0x8000, 0x400, 0x8401];
const AT = 0x20000;

describe('suspend and resume', () => {
  forEachBus((sheet, has, make, qpi) => {
    const { part } = sheet;
    const tSUS = figure(part, 'tSUS');
    const programs = part !== 'GD25B32C';
    const read = (bench: Bench, address: number): number[] =>
      bench.frame({ opcode: 0x0b, address, dummy: qpi ? 4 : 8, read: 1 });
    const suspended = (opcode: number): Bench => {
      const bench = make();
      bench.flash.write(AT + 0x10000, [0x42]);
      bench.enabled(opcode, { address: AT, write: opcode === 0x02 ? pattern(256) : [] });
      expect(bench.after(100 * US).send(0x75)).to.equal(undefined);
      return bench;
    };

    for (const [opcode, flag, bytes] of [
      [0x02, SUS2, 256],
      [0x20, SUS1, 0x1000],
      [0x52, SUS1, 0x8000],
      [0xd8, SUS1, 0x10000],
    ]) {
      it(`75h stops ${hex(opcode)}, and 7Ah runs it for the time that was left`, () => {
        const bench = suspended(opcode);
        const [begin, stop] = bench.log.operations;
        expect(bench.status() & FLAGS).to.equal(flag | 1);
        bench.pause(tSUS);
        expect(bench.status() & FLAGS).to.equal(flag);
        expect(read(bench, AT + 0x10000)).to.deep.equal([0x42]);
        read(bench, AT + bytes);
        expect(bench.log.of('suspended-read')).to.deep.equal([]);
        read(bench, AT + bytes - 1);
        expect(bench.host.unknown).to.deep.equal([0xff]);
        expect(bench.log.of('suspended-read')[0]).to.include({ address: AT + bytes - 1 });
        bench.pause(S);
        bench.send(0x7a);
        expect(bench.status() & FLAGS).to.equal(1);
        bench.pause(S);
        const [, , resume, end] = bench.log.operations;
        const symbol = { 0x02: 'tPP', 0x20: 'tSE', 0x52: 'tBE1', 0xd8: 'tBE2' }[opcode]!;
        expect(stop.timePs - begin.timePs + end.timePs - resume.timePs).to.equal(figure(part, symbol));
        expect(read(bench, AT)).to.deep.equal([opcode === 0x02 ? pattern(1)[0] : 0xff]);
      });
    }

    it('ignores a command until tSUS is over', () => {
      expect(
        suspended(0x20)
          .after(tSUS - 1)
          .send(0x9f),
      ).to.equal('wait');
      expect(suspended(0x20).after(tSUS).send(0x9f)).to.equal(undefined);
    });

    it('bars the commands that its datasheet lists', () => {
      const always = [0x01, 0x31, 0x11, 0x44, 0x20, 0x52, 0xd8, 0xc7, 0x60];
      const barred = (opcode: number): number[] =>
        sheet[qpi ? 'qpi' : 'spi'].filter((next) => suspended(opcode).after(tSUS).send(next) === 'suspend-illegal');
      const withPrograms = [...always, 0x02, 0x32, 0xf2, 0x42].filter(has);
      expect(barred(0x02)).to.have.members(withPrograms);
      expect(barred(0x20)).to.have.members(programs ? always.filter(has) : withPrograms);
    });

    if (programs) {
      it('programs elsewhere inside an erase suspend, after a new 06h, and cannot suspend that', () => {
        const bench = suspended(0x20).after(tSUS);
        expect(bench.send(0x02, { address: 0, write: [1] })).to.equal('no-write-enable');
        expect(bench.enabled(0x02, { address: AT + 0xfff, write: [1] })).to.equal('suspend-illegal');
        expect(bench.enabled(0x02, { address: 0, write: [1] })).to.equal(undefined);
        expect(bench.status() & FLAGS).to.equal(SUS1 | 1);
        expect([bench.send(0x75), bench.send(0x7a)]).to.deep.equal(['suspend-illegal', 'busy']);
        bench.pause(5 * MS);
        expect([bench.status() & FLAGS, ...read(bench, 0)]).to.deep.equal([SUS1, 1]);
        expect(bench.send(0x7a)).to.equal(undefined);
      });
    }

    it('cannot suspend a chip erase, a status write or a security register', () => {
      const others = [
        [0xc7, {}],
        [0x01, { write: [0] }],
        [0x44, { address: 0x2000 }],
        [0x42, { address: 0x2000, write: [0] }],
      ] as const;
      for (const [opcode, rest] of others.filter(([opcode]) => has(opcode))) {
        const bench = make();
        bench.enabled(opcode, rest);
        expect(bench.send(0x75), hex(opcode)).to.equal('suspend-illegal');
        expect(bench.status() & FLAGS).to.equal(1);
      }
    });

    it('ignores 75h and 7Ah when idle', () => {
      const bench = make();
      expect([bench.send(0x75), bench.send(0x7a), bench.status() & FLAGS]).to.deep.equal([
        'nothing-to-suspend',
        'nothing-to-resume',
        0,
      ]);
    });

    if (part === 'GD25Q127C') return;
    it('makes no progress when suspended again before tRS', () => {
      const leftAfter = (ps: number): number => {
        const bench = suspended(0x20).after(tSUS);
        bench.send(0x7a);
        bench.after(ps).send(0x75);
        expect(bench.log.of('wait').at(-1)).to.nested.include({
          'wait.symbol': 'tRS',
          'wait.limitPs': 100 * US,
          elapsedPs: ps,
        });
        bench.after(tSUS).send(0x7a);
        return bench.flash.ahead.untilPs - bench.log.last.endPs!;
      };
      expect(leftAfter(100 * US - 1) - leftAfter(100 * US)).to.be.within(100 * US, 101 * US);
    });
  });

  it('holds a host to tSUS, and no longer to tPP, when its 75h finds the program just over', () => {
    const bench = new Bench({ part: 'GD25Q127C' });
    bench.enabled(0x02, { address: 0, write: [0] });
    expect(bench.after(100 * US).send(0x75)).to.equal('nothing-to-suspend');
    expect(bench.after(US).send(0x9f)).to.equal(undefined);
    expect(bench.log.of('wait')[0]).to.nested.include({ 'wait.symbol': 'tSUS', elapsedPs: US });
    expect(bench.log.of('busy')).to.deep.equal([]);
  });
});
