/**
 * What the HTML report keeps of one flash besides its pin history: a timeline, and the frames and states where pins
 * were kept.
 */
import type { JudgedRead } from '../../checkers/data/data-check.js';
import type { Account } from '../../checkers/frame-class.js';
import type { Entry, Occurrence } from '../../checkers/log.js';
import type { Interval } from '../../checkers/result.js';
import type { Frame } from '../../model/frame.js';
import type { Visibility } from '../../model/pins.js';
import { FrameList, type ListedFrame } from './frame-list.js';
import type { PinHistory } from './history.js';
import { Occurrences, type Breach, type FindingRecord } from './occurrences.js';
import { resolvePads } from './pads.js';
import { StateMonitor, type StateSignal } from './states.js';
import type { FlashTap, Tapped } from './tap.js';
import { Timeline } from './timeline.js';
import { commandLabel } from './transaction.js';
import { indexAt, type Clip, type Span } from './wave.js';

/** The first frames are listed whether or not their pins are held; of the nth flash, an nth as many. */
const FIRST_FRAMES = 5000;
/** The most reads of the bus that are kept from one stretch of pins. A cache can answer any number while they rest. */
const MOST_READS = 5000;
/** How many frames and spans collect, at least, before those without pin history are dropped. */
const BATCH = 2000;

/** What the renderer reads. */
export interface Overview {
  readonly name: string;
  readonly visibility: Visibility;
  /** Where the pins were kept. */
  readonly stretches: readonly (Interval & { clips(): Iterable<Clip> })[];
  readonly phases: readonly Span[];
  readonly bytes: readonly Span[];
  readonly states: readonly Span[];
  /** In a long run, the data of some is cut short. */
  readonly transactions: readonly (ListedFrame & { readonly breaches: readonly Breach[] })[];
  readonly findings: readonly FindingRecord[];
  /** The reads on the controller's bus where the pins were kept, in order of their answers. */
  readonly busReads: readonly JudgedRead[];
  readonly timeline: Pick<Timeline, 'startPs' | 'slotPs' | 'rows'>;
}

export class OverviewTap extends StateMonitor implements FlashTap {
  private readonly timeline = new Timeline();
  private readonly list: FrameList;
  private readonly occurrences = new Occurrences();
  private readonly spans = { mode: [] as Span[], phase: [] as Span[], data: [] as Span[] };
  private busReads: JudgedRead[] = [];
  private untilDrop = BATCH;

  constructor(
    private readonly harness: Tapped,
    private readonly history: PinHistory,
    private readonly ordinal = 1,
  ) {
    super(harness.flash);
    this.list = new FrameList(harness.flash, 1 / ordinal);
  }

  data(frame: Frame, chunk: Uint8Array, unknown?: Uint8Array): void {
    this.list.data(frame, chunk, unknown);
  }

  override frame(frame: Frame, account?: Account): void {
    super.frame(frame);
    const listed = this.list.end(frame, account);
    this.timeline.mark('command', commandLabel(listed), { fromPs: listed.startPs, toPs: listed.endPs });
    this.count();
  }

  busRead({ address, bytes, requestPs, answerPs, judgement, frame }: JudgedRead): void {
    this.busReads.push({ address, bytes: Array.from(bytes), requestPs, answerPs, judgement, frame });
    this.count();
  }

  override finish(timePs: number): void {
    super.finish(timePs);
    this.dropUnseen();
  }

  occurrence(entry: Entry, occurrence: Occurrence, follows: boolean): void {
    const label = this.occurrences.add(entry, occurrence, follows);
    if (label !== undefined) this.timeline.mark('finding', label, occurrence.interval);
    this.count();
  }

  overview(): Overview {
    const { probe } = this.history;
    const runs = this.history.runs();
    return {
      name: this.harness.name,
      visibility: probe.visibility,
      stretches: runs.map(({ blocks, startPs, endPs }) => ({
        fromPs: startPs,
        toPs: endPs,
        clips: () => resolvePads(blocks, probe, endPs),
      })),
      phases: this.spans.phase,
      bytes: this.spans.data,
      states: this.spans.mode,
      transactions: this.list.frames.map((frame) => ({ ...frame, breaches: this.occurrences.breachesOf(frame.index) })),
      findings: this.occurrences.records(),
      busReads: this.busReads.toSorted((a, b) => a.answerPs - b.answerPs),
      timeline: this.timeline,
    };
  }

  protected lasted(signal: StateSignal, span: Span): void {
    if (signal === 'WIP' && span.label === '1') this.timeline.mark('busy', 'busy (WIP=1)', span);
    if (signal === 'WIP' || signal === 'WEL') return;
    this.spans[signal].push(span);
    this.count();
  }

  private count(): void {
    if (--this.untilDrop === 0) this.dropUnseen();
  }

  private dropUnseen(): void {
    const runs = this.history.runs();
    const startsPs = runs.map(({ startPs }) => startPs);
    // The pins of the frame that has just ended are recorded after this call, hence the open end of the last run.
    const inSight = ({ fromPs, toPs }: Interval): boolean => {
      const index = indexAt(startsPs, toPs);
      return index === runs.length - 1 || (index >= 0 && runs[index].endPs >= fromPs);
    };
    const within = (most: number) => {
      const counts = runs.map(() => 0);
      return (interval: Interval): boolean => inSight(interval) && counts[indexAt(startsPs, interval.toPs)]++ < most;
    };
    const { list, occurrences } = this;
    const lastEnded = list.frames.at(-1)?.index ?? 0;
    list.keep(
      ({ index, startPs, endPs }) => index * this.ordinal <= FIRST_FRAMES || inSight({ fromPs: startPs, toPs: endPs }),
      (index) => occurrences.hasFrame(index),
    );
    const listed = new Set(list.frames.map(({ index }) => index));
    occurrences.keep(within, (index) => index > lastEnded || listed.has(index));
    for (const signal of ['mode', 'phase', 'data'] as const) this.spans[signal] = this.spans[signal].filter(inSight);
    const hasRoom = within(MOST_READS);
    this.busReads = this.busReads.filter((read) => hasRoom({ fromPs: read.requestPs, toPs: read.answerPs }));
    this.untilDrop = Math.max(BATCH, this.spans.data.length, this.busReads.length, occurrences.size);
  }
}
