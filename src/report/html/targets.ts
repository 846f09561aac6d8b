/** The findings and worst margins that the viewer can go to. Every part of the page takes their colours from here. */
import { ruleNamed } from '../../checkers/catalogue.js';
import type { Finding, Interval, Margin } from '../../checkers/result.js';
import type { FindingName, FindingRecord, Seen } from '../../harness/recording/occurrences.js';
import type { Overview } from '../../harness/recording/overview.js';
import type { RunResult } from '../../harness/results/result.js';
import { formatTime } from '../../support/units.js';
import { isBroken } from '../margins.js';
import { entriesOf, type Entry } from '../wording.js';
import type { Mark, Target, Tone } from './page-data.js';

const NAME_FIELDS = ['rule', 'key', 'severity', 'waived', 'waiverReason'] as const;
const isSame = (a: FindingName, b: FindingName): boolean => NAME_FIELDS.every((field) => a[field] === b[field]);

export const toneOf = ({ finding, known }: Entry): Tone => (finding.waived || known ? 'quiet' : finding.severity);

export class Targets {
  /** The findings come first, in the order of `entries`. */
  readonly all: Target[];
  readonly entries: readonly Entry[];

  constructor(
    private readonly result: RunResult,
    private readonly overviews: readonly Overview[],
  ) {
    this.entries = entriesOf(result);
    this.all = this.entries.map((entry, index) => this.findingTarget(entry, index));
  }

  entriesOn(flash: number): Entry[] {
    return this.entries.filter(({ finding }) => finding.flash === this.result.flashes[flash].name);
  }

  /** -1 for a finding that the result does not have. */
  indexOf(flash: number, name: FindingName): number {
    const flashName = this.result.flashes[flash].name;
    return this.entries.findIndex(({ finding }) => finding.flash === flashName && isSame(finding, name));
  }

  recordsOf(finding: Finding): FindingRecord[] {
    const overview = this.overviews.find(({ name }) => name === finding.flash);
    return overview?.findings.filter((record) => isSame(record, finding)) ?? [];
  }

  /** Adds a margin. It has the colour of the finding that reports it, if one does. */
  addMargin(flash: number, rule: string): { index: number; tone: Tone; entries: Entry[] } {
    const margin = this.result.flashes[flash].margins[rule];
    const onFlash = this.entriesOn(flash);
    const entries = onFlash.filter(({ finding }) => finding.rule === rule);
    const reporter = entries[0] ?? onFlash.find(({ finding }) => finding.consequences?.some((c) => c.rule === rule));
    const plain = margin.withinResolution ? 'quiet' : 'good';
    const tone = !isBroken(margin) ? plain : reporter ? toneOf(reporter) : 'error';
    const marks = [measures(rule, margin.interval, margin.worstPs, margin.limitPs, margin.bound)];
    const pins = ruleNamed(rule)?.pins ?? [];
    const index = this.all.push({ flash, kind: 'margin', name: rule, tone, pins, marks, count: 1, worst: 0 }) - 1;
    return { index, tone, entries };
  }

  private findingTarget(entry: Entry, index: number): Target {
    const { finding } = entry;
    const { rule, pins, count, interval, measuredPs, limitPs, frame } = finding;
    const worst: Seen = { interval, measuredPs, limitPs, frame: frame?.index };
    const isWorst = (seen: Seen): boolean =>
      seen.interval.fromPs === interval.fromPs && seen.interval.toPs === interval.toPs;
    const others = this.recordsOf(finding).flatMap(({ seen }) => seen.filter((each) => !isWorst(each)));
    const seen = [worst, ...others].sort((a, b) => a.interval.fromPs - b.interval.fromPs);
    return {
      flash: this.result.flashes.findIndex(({ name }) => name === finding.flash),
      kind: 'finding',
      name: String(index + 1),
      tone: toneOf(entry),
      pins,
      marks: seen.map((each) => markOf(rule, each)),
      count,
      worst: seen.indexOf(worst),
    };
  }
}

function markOf(rule: string, { interval, measuredPs, limitPs, frame }: Seen): Mark {
  if (measuredPs === undefined || limitPs === undefined) return { frame, measured: { ...interval, label: rule } };
  return { frame, ...measures(rule, interval, measuredPs, limitPs, measuredPs > limitPs ? 'max' : 'min') };
}

/** Both intervals count from the same edge. A negative value runs backwards from it. */
function measures(rule: string, interval: Interval, measuredPs: number, limitPs: number, bound: Margin['bound']): Mark {
  const { fromPs, toPs } = interval;
  const startPs = toPs - Math.max(0, measuredPs);
  const needs = `${bound === 'min' ? 'needs' : 'at most'} ${formatTime(limitPs)}`;
  return {
    measured: { fromPs: measuredPs >= 0 ? startPs : fromPs, toPs, label: `${rule} ${formatTime(measuredPs)}` },
    required: { fromPs: startPs, toPs: startPs + limitPs, label: needs },
  };
}
