/** One flash under test: its options, image, model and checkers, and whatever listens to them. */
import { Checker } from '../checkers/checker.js';
import type { BusSink } from '../checkers/data/bus-sink.js';
import type { DataCheck } from '../checkers/data/data-check.js';
import type { Finding, Waiver } from '../checkers/result.js';
import { ReplayBuffer } from '../checkers/cause/replay-buffer.js';
import { attachMonitor } from '../checkers/monitor/attach.js';
import type { HostIntent } from '../model/intent/host-intent.js';
import { RecordedFlash } from '../checkers/monitor/recorded-flash.js';
import { randomFill } from './inputs/fill.js';
import { loadImage } from './inputs/images/image.js';
import type { FlashOptions } from './inputs/options.js';
import { flashConfig, type Measurement } from './inputs/settings.js';
import { loadState } from './inputs/state-file.js';
import type { BackDoor } from '../model/back-door.js';
import type { Snapshot } from '../model/config.js';
import type { FlashListener } from '../model/events.js';
import { Flash } from '../model/flash.js';
import type { Frame } from '../model/frame.js';
import { notModelledText } from '../model/not-modelled.js';
import type { Part } from '../model/parts/part.js';
import type { Pins, PinSink, Visibility } from '../model/pins.js';
import type { Segment } from '../model/state/memory.js';
import type { Interleaved, Steps } from '../model/steps.js';
import type { FlashTap, TapFactory } from './recording/tap.js';
import type { FlashResult } from './results/result.js';
import { formatTime } from '../support/units.js';
import { takeSteps } from './steady-runs.js';

export interface Contents {
  readonly state?: Snapshot;
  readonly segments: readonly Segment[];
}

export interface HarnessSetup {
  readonly name: string;
  readonly part: Part;
  readonly options: FlashOptions;
  readonly visibility: Visibility;
  readonly waivers?: readonly Waiver[];
  readonly taps?: readonly TapFactory<FlashHarness>[];
  /** What the options' files hold, if they have been read already. */
  readonly contents?: Contents;
  /** False where no test can ask for the recent frames. Keeping them costs a tenth of a run of short ones, in the collector. */
  readonly keepsFrames?: boolean;
  readonly measurement?: Measurement;
}

/** How many frames a live flash keeps for tests to look at. */
const RECENT_FRAMES = 4096;

export class FlashHarness implements PinSink {
  readonly name: string;
  readonly options: FlashOptions;
  readonly visibility: Visibility;
  readonly waivers: HarnessSetup['waivers'];
  readonly flash: Flash;
  readonly checker: Checker;
  /** Takes what the controller's bus port did. */
  readonly bus: BusSink;
  readonly data: DataCheck;
  /** For a replay. A live flash's images have no bearing on one, and are not kept. */
  readonly buffer = new ReplayBuffer();
  readonly contents: Contents;
  /** The frames that have ended, those of them that held a command, and the mode-bit resets that had no effect. */
  frames = 0;
  commands = 0;
  modeBitResets = 0;
  violations = 0;

  private readonly monitor: HostIntent;
  /** The model closes a frame in the middle of a step. It is judged after the edges of that step. */
  private ended: Frame | undefined;
  private readonly allTaps: readonly FlashTap[];
  private taps: readonly FlashTap[] = [];
  private steppers: readonly PinSink[] = [];
  private runSteppers: readonly PinSink[] = [];
  private readonly recent: Frame[] = [];
  private readonly keepsFrames: boolean;
  private readonly measurement: Measurement | undefined;

  constructor(setup: HarnessSetup) {
    const { name, part, visibility, waivers, taps = [], contents, keepsFrames = true, measurement } = setup;
    const options = measurement ? { ...setup.options, sample: measurement.sample } : setup.options;
    this.measurement = measurement;
    this.keepsFrames = keepsFrames && visibility.live;
    this.name = name;
    this.options = options;
    this.visibility = visibility;
    this.waivers = waivers;
    const { state, segments } = contents ?? {
      state: options.loadState === undefined ? undefined : loadState(options.loadState),
      segments: (options.image ?? []).flatMap((image) => loadImage(image, part.sizeBytes)),
    };
    this.contents = { state, segments: visibility.live ? [] : segments };
    this.flash = new Flash({ ...flashConfig(options, part), state }, this.modelListener());
    this.monitor = attachMonitor(this.flash, visibility, options.boardDelay);
    // No fill is needed where a saved state gives every byte, or in a replay, which judges no data.
    const fills = options.fill === 'random' && visibility.live && !state && !contents;
    const noise = fills ? [randomFill(this.flash.config.seed, part.sizeBytes)] : [];
    for (const { address, bytes } of [...noise, ...segments]) this.flash.write(address, bytes);
    const settings = {
      name,
      visibility,
      waivers,
      sample: options.sample,
      boardDelayPs: options.boardDelay,
      keepsFrames: this.keepsFrames,
    };
    this.checker = new Checker(this.flash, this.monitor, settings, {
      violation: (violation) => {
        this.violations++;
        for (const tap of this.taps) tap.violation?.(violation);
      },
      occurrence: (entry, occurrence, follows) => {
        for (const tap of this.taps) tap.occurrence?.(entry, occurrence, follows);
      },
      worstMargin: (rule, margin) => this.taps.forEach((tap) => tap.worstMargin?.(rule, margin)),
    });
    this.bus = this.data = this.checker.data;
    if (!contents)
      this.data.expected = (options.expect ?? []).map((file) => ({ file, segments: loadImage(file, part.sizeBytes) }));
    this.allTaps = taps.flatMap((make) => make(this) ?? []);
    this.connect(this.allTaps);
  }

