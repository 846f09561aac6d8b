import { expect } from 'chai';
import fc from 'fast-check';
import type { Flash } from '../../src/model/flash.js';
import { CS_N, drivenValue, RESET_N, SCLK, UNKNOWN_SHIFT } from '../../src/model/pins.js';
import { beatsOf, flashOf, Host, NS, released, type Beat } from '../helpers/host.js';
import { Bench, Log, QE } from './bench.js';
import { anyPart, anyTraffic, play } from './traffic.js';

const X = (pin: number): number => pin | (pin << UNKNOWN_SHIFT);
const [IO0, HOLD_N] = [1, 8];
const HIGH = RESET_N | 0b1100;

/** A flash fed step by step, 10 ns apart. */
class Steps {
  readonly log = new Log();
  readonly flash: Flash;
  private timePs = 0;

  constructor(config: Partial<ConstructorParameters<typeof Flash>[0]> = {}, first = HIGH | CS_N) {
    this.flash = flashOf({ part: 'GD25Q127C', ...config }, this.log);
    this.flash.port.step(0, first);
  }

  put(...steps: number[]): this {
    for (const pins of steps) this.flash.port.step((this.timePs += 10 * NS), pins);
    return this;
  }

  /** A low and a high step for each bit. */
  bits(text: string, base = HIGH): this {
    return this.put(...[...text].flatMap((bit) => [base | +bit, base | +bit | SCLK]));
  }
}

