/** SST26VF032B and SST26VF080A. Every expected value is from their datasheets, revisions G and B. */
import { expect } from 'chai';
import { enabled, live, PATTERN, trace, type Script } from '../../checkers/bench.js';
import { MS, US, type HostFrame } from '../../helpers/host.js';
import { Bench, pattern } from '../bench.js';

const WP_LOW = { drive: 4, value: 0 };

class Chip extends Bench {
  /** The status register, then the configuration register. */
  registers(): number[] {
    return [0x05, 0x35].map((opcode) => this.frame({ opcode, dummy: this.flash.bus === 'qpi' ? 2 : 0, read: 1 })[0]);
  }

  reset(): void {
    this.send(0x66);
    this.send(0x99);
  }
}

describe('SST26VF032B', () => {
  const part = 'SST26VF032B';
  const locks = (chip: Chip): string => Buffer.from(chip.frame({ opcode: 0x72, read: 11 })).toString('hex');

  it('starts locked (table 5-6), and after 98h erases 8, 32 or 64 KiB by address (5.18)', () => {
    const chip = new Chip({ part });
    expect([chip.registers(), locks(chip), chip.enabled(0xc7)]).to.eql([[0, 8], '5555ffffffffffffffff00', 'protected']);
    chip.enabled(0x98);
    for (const address of [0x2000, 0x8000, 0x10000, 0x3f0000, 0x3fe000]) chip.complete(0xd8, { address });
    const sizes = chip.log.operations.flatMap(({ event, operation }) =>
      event === 'end' ? operation.toAddress - operation.fromAddress : [],
    );
    expect(sizes).to.eql([0x2000, 0x8000, 0x10000, 0x8000, 0x2000]);
  });

  it('takes the 10 bytes of 42h or the 18 of 5.34, and keeps them through a reset once locked down (5.35)', () => {
    const chip = new Chip({ part });
    const bits = [0x40, 0x08, 0x80, 0, 0, 0, 0, 0, 0, 0x02];
    for (const write of [bits, [...bits, ...pattern(8)]]) expect(chip.enabled(0x42, { write })).to.equal(undefined);
    const refused = [0x10000, 0x20000, 0x3f0000, 0x3fc000, 0x3fe000].map((address) => chip.complete(0x20, { address }));
    expect(refused).to.eql([undefined, 'protected', 'protected', undefined, 'protected']);
    expect(chip.frame({ opcode: 0x03, address: 0x1fff, read: 2 })).to.eql([0xff, 0x00]);
    expect([(chip.send(0x04), chip.send(0x8d)), chip.enabled(0x8d)]).to.eql(['no-write-enable', undefined]);
    chip.reset();
    expect([chip.registers()[0], chip.enabled(0x98), locks(chip)]).to.eql([
      0x10,
      'status-locked',
      '4008800000000000000200',
    ]);
    chip.flash.powerCycle(true);
    expect(chip.enabled(0x98)).to.equal(undefined);
  });

  it('sets IOC at once, is busy for WPEN, and then heeds WP# (4.5.8, 4.5.10 and table 4-1)', () => {
    const chip = new Chip({ part });
    expect([chip.enabled(0x01, { write: [2] }), chip.enabled(0x01, { write: [0, 2] })]).to.eql([
      'status-length',
      undefined,
    ]);
    expect([chip.registers(), (chip.reset(), chip.registers())]).to.eql([
      [0, 0x0a],
      [0, 0x08],
    ]);
    chip.enabled(0x01, { write: [0, 0x80] });
    expect(chip.registers()[0]).to.equal(0x83);
    chip.pause(25 * MS);
    chip.host.idle = WP_LOW;
    expect([chip.enabled(0x42, { write: [0] }), chip.enabled(0x01, { write: [0, 0] })]).to.eql([
      'status-locked',
      'status-locked',
    ]);
  });

  it('has its unique ID first in the security ID, which 85h locks (5.26 to 5.28)', () => {
    const chip = new Chip({ part });
    const program = (address: number): unknown => chip.complete(0xa5, { address, addressBytes: 2, write: [0x5a] });
    expect([program(7), program(8), (chip.complete(0x85), program(0x7ff))]).to.eql([
      'bad-address',
      undefined,
      'otp-locked',
    ]);
    chip.send(0x38);
    const data = chip.frame({ opcode: 0x88, address: 0, addressBytes: 2, dummy: 6, read: 9 });
    expect([data, chip.registers()[0] & 0x20]).to.eql([[...chip.flash.uniqueId, 0x5a], 0x20]);
  });

  it('leaves continuous read on one FFh, and SQI on the next (5.5)', () => {
    const cases: [HostFrame[], HostFrame[]][] = [
      [[{ opcode: 0xbb, lanes: '1-2-2', address: 0, mode: 0xa0, read: 1 }], [{ opcode: 0xff }]],
      [
        [{ opcode: 0x38 }, { opcode: 0x0b, lanes: '4-4-4', address: 0, mode: 0xa5, dummy: 4, read: 1 }],
        [0, 1].map(() => ({ opcode: 0xff, lanes: '4-4-4' })),
      ],
    ];
    for (const [enter, leave] of cases) {
      let id: number[] = [];
      const script: Script = (host) => {
        for (const frame of [...enter, ...leave]) host.frame(frame);
        id = host.frame({ opcode: 0x9f, read: 3 });
      };
      const setup = { part, image: PATTERN };
      expect([live(setup, script).rules, id, trace(setup, setup, script).rules]).to.eql([[], [0xbf, 0x26, 0x42], []]);
    }
  });

  it('wraps ECh at the length of C0h, and never EBh (5.9 and 5.11)', () => {
    const chip = new Chip({ part: 'SST26VF032BA' });
    chip.flash.write(0, pattern(17));
    chip.send(0xc0, { write: [1] });
    const data = [0xec, 0xeb].map(
      (opcode) => chip.frame({ opcode, lanes: '1-4-4', address: 15, dummy: 6, read: 2 })[1],
    );
    expect(data).to.eql([pattern(17)[0], pattern(17)[16]]);
  });

  it('needs 500 µs from one suspend to the next (5.22)', () => {
    const rules = (runPs: number): string[] =>
      live({ part }, (host) => {
        enabled(host, { opcode: 0x98 });
        enabled(host, { opcode: 0x20, address: 0 });
        host.send(0xb0);
        host.wait(400 * US).send(0x30);
        host.wait(runPs).send(0xb0);
      }).rules;
    expect([rules(100 * US), rules(98 * US)]).to.eql([[], ['tRS']]);
  });

  it('erases a sector in a program suspend, but not the chip (5.22 and 5.24)', () => {
    const chip = new Chip({ part });
    chip.enabled(0x98);
    chip.enabled(0x02, { address: 0, write: pattern(256) });
    chip.send(0xb0);
    chip.pause(25 * US);
    expect([chip.registers()[0], chip.enabled(0xc7), chip.enabled(0x20, { address: 0x1000 })]).to.eql([
      8,
      'suspend-illegal',
      undefined,
    ]);
  });
});

