/** One flash under test: its options, image, model and checkers, and whatever listens to them. */
import { Checker, type CheckerListener } from '../checkers/checker.js';
import type { Finding, Waiver } from '../checkers/result.js';
import { Flash } from '../model/flash.js';
import type { Frame } from '../model/frame.js';
import type { Part } from '../model/parts/part.js';
import type { Pins, PinSink, Visibility } from '../model/pins.js';
import { formatTime } from '../support/units.js';
import { loadImage } from '../inputs/images/image.js';
import type { FlashOptions } from '../inputs/options.js';
import type { FlashResult } from '../results/result.js';
import { flashConfig } from '../inputs/settings.js';
import { loadState } from '../inputs/state-file.js';

/** A recorder or writer. `step` comes after the model and the checkers have taken that step. */
export interface FlashTap extends CheckerListener {
  step?(timePs: number, pins: Pins): void;
  finish?(timePs: number): void;
}

export type TapFactory = (harness: FlashHarness) => FlashTap | undefined;

export interface HarnessSetup {
  readonly name: string;
  readonly part: Part;
  readonly options: FlashOptions;
  readonly visibility: Visibility;
  readonly waivers?: readonly Waiver[];
  readonly taps?: readonly TapFactory[];
}

/** How many frames a live flash keeps for tests to look at. */
const RECENT_FRAMES = 4096;

export class FlashHarness implements PinSink {
  readonly name: string;
  readonly options: FlashOptions;
  readonly visibility: Visibility;
  readonly flash: Flash;
  readonly checker: Checker;
  /** Frames that have ended; those of them that held a command; and those that were all ones, to no effect. */
  frames = 0;
  commands = 0;
  blindFrames = 0;

  private readonly allTaps: readonly FlashTap[];
  private taps: readonly FlashTap[] = [];
  private steppers: readonly PinSink[] = [];
  private readonly recent: Frame[] = [];

  constructor({ name, part, options, visibility, waivers, taps = [] }: HarnessSetup) {
    this.name = name;
    this.options = options;
    this.visibility = visibility;
    const state = options.loadState === undefined ? undefined : loadState(options.loadState);
    const { live, lanes, fourState, resolutionPs } = visibility;
    this.flash = new Flash({ ...flashConfig(options, part), state, live, lanes, fourState, resolutionPs });
    for (const image of options.image ?? []) {
      for (const { address, bytes } of loadImage(image, part.sizeBytes)) this.flash.write(address, bytes);
    }
    const listener: CheckerListener = {
      frame: (frame) => this.onFrame(frame),
      violation: (violation) => this.taps.forEach((tap) => tap.violation?.(violation)),
      worstMargin: (rule, margin) => this.taps.forEach((tap) => tap.worstMargin?.(rule, margin)),
      data: (frame, chunk) => this.taps.forEach((tap) => tap.data?.(frame, chunk)),
      operation: (event) => this.taps.forEach((tap) => tap.operation?.(event)),
      transition: (transition) => this.taps.forEach((tap) => tap.transition?.(transition)),
    };
    const settings = { name, visibility, waivers, sample: options.sample, boardDelayPs: options.boardDelay };
    this.checker = new Checker(this.flash, settings, listener);
    this.allTaps = taps.flatMap((make) => make(this) ?? []);
    this.connect(this.allTaps);
  }

  step(timePs: number, pins: Pins): void {
    this.checker.step(timePs, pins);
    const { steppers } = this;
    for (let index = 0; index < steppers.length; index++) steppers[index].step(timePs, pins);
  }

  /** Until `unmute`, the model follows the pins but nothing is judged, counted or recorded. */
  mute(): void {
    this.connect([]);
  }

  unmute(): void {
    this.checker.restart();
    this.frames = this.commands = this.blindFrames = 0;
    this.connect(this.allTaps);
  }

  /** Some traffic was not recorded. */
  gap(): void {
    this.checker.gap();
  }

  finish(timePs: number): void {
    this.checker.finish(timePs);
    for (const tap of this.allTaps) tap.finish?.(timePs);
  }

  findings(): Finding[] {
    return this.checker.findings();
  }

  /** The last RECENT_FRAMES frames of a live flash, oldest first. */
  recentFrames(): Frame[] {
    const oldest = this.frames % RECENT_FRAMES;
    return [...this.recent.slice(oldest), ...this.recent.slice(0, oldest)];
  }

  result(): FlashResult {
    const { part, config, nowPs, injected } = this.flash;
    const { sample, boardDelay = 0 } = this.options;
    return {
      name: this.name,
      part: part.name,
      frames: this.frames,
      endPs: nowPs,
      conditions: {
        vcc: config.vcc,
        temp: config.temp,
        loadPf: config.load,
        busy: config.busy,
        busyScale: config.busyScale,
        seed: config.seed,
        start: config.start.join('+'),
        sample: typeof sample === 'number' ? formatTime(sample) : sample,
        boardDelayPs: boardDelay,
        resolutionPs: this.visibility.resolutionPs,
      },
      injected: injected.map((record) => ({ ...record })),
      ...this.checker.summary(),
    };
  }

  private onFrame(frame: Frame): void {
    if (this.visibility.live) this.recent[this.frames % RECENT_FRAMES] = frame;
    this.frames++;
    if (frame.ignored === 'all-ones') this.blindFrames++;
    else if (frame.ignored !== 'open-start' && (frame.opcode !== undefined || frame.clocks >= 8)) this.commands++;
    for (const tap of this.taps) tap.frame?.(frame);
  }

  private connect(taps: readonly FlashTap[]): void {
    this.taps = taps;
    this.steppers = taps.filter((tap): tap is PinSink => tap.step !== undefined);
  }
}
