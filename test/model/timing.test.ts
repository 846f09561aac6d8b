import { expect } from 'chai';
import type { FlashConfig } from '../../src/model/config.js';
import { findPart } from '../../src/model/parts/index.js';
import { cornersOf } from '../../src/model/parts/limits.js';
import type { HostFrame } from '../helpers/host.js';
import { Bench, hex, pattern, QE } from './bench.js';
import { COLUMNS, SHEETS } from './datasheets.js';

/** How long WIP stays high after a command, found to the picosecond. */
function busyTime(config: FlashConfig, opcode: number, rest: HostFrame = {}): number {
  const bench = new Bench(config);
  bench.enabled(opcode, rest);
  // A random flash lets WEL fall first.
  if (config.busy === 'random') bench.flash.port.advance(bench.flash.ahead.untilPs);
  const endPs = bench.flash.ahead.untilPs;
  bench.flash.port.advance(endPs - 1);
  expect(bench.flash.wip).to.equal(true);
  bench.flash.port.advance(endPs);
  expect(bench.flash.wip).to.equal(false);
  return endPs - bench.log.last.endPs!;
}

describe('AC tables', () => {
  for (const { title, config, figures } of COLUMNS) {
    it(`${title}: every figure`, () => {
      const limits = new Bench(config).flash.state.limits as unknown as Record<
        string,
        number | { typ: number; max: number } | undefined
      >;
      for (const [symbol, expected] of Object.entries(figures)) {
        const figure = limits[symbol];
        expect(typeof figure === 'object' ? [figure.typ, figure.max] : figure && [figure], symbol).to.deep.equal(
          expected,
        );
      }
    });

    it(`${title}: each operation lasts its typical or maximum time`, () => {
      (['typ', 'max'] as const).forEach((busy, which) => {
        const [tW, tPP, tBP1, tBP2, tSE, tBE1, tBE2, tCE] = [
          'tW',
          'tPP',
          'tBP1',
          'tBP2',
          'tSE',
          'tBE1',
          'tBE2',
          'tCE',
        ].map((symbol) => figures[symbol]?.[which]);
        const program = (bytes: number): number => (tBP1 ? Math.min(tPP!, tBP1 + (bytes - 1) * tBP2!) : tPP!);
        const address = 0x2000;
        const cases: [number, HostFrame, number | undefined][] = [
          [0x01, { write: [0] }, tW],
          [0x02, { address, write: [0] }, program(1)],
          [0x02, { address, write: pattern(5) }, program(5)],
          [0x02, { address, write: pattern(256) }, program(256)],
          [0x42, { address, write: pattern(256) }, program(256)],
          [0x20, { address }, tSE],
          [0x44, { address }, tSE],
          [0x52, { address }, tBE1],
          [0xd8, { address }, tBE2],
          [0x60, {}, tCE],
          [0xc7, {}, tCE],
        ];
        for (const [opcode, rest, ps] of cases)
          expect(busyTime({ ...config, busy }, opcode, rest), hex(opcode)).to.equal(ps);
      });
    });
  }

  it('scales busy times, and draws random ones from the seed between typical and maximum', () => {
    const erase = (config: Partial<FlashConfig>): number =>
      busyTime({ part: 'GD25B128E', ...config }, 0x20, { address: 0 });
    expect(erase({ busyScale: 0.001 })).to.equal(45e6);
    const times = [1, 2, 3, 4, 5, 6].map((seed) => erase({ busy: 'random', seed }));
    expect(new Set(times).size).to.equal(6);
    for (const ps of times) expect(ps).to.be.within(45e9, 300e9);
    expect(erase({ busy: 'random', seed: 3 })).to.equal(times[2]);
  });

  it('changes table when a status write sets LPE', () => {
    const bench = new Bench({ part: 'GD25Q127C' });
    bench.complete(0x11, { write: [0x44] });
    expect(bench.flash.state.limits.tRST_E).to.equal(30e9);
  });

  it('GD25B128E: tCLH is 45% of the shortest period that DC and the supply allow', () => {
    const tCLH = (vcc: number): number =>
      new Bench({ part: 'GD25B128E', status: 0x10000, vcc }).flash.state.limits.tCLH;
    expect([tCLH(3.3), tCLH(2.9)]).to.deep.equal([3383, 4326]);
  });

  describe('clock limits', () => {
    const WIDE = 'BB EB 6B E7 92 94';
    const SLOW = '03 90 9F AB 05 35';
    /** Limits in MHz: the opcodes under fR, others that have their own, and all the rest. */
    const cases: [FlashConfig, [string, number], [string, number], number][] = [
      [{ part: 'GD25B128E' }, ['03', 80], ['', 0], 104],
      [{ part: 'GD25B128E', vcc: 2.7 }, ['03', 80], ['', 0], 104],
      [{ part: 'GD25B128E', status: 0x10000, vcc: 3.0 }, ['03', 80], ['', 0], 133],
      [{ part: 'GD25B128E', status: 0x10000, vcc: 2.99 }, ['03', 80], ['', 0], 104],
      [{ part: 'GD25Q127C' }, ['03 90 9F', 80], ['', 0], 104],
      [{ part: 'GD25Q127C', status: 0x40000 }, ['03 90 9F', 80], ['', 0], 104],
      [{ part: 'GD25Q127C', vcc: 2.7 }, ['03 90 9F', 80], [`3B ${WIDE}`, 80], 104],
      [{ part: 'GD25LE256D' }, ['03', 80], ['', 0], 120],
      [{ part: 'GD25LE256D', temp: 105 }, ['03', 80], ['', 0], 104],
      [{ part: 'GD25LE256D', temp: 125 }, ['03', 80], ['', 0], 104],
      [{ part: 'GD25LB16E' }, ['03', 80], ['', 0], 133],
      [{ part: 'GD25B32C' }, [SLOW, 80], [WIDE, 104], 120],
      [{ part: 'GD25B32C', vcc: 2.7 }, [SLOW, 80], [WIDE, 80], 120],
      [{ part: 'GD25B32C', vcc: 2.7, status: 0x100000 }, [SLOW, 80], [WIDE, 120], 120],
      ...[105, 125].flatMap((temp): typeof cases => [
        [{ part: 'GD25B32C', temp }, [SLOW, 60], [WIDE, 80], 80],
        [{ part: 'GD25B32C', temp, vcc: 2.7 }, [SLOW, 60], [WIDE, 70], 80],
        [{ part: 'GD25B32C', temp, vcc: 2.7, status: 0x100000 }, [SLOW, 60], [WIDE, 80], 80],
      ]),
    ];
    for (const [config, [slow, slowMhz], [own, ownMhz], rest] of cases) {
      it(JSON.stringify(config), () => {
        const { clocks } = new Bench(config).flash.state.limits;
        for (const opcode of SHEETS.find(({ part }) => part === config.part)!.spi) {
          const name = hex(opcode).slice(0, 2);
          const expected = slow.includes(name) ? ['fR', slowMhz] : ['fC', own.includes(name) ? ownMhz : rest];
          expect([clocks[opcode].symbol, clocks[opcode].hz / 1e6], name).to.deep.equal(expected);
        }
      });
    }

    const qpi: [string, number, number[], number][] = [
      ['GD25LE256D', 85, [80, 108, 120, 120], 120],
      ['GD25LE256D', 105, [60, 80, 104, 104], 104],
      ['GD25LE256D', 125, [60, 80, 104, 104], 104],
      ['GD25LB16E', 85, [80, 80, 108, 133], 133],
    ];
    for (const [part, temp, byParameters, rest] of qpi) {
      it(`${part} at ${temp} °C in QPI, by P5-4`, () => {
        const bench = new Bench({ part, temp, status: QE, start: ['qpi'] });
        byParameters.forEach((mhz, setting) => {
          bench.send(0xc0, { write: [setting << 4] });
          for (const opcode of SHEETS.find((sheet) => sheet.part === part)!.qpi) {
            const reads = [0x0b, 0xeb, 0x0c, 0x8c, 0x8d].includes(opcode);
            expect(bench.flash.state.limits.clocks[opcode].hz / 1e6, hex(opcode)).to.equal(reads ? mhz : rest);
          }
        });
      });
    }

    it('rounds the period down to a picosecond', () => {
      expect(new Bench({ part: 'GD25LB16E' }).flash.state.limits.fastest.periodPs).to.equal(7518);
    });
  });

  it('lists one corner for each distinct column', () => {
    const corners = (part: string): string[] =>
      cornersOf(findPart(part)).map(({ vcc, temp, load }) => `${vcc}/${temp}/${load}`);
    expect(corners('GD25B128E')).to.deep.equal(['3.3/85/30', '2.7/85/30']);
    expect(corners('GD25LE256D')).to.deep.equal(['1.8/85/30', '1.8/105/30', '1.8/125/30']);
    expect(corners('GD25LB16E')).to.deep.equal(['1.8/85/30', '1.8/85/15']);
    expect(corners('GD25B32C')).to.have.length(6);
  });
});
