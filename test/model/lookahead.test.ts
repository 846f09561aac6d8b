import { expect } from 'chai';
import fc from 'fast-check';
import { parseFault } from '../../src/harness/inputs/fault-spec.js';
import { CS_N, SCLK } from '../../src/model/pins.js';
import type { NextFrame } from '../../src/model/serial/lookahead.js';
import { flashOf, Host } from '../helpers/host.js';
import { Bench, Log, pattern, QE } from './bench.js';
import { anyPart, anyTraffic, play } from './traffic.js';

const AHEAD = 64;

describe('lookahead', () => {
  it('foretells every falling edge and every next frame, and asking changes nothing', () => {
    let foretold = 0;
    const faults = fc.subarray(['flip:rate=0.3', 'power-loss:nth=2', 'stuck-busy:nth=3'].map(parseFault));
    const property = fc.property(anyPart, anyTraffic, faults, (part, traffic, faults) => {
      const [asked, twin] = [new Log(), new Log()].map((log) =>
        flashOf({ part, status: QE, busyScale: 1e-4, faults }, log),
      );
      for (const flash of [asked, twin]) flash.write(0, pattern(300));
      const { ahead } = asked;
      let plan: { from: number; symbols: Uint16Array; untilPs: number } | undefined;
      let next: { table: NextFrame; untilPs: number; outputClock: number } | undefined;
      let last = CS_N;
      const step = (timePs: number, pins: number): void => {
        asked.port.step(timePs, pins);
        twin.port.step(timePs, pins);
        if (asked.port.drive !== twin.port.drive) expect.fail('asking changed the output');
        const fell = asked.port.selected && (last & ~pins & SCLK) !== 0;
        last = pins;
        const beat = plan ? (asked.decoder.clocks - plan.from) << asked.decoder.output.rate : AHEAD;
        if (fell && plan && timePs < plan.untilPs && beat < AHEAD) {
          if (asked.port.drive !== plan.symbols[beat]) expect.fail(`wrong symbol at ${timePs} ps`);
          foretold += +(asked.port.driveLanes !== 0);
        }
        if (asked.port.driveLanes !== 0 && next && timePs < next.untilPs) {
          expect(asked.decoder.clocks)
            .to.be.at.least(next.outputClock)
            .and.at.least(next.table.outputClock[asked.decoder.frame!.opcode!] || Infinity);
        }
        if (!asked.port.selected) {
          const opcode = (asked.state.listener as Log).last?.opcode;
          const steady = next && timePs < next.untilPs && (opcode === undefined || !next.table.reframes[opcode]);
          if (steady) expect(ahead.nextFrame().outputClock).to.deep.equal(next!.table.outputClock);
          [plan, next] = [
            undefined,
            { table: ahead.nextFrame(), untilPs: ahead.untilPs, outputClock: ahead.outputClock },
          ];
        } else if (ahead.settled && !(plan && timePs < plan.untilPs)) {
          plan = { from: asked.decoder.clocks, symbols: new Uint16Array(AHEAD), untilPs: ahead.untilPs };
          ahead.symbols(plan.from, plan.symbols, AHEAD);
        }
      };
      play(traffic, new Host({ step }), asked);
      expect(asked.injected).to.deep.equal(twin.injected);
    });
    fc.assert(property, { seed: 7, numRuns: 60 });
    expect(foretold).to.be.above(2000);
  });

  it('gives the first output clock of each opcode, and marks those that change framing', () => {
    const table = flashOf({ part: 'GD25LB16E' }).ahead.nextFrame();
    expect([0x05, 0x03, 0x0b, 0xbb, 0xeb, 0x02, 0x13].map((opcode) => table.outputClock[opcode])).to.deep.equal([
      8, 32, 40, 24, 20, 0, 0,
    ]);
    expect([0x38, 0xeb, 0x99, 0x03, 0x02].map((opcode) => table.reframes[opcode])).to.deep.equal([1, 1, 1, 0, 0]);
    expect(flashOf({ part: 'GD25LB16E', start: ['xip-quad'] }).ahead.nextFrame()).to.include({
      lanes: 0,
      earliest: 12,
    });
  });

  it('calls a read repeatable unless it changes mode, and a status read until the operation ends', () => {
    const { flash } = new Bench({ part: 'GD25B32C' });
    let untilPs = NaN;
    const host = new Host({
      step(timePs, pins) {
        flash.port.step(timePs, pins);
        if (flash.port.driveLanes) untilPs = flash.ahead.repeatableUntilPs;
      },
    });
    const quad = { lanes: '1-4-4', address: 0, dummy: 4, read: 1 } as const;
    const frames = [
      { ...quad, opcode: 0xeb, mode: 0 },
      { ...quad, opcode: 0xeb, mode: 0x20 },
      { ...quad, mode: 0x20 },
      { ...quad, mode: 0 },
    ];
    expect(frames.map((frame) => (host.frame(frame), untilPs))).to.deep.equal([Infinity, 0, Infinity, 0]);
    host.send(0x06);
    host.send(0xc7);
    host.frame({ opcode: 0x05, read: 1 });
    expect(untilPs).to.equal(flash.state.operations.running?.operation!.startPs + 15e12);
  });
});
