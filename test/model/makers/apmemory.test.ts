/** The RAM APS6404L. Every expected value is from its datasheet, revision 2.3. */
import { expect } from 'chai';
import { FlashDevice } from '../../../src/model/device/flash-device.js';
import { live, trace, type Script, type Setup } from '../../checkers/bench.js';
import { beatsOf, NS, US, type HostFrame, type HostTiming } from '../../helpers/host.js';
import { Bench, pattern } from '../bench.js';

const part = 'APS6404L';
const write = (address: number, bytes: number[]): HostFrame => ({
  opcode: 0x38,
  lanes: '1-4-4',
  address,
  write: bytes,
});
const read = (address: number, count: number): HostFrame => ({
  opcode: 0xeb,
  lanes: '1-4-4',
  address,
  dummy: 6,
  read: count,
});
const atPeriod = (ps: number): Partial<HostTiming> => ({ high: ps >> 1, low: ps - (ps >> 1) });
const rulesOf = (script: Script, setup: Setup = {}): string[] =>
  live({ part, sample: 'falling', whole: true, ...setup }, script).rules;

describe('APS6404L', () => {
  it('replaces bytes at once with no 06h, and holds X where nothing was written', () => {
    const bench = new Bench({ part });
    bench.frame(write(0x100, [0x00, 0x12]));
    bench.frame({ opcode: 0x02, address: 0x100, write: [0xa5] });
    expect(bench.frame(read(0x100, 3)).slice(0, 2)).to.eql([0xa5, 0x12]);
    expect([...bench.log.last.unknown!]).to.eql([0, 0, 0xff]);
    expect([bench.log.events, bench.log.operations]).to.eql([[], []]);
  });

  it('keeps its contents through a reset, and loses them with its power', () => {
    const bench = new Bench({ part });
    bench.frame(write(0, [7]));
    for (const opcode of [0x35, 0x66, 0x99]) bench.send(opcode);
    expect([bench.flash.bus, ...bench.frame(read(0, 1))]).to.eql(['spi', 7]);
    expect(bench.flash.snapshot().array).to.eql([]);
    bench.flash.powerCycle(true);
    bench.frame(read(0, 1));
    expect([...bench.log.last.unknown!]).to.eql([0xff]);
  });

  it('has the wait cycles of 8.5 on both buses, and the ID of figure 12', () => {
    const bench = new Bench({ part });
    expect(bench.frame({ opcode: 0x9f, address: 0, read: 3 })).to.eql([0x0d, 0x5d, 0x40]);
    bench.frame(write(4, [1, 2]));
    const reads = (...rows: number[][]): number[] =>
      rows.flatMap(([opcode, dummy]) => bench.frame({ opcode, address: 5, dummy, read: 1 }));
    expect(reads([0x03, 0], [0x0b, 8])).to.eql([2, 2]);
    bench.send(0x35);
    expect(reads([0x0b, 4], [0xeb, 6])).to.eql([2, 2]);
    expect([0x03, 0x9f, 0x35, 0xf5].map((opcode) => bench.send(opcode))).to.eql([
      ...Array(3).fill('unknown-opcode'),
      undefined,
    ]);
  });

  it('crosses pages in linear bursts, and wraps reads and writes at 32 bytes between one C0h and the next', () => {
    const device = new FlashDevice(part);
    device.send(0x02, { address: 0x3fe, write: [1, 2, 3, 4] });
    device.send(0xc0);
    device.send(0x02, { address: 0x3ff, write: [5, 6] });
    expect([...device.read(0x3fe, 3)]).to.eql([1, 5, 6]);
    device.send(0xc0);
    expect([...device.read(0x3fe, 4), ...device.read(0x3e0, 1)]).to.eql([1, 5, 3, 4, 6]);
  });

  it('allows CS# low for 8 us, or 4 us in the extended grade, even with SCLK stopped or the run over', () => {
    const lowFor =
      (ps: number, rises = true): Script =>
      (host) => {
        host.set({ cs: 0 }).wait(ps);
        if (rises) host.set({ cs: 1 });
      };
    expect([8 * US, 8 * US + 1].map((ps) => rulesOf(lowFor(ps)))).to.eql([[], ['tCEM']]);
    expect([4 * US, 4 * US + 1].map((ps) => rulesOf(lowFor(ps), { part: 'APS6404L-3SQRX-SN' }))).to.eql([[], ['tCEM']]);
    expect(rulesOf(lowFor(9 * US, false))).to.include('tCEM');
    expect([180, 200].map((count) => rulesOf((host) => host.frame(read(0, count))))).to.eql([[], ['tCEM']]);
  });

  it('gives 84 MHz as the highest SCLK once a frame has crossed a page (8.2)', () => {
    const highest = (address: number) => live({ part }, (host) => host.frame(write(address, [1, 2, 3, 4]))).maxSclk;
    expect([highest(0x3fe), highest(0x3fc)]).to.eql([
      { hz: 84.03e6, limitedBy: 'page-crossing' },
      { hz: 109.05e6, limitedBy: 'fC' },
    ]);
  });

  it('crosses a page only at up to 84 MHz, and only once (8.2)', () => {
    for (const frame of [read(0x3fe, 4), write(0x3fe, [1, 2, 3, 4])]) {
      const at = (ps: number, address = frame.address): string[] =>
        rulesOf((host) => host.frame({ ...frame, address, timing: atPeriod(ps) }));
      expect([at(11_900), at(11_899), at(9_170, 0x3fc)]).to.eql([[], ['page-crossing'], []]);
    }
    const wrapped: Script = (host) => [host.send(0xc0), host.frame({ ...read(0x3fe, 4), timing: atPeriod(9_174) })];
    expect(rulesOf(wrapped)).to.eql([]);
    expect([1025, 1026].map((count) => rulesOf((host) => host.frame(read(0x3ff, count))))).to.eql([
      ['tCEM'],
      ['page-crossing', 'tCEM'],
    ]);
  });

  it('has the least clock periods of table 10', () => {
    const rows: [HostFrame, Setup, number, string][] = [
      [{ opcode: 0x03, address: 0, read: 1 }, {}, 30_300, 'fR'],
      [{ opcode: 0x0b, lanes: '4-4-4', address: 0, dummy: 4, read: 1 }, { start: ['qpi'] }, 15_100, 'fC'],
      [read(0, 1), {}, 9_170, 'fC'],
      [read(0, 1), { vcc: 3.0 }, 7_500, 'fC'],
    ];
    for (const [frame, setup, ps, rule] of rows) {
      const at = (period: number): string[] =>
        rulesOf((host) => host.frame({ ...frame, timing: atPeriod(period) }), setup);
      expect([at(ps), at(ps - 1)]).to.eql([[], [rule]]);
    }
  });

  it('needs 150 us and a reset after power-up (7)', () => {
    const starts =
      (resets: boolean): Script =>
      (host) => {
        host.wait(150 * US);
        if (resets) [0x66, 0x99].forEach((opcode) => host.send(opcode));
        host.frame(write(0, [1]));
      };
    expect([true, false].map((resets) => rulesOf(starts(resets), { powerOnPs: 0 }))).to.eql([[], ['missing-reset']]);
  });

  it('keeps the whole bytes of a write that ends inside one, and stores an X without complaint', () => {
    const cut = live({ part }, (host) => host.frame({ ...write(0, [1, 2]), extra: -1 }));
    expect([cut.rules, ...cut.flash.read(0, 2)]).to.eql([['partial-byte'], 1, 0xff]);
    const sends = (last: { drive: number; x?: number }) =>
      live({ part }, (host) => {
        host.pullUps = 0;
        host.clocks([...beatsOf([0x02, 0, 0, 0, 0], 1).slice(0, -1), { value: 1, ...last }]);
      });
    const stored = sends({ drive: 1, x: 1 });
    expect([stored.rules, stored.flash.state.array.byte(0), sends({ drive: 0 }).rules]).to.eql([
      [],
      0x0101,
      ['floating-pin'],
    ]);
  });

  it('gets no finding or hint that is meant for a flash', () => {
    const traffic: Script = (host) => {
      host.wait(100 * NS).frame(read(0x40, 8));
      for (const bytes of [pattern(16), Array(16).fill(0xff), pattern(16, 9)]) {
        host.frame(write(0x8000f8, bytes));
        host.frame(read(0xf8, 16));
      }
    };
    for (const run of [live({ part, whole: true }, traffic), trace({ part, whole: true }, {}, traffic)]) {
      // The scripted RAM of a trace has no output delay.
      expect(run.findings.map(({ rule }) => rule).filter((rule) => rule !== 'flash-timing')).to.eql([]);
    }
  });

  it('in a recording, holds reads to what was last written', () => {
    const script: Script = (host) => [host.frame(write(0, [0x54, 2])), host.frame(read(0, 2))];
    const stuck = { kind: 'stuck', address: 0, bit: 0, value: 1, label: 'stuck' } as const;
    expect(trace({ part }, { faults: [stuck] }, script).rules).to.eql(['read-mismatch']);
  });
});
