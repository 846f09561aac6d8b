/** One stretch of CS# low, as the flash understood it. */
import type { Bus, Command } from './parts/command.js';

/** Names one frame, a stretch of CS# low, for events and findings. Plain data that may be kept. */
export interface FrameRef {
  /** Counts from 1. */
  readonly index: number;
  readonly startPs: number;
  /** Absent while CS# is still low. */
  readonly endPs?: number;
  /** The opcode, also for a frame of continuous read, which has none of its own. */
  readonly opcode?: number;
  /** The command's name in the part's table, such as "sector erase". */
  readonly name?: string;
  /** With the top byte from the extended address register, where that applies. */
  readonly address?: number;
}

/** `extra`: clocks after the end of a command, or after an opcode that the part lacks. */
export type Phase = 'idle' | 'opcode' | 'address' | 'mode' | 'dummy' | 'data-in' | 'data-out' | 'extra';

/** Why a frame had no effect. The `ignored` event has the details. */
export type Reason =
  // These can be ordinary traffic.
  | 'no-opcode'
  | 'all-ones'
  | 'open-start'
  | 'open-end'
  | 'nothing-to-suspend'
  | 'nothing-to-resume'
  | 'interrupted'
  | 'absent'
  | 'not-modelled'
  | 'mode-off'
  // These are mistakes.
  | 'floating'
  | 'in-reset'
  | 'wait'
  | 'powered-down'
  | 'unknown-opcode'
  | 'busy'
  | 'error-pending'
  | 'quad-disabled'
  | 'suspend-illegal'
  | 'byte-boundary'
  | 'status-length'
  | 'ended-in-hold'
  | 'no-write-enable'
  | 'protected'
  | 'status-locked'
  | 'otp-locked'
  | 'reset-not-enabled'
  | 'bad-address';

/** `Frame.data` holds at most this many bytes; `FlashListener.data` gives them all. */
export const KEPT_BYTES = 1024;

/** Filled in while CS# is low, then never changed, so it may be kept. `refOf` gives the form for reports. */
export interface Frame extends FrameRef {
  readonly bus: Bus;
  /** The row for the opcode, also where the flash ignored the frame. */
  readonly command?: Command;
  /** Continuous read: the frame had no opcode of its own. */
  readonly continuousRead: boolean;
  readonly addressBytes: number;
  /** M7-0, or the XIP bit. */
  readonly mode?: number;
  /** Rising edges of SCLK, and how many of them HOLD# masked. Set when the frame ends, as is all below. */
  readonly clocks: number;
  readonly heldClocks: number;
  /** How many clocks the flash takes before each phase. A phase that the command lacks is empty. */
  readonly addressClock: number;
  readonly modeClock: number;
  readonly dummyClock: number;
  readonly dataClock: number;
  /** Whole bytes of data in either direction. In a trace, read data is what the trace showed. X and Z read as 1. */
  readonly byteCount: number;
  readonly data: Uint8Array;
  /** For each byte of `data`, the bits that were X or Z. Absent if none was. */
  readonly unknown?: Uint8Array;
  readonly executed: boolean;
  readonly ignored?: Reason;
  /** IO0 over the first eight clocks, if there were eight and none was X or Z. */
  readonly io0Byte?: number;
  /** IO0 was high at every clock, as in a mode-bit reset, which ends continuous read or QPI. */
  readonly allOnes: boolean;
  /** CS# was already low at the first step, so the start may be missing. */
  readonly openStart: boolean;
  /**
   * Set from the start of the frame. This earlier frame asked for continuous read or QPI but was ignored, so the host
   * is probably sending something else where the flash expects an opcode on IO0. Faults in this frame are consequences
   * of that.
   */
  readonly afterIgnored?: FrameRef;
}

/** A frame that is still being filled in. */
export type OpenFrame = { -readonly [Key in keyof Frame]: Frame[Key] };

export function refOf({ index, startPs, endPs, opcode, name, address }: FrameRef): FrameRef {
  return { index, startPs, endPs, opcode, name, address };
}
