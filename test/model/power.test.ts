import { expect } from 'chai';
import { startStatesOf, type FlashConfig, type StartState } from '../../src/model/config.js';
import { ModelError } from '../../src/model/errors.js';
import { findPart } from '../../src/model/parts/index.js';
import { transitionsOf } from '../../src/model/parts/transitions.js';
import { MS, US } from '../helpers/host.js';
import { Bench, forEachBus, pattern, QE, S } from './bench.js';
import { figure, SHEETS } from './datasheets.js';

/** The next command is ignored 1 ps before the limit, and taken at it. */
function expectWait(prepare: () => Bench, symbol: string, limitPs: number, opcode = 0x9f): void {
  const early = prepare().after(limitPs - 1);
  expect(early.send(opcode)).to.equal('wait');
  expect(early.log.of('wait').at(-1)).to.nested.include({ 'wait.symbol': symbol, elapsedPs: limitPs - 1 });
  expect(prepare().after(limitPs).send(opcode)).to.equal(undefined);
}

function reset(bench: Bench): Bench {
  bench.send(0x66);
  bench.send(0x99);
  return bench;
}

describe('power-down and reset', () => {
  forEachBus((sheet, has, make, qpi) => {
    const { part } = sheet;
    const asleep = (): Bench => {
      const bench = make();
      bench.send(0xb9);
      return bench.after(MS);
    };

    it('B9h takes tDP, and then only the waking commands count', () => {
      expectWait(asleep, 'tDP', figure(part, 'tDP'), 0xab);
      const heard = sheet[qpi ? 'qpi' : 'spi'].filter(
        (opcode) => !['powered-down', 'all-ones'].includes(asleep().send(opcode)!),
      );
      expect(heard).to.have.members(part === 'GD25B32C' ? [0xab] : [0xab, 0x66, 0x99]);
      expect(reset(asleep()).after(MS).send(0x9f)).to.equal(part === 'GD25B32C' ? 'powered-down' : undefined);
    });

    it('ABh wakes it after tRES1, or after tRES2 with the ID', () => {
      for (const [symbol, rest] of [
        ['tRES1', {}],
        ['tRES2', { dummy: qpi ? 6 : 24, read: 1 }],
      ] as const) {
        const woken = (): Bench => {
          const bench = asleep();
          expect(bench.frame({ opcode: 0xab, ...rest })).to.deep.equal(symbol === 'tRES2' ? [sheet.device] : []);
          return bench;
        };
        expectWait(woken, symbol, figure(part, symbol));
      }
    });

    it('ABh in standby delays nothing, but a bare one is measured', () => {
      const bench = make();
      bench.send(0xab, { dummy: qpi ? 6 : 24, read: 1 });
      bench.send(0xab);
      expect(bench.send(0x9f)).to.equal(undefined);
      expect(bench.log.of('wait').map(({ wait }) => [wait.symbol, wait.enforced])).to.deep.equal([['tRES1', false]]);
    });

    it('66h 99h takes tRST, or tRST_E from an erase that runs or is suspended', () => {
      const during =
        (opcode: number, suspend = false) =>
        (): Bench => {
          const bench = make();
          bench.enabled(opcode, { address: 0, write: opcode === 0x02 ? [0] : [] });
          if (suspend) bench.send(0x75);
          expect(reset(bench).log.of('reset-while-busy')[0]).to.include({ suspended: suspend, ended: false });
          return bench;
        };
      expectWait(() => reset(make()), 'tRST', figure(part, 'tRST'));
      expectWait(during(0x02), 'tRST', figure(part, 'tRST'));
      expectWait(during(0x20), 'tRST_E', figure(part, 'tRST_E'));
      expectWait(during(0x20, true), 'tRST_E', figure(part, 'tRST_E'));
    });

    it('66h 99h clears every volatile setting', () => {
      const bench = make();
      bench.flash.write(0, pattern(16));
      if (has(0x77)) bench.send(0x77, { lanes: '1-1-4', dummy: 6, write: [0] });
      if (has(0xc0)) bench.send(0xc0, { write: [0x33] });
      if (has(0xa3)) bench.send(0xa3, { dummy: 24 });
      bench.enabled(0x20, { address: 0x1000 });
      bench.send(0x75);
      bench.after(MS).send(0x06);
      if (has(0xb7)) bench.send(0xb7);
      reset(bench).pause(S);
      expect(bench.flash).to.include({
        status: sheet.delivered | QE,
        bus: 'spi',
        addressBytes: 3,
        activity: 'standby',
      });
      expect(bench.frame({ opcode: 0xeb, lanes: '1-4-4', address: 0, mode: 0, dummy: 4, read: 16 })).to.deep.equal(
        pattern(16),
      );
      if (!qpi) return;
      bench.send(0x38);
      expect(bench.frame({ opcode: 0x0c, address: 7, dummy: 4, read: 2 })).to.deep.equal([
        pattern(8)[7],
        pattern(1)[0],
      ]);
    });

    it('99h counts only straight after 66h', () => {
      const bench = make();
      expect(bench.send(0x99)).to.equal('reset-not-enabled');
      bench.send(0x66);
      bench.send(0x05, { read: 1 });
      const [cause, between] = bench.log.frames.slice(-2);
      bench.send(0x99);
      expect(bench.log.ignoredCommand).to.include({ reason: 'reset-not-enabled', cause, between });
    });

    if (qpi) return;
    it('ignores commands until tVSL after power-on, and after a power cycle', () => {
      const tVSL = figure(part, 'tVSL');
      for (const [ps, reason] of [
        [tVSL - 1, 'wait'],
        [tVSL, undefined],
      ] as const) {
        const fresh = make({ powerOnPs: US });
        fresh.host.nowPs = US + ps;
        expect(fresh.send(0x9f)).to.equal(reason);
        const cycled = make();
        cycled.send(0x06);
        cycled.flash.powerCycle();
        expect([cycled.after(ps).send(0x9f), cycled.flash.wel]).to.deep.equal([reason, false]);
      }
    });
  });

  it('leaves torn data, the same for the same seed, where a reset stops a program or an erase', () => {
    const torn = (opcode: number, seed: number): number[] => {
      const bench = new Bench({ part: 'GD25B32C', seed });
      bench.enabled(opcode, { address: 0x1000, write: opcode === 0x02 ? new Array(256).fill(0x0f) : [] });
      reset(bench.after(300 * US)).pause(S);
      expect([...bench.bytes(0xfff, 1), ...bench.bytes(0x2000, 1)]).to.deep.equal([0xff, 0xff]);
      return bench.bytes(0x1000, 256);
    };
    for (const opcode of [0x02, 0x20]) {
      expect(new Set(torn(opcode, 1)).size).to.be.above(8);
      expect(torn(opcode, 1)).to.deep.equal(torn(opcode, 1)).and.not.deep.equal(torn(opcode, 2));
    }
    expect(torn(0x02, 1).every((byte) => (byte & 0x0f) === 0x0f)).to.equal(true);
  });

  describe('RESET#', () => {
    const pulse = (bench: Bench, io3 = false): number => {
      const fellPs = bench.host.nowPs;
      bench.host.set(io3 ? { io: { drive: 8, value: 0 } } : { reset: 0 }).wait(US);
      bench.host.set(io3 ? { io: { drive: 0, value: 0 } } : { reset: 1 }).wait(US);
      return fellPs;
    };

    for (const [part, busy, tRB] of [
      ['GD25B128E', false, 12 * MS],
      ['GD25Q127C', false, 5 * US],
      ['GD25Q127C', true, 60 * US],
    ] as const) {
      it(`${part} is ready ${tRB / US} µs after it falls${busy ? ' during an erase' : ''}`, () => {
        for (const [ps, reason] of [
          [tRB - 1, 'wait'],
          [tRB, undefined],
        ] as const) {
          const bench = new Bench({ part });
          bench.enabled(busy ? 0x20 : 0x06, busy ? { address: 0 } : {});
          bench.host.nowPs = pulse(bench) + ps;
          expect([bench.send(0x9f), bench.flash.status & 3]).to.deep.equal([reason, 0]);
          expect(bench.log.of('reset-while-busy')).to.have.length(+busy);
        }
      });
    }

    it('does nothing on the parts that lack it', () => {
      for (const part of ['GD25LE256D', 'GD25LB16E', 'GD25B32C']) {
        const bench = new Bench({ part });
        bench.send(0x06);
        pulse(bench);
        expect(bench.status() & 2, part).to.equal(2);
      }
    });

    it('is IO3 on GD25Q127C only with HOLD/RST=1 and QE=0', () => {
      const resets = (status: number): boolean => {
        const bench = new Bench({ part: 'GD25Q127C', status });
        bench.send(0x06);
        pulse(bench, true);
        return !bench.flash.wel;
      };
      expect([resets(0x800000), resets(0), resets(0x800000 | QE)]).to.deep.equal([true, false, false]);
    });

    it('ignores frames while low, and ends lock-down, power-down and continuous read on GD25B128E', () => {
      for (const start of ['powered-down', 'xip-quad'] as const) {
        const bench = new Bench({ part: 'GD25B128E', status: 0x100, start: [start] });
        bench.host.set({ reset: 0 }).wait(US);
        expect(bench.send(0x06)).to.equal('in-reset');
        bench.host.set({ reset: 1 }).wait(12 * MS);
        expect(bench.status()).to.equal(QE);
      }
    });
  });
});

