import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { answersOf } from '../../../src/harness/results/answers.js';
import { FlashHandle } from '../../../src/harness/handle.js';
import { tempDir } from '../../helpers/cli.js';
import { beatsOf, NS, US } from '../../helpers/host.js';
import { completed, enabled, ERASE, PROGRAM, READ, type Setup } from '../bench.js';
import { Controller, IMAGE } from './controller.js';

const text = (bytes: readonly number[]): string =>
  Buffer.from(bytes)
    .toString('hex')
    .toUpperCase()
    .replace(/\B(?=(..)+$)/g, ' ');
const held = (address: number): number[] => IMAGE.slice(address, address + 4);

for (const recorded of [false, true]) {
  describe(`the data check, ${recorded ? 'in a recording with no image' : 'live'}`, () => {
    it('counts right reads, from a frame or from a cache, and finds nothing', () => {
      const dut = new Controller({ recorded });
      dut.read(0x100, () => dut.fetch(0x100, { read: 16 }).slice(0, 4));
      dut.read(0x200);
      for (let again = 0; again < 2; again++) dut.read(0x104, () => held(0x104));
      const { findings, data, throughput, idleness } = dut.finish();
      expect([findings, idleness]).to.eql([[], undefined]);
      expect(data).to.include({ comparedBytes: 16, wrongBytes: 0, reads: 4 }).and.not.have.property('onlyValue');
      expect(throughput).to.include({ fetchedBytes: 20, unusedBytes: 8 });
    });

    it('gives the address, both values, the time and the frame of a wrong read', () => {
      const dut = new Controller({ recorded, port: { base: 0x4000_0000 } });
      const line = dut.fetch(0x100, { read: 8 });
      dut.fetch(0x200);
      dut.read(0x4000_0104, () => line.slice(4).with(1, line[5] ^ 1));
      const timePs = dut.host.nowPs - 1;
      const { findings, data } = dut.finish();
      expect(findings).to.have.length(1);
      expect(findings[0]).to.include({ rule: 'wrong-data', severity: 'error', timePs });
      expect(findings[0].frame).to.include({ index: 1, opcode: 0xeb, address: 0x100 });
      expect(findings[0].message).to.equal(
        `the controller returned ${text(held(0x104).with(1, IMAGE[0x105] ^ 1))} for 000104h (40000104h on the bus), ` +
          `but the flash ${recorded ? 'sent' : 'holds'} ${text(held(0x104))}`,
      );
      expect(data).to.include({ comparedBytes: 4, wrongBytes: 1 });
    });

    it('takes X for wrong, even over the right level', () => {
      const dut = new Controller({ recorded, image: [0xff, 1, 2, 3] });
      dut.read(0, () => dut.fetch(0).with(0, 0x10ff));
      expect(dut.finish().text).to.include('returned XF 01 02 03');
    });

    it('names old data after an erase, with the frame of the erase', () => {
      const dut = new Controller({ recorded });
      dut.read(0x1000);
      completed(dut.host, ERASE);
      dut.read(0x1000, () => held(0x1000));
      expect(dut.finish().text)
        .to.include('returned old data')
        .and.include('holds FF FF FF FF')
        .and.include('fetched these bytes before frame 3 (20h sector erase 001000h)');
    });

    it('accepts a fresh read after a program, and a cached one of bytes that it left alone', () => {
      const dut = new Controller({ recorded });
      dut.fetch(0x100, { read: 16 });
      completed(dut.host, PROGRAM);
      dut.read(0x108, () => held(0x108));
      dut.read(0x100);
      expect(dut.finish().data).to.include({ comparedBytes: 8, wrongBytes: 0 });
    });

    it('follows a read that wraps in its burst', () => {
      const dut = new Controller({ recorded });
      dut.host.frame({ opcode: 0x77, lanes: '1-4-4', address: 0, write: [0x20] });
      const line = dut.fetch(0x108, { read: 16 });
      dut.read(0x100, () => line.slice(8, 12));
      expect(dut.finish().data).to.include({ comparedBytes: 4, wrongBytes: 0 });
    });
  });
}

