/**
 * Most of a run is read data under a steady clock: a burst. Its first two clocks go through the checks. If they
 * break no rule, the clocks that repeat them to the picosecond cannot break one or move a margin, so only the model and
 * the recorders take those. To the checks that is a pause of SCLK, which the flash allows. The burst's last clock goes
 * through them again, so that whatever ends it is measured from the true edges.
 */
import type { Steadiness } from '../checkers/edges/edges.js';
import type { Flash } from '../model/flash.js';
import { SCLK, type Pins, type PinSink } from '../model/pins.js';
import type { Steps } from '../model/steps.js';

export interface SteadyRunHost extends PinSink {
  readonly flash: Flash;
  readonly checker: { steadiness(): Steadiness | undefined; skipTo(pins: Pins): void };
  /** A count of every occurrence, waived ones too. */
  readonly violations: number;
  /** The model and the recorders take these steps, and the checks do not. */
  burst(steps: Steps, from: number, to: number): void;
}

/** The falling edge of its last clock, which lies a whole number of bytes after those that were checked; the step that ends it. */
interface SteadyRun {
  last: number;
  end: number;
}

const NONE = -1;
const CHECKED_CLOCKS = 2;

/** Comes to the same as `host.step` for each. */
export function takeSteps(host: SteadyRunHost, steps: Steps, from: number, to: number): void {
  const { timesPs, pins, drives } = steps;
  const { port, state } = host.flash;
  // The last two falling edges that launched data, and how things stood at the last that changed anything.
  let [older, newer] = [NONE, NONE];
  let { violations } = host;
  let { limits } = state;
  // A burst that proved too short is not looked for again inside itself.
  const burst: SteadyRun = { last: NONE, end: NONE };
  for (let at = from; at < to; at++) {
    const fell = port.drive !== 0 && at > from && (pins[at - 1] & ~pins[at] & SCLK) !== 0;
    if (fell) {
      if (violations !== host.violations || limits !== state.limits) {
        ({ violations } = host);
        ({ limits } = state);
        older = newer = NONE;
      }
      if (older !== NONE && at > burst.end) findSteadyRun(host, steps, older, to, burst);
      const { last } = burst;
      if (last > at) {
        host.burst(steps, at, last);
        host.checker.skipTo(pins[last - 1]);
        at = last;
        newer = NONE;
      }
      older = newer;
      newer = at;
    }
    host.step(timesPs[at], pins[at]);
    drives[at] = port.drive;
    if (port.drive === 0) older = newer = NONE;
  }
}

/** The burst that begins with the falling edge at `first`. Any irregular edge ends it, and so does any event inside the flash. */
function findSteadyRun(
  host: SteadyRunHost,
  { timesPs, pins }: Steps,
  first: number,
  to: number,
  burst: SteadyRun,
): void {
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
  burst.last = last;
  burst.end = at;
}
