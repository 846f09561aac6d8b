/** MT25QL512, for its family. Every expected value is from its datasheet, revision F. */
import { expect } from 'chai';
import { findPart } from '../../../src/model/parts/index.js';
import { limitsOf } from '../../../src/model/parts/limits.js';
import { deliveredWith } from '../../../src/model/parts/registers.js';
import { enabled, live, PATTERN, STATUS, trace, type Script } from '../../checkers/bench.js';
import { NS, US, type HostFrame } from '../../helpers/host.js';
import { Bench, pattern } from '../bench.js';

const part = 'MT25QL512';
const MiB = 2 ** 20;

class Chip extends Bench {
  constructor() {
    super({ part, status: 0 });
  }

  register(opcode: number, read = 1): number[] {
    return this.frame({ opcode, read });
  }

  reset(): void {
    this.send(0x66);
    this.send(0x99);
  }
}

describe('MT25QL512', () => {
  it('is delivered as tables 5 to 8, 14 and 19 say', () => {
    const chip = new Chip();
    const registers = [0x70, 0x85, 0x65, 0xc8].flatMap((opcode) => chip.register(opcode));
    expect([...registers, ...chip.register(0xb5, 3)]).to.eql([0x80, 0xfb, 0xff, 0, 0xff, 0xff, 0]);
    expect(chip.register(0xaf, 6)).to.eql([0x20, 0xba, 0x20, 0x10, 0x44, 0]);
  });

  it('programs in the segment that C5h picks, and reads on out of it (table 6)', () => {
    const chip = new Chip();
    chip.flash.write(48 * MiB, [7]);
    chip.enabled(0xc5, { write: [2] });
    chip.complete(0x02, { address: 0xffffff, write: [5] });
    expect([chip.bytes(48 * MiB - 1, 1), chip.frame({ opcode: 0x03, address: 0xffffff, read: 2 })]).to.eql([
      [5],
      [5, 7],
    ]);
    chip.send(0x13, { address: 0, addressBytes: 4, read: 1 });
    expect(chip.register(0xc8)).to.eql([2]);
  });

  it('takes its address mode, segment and dummy clocks from the non-volatile configuration at a reset (table 7)', () => {
    const chip = new Chip();
    chip.complete(0xb1, { write: [0xfc, 0x5f] });
    const state = (): number[] => [0x70, 0xc8, 0x85].flatMap((opcode) => chip.register(opcode));
    expect(state()).to.eql([0x80, 0, 0xfb]);
    chip.reset();
    expect(state()).to.eql([0x81, 3, 0x5b]);
    chip.send(0xe9);
    expect(chip.register(0x70)).to.eql([0x80]);
  });

  it('limits each read by its lanes and dummy clocks, and more at 125 °C (tables 10 to 13)', () => {
    const tables = findPart(part);
    const row = (opcodes: number[], count: number, temp: number, bus: 'spi' | 'dpi' | 'qpi' = 'spi'): number[] => {
      const words = deliveredWith(tables, 'DC', count);
      const { clocks } = limitsOf(tables, { vcc: 3.3, temp, load: 30 }, { words, bus });
      return opcodes.map((opcode) => clocks[opcode].hz / 1e6);
    };
    const [str, dtr] = [
      [0x0b, 0x3b, 0xbb, 0x6b, 0xeb],
      [0x0d, 0x3d, 0xbd, 0x6d, 0xed],
    ];
    const rows = [
      [1, 85, '94 79 60 44 39', '59 45 40 26 20'],
      [2, 85, '112 97 77 61 48', '73 59 49 40 30'],
      [3, 85, '129 106 86 78 58', '82 68 59 59 39'],
      [4, 85, '133 115 97 97 69', '90 76 65 65 49'],
      [5, 85, '133 125 106 106 78', '90 83 75 75 58'],
      [6, 85, '133 133 115 115 86', '90 90 83 83 68'],
      [7, 105, '133 133 125 125 97', '90 90 90 90 78'],
      [8, 105, '133 133 133 133 106', '90 90 90 90 85'],
      [9, 85, '133 133 133 133 115', '90 90 90 90 90'],
      [10, 85, '133 133 133 133 125', '90 90 90 90 90'],
      [11, 85, '133 133 133 133 133', '90 90 90 90 90'],
      [6, 125, '133 133 115 108 86', '90 90 83 80 68'],
      [9, 125, '133 133 133 108 108', '90 90 90 80 80'],
    ] as const;
    for (const [count, temp, ...mhz] of rows)
      expect(
        [str, dtr].map((opcodes) => row(opcodes, count, temp).join(' ')),
        `${count} at ${temp}`,
      ).to.eql(mhz);
    expect([row([0x0b, 0x0e], 4, 85, 'dpi'), row([0x0c, 0x0d, 0x05], 14, 125, 'qpi')]).to.eql([
      [97, 65],
      [108, 80, 108],
    ]);
  });

  it('takes the XIP bit of a DTR read at the rising edge of its first dummy clock, even if that is the only one', () => {
    const read: HostFrame = { lanes: '1-4-4', dtr: true, address: 2, read: 2, timing: { high: 30 * NS, low: 30 * NS } };
    for (const count of [1, 8]) {
      const seen: number[][] = [];
      // A DTR byte on four lanes lasts one clock: bit 4 is IO0 at its rising edge, and bit 0 at its falling edge.
      const script: Script = (host) => {
        enabled(host, { opcode: 0x81, write: [(count << 4) | 3] });
        seen.push(host.frame({ ...read, opcode: 0xed, mode: 0xef, dummy: count - 1 }));
        seen.push(host.frame({ ...read, mode: 0x10, dummy: count - 1 }), host.frame({ opcode: 0x85, read: 1 }));
      };
      const setup = { part, image: PATTERN };
      // This host drives all through that clock, which is too long where the data comes next.
      expect(trace(setup, setup, script).rules).to.eql(count === 1 ? ['contention'] : []);
      expect(seen).to.eql([PATTERN.slice(2, 4), PATTERN.slice(2, 4), [(count << 4) | 0xb]]);
    }
  });

  it('switches protocol with 35h and F5h, and ends a run that makes every command DTR', () => {
    const chip = new Chip();
    chip.send(0x35);
    expect([chip.flash.bus, chip.register(0x65), (chip.send(0xf5), chip.flash.bus)]).to.eql(['qpi', [0x7f], 'spi']);
    chip.enabled(0x61, { write: [0xdf] });
    expect(chip.flash.state.notModelled?.setting).to.include('DTR');
  });

  it('leaves quad protocol at the end of either rescue sequence', () => {
    for (const last of [8, 16]) {
      const rescue: Script = (host) => {
        for (const clocks of [7, 9, 13, 17, 25, 33, last])
          host.frame({ lanes: '4-4-4', write: new Array(17).fill(0xff), extra: clocks - 34 });
      };
      const { rules, flash } = live({ part, start: ['qpi'] }, rescue);
      expect([rules, flash.bus], `${last} clocks`).to.eql([[], 'spi']);
    }
  });

  it('keeps WEL after a protection error until 50h (table 26), and locks its first sector by subsector (figure 12)', () => {
    const chip = new Chip();
    chip.enabled(0xe1, { address: 0x1000, addressBytes: 4, write: [1] });
    expect([0, 0x1000].map((address) => chip.complete(0x20, { address }))).to.eql([undefined, 'protected']);
    chip.send(0x04);
    expect([chip.register(0x70), chip.flash.wel]).to.eql([[0xa2], true]);
    chip.send(0x50);
    expect([chip.register(0x70), chip.flash.wel]).to.eql([[0x80], false]);
  });

  it('programs in the suspend of a sector erase, and not of a subsector erase (table 40)', () => {
    const reasons = [0xd8, 0x52, 0x20].map((opcode) => {
      const chip = new Chip();
      chip.enabled(opcode, { address: 0 });
      chip.send(0x75);
      chip.pause(30 * US);
      return chip.enabled(0x02, { address: 0x10000, write: pattern(2) });
    });
    expect(reasons).to.eql([undefined, 'suspend-illegal', 'suspend-illegal']);
  });

  it('wakes on a bare ABh or a reset, and needs tRDP after either (table 36)', () => {
    const rules = (waitPs: number, ...frames: HostFrame[]): string[] =>
      live({ part, start: ['powered-down'] }, (host) => {
        for (const frame of frames) host.frame(frame);
        host.wait(waitPs).frame(STATUS);
      }).rules;
    const [release, reset] = [[{ opcode: 0xab }], [{ opcode: 0x66 }, { opcode: 0x99 }]];
    expect([rules(30 * US, ...release), rules(30 * US, ...reset)]).to.eql([[], []]);
    expect([rules(29 * US, ...release), rules(29 * US, ...reset)]).to.eql([['tRES1'], ['tRST']]);
    expect(rules(30 * US, { opcode: 0xab, extra: 24 })).to.include('byte-boundary');
  });
});

