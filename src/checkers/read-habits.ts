/**
 * Notices about what all the reads of a run have in common. That breaks no rule, but is often why a design gets wrong
 * data.
 */
import type { FlashView } from '../model/flash.js';
import type { Frame } from '../model/frame.js';
import { byteClocksOf, type Command } from '../model/parts/command.js';
import { plural } from '../support/units.js';
import { address, commandText } from './wording/phrases.js';

/** The reads of one command, and how many clocks into a byte each of them stopped: 0 once they differ. */
interface Stops {
  count: number;
  into: number;
  readonly first: Frame;
}

export class ReadHabits {
  bytesRead = 0;
  private readonly stops = new Map<Command, Stops>();
  private firstRead: Frame | undefined;
  /** The array has returned only FFh, and the host has not erased it. */
  private erased = true;

  /** A frame that the flash carried out as the host meant it. */
  frame(frame: Frame): void {
    const { command, byteCount, data } = frame;
    if (command?.traits.kind === 'erase') this.erased = false;
    if (command?.direction !== 'out' || byteCount === 0) return;
    if (command.action === 'read') this.bytesRead += byteCount;
    if (this.erased && command.action === 'read') {
      this.firstRead ??= frame;
      this.erased = !frame.unknown && data.every((byte) => byte === 0xff);
    }
    if (frame.endPs === undefined) return;
    const into = (frame.clocks - frame.heldClocks - frame.dataClock) % byteClocksOf(command, command.dataLanes);
    const stops = this.stops.get(command);
    if (!stops) this.stops.set(command, { count: 1, into, first: frame });
    else {
      stops.count++;
      if (stops.into !== into) stops.into = 0;
    }
  }

  /**
   * If the controller returned a read's bytes correctly (`delivered`), its dummy clocks were right, wherever it
   * stopped.
   */
  notices(flash: FlashView, live: boolean, delivered: (frame: Frame) => boolean): string[] {
    const ragged = [...this.stops].filter(([, { count, into, first }]) => count > 1 && into > 0 && !delivered(first));
    return [...(live ? this.blankness(flash) : []), ...ragged.map(([command, stops]) => raggedness(command, stops))];
  }

  private blankness({ state: { array } }: FlashView): string[] {
    const { firstRead, erased } = this;
    if (!erased || !firstRead) return [];
    const [held] = array.segments();
    const from = `every byte that the host read was erased flash (FFh), first at ${address(firstRead.address ?? 0)}`;
    if (!held) return [`${from}, and no image was given; load one with --image FILE@ADDRESS`];
    const first = held.address + held.bytes.findIndex((byte) => byte !== 0xff);
    return firstRead.data.length < firstRead.byteCount ? [] : [`${from}; the flash's data begins at ${address(first)}`];
  }
}

function raggedness(command: Command, { count, into }: Stops): string {
  const short = byteClocksOf(command, command.dataLanes) - into;
  return (
    `all ${count} reads by ${commandText(command)} stop inside a byte, ${plural(into, 'clock')} into it, ` +
    `as they do when the host gives ${plural(into, 'dummy clock')} too many or ${short} too few`
  );
}
