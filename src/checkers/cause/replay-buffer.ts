/** Keeps the first pin changes of one flash, up to a fixed size, with markers for events such as back-door writes. */
import type { Finding, Violation } from '../result.js';
import type { BackDoor } from '../../model/back-door.js';
import type { FlashView } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import { CS_N, isLow, RESET_N, type Pins, type PinSink } from '../../model/pins.js';
import type { Steps } from '../../model/steps.js';
import type { FlashTap } from '../../harness/recording/tap.js';
import { symptomOf } from '../catalogue.js';

/** A flash with its checkers, to which the buffer can be played. */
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

/** An event other than a pin change, which came before step `at`. */
export interface Marker {
  readonly at: number;
  readonly act: (subject: Subject) => void;
}

/** At 12 bytes each, 1.5 MiB: some 50,000 clocks. */
const MOST_STEPS = 1 << 17;
/** The first so many steps are all kept. After them, a read that repeats the one before is dropped. */
const WHOLE_STEPS = MOST_STEPS / 8;
/** A clock that runs on while CS# is high must not use up the budget either. */
const MOST_IDLE_STEPS = MOST_STEPS / 16;
const MOST_FRAMES = 20_000;
const MOST_MARKERS = 256;

export class ReplayBuffer implements FlashTap {
  length = 0;
  timesPs = new Float64Array(1024);
  pins = new Int32Array(1024);
  readonly markers: Marker[] = [];
  private recording = true;
  /** The step after the last one that was kept with CS# low. */
  private idleFrom = 0;
  private previous: Frame | undefined;
  private faulted = false;

  step(timePs: number, pins: Pins): void {
    if (!this.recording) return;
    if (isLow(pins, CS_N)) this.idleFrom = this.length + 1;
    else if (this.length - this.idleFrom > MOST_IDLE_STEPS) this.length--;
    if (this.length === this.pins.length) this.grow();
    this.timesPs[this.length] = timePs;
    this.pins[this.length++] = pins;
    this.recording = this.length < MOST_STEPS;
  }

  run({ timesPs, pins }: Steps, from: number, to: number): void {
    for (let at = from; at < to && this.recording; at++) this.step(timesPs[at], pins[at]);
  }

  violation({ rule, shown }: Violation): void {
    this.faulted ||= shown && symptomOf(rule) !== undefined;
  }

  /** Drops a repeated read, so that firmware can run from the flash for a long time before the command that fails. */
  frame(frame: Frame): void {
    const { previous, faulted } = this;
    [this.previous, this.faulted] = [frame, false];
    this.recording &&= frame.index < MOST_FRAMES;
    if (!this.recording || this.length < WHOLE_STEPS || faulted || !previous || !repeats(frame, previous)) return;
    const from = this.timesPs.lastIndexOf(frame.startPs, this.length - 1);
    if (from < (this.markers.at(-1)?.at ?? 0)) return;
    this.length = this.idleFrom = from;
    // Of the idle steps that would pile up between dropped frames, the last is enough.
    const idle = (step: number): boolean => (this.pins[step] & (CS_N | RESET_N)) === (CS_N | RESET_N);
    while (this.length > (this.markers.at(-1)?.at ?? 0) + 2 && [1, 2, 3].every((back) => idle(this.length - back)))
      this.length--;
  }

  mark(act: Marker['act']): void {
    this.recording &&= this.markers.push({ at: this.length, act }) < MOST_MARKERS;
    this.idleFrom = this.length;
  }

  /** Something has happened that a replay could not repeat. */
  stop(): void {
    this.recording = false;
  }

  private grow(): void {
    const { timesPs, pins, length } = this;
    (this.timesPs = new Float64Array(2 * length)).set(timesPs);
    (this.pins = new Int32Array(2 * length)).set(pins);
  }
}

/** The frame repeats the previous read: it changed no state, and gave the host no new status. */
function repeats(frame: Frame, previous: Frame): boolean {
  const { command, mode, continuousRead, data, executed, endPs } = frame;
  const same = command === previous.command && mode === previous.mode && continuousRead === previous.continuousRead;
  if (!same || !executed || !previous.executed || endPs === undefined) return false;
  return command?.action === 'read' || (command?.action === 'read-status' && data.at(-1) === previous.data.at(-1));
}
