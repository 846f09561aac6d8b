/** Keeps a stretch of the trace in memory, so that the search can look at any signal at any time in it. */
import { type Changes, HIGH, LOW, newChanges, X } from '../waveform.js';

/** The changes of one bit, with only the last of each time step. */
export class Wave {
  private risesPs?: Float64Array;

  constructor(
    readonly initial: number,
    readonly timesPs: Float64Array,
    readonly levels: Uint8Array,
  ) {}

  /** The level just before this time. */
  before(timePs: number): number {
    const count = countBelow(this.timesPs, timePs);
    return count === 0 ? this.initial : this.levels[count - 1];
  }

  get rises(): Float64Array {
    if (this.risesPs) return this.risesPs;
    const { levels, timesPs } = this;
    const rises = new Float64Array((levels.length + 1) >> 1);
    let count = 0;
    for (let i = 0, before = this.initial; i < levels.length; before = levels[i++]) {
      if (before === LOW && levels[i] === HIGH) rises[count++] = timesPs[i];
    }
    return (this.risesPs = rises.subarray(0, count));
  }

  changesIn(fromPs: number, toPs: number): Float64Array {
    return this.timesPs.subarray(countBelow(this.timesPs, fromPs), countBelow(this.timesPs, toPs + 1));
  }

  equals(other: Wave): boolean {
    return (
      this.initial === other.initial &&
      this.timesPs.length === other.timesPs.length &&
      this.timesPs.every((timePs, i) => timePs === other.timesPs[i] && this.levels[i] === other.levels[i])
    );
  }
}

export function countBelow(sorted: Float64Array, limit: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Each window shares half its changes with the one before, so a frame at the edge of one is whole in the next. */
export class Window {
  private readonly log: Changes;
  private readonly initial: Uint8Array;
  private readonly counts: Int32Array;
  private readonly earlier: Float64Array;
  private readonly sortedTimes: Float64Array;
  private readonly sortedLevels: Uint8Array;
  private waves?: Wave[];

  /** The window grows fourfold from `size` to `capacity`, then slides. `onFull` returns true when it has seen enough. */
  constructor(
    probeCount: number,
    private size: number,
    capacity: number,
    private readonly onFull: () => boolean,
  ) {
    this.log = newChanges(capacity);
    this.initial = new Uint8Array(probeCount).fill(X);
    this.counts = new Int32Array(probeCount);
    this.earlier = new Float64Array(probeCount);
    this.sortedTimes = new Float64Array(capacity);
    this.sortedLevels = new Uint8Array(capacity);
  }

  get isFullSize(): boolean {
    return this.size === this.log.events.length;
  }

  get fromPs(): number {
    return this.log.timesPs[0];
  }

  get toPs(): number {
    return this.log.timesPs[Math.max(0, this.log.count - 1)];
  }

  take({ count, events, timesPs }: Changes): boolean {
    const { log, counts } = this;
    for (let i = 0; i < count; i++) {
      const event = events[i];
      if (event < 0 || event >> 2 >= counts.length) continue;
      counts[event >> 2]++;
      log.events[log.count] = event;
      log.timesPs[log.count] = timesPs[i];
      if (++log.count < this.size) continue;
      if (this.onFull()) return true;
      this.waves = undefined;
      if (this.size < log.events.length) this.size *= 4;
      else this.slide();
    }
    return false;
  }

  /** In this window and all before it. */
  changesOf(probe: number): number {
    return this.counts[probe] + this.earlier[probe];
  }

  /** Whether the bit did more than take its first level. */
  moved(probe: number): boolean {
    return this.counts[probe] > (this.initial[probe] === X ? 1 : 0);
  }

  wave(probe: number): Wave {
    return (this.waves ??= this.sort())[probe];
  }

  private slide(): void {
    const { log } = this;
    const half = log.count >> 1;
    for (let i = 0; i < half; i++) {
      this.initial[log.events[i] >> 2] = log.events[i] & X;
      this.counts[log.events[i] >> 2]--;
      this.earlier[log.events[i] >> 2]++;
    }
    log.events.copyWithin(0, half);
    log.timesPs.copyWithin(0, half);
    log.count -= half;
  }

  private sort(): Wave[] {
    const { log, initial, sortedTimes: times, sortedLevels: levels } = this;
    let total = 0;
    const starts = this.counts.map((count) => (total += count) - count);
    const ends = starts.slice();
    for (let i = 0; i < log.count; i++) {
      const probe = log.events[i] >> 2;
      const level = log.events[i] & X;
      let at = ends[probe];
      // Only the last level of a time step counts.
      if (at > starts[probe] && times[at - 1] === log.timesPs[i]) at--;
      if (level !== (at > starts[probe] ? levels[at - 1] : initial[probe])) {
        times[at] = log.timesPs[i];
        levels[at++] = level;
      }
      ends[probe] = at;
    }
    return Array.from(starts, (start, probe) => {
      const end = ends[probe];
      return new Wave(initial[probe], times.subarray(start, end), levels.subarray(start, end));
    });
  }
}
