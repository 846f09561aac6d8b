/** Everything about one flash over a whole run, kept on disk for the annotated VCD. */
import type { Violation } from '../../checkers/result.js';
import type { Frame } from '../../model/frame.js';
import type { Visibility } from '../../model/pins.js';
import type { PinHistory } from './history.js';
import { resolvePads } from './pads.js';
import { Spool } from './spool.js';
import { StateMonitor, type StateSignal } from './states.js';
import { BLOCK_BYTES, BLOCK_STEPS, StepBlock } from './steps.js';
import type { FlashTap, Tapped } from './tap.js';
import { frameLabel } from './transaction.js';
import type { Clip, Span } from './wave.js';

const SPOOLED = ['command', 'address', 'phase', 'data', 'WIP', 'WEL', 'mode', 'violation'] as const;
/** Violations are reported out of order within a frame, so they are sorted at its end, or when there are this many. */
const MOST_UNSORTED = 4096;

export type RecordSignal = (typeof SPOOLED)[number];

/** What the renderer reads. Each call starts from the beginning, and gives its items in order of time. */
export interface FlashRecord {
  readonly name: string;
  readonly visibility: Visibility;
  clips(): Iterable<Clip>;
  /** An address is a decimal number. */
  spans(signal: RecordSignal): Iterable<Span>;
}

export class FullRecord extends StateMonitor implements FlashTap, FlashRecord {
  readonly name: string;
  readonly visibility: Visibility;
  private readonly steps: Spool;
  private stepCount = 0;
  private readonly spools: Record<RecordSignal, Spool>;
  private violations: Span[] = [];

  /** `report` is the file beside which the record is kept. */
  constructor(
    harness: Tapped,
    private readonly history: PinHistory,
    report: string,
  ) {
    super(harness.flash);
    this.name = harness.name;
    this.visibility = harness.visibility;
    this.steps = new Spool(report);
    this.spools = Object.fromEntries(SPOOLED.map((signal) => [signal, new Spool(report)])) as typeof this.spools;
    history.onBlock = ({ bytes, length }) => {
      this.steps.write(bytes);
      this.stepCount += length;
    };
  }

  override frame(frame: Frame): void {
    super.frame(frame);
    const { startPs, endPs = this.flash.nowPs, opcode, name, address, ignored } = frame;
    const label = frameLabel({ opcode: opcode ?? null, name, address: null, ignored });
    this.put('command', { fromPs: startPs, toPs: endPs, label });
    if (address !== undefined) this.put('address', { fromPs: startPs, toPs: endPs, label: String(address) });
    this.putViolations();
  }

  violation({ rule, waived, interval }: Violation): void {
    const count = this.violations.push({ ...interval, label: waived ? `${rule}(waived)` : rule });
    if (count === MOST_UNSORTED) this.putViolations();
  }

  override finish(timePs: number): void {
    super.finish(timePs);
    this.putViolations();
  }

  clips(): Iterable<Clip> {
    return resolvePads(this.blocks(), this.history.probe, this.flash.nowPs);
  }

  *spans(signal: RecordSignal): Generator<Span> {
    for (const line of this.spools[signal].lines()) {
      const [from, to, label] = line.split('\t');
      yield { fromPs: Number(from), toPs: Number(to), label };
    }
  }

  close(): void {
    for (const spool of [this.steps, ...Object.values(this.spools)]) spool.close();
  }

  protected lasted(signal: StateSignal, span: Span): void {
    this.put(signal, span);
  }

  private put(signal: RecordSignal, { fromPs, toPs, label }: Span): void {
    this.spools[signal].write(`${fromPs}\t${toPs}\t${label.replace(/[\t\n]/g, ' ')}\n`);
  }

  /** Violations that overlap become one span that names them all. */
  private putViolations(): void {
    const merged: { fromPs: number; toPs: number; labels: Set<string> }[] = [];
    for (const { fromPs, toPs, label } of this.violations.sort((a, b) => a.fromPs - b.fromPs)) {
      const last = merged.at(-1);
      if (last === undefined || fromPs >= Math.max(last.toPs, last.fromPs + 1))
        merged.push({ fromPs, toPs, labels: new Set([label]) });
      else Object.assign(last, { toPs: Math.max(last.toPs, toPs) }).labels.add(label);
    }
    for (const { fromPs, toPs, labels } of merged)
      this.put('violation', { fromPs, toPs, label: [...labels].join('+') });
    this.violations = [];
  }

  private *blocks(): Generator<StepBlock> {
    const block = new StepBlock();
    let left = this.stepCount;
    for (const chunk of this.steps.chunks()) {
      for (let at = 0; at < chunk.length; at += BLOCK_BYTES, left -= BLOCK_STEPS) {
        block.bytes.set(chunk.subarray(at, at + BLOCK_BYTES));
        block.length = Math.min(BLOCK_STEPS, left);
        yield block;
      }
    }
  }
}