describe('the data check in a recording', () => {
  it('takes an answer for an address that the flash was never asked for as wrong', () => {
    const dut = new Controller({ recorded: true });
    dut.read(0x2100, () => dut.fetch(0x100));
    expect(dut.finish().text).to.include('never asked for that address').and.include('for 000100h, not 002100h');
  });

  it('does not, once some of the run is missing', () => {
    const dut = new Controller({ recorded: true });
    dut.read(0x100);
    dut.harness.gap();
    dut.host.set({}).wait(US);
    dut.read(0x2100, () => held(0x2100));
    const { findings, data } = dut.finish();
    expect([findings, data?.comparedBytes, data?.unknownBytes]).to.eql([[], 4, 4]);
  });
});

describe('the data check on a RAM', () => {
  const ONE_LANE = { lanes: '1-1-1', mode: undefined, dummy: 0, opcode: 0x03 } as const;
  const wrongBytesAfter = (recorded: boolean, work: (dut: Controller) => void): number | undefined => {
    const dut = new Controller({ part: 'APS6404L', status: undefined, image: [], recorded });
    dut.harness.bus.write({ address: 0x100, bytes: [1, 2, 3, 4], requestPs: 0, answerPs: 1 });
    work(dut);
    return dut.finish().data?.wrongBytes;
  };
  const storing = (write: number[]) => (dut: Controller) => {
    dut.host.frame({ opcode: 0x02, address: 0x100, write });
    dut.read(0x100, () => dut.fetch(0x100, ONE_LANE));
  };

  it('expects what the bus wrote, from a cache or from the part, and so finds a write that went wrong', () => {
    for (const recorded of [false, true]) {
      expect(wrongBytesAfter(recorded, (dut) => dut.read(0x100, () => [1, 2, 3, 4]))).to.equal(0);
      expect(wrongBytesAfter(recorded, storing([1, 2, 3, 4]))).to.equal(0);
      expect(wrongBytesAfter(recorded, storing([1, 2, 4, 3]))).to.equal(2);
    }
  });

  it('points at the write where the read path returned just what the RAM sent', () => {
    const dut = new Controller({ part: 'APS6404L', status: undefined, image: [] });
    dut.harness.bus.write({ address: 0x100, bytes: [1, 2, 3, 4], requestPs: 0, answerPs: 1 });
    storing([1, 2, 4, 3])(dut);
    expect(dut.finish().findings[0].notes.join()).to.include('a write reached it with other data');
  });
});

describe('a bus that compares nothing', () => {
  it('is told the base that fits', () => {
    const dut = new Controller();
    for (const address of [0x100, 0x2344]) dut.read(0x6000_0000 + address, () => dut.fetch(address));
    const { idleness, data } = dut.finish();
    expect(idleness).to.include('2 reads outside').and.include('--bus-base 0x60000000 fits');
    expect(data).to.equal(undefined);
  });

  it('is not excused by the bytes of expect_read', () => {
    const dut = new Controller();
    dut.read(0x6000_0100, () => dut.fetch(0x100));
    dut.harness.data.expectRead(0x100, held(0x100));
    expect(dut.finish().idleness).to.include('1 read outside');
  });

  it('judges neither error responses nor the word past the end of the flash', () => {
    const dut = new Controller();
    dut.read(0x100, () => [0, 0, 0, 0], true);
    dut.read(0x100_0000, () => [0, 0, 0, 0]);
    const { idleness, findings } = dut.finish();
    expect(idleness).to.include('1 read outside').and.include('1 read that ended in an error');
    expect(findings).to.eql([]);
  });

  it('or only erased bytes, has that in its figures, until --fill random', () => {
    const dataWith = (setup: Setup & { fill?: 'random' }) => {
      const dut = new Controller({ image: [1, 2, 3, 4], ...setup });
      dut.read(0x8000);
      dut.finish();
      const result = dut.harness.result();
      return { ...result.data, answer: answersOf(result, []).data, first: [...dut.harness.flash.read(0, 8)] };
    };
    expect(dataWith({})).to.include({ onlyValue: 0xff, answer: 'not checked' });
    const [one, same, other] = [1, 1, 2].map((seed) => dataWith({ fill: 'random', seed }));
    expect(one).to.eql(same).and.include({ wrongBytes: 0, answer: 'yes' }).and.not.have.property('onlyValue');
    expect(one.first.slice(0, 4)).to.eql([1, 2, 3, 4]);
    expect(one.first).not.to.eql(other.first);
  });
});

