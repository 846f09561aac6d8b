/** The possible causes of wrong data, and how much evidence each needs. */

export interface MismatchCause {
  readonly kind:
    | 'dummy-clocks'
    | 'sample-point'
    | 'swapped-lanes'
    | 'bit-order'
    | 'byte-order'
    | 'address-bytes'
    | 'wrong-address'
    | 'other-address'
    | 'early-answer'
    | 'wrong-bits'
    | 'old-data'
    | 'as-sent'
    | 'no-read';
  /** For `dummy-clocks`: how many too many (or, below 0, too few). For `sample-point`: how many late (or early). */
  readonly clocks?: number;
  readonly message: string;
}

/** One fault, or several that act together. */
export type Explanation = readonly MismatchCause[];

/** An explanation that no bit contradicts, and how many bits support it. */
export interface Fit {
  readonly faults: Explanation;
  readonly bits: number;
}

/**
 * About 100 single faults and 10,000 combinations are tried, so with this many bits a chance fit is rarer than 1 in
 * 500.
 */
export const [BITS_FOR_ONE, BITS_FOR_SEVERAL] = [16, 24];
