import { expect } from 'chai';
import type { HostFrame } from '../../helpers/host.js';
import { FAST_READ, QUAD_READ } from '../bench.js';
import { Controller, IMAGE, noise } from './controller.js';

const ADDRESSES = [0x1100, 0x2344, 0x0a08, 0x3ffc - 0x10, 0x1774, 0x0030, 0x2bb8, 0x35e0];
const READS: Record<number, HostFrame> = {
  1: { ...FAST_READ, lanes: '1-1-1', mode: undefined },
  2: { ...FAST_READ, opcode: 0x3b, lanes: '1-1-2', mode: undefined },
  4: QUAD_READ,
};

type Fault = (dut: Controller, address: number, index: number) => number[];

function run(fault: Fault, setup: ConstructorParameters<typeof Controller>[0] = {}, addresses = ADDRESSES) {
  const dut = new Controller(setup);
  addresses.forEach((address, index) => dut.read(address, () => fault(dut, address, index)));
  return dut.finish();
}

const spoiling =
  (spoil: (bytes: number[]) => number[]): Fault =>
  (dut, address) =>
    spoil(dut.fetch(address));

for (const recorded of [false, true]) {
  describe(`the cause of wrong data, ${recorded ? 'in a recording' : 'live'}`, () => {
    it('is the dummy count and nothing else, on any number of lanes', () => {
      for (const frame of Object.values(READS)) {
        for (const clocks of [-2, -1, 1, 2, 3]) {
          const wrong = { ...frame, read: 4, dummy: frame.dummy! + clocks };
          const { causes } = run((dut, address) => dut.fetch(address, { ...wrong, address }), { recorded });
          expect(causes, `${frame.lanes}`).to.eql([`dummy-clocks ${clocks}`]);
        }
      }
    });

    it('is the order of bytes, with the flag for a port that is meant so', () => {
      const { causes, text } = run(
        spoiling((bytes) => bytes.reverse()),
        { recorded },
      );
      expect(causes).to.eql(['byte-order']);
      expect(text).to.include('--bus-order big');
    });

    it('is a dropped address bit, from the reads that have it', () => {
      const { causes, text } = run((dut, address) => dut.fetch(address & ~0x2000), { recorded });
      expect(causes).to.eql(['wrong-address']);
      expect(text).to.include('in all 4 such frames only address bit 13 is wrong, 0 in place of 1');
    });

    it('is an answer with the word of the read before', () => {
      const late: Fault = (dut, address, index) => {
        const bytes = dut.fetch(address);
        return index === 0 ? bytes : IMAGE.slice(ADDRESSES[index - 1]).slice(0, 4);
      };
      expect(run(late, { recorded }).text).to.include('always the read before');
    });
  });
}

