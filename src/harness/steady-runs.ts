/**
 * Most steps are read data under a steady clock: a run. Its first two clocks go through the checks. If they break no
 * rule, the clocks that repeat them to the picosecond cannot break one or move a margin, so only the model and the
 * recorders take those. To the checks that is a pause of SCLK, which the flash allows. The run's last clock goes through
 * them again, so that whatever ends it is measured from the true edges.
 *
 * The bits that the host sends make runs too, which src/checkers/edges/input-runs.ts finds.
 */
import type { Steadiness } from '../checkers/edges/edges.js';
import type { Flash } from '../model/flash.js';
import { SCLK, unknownBits, type Pins, type PinSink } from '../model/pins.js';
import type { Interleaved, Steps } from '../model/steps.js';

export interface SteadyRunHost extends PinSink {
  readonly flash: Flash;
  readonly checker: {
    steadiness(): Steadiness | undefined;
    skipTo(pins: Pins): void;
    /** Gives the step up to which the checks have taken the host's bits at once, or `from`. */
    skipInput(steps: Steps, from: number, to: number): number;
  };
  /** A count of every occurrence, waived ones too. */
  readonly violations: number;
  /** The model and the recorders take these steps, and the checks do not. */
  run(steps: Steps, from: number, to: number): void;
}

interface SteadyRun {
  /** The falling edge of its last clock, which lies a whole number of bytes after those that were checked. */
  last: number;
  /** The first step that does not belong to it. */
  end: number;
}

const NONE = -1;
const CHECKED_CLOCKS = 2;
const CLOCK = SCLK | unknownBits(SCLK);

/** Has the same effect as calling `host.step` for each step. */
export function takeSteps(host: SteadyRunHost, steps: Steps, from: number, to: number, others?: Interleaved): void {
  const { timesPs, pins, drives } = steps;
  const { port, state, decoder } = host.flash;
  // The last two falling edges that launched data, and the state at the last of them that changed anything.
  let [older, newer] = [NONE, NONE];
  let { violations } = host;
  let { limits } = state;
  // A run that proved too short is not searched again.
  const run: SteadyRun = { last: NONE, end: NONE };
  let due = others ? from : to;
  for (let at = from; at < to; at++) {
    if (others && at >= due) due = others.before(at);
    // Only a change between known levels is sure to be an edge.
    const edge = at > from && ((pins[at - 1] ^ pins[at]) & CLOCK) === SCLK && (pins[at] & unknownBits(SCLK)) === 0;
    const rose = (pins[at] & SCLK) !== 0;
    if (edge && !rose && port.drive !== 0) {
      if (violations !== host.violations || limits !== state.limits) {
        ({ violations } = host);
        ({ limits } = state);
        older = newer = NONE;
      }
      if (older !== NONE && at > run.end) findSteadyRun(host, steps, older, to, run);
      const { last } = run;
      if (last > at) {
        while (at < last) {
          const end = Math.min(last, due);
          host.run(steps, at, end);
          at = end;
          if (others && at >= due) due = others.before(at);
        }
        host.checker.skipTo(pins[last - 1]);
        newer = NONE;
      }
      older = newer;
      newer = at;
    } else if (edge && rose && decoder.listening !== 0 && decoder.clocksLeft > 2) {
      const end = host.checker.skipInput(steps, at, Math.min(to, due));
      if (end > at) host.run(steps, at, end);
      at = end;
    }
    host.step(timesPs[at], pins[at]);
    drives[at] = port.drive;
    if (port.drive === 0) older = newer = NONE;
  }
  others?.before(to);
}

/** The run that begins with the falling edge at `first`. Any irregular edge ends it, and so does any event inside the flash. */
function findSteadyRun(host: SteadyRunHost, { timesPs, pins }: Steps, first: number, to: number, run: SteadyRun): void {
  const steady = host.checker.steadiness();
  if (!steady) return;
  const { fixed, known, earliestPs, latestPs, byteClocks } = steady;
  const { duePs } = host.flash.state;
  let [last, fall, clocks] = [NONE, first, 0];
  let lowPs = 0;
  let periodPs = 0;
  let at = first + 1;
  for (; at < to && timesPs[at] < duePs; at++) {
    const changed = pins[at - 1] ^ pins[at];
    if ((changed & fixed) !== 0) break;
    let sincePs = timesPs[at] - timesPs[fall];
    if (changed & pins[at] & SCLK) {
      if (sincePs !== (lowPs ||= sincePs)) break;
      if (((clocks++ - CHECKED_CLOCKS) & (byteClocks - 1)) === 0) last = fall;
    } else if (changed & SCLK) {
      if (sincePs !== (periodPs ||= sincePs) || pins[at - 1] & known) break;
      fall = at;
      sincePs = 0;
    }
    if (changed & ~SCLK && (sincePs < earliestPs || sincePs > latestPs)) break;
  }
  run.last = last;
  run.end = at;
}
