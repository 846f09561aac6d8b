/** How a thread that reads a trace hands it to the thread that checks it: steps in shared memory, the rest as messages. */
import type { MessagePort } from 'node:worker_threads';
import type { Played, TraceListener, TraceSettings } from './trace.js';

export const SLOTS = 32;
export const SLOT_STEPS = 1 << 14;

/** What a follower is told, beside steps. They stand in place of a pin word, which is never negative. */
export const MUTE = -1;
export const UNMUTE = -2;
export const GAP = -3;
/** The entries after it are for the follower whose number stands in place of the time. */
export const SWITCH = -4;

export interface Ring {
  readonly timesPs: Float64Array;
  readonly words: Int32Array;
  /** One number: how many slots are filled and not yet taken. */
  readonly filled: Int32Array;
}

export interface Job {
  readonly path: string;
  readonly settings: TraceSettings;
  readonly ring: Ring;
  readonly port: MessagePort;
}

type Call<Name extends keyof TraceListener> = { readonly call: Name; readonly args: Parameters<TraceListener[Name]> };

export type Message =
  | { [Name in keyof TraceListener]: Call<Name> }[keyof TraceListener]
  | { readonly call: 'steps'; readonly from: number; readonly to: number }
  | { readonly call: 'done'; readonly played: Played }
  | { readonly call: 'failed'; readonly error: unknown; readonly byUser: boolean };
