/** IS25LP128, for its family. Every expected value is from the IS25LP032/064/128 datasheet, revision D. */
import { expect } from 'chai';
import { findPart } from '../../../src/model/parts/index.js';
import { limitsOf } from '../../../src/model/parts/limits.js';
import { deliveredWith } from '../../../src/model/parts/registers.js';
import { live, PATTERN, trace, type Script } from '../../checkers/bench.js';
import { beatsOf, doubled, released, US, type Beat, type HostFrame } from '../../helpers/host.js';
import { Bench, pattern } from '../bench.js';

const QE = 0x40;
const QUAD = { lanes: '1-4-4', address: 0, read: 2 } as const;

describe('IS25LP128', () => {
  const part = findPart('IS25LP128');
  const make = (status = QE): Bench => {
    const bench = new Bench({ part, status });
    bench.flash.write(0, pattern(256));
    return bench;
  };

  it('gives its ID by 9Fh, and in QPI by AFh (table 8.3)', () => {
    const bench = make(0);
    const ids = [bench.frame({ opcode: 0x9f, read: 3 }), (bench.send(0x35), bench.frame({ opcode: 0xaf, read: 3 }))];
    expect(ids).to.eql([0, 1].map(() => [0x9d, 0x60, 0x18]));
  });

  it('takes the dummy cycles of EBh from P4-3, which C0h sets with no 06h (table 6.9)', () => {
    const bench = make();
    [6, 4, 8, 10].forEach((cycles, value) => {
      bench.send(0xc0, { write: [0xe0 | (value << 3)] });
      expect(bench.frame({ opcode: 0xeb, ...QUAD, mode: 0, dummy: cycles - 2 })).to.eql(pattern(2));
    });
  });

  it('keeps WEL through C0h, and wraps as in the example of 8.23', () => {
    const bench = make();
    bench.enabled(0xc0, { write: [0x04] });
    expect(bench.flash.wel).to.equal(true);
    expect(bench.frame({ opcode: 0x03, address: 0xfe, read: 4 })).to.eql(
      [0xfe, 0xff, 0xf8, 0xf9].map((address) => pattern(256)[address]),
    );
  });

  it('goes without its opcode after AXh, and after no other mode bits (8.6)', () => {
    const stays = [0xa0, 0xaf, 0x20, 0xe5].map((mode) => {
      const bench = make();
      bench.send(0xeb, { ...QUAD, mode, dummy: 4 });
      return bench.flash.state.continuous !== undefined;
    });
    expect(stays).to.eql([true, true, false, false]);
  });

  it('protects blocks 0 to 31 with BP3-0=0110 once TBS is set, which is for good (tables 6.3 and 6.5)', () => {
    const bench = make(0x18);
    for (const bits of [0x02, 0x00]) bench.complete(0x42, { write: [bits] });
    const erased = [0x1ff000, 0x200000, 0xfff000].map((address) => bench.complete(0xd7, { address }));
    expect(erased).to.eql(['protected', undefined, undefined]);
  });

  it('shows ESUS in a suspend, and takes no 06h there (8.20)', () => {
    const bench = make();
    bench.enabled(0x20, { address: 0 });
    bench.send(0xb0);
    bench.pause(100 * US);
    expect([bench.frame({ opcode: 0x48, read: 1 })[0], bench.send(0x06)]).to.eql([0x08, 'suspend-illegal']);
  });

  it('limits each read by its dummy cycles (table 6.9)', () => {
    const mhz = (opcode: number): number[] =>
      [0, 1, 2, 3].map((value) => {
        const { clocks } = limitsOf(
          part,
          { vcc: 3.3, temp: 105, load: 15 },
          { words: deliveredWith(part, 'DC', value) },
        );
        return clocks[opcode].hz / 1e6;
      });
    expect([mhz(0xeb), mhz(0xbb)]).to.eql([
      [104, 84, 133, 133],
      [104, 104, 133, 104],
    ]);
  });

  it('gives the data of BDh straight after its mode bits, with or without its opcode (8.36)', () => {
    const timing = { high: 20_000, low: 20_000 };
    const read: HostFrame = { lanes: '1-2-2', dtr: true, address: 4, read: 3, timing };
    const frames = [
      { ...read, opcode: 0xbd, mode: 0xa0 },
      { ...read, mode: 0x00 },
      { opcode: 0x9f, read: 3 },
    ];
    const bench = make(0);
    expect(frames.map((frame) => bench.frame(frame))).to.eql([
      ...[0, 1].map(() => pattern(7).slice(4)),
      [0x9d, 0x60, 0x18],
    ]);
    // Figure 8.52, note 3: the host must let go before M3-0.
    const header = (mode: number[]): Beat[] => [...beatsOf([0xbd], 1), ...doubled(beatsOf([0, 0, 4, ...mode], 2))];
    const rules = (beats: Beat[]): string[] =>
      trace({ part, image: PATTERN }, { image: PATTERN }, (host) =>
        host.clocks([...beats, ...doubled(released(12))], timing),
      ).rules;
    expect([rules([...header([0]).slice(0, -1), ...released(1)]), rules(header([0]))]).to.eql([[], ['contention']]);
  });

  it('opens one protected sector with 26h, until 24h or a reset (8.38)', () => {
    const bench = make(0x3c);
    const erases = (): unknown[] => [0x1000, 0x2000].map((address) => bench.complete(0x20, { address }));
    expect(bench.send(0x26, { address: 0x1000 })).to.equal('no-write-enable');
    for (const address of [0x1000, 0x2000]) bench.enabled(0x26, { address });
    expect([...erases(), bench.complete(0x52, { address: 0 })]).to.eql([undefined, 'protected', 'protected']);
    bench.send(0x24);
    expect(erases()).to.eql(['protected', 'protected']);
    bench.enabled(0x26, { address: 0x2000 });
    expect(erases()).to.eql(['protected', undefined]);
    bench.flash.powerCycle(true);
    expect(erases()).to.eql(['protected', 'protected']);
    const odd: Script = (host) => (host.send(0x06), host.frame({ opcode: 0x26, address: 0x1001 }));
    expect(live({ part }, odd).text).to.include('A11-0');
  });

  it('starts the unique ID at A3-0, and repeats it (8.27)', () => {
    const bench = make();
    const [whole, tail] = [0, 15].map((address) => bench.frame({ opcode: 0x4b, address, dummy: 8, read: 16 }));
    expect(tail).to.eql([whole[15], ...whole.slice(0, 15)]);
  });

  it('locks each information row by its own bit, which WP# does not protect (7.1 and 8.31)', () => {
    const bench = make(0x80);
    bench.host.idle = { drive: 4, value: 0 };
    expect([bench.complete(0x01, { write: [0] }), bench.complete(0x42, { write: [0x20] })]).to.eql([
      'status-locked',
      undefined,
    ]);
    const written = [0, 0x1000, 0x3000].map((address) => bench.complete(0x62, { address, write: [0x5a] }));
    expect(written).to.eql([undefined, 'otp-locked', undefined]);
    expect(bench.frame({ opcode: 0x68, address: 0x3000, dummy: 8, read: 1 })).to.eql([0x5a]);
  });
});

describe('HOLD# of IS25LP128 (8.3)', () => {
  it('pauses a fast read, and no DTR read', () => {
    const heldClocks = (opcode: number): number => {
      const { host, log } = new Bench({ part: 'IS25LP128', status: 0 });
      const held = { drive: 9, value: 0 };
      host.clocks([...beatsOf([opcode, 0], 1), held, held, ...beatsOf([0], 1)]);
      return log.last.heldClocks;
    };
    expect([0x0b, 0x0d].map(heldClocks)).to.eql([2, 0]);
  });
});
