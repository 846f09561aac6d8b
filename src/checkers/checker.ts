/** Checks the pins of one flash, and the model's events. It never changes the model. */
import type { FlashEvent, FrameEvent, OperationEvent, Transition } from '../model/events.js';
import type { FlashView } from '../model/flash.js';
import type { Frame } from '../model/frame.js';
import type { LostCommands, Pins } from '../model/pins.js';
import type { Steps } from '../model/steps.js';
import { copyOf } from '../support/copy.js';
import { formatTime, hex, plural } from '../support/units.js';
import { CheckContext, type CheckerListener, type CheckerSettings, type MonitorView } from './context.js';
import { CoverageCollector } from './coverage-collector.js';
import type { DataCheck } from './data/data-check.js';
import { Edges, type Steadiness } from './edges/edges.js';
import type { Account } from './frame-class.js';
import { FrameCounts } from './frame-counts.js';
import type { Wording } from './log.js';
import { notChecked } from './not-checked.js';
import { dataNotCompared, SAMPLE_POINT } from './premises/options.js';
import { ProtocolChecks } from './protocol.js';
import { ReadHabits } from './read-habits.js';
import { RecordedChecks } from './recorded.js';
import type { CheckSummary, Finding, Waiver } from './result.js';
import { ThroughputMeter } from './throughput.js';
import { Probes } from './state/probes.js';
import { RunState } from './state/run-state.js';

const isLostOpcode = ({ kind }: FlashEvent): boolean => kind === 'lost-opcode';

export class Checker {
  private readonly context: CheckContext;
  private edges: Edges;
  private protocol: ProtocolChecks;
  private coverage: CoverageCollector;
  private frameCounts: FrameCounts;
  private recorded: RecordedChecks | undefined;
  private readonly state: RunState;
  private probes: Probes;
  private throughput: ThroughputMeter;
  private habits = new ReadHabits();
  private events: FrameEvent[] = [];

  constructor(
    private readonly flash: FlashView,
    monitor: MonitorView,
    settings: CheckerSettings,
    listener: CheckerListener,
  ) {
    this.context = new CheckContext(flash, monitor, settings, listener);
    this.edges = new Edges(this.context);
    this.protocol = new ProtocolChecks(this.context);
    this.coverage = new CoverageCollector(flash);
    this.frameCounts = new FrameCounts(this.context);
    this.state = new RunState(this.context);
    this.probes = this.newProbes();
    this.recorded = settings.visibility.live ? undefined : new RecordedChecks(this.context);
    this.throughput = new ThroughputMeter(flash);
  }

  get data(): DataCheck {
    return this.context.data;
  }

  /** The waivers, of those in the settings, that have covered a violation. */
  get usedWaivers(): ReadonlySet<Waiver> {
    return this.context.log.usedWaivers;
  }

  /** Commands that the flash carried out as the host meant them. */
  get carriedOut(): number {
    return this.frameCounts.carriedOut;
  }

  /** Waives all that is found from now on, until it is called with no reason. */
  excuse(reason: string | undefined): void {
    this.context.log.excuse = reason === undefined ? undefined : { rule: '', reason };
  }

  /** Call after the model has taken the same step. */
  step(timePs: number, pins: Pins): void {
    this.edges.step(timePs, pins);
    if (this.throughput.step(timePs)) this.data.firstStepPs ??= timePs;
  }

  steadiness(): Steadiness | undefined {
    return this.edges.steadiness();
  }

  skipTo(pins: Pins): void {
    this.edges.skipTo(pins);
  }

  skipInput(steps: Steps, from: number, to: number): number {
    return this.edges.skipInput(steps, from, to);
  }

  event(event: FlashEvent): void {
    if (event.kind === 'reset-while-busy') this.protocol.reset(event);
    else this.events.push(event);
  }

  operation(event: OperationEvent): void {
    this.coverage.operation(event);
    this.data.judge.operation(event);
  }

  transition(transition: Transition): void {
    this.coverage.transition(transition);
  }

  deadPad({ count, fromPs, toPs, opcode, pin, inner, pad }: LostCommands): void {
    const word = (): Wording => ({
      message: `the controller sent ${hex(opcode)}, but the chip did not get it: ${pin} ${pin === 'CS#' ? 'was not low' : 'stood still'} at ${pad}`,
      notes: [`it is there at ${inner}`, count > 1 && `${count} commands were lost`],
      pins: [pin],
    });
    this.context.log.add({ rule: 'dead-pad', key: pin, timePs: fromPs, interval: { fromPs, toPs }, word });
  }

  /** The sample point of this run was measured, and the user declared another. */
  wrongSample(declaredPs: number, samplePs: number, flag: string): void {
    const { timePs, interval } = this.context.margins().tCLQV ?? { timePs: 0, interval: { fromPs: 0, toPs: 0 } };
    const word = (): Wording => ({
      message: `--sample declares ${formatTime(declaredPs)} after the launching edge, but the controller samples at ${formatTime(samplePs)}`,
      help: `give --sample ${flag}, or mend the controller`,
    });
    this.context.log.add({ rule: 'wrong-sample', timePs, interval, word });
  }

  /** Some traffic was missed. The next step is like the first. */
  gap(): void {
    this.data.gap();
    this.edges = new Edges(this.context);
    this.protocol = new ProtocolChecks(this.context);
  }

