/** The checks that follow the flash's state from frame to frame, and judge it when the run ends. */
import type { Frame } from '../../model/frame.js';
import type { CheckContext } from '../context.js';
import { HiddenState } from './hidden-state.js';
import { judgeSuspended, VolatileModes } from './left-behind.js';
import { NextBoot } from './next-boot.js';
import { Polls } from './polls.js';

export class RunState {
  private readonly hidden: HiddenState;
  private readonly modes: VolatileModes;
  private nextBoot: NextBoot;
  private polls: Polls;

  constructor(private readonly context: CheckContext) {
    this.hidden = new HiddenState(context);
    this.modes = new VolatileModes(context.flash);
    this.nextBoot = new NextBoot(context);
    this.polls = new Polls(context);
  }

  /** The flash has carried out this frame as the host meant it. */
  frame(frame: Frame, endPs: number): void {
    this.hidden.frame(frame, endPs);
    this.nextBoot.frame(frame, endPs);
    this.polls.frame(frame);
  }

  /** Forgets the frames so far, and keeps what the host knows. */
  restart(): void {
    this.hidden.restart();
    this.nextBoot = new NextBoot(this.context);
    this.polls = new Polls(this.context);
  }

  finish(): void {
    this.hidden.finish();
    this.nextBoot.finish();
    judgeSuspended(this.context);
  }

  notices(): string[] {
    return [...this.polls.notices(), ...this.modes.notices()];
  }
}
