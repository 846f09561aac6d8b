/** Every occurrence of each finding that the page can show, and the rules that each frame broke. */
import type { Entry, Occurrence } from '../../checkers/log.js';
import type { Finding, Interval } from '../../checkers/result.js';

/** Of one finding, in one stretch of pins. */
const MOST_OCCURRENCES = 20_000;

/** The fields that tell one finding of a flash from another. */
export type FindingName = Pick<Finding, 'rule' | 'key' | 'severity' | 'waived' | 'waiverReason'>;

export interface Seen extends Pick<Finding, 'interval' | 'measuredPs' | 'limitPs'> {
  readonly frame?: number;
}

export interface FindingRecord extends FindingName {
  /** The labels of its rows on the timeline. It has several where earlier findings were lowered into it. */
  readonly labels: readonly string[];
  readonly seen: readonly Seen[];
}

/** A rule that a frame broke, and the finding that reports it. That is of another rule where this one followed from it. */
export interface Breach {
  readonly rule: string;
  readonly finding: FindingName;
}

const finalOf = (entry: Entry): Entry => (entry.loweredTo ? finalOf(entry.loweredTo) : entry);

function nameOf(entry: Entry): FindingName {
  const { shown, key, severity, waiver } = finalOf(entry);
  return { rule: shown.rule, key, severity, waived: waiver !== undefined, waiverReason: waiver?.reason };
}

export class Occurrences {
  private readonly byEntry = new Map<Entry, { readonly label: string; seen: Seen[] }>();
  private readonly byFrame = new Map<number, { rule: string; entry: Entry }[]>();

  /** Returns the finding's label for the timeline, or nothing for a consequence, which its count leaves out. */
  add(entry: Entry, { rule, interval, frame, measured }: Occurrence, follows: boolean): string | undefined {
    if (frame) {
      const broken = this.byFrame.get(frame.index) ?? [];
      if (!broken.some((other) => other.rule === rule && other.entry === entry))
        this.byFrame.set(frame.index, [...broken, { rule, entry }]);
    }
    if (follows) return undefined;
    const record = this.byEntry.get(entry) ?? { label: String(this.byEntry.size), seen: [] };
    this.byEntry.set(entry, record);
    record.seen.push({ interval, frame: frame?.index, measuredPs: measured?.measuredPs, limitPs: measured?.limitPs });
    return record.label;
  }

  /** How many are held. */
  get size(): number {
    return [...this.byEntry.values()].reduce((sum, { seen }) => sum + seen.length, 0);
  }

  hasFrame(index: number): boolean {
    return this.byFrame.has(index);
  }

  breachesOf(index: number): Breach[] {
    return (this.byFrame.get(index) ?? []).map(({ rule, entry }) => ({ rule, finding: nameOf(entry) }));
  }

  /** `within` makes a filter that passes a limited number of intervals in each stretch of pins. */
  keep(within: (most: number) => (interval: Interval) => boolean, isListed: (frame: number) => boolean): void {
    for (const record of this.byEntry.values()) {
      const fits = within(MOST_OCCURRENCES);
      record.seen = record.seen.filter(({ interval }) => fits(interval));
    }
    for (const index of this.byFrame.keys()) if (!isListed(index)) this.byFrame.delete(index);
  }

  records(): FindingRecord[] {
    const records = new Map<Entry, FindingRecord>();
    for (const [entry, { label, seen }] of this.byEntry) {
      const earlier = records.get(finalOf(entry)) ?? { ...nameOf(entry), labels: [], seen: [] };
      records.set(finalOf(entry), { ...earlier, labels: [...earlier.labels, label], seen: [...earlier.seen, ...seen] });
    }
    return [...records.values()];
  }
}
