/** Takes levels from a reader, and hands the changed ones to a pass in batches. */
import { GAP_BEGINS, GAP_ENDS, newChanges, type Pass, type PassEnd, X } from './waveform.js';

export class ChangeWriter {
  /** The sink has seen enough, or the time is past `toPs`. */
  stopped = false;
  private inGap = false;
  private timePs = 0;
  private readonly changes = newChanges(4096);
  private readonly levels: Uint8Array;

  constructor(
    private readonly pass: Pass,
    private readonly toPs = Infinity,
  ) {
    this.levels = new Uint8Array(pass.probes.list.length).fill(X);
  }

  moveTo(timePs: number): void {
    this.timePs = timePs;
    if (timePs <= this.toPs) return;
    this.flush();
    this.stopped = true;
  }

  set(probe: number, level: number): void {
    this.change(probe * 4 + level);
  }

  /** Takes an event as `Changes` holds it. */
  change(event: number): void {
    if (this.levels[event >> 2] === (event & X) || this.inGap) return;
    this.levels[event >> 2] = event & X;
    this.emit(event);
  }

  /** Begins or ends a time in which nothing was recorded. */
  gap(begins: boolean): void {
    if (begins !== this.inGap) this.emit(begins ? GAP_BEGINS : GAP_ENDS);
    this.inGap = begins;
  }

  flush(): void {
    this.stopped ||= this.pass.sink(this.changes);
    this.changes.count = 0;
  }

  /**
   * Runs a reader, which returns the line at which the file is cut off, if it is. The changes before a parse error are
   * handed on first. An error after the sink has stopped is ignored.
   */
  async run(read: () => Promise<number | undefined>): Promise<PassEnd> {
    let cutAtLine: number | undefined;
    try {
      cutAtLine = await read();
      this.flush();
    } catch (error) {
      this.flush();
      if (!this.stopped) throw error;
    }
    return { endPs: Math.min(this.timePs, this.toPs), atEnd: !this.stopped, cutAtLine };
  }

  private emit(event: number): void {
    const { changes } = this;
    changes.events[changes.count] = event;
    changes.timesPs[changes.count] = this.timePs;
    if (++changes.count === changes.events.length) this.flush();
  }
}