describe('SST26VF080A', () => {
  const part = 'SST26VF080A';

  it('keeps BP, BPL and VLP through 99h, but not through a power cycle (table 4-2)', () => {
    const chip = new Chip({ part });
    expect([chip.registers(), chip.enabled(0x20, { address: 0 })]).to.eql([[0x1c, 0], 'protected']);
    chip.enabled(0x01, { write: [0x84, 0x02] });
    chip.enabled(0x8d);
    expect([chip.registers(), (chip.reset(), chip.registers())]).to.eql([
      [0x84, 0x06],
      [0x84, 0x04],
    ]);
    chip.flash.powerCycle(true);
    expect(chip.registers()).to.eql([0x1c, 0]);
  });

  it('locks each register as table 4-1 says', () => {
    // VLP, WPEN and BPL with WP# low and IOC=0; then whether the BP bits and the configuration may change.
    for (const [vlp, wpen, bpl, ...allowed] of [
      [0, 0, 1, true, true],
      [0, 1, 0, true, false],
      [0, 1, 1, false, false],
      [1, 0, 0, false, true],
      [1, 1, 0, false, false],
    ] as const) {
      const chip = new Chip({ part });
      chip.complete(0x01, { write: [bpl << 7, wpen << 7] });
      if (vlp) chip.enabled(0x8d);
      chip.host.idle = WP_LOW;
      const runs = (...write: number[]): boolean => chip.complete(0x01, { write }) === undefined;
      expect(
        [runs((bpl << 7) | 4), runs(chip.registers()[0] & 0xfc, (wpen << 7) | 0x40)],
        `${vlp}${wpen}${bpl}`,
      ).to.eql(allowed);
    }
  });

  it('is reset by IO3 once RSTHLD is set, which brings back the protection (4.5.1)', () => {
    const chip = new Chip({ part });
    chip.complete(0x01, { write: [0, 0x40] });
    chip.host.idle = { drive: 8, value: 0 };
    chip.send(0x00);
    chip.host.idle = { drive: 8, value: 8 };
    chip.send(0x00);
    expect(chip.registers()).to.eql([0x1c, 0x40]);
  });
});

describe('the least SCLK period of SST26 (TCLK in table 8-1)', () => {
  it('is 9.6 ns, a little above 104 MHz', () => {
    for (const part of ['SST26VF032B', 'SST26VF080A']) {
      const rules = (low: number): string[] =>
        live({ part }, (host) => host.frame({ opcode: 0x06, timing: { high: 4800, low } })).rules;
      expect([4800, 4799].map(rules), part).to.eql([[], ['fC']]);
    }
  });
});
