/** Collects violations into findings: counts repeats, applies waivers, and words a finding only when it is read. */
import { refOf, type Frame } from '../model/frame.js';
import type { PinName } from '../model/pins.js';
import { ruleNamed, type RuleName } from './catalogue.js';
import { OTHER_CAUSES, type Finding, type Interval, type Severity, type Violation, type Waiver } from './result.js';

/** The text of a finding. What is left out comes from the catalogue. */
export interface Wording {
  readonly message: string;
  readonly notes?: readonly (string | false | undefined)[];
  readonly help?: string;
  readonly cause?: Frame;
  readonly pins?: readonly PinName[];
  readonly section?: string;
}

export interface Occurrence {
  readonly rule: RuleName;
  /** Tells causes apart. Without one, all occurrences of the rule are one finding. */
  readonly key?: string;
  readonly severity?: Severity;
  readonly timePs: number;
  readonly interval: Interval;
  readonly frame?: Frame;
  /** How many occurrences it stands for, if more than one. */
  readonly times?: number;
  readonly measured?: { readonly measuredPs: number; readonly limitPs: number; readonly slackPs: number };
  readonly earlyPs?: number;
  /** Called late and seldom, so it must depend only on what never changes, and on frames. */
  readonly word: () => Wording;
}

/** A finding while it is being collected. */
export interface Entry {
  readonly key: string;
  severity: Severity;
  readonly waiver?: Waiver;
  readonly timePs: number;
  count: number;
  earlyPs?: number;
  shown: Occurrence;
  /** Its first occurrence in the latest frame that had one. */
  onset: Occurrence;
  /** What has been folded into it. */
  readonly consequences: Entries;
  /** The less severe finding that took its place. */
  loweredTo?: Entry;
}

/** Hears each occurrence with its finding. `follows`: it is a consequence, folded into a finding of another cause. */
export type OccurrenceListener = (entry: Entry, occurrence: Occurrence, follows: boolean) => void;

type Entries = Map<RuleName, Entry[]>;

interface LogSettings {
  readonly flash: string;
  readonly waivers: readonly Waiver[];
  /** `origin` is the part whose limit was broken, where a part file took that limit from another chip. */
  readonly cite: (shown: Occurrence, section?: string) => { datasheet?: string; origin?: string };
  readonly onViolation: (violation: Violation) => void;
  readonly onOccurrence?: OccurrenceListener;
}

/** Past this many causes of one rule, the rest share a finding for each severity and waiver. */
const MAX_CAUSES = 16;

/** An opcode takes eight clocks, so only a pathological frame fills the queue. */
const MAX_WAITING = 256;
const RANK: Readonly<Record<Severity, number>> = { note: 0, warning: 1, error: 2 };

const severityOf = ({ rule, severity }: Occurrence): Severity => severity ?? ruleNamed(rule).severity;

/** A waived error weighs as a warning. */
export const weightOf = ({ severity, waiver }: Entry): Severity =>
  waiver && severity === 'error' ? 'warning' : severity;

export class FindingLog {
  readonly usedWaivers = new Set<Waiver>();
  /** While this waiver is set, it covers every occurrence of every rule. */
  excuse: Waiver | undefined;
  private readonly entries: Entries = new Map();
  private readonly waivers: readonly Waiver[];
  /** Occurrences that wait for the frame's opcode, since a waiver by opcode may cover them. */
  private waiting: Occurrence[] = [];
  /** The latest frame with a finding, and the worst of those on it. */
  private worst: { readonly frame?: Frame; readonly entry?: Entry } = {};
  private previewing = false;

