/** One flash under test: its options, image, model and checkers, and whatever listens to them. */
import { Checker } from '../checkers/checker.js';
import type { Finding, Waiver } from '../checkers/result.js';
import { follow } from '../follower/follow.js';
import type { HostIntent } from '../follower/host-intent.js';
import { RecordedFlash } from '../follower/recorded-flash.js';
import { loadImage } from '../inputs/images/image.js';
import type { FlashOptions } from '../inputs/options.js';
import { flashConfig } from '../inputs/settings.js';
import { loadState } from '../inputs/state-file.js';
import type { FlashListener } from '../model/facts.js';
import { Flash } from '../model/flash.js';
import type { Frame } from '../model/frame.js';
import type { Part } from '../model/parts/part.js';
import type { Pins, PinSink, Visibility } from '../model/pins.js';
import type { FlashTap, TapFactory } from '../recording/tap.js';
import type { FlashResult } from '../results/result.js';
import { formatTime } from '../support/units.js';

export interface HarnessSetup {
  readonly name: string;
  readonly part: Part;
  readonly options: FlashOptions;
  readonly visibility: Visibility;
  readonly waivers?: readonly Waiver[];
  readonly taps?: readonly TapFactory<FlashHarness>[];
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

  private readonly follower: HostIntent;
  /** The model closes a frame in mid-step; it is judged once the edges of that step have been. */
  private ended: Frame | undefined;
  private readonly allTaps: readonly FlashTap[];
  private taps: readonly FlashTap[] = [];
  private steppers: readonly PinSink[] = [];
  private readonly recent: Frame[] = [];

  constructor({ name, part, options, visibility, waivers, taps = [] }: HarnessSetup) {
    this.name = name;
    this.options = options;
    this.visibility = visibility;
    const state = options.loadState === undefined ? undefined : loadState(options.loadState);
    this.flash = new Flash({ ...flashConfig(options, part), state }, this.modelListener());
    this.follower = follow(this.flash, visibility);
    for (const image of options.image ?? []) {
      for (const { address, bytes } of loadImage(image, part.sizeBytes)) this.flash.write(address, bytes);
    }
    const settings = { name, visibility, waivers, sample: options.sample, boardDelayPs: options.boardDelay };
    this.checker = new Checker(this.flash, this.follower, settings, {
      violation: (violation) => this.taps.forEach((tap) => tap.violation?.(violation)),
      worstMargin: (rule, margin) => this.taps.forEach((tap) => tap.worstMargin?.(rule, margin)),
    });
    this.allTaps = taps.flatMap((make) => make(this) ?? []);
    this.connect(this.allTaps);
  }

  step(timePs: number, pins: Pins): void {
    this.flash.port.step(timePs, pins);
    this.checker.step(timePs, pins);
    if (this.ended) this.judge(timePs);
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
    if (this.follower instanceof RecordedFlash) this.follower.gap();
    this.judge(this.flash.nowPs);
    this.checker.gap();
  }

  finish(timePs: number): void {
    this.flash.port.finish(timePs);
    this.judge(timePs);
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

  private modelListener(): FlashListener {
    return {
      fact: (fact) => this.checker.fact(fact),
      frame: (frame) => void (this.ended = frame),
      data: (frame, chunk) => this.taps.forEach((tap) => tap.data?.(frame, chunk)),
      operation: (event) => [this.checker, ...this.taps].forEach((each) => each.operation?.(event)),
      transition: (transition) => [this.checker, ...this.taps].forEach((each) => each.transition?.(transition)),
    };
  }

  private judge(timePs: number): void {
    const { ended: frame } = this;
    if (!frame) return;
    this.ended = undefined;
    this.checker.frame(frame, timePs);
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
