/** One entry of docs/assumptions.md, as a test of whether a frame used it. */
import type { FlashView } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import type { Command } from '../../model/parts/command.js';
import { plural } from '../../support/units.js';
import { commandText } from '../wording/phrases.js';

export interface Assumption {
  /** Otherwise it holds only for the parts that list its id under `assumptions`. */
  readonly everyPart?: true;
  /** The commands that can use it. */
  readonly about: (command: Command) => boolean;
  /** What was assumed, if this frame used it. The flash has carried the frame out. */
  readonly used: (frame: Frame, flash: FlashView, previous: Frame | undefined) => string | false;
}

export const dummyClocks = (frame: Frame): string =>
  `${commandText(frame)} has ${plural(frame.dataClock - frame.modeClock, 'clock')} between its address and its data`;
