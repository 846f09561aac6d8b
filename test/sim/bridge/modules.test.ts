/** Expected times are GD25Q127C's, datasheet 8.6: tCLQX 1 ns, tCLQV 6.5 ns, tSHQZ, tHLQZ and tHHQX 6 ns. */
import { expect } from 'chai';
import { CS_GLITCH, CS_N, HOST_DRIVE_SHIFT, SCLK, SCLK_GLITCH, UNKNOWN_SHIFT } from '../../../src/model/pins.js';
import type { Build } from '../../../src/sim/spec.js';
import { NS, US } from '../../helpers/host.js';
import { patterned } from './replay.js';
import { buildWith, fixture, Play, SIMULATORS, WIRINGS } from './simulators.js';

const QE = { status: '0x000200' };
const QUAD_READ = { opcode: 0xeb, lanes: '1-4-4', address: 0x10, mode: 0, dummy: 4, read: 4 } as const;
const NIBBLES = [...patterned(0x14).slice(0x10)].flatMap((byte) => byte.toString(2).padStart(8, '0').match(/..../g)!);
const HELD_HIGH = { drive: 0xc, value: 0xc };

const driving = (lanes: number, value: number) => (pins: number) =>
  (pins & ~lanes & ~(lanes << UNKNOWN_SHIFT)) | (value & lanes) | (lanes << HOST_DRIVE_SHIFT);

function quadRead(timing = {}) {
  const play = new Play(timing);
  play.host.frame(QUAD_READ);
  return { play, launches: play.edges(SCLK, 0).slice(19), endPs: play.edges(CS_N, 1)[0] };
}