describe('unanswered-read', () => {
  const rulesAfter = (waitPs: number, before: (dut: Controller) => void, address = 0x300): string[] => {
    const dut = new Controller();
    before(dut);
    dut.harness.bus.unanswered({ address, requestPs: dut.host.nowPs });
    dut.host.wait(waitPs);
    return dut.finish().findings.map(({ rule }) => rule);
  };
  const twoReads = (dut: Controller): void => [0x100, 0x200].forEach((address) => dut.read(address));

  it('fires for a read that has waited far longer than the others, or where none was answered', () => {
    expect(rulesAfter(20 * US, twoReads)).to.eql(['unanswered-read']);
    expect(rulesAfter(500 * NS, () => undefined)).to.eql(['unanswered-read']);
  });

  it('fires for a read that the bench gave up after as long, and not for one that was soon aborted', () => {
    const findingsAfter = (waitPs: number): string[] => {
      const dut = new Controller();
      twoReads(dut);
      dut.harness.bus.unanswered({ address: 0x300, requestPs: dut.host.nowPs }, dut.host.nowPs + waitPs);
      dut.host.wait(100 * US);
      return dut.finish().findings.map(({ message }) => message);
    };
    expect(findingsAfter(20 * US)).to.eql([
      'the read of 00000300h was never answered: it had waited 20 µs when it was given up',
    ]);
    expect(findingsAfter(2 * US)).to.eql([]);
  });

  it('does so after a frame in which SCLK stood still, which is no slower clock', () => {
    const pausing = ({ host, harness }: Controller): void => {
      host.set({ cs: 0 }).wait(10 * NS);
      beatsOf([0x03, 0, 1, 0, 0], 1).forEach((io, clock) => {
        host.set({ sclk: 0, io }).wait(clock === 8 ? 50 * US : 10 * NS);
        host.set({ sclk: 1 }).wait(10 * NS);
      });
      host.set({ sclk: 0 }).wait(10 * NS);
      host.set({ cs: 1 }).wait(50 * NS);
      harness.bus.read({ address: 0x100, bytes: [IMAGE[0x100]], requestPs: host.nowPs - US, answerPs: host.nowPs });
      expect(harness.result().throughput?.timesPs.paused).to.be.closeTo(50 * US, 100 * NS);
    };
    expect(rulesAfter(20 * US, pausing)).to.eql(['unanswered-read']);
  });

  it('does not for a bench that ends in a read, for a busy flash, or outside the window', () => {
    expect(rulesAfter(2 * US, twoReads)).to.eql([]);
    expect(rulesAfter(20 * US, (dut) => (twoReads(dut), enabled(dut.host, ERASE)))).to.eql([]);
    expect(rulesAfter(20 * US, twoReads, 0x8000_0000)).to.eql([]);
  });
});

describe('expect_read', () => {
  it('takes bytes, a number or binary digits, with the first byte lowest', () => {
    const dut = new Controller({ port: false, image: [0x12, 0x34, 0x56, 0x78] });
    const flash = new FlashHandle(dut.harness);
    flash.expectRead(0, dut.fetch(0, { read: 2 }));
    flash.expectRead(0, 0x78563412, 4);
    flash.expectRead(1, 'xxxxxxxx0101011000110100', 2);
    expect(flash.findings()).to.eql([]);
    flash.expectRead(0, '0011010z00010010');
    expect(dut.finish().text).to.include('returned 12 3X for 000000h, but the flash holds 12 34');
  });

  it('refuses a count that does not fit, and an address past the end', () => {
    const flash = new FlashHandle(new Controller().harness);
    expect(() => flash.expectRead(0, 5)).to.throw('needs the number of bytes');
    expect(() => flash.expectRead(0, [1, 2], 3)).to.throw('1 to 2 bytes here, not 3');
    expect(() => flash.expectRead(0, [])).to.throw('not 0');
    expect(() => flash.expectRead(0xffffff, 0, 2)).to.throw('do not fit');
  });
});

