/** Turns the model's events into findings, and folds each consequence into its cause. */
import type { FlashEvent, FrameEvent, Operation, ResetEvent, Wait, WaitSymbol } from '../model/events.js';
import type { Frame, Reason } from '../model/frame.js';
import { commandFor, findCommand } from '../model/parts/part.js';
import { hex } from '../support/units.js';
import { ruleNamed, type ProtocolRule } from './catalogue.js';
import type { CheckContext } from './context.js';
import { seesHost } from './frame-class.js';
import { HAZARDS, type Hazard } from './hazards.js';
import type { Entry, Occurrence, Wording } from './log.js';
import type { Meter } from './meter.js';
import { RootCauses } from './root-causes.js';
import { wordPageCrossing } from './wording/bursts.js';
import { reachOf } from './state/registers.js';
import { contentionKey, wordCollision } from './wording/contention.js';
import * as hazards from './wording/hazards.js';
import type { EventOf } from './wording/hazards.js';
import { wordLateData } from './wording/idle-frames.js';
import { wordMismatch } from './wording/mismatch.js';
import { BUS_NAMES, causeFrame, frameText, inFrame } from './wording/phrases.js';
import {
  ignored,
  IGNORED_RULES,
  wordTimingDependent,
  wordIgnored,
  wordUnseenEnable,
  type WordedReason,
} from './wording/ignored.js';

const HARMLESS: Readonly<Partial<Record<Reason, string>>> = {
  'nothing-to-suspend': 'there was nothing to suspend',
  'nothing-to-resume': 'there was nothing to resume',
  'mode-off': 'the register bits that turn this command on were not set',
  interrupted: 'a reset or a power loss cut it off',
  busy: 'the flash was busy, and so awake already',
  wait: 'it came a little early, by less than the resolution of the trace',
};

const NEED_NO_ADDRESS: readonly FlashEvent['kind'][] = ['wait', 'busy', 'ignored'];
const REFUSED_BY_CONTENT: readonly (Reason | undefined)[] = ['protected', 'otp-locked', 'bad-address'];

const opcodeKey = ({ opcode }: Frame): string => (opcode === undefined ? 'no opcode' : hex(opcode));

/**
 * The key that groups ignored commands: the frame that caused the flash's state if a state is at fault, or else the
 * command.
 */
function ignoredKey(event: EventOf<'ignored'>): string {
  if (event.reason !== 'powered-down' && event.reason !== 'quad-disabled') return opcodeKey(event.frame);
  return `since ${typeof event.cause === 'string' ? event.cause : opcodeKey(event.cause)}`;
}

/** A host that does not yet know its flash has to send a bare ABh. That is harmless on a part with no power-down. */
const isPrecautionaryWake = ({ reason, frame }: EventOf<'ignored'>): boolean =>
  reason === 'unknown-opcode' && frame.opcode === 0xab && frame.clocks === frame.addressClock;

/** Another chip differs in all its IDs at once. */
const mismatchKey = (frame: Frame): string => (frame.command?.traits.space === 'id' ? 'ID' : opcodeKey(frame));

export class ProtocolChecks {
  private readonly causes: RootCauses;
  /** The first command that came too early for an operation. Those after it are its consequences. */
  private early: { readonly operation: Operation; readonly entry?: Entry } | undefined;
  /** What put the flash in the mode in which the host last lost a command that was longer than its opcode. */
  private lostIn: EventOf<'lost-opcode'>['cause'] | undefined;
  /** The last FFh that was ignored in QPI. It is a fault only if the host then assumes that QPI has ended. */
  private missedExit: Frame | undefined;
  /** The last frame, if it was a write whose 06h may have come before the trace began. */
  private unenabled: { readonly frame: Frame; readonly entry: Entry } | undefined;
  /** The finding that explains the frame being judged, once there is one. */
  private reason: Entry | undefined;
  private endPs = 0;
  /** A recorded chip has shown its QE bit. */
  private qeRead = false;

  constructor(private readonly context: CheckContext) {
    this.causes = new RootCauses(context);
  }

