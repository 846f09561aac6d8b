/** When each kind of thing happened over a whole run, at a fixed number of slots however long it is. */
import type { Interval } from '../../checkers/result.js';

const SLOTS = 2048;

export type TimelineKind = 'command' | 'busy' | 'finding';

export interface TimelineRow {
  readonly kind: TimelineKind;
  readonly label: string;
  count: number;
  /** 1 where it happened. */
  readonly slots: Uint8Array;
}

export class Timeline {
  /** The first thing that happened. */
  startPs: number | undefined;
  /** Doubles whenever the run outgrows the slots. */
  slotPs = 1;
  private readonly byKind = { command: new Map(), busy: new Map(), finding: new Map() } as Record<
    TimelineKind,
    Map<string, TimelineRow>
  >;

  /** Commands in order of opcode, then busy periods, then findings. */
  get rows(): TimelineRow[] {
    return Object.values(this.byKind).flatMap((rows) =>
      [...rows.values()].sort((a, b) => (a.label < b.label ? -1 : 1)),
    );
  }

  mark(kind: TimelineKind, label: string, { fromPs, toPs }: Interval): void {
    const startPs = (this.startPs ??= fromPs);
    while (toPs - startPs >= this.slotPs * SLOTS) this.halve();
    const slotOf = (timePs: number): number => Math.floor(Math.max(0, timePs - startPs) / this.slotPs);
    let row = this.byKind[kind].get(label);
    if (row === undefined)
      this.byKind[kind].set(label, (row = { kind, label, count: 0, slots: new Uint8Array(SLOTS) }));
    row.count++;
    row.slots.fill(1, slotOf(fromPs), slotOf(toPs) + 1);
  }

  private halve(): void {
    this.slotPs *= 2;
    for (const { slots } of this.rows) {
      for (let slot = 0; slot < SLOTS; slot++)
        slots[slot] = slot < SLOTS / 2 ? slots[2 * slot] | slots[2 * slot + 1] : 0;
    }
  }
}
