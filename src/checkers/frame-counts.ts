/** Counts the frames by class, and makes the findings that need the whole run. */
import type { FrameEvent } from '../model/events.js';
import type { Frame } from '../model/frame.js';
import { hex } from '../support/units.js';
import type { ProtocolRule } from './catalogue.js';
import type { CheckContext } from './context.js';
import { classOf, CUT_SHORT, outcomeOf, STILL_OPEN, UNDEFINED_DATA, type Account } from './frame-class.js';
import { weightOf, type Entry, type Wording } from './log.js';
import type { CheckSummary, FrameClass, Severity } from './result.js';
import * as idle from './wording/idle-frames.js';

/** Frames of one kind, whose finding waits for the end of the run. */
interface Tally {
  readonly frame: Frame;
  readonly endPs: number;
  count: number;
  /** How many of them have been counted as ordinary so far. */
  ordinary: number;
  /** A finding that covers them all. */
  cause?: Entry;
}

/** Frames by their opcode. */
type Tallies = Map<number | undefined, Tally>;

export class FrameCounts {
  /** Commands that the flash carried out as the host meant them. */
  carriedOut = 0;
  private readonly classes: Record<FrameClass, number> = { didItsJob: 0, ordinary: 0, faulty: 0, notJudged: 0 };
  private readonly reasons = new Map<string, number>();
  /** The opcodes of the reads that have delivered data, and whether one of them read the array. */
  private readonly delivering = new Set<number | undefined>();
  private arrayDelivered = false;
  private readonly cutShort: Tallies = new Map();
  /** The reads that ended exactly where their data was due, and were followed by a frame with no command. */
  private readonly split: Tallies = new Map();
  private dueData: { readonly frame: Frame; readonly account: Account } | undefined;
  /** A read that was inside its first byte when the run ended. */
  private openRead: Omit<Tally, 'ordinary'> | undefined;
  /** A read that entered continuous read and delivered nothing, as a start-up sequence does. */
  private entering: Omit<Tally, 'ordinary'> | undefined;
  private readonly undefinedData: Tallies = new Map();
  private undriven = true;
  /** Frames during which IO3, which may be HOLD#, was low; and whether a flash answered any of them. */
  private readonly underLowHold: Tallies = new Map();
  private answeredInHold = false;

  constructor(private readonly context: CheckContext) {}

  /** All other checks have seen the frame. */
  frame(frame: Frame, endPs: number, events: readonly FrameEvent[]): Account {
    const { log, visibility, flash } = this.context;
    const changedMode = frame.mode !== undefined && frame.continuousRead !== (flash.state.continuous !== undefined);
    const worst = log.worstOn(frame);
    const evidence = { visibility, events, severity: worst && weightOf(worst), changedMode };
    const outcome = outcomeOf(frame, evidence);
    const account = classOf(frame, evidence) ?? this.unaccounted(frame, endPs);
    this.classes[account.class]++;
    if (account.why) this.reasons.set(account.why, (this.reasons.get(account.why) ?? 0) + 1);
    if (account.carriedOut) this.carriedOut++;

    const { command, clocks } = frame;
    const { dueData } = this;
    // A spike on CS# is reported on the second half of the frame that it splits.
    const spike = worst?.shown.rule === 'tSHSL' ? worst : undefined;
    if (dueData && clocks > 1 && (frame.allOnes || !command))
      tally(this.split, dueData.frame, endPs, dueData.account, spike);
    const due =
      outcome === CUT_SHORT && !frame.continuousRead && (clocks === frame.dataClock || clocks === frame.addressClock);
    this.dueData = due ? { frame, account } : undefined;
    if (outcome === CUT_SHORT) tally(this.cutShort, frame, endPs, account, worst);
    else if (outcome === STILL_OPEN && command?.direction === 'out' && clocks > frame.dataClock)
      this.openRead = { frame, endPs, count: 1 };
    else if (changedMode && frame.byteCount === 0 && outcome?.class === 'didItsJob')
      this.entering ??= frame.continuousRead ? undefined : { frame, endPs, count: 1 };
    else if (outcome === UNDEFINED_DATA && !this.context.contended) tally(this.undefinedData, frame, endPs, account);
    else if (account.carriedOut && command?.direction === 'out' && clocks > frame.dataClock) {
      this.delivering.add(frame.opcode);
      this.arrayDelivered ||= command.action === 'read';
    }
    if (frame.openStart && frame.endPs === undefined && account.carriedOut && visibility.live)
      this.report('unaccounted-frame', { frame, endPs, count: 1 }, 'warning', idle.wordNeverHigh, 'CS# never high');
    for (const event of events) {
      if (event.kind === 'undefined-data') this.undriven &&= event.undriven;
      if (event.kind !== 'low-hold') continue;
      tally(this.underLowHold, frame, endPs, account);
      this.answeredInHold ||= event.answered;
    }
    return account;
  }