describe('the cause of wrong data', () => {
  it('is a late capture where the frames have just the length of a word', () => {
    const late: Fault = (dut, address) => {
      dut.fetch(address);
      return [0, 1, 2, 3].map((at) => ((IMAGE[address + at] << 4) | (IMAGE[address + at + 1] >> 4)) & 0xff);
    };
    expect(run(late).causes).to.eql(['sample-point 1']);
  });

  it('is one dummy clock and the byte order, and not 31 clocks and the order of wider words', () => {
    const frame = { ...READS[1], read: 4, dummy: 9 };
    const { causes, text } = run((dut, address) => dut.fetch(address, { ...frame, address }).reverse());
    expect(causes).to.eql(['dummy-clocks 1 & byte-order']);
    expect(text).to.include('--bus-order big');
  });

  it('is either of the two where the length of the frames fits neither', () => {
    const { causes, text } = run((dut, address) => dut.fetch(address, { dummy: 5, read: 5 }).slice(0, 4));
    expect(causes).to.eql(['dummy-clocks 1', 'sample-point 1']);
    expect(text).to.include('cannot tell these causes apart');
  });

  it('is not a late capture where two dummy clocks too many make a prefetch of three bytes end on a word', () => {
    const { causes } = run((dut, address) => dut.fetch(address, { dummy: 6, read: 7 }).slice(0, 4));
    expect(causes).to.eql(['dummy-clocks 2', 'sample-point 2']);
  });

  it('is the dummy count of the first command, where two commands lose two bytes each', () => {
    const frames = [{ dummy: 8 }, { ...READS[2], dummy: 16 }];
    const { causes, text } = run((dut, address, index) =>
      dut.fetch(address, { ...frames[index % 2], address, read: 4 }),
    );
    expect(causes).to.eql(['dummy-clocks 4']);
    expect(text).to.include('in reads by EBh');
  });

  it('is a late capture too where the last bits were taken after the flash had stopped', () => {
    const late: Fault = (dut, address) => {
      const bytes = dut.fetch(address);
      return bytes.map((byte, at) => ((byte << 4) & 0xf0) | (at < 3 ? bytes[at + 1] >> 4 : 0x0f0f));
    };
    expect(run(late).causes).to.eql(['sample-point 1']);
  });

  it('is no wrong address where requests overlap, and each is answered with the word of the one before', () => {
    const dut = new Controller();
    for (const [index, address] of ADDRESSES.entries()) {
      const bytes = dut.fetch(ADDRESSES[Math.max(0, index - 1)]);
      dut.harness.bus.read({ address, bytes, requestPs: 0, answerPs: dut.host.nowPs - 1 });
    }
    expect(dut.finish().causes).to.eql(['other-address']);
  });

  it('counts a DTR clock as two edges', () => {
    const frame = { opcode: 0xed, dtr: true, dummy: 8 };
    const { causes } = run((dut, address) => dut.fetch(address, frame), { part: 'W25Q128JV-IM' });
    expect(causes).to.eql(['dummy-clocks 1']);
  });

  it('comes from many reads of one byte, where each alone shows nothing', () => {
    const fault: Fault = (dut, address) => dut.fetch(address, { dummy: 5, read: 1 });
    expect(run(fault, {}, ADDRESSES.slice(0, 1)).text).to.include('too few or too uniform');
    expect(run(fault).causes).to.eql(['dummy-clocks 1']);
  });

  it('is an offset that the controller adds, with the base that allows for it', () => {
    const { text } = run((dut, address) => dut.fetch(address + 0x1000), { image: noise(0x8000) });
    expect(text).to.include('the address is 1000h too high').and.include('--bus-base=-0x1000');
  });

  it('is a cache that ignores a bit of the address', () => {
    const aliased: Fault = (dut, address) =>
      address & 0x1000 ? IMAGE.slice(address - 0x1000).slice(0, 4) : dut.fetch(address);
    const { causes, text } = run(aliased, {}, [0x100, 0x1100, 0x348, 0x1348]);
    expect(causes).to.eql(['no-read']);
    expect(text).to.include('only address bit 12 is wrong');
  });

  it('is a stuck bit, a repeated byte, or two bytes that changed places', () => {
    const textOf = (spoil: (bytes: number[]) => number[]): string => run(spoiling(spoil)).text;
    expect(textOf((bytes) => bytes.map((byte) => byte & 0x77))).to.include('bits 7 and 3 of each byte are always 0');
    expect(textOf((bytes) => bytes.with(2, bytes[1]))).to.include(
      'byte 2 of each word is what the flash sends 1 byte earlier',
    );
    expect(run(spoiling(([a, b, c, d]) => [a, c, b, d])).causes).to.eql(['byte-order']);
  });

  it('is a shift within each byte', () => {
    const { text } = run(spoiling((bytes) => bytes.map((byte) => (byte << 1) & 0xff)));
    expect(text).to.include('what the flash sends 1 bit later, and bit 0 of each byte is always 0');
  });

  it('may be the sample point where all bits are X or inverted, as the model shows data that is not valid', () => {
    for (const invalid of [() => 0xffff, (byte: number) => byte ^ 0xff])
      expect(run(spoiling((bytes) => bytes.map(invalid))).causes).to.eql(['sample-point', 'wrong-bits']);
  });

  it('is not an inverted bit where a bit is wrong only now and then', () => {
    const addresses = Array.from({ length: 64 }, (_, index) => 8 * index);
    const sometimes: Fault = (dut, address, index) =>
      dut.fetch(address).map((byte, at) => byte ^ +(at === 0 && index % 2 === 0));
    const { causes, text } = run(sometimes, {}, addresses);
    expect(causes).to.eql([]);
    expect(text).to.include('the wrong bits keep to bit 0 of byte 0 of each word');
  });

  it('is a read that the flash ignored', () => {
    expect(run((dut, address) => dut.fetch(address), { status: 0 }).text).to.include('it ignored frame 1 (EBh');
  });

  it('is nothing for noise, or for one flipped bit', () => {
    for (let seed = 2; seed < 12; seed++) {
      const random: Fault = (dut, address, index) => (dut.fetch(address), noise(4, 100 * seed + index));
      const flipped = spoiling((bytes) => bytes.with(seed & 3, bytes[seed & 3] ^ (1 << (seed % 8))));
      for (const count of [1, 2, 8]) expect(run(random, {}, ADDRESSES.slice(0, count)).causes).to.eql([]);
      expect(run(flipped, {}, ADDRESSES.slice(0, 1)).causes).to.eql([]);
    }
  });
});
