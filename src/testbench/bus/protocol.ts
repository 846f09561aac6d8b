/** What a bus protocol has to supply: it turns transfers into steps for the simulator. */
import type { Roles } from '../../checkers/bus/roles.js';
import type { Bits } from '../bits.js';
import type { Condition, DriverJob, Net, Slot, Wait } from '../job.js';
import type { Scheduler } from '../scheduler.js';
import type { ClockSource } from '../signal.js';
import type { WaitOptions } from '../waiting.js';
import type { Bound, Naming, Vocabulary } from './binding.js';
import type { Pace, Traffic } from './traffic.js';

export interface BusOptions<Role extends string = string> extends WaitOptions, Naming<Role> {
  readonly clock: ClockSource;
  /** Whether the address port counts words. Default: as it is declared, such as `[11:2]`. Calls always count bytes. */
  readonly wordAddresses?: boolean;
  /** Default: the simulation's. */
  readonly traffic?: Traffic;
}

export interface Burst {
  readonly beats: number;
  readonly wrap: boolean;
}

/** Naturally aligned, and no wider than the bus. */
export interface Transfer {
  readonly address: number;
  readonly size: number;
  /** For the address port and the size port. */
  readonly select: Bits | number;
  readonly sizeCode: number;
  /** One bit for each byte lane in use. */
  readonly strobes: Bits | number;
  /** The write data, on its byte lanes. A read has none. */
  readonly data?: Bits | number;
  /** The burst that it is part of, and its place there. A single transfer is a burst of one. */
  readonly burst: Burst;
  readonly beat: number;
}

export interface Response {
  readonly data?: Slot;
  /** Samples that are 0 after a good transfer. */
  readonly errors: readonly Slot[];
  /** A sample that is 1 on the last beat of a burst, and on no other. */
  readonly last?: Slot;
  /**
   * A sample that is 0 unless the design responded to the cycle before this transfer, which was not addressed to it.
   */
  readonly stray?: Slot;
}

export interface BurstRules {
  readonly mostBeats: number;
  /** No burst may cross a multiple of this many bytes. */
  readonly boundary: number;
  /** The lengths of wrapping bursts. */
  readonly wraps: readonly number[];
  /** Runs of bytes go in bursts whatever the traffic. */
  readonly usual?: true;
}

/** What the design has for reads, or for writes. */
export interface Side {
  readonly address?: Net;
  readonly data?: Net;
  /** With it, part of a word is asked for by its own address. Otherwise by that of the word. */
  readonly size?: Net;
  readonly strobes?: Net;
  readonly bursts?: BurstRules;
}

export interface Master {
  readonly read: Side;
  readonly write: Side;
  /** Cleared when a job ends early. */
  readonly requests: readonly (Net | undefined)[];
  /** A wait after `requests` are cleared, where the design must see an idle bus to abandon a transfer. */
  readonly rest?: Wait;
  /**
   * When a transfer that times out is abandoned: at once, when it has also blocked the next call, or never. `never` is
   * for a protocol with no way to abort, in which a late answer would be taken for the next transfer's.
   */
  readonly givesUp: 'at once' | 'later' | 'never';
  /** The transfers are all reads or all writes, in whole bursts. The thread that takes the responses comes last. */
  compile(job: DriverJob, transfers: readonly Transfer[], pace: Pace): Response[];
  errorName(sample: Net, value: number): string;
}

export interface Wiring<Table extends Roles> {
  readonly nets: Bound<Table>;
  readonly scheduler: Scheduler;
  /** The next rising edge at which any of these is high; with none, simply the next. */
  edge(...ready: readonly (Net | undefined)[]): Wait;
  /** The next rising edge at which any of these holds. */
  edgeWhere(...conditions: readonly Condition[]): Wait;
  /** Lets this many cycles pass, if any, with `nets` low. */
  pause(job: DriverJob, cycles: number, ...nets: readonly (Net | undefined)[]): void;
}

export interface Protocol<Table extends Roles> extends Vocabulary<Table> {
  master(wiring: Wiring<Table>): Master;
}

export const present = (...nets: readonly (Net | undefined)[]): Net[] => nets.filter((net) => net !== undefined);
export const isLast = ({ burst, beat }: Transfer): boolean => beat === burst.beats - 1;

/** Waits, and samples the read data and the error signals that the design has. */
export function respond(
  job: DriverJob,
  wait: Wait,
  data: Net | undefined,
  errors: readonly Net[],
  last?: Net,
): Response {
  job.reads ||= data !== undefined;
  const slots = job.wait(wait, present(...errors, last, data));
  return { data: data && slots.pop(), last: last && slots.pop(), errors: slots };
}
