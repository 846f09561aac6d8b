/** Faults that can be injected. Each follows from the seed, so a run repeats exactly. */

/** Picks the `nth` operation of a kind, counted from 1 and from the moment of injection. */
export interface Trigger {
  readonly during: 'program' | 'erase' | 'write-status' | 'any';
  readonly nth: number;
}

/** How far into an operation. Absent: a share drawn from the seed. */
export type Moment = { readonly share: number } | { readonly ps: number };

export type Fault = {
  /** How reports name it. */
  readonly label: string;
} & (
  | ({ readonly kind: 'power-loss' | 'reset'; readonly at?: Moment } & Trigger)
  | ({ readonly kind: 'stuck-busy' } & Trigger)
  | { readonly kind: 'absent' }
  | { readonly kind: 'flip'; readonly address: number; readonly bit: number }
  /** This share of the array's bytes read with one bit inverted. */
  | { readonly kind: 'flip-rate'; readonly rate: number }
  | { readonly kind: 'stuck'; readonly address: number; readonly bit: number; readonly value: 0 | 1 }
);

export interface InjectedFault {
  readonly fault: string;
  /** When it first took effect. Absent if it never did. */
  readonly timePs?: number;
}
