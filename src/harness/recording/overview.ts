/** What the HTML report keeps of one flash, beside its pin history: a timeline, and the frames and states in sight. */
import type { JudgedRead } from '../../checkers/data/data-check.js';
import type { Interval, Violation } from '../../checkers/result.js';
import type { Frame } from '../../model/frame.js';
import type { Visibility } from '../../model/pins.js';
import type { PinHistory } from './history.js';
import { resolvePads } from './pads.js';
import { StateMonitor, type StateSignal } from './states.js';
import type { FlashTap, Tapped } from './tap.js';
import { Timeline } from './timeline.js';
import { commandLabel, transactionOf, type Transaction } from './transaction.js';
import { indexAt, type Clip, type Span } from './wave.js';

/** The first frames are listed whether or not their pins are held; of the nth flash, an nth as many. */
const FIRST_FRAMES = 5000;
const LISTED_BYTES = 64;
/** The most reads of the bus that are kept from one stretch of pins. A cache can answer any number while they rest. */
const MOST_READS = 5000;
/** How many frames and spans gather, at least, before those out of sight are dropped. */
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
  /** Their data is cut to a few bytes. */
  readonly transactions: readonly Transaction[];
  /** The reads on the controller's bus where the pins were kept, in order of their answers. */
  readonly busReads: readonly JudgedRead[];
  readonly timeline: Pick<Timeline, 'startPs' | 'slotPs' | 'rows'>;
}

export class OverviewTap extends StateMonitor implements FlashTap {
  private readonly timeline = new Timeline();
  private transactions: Transaction[] = [];
  private readonly spans = { mode: [] as Span[], phase: [] as Span[], data: [] as Span[] };
  private busReads: JudgedRead[] = [];
  private untilDrop = BATCH;

  constructor(
    private readonly harness: Tapped,
    private readonly history: PinHistory,
    private readonly ordinal = 1,
  ) {
    super(harness.flash);
  }

  override frame(frame: Frame): void {
    super.frame(frame);
    const transaction = transactionOf(frame, this.flash.nowPs, LISTED_BYTES);
    this.timeline.mark('command', commandLabel(transaction), { fromPs: transaction.startPs, toPs: transaction.endPs });
    this.transactions.push(transaction);
    if (--this.untilDrop === 0) this.dropUnseen();
  }

  busRead({ address, bytes, requestPs, answerPs, judgement, frame }: JudgedRead): void {
    this.busReads.push({ address, bytes: Array.from(bytes), requestPs, answerPs, judgement, frame });
    if (--this.untilDrop === 0) this.dropUnseen();
  }

  override finish(timePs: number): void {
    super.finish(timePs);
    this.dropUnseen();
  }

  violation({ rule, interval }: Violation): void {
    this.timeline.mark('finding', rule, interval);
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
      transactions: this.transactions,
      busReads: this.busReads.toSorted((a, b) => a.answerPs - b.answerPs),
      timeline: this.timeline,
    };
  }

  protected lasted(signal: StateSignal, span: Span): void {
    if (signal === 'WIP' && span.label === '1') this.timeline.mark('busy', 'busy (WIP=1)', span);
    if (signal === 'WIP' || signal === 'WEL') return;
    this.spans[signal].push(span);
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
    this.transactions = this.transactions.filter(
      ({ index, startPs, endPs }) => index * this.ordinal <= FIRST_FRAMES || inSight({ fromPs: startPs, toPs: endPs }),
    );
    for (const signal of ['mode', 'phase', 'data'] as const) this.spans[signal] = this.spans[signal].filter(inSight);
    const counts = runs.map(() => 0);
    const hasRoom = ({ answerPs }: JudgedRead): boolean => counts[indexAt(startsPs, answerPs)]++ < MOST_READS;
    this.busReads = this.busReads.filter(
      (read) => inSight({ fromPs: read.requestPs, toPs: read.answerPs }) && hasRoom(read),
    );
    this.untilDrop = Math.max(BATCH, this.spans.data.length, this.busReads.length);
  }
}
