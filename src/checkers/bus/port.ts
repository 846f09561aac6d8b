/** A controller's port once its signals are found, and which of its cycles a monitor needs to see. */
import { gate, not, wiresOf, type Logic } from './logic.js';
import type { Protocol } from './protocol.js';
import { AHB_LITE } from './protocols/ahb-lite.js';
import { AXI } from './protocols/axi.js';
import { APB, EXPRESSIONS, VALID_READY } from './protocols/held.js';
import { OBI, WISHBONE } from './protocols/pipelined.js';
import { Sample } from './sample.js';

export const PROTOCOLS = { AXI, AHB_LITE, APB, WISHBONE, OBI, VALID_READY, EXPRESSIONS } as Readonly<
  Record<string, Protocol>
>;

/** Plain data, so that it can pass to another thread. */
export interface Port {
  /** A key of PROTOCOLS. */
  readonly protocol: string;
  /** For the report: where it is, and what else was bound. */
  readonly name: string;
  readonly details: readonly string[];
  readonly clock: Logic;
  /** High in reset. */
  readonly reset: Logic;
  /** The bits of each of the protocol's signals that the port has, lowest first. */
  readonly signals: Readonly<Record<string, readonly Logic[]>>;
  /** How many bytes the lowest bit of an address stands for, where the port or the user says so. */
  readonly addressUnit?: number;
}

/** Takes a port's cycles from a dump or a simulator. */
export interface CycleSink {
  /** Sets one of the words of the port's sample, which keep their values from cycle to cycle. */
  set(word: number, value: number): void;
  /** The sample is now that of the rising edge at this time. */
  cycle(timePs: number): void;
  /** Cycles before the next one were not recorded. */
  gap(): void;
}

/** The layout of a port's sample, with the clock's signals first. */
export const sampleOf = ({ clock, reset, signals }: Port): Sample =>
  new Sample([clock, reset, ...Object.values(signals).flat()]);

/** A monitor needs a cycle if `handshake` is not low in it, or if one of the bits in `controls`, by slot, has changed. */
export function cycleFilter(
  { protocol, signals, reset }: Port,
  sample: Sample,
): { handshake: Logic; controls: Int32Array } {
  const has = (role: string): boolean => role.replace('!', '') in signals;
  const holds = (role: string): Logic => (role.startsWith('!') ? not(holds(role.slice(1))) : gate('|', signals[role]));
  const { handshakes, holdsAddress, needs } = PROTOCOLS[protocol];
  const lists = handshakes(has).filter(([first]) => has(first));
  const handshake = gate(
    '|',
    lists.map((roles) => gate('&', roles.filter(has).map(holds))),
  );
  const controls = new Int32Array(sample.slots.length);
  for (const position of wiresOf([handshake, reset, ...(holdsAddress ? signals[needs[0]] : [])]).map((wire) =>
    sample.positionOf(wire),
  ))
    controls[position >> 5] |= 1 << position;
  return { handshake, controls };
}