  /** Forgets the findings, margins and coverage so far, and keeps the state of the flash and its pins. */
  restart(): void {
    this.context.clear();
    this.protocol = new ProtocolChecks(this.context);
    this.coverage = new CoverageCollector(this.flash);
    this.frameCounts = new FrameCounts(this.context);
    this.recorded &&= new RecordedChecks(this.context);
    this.habits = new ReadHabits();
    this.probes = this.newProbes();
    this.state.restart();
    this.throughput = new ThroughputMeter(this.flash);
  }

  /** The run is over, and its last frame has been judged. */
  finish(): void {
    this.data.finish(this.throughput.clockPs);
    this.recorded?.finish();
    this.probes.finish();
    this.frameCounts.finish();
    this.state.finish();
  }

  /** Call at the end of a run in which another flash executed commands and this one executed none. */
  unreached(frames: number): void {
    const timePs = this.flash.nowPs;
    const word = (): Wording => ({
      message: `this flash carried out no command: ${frames > 0 ? `none of its ${plural(frames, 'frame')} did any work` : 'its CS# never went low'}`,
    });
    this.context.log.add({ rule: 'unreached-flash', timePs, interval: { fromPs: timePs, toPs: timePs }, word });
  }

  /** In order of first occurrence. Includes what is already certain about the `open` frame. */
  findings(open?: { readonly frame: Frame; readonly events: readonly FrameEvent[] }): Finding[] {
    const { context, flash } = this;
    const { log, garbled, contended, suspectedHold } = context;
    // Until its eighth clock, a frame on several lanes may yet turn out to be a mode-bit reset on IO0.
    if (!open || (open.frame.clocks < 8 && (open.frame.continuousRead || open.frame.bus !== 'spi')))
      return log.findings();
    const { frame, events } = open;
    return log.preview(() => {
      const modeBitReset = this.edges.isModeBitReset(frame);
      copyOf(this.protocol).frame(
        frame,
        flash.nowPs,
        events,
        this.edges.peek(flash.nowPs, frame, modeBitReset),
        modeBitReset,
      );
      Object.assign(context, { garbled, contended, suspectedHold });
    });
  }

  notices(): string[] {
    return [
      ...this.habits.notices(this.flash, this.context.visibility.live, (frame) => this.context.delivered(frame)),
      ...this.state.notices(),
    ];
  }

  /** All that were measured, also those that the source is too coarse to judge. */
  margins(): ReturnType<CheckContext['margins']> {
    return this.context.margins();
  }

  summary(): CheckSummary {
    const { context, flash, coverage } = this;
    const { speed, sample, boardDelayPs, resolutionPs } = context;
    const { answers } = context.monitor;
    const measured = context.margins();
    const unchecked = notChecked(context, { margins: measured, commands: coverage.sent });
    const margins = Object.fromEntries(Object.entries(measured).filter(([rule]) => !(rule in unchecked.notChecked)));
    const path = { tCLQV: flash.state.limits.tCLQV, tCLQX: flash.state.limits.tCLQX, boardDelayPs, sample };
    return {
      ...this.frameCounts.summary(),
      bytesRead: this.habits.bytesRead,
      ...this.data.summary(this.throughput.summary()),
      answers: answers && { sentBytes: answers.sent, comparedBytes: answers.compared },
      margins,
      ...unchecked,
      restsOn: [
        ...(sample === undefined && measured.tCLQV ? [SAMPLE_POINT] : []),
        ...(this.habits.bytesRead > 0 && !this.data.watchesBus && this.data.judge.comparedBytes === 0
          ? [dataNotCompared(this.data.suggestion)]
          : []),
        ...context.restsOn.list(Object.keys(margins)),
      ],
      readWindow: speed.readWindow(path, measured),
      maxSclk: speed.maxSclk(path, measured, resolutionPs === 0),
      pinTiming: resolutionPs === 0 ? speed.pinTiming(flash.state.limits, margins) : undefined,
      coverage: coverage.coverage(margins),
    };
  }

  /** Call when a frame has ended, after the `step` in which it did. */
  frame(frame: Frame, timePs: number): Account {
    const { events } = this;
    if (events.length > 0) this.events = [];
    const modeBitReset = this.edges.isModeBitReset(frame);
    const floating = this.edges.end(timePs, frame, modeBitReset, events.some(isLostOpcode));
    if (this.protocol.showsEnable(frame)) this.frameCounts.reclassify('notJudged', 'its 06h came before the capture');
    this.protocol.frame(frame, timePs, events, floating, modeBitReset);
    this.protocol.remember(frame);
    this.recorded?.frame(frame, events);
    this.context.log.settle();
    this.coverage.frame(frame);
    this.throughput.frame(frame, timePs);
    this.data.frame(frame);
    const account = this.frameCounts.frame(frame, timePs, events);
    if (account.carriedOut) this.habits.frame(frame);
    if (frame.executed && (account.carriedOut || modeBitReset)) this.context.restsOn.frame(frame);
    if (account.carriedOut && frame.executed) this.state.frame(frame, timePs);
    this.probes.frame(frame, events);
    return account;
  }

  private newProbes(): Probes {
    return new Probes(this.context, (frames) => this.frameCounts.reclassify('ordinary', 'a probe', frames));
  }
}
