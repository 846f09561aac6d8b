/** Finds the earlier finding that a fault follows from. For that it remembers the commands that were ignored. */
import type { Cause } from '../model/events.js';
import type { Frame } from '../model/frame.js';
import { byteClocksOf, type Action } from '../model/parts/command.js';
import { commonParts } from '../model/parts/index.js';
import { findCommand } from '../model/parts/part.js';
import type { CheckContext } from './context.js';
import type { Entry, Wording } from './log.js';
import { wordSplit, type EventOf } from './wording/hazards.js';
import { causeFrame } from './wording/phrases.js';

const stopsShort = ({ clocks, dataClock, command }: Frame): boolean =>
  clocks < dataClock || (clocks - dataClock) % (command ? byteClocksOf(command, command.dataLanes) : 8) !== 0;

/** The mode that a bare opcode, which this part lacks, would enter on another. */
function modeAskedFor({ command, bus, opcode, clocks, addressClock }: Frame): Action | undefined {
  if (command || opcode === undefined || clocks !== addressClock) return undefined;
  const actions = commonParts().map((part) => findCommand(part, bus, opcode)?.action);
  return actions.find((action) => action === 'enter-qpi' || action === 'enter-4byte');
}

export class RootCauses {
  /** The last command of each kind, if it was ignored. */
  private readonly missed = new Map<Action, { readonly frame: Frame; readonly entry: Entry }>();
  /** For each finding, the address range that encloses the writes that were lost to it. */
  private readonly unwritten = new Map<Entry, { from: number; to: number }>();

  constructor(private readonly context: CheckContext) {}

  executed({ command }: Frame): void {
    if (command && this.missed.size > 0) this.missed.delete(command.action);
  }

  /** While WEL=1, an opcode that the part lacks may have been meant as a write. */
  ignored(frame: Frame, entry: Entry): void {
    const { part, wel } = this.context.flash;
    const { command, address } = frame;
    // A mode switch with an address after it was meant as another vendor's command.
    const meant = command?.action === 'enter-qpi' && frame.clocks > 2 * frame.dataClock ? undefined : command;
    const action = meant?.action ?? modeAskedFor(frame);
    if (action) this.missed.set(action, { frame, entry });
    if (meant ? !meant.traits.writes : !wel) return;
    const size = address === undefined ? Infinity : (command?.eraseBytes ?? part.pageBytes);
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

  /**
   * A fault in the frame explains wrong data only if it came first. The recorded flash may also have executed a write
   * that the model ignored.
   */
  forMismatch({ address, timePs }: EventOf<'mismatch'>): Entry | undefined {
    const { context } = this;
    const earlier = [context.contended, context.garbled].find((entry) => entry && entry.onset.timePs <= timePs);
    return earlier ?? (address === undefined ? undefined : this.forAddress(address));
  }

  /** The fault in this frame that explains a wrong opcode or address. One that came after the flash had read them does not. */
  forInput(): Entry | undefined {
    const { garbled, sampledPs } = this.context;
    return garbled && garbled.onset.timePs <= sampledPs ? garbled : undefined;
  }

  forIgnored(event: EventOf<'ignored'>): Entry | undefined {
    const { context } = this;
    switch (event.reason) {
      case 'unknown-opcode':
        return (
          this.forInput() ??
          context.heldOpcode() ??
          this.splitBy(event.frame) ??
          (context.flash.part.commands.qpi &&
            this.forMissed(event.frame.bus === 'spi' ? 'enter-qpi' : 'exit-qpi', event.cause))
        );
      case 'byte-boundary':
        return (
          context.garbled ??
          context.heldOpcode() ??
          this.splitBy(event.frame) ??
          (event.frame.addressBytes > 0
            ? this.forMissed(event.frame.addressBytes === 3 ? 'enter-4byte' : 'exit-4byte')
            : undefined)
        );
      case 'powered-down':
        return this.forMissed('release', event.cause);
      case 'protected':
        return this.forMissed('write-status', event.cause);
      case 'suspend-illegal':
        return this.forMissed('resume', event.cause);
      case 'no-write-enable':
        // A 06h that is ignored while the flash is busy leaves WEL set, so the model names the write that later cleared
        // WEL.
        return causeFrame(event.cause)?.executed
          ? this.forMissed('write-enable', event.cause)
          : this.forFrame(event.cause);
      case 'quad-disabled':
      case 'reset-not-enabled':
        return causeFrame(event.cause)?.executed ? undefined : this.forFrame(event.cause);
      default:
        return undefined;
    }
  }

  /** A spike on CS# leaves one short frame and one meaningless one, even where sampling hides the spike's width. */
  private splitBy(frame: Frame): Entry | undefined {
    const { previous, shortDeselect, flash, log } = this.context;
    if (previous?.endPs === undefined || !stopsShort(previous)) return undefined;
    const { endPs: fromPs } = previous;
    const toPs = frame.startPs;
    if (shortDeselect || toPs - fromPs >= flash.state.limits.tSHSL) return shortDeselect;
    const word = (): Wording => wordSplit(previous, toPs - fromPs);
    return log.add({ rule: 'tSHSL', key: 'split', timePs: toPs, interval: { fromPs, toPs }, frame, word });
  }
}
