/** The first pin changes of one flash, within a fixed budget, and what else happened to it meanwhile. */
import type { Finding } from '../checkers/result.js';
import type { BackDoor } from '../model/back-door.js';
import type { FlashView } from '../model/flash.js';
import { CS_N, UNKNOWN_SHIFT, type Pins, type PinSink } from '../model/pins.js';

/** A flash with its checkers, to which a tape can be played. */
export interface Subject extends PinSink {
  readonly flash: FlashView & BackDoor;
  /** In a recording: the bytes of read data that the model could judge. */
  readonly comparedBytes: number;
  gap(): void;
  mute(): void;
  unmute(): void;
  finish(timePs: number): void;
  findings(): Finding[];
}

/** Something other than a pin change, which came before step `at`. */
export interface Cue {
  readonly at: number;
  readonly act: (subject: Subject) => void;
}

/** At 12 bytes each, 1.5 MiB: some 50,000 clocks. */
const MOST_STEPS = 1 << 17;
const MOST_CUES = 256;
/** A clock that runs on while CS# is high must not use up the budget. */
const MOST_IDLE_STEPS = 1 << 13;

export const isSelected = (pins: Pins): boolean => (pins & (CS_N | (CS_N << UNKNOWN_SHIFT))) === 0;

export class Tape implements PinSink {
  recording = true;
  length = 0;
  timesPs = new Float64Array(1024);
  pins = new Int32Array(1024);
  readonly cues: Cue[] = [];
  private idleSteps = 0;

  /** Only while `recording`. */
  step(timePs: number, pins: Pins): void {
    this.idleSteps = isSelected(pins) ? 0 : this.idleSteps + 1;
    if (this.idleSteps > MOST_IDLE_STEPS) this.length--;
    else if (this.length === this.pins.length) this.grow();
    this.timesPs[this.length] = timePs;
    this.pins[this.length++] = pins;
    this.recording = this.length < MOST_STEPS;
  }

  cue(act: Cue['act']): void {
    this.recording &&= this.cues.push({ at: this.length, act }) < MOST_CUES;
    this.idleSteps = 0;
  }

  private grow(): void {
    const { timesPs, pins, length } = this;
    (this.timesPs = new Float64Array(2 * length)).set(timesPs);
    (this.pins = new Int32Array(2 * length)).set(pins);
  }
}
