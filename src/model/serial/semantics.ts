/** The interface from the decoder to what commands mean. This folder itself knows only lanes and clocks. */
import type { IgnoredCommand } from '../events.js';
import type { FourStateByte } from '../four-state.js';
import type { Frame } from '../frame.js';
import type { Command } from '../parts/command.js';
import type { ReadPointer } from '../state/read-pointer.js';

/** Each method that returns an `IgnoredCommand` says why the device ignores the rest of the frame. */
export interface Semantics {
  /** Where the data of the open frame comes from or, on a RAM, goes to. */
  readonly pointer: ReadPointer;
  /** CS# has fallen. */
  select(frame: Frame): IgnoredCommand | undefined;
  /** The opcode is complete. `settle` is called before the busy state is looked at. */
  admit(frame: Frame, settle: (command: Command) => void): IgnoredCommand | undefined;
  /** A byte of data has come in, for a command that was admitted. */
  take(command: Command, index: number, byte: FourStateByte): void;
  /** CS# has risen on a command that is no plain read. */
  execute(frame: Frame, command: Command, timePs: number, wpLow: boolean): IgnoredCommand | undefined;
  /** The run has ended inside such a command. Returns the reason if it would be ignored however it went on. */
  ignoredSoFar(frame: Frame, command: Command): IgnoredCommand | undefined;
  /** The frame ran, and its fields had no X or Z. */
  remark(frame: Frame): void;
  /** The frame is over, whatever became of it. */
  end(frame: Frame): void;
}
