/** A mutant's flash on a bus that it shares with a second one, which has a legal host's frames in between. */
import type { RunResult } from '../../../src/harness/results/result.js';
import { CS_N, hostLanesOf, IO, unknownBits, type Pins } from '../../../src/model/pins.js';
import { LIVE, US } from '../../helpers/host.js';
import type { Step } from '../../mutants/board.js';
import { run } from '../../mutants/host.js';
import { legalProgram } from '../../mutants/legal.js';
import { sessionFor } from '../../mutants/mutant.js';
import type { Program } from '../../mutants/program.js';

/** Each from the fall of CS# to its rise. */
function framesOf(steps: readonly Step[]): Step[][] {
  const frames: Step[][] = [];
  steps.forEach((step, at) => {
    const wasLow = at > 0 && !(steps[at - 1][1] & CS_N);
    if (wasLow) frames.at(-1)?.push(step);
    else if (!(step[1] & CS_N)) frames.push([step]);
  });
  return frames;
}

export function judgeOnSharedBus(program: Program, otherSeed: number): RunResult {
  const { board, nowPs } = run(program);
  const foreign = framesOf(run(legalProgram(otherSeed)).board.steps);
  const session = sessionFor(program, true);
  const harness = session.attach('flash', LIVE);
  const step = (timePs: number, pins: Pins): void => {
    const loose = IO & ~hostLanesOf(pins);
    harness.step(timePs, (pins & ~loose) | (program.manners.pulledUp ? loose : unknownBits(loose)));
  };
  let [delayPs, idle] = [0, 0];
  for (const [timePs, pins] of board.steps) {
    // With a fault of CS# itself, the other chip's frames would not fall between this one's.
    const frame = idle & ~pins & CS_N && !((program.wiring.inverted ?? 0) & CS_N) ? foreign.shift() : undefined;
    if (frame) {
      for (const [atPs, levels] of frame) step(timePs + delayPs + atPs - frame[0][0], levels | CS_N);
      delayPs += frame[frame.length - 1][0] - frame[0][0] + 2 * US;
      step(timePs + delayPs - US, idle);
    }
    step(timePs + delayPs, (idle = pins));
  }
  session.advance(nowPs + delayPs);
  return session.finish({ kind: 'test', name: 'mutant' }, {});
}
