/** What the monitor of one bus protocol supplies. */
import type { Roles } from './roles.js';
import type { Signal } from './sample.js';
import type { Request, Transfers } from './transfers.js';

/** Decodes a port's cycles from one reset to the next. */
export interface Decoder {
  /** The signals hold what they did just before the clock's edge at this time. */
  cycle(timePs: number): void;
  /** The requests that have no answer yet. */
  waiting(): Iterable<Request | undefined>;
}

export interface Protocol<Role extends string = string> {
  readonly roles: Roles & Readonly<Record<Role, unknown>>;
  /** A port is of this protocol if it has all of these. */
  readonly needs: readonly [address: Role, readData: Role, ...others: Role[]];
  /** What the names of its clock and reset start with, as in ACLK and HRESETn. */
  readonly letter?: string;
  /** Addresses may count words even where the port is declared down to bit 0. */
  readonly mayCountWords?: true;
  /** A request waits on the port until it is taken, so the decoder also sees each cycle in which the address changed. */
  readonly holdsAddress?: true;
  /** `has` tells which signals the port has. */
  name(has: (role: Role) => boolean): string;
  /**
   * The handshakes, each a list of signals that are all high (or low, if marked with !) when something is transferred.
   * The decoder sees only such cycles, and those in which one of these signals changed. A signal that the port lacks is
   * left out of its list, and the whole list is dropped if that was its first signal.
   */
  handshakes(has: (role: Role) => boolean): readonly (readonly (Role | `!${Role}`)[])[];
  decoder(signals: Readonly<Record<Role, Signal>>, transfers: Transfers): Decoder;
}
