/** What the scanner hands on: the changes of the bits that were asked for, a batch at a time. */

/** One bit of one signal. */
export interface Probe {
  readonly code: string;
  /** Counted from the last digit of a value. */
  readonly offset: number;
}

/** The probes of a pass, numbered, each wire once. */
export class ProbeSet {
  readonly list: Probe[] = [];
  /** The numbers of those that are no longer wanted. A pass takes notice as it goes. */
  readonly dropped = new Set<number>();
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
}

/** A level has its value in bit 0, and bit 1 set if it is not 0 or 1: the coding of the pin word. */
export const LOW = 0;
export const HIGH = 1;
export const Z = 2;
export const X = 3;

/** `$dumpoff` and `$dumpon`. Nothing comes between them. */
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

/** Returns true when it has seen enough. The batch is used again afterwards. */
export type ChangeSink = (changes: Changes) => boolean;
