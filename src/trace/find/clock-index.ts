/** Finds the clocks that start when a select falls. Trying every select of a netlist with every clock would take hours. */
import { groupBy } from '../../support/group.js';
import type { Signal } from './candidates.js';
import { followsPause, type Span } from './traffic.js';
import { countBelow, type Window } from './window.js';

/** The names of one wire. */
type Clock = readonly Signal[];

const OPCODE_CLOCKS = 8;
const SPANS_TO_TRY = 4;
const CLOCKS_PER_SPAN = 16;

export class ClockIndex {
  /** In order of time: each start of a run of at least an opcode's clocks, and the clock that it is on. */
  private readonly startsPs: Float64Array;
  private readonly clocks: readonly Clock[];

  constructor(clocks: readonly Clock[], window: Window) {
    const risesOf = ([{ probe }]: Clock): Float64Array => window.wave(probe).rises;
    // The branches of a clock tree have the same edges, so one stands for all.
    const distinct = groupBy(
      clocks,
      (clock) => `${risesOf(clock).length} ${risesOf(clock).reduce((a, b) => a + b, 0)}`,
    );
    const starts = distinct.flatMap(([clock]) => runStarts(risesOf(clock)).map((timePs) => ({ timePs, clock })));
    starts.sort((a, b) => a.timePs - b.timePs);
    this.startsPs = Float64Array.from(starts, ({ timePs }) => timePs);
    this.clocks = starts.map(({ clock }) => clock);
  }

  /** Those that start soonest in the first spans that have any. */
  startingIn(spans: readonly Span[]): Clock[] {
    const found = spans
      .map(({ fromPs, toPs }) => [countBelow(this.startsPs, fromPs + 1), countBelow(this.startsPs, toPs)])
      .filter(([first, end]) => end > first)
      .slice(0, SPANS_TO_TRY)
      .flatMap(([first, end]) => this.clocks.slice(first, Math.min(end, first + CLOCKS_PER_SPAN)));
    return [...new Set(found)];
  }
}

function runStarts(rises: Float64Array): number[] {
  const starts: number[] = [];
  for (let i = 0; i + OPCODE_CLOCKS <= rises.length; i++) {
    const periodPs = rises[i + 1] - rises[i];
    const runsOn = rises[i + OPCODE_CLOCKS - 1] - rises[i] <= OPCODE_CLOCKS * periodPs;
    if (runsOn && followsPause(rises, i)) starts.push(rises[i]);
  }
  return starts;
}