  /** `floating`: the frame's unknown bits that are still to be reported. */
  frame(
    frame: Frame,
    endPs: number,
    events: readonly FrameEvent[],
    floating: readonly Occurrence[] | undefined,
    modeBitReset: boolean,
  ): void {
    if (modeBitReset) return this.modeBitResetFrame(frame, events);
    if (events.length === 0 && !floating) return;
    this.endPs = endPs;
    this.reason = undefined;
    const lost = events.find((event) => event.kind === 'lost-opcode');
    if (lost && this.sees(frame)) return this.lostOpcode(lost, events);
    const missing = events.find((event) => event.kind === 'missing-opcode');
    const cause = missing ? this.missingOpcode(missing) : this.causes.forFrame(frame.afterIgnored);
    // A frame that ends before its opcode, or before the mode bits of a continuous read, changes no state.
    if (frame.clocks - frame.heldClocks >= (frame.continuousRead ? frame.modeClock + 1 : frame.addressClock)) {
      for (const occurrence of floating ?? [])
        this.context.garbled = this.context.log.follow(cause ?? this.context.heldOpcode(), occurrence);
    }
    if (frame.ignored === 'floating') this.reason = this.context.garbled;
    for (const event of events) if (event.kind !== 'ignored') this.hazard(event, cause);
    for (const event of events) if (event.kind === 'ignored') this.reportIgnored(event, cause);
    if (this.reason && !frame.executed && !cause && frame.endPs !== undefined) this.causes.ignored(frame, this.reason);
  }

  /** A mode-bit reset may be sent in any state, but not while CS# must stay high. */
  private modeBitResetFrame(frame: Frame, events: readonly FrameEvent[]): void {
    if (frame.command?.action === 'exit-qpi' && !frame.executed) this.missedExit = frame;
    for (const event of events) if (event.kind === 'wait') this.wait(event);
  }

  /**
   * A real chip that shows WIP=1 straight after such a write had WEL set. A simulated one may just ignore WEL, so there
   * a warning stays. True if the write is no longer at fault.
   */
  showsEnable({ command, executed, data }: Frame): boolean {
    const { unenabled } = this;
    this.unenabled = undefined;
    if (!unenabled || !executed || command?.action !== 'read-status' || data[0] === 0xff) return false;
    if (this.context.flash.state.operations.running?.operation.kind !== 'unknown') return false;
    const { frame, entry } = unenabled;
    const { measured = false } = this.context.visibility;
    this.context.log.lower(entry, measured ? 'note' : 'warning', () => wordUnseenEnable(frame, true));
    return measured;
  }

  remember(frame: Frame): void {
    if (!frame.executed) return;
    const { flash, visibility } = this.context;
    const { status } = flash.state;
    this.causes.executed(frame);
    if (!visibility.live && frame.command?.direction === 'out')
      this.qeRead ||= (reachOf(flash, frame, status) & status.mask('QE')) !== 0;
  }

  reset(event: ResetEvent): void {
    const { timePs, frame } = event;
    this.context.log.add({
      rule: 'reset-while-busy',
      key: event.operation.kind,
      timePs,
      interval: { fromPs: frame?.startPs ?? timePs, toPs: timePs },
      frame,
      word: () => ({ ...hazards.wordResetWhileBusy(event), pins: ['CS#', 'SCLK', frame ? 'IO0' : 'RESET#'] }),
    });
  }

  private sees(frame: Frame): boolean {
    return seesHost(frame, this.context.visibility);
  }

  /** Any other event of the frame is a consequence of the lost opcode. */
  private lostOpcode(event: EventOf<'lost-opcode'>, events: readonly FrameEvent[]): void {
    const { frame, cause, bus, opcode, doubtful } = event;
    if (this.context.contended) this.context.misread.add(frame);
    const bare = frame.clocks <= 8 || doubtful;
    const meant = findCommand(this.context.flash.part, bus, opcode);
    const wasWork = !doubtful && meant !== undefined && !meant.traits.probe;
    const { missedExit } = this;
    const missed =
      !frame.continuousRead && missedExit && missedExit.index > (causeFrame(cause)?.index ?? 0) && missedExit;
    const again = cause === this.lostIn;
    const stuck = !bare && (again || Boolean(missed));
    if (!bare) this.lostIn = cause;
    const mode = frame.continuousRead ? 'continuous read' : BUS_NAMES[frame.bus];
    const occurrence = this.occurrence('lost-opcode', stuck ? `still in ${mode}` : mode, frame, () => {
      const wording = hazards.wordLostOpcode(event, this.context.flash.part);
      const notes = [
        missed && `${frameText(missed)} was ignored: the flash was busy, powered down or in a wait`,
        stuck && again && 'the host had lost a command this way before, and has not recovered',
      ];
      return { ...wording, notes: [...(wording.notes ?? []), ...notes] };
    });
    this.context.log.follow(this.causes.forMissed('exit-qpi', cause), {
      ...occurrence,
      severity: stuck || wasWork ? 'error' : undefined,
    });
    for (const other of events) if (other.kind === 'wait') this.wait(other);
  }