describe('the pins', () => {
  describe('within one time step', () => {
    it('a rising edge reads the data from before the step; in a sampled capture, from after it', () => {
      const opcode = (resolutionPs: number): number | undefined => {
        const steps = new Steps({ resolutionPs }).bits('0000010').put(HIGH, HIGH | SCLK | IO0, HIGH | CS_N);
        return steps.log.last.opcode;
      };
      expect([opcode(0), opcode(10 * NS)]).to.deep.equal([0x04, 0x05]);
    });

    it('a rising edge as CS# falls is no clock', () => {
      const { log } = new Steps()
        .put(HIGH | SCLK)
        .bits('00000110')
        .put(HIGH | CS_N);
      expect(log.last).to.include({ clocks: 8, opcode: 0x06, executed: true });
    });

    it('a rising edge as CS# rises is a clock only if it completes a byte', () => {
      for (const bits of ['0000011', '00000110']) {
        const { log } = new Steps().bits(bits).put(HIGH, HIGH | SCLK | CS_N);
        expect(log.last, bits).to.include({ clocks: 8, opcode: 0x06, executed: true });
      }
    });
  });

  describe('X and Z', () => {
    it('on CS# select nothing, and on SCLK are no edge', () => {
      const steps = new Steps({}, X(CS_N | SCLK | 0xf)).put(X(CS_N) | RESET_N, HIGH | CS_N).bits('0000');
      steps
        .put(HIGH | X(SCLK), HIGH | SCLK, HIGH, HIGH | X(SCLK), HIGH)
        .bits('0110')
        .put(HIGH | X(CS_N));
      expect(steps.log.frames).to.have.length(1);
      expect(steps.log.last).to.include({ clocks: 8, opcode: 0x06, executed: true });
    });

    const spoilt = (beats: Beat[], clock: number): Beat[] => beats.with(clock, { ...beats[clock], x: 1 });

    it('in an opcode, or in the address or data of a write, stop the frame', () => {
      for (const clock of [3, 20, 35]) {
        const bench = new Bench({ part: 'GD25Q127C' });
        bench.send(0x06);
        bench.host.clocks(spoilt(beatsOf([0x02, 0, 0, 0, 0], 1), clock));
        expect([bench.log.last.ignored, bench.flash.wip]).to.deep.equal(['floating', false]);
      }
    });

    it('in the address of a read give X', () => {
      const { host } = new Bench({ part: 'GD25Q127C' });
      expect(host.clocks([...spoilt(beatsOf([0x03, 0, 0, 0], 1), 20), ...released(1)])[32] & 0x20).to.equal(0x20);
    });
  });

  it('says which lanes each rising edge reads', () => {
    const lanes = (opcode: number, clocks: number): string => {
      const steps = new Steps({ status: QE }).bits(opcode.toString(2).padStart(8, '0'));
      expect(steps.flash.port.sampled).to.equal(1);
      return Array.from({ length: clocks }, () => steps.bits('0').flash.port.sampled.toString(16)).join('');
    };
    expect(lanes(0xeb, 14)).to.equal('ffffffff000000');
    expect(lanes(0xbb, 18)).to.equal('333333333333330000');
    expect(lanes(0x32, 26)).to.equal(`${'1'.repeat(24)}ff`);
    expect(lanes(0x77, 8)).to.equal('00000070');
    expect(lanes(0x12, 4)).to.equal('0000');
  });

  it('counts frames of 0 to 7 clocks, and does nothing for them', () => {
    const bench = new Bench({ part: 'GD25Q127C' });
    for (let clocks = 0; clocks < 8; clocks++) bench.host.clocks(beatsOf([0x06], 1).slice(0, clocks));
    expect(bench.log.frames.map(({ clocks, ignored }) => `${clocks} ${ignored}`)).to.deep.equal(
      [0, 1, 2, 3, 4, 5, 6, 7].map((clocks) => `${clocks} no-opcode`),
    );
  });

  it('ignores SCLK while CS# is high', () => {
    const { flash } = new Steps().bits('00000110', HIGH | CS_N);
    expect([flash.decoder.frames, flash.wel]).to.deep.equal([0, false]);
  });

  it('reports a frame that is still open at the end, and does not act on it', () => {
    const { flash, log } = new Steps().bits('00000110');
    flash.port.finish(1e6);
    expect(log.last).to.include({ endPs: undefined, clocks: 8, ignored: 'open-end' });
    expect(flash.wel).to.equal(false);
  });

  describe('HOLD#', () => {
    const HELD = HIGH & ~HOLD_N;

    for (const part of ['GD25Q127C', 'GD25LE256D']) {
      it(`${part}: masks clocks in the middle of an opcode`, () => {
        const { log } = new Steps({ part })
          .bits('0000')
          .put(HIGH)
          .bits('111', HELD)
          .put(HELD)
          .bits('0110')
          .put(HIGH | CS_N);
        expect(log.last).to.include({ opcode: 0x06, clocks: 11, heldClocks: 3, executed: true });
      });
    }

    it('begins and ends only while SCLK is low, releases SO, and loses no bit', () => {
      // C8h goes out as 1, 1, 0.
      const steps = new Steps().bits('10011111').bits('00');
      const out = (...pins: number[]): string => {
        const { held, driveLanes, drive } = steps.put(...pins).flash.port;
        return `${held ? 'held ' : ''}${driveLanes ? drivenValue(drive) >> 1 : 'z'}`;
      };
      expect([
        out(HELD | SCLK),
        out(HELD),
        out(HELD | SCLK),
        out(HIGH | SCLK),
        out(HIGH),
        out(HIGH | SCLK),
      ]).to.deep.equal(['1', 'held z', 'held z', 'held z', '0', '0']);
      expect(steps.flash.decoder.clocks).to.equal(11);
    });

    it('drops a command if CS# rises during the hold', () => {
      const { log, flash } = new Steps().bits('00000110').put(HELD, HELD | CS_N);
      expect([log.last.ignored, flash.wel]).to.deep.equal(['ended-in-hold', false]);
    });

    it('does not exist with QE=1, or on the other parts', () => {
      for (const config of [{ status: QE }, { part: 'GD25B128E' }, { part: 'GD25LB16E' }, { part: 'GD25B32C' }]) {
        expect(new Steps(config).bits('00000110', HELD).put(HELD | CS_N).flash.wel).to.equal(true);
      }
    });

    it('holds a whole frame if tied low, unless two states cannot tell that from undriven', () => {
      const enabled = (fourState: boolean): boolean =>
        new Steps({ fourState }).bits('00000110', HELD).put(HELD | CS_N).flash.wel;
      expect([enabled(true), enabled(false)]).to.deep.equal([false, true]);
      expect(new Steps({ fourState: false }).bits('0').put(HELD).flash.port.held).to.equal(true);
    });
  });

  it('survives any noise on its pins: each frame ends once, with one reason if it was ignored', () => {
    const noise = fc.array(fc.tuple(fc.nat(), fc.integer({ min: 0, max: 0x0f0f7f7f })), { maxLength: 30 });
    const property = fc.property(anyPart, anyTraffic, noise, fc.boolean(), (part, traffic, spikes, live) => {
      const log = new Log();
      const flash = flashOf({ part, live, busyScale: 1e-3 }, log);
      const flips = new Map(spikes.map(([at, bits]) => [at % 2000, bits]));
      let steps = 0;
      const host = new Host({ step: (timePs, pins) => flash.port.step(timePs, pins ^ (flips.get(steps++) ?? 0)) });
      play(traffic, host, flash);
      flash.port.finish(host.nowPs);
      expect(log.frames.map(({ index }) => index)).to.deep.equal(
        Array.from({ length: flash.decoder.frames }, (_, at) => at + 1),
      );
      const ignored = log.frames.filter(({ executed }) => !executed).map(({ index, ignored }) => [index, ignored]);
      expect(log.of('ignored').map(({ frame, reason }) => [frame.index, reason])).to.deep.equal(ignored);
      expect(flash.port.driveLanes).to.equal(0);
    });
    fc.assert(property, { seed: 11, numRuns: 100 });
  });

  it('takes its output off the bus as RESET# falls', () => {
    const steps = new Steps().bits('100111110');
    expect(steps.flash.port.driveLanes).to.equal(2);
    expect(steps.put((HIGH & ~RESET_N) | SCLK).flash.port.driveLanes).to.equal(0);
    expect(steps.bits('00').flash.port.driveLanes).to.equal(0);
    expect(steps.put(HIGH | CS_N).log.ignoredCommand).to.include({ reason: 'interrupted', cause: 'reset-pin' });
  });
});
