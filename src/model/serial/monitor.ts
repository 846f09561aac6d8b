/**
 * The one way in which anything but the datasheet bears on the model. Pins may show less than there is, and in a
 * recording some other flash gave the answers. Whoever makes up for that, in src/checkers/monitor, is asked at these points.
 */
import type { FrameEvent, IgnoredCommand } from '../events.js';
import type { Frame, OpenFrame } from '../frame.js';
import type { Command } from '../parts/command.js';
import type { Pins } from '../pins.js';

export interface Monitor {
  /** A mask over `Pins`: what an edge reads as it is after the edge's step, rather than before. */
  readonly leading: number;
  /** Present where another flash answered. It then takes in the bytes of a read, and the model does not. */
  readonly answers?: Answers;
  /** CS# has fallen. Gives a reason if the model must ignore the frame. */
  begin(frame: OpenFrame): IgnoredCommand | undefined;
  /** Whether a low HOLD# would be a real level, and not an undriven pin. Asked at each step that could begin a hold. */
  believesHold(pins: Pins): boolean;
  /** Amends the record of a frame, ended or not, and its events, before anyone hears of them. Changes nothing else. */
  amend(frame: OpenFrame, events: FrameEvent[]): void;
  /** The model has dealt with the frame. */
  end(frame: Frame): void;
}

export interface Answers {
  /** The model is about to ask whether it is too busy for this command. */
  settle(command: Command, timePs: number): void;
  /** A read has its address. */
  open(frame: Frame, command: Command): void;
  /** A falling edge between a read's address and its data. `pins` are as they were just before it. */
  wait(frame: Frame, pins: Pins, timePs: number): void;
  /** The bits on the lanes end with these pins: at the edge that launches `beat` or, if that is NEVER, as CS# rises. */
  collect(frame: OpenFrame, pins: Pins, timePs: number, beat: number): void;
}

/** For a host that is taken at its word. */
export const LITERAL: Monitor = {
  leading: 0,
  begin: () => undefined,
  believesHold: () => true,
  amend: () => undefined,
  end: () => undefined,
};
