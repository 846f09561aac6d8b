import { expect } from 'chai';
import { OutputWatch } from '../../src/sim/ending.js';
import { loadSimulators } from '../../src/sim/simulators.js';

const MESSAGES = (await loadSimulators()).map(({ messages }) => messages);

function watch(...chunks: Buffer[]) {
  const watcher = new OutputWatch(MESSAGES);
  chunks.forEach((chunk) => watcher.read(chunk));
  return watcher;
}

describe("the watch on a simulator's output", () => {
  const PLACE = '       Time: 1000 Scope: tb\n';
  const cases: [string, string | undefined][] = [
    [`ERROR: a.v:2: took 3 µs\n${PLACE}`, 'a.v:2: took 3 µs'],
    [`no newline...ERROR: a.v:2: two\nlines\n${PLACE}`, 'a.v:2: two'],
    [`${'x'.repeat(5000)}ERROR: a.v:2: \n${PLACE}`, 'a.v:2: assertion failed'],
    [`ERROR: a.v:2: one\n${PLACE}FATAL: a.v:3: two\n${PLACE}`, 'a.v:2: one (and 1 more)'],
    ['[5] %Error: a.v:2: Assertion failed in TOP.tb: bad\n%Error: a.v:2: Verilog $stop\n', 'a.v:2: bad'],
    ['[5] %Fatal: a.v:2: Assertion failed in tb: bad\n', 'a.v:2: bad'],
    ['%Error: a.v:9: Verilog $stop\n', 'a.v:9: $stop'],
    [`WARNING: a.v:2: ERROR: b.v:3: quoted\n${PLACE}`, undefined],
    [`ERROR: a.v:2: printed by $display\nINFO: a.v:3: fine\n${PLACE}`, undefined],
  ];
  for (const [text, failure] of cases) {
    it(`gives ${failure} wherever ${JSON.stringify(text.slice(-60))} is split`, () => {
      const bytes = Buffer.from(text);
      for (let at = 0; at <= bytes.length; at++) {
        expect(watch(bytes.subarray(0, at), bytes.subarray(at)).failure).to.equal(failure);
      }
    });
  }

  it("tells a fault of Verilator's runtime from a failed bench", () => {
    const watcher = watch(Buffer.from('%Error: a.v:1: Active region did not converge.\n'));
    expect([watcher.fault, watcher.failure]).to.deep.equal([
      'Verilator gave up: a.v:1: Active region did not converge.',
      undefined,
    ]);
  });
});