  /** Any other event of the frame is a consequence of the missing opcode. */
  private missingOpcode(event: EventOf<'missing-opcode'>): Entry | undefined {
    const word = (): Wording => hazards.wordMissingOpcode(event, this.context.flash.part);
    return this.context.log.add(this.occurrence('missing-opcode', opcodeKey(event.cause), event.frame, word));
  }

  private hazard(event: FrameEvent, cause: Entry | undefined): void {
    const { causes, context } = this;
    const { part } = context.flash;
    const { frame } = event;
    if (!this.sees(frame) && !NEED_NO_ADDRESS.includes(event.kind)) return;
    const report = (rule: ProtocolRule, key: string, word: () => Wording, known?: Entry): Entry | undefined =>
      context.log.follow(cause ?? known, this.occurrence(rule, key, frame, word));
    switch (event.kind) {
      case 'wait':
        this.wait(event);
        break;
      case 'busy':
        this.busy(event, cause);
        break;
      case 'hold-restart':
        if (frame.executed) report('held-command', 'restart', () => hazards.wordHoldRestart(event));
        break;
      case 'timing-dependent':
        report(
          event.reason,
          opcodeKey(frame),
          () => wordTimingDependent(event, part),
          causes.forMissed('resume', event.cause),
        );
        break;
      case 'unspecified-value':
        this.unspecifiedValue(event, cause);
        break;
      case 'page-crossing':
        this.pageCrossing(event, cause);
        break;
      case 'mismatch':
        report('read-mismatch', mismatchKey(frame), () => wordMismatch(event, part), causes.forMismatch(event));
        break;
      case 'late-data':
        if (context.contended || context.visibility.hostDrive) break;
        report('undefined-data', `${opcodeKey(frame)} at first`, () => wordLateData(event));
        break;
      case 'collision':
        this.collision(event);
        break;
      case 'busy-overrun':
        // A real chip keeps to its datasheet, so on a board the host is probably misreading the status: only a warning.
        context.log.follow(cause, {
          ...this.occurrence('flash-timing', event.operation.symbol, frame, () => hazards.wordBusyOverrun(event, part)),
          severity: context.visibility.measured ? 'warning' : undefined,
        });
        break;
      default: {
        const rule = event.kind as keyof typeof HAZARDS;
        const hazard = HAZARDS[rule] as Hazard<typeof event> | undefined;
        const key = hazard?.key?.(event) ?? opcodeKey(frame);
        if (hazard) report(rule, key, () => hazard.word(event, part), hazard.follows?.(event, causes));
      }
    }
  }

  private pageCrossing(event: EventOf<'page-crossing'>, cause: Entry | undefined): void {
    const { flash, log, speed, shortestPeriodPs, resolutionPs } = this.context;
    const { most = Infinity, mhz = Infinity } = flash.part.pageCrossing ?? {};
    speed.crossingHz = mhz * 1e6;
    const tooMany = event.crossings > most;
    if (!tooMany && shortestPeriodPs + resolutionPs >= Math.floor(1e6 / mhz)) return;
    const word = (): Wording => wordPageCrossing(event, flash.part, shortestPeriodPs);
    log.follow(cause, this.occurrence(event.kind, tooMany ? 'count' : 'clock', event.frame, word));
  }

  private unspecifiedValue(event: EventOf<'unspecified-value'>, cause: Entry | undefined): void {
    const { context } = this;
    const {
      frame,
      expects: { aboveMhz },
    } = event;
    if (aboveMhz && (this.endPs - frame.startPs) / frame.clocks >= 1e6 / aboveMhz) return;
    const occurrence = this.occurrence(event.kind, opcodeKey(frame), frame, () =>
      hazards.wordUnspecifiedValue(event, context.flash.part),
    );
    context.log.follow(cause ?? this.causes.forInput(), { ...occurrence, severity: aboveMhz ? 'note' : undefined });
  }

  private collision({ frame, lanes }: EventOf<'collision'>): void {
    const { context, endPs } = this;
    const key = contentionKey('early return', frame);
    const occurrence = this.occurrence('contention', key, frame, () => wordCollision(lanes));
    context.contended ??= context.log.add({ ...occurrence, timePs: endPs, interval: { fromPs: endPs, toPs: endPs } });
  }

  private wait({ frame, wait, elapsedPs }: EventOf<'wait'>): void {
    const entry = this.waitMeter(wait.symbol).measure(wait.fromPs, wait.fromPs + elapsedPs, wait.limitPs, wait);
    if (frame.ignored === 'wait') this.reason ??= entry;
  }

