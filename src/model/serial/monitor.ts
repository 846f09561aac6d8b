/**
 * The model's hooks for a monitor. A source may not show every pin, and in a recording another flash gave the answers.
 * The monitors in src/model/intent and src/checkers/monitor make up for that, and the model calls them only here.
 */
import type { FrameEvent, IgnoredCommand } from '../events.js';
import type { Frame, OpenFrame } from '../frame.js';
import type { Command } from '../parts/command.js';
import type { Pins } from '../pins.js';

export interface Monitor {
  /** A mask over `Pins`: the bits that an edge samples as they are after its time step, and not before. */
  readonly leading: number;
  /** Present where another flash answered. It then takes in the bytes of a read, and the model does not. */
  readonly answers?: Answers;
  /** CS# has fallen. Gives a reason if the model must ignore the frame. */
  begin(frame: OpenFrame): IgnoredCommand | undefined;
  /** Whether a low HOLD# would be a real level, and not an undriven pin. Asked at each step that could begin a hold. */
  believesHold(pins: Pins): boolean;
  /** Corrects the record of a frame, ended or not, and its events, before listeners get them. Changes nothing else. */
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

/** The monitor that corrects nothing: the pins mean what the flash reads. */
export const LITERAL: Monitor = {
  leading: 0,
  begin: () => undefined,
  believesHold: () => true,
  amend: () => undefined,
  end: () => undefined,
};
