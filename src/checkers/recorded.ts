/** Judges a recorded flash by whether it answers, when it begins to, and whether it carries out writes. */
import type { FrameEvent, Operation } from '../model/events.js';
import type { Frame } from '../model/frame.js';
import type { Command } from '../model/parts/command.js';
import { overlap } from '../model/parts/protection.js';
import { hex, plural } from '../support/units.js';
import type { ProtocolRule } from './catalogue.js';
import type { CheckContext } from './context.js';
import type { Wording } from './log.js';
import type { Severity } from './result.js';
import type { EventOf } from './wording/hazards.js';
import { commandText, inFrame } from './wording/phrases.js';
import { wordLatency, wordRefusal, wordSilence } from './wording/recorded.js';

/** Without Z, a wrong latency is reported only after this many different reads show it. */
const LEAST_VARIETY = 3;
const WORD_BYTES = 4;

/** The reads of one command that suggest a wrong latency, though none of them proves it. */
interface Starts {
  /** The read whose data began earliest. */
  earliest: EventOf<'answer-start'>;
  count: number;
  /**
   * What tells the reads apart: for late ones the low address byte, since aligned table entries begin alike; for early
   * ones their levels.
   */
  readonly variety: Set<number>;
  /** The later words of those reads, and how many of them begin with the same byte as their read. */
  words: number;
  alike: number;
}

/** Reads that got no answer. */
interface Silence {
  readonly first: EventOf<'no-answer'>;
  count: number;
}

export class RecordedChecks {
  /** Null once a command is settled: a read has shown that it is on time, or a finding that it is not. */
  private readonly starts = new Map<Command, Starts | null>();
  /**
   * The unanswered reads so far: of the status, of the ID, and `work` for those that a later answer cannot make up for.
   */
  private readonly silences = new Map<'status' | 'id' | 'work', Silence>();
  /**
   * The writes whose only sign of refusal is that they ended too soon. Null once a read has shown that one took effect.
   */
  private hasty: { readonly first: EventOf<'write-refused'>; last: Operation; count: number } | null | undefined;
  /** The first read of the array by each command that has mode or dummy clocks, and no finding about them. */
  private readonly waited = new Map<Command, Frame | null>();
  private answered = false;
  private silent = false;
  /** Every byte so far has been FFh, as from blank flash or from none. Undefined until there is one. */
  private blank: boolean | undefined;

  constructor(private readonly context: CheckContext) {}

  frame(frame: Frame, events: readonly FrameEvent[]): void {
    const { command } = frame;
    if (!command || !frame.executed || frame.allOnes || frame.afterIgnored) return;
    const eventOf = <Kind extends FrameEvent['kind']>(kind: Kind): EventOf<Kind> | undefined =>
      events.find((event): event is EventOf<Kind> => event.kind === kind);
    this.followSilence(frame, command, eventOf('no-answer'));
    const refusal = eventOf('write-refused');
    if (refusal) this.refusal(refusal);
    // A mismatch finding already says whether its data is shifted.
    if (eventOf('mismatch') || this.silent || command.direction !== 'out') return;
    this.followLatency(frame, command, eventOf('answer-start'));
    const readBack = { fromAddress: frame.address ?? 0, toAddress: (frame.address ?? 0) + frame.byteCount };
    const space = command.action === 'read' && this.context.flash.state.otpMode ? 'security' : command.traits.space;
    if (this.hasty && space === this.hasty.last.space && overlap(this.hasty.last, readBack)) this.hasty = null;
  }

  finish(): void {
    const { part } = this.context.flash;
    const [silence, ...more] = [...this.silences.values()].sort((a, b) => a.first.frame.index - b.first.frame.index);
    if (silence) {
      const count = more.reduce((sum, each) => sum + each.count, silence.count);
      const word = (): Wording => wordSilence(silence.first, part, this.answered ? 'partly' : 'never');
      this.report('no-answer', silence.first.frame, 'error', word, count);
    }
    for (const [command, starts] of this.starts) {
      if (!starts || !isTelling(starts)) continue;
      const { earliest, count } = starts;
      this.waited.set(command, null);
      this.report('read-latency', earliest.frame, 'warning', () => wordLatency(earliest, part, count), count);
    }
    if (this.blank)
      this.context.restsOn.add({ id: 'flash-answered', message: 'FFh taken for blank flash, not for no answer' });
    this.noteUnseenLatency();
    if (this.hasty) this.reportRefusal(this.hasty.first, 'warning', this.hasty.count);
    this.hasty = undefined;
    this.silences.clear();
    this.starts.clear();
  }

  private followSilence(frame: Frame, { traits }: Command, event: EventOf<'no-answer'> | undefined): void {
    const { silences } = this;
    const asked = !traits.probe ? 'work' : traits.space === 'id' && traits.onlyReads ? 'id' : 'status';
    if (event) {
      this.silent = true;
      const silence = silences.get(asked) ?? { first: event, count: 0 };
      silence.count++;
      silences.set(asked, silence);
    } else if (traits.direction === 'out' && frame.byteCount > 0) {
      this.silent = false;
      this.answered = true;
      this.blank =
        this.blank !== false && frame.byteCount === frame.data.length && frame.data.every((byte) => byte === 0xff);
      this.recover('status');
      if (asked === 'id') this.recover('id');
    } else if (this.silent && (traits.writes || traits.kind === 'store') && !silences.has('work')) {
      const [{ first }] = silences.values();
      silences.set('work', { first, count: 0 });
    }
  }

