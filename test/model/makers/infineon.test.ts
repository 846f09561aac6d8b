/** S25FL128L and S25FL256L. Every expected value is from their datasheet, revision H. */
import { expect } from 'chai';
import { FlashDevice } from '../../../src/model/device/flash-device.js';
import { findPart } from '../../../src/model/parts/index.js';
import { limitsOf } from '../../../src/model/parts/limits.js';
import { deliveredWith } from '../../../src/model/parts/registers.js';
import { enabled, ERASE, live, PROGRAM, STATUS, trace, type Script } from '../../checkers/bench.js';
import { MS, NS, US, type Host } from '../../helpers/host.js';
import { Bench } from '../bench.js';

const part = 'S25FL128L';
const [SR1V, SR2V, CR1V, CR2V, CR3V] = [0, 1, 2, 3, 4].map((offset) => 0x800000 + offset);

class Chip extends Bench {
  constructor(status?: number, name = part) {
    super({ part: name, status });
    this.host.timing.tSHSL = 2 * US;
  }

  /** SR1, SR2, CR1, CR2 and CR3, each by its own opcode. */
  registers(): number[] {
    return [0x05, 0x07, 0x35, 0x15, 0x33].map((opcode) => this.frame({ opcode, read: 1 })[0]);
  }

  any(address: number, dummy = 8): number {
    return this.frame({ opcode: 0x65, address, addressBytes: this.flash.addressBytes, dummy, read: 1 })[0];
  }

  volatile(...write: number[]): string | undefined {
    this.send(0x50);
    return this.send(0x01, { write });
  }

  reset(): void {
    this.send(0x66);
    this.send(0x99);
    this.pause(100 * US);
  }
}

