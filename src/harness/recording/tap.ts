/** How a recorder or a writer listens to a flash under test. */
import type { CheckerListener } from '../../checkers/context.js';
import type { JudgedRead } from '../../checkers/data/data-check.js';
import type { Account } from '../../checkers/frame-class.js';
import type { FlashListener } from '../../model/events.js';
import type { FlashView } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import type { Pins, Visibility } from '../../model/pins.js';
import type { Steps } from '../../model/steps.js';

/** `step` comes after the model and the checkers have taken that step, and `frame` after the frame's violations. */
export interface FlashTap extends CheckerListener, Omit<FlashListener, 'event' | 'frame'> {
  frame?(frame: Frame, account: Account): void;
  step?(timePs: number, pins: Pins): void;
  /** Stands for `step` in a run of steady clocks, once the model has taken all of it. The phase is the same all through one. */
  readonly run?: (steps: Steps, from: number, to: number) => void;
  /** Its bytes are valid only during the call. */
  busRead?(read: JudgedRead): void;
  finish?(timePs: number): void;
}

/** What a tap is given to look at. */
export interface Tapped {
  readonly name: string;
  readonly flash: FlashView;
  readonly visibility: Visibility;
  readonly options: { readonly boardDelay?: number };
}

export type TapFactory<Subject = Tapped> = (subject: Subject) => FlashTap | undefined;
