/** What `FlashDevice` shows of its model. The rest of `Flash` is not public. */
import type { Snapshot } from './config.js';
import type { Activity } from './events.js';
import type { Fault, InjectedFault } from './fault.js';
import type { Bus } from './parts/command.js';
import type { Part } from './parts/part.js';

/** The model's state, read and changed with no frame sent and no protection heeded. */
export interface BackDoor {
  readonly part: Part;
  /** S23 to S0. */
  readonly status: number;
  readonly bus: Bus;
  readonly addressBytes: 3 | 4;
  readonly activity: Activity;
  readonly uniqueId: Uint8Array;
  readonly injected: readonly InjectedFault[];
  /** The array as stored: without injected bit faults, and without an operation that is still under way. */
  read(address: number, length: number): Uint8Array;
  write(address: number, bytes: ArrayLike<number>): void;
  /** Sets a range to FFh; by default the whole array. */
  erase(address?: number, length?: number): void;
  /** Sets the live and the non-volatile bits. WIP and the suspend flags follow the operations. */
  setStatus(value: number): void;
  readSecurity(register: number): Uint8Array;
  writeSecurity(register: number, offset: number, bytes: ArrayLike<number>): void;
  /** VCC falls and rises now. With `settled`, tVSL counts as met. */
  powerCycle(settled?: boolean): void;
  inject(fault: Fault): void;
  snapshot(): Snapshot;
  restore(snapshot: Snapshot): void;
}