describe('S25FL128L and S25FL256L', () => {
  it('are delivered as 10.3 says, and give the IDs of table 51 and the SFDP of tables 48 to 50', () => {
    for (const [name, id, density, chipErase] of [
      ['S25FL128L', 0x18, 0x07, 0xd1],
      ['S25FL256L', 0x19, 0x0f, 0xe2],
    ] as const) {
      const chip = new Chip(undefined, name);
      const sfdp = (address: number, read: number): number[] => chip.frame({ opcode: 0x5a, address, dummy: 8, read });
      expect(chip.registers()).to.eql([0, 0, 0, 0x60, 0x78]);
      expect(chip.frame({ opcode: 0x9f, read: 4 }).slice(0, 3)).to.eql([0x01, 0x60, id]);
      expect([...chip.log.last.unknown!]).to.eql([0, 0, 0, 0xff]);
      expect(chip.frame({ opcode: 0x2b, dummy: 1, read: 4 })).to.eql([0xfd, 0xff, 0xfd, 0xff]);
      expect([sfdp(0x0b, 3), sfdp(0x307, 1), sfdp(0x32b, 1), sfdp(0x33f, 2)]).to.eql([
        [0x10, 0, 3],
        [density],
        [chipErase],
        [0xa1, 0xfb],
      ]);
    }
  });

  it('write one to four registers with 01h, non-volatile after 06h and volatile after 50h (8.3.4)', () => {
    const chip = new Chip();
    expect(chip.complete(0x01, { write: [0x04, 0x02, 0x20, 0x7a] })).to.equal(undefined);
    expect(chip.volatile(0x08, 0x00)).to.equal(undefined);
    expect(chip.registers()).to.eql([0x08, 0, 0x00, 0x20, 0x7a]);
    expect(chip.enabled(0x01, { write: [0, 0, 0, 0, 0] })).to.equal('status-length');
    chip.reset();
    expect(chip.registers()).to.eql([0x04, 0, 0x02, 0x20, 0x7a]);
    const restored = new FlashDevice({ part, state: chip.flash.snapshot() });
    expect([restored.readStatus(), restored.send(0x33, { read: 1 }).data[0]]).to.eql([0x200204, 0x7a]);
  });

  it('reach a register or its twin by the addresses of table 42', () => {
    const chip = new Chip();
    expect(chip.send(0x71, { address: CR3V, write: [0x74] })).to.equal('no-write-enable');
    chip.enabled(0x71, { address: CR3V, write: [0x74] });
    expect([chip.any(SR1V, 4), chip.any(CR3V, 4), chip.any(4, 4)]).to.eql([0, 0x74, 0x74]);
    chip.enabled(0x71, { address: 2, write: [0x02] });
    expect(chip.any(SR1V, 4)).to.equal(0x03);
    chip.pause(750 * MS);
    chip.reset();
    expect([chip.any(CR1V), chip.any(CR3V), chip.any(0x800040)]).to.eql([0x02, 0x78, 0x41]);
    expect(chip.send(0x65, { address: 1, dummy: 8, read: 1 })).to.equal('bad-address');
    expect(chip.log.of('address-wrap')).to.eql([]);
  });

  it('follow ADS at once, and ADP from its non-volatile write on (6.6.4.2)', () => {
    const chip = new Chip(undefined, 'S25FL256L');
    chip.volatile(0, 0, 0x63);
    expect([chip.any(CR2V), chip.flash.addressBytes]).to.eql([0x61, 4]);
    chip.reset();
    chip.complete(0x71, { address: 3, write: [0x62] });
    expect([chip.any(CR2V), chip.flash.addressBytes]).to.eql([0x63, 4]);
    chip.send(0xe9);
    chip.reset();
    expect(chip.flash.addressBytes).to.equal(4);
  });

  it('enter QPI by 38h or by CR2V[3], and start in it once CR2NV[3] is set', () => {
    const chip = new Chip();
    chip.send(0x38);
    expect([chip.any(CR2V), chip.send(0x07, { read: 1 })]).to.eql([0x68, 'unknown-opcode']);
    chip.enabled(0x71, { address: CR2V, write: [0x60] });
    expect(chip.flash.bus).to.equal('spi');
    chip.complete(0x71, { address: 3, write: [0x68] });
    chip.flash.powerCycle(true);
    expect(chip.flash.bus).to.equal('qpi');
  });

  it('keep SRP1 through a software reset, and never lock CR3V (6.6.3.2, table 31)', () => {
    const chip = new Chip();
    chip.volatile(0, 0x01);
    chip.reset();
    expect(chip.volatile(0x04)).to.equal('status-locked');
    expect(chip.volatile(0, 0x01, 0x60, 0x76)).to.equal(undefined);
    expect(chip.enabled(0x71, { address: 4, write: [0x75] })).to.equal('status-locked');
    expect(chip.any(CR3V, 6)).to.equal(0x76);
    chip.host
      .set({ reset: 0 })
      .wait(US)
      .set({ reset: 1 })
      .wait(100 * US);
    expect(chip.volatile(0x04)).to.equal(undefined);
  });

  it('stay busy after a write to a protected area, until 30h (6.6.1.2)', () => {
    const chip = new Chip(0x60001c);
    expect([chip.complete(0x20, { address: 0 }), chip.any(SR1V), chip.any(SR2V)]).to.eql(['protected', 0x1f, 0x40]);
    expect([chip.send(0x03, { address: 0, read: 1 }), chip.send(0x30)]).to.eql(['error-pending', undefined]);
    expect(chip.registers().slice(0, 2)).to.eql([0x1c, 0]);
    const script =
      (clears: boolean): Script =>
      (host) => {
        enabled(host, PROGRAM);
        if (clears) host.send(0x30);
        host.frame({ opcode: 0x03, address: 0, read: 1 });
      };
    const rulesOf = (clears: boolean): string[] => live({ part, status: 0x1c }, script(clears)).rules;
    expect([rulesOf(false), rulesOf(true)]).to.eql([['protected', 'error-pending'], ['protected']]);
  });

  it('protect by tables 32 to 37', () => {
    const rows = [
      ['S25FL128L', 0x0004, 0xfc0000, 0xfbffff],
      ['S25FL128L', 0x0078, 0x007fff, 0x008000],
      ['S25FL128L', 0x4044, 0xffefff, 0xfff000],
      ['S25FL256L', 0x0004, 0x1ff0000, 0x1feffff],
      ['S25FL256L', 0x0064, 0x0ffffff, 0x1000000],
      ['S25FL256L', 0x4044, 0x0010000, 0x000ffff],
    ] as const;
    for (const [name, status, ...addresses] of rows) {
      const outcomes = addresses.map((address) =>
        new Chip(status, name).enabled(0x12, { address, addressBytes: 4, write: [0] }),
      );
      expect(outcomes, `${name} ${status}`).to.eql(['protected', undefined]);
    }
  });

  it('lock single blocks only while WPS=1, and read a set lock as 00h (table 26, 8.8)', () => {
    const chip = new Chip();
    expect(chip.send(0x98)).to.equal('mode-off');
    chip.volatile(0, 0, 0x64);
    chip.send(0x39, { address: 0x1000 });
    expect([0, 0x1000].map((address) => chip.frame({ opcode: 0x3d, address, read: 1 })[0])).to.eql([0x00, 0xff]);
    expect([0x1000, 0x2000].map((address) => chip.complete(0x20, { address }))).to.eql([undefined, 'protected']);
  });

  it('have four security regions side by side (table 6)', () => {
    const chip = new Chip();
    for (const address of [0x1ff, 0x200]) chip.complete(0x42, { address, write: [address & 0x7f] });
    expect(chip.frame({ opcode: 0x48, address: 0x1ff, dummy: 8, read: 2 })).to.eql([0x7f, 0]);
    expect(chip.enabled(0x44, { address: 0x400 })).to.equal('bad-address');
    chip.complete(0x01, { write: [0, 0x10] });
    expect([0x100, 0x200].map((address) => chip.complete(0x44, { address }))).to.eql([undefined, 'otp-locked']);
  });

  it('wrap by CR3V[6:4], which 77h writes, and continue on Axh or, in DTR, on complementary nibbles', () => {
    const device = new FlashDevice({ part, status: 0x600200 });
    device.backDoor.write(0, [...Array(32).keys()]);
    device.send(0x77, { write: [0x20] });
    expect([...device.send(0x33, { read: 1 }).data, ...device.send(0xeb, { address: 14, read: 3 }).data]).to.eql([
      0x28, 14, 15, 0,
    ]);
    const continues = (opcode: number, mode: number): boolean => {
      const chip = new Chip(0x600200);
      chip.frame({ opcode, lanes: '1-4-4', dtr: opcode === 0xed, address: 0, mode, dummy: 8, read: 1 });
      return chip.flash.state.continuous !== undefined;
    };
    expect([continues(0xeb, 0xa0), continues(0xeb, 0x20), continues(0xed, 0x5a), continues(0xed, 0xa0)]).to.eql([
      true,
      false,
      true,
      false,
    ]);
  });

  it('show a suspend in SR2 and CR1, and allow in it only what table 44 lists', () => {
    const chip = new Chip();
    chip.enabled(0x20, { address: 0 });
    chip.send(0x75);
    chip.pause(40 * US);
    expect(chip.registers().slice(1, 3)).to.eql([0x02, 0x80]);
    expect([0xb7, 0x38, 0xb9].map((opcode) => chip.send(opcode))).to.eql(Array(3).fill('suspend-illegal'));
    expect(chip.enabled(0x71, { address: CR3V, write: [0x78] })).to.equal('suspend-illegal');
    expect(chip.complete(0x02, { address: 0x1000, write: [0] })).to.equal(undefined);
  });

  it('have the clock limits of tables 20 and 21', () => {
    const tables = findPart(part);
    const column = (opcode: number, bus: 'spi' | 'qpi'): string =>
      Array.from({ length: 16 }, (_, code) => {
        const limits = limitsOf(
          tables,
          { vcc: 3.3, temp: 85, load: 30 },
          { bus, words: deliveredWith(tables, 'RL', code) },
        );
        return limits.clocks[opcode].hz / 1e6;
      }).join(' ');
    expect(column(0x0b, 'spi')).to.equal('108 50 65 75 85 95 108 108 108 133 133 133 133 133 133 133');
    expect(column(0x3b, 'spi')).to.equal('108 50 65 75 85 95 105 108 108 133 133 133 133 133 133 133');
    expect(column(0xbb, 'spi')).to.equal('133 75 85 95 108 108 108 133 133 133 133 133 133 133 133 133');
    expect(column(0xeb, 'qpi')).to.equal('108 35 45 55 65 75 85 95 108 115 115 120 120 133 133 133');
    expect(column(0xed, 'spi')).to.equal('66 20 25 35 45 55 60 66 66 66 66 66 66 66 66 66');
    expect(column(0x65, 'qpi')).to.equal('85 15 25 35 45 55 65 75 85 95 108 115 115 120 120 133');
  });

  it('need tQEN after 38h and tQEX after F5h (table 62)', () => {
    const rulesOf = (enterPs: number, exitPs: number): string[] =>
      live({ part }, (host) => {
        host.frame({ opcode: 0x38, timing: { tSHSL: enterPs } });
        host.frame({ opcode: 0xf5, lanes: '4-4-4', timing: { tSHSL: exitPs } });
        host.frame(STATUS);
      }).rules.slice(0, 1);
    expect([rulesOf(1500 * NS, US), rulesOf(1500 * NS - 1, US), rulesOf(1500 * NS, US - 1)]).to.eql([
      [],
      ['tQEN'],
      ['tQEX'],
    ]);
  });

  it('in a recording, learn the latency from CR3, and see a refused erase in SR2', () => {
    const erases = (host: Host): void => {
      host.frame({ opcode: 0x33, read: 1 });
      enabled(host, ERASE);
      host.frame({ opcode: 0x07, read: 1 });
    };
    expect([0, 0x1c].map((status) => trace({ part }, { status }, erases).rules)).to.eql([[], ['write-refused']]);
    const chip = new Chip();
    chip.complete(0x71, { address: 4, write: [0x74] });
    const { rules, flash } = trace({ part }, { state: chip.flash.snapshot(), image: [1, 2] }, (host) => {
      host.frame({ opcode: 0x33, read: 1 });
      host.frame({ opcode: 0x0b, address: 0, dummy: 4, read: 2 });
    });
    expect([rules, ...flash.read(0, 2)]).to.eql([[], 1, 2]);
  });

  it('end a run that sets what the model lacks, and go by their ordering codes', () => {
    const device = new FlashDevice({ part, status: 0x200 });
    device.send(0x06);
    expect(() => device.send(0x71, { address: CR2V, write: [0x80] })).to.throw(
      'IO3R with QUAD turns on a reset by IO3',
    );
    expect(findPart('S25FL128LAGMFV010')).to.deep.include({
      temps: [105, 85, 125],
      pins: { hold: false, wp: true, reset: false },
    });
    expect(findPart('S25FL256LAGBHI020').pins.reset).to.equal(true);
  });
});