  step(timePs: number, pins: Pins): void {
    this.flash.port.step(timePs, pins);
    this.checker.step(timePs, pins);
    if (this.ended) this.judge(timePs);
    this.buffer.step(timePs, pins);
    const { steppers } = this;
    for (let index = 0; index < steppers.length; index++) steppers[index].step(timePs, pins);
  }

  steps(steps: Steps, from: number, to: number, others?: Interleaved): void {
    takeSteps(this, steps, from, to, others);
  }

  run(steps: Steps, from: number, to: number): void {
    const { timesPs, pins, drives } = steps;
    const { port } = this.flash;
    const { runSteppers: steppers } = this;
    if (steppers.length === 0) port.run(steps, from, to);
    else {
      for (let at = from; at < to; at++) {
        port.step(timesPs[at], pins[at]);
        drives[at] = port.drive;
        for (let index = 0; index < steppers.length; index++) steppers[index].step(timesPs[at], pins[at]);
      }
    }
    for (const tap of this.taps) tap.run?.(steps, from, to);
  }

  /** Until `unmute`, the model follows the pins but nothing is judged, counted or recorded. */
  mute(): void {
    this.buffer.mark((replay) => replay.mute());
    this.connect([]);
  }

  unmute(): void {
    this.buffer.mark((replay) => replay.unmute());
    this.checker.restart();
    this.frames = this.commands = this.modeBitResets = 0;
    this.connect(this.allTaps);
  }

  /** Some traffic was not recorded. */
  gap(): void {
    this.buffer.mark((replay) => replay.gap());
    if (this.monitor instanceof RecordedFlash) this.monitor.gap();
    this.judge(this.flash.nowPs);
    this.checker.gap();
  }

  finish(timePs: number): void {
    this.flash.port.finish(timePs);
    this.judge(timePs);
    this.checker.finish();
    const { eye, wronglyDeclaredPs } = this.measurement ?? {};
    if (eye && wronglyDeclaredPs !== undefined) this.checker.wrongSample(wronglyDeclaredPs, eye.samplePs, eye.sample);
    for (const tap of this.allTaps) tap.finish?.(timePs);
  }

  /** Changes the flash's state by the back door, and has a replay do the same. */
  alter(change: (flash: BackDoor) => void): void {
    change(this.flash);
    this.buffer.mark(({ flash }) => change(flash));
  }

  get comparedBytes(): number {
    return this.monitor instanceof RecordedFlash ? this.monitor.answers.compared : 0;
  }

  /** Why the run cannot be judged, once the host has used something that the model lacks. */
  get notModelled(): string | undefined {
    const { part, state } = this.flash;
    return state.notModelled && `${this.name}: ${notModelledText(part, state.notModelled)}`;
  }

  /** Findings after the host used something that is not modelled would be guesses, so they are left out. */
  findings(): Finding[] {
    const untilPs = this.flash.state.notModelled?.timePs ?? Infinity;
    return this.checker.findings(this.flash.decoder.peek()).filter(({ timePs }) => timePs <= untilPs);
  }

  /** The last RECENT_FRAMES frames of a live flash, oldest first. */
  recentFrames(): Frame[] {
    const oldest = this.frames % RECENT_FRAMES;
    return [...this.recent.slice(oldest), ...this.recent.slice(0, oldest)];
  }

  result(): FlashResult {
    const { part, config, nowPs, injected } = this.flash;
    const { sample, boardDelay = 0 } = this.options;
    const summary = this.checker.summary();
    const { eye, scaledHz = Infinity } = this.measurement ?? {};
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
      ...summary,
      ...(scaledHz < (summary.maxSclk?.hz ?? 0) && { maxSclk: { hz: scaledHz, limitedBy: 'tCLQV' } }),
      ...(eye && { eye }),
    };
  }

  private modelListener(): FlashListener {
    return {
      event: (event) => this.checker.event(event),
      frame: (frame) => void (this.ended = frame),
      data: (frame, chunk, unknown) => {
        this.data.judge.fetches.data(frame, chunk, unknown);
        for (const tap of this.taps) tap.data?.(frame, chunk, unknown);
      },
      operation: (event) => [this.checker, ...this.taps].forEach((each) => each.operation?.(event)),
      transition: (transition) => [this.checker, ...this.taps].forEach((each) => each.transition?.(transition)),
    };
  }

  private judge(timePs: number): void {
    const { ended: frame } = this;
    if (!frame) return;
    this.ended = undefined;
    const account = this.checker.frame(frame, timePs);
    if (this.keepsFrames) this.recent[this.frames % RECENT_FRAMES] = frame;
    this.frames++;
    if (frame.ignored === 'all-ones') this.modeBitResets++;
    else if (frame.ignored !== 'open-start' && (frame.opcode !== undefined || frame.clocks >= 8)) this.commands++;
    for (const tap of this.taps) tap.frame?.(frame, account);
  }

  private connect(taps: readonly FlashTap[]): void {
    this.taps = [this.buffer, ...taps];
    const readers = taps.filter((tap) => tap.busRead);
    this.data.listener = readers.length > 0 ? (read) => readers.forEach((tap) => tap.busRead?.(read)) : undefined;
    this.steppers = taps.filter((tap): tap is PinSink => tap.step !== undefined);
    this.runSteppers = this.steppers.filter((tap: FlashTap) => tap.run === undefined);
  }
}