describe('the least time from an erase command to its suspend (N25Q128A table 25, MT25QL512 table 53)', () => {
  for (const name of ['N25Q128A', part]) {
    it(`is a warning on ${name}`, () => {
      const rules = (frame: HostFrame, waitPs: number): string[] =>
        live({ part: name }, (host) => (enabled(host, frame), host.wait(waitPs).send(0x75))).rules;
      for (const [opcode, ps] of [
        [0xd8, 150 * US],
        [0x20, 50 * US],
      ])
        expect([ps, ps - US].map((waitPs) => rules({ opcode, address: 0 }, waitPs))).to.eql([[], ['tRS']]);
      expect(rules({ opcode: 0x02, address: 0, write: [0] }, 0)).to.eql([]);
    });
  }
});

describe('the rise of CS# on MT25QL512 (table 51)', () => {
  const SINGLE = { opcode: 0x0b, address: 0, dummy: 8, read: 1 };
  const DOUBLE = { opcode: 0x0d, dtr: true, address: 0, dummy: 6, read: 1 };

  for (const [rate, frame, leastPs] of [
    ['single', SINGLE, 3375],
    ['double', DOUBLE, 5000],
  ] as const) {
    it(`keeps ${leastPs} ps from rising SCLK on both sides, at ${rate} rate`, () => {
      const finds = (rule: string, script: (ps: number) => Script): boolean[] =>
        [leastPs, leastPs - 1].map((ps) => live({ part }, script(ps)).rules.includes(rule));
      const before = finds('tCHSH', (tCHSH) => (host) => {
        host.set({ sclk: 1 }).wait(100 * NS);
        host.frame({ ...frame, timing: { tCHSH } });
      });
      const after = finds('tSHCH', (ps) => (host) => {
        host.frame({ ...frame, timing: { tSHSL: ps } });
        host.set({ sclk: 1 }).wait(100 * NS);
      });
      expect({ before, after }).to.eql({ before: [false, true], after: [false, true] });
    });
  }
});