  /** Moves frames out of the faulty class, when they turn out to be harmless or not visible in the source. */
  reclassify(to: FrameClass, why: string, frames = 1): void {
    this.classes.faulty -= frames;
    this.classes[to] += frames;
    this.reasons.set(why, (this.reasons.get(why) ?? 0) + frames);
  }

  /** The run is over. */
  finish(): void {
    const { delivering, undriven } = this;
    const { measured } = this.context.visibility;
    const none = delivering.size === 0;
    for (const [opcode, all] of this.cutShort) {
      const split = this.split.get(opcode);
      // Only a read of the array can be a prefetch.
      const reads = delivering.has(opcode) && all.frame.command?.action === 'read' ? split : all;
      if (!reads) continue;
      const fails = none || (split && !this.arrayDelivered && all.frame.command?.action === 'read');
      const word = (): Wording => idle.wordEmptyRead(reads.frame, split !== undefined, none);
      const cause = reads.cause ?? (split?.count === reads.count ? split.cause : undefined);
      this.report('empty-read', { ...reads, cause }, fails ? 'error' : 'warning', word);
      this.classes.ordinary -= reads.ordinary;
      this.classes.faulty += reads.ordinary;
      this.reasons.set(CUT_SHORT.why as string, (this.reasons.get(CUT_SHORT.why as string) ?? 0) - reads.ordinary);
    }
    const hollow = (none && this.openRead) || (!this.arrayDelivered && this.entering);
    if (hollow && this.cutShort.size === 0)
      this.report('empty-read', hollow, 'warning', () => idle.wordEmptyRead(hollow.frame, false, none));
    for (const reads of this.undefinedData.values()) {
      const word = (): Wording => idle.wordUndefinedData(reads.frame, undriven, none);
      this.report('undefined-data', reads, none ? 'error' : 'warning', word);
    }
    // A simulated flash may ignore HOLD#, but a real chip that answers under a low IO3 must have QE set.
    const held = measured && this.answeredInHold ? [] : [...this.underLowHold.values()];
    if (held.length > 0) {
      const frames = { ...held[0], count: held.reduce((sum, { count }) => sum + count, 0) };
      const word = (): Wording => idle.wordLowHold(frames.frame, Boolean(measured), this.context.flash.part);
      this.report('held-command', frames, measured ? 'error' : 'warning', word, 'HOLD#');
    }
    for (const tallies of [this.cutShort, this.undefinedData, this.underLowHold]) tallies.clear();
  }

  summary(): Required<Pick<CheckSummary, 'frameClasses' | 'frameReasons' | 'carriedOut'>> {
    const frameReasons = Object.fromEntries([...this.reasons].filter(([, count]) => count > 0));
    return { frameClasses: { ...this.classes }, frameReasons, carriedOut: this.carriedOut };
  }

  private unaccounted(frame: Frame, endPs: number): Account {
    const word = (): Wording => idle.wordUnaccounted(frame);
    this.report('unaccounted-frame', { frame, endPs, count: 1 }, 'warning', word, frame.ignored);
    return { class: 'faulty', carriedOut: false };
  }

  private report(
    rule: ProtocolRule,
    { frame, endPs, count, cause }: Omit<Tally, 'ordinary'>,
    severity: Severity,
    word: () => Wording,
    key: string = hex(frame.opcode ?? 0),
  ): void {
    const interval = { fromPs: frame.startPs, toPs: endPs };
    this.context.log.follow(cause, { rule, key, severity, timePs: frame.startPs, interval, frame, word, times: count });
  }
}

function tally(tallies: Tallies, frame: Frame, endPs: number, account: Account, cause?: Entry): void {
  const known = tallies.get(frame.opcode) ?? { frame, endPs, count: 0, ordinary: 0, cause };
  if (cause !== known.cause) known.cause = undefined;
  tallies.set(frame.opcode, known);
  known.count++;
  if (account.class === 'ordinary') known.ordinary++;
}
