/** What a bus protocol has to supply: it turns transfers into steps for the simulator. */
import type { Bits } from '../bits.js';
import type { Condition, Job, Net, Slot, Wait } from '../job.js';
import type { Scheduler } from '../scheduler.js';
import type { ClockSource } from '../signal.js';
import type { WaitOptions } from '../waiting.js';
import type { Bound, Roles } from './binding.js';

export interface BusOptions<Role extends string = string> extends WaitOptions {
  readonly clock: ClockSource;
  /** What the ports' names start with. Case, underscores and marks such as `i_` and `_o` do not matter. */
  readonly prefix?: string;
  /** Ports that the prefix does not find, by their standard names in lower case. `null` leaves one alone. */
  readonly signals?: Readonly<Partial<Record<Role, string | null>>>;
}

/** Naturally aligned, and no wider than the bus. */
export interface Transfer {
  readonly address: number;
  readonly size: number;
  /** For the address port. */
  readonly select: Bits | number;
  /** One bit for each byte lane in use. */
  readonly strobes: Bits | number;
  /** On its byte lanes. A read has none. */
  readonly data?: Bits | number;
}

export interface Response {
  readonly data?: Slot;
  /** Samples that are 0 after a good transfer. */
  readonly errors: readonly Slot[];
}

export interface Master {
  readonly readAddress?: Net;
  readonly writeAddress?: Net;
  readonly readData?: Net;
  readonly writeData?: Net;
  /** Whether a write can leave some byte lanes alone. */
  readonly partialWrites: boolean;
  /** What the address port carries for part of a word. Default: the address of the word's first byte. */
  readonly addresses?: 'byte' | 'word-index';
  /** Cleared when a job ends early. */
  readonly requests: readonly (Net | undefined)[];
  /** Follows a job that ended early, where the design must see the bus idle to drop what is under way. */
  readonly rest?: Wait;
  /** The transfers are all reads or all writes. The thread that takes the responses comes last. */
  compile(job: Job, transfers: readonly Transfer[]): Response[];
  errorName(sample: Net, value: number): string;
}

export interface Wiring<Table extends Roles> {
  readonly nets: Bound<Table>;
  readonly scheduler: Scheduler;
  /** The next rising edge at which any of these is high; with none, simply the next. */
  edge(...ready: readonly (Net | undefined)[]): Wait;
  /** The next rising edge at which any of these holds. */
  edgeWhere(...conditions: readonly Condition[]): Wait;
}

export interface Protocol<Table extends Roles> {
  readonly name: string;
  readonly roles: Table;
  master(wiring: Wiring<Table>): Master;
}

export const present = (...nets: readonly (Net | undefined)[]): Net[] => nets.filter((net) => net !== undefined);

/** Waits, and samples the read data and the error signals that the design has. */
export function respond(job: Job, wait: Wait, data: Net | undefined, errors: readonly Net[]): Response {
  job.reads ||= data !== undefined;
  const slots = job.wait(wait, data ? [...errors, data] : errors);
  return { data: data && slots.pop(), errors: slots };
}