for (const simulator of SIMULATORS) {
  describe(`the flash modules under ${simulator}`, () => {
    const fourState = simulator === 'icarus';
    const seeHost = fourState ? WIRINGS : (['split', 'spare'] as const);
    let player: Build;
    before(async () => (player = await buildWith(simulator, { top: 'player', sources: [fixture('player.v')] })));

    for (const boardPs of [0, 4 * NS, 55 * NS]) {
      it(`drive data only inside its window, ${boardPs} ps of board delay later`, async () => {
        const { play, launches, endPs } = quadRead();
        const { at, result } = await play.on(player, {
          ...QE,
          boardDelay: `${boardPs}ps`,
          sample: `${boardPs + 10 * NS}ps`,
        });
        expect(result.findings).to.eql([]);
        expect(result.flashes.map(({ name, frames }) => [name, frames])).to.have.deep.members(
          WIRINGS.map((wiring) => [`player.${wiring}`, 1]),
        );
        for (const wiring of WIRINGS) {
          NIBBLES.forEach((nibble, index) => {
            const [fromPs, toPs] = [launches[index] + boardPs + 6500, launches[index + 1] + boardPs + 1000];
            expect([at(wiring, fromPs), at(wiring, toPs - 1)], wiring).to.eql([nibble, nibble]);
            for (const outside of [at(wiring, fromPs - 1), at(wiring, toPs + 1)]) {
              if (fourState) expect(outside, wiring).to.equal('xxxx');
              else expect(outside, wiring).not.to.equal(nibble);
            }
          });
        }
        expect(at('spare', endPs + boardPs + 5999)).not.to.equal('1111');
        expect(at('spare', endPs + boardPs + 6000)).to.equal('1111');
        if (fourState) expect(at('bare', endPs + boardPs + 5999)).to.match(/^[01]{4}$/);
        if (fourState) expect(at('bare', endPs + boardPs + 6000)).to.equal('zzzz');
      });
    }

    for (const [what, timing, lag] of [
      ['tCLQV after the launching edge', (over: number) => ({ low: 6500 - over }), 0],
      ['tCLQX after the next', (over: number) => ({ high: 19_000 - over, low: 1000 + over }), 1],
    ] as const) {
      it(`give a flip-flop the data at exactly ${what}, and not 1 ps outside`, async () => {
        for (const over of [0, 1]) {
          const { sampled } = await quadRead(timing(over)).play.on(player, QE);
          for (const wiring of WIRINGS) {
            const right = sampled(wiring)
              .slice(20 + lag)
              .map((nibble, index) => nibble === NIBBLES[index]);
            expect(right, `${wiring}, ${over} ps outside`).to.eql(Array(8 - lag).fill(over === 0));
          }
        }
      });
    }

    it('let go for HOLD#, and drive the same bit again after it', async () => {
      const play = new Play({ high: 100 * NS, low: 100 * NS, tCHSH: 150 * NS });
      play.host.idle = HELD_HIGH;
      play.host.frame({ opcode: 0x03, address: 0, read: 1 });
      const fromPs = play.edges(SCLK, 0)[31] + 20 * NS;
      play.alter(fromPs, fromPs + 30 * NS, driving(8, 0));
      const { at, result } = await play.on(player);
      expect(result.findings).to.eql([]);
      for (const wiring of ['pulled', 'spare'] as const) {
        expect([5999, 6000, 35_999, 36_000].map((ps) => at(wiring, fromPs + ps)?.[2]).join('')).to.equal('0110');
      }
    });

    it('take no undriven HOLD# for a low one, and tell a floating one from a pulled-up one', async () => {
      const play = new Play();
      play.host.idle = HELD_HIGH;
      play.host.frame({ opcode: 0x9f, read: 1 });
      play.alter(play.edges(SCLK, 0)[3], play.edges(CS_N, 1)[0], (pins) => pins & ~(0xc << HOST_DRIVE_SHIFT));
      const { sampled, rules } = await play.on(player);
      for (const wiring of WIRINGS) {
        expect(
          sampled(wiring)
            .slice(8)
            .map((lanes) => lanes[2])
            .join(''),
          wiring,
        ).to.equal('11001000');
        const floats = wiring === 'split' || (wiring === 'bare' && fourState);
        expect(rules(wiring), wiring).to.eql(floats ? ['floating-pin'] : []);
      }
    });

    it('obey a HOLD# that the host drives low throughout', async () => {
      const play = new Play();
      play.host.idle = { drive: 0xc, value: 0x4 };
      play.host.frame({ opcode: 0x9f, read: 1 });
      const { sampled } = await play.on(player);
      for (const wiring of ['pulled', 'spare'] as const)
        expect(new Set(sampled(wiring).map((io) => io[2]))).to.eql(new Set('1'));
    });

    it('see a host that drives against them, even briefly and with the same value', async () => {
      for (const [fromPs, toPs, value] of [
        [12 * NS, 14 * NS, ~parseInt(NIBBLES[1], 2)],
        [12 * NS, 14 * NS, parseInt(NIBBLES[1], 2)],
        [3 * NS, 4 * NS, 0],
      ]) {
        const { play, launches } = quadRead();
        play.alter(launches[1] + fromPs, launches[1] + toPs, driving(1, value));
        const { rules, sampled } = await play.on(player, QE);
        for (const wiring of seeHost) {
          expect(rules(wiring), `${wiring} at ${fromPs}`).to.eql(['contention']);
          expect(sampled(wiring).slice(20), wiring).to.eql(NIBBLES);
        }
      }
    });

    it('measure when the host takes the bus back', async () => {
      for (const [afterPs, value] of [
        [2000, 0],
        [2000, 0xf],
        [5999, 0],
        [6000, 0],
      ]) {
        const { play, endPs } = quadRead();
        play.alter(endPs + afterPs, endPs + 40 * NS, driving(0xf, value));
        const { result } = await play.on(player, QE);
        const found = result.findings.map(({ flash, rule, measuredPs }) => [flash, rule, measuredPs]);
        const expected = afterPs < 6000 ? seeHost.map((wiring) => [`player.${wiring}`, 'tSHQZ', afterPs]) : [];
        expect(found).to.have.deep.members(expected);
      }
    });

    it('report a pulse of no width on SCLK or CS#, and do not count it', async () => {
      for (const glitch of [SCLK_GLITCH, CS_GLITCH]) {
        const { play, launches } = quadRead();
        play.alter(launches[2] + 8 * NS, launches[2] + 9 * NS, (pins) => pins | glitch);
        const { rules, result, at } = await play.on(player, QE);
        for (const wiring of WIRINGS) {
          expect(rules(wiring), wiring).to.eql(['clock-glitch']);
          expect(at(wiring, launches[7] + 10 * NS)).to.equal(NIBBLES[7]);
        }
        expect(result.flashes.map(({ frames }) => frames)).to.eql([1, 1, 1, 1]);
      }
    });

    it('follow RESET#, and take an unconnected one as high', async () => {
      const play = new Play();
      play.host
        .set({ reset: 0 })
        .wait(100 * NS)
        .set({ reset: 1 })
        .wait(100 * US);
      play.host.frame(QUAD_READ);
      const { rules, sampled } = await play.on(player, QE);
      expect(WIRINGS.map(rules)).to.eql([['tRLRH'], ['tRLRH'], ['tRLRH'], []]);
      expect(sampled('spare').slice(20)).to.eql(NIBBLES);
    });

    it('count no frame for a CS# that only starts low', async () => {
      const { play } = quadRead();
      if (!fourState) play.alter(0, 95 * NS, (pins) => pins & ~CS_N);
      const { result } = await play.on(player, QE);
      expect([result.findings, result.flashes.map(({ frames }) => frames)]).to.eql([[], [1, 1, 1, 1]]);
    });

    it('lose no frame in silence that begins at time 0', async () => {
      const play = new Play();
      play.host.frame({ opcode: 0x9f, read: 3 });
      play.alter(0, play.edges(CS_N, 0)[0], (pins) => pins & ~CS_N);
      const { result } = await play.on(player, QE);
      if (fourState) expect(result.flashes[0].frames).to.equal(1);
      else expect(result.notices.join()).to.include('low since time 0');
    });

    for (const ending of ['finish', 'fatal', 'stop']) {
      it(`deliver the last pin changes at $${ending}`, async () => {
        const play = new Play();
        play.host.frame({ opcode: 0x20, address: 0 });
        const { rules, result, stats } = await play.on(player, QE, ending);
        for (const wiring of WIRINGS) expect(rules(wiring)).to.eql(['no-write-enable']);
        expect([result.error, result.benchFailure !== undefined, stats.crashes]).to.eql([
          undefined,
          ending !== 'finish',
          0,
        ]);
        if (ending === 'finish') expect(result.flashes[0].endPs).to.equal(play.steps.at(-1)![0] + 200_001);
      });
    }
  });
}
