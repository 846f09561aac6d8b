/** Consecutive time steps, as columns. A source that has many at once passes them like this, which is faster. */
export interface Steps {
  readonly timesPs: Float64Array;
  readonly pins: Int32Array;
  /** Filled in as the steps are taken: what the flash drives after each. */
  readonly drives: Int32Array;
}

/** What else happens among a batch of steps, such as the cycles of a bus port. */
export interface Interleaved {
  /** Does all that comes before the step at this index. Gives the index of the next step that has something before it. */
  before(at: number): number;
}

export function newSteps(length: number): Steps {
  return { timesPs: new Float64Array(length), pins: new Int32Array(length), drives: new Int32Array(length) };
}
