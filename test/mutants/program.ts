/** A host program as plain data: what the host does at each clock, and what it means to read. */
import type { StartState } from '../../src/model/config.js';
import type { Flash } from '../../src/model/flash.js';
import type { Command } from '../../src/model/parts/command.js';
import type { Part } from '../../src/model/parts/part.js';

export interface Lanes {
  readonly drive: number;
  readonly value: number;
}

export interface Clock extends Lanes {
  readonly phase: 'opcode' | 'address' | 'mode' | 'dummy' | 'write' | 'read' | 'idle';
  /** The lanes that carry this phase, in either direction. */
  readonly lanes: number;
  /** At double rate: the value for the falling edge. A read samples there too. */
  readonly second?: number;
  /** CS# goes high and low again before this clock. */
  readonly reselects?: boolean;
}

/** The host repeats the frame until the bits of `mask` read as `ready`, and hangs after `tries`. */
export interface Poll {
  readonly mask: number;
  readonly ready: number;
  readonly everyPs: number;
  readonly tries: number;
}

/** What the host takes for one frame. */
export interface Transfer {
  /** Absent from blind and stray clocks. */
  readonly command?: Command;
  readonly clocks: readonly Clock[];
  /** The bytes that it means to read, and the bits of each that it looks at. */
  readonly means?: { readonly bytes: readonly number[]; readonly mask: number };
  readonly poll?: Poll;
  /** A wait that the datasheet asks for, on top of the usual gap. */
  readonly waitPs?: number;
  /** In place of the usual gap. */
  readonly gapPs?: number;
  readonly keepsSelect?: boolean;
  /** It takes the flash out of a mode. */
  readonly leaves?: boolean;
  /** Where its mode bits do that: the same read, with mode bits that do not. */
  readonly staying?: readonly Clock[];
  readonly late?: { readonly lanes: number; readonly ps: number };
}

/** Habits that differ from one legal host to the next. */
export interface Manners {
  readonly halfPs: number;
  readonly gapPs: number;
  readonly spiMode: 0 | 3;
  /** The board has a pull-up on every lane, or on none. */
  readonly pulledUp: boolean;
  /** The lanes that it holds high while they carry nothing. */
  readonly spare: number;
  /** What it sends on IO0 while it reads one lane. Absent: it lets go. */
  readonly dontCare?: 0 | 1;
}

/** Faults between the host and the flash. The masks are of the pin word. */
export interface Wiring {
  readonly inverted?: number;
  readonly stuck?: { readonly pins: number; readonly high: boolean };
  readonly swapped?: readonly [number, number];
}

/** What is fitted, in the terms of the options. */
export interface Fitted {
  readonly part: Part;
  /** What the user calls it, where that is not its name. */
  readonly orderingCode?: string;
  readonly status?: number;
  readonly start?: readonly StartState[];
  /** Where IMAGE is. */
  readonly imageAt: number;
}

export interface Speed {
  readonly busy: 'typ' | 'max' | 'random';
  readonly busyScale: number;
  readonly seed: number;
}

export interface Program {
  readonly fitted: Fitted;
  /** Of the chip that the views simulate. */
  readonly speed: Speed;
  readonly manners: Manners;
  readonly wiring: Wiring;
  readonly transfers: readonly Transfer[];
  /** The harm that shows only after the run, if there is any. It may power the chip down. */
  readonly afterwards?: (flash: Flash) => string | undefined;
}

/** No byte is FFh, and neighbours differ. */
export const IMAGE = Uint8Array.from({ length: 512 }, (_, index) => (index * 167 + 13) % 251);
