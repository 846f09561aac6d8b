/** The example part file, against the IS25LP032/064/128 datasheet, revision D. */
import path from 'node:path';
import { expect } from 'chai';
import { FlashDevice } from '../../../src/model/device/flash-device.js';
import { loadPart } from '../../../src/harness/inputs/part-file.js';
import { limitsOf } from '../../../src/model/parts/limits.js';
import { ROOT } from '../../helpers/cli.js';
import { US } from '../../helpers/host.js';
import { Bench, pattern } from '../../model/bench.js';

const QE = 0x40;
const QUAD = { lanes: '1-4-4', address: 0, read: 2 } as const;

describe('the example part, IS25LP128', () => {
  const part = loadPart(path.join(ROOT, 'examples/parts/is25lp128.json'));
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
        const { clocks } = limitsOf(part, { vcc: 3.3, temp: 105, load: 15 }, { words: [0, value << 3] });
        return clocks[opcode].hz / 1e6;
      });
    expect([mhz(0xeb), mhz(0xbb)]).to.eql([
      [104, 84, 133, 133],
      [104, 104, 133, 104],
    ]);
  });

  it('refuses to guess at its sector unlock', () => {
    expect(() => new FlashDevice({ part }).transfer([0x26, 0, 0, 0])).to.throw('is not modelled');
  });
});