describe('start states', () => {
  const start = (part: string, states: string, more: Partial<FlashConfig> = {}): Bench =>
    new Bench({ part, start: states.split('+') as StartState[], ...more });

  for (const sheet of SHEETS) {
    const { part, size } = sheet;
    const checks: Record<string, (bench: Bench) => void> = {
      standby: (bench) => expect(bench.frame({ opcode: 0x03, address: 0, read: 1 })).to.deep.equal([7]),
      'powered-down': (bench) => expect(bench.send(0x9f)).to.equal('powered-down'),
      qpi: ({ host }) => expect(host.frame({ opcode: 0x9f, lanes: '4-4-4', read: 3 })).to.deep.equal(sheet.jedec),
      '4byte': (bench) =>
        expect(bench.frame({ opcode: 0x03, address: 0, addressBytes: 4, read: 1 })).to.deep.equal([7]),
      'xip-quad': (bench) =>
        expect(bench.frame({ lanes: '1-4-4', address: 0, mode: 0, dummy: 4, read: 1 })).to.deep.equal([7]),
      'xip-dual': (bench) => expect(bench.frame({ lanes: '1-2-2', address: 0, mode: 0, read: 1 })).to.deep.equal([7]),
      busy: (bench) => {
        expect([bench.send(0x9f), bench.status() & 3]).to.deep.equal(['busy', 3]);
        expect(bench.flash.state.operations.running?.operation).to.include({
          kind: 'erase',
          fromAddress: size - 4096,
          toAddress: size,
        });
        expect(bench.flash.ahead.untilPs).to.equal(figure(part, 'tSE'));
      },
      suspended: (bench) =>
        expect([bench.status() & 0x8401, bench.send(0x7a), bench.status() & 0x8401]).to.deep.equal([
          0x8000,
          undefined,
          1,
        ]),
    };
    for (const [state, check] of Object.entries(checks)) {
      if (!sheet.starts.split(' ').includes(state)) {
        it(`${part} has no ${state}`, () => {
          expect(() => start(part, state)).to.throw(ModelError, `it has ${sheet.starts.replaceAll(' ', ', ')}`);
        });
        continue;
      }
      it(`${part} starts in ${state}`, () => {
        const bench = start(part, state);
        bench.flash.write(0, [7]);
        check(bench);
        expect(startStatesOf(findPart(part))).to.include(state);
      });
    }
  }

  it('joins states', () => {
    const bench = start('GD25LE256D', 'qpi+4byte+xip-quad+suspended');
    bench.flash.write(0x1000000, [7]);
    expect(bench.frame({ address: 0x1000000, addressBytes: 4, mode: 0, dummy: 2, read: 1 })).to.deep.equal([7]);
    expect(bench.status()).to.equal(0x8a00);
    expect(start('GD25Q127C', 'busy+suspended').flash.activity).to.equal('program-in-erase-suspend');
  });

  const impossible: [string, string, Partial<FlashConfig>, string][] = [
    ['GD25LE256D', 'standby+qpi', {}, 'standby joins no other'],
    ['GD25LE256D', 'qpi+xip-dual', {}, 'choose one of qpi, xip-dual'],
    ['GD25LE256D', 'busy+powered-down', {}, 'choose one of'],
    ['GD25B32C', 'busy+suspended', {}, 'cannot program while an erase is suspended'],
    ['GD25Q127C', 'xip-quad', { status: 0 }, 'needs QE'],
    ['GD25Q127C', 'busy', { powerOnPs: 0 }, 'after power-on it is in standby'],
    ['GD25Q127C', 'standby', { vcc: 1.8 }, 'runs from 2.7 V to 3.6 V'],
    ['GD25LB16E', 'standby', { temp: 125 }, 'no 125 °C grade; it has 85'],
    ['GD25LB16E', 'standby', { load: 50 }, 'loads up to 30 pF'],
    ['GD25LB16E', 'standby', { status: 0x10000 }, 'sets S16, but GD25LB16E has no such bit'],
    ['GD25LB16E', 'standby', { status: 1 }, 'WIP follows from the start states'],
    ['W25Q128', 'standby', {}, 'the parts are GD25B128E, '],
  ];
  for (const [part, states, more, message] of impossible) {
    it(`refuses ${part} ${states} ${JSON.stringify(more)}`, () => {
      expect(() => start(part, states, more)).to.throw(ModelError, message);
    });
  }
});

describe('state transitions', () => {
  it('can make every one that it lists, and makes no other', () => {
    const bench = new Bench({ part: 'GD25LE256D', status: QE });
    for (const opcode of [0xb9, 0xab, 0xb7, 0xe9, 0x38, 0xff]) {
      bench.send(opcode);
      bench.pause(MS);
    }
    for (const [opcode, lanes] of [
      [0xbb, '1-2-2'],
      [0xeb, '1-4-4'],
    ] as const) {
      bench.frame({ opcode, lanes, address: 0, mode: 0x20 });
      bench.frame({ lanes, address: 0, mode: 0 });
    }
    bench.complete(0x01, { write: [0, 2] });
    for (const write of [[0], []]) {
      bench.enabled(write.length > 0 ? 0x02 : 0x20, { address: 0, write });
      bench.send(0x75);
      bench.pause(MS);
      if (write.length === 0) bench.complete(0x02, { address: 0x8000, write: [0] });
      bench.send(0x7a);
      bench.pause(S);
    }
    const listed = transitionsOf(bench.flash.part).map(([from, to]) => `${from}>${to}`);
    expect([...new Set(bench.log.transitions)]).to.have.members(listed);
  });
});