describe('--expect', () => {
  const file = path.join(tempDir(), 'app.bin');
  before(() => writeFileSync(file, Buffer.from(IMAGE.slice(0, 64))));
  const programmer = (recorded: boolean, second: number[], at = 0x1000) => {
    const dut = new Controller({ recorded, port: false, image: [], ...{ expect: [`${file}@${at}`] } });
    completed(dut.host, ERASE);
    completed(dut.host, { ...PROGRAM, address: 0x1000, write: IMAGE.slice(0, 32) });
    if (second.length > 0) completed(dut.host, { ...PROGRAM, address: 0x1020, write: second });
    return dut;
  };

  for (const recorded of [false, true]) {
    it(`names the first range that differs and the frame that last wrote it${recorded ? ', in a recording' : ''}`, () => {
      const right = programmer(recorded, IMAGE.slice(32, 64)).finish();
      expect(right.findings).to.eql([]);
      expect(right.contents?.[0]).to.include({ comparedBytes: 64, wrongBytes: 0 });
      const wrong = programmer(recorded, IMAGE.slice(32, 64).fill(0, 4, 7)).finish();
      expect(wrong.text).to.include('first at 001024h to 001026h').and.include('3 of 64 bytes differ');
      expect(wrong.findings[0].frame).to.include({ opcode: 0x02, address: 0x1020 });
      expect(programmer(recorded, []).finish().findings[0].frame).to.include({ opcode: 0x20 });
    });
  }

  it('says that a program had not finished, and that a recording shows nothing of a range', () => {
    const dut = programmer(false, []);
    enabled(dut.host, { ...PROGRAM, address: 0x1020, write: IMAGE.slice(32, 64) });
    expect(dut.finish().text).to.include('had not finished when the run ended');
    expect(programmer(true, [], 0x8000).finish().idleness).to.include('--expect compared nothing');
  });
});

describe('throughput', () => {
  it('divides the time by phase, and says what a faster read would save', () => {
    const dut = new Controller({ port: false });
    for (let word = 0; word < 10; word++) dut.host.frame({ ...READ, address: 4 * word, read: 4 });
    const { bytes, timesPs, spanPs, bytesPerSecond, faster } = dut.finish().throughput!;
    // At 20 ns a clock: the first rise comes 10 ns into a frame, CS# rises 20 ns after the last, and stays high 50 ns.
    const [opcode, address, data] = [10 + 7 * 20, 24 * 20, 32 * 20 + 20].map((ns) => 10 * ns * NS);
    expect(timesPs).to.eql({ opcode, address, dummy: 0, data, paused: 0, otherCommands: 0, deselected: 450 * NS });
    expect([bytes, spanPs, bytesPerSecond]).to.eql([40, 13_350 * NS, Math.round(40 / 13.35e-6)]);
    // EBh takes 6 + 2 + 4 clocks and 8 for a word (GD25Q127C 7.11), and only its first frame has an opcode.
    expect(faster).to.include({ opcode: 0xeb, continuous: true, savedPs: (640 - 208) * 20 * NS });
  });

  it('offers nothing to a host that has the fastest read, and times the reads of a bus', () => {
    const dut = new Controller();
    dut.fetch(0, { mode: 0xa0 });
    for (const address of [0x10, 0x20]) dut.read(address, () => dut.fetch(address, { opcode: undefined, mode: 0xa0 }));
    const { faster, latency } = dut.finish().throughput!;
    expect(faster).to.equal(undefined);
    expect(latency?.meanPs).to.equal((10 + 19 * 20 + 20 + 50) * NS - 1);
  });
});
