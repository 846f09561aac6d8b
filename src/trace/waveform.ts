/** A trace in any format: its signals, and passes that hand on the changes of chosen bits, a batch at a time. */

/** A named signal or vector. Several may share a code: they are then names for the same signal. */
export interface Variable {
  /** The names of the enclosing scopes, joined by dots. */
  readonly scope: string;
  /** Without the range. */
  readonly name: string;
  readonly code: string;
  readonly type: string;
  readonly size: number;
  /** The indexes of the first and last digit of a value. Absent for a plain scalar. */
  readonly range?: readonly [left: number, right: number];
}

/** There may be millions, which are not kept as objects. Pick the few that you need in one pass. */
export interface Variables extends Iterable<Variable> {
  /** What messages call their source, if not a trace. */
  readonly owner?: string;
  filter(test: (variable: Variable) => unknown): Variable[];
}

/** An analyser lets channels share a name. The later ones get a number, so that a flag can name each. */
export function distinctNames(names: readonly string[]): string[] {
  const counts = new Map<string, number>();
  return names.map((name) => {
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return count === 1 ? name : `${name}.${count}`;
  });
}

/** One bit of one signal. */
export interface Probe {
  readonly code: string;
  /** Counted from the last digit of a value. */
  readonly offset: number;
}

/** The probes of a pass, numbered, each wire once. */
export class ProbeSet {
  readonly list: Probe[] = [];
  /** The numbers of the probes that are no longer wanted. A running pass stops watching them. */
  readonly dropped = new Set<number>();
  private readonly kept = new Set<number>();
  private readonly numbers = new Map<string, number>();

  constructor(probes: readonly Probe[] = []) {
    for (const probe of probes) this.numberOf(probe);
  }

  numberOf(probe: Probe): number {
    const key = `${probe.offset} ${probe.code}`;
    let number = this.numbers.get(key);
    if (number === undefined) this.numbers.set(key, (number = this.list.push(probe) - 1));
    return number;
  }

  /** Numbers a probe that is watched to the end, even if another user of it drops it. */
  keep(probe: Probe): number {
    const number = this.numberOf(probe);
    this.kept.add(number);
    this.dropped.delete(number);
    return number;
  }

  drop(number: number): void {
    if (!this.kept.has(number)) this.dropped.add(number);
  }
}

/** A level has its value in bit 0, and bit 1 set if it is not 0 or 1: the coding of the pin word. */
export const LOW = 0;
export const HIGH = 1;
export const Z = 2;
export const X = 3;

/** As at `$dumpoff` and `$dumpon`, or between the windows of a capture. Nothing comes between them. */
export const GAP_BEGINS = -1;
export const GAP_ENDS = -2;

export interface Changes {
  count: number;
  /** The probe's index times 4 plus its new level, or a gap mark. Every probe begins at X. */
  readonly events: Int32Array;
  /** Never falling. One time step may go on in the next batch. */
  readonly timesPs: Float64Array;
}

export const newChanges = (capacity: number): Changes => ({
  count: 0,
  events: new Int32Array(capacity),
  timesPs: new Float64Array(capacity),
});

/** Returns true to stop the pass. The batch's memory is reused after the call. */
export type ChangeSink = (changes: Changes) => boolean;

export interface Pass {
  readonly probes: ProbeSet;
  readonly sink: ChangeSink;
  /** No pass follows, so a pipe need not be kept. */
  readonly last?: boolean;
}

export interface PassEnd {
  /** The last time that was read, or the end of the time base. */
  readonly endPs: number;
  /** The file has no more after it. */
  readonly atEnd: boolean;
  /** The line in the middle of which the file stops. */
  readonly cutAtLine?: number;
}

/** What kind of tool wrote a trace, which decides what the trace is able to show. */
export interface Origin {
  /** X and Z can appear. */
  readonly fourState: boolean;
  /** Its times are those of the events, not of samples. */
  readonly simulated: boolean;
  /** The time between samples, if the file states it. */
  readonly samplePs?: number;
  /** It sampled by a clock of its own, unlike an analyser inside an FPGA. */
  readonly asynchronous?: boolean;
  /** The writer may record a change later than it happened, as Verilator does for a process with delays. */
  readonly mayLag?: boolean;
}

export interface Waveform {
  /** For messages. */
  readonly name: string;
  readonly variables: Variables;
  readonly tickFs: number;
  /** The file does not give the unit of its times, and they are taken as seconds. */
  readonly assumesSeconds?: boolean;
  /** Absent if the file does not tell. */
  readonly origin?: Origin;
  /** What the user should know about how the file was read. */
  readonly notices?: readonly string[];
  /** Reads from the beginning, as often as it is called. */
  scan(pass: Pass): Promise<PassEnd>;
}
