import { expect } from 'chai';
import { parseFault } from '../../src/harness/inputs/fault-spec.js';
import { FlashDevice } from '../../src/model/device/flash-device.js';
import { ModelError } from '../../src/model/errors.js';
import { MS } from '../helpers/host.js';
import { Bench, pattern, QE, S } from './bench.js';

const device = (fault: string, seed = 1): FlashDevice =>
  new FlashDevice({ part: 'GD25B32C', seed, faults: [parseFault(fault)] });
const zeroBits = (bytes: Uint8Array): number =>
  [...bytes].reduce((sum, byte) => sum + 8 - byte.toString(2).replaceAll('0', '').length, 0);

describe('faults', () => {
  for (const kind of ['power-loss', 'reset']) {
    it(`${kind} tears the chosen program, the more the earlier, and spares the others`, () => {
      const programmed = (at: string): number[] => {
        const flash = device(`${kind}:during=program:nth=2:at=${at}`);
        flash.erase(0, 4096);
        flash.program(0, new Uint8Array(768));
        return [0, 256, 512].map((address) => zeroBits(flash.read(address, 256)));
      };
      const [early, late] = [programmed('25%'), programmed('450us')];
      expect([early[0], early[2]]).to.deep.equal([2048, 2048]);
      expect(early[1]).to.be.closeTo(512, 100);
      expect(late[1]).to.be.closeTo(1536, 100);
    });

    it(`${kind} strikes at the moment given, clears volatile state, and ${kind === 'reset' ? 'keeps' : 'ends'} lock-down`, () => {
      const fault = `${kind}:during=erase:at=50%`;
      const bench = new Bench({
        part: 'GD25LE256D',
        status: QE | 0x100,
        start: ['qpi', '4byte'],
        faults: [parseFault(fault)],
      });
      expect(bench.flash.injected).to.deep.equal([{ fault }]);
      bench.complete(0x20, { address: 0, addressBytes: 4 });
      expect(bench.flash.injected).to.deep.equal([{ fault, timePs: bench.log.last.endPs! + 35 * MS }]);
      expect(bench.flash).to.include({ bus: 'spi', status: kind === 'reset' ? QE | 0x100 : QE });
      expect(bench.log.operations.map(({ event }) => event)).to.deep.equal(['begin', 'abort']);
      expect(new Set(bench.bytes(0, 4096)).size).to.be.above(200);
      expect(bench.log.events).to.deep.equal([]);
    });
  }

  it('draws a moment from the seed where none is given', () => {
    const moment = (seed: number): number | undefined => {
      const flash = device('power-loss', seed);
      flash.erase(0, 4096);
      return flash.backDoor.injected[0].timePs;
    };
    expect(moment(5))
      .to.be.within(0, 51 * MS)
      .and.equal(moment(5))
      .and.not.equal(moment(6));
  });

  it('counts only running time, not time suspended', () => {
    const bench = new Bench({ part: 'GD25B32C', faults: [parseFault('reset:at=10ms')] });
    bench.enabled(0x20, { address: 0 });
    bench.after(MS).send(0x75);
    bench.after(S).send(0x7a);
    expect(bench.flash.ahead.untilPs - bench.log.last.endPs!).to.be.closeTo(9 * MS, 1e6);
  });

  it('stuck-busy holds WIP until a reset', () => {
    const flash = device('stuck-busy:during=erase');
    flash.program(0, [1]);
    expect(() => flash.erase(0, 4096)).to.throw(ModelError, 'stays busy');
    flash.wait(1000 * S);
    expect(flash.readStatus() & 1).to.equal(1);
    for (const opcode of [0x66, 0x99]) flash.send(opcode);
    flash.waitReady();
    flash.erase(0, 4096);
    expect([...flash.read(0, 1)]).to.deep.equal([0xff]);
  });

  it('absent never drives and never acts, from the moment it is injected', () => {
    const bench = new Bench({ part: 'GD25B32C' });
    bench.host.pullUps = 0;
    expect(bench.frame({ opcode: 0x9f, read: 1 })).to.deep.equal([0xc8]);
    bench.flash.inject(parseFault('absent'));
    expect([bench.send(0x9f, { read: 1 }), ...bench.host.unknown]).to.deep.equal(['absent', 0xff]);
    expect(bench.flash.injected[0].timePs).to.equal(bench.log.last.startPs);
    expect([bench.send(0x06), bench.flash.wel]).to.deep.equal(['absent', false]);
  });

  it('flip inverts one bit on every read, and takes effect when that byte is read', () => {
    const flash = device('flip:address=0x11:bit=3');
    flash.program(0x10, [0, 0, 0]);
    flash.read(0x10, 1);
    expect(flash.backDoor.injected[0].timePs).to.equal(undefined);
    expect([[...flash.read(0x10, 3)], [...flash.backDoor.read(0x10, 3)]]).to.deep.equal([
      [0, 8, 0],
      [0, 0, 0],
    ]);
    expect(flash.backDoor.injected[0].timePs).to.be.within(flash.nowPs - 1e6, flash.nowPs);
  });

  it('stuck survives program and erase', () => {
    for (const [value, erased, programmed] of [
      [0, 0x7f, 0x00],
      [1, 0xff, 0x80],
    ]) {
      const flash = device(`stuck:address=5:bit=7:value=${value}`);
      flash.program(5, [0]);
      expect(flash.read(5, 1)[0]).to.equal(programmed);
      flash.erase(0, 4096);
      expect(flash.read(5, 1)[0]).to.equal(erased);
    }
  });

  it('flip:rate spoils that share of the bytes, the same ones for one seed', () => {
    const read = (seed: number): Uint8Array => device('flip:rate=0.05', seed).read(0, 8000);
    expect(zeroBits(read(1))).to.be.closeTo(400, 70);
    expect(read(1)).to.deep.equal(read(1)).and.not.deep.equal(read(2));
  });

  it('leaves the security registers and IDs alone', () => {
    const flash = device('flip:rate=1');
    flash.backDoor.writeSecurity(1, 0, pattern(4));
    expect([...flash.jedecId(), ...flash.send(0x48, { address: 0x1000, read: 4 }).data]).to.deep.equal([
      0xc8,
      0x40,
      0x16,
      ...pattern(4),
    ]);
  });

  it('refuses an address beyond the part', () => {
    expect(() => device('flip:address=0x400000:bit=0')).to.throw(ModelError, 'GD25B32C ends at 0x3FFFFF');
  });
});
