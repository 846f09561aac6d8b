/** Remembers which ignored commands have been reported, so that what follows from one is not reported again. */
import type { Action } from '../model/command.js';
import type { Cause } from '../model/facts.js';
import type { Frame } from '../model/frame.js';
import type { Part } from '../model/part.js';
import type { Entry } from './log.js';

const ARRAY_WRITES: readonly (Action | undefined)[] = [
  'program',
  'erase',
  'erase-chip',
  'program-security',
  'erase-security',
];

export class Blame {
  /** The last command of each kind, if it was ignored. */
  private readonly missed = new Map<Action, { readonly frame: Frame; readonly entry: Entry }>();
  /** For each finding, the addresses that enclose the writes it cost. */
  private readonly unwritten = new Map<Entry, { from: number; to: number }>();

  constructor(private readonly part: Part) {}

  executed({ command }: Frame): void {
    if (command && this.missed.size > 0) this.missed.delete(command.action);
  }

  /** `wel`: a write was enabled, so an opcode that the part lacks may have been meant as one. */
  ignored(frame: Frame, entry: Entry, wel: boolean): void {
    const { command, address } = frame;
    // A mode switch with an address after it was meant as another vendor's command.
    const meant = command?.action === 'enter-qpi' && frame.clocks > 2 * frame.dataClock ? undefined : command;
    if (meant) this.missed.set(meant.action, { frame, entry });
    if (meant ? !ARRAY_WRITES.includes(meant.action) : !wel) return;
    const size = address === undefined ? Infinity : (command?.eraseBytes ?? this.part.pageBytes);
    const from = address === undefined ? 0 : address - (address % size);
    const known = this.unwritten.get(entry) ?? { from, to: from };
    this.unwritten.set(entry, { from: Math.min(known.from, from), to: Math.max(known.to, from + size) });
  }

  /** The finding that explains why this command, last sent after `since`, did not run. */
  forMissed(action: Action, since: Cause = 'start'): Entry | undefined {
    const missed = this.missed.get(action);
    return missed && (typeof since === 'string' || missed.frame.index > since.index) ? missed.entry : undefined;
  }

  /** The finding that explains why this very frame was ignored. */
  forFrame(frame: Pick<Frame, 'index'> | string | undefined): Entry | undefined {
    if (typeof frame !== 'object') return undefined;
    return [...this.missed.values()].find((missed) => missed.frame.index === frame.index)?.entry;
  }

  /** The finding that explains why this address does not hold what the host wrote. */
  forAddress(address: number): Entry | undefined {
    return [...this.unwritten].find(([, { from, to }]) => address >= from && address < to)?.[0];
  }
}
