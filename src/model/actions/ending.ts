/** What the handler of an action is given as CS# rises. */
import type { Frame } from '../frame.js';
import type { Command } from '../parts/command.js';
import type { FlashState } from '../state/flash-state.js';

export interface Ending {
  readonly state: FlashState;
  readonly frame: Frame;
  readonly command: Command;
  readonly timePs: number;
  /** The page buffer of a program. */
  readonly latch: Uint8Array;
  readonly wpLow: boolean;
}