  private waitMeter(symbol: WaitSymbol): Meter<Wait> {
    return this.context.meter<Wait>(symbol, {
      word: (reading) => hazards.wordWait(reading, this.context.flash.part),
      key: (wait) => (hazards.isNeedless(wait) ? 'not needed' : undefined),
      severity: (wait) => (hazards.isNeedless(wait) ? 'warning' : undefined),
    });
  }

  private busy(event: EventOf<'busy'>, cause: Entry | undefined): void {
    const { frame, operation } = event;
    // A host cannot ask a flash that may be powered down whether it is busy, so it has to send ABh first.
    if (frame.command?.traits.wakes && frame.clocks <= frame.addressClock) return;
    const key = `${opcodeKey(frame)} in ${operation.symbol}`;
    const occurrence = {
      ...this.occurrence('busy', key, frame, () => hazards.wordBusy(event, this.context.flash.part)),
      earlyPs: operation.maxPs - event.elapsedPs,
    };
    const earlier = this.early?.operation === operation ? this.early.entry : undefined;
    const entry = this.context.log.follow(
      cause ?? earlier ?? this.causes.forMissed('suspend', operation.cause),
      occurrence,
    );
    this.early = { operation, entry };
    if (frame.ignored === 'busy') this.reason = entry;
  }

  private reportIgnored(event: EventOf<'ignored'>, cause: Entry | undefined): void {
    const { frame, reason } = event;
    const { log, flash, previous } = this.context;
    if (this.reason || (!this.sees(frame) && (frame.bus !== 'spi' || REFUSED_BY_CONTENT.includes(reason)))) return;
    if (reason === 'ended-in-hold') {
      const word = (): Wording => ({
        message: `${ignored(frame)}: CS# rose while HOLD# was low`,
        help: 'keep HOLD# (IO3) high until CS# has risen',
        pins: ['CS#', 'SCLK', 'IO3'],
      });
      const starved = frame.command?.traits.onlyReads;
      const occurrence = starved
        ? this.occurrence('held-command', 'read', frame, () => hazards.wordHeldRead(frame))
        : this.occurrence('byte-boundary', 'HOLD#', frame, word);
      this.reason = log.follow(cause, occurrence);
    } else if (reason === 'no-opcode') {
      const meant =
        frame.heldClocks >= 8 && frame.io0Byte !== undefined && findCommand(flash.part, 'spi', frame.io0Byte);
      if (!meant) return;
      const word = (): Wording => ({ message: `${ignored(meant)}: HOLD# was low, so the flash took none of it` });
      this.reason = log.follow(cause, this.occurrence('held-command', 'HOLD#', frame, word));
    } else if (reason in IGNORED_RULES) {
      const qeKnown = this.qeRead || flash.config.status !== undefined;
      const worded = { ...(event as typeof event & { readonly reason: WordedReason }), qeKnown };
      const unseen = event.reason === 'no-write-enable' && event.unseen === true;
      // An analyser may have been triggered by the write itself.
      const opens = unseen && frame.index === 1 && this.context.resolutionPs > 0;
      const occurrence = this.occurrence(worded.reason, ignoredKey(event), frame, () =>
        opens ? wordUnseenEnable(frame, false) : wordIgnored(worded, flash.part, previous),
      );
      const severity = isPrecautionaryWake(event) ? 'note' : opens ? 'warning' : undefined;
      const entry = (this.reason = log.follow(cause ?? this.causes.forIgnored(event), { ...occurrence, severity }));
      if (unseen && entry?.shown.frame === frame && entry.shown.rule === reason) this.unenabled = { frame, entry };
    } else if (reason in HARMLESS && frame.command && frame.command.action !== 'read') {
      const word = (): Wording => ({ message: `${ignored(frame)}: ${HARMLESS[reason]}` });
      const known = reason === 'nothing-to-resume' ? this.causes.forMissed('suspend') : undefined;
      log.follow(cause ?? known, this.occurrence('no-effect', `${opcodeKey(frame)} ${reason}`, frame, word));
    }
  }

  private occurrence(rule: ProtocolRule, key: string, frame: Frame, word: () => Wording): Occurrence {
    const complete = (): Wording => {
      const { notes = [], ...wording } = word();
      const { cites } = ruleNamed(rule);
      const command = cites ? cites !== 'topic' && commandFor(this.context.flash.part, cites) : frame.command;
      const section = command ? command.section : undefined;
      return { section, ...wording, notes: [inFrame(frame), ...notes] };
    };
    return {
      rule,
      key,
      timePs: frame.startPs,
      interval: { fromPs: frame.startPs, toPs: this.endPs },
      frame,
      word: complete,
    };
  }
}