  /** The host has asked again, and has now had its answer. */
  private recover(asked: 'status' | 'id'): void {
    const silence = this.silences.get(asked);
    if (!silence || this.silences.has('work')) return;
    this.silences.delete(asked);
    const word = (): Wording => wordSilence(silence.first, this.context.flash.part, 'later');
    this.report('no-answer', silence.first.frame, 'note', word, silence.count);
  }

  private refusal(event: EventOf<'write-refused'>): void {
    const signs = event.signs.filter((sign) => sign !== 'too-soon');
    const { hasty } = this;
    if (signs.length === 0) {
      if (hasty !== null)
        this.hasty = { first: hasty?.first ?? event, last: event.operation, count: (hasty?.count ?? 0) + 1 };
      return;
    }
    if (hasty?.last === event.operation && --hasty.count === 0) this.hasty = undefined;
    // A simulator's model may finish at once and forget to clear WEL.
    const proven = this.context.visibility.measured || signs.some((sign) => sign !== 'wel-kept');
    this.reportRefusal(event, proven ? 'error' : 'warning');
  }

  private reportRefusal(event: EventOf<'write-refused'>, severity: Severity, times = 1): void {
    const word = (): Wording => wordRefusal(event, this.context.flash.part);
    this.report('write-refused', event.write, severity, word, times, event.frame);
  }

  private followLatency(frame: Frame, command: Command, event: EventOf<'answer-start'> | undefined): void {
    const { starts } = this;
    if (event?.byZ && (event.clocks > 0 || event.moved)) {
      starts.set(command, null);
      this.waited.set(command, null);
      return this.report('read-latency', frame, 'error', () => wordLatency(event, this.context.flash.part));
    }
    const waits = command.traits.space === 'array' && frame.dataClock > frame.modeClock && frame.byteCount > 0;
    if (waits && !this.waited.has(command)) this.waited.set(command, frame);
    const known = starts.get(command);
    if (known === null) return;
    const { data, address = 0 } = frame;
    // One read on time shows that the command is not late. A match with known data shows that it is not early either.
    const onTime = !event && data.some((byte) => byte !== data[0]) && (known?.earliest.clocks ?? 1) > 0;
    if (onTime || (!known && event?.verified)) return void starts.set(command, null);
    if (!event) return;
    const tally = known ?? { earliest: event, count: 0, variety: new Set(), words: 0, alike: 0 };
    starts.set(command, tally);
    tally.count++;
    if (event.clocks < tally.earliest.clocks) tally.earliest = event;
    if (tally.variety.size < LEAST_VARIETY) tally.variety.add(event.clocks > 0 ? address & 0xff : event.pattern);
    for (let at = WORD_BYTES; at < data.length; at += WORD_BYTES, tally.words++)
      if (data[at] === data[0]) tally.alike++;
  }

  /** Pull-ups hide Z, so without known data the pins may not show when the flash began to drive. */
  private noteUnseenLatency(): void {
    const { monitor, restsOn } = this.context;
    const unseen = [...this.waited].flatMap(([command, frame]) => {
      if (!frame || monitor.answers?.timing.isOnTime(command)) return [];
      return `${plural(frame.dataClock - frame.modeClock, 'clock')} for ${commandText(frame)}`;
    });
    const message = `the recorded flash's latency is not seen, and taken to be ${unseen.join(', ')}`;
    if (unseen.length > 0) restsOn.add({ id: 'flash-latency', message, flag: '--image' });
  }

  private report(
    rule: ProtocolRule,
    frame: Frame,
    severity: Severity,
    word: () => Wording,
    times = 1,
    last = frame,
  ): void {
    const interval = { fromPs: frame.startPs, toPs: last.endPs ?? this.context.flash.nowPs };
    const complete = (): Wording => {
      const { notes = [], ...wording } = word();
      return { section: frame.command?.section, ...wording, notes: [inFrame(frame), ...notes] };
    };
    const key = hex(frame.opcode ?? 0);
    this.context.log.add({ rule, key, severity, timePs: frame.startPs, interval, frame, times, word: complete });
  }
}

/** Late data begins with a whole byte at the lanes' idle level. That is evidence only if the later words seldom do. */
function isTelling({ earliest: { frame, clocks, byZ }, variety, words, alike }: Starts): boolean {
  const { dataLanes = 1, dtr } = frame.command ?? {};
  // No host drives IO1 in a read on one lane.
  if (byZ || (clocks < 0 && dataLanes === 1)) return true;
  const late = clocks * dataLanes * (dtr ? 2 : 1) >= 8 && words >= LEAST_VARIETY && alike <= words / 8;
  return variety.size >= LEAST_VARIETY && (clocks < 0 || late);
}