  constructor(private readonly settings: LogSettings) {
    // "tb.flash#2" is the same instance in a second process.
    const names = [undefined, settings.flash, settings.flash.replace(/#\d+$/, '')];
    this.waivers = settings.waivers.filter(({ flash }) => names.includes(flash));
  }

  add(occurrence: Occurrence): Entry | undefined {
    if (!this.needsOpcode(occurrence)) return this.enter(occurrence);
    if (this.waiting.push(occurrence) >= MAX_WAITING) this.settle();
    return undefined;
  }

  /**
   * Adds an occurrence that follows from an earlier finding as a note on that finding. It stands on its own where
   * the cause is waived or less severe, so that folding never turns a failure into a pass.
   */
  follow(cause: Entry | undefined, occurrence: Occurrence): Entry | undefined {
    const foldable = cause && !cause.waiver && RANK[cause.severity] >= RANK[severityOf(occurrence)];
    if (!foldable || this.waiverOf(occurrence)) return this.add(occurrence);
    this.entryOf(occurrence, cause.consequences).count += occurrence.times ?? 1;
    this.mark(occurrence.frame, cause);
    if (!this.previewing) this.settings.onOccurrence?.(cause, occurrence, true);
    return cause;
  }

  /** Lowers a finding's severity after a later frame has shown it to be less serious. Waivers are applied again. */
  lower(entry: Entry, severity: Severity, word: () => Wording): void {
    const { shown, count } = entry;
    const others = this.entries.get(shown.rule)?.filter((other) => other !== entry) ?? [];
    this.entries.set(shown.rule, others);
    const lowered = this.enter({ ...shown, severity, times: count, word });
    if (!this.previewing) entry.loweredTo = lowered;
    for (const [rule, entries] of entry.consequences)
      for (const each of entries)
        this.entryOf({ ...each.shown, rule, severity }, lowered.consequences).count += each.count;
  }

  /** Call when the opcode of the open frame is known, or never will be. */
  settle(): void {
    if (this.waiting.length === 0) return;
    for (const occurrence of this.waiting) this.enter(occurrence);
    this.waiting = [];
  }

  has(rule: RuleName): boolean {
    return this.entries.has(rule);
  }

  clear(): void {
    this.entries.clear();
    this.usedWaivers.clear();
    this.waiting = [];
  }

  findings(): Finding[] {
    return this.findingsOf(this.entries);
  }

  /** The findings, including those that `judge` adds. The additions are then undone, and no listener is called. */
  preview(judge: () => void): Finding[] {
    const entriesOf = (table: Entries): Entry[] => [...table.values()].flat();
    const tables = [this.entries, ...entriesOf(this.entries).map(({ consequences }) => consequences)];
    const contents = tables.map((table) => [...table]);
    const tallies = tables.flatMap(entriesOf).map((entry) => [entry, { ...entry }] as const);
    const own = {
      waiting: [...this.waiting],
      worst: this.worst,
      usedWaivers: new Set(this.usedWaivers),
      previewing: false,
    };
    this.previewing = true;
    try {
      judge();
      return this.findings();
    } finally {
      tables.forEach((table, index) => {
        table.clear();
        for (const [rule, entries] of contents[index]) table.set(rule, entries);
      });
      for (const [entry, before] of tallies) Object.assign(entry, before);
      Object.assign(this, own);
    }
  }

  /** The most severe finding on the frame that has just been judged. */
  worstOn(frame: Frame): Entry | undefined {
    return this.worst.frame === frame ? this.worst.entry : undefined;
  }

  private mark(frame: Frame | undefined, entry: Entry): void {
    // The data check may speak of a frame that is long past.
    if (frame && frame.index < (this.worst.frame?.index ?? 0)) return;
    const known = frame && this.worstOn(frame);
    if (frame && (!known || RANK[weightOf(entry)] > RANK[weightOf(known)])) this.worst = { frame, entry };
  }

  private needsOpcode({ rule, frame }: Occurrence): boolean {
    if (!frame || frame.opcode !== undefined || frame.endPs !== undefined) return false;
    return this.waivers.some((waiver) => waiver.rule === rule && waiver.opcode !== undefined);
  }

  /** Every waiver that covers the occurrence counts as used; the first gives the reason. */
  private waiverOf(occurrence: Occurrence): Waiver | undefined {
    const { rule, timePs, frame } = occurrence;
    let first: Waiver | undefined;
    for (const waiver of this.waivers) {
      const { fromPs = -Infinity, toPs = Infinity, opcode = frame?.opcode } = waiver;
      if (waiver.rule !== rule || timePs < fromPs || timePs > toPs || opcode !== frame?.opcode) continue;
      if (waiver.severity && RANK[waiver.severity] < RANK[severityOf(occurrence)]) continue;
      this.usedWaivers.add(waiver);
      first ??= waiver;
    }
    return first ?? this.excuse;
  }

  private enter(occurrence: Occurrence): Entry {
    const { rule, timePs, interval, measured } = occurrence;
    const entry = this.entryOf(occurrence, this.entries);
    const shown = entry.count === 0 || (measured?.slackPs ?? 0) < (entry.shown.measured?.slackPs ?? 0);
    if (shown) entry.shown = occurrence;
    if (entry.onset.frame !== occurrence.frame) entry.onset = occurrence;
    if (occurrence.earlyPs) entry.earlyPs = Math.max(entry.earlyPs ?? 0, occurrence.earlyPs);
    this.mark(occurrence.frame, entry);
    entry.count += occurrence.times ?? 1;
    const { key, severity, waiver } = entry;
    if (this.previewing) return entry;
    this.settings.onViolation({ rule, key, severity, waived: waiver !== undefined, timePs, interval, shown });
    this.settings.onOccurrence?.(entry, occurrence, false);
    return entry;
  }

  private entryOf(occurrence: Occurrence, among: Entries): Entry {
    const { rule, timePs, key: wanted = rule } = occurrence;
    const severity = severityOf(occurrence);
    const waiver = this.waiverOf(occurrence);
    const entries = among.get(rule) ?? [];
    const find = (key: string): Entry | undefined =>
      entries.find((entry) => entry.key === key && entry.severity === severity && entry.waiver === waiver);
    const key = entries.length < MAX_CAUSES ? wanted : OTHER_CAUSES;
    const known = find(wanted) ?? find(key);
    if (known) return known;
    const entry = {
      key,
      severity,
      waiver,
      timePs,
      count: 0,
      earlyPs: undefined,
      shown: occurrence,
      onset: occurrence,
      consequences: new Map(),
    };
    among.set(rule, [...entries, entry]);
    return entry;
  }

  private findingsOf(entries: Entries): Finding[] {
    const inOrder = [...entries.values()].flat().sort((a, b) => a.timePs - b.timePs);
    return inOrder.map((entry) => this.findingOf(entry));
  }

  private findingOf({ key, severity, waiver, timePs, count, earlyPs, shown, consequences }: Entry): Finding {
    const rule = ruleNamed(shown.rule);
    const { message, notes = [], help = rule.remedy, cause, pins = rule.pins, section } = shown.word();
    const { datasheet, origin } = this.settings.cite(shown, section);
    const followed = [...consequences].map(([name, entries]) => {
      const [first, count] = [entries[0].shown, entries.reduce((sum, entry) => sum + entry.count, 0)];
      const where = first.frame ? ` in frame ${first.frame.index}` : '';
      return `as a result${where}: ${first.word().message} (${name}${count > 1 ? `, ${count} times` : ''})`;
    });
    const others = key === OTHER_CAUSES && `the count takes in all causes of ${rule.name} past the first ${MAX_CAUSES}`;
    return {
      rule: rule.name,
      severity,
      waived: waiver !== undefined,
      waiverReason: waiver?.reason,
      flash: this.settings.flash,
      key,
      count,
      timePs,
      message: origin ? `${message} (a limit of ${origin})` : message,
      notes: [...notes, ...followed, others].filter((note) => typeof note === 'string'),
      help: asClause(help),
      datasheet,
      frame: shown.frame && refOf(shown.frame),
      cause: cause && refOf(cause),
      measuredPs: shown.measured?.measuredPs,
      limitPs: shown.measured?.limitPs,
      ...(earlyPs && { earlyPs }),
      interval: shown.interval,
      pins,
      ...(consequences.size > 0 && { consequences: this.findingsOf(consequences) }),
    };
  }
}

/** The catalogue has full sentences. A finding's lines are clauses, like a compiler's. */
function asClause(text: string): string {
  return text
    .replace(/(?<=^|\. )[A-Z](?=[a-z ])/g, (letter) => letter.toLowerCase())
    .replaceAll('. ', '; ')
    .replace(/\.$/, '');
}
