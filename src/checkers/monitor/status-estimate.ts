/** What is known of a recorded flash's status bits and of how long it stays busy. Status reads correct both. */
import { NO_RANGE } from '../../model/actions/register-writes.js';
import { operationOf } from '../../model/actions/writes.js';
import type { FourStateByte } from '../../model/four-state.js';
import type { Frame } from '../../model/frame.js';
import { WEL, WIP } from '../../model/parts/part.js';
import type { Place } from '../../model/parts/registers.js';
import type { FlashState } from '../../model/state/flash-state.js';
import { elapsedOf, type ActiveOperation } from '../../model/state/operations.js';
import { maskIn, type RegisterWord } from '../../model/state/register-word.js';
import { survivorsOf } from '../../model/state/registers.js';
import { WriteOutcome, type StatusRead } from './write-outcome.js';

const NOTHING = { commit: (): void => undefined, tear: (): void => undefined };

export class StatusEstimate {
  readonly writes: WriteOutcome;
  private unread = 0;
  /** For each further register, the bits that a read or the saved state has shown. */
  private readonly shownFurther = new Map<RegisterWord, number>();
  private resets: number;
  /** How long each operation is expected to take. The model itself gives it the datasheet's full time. */
  private readonly expectedPs = new WeakMap<ActiveOperation, number>();

  /** `measured`: the flash is a real chip. */
  constructor(
    private readonly state: FlashState,
    measured: boolean,
  ) {
    this.writes = new WriteOutcome(state, measured);
    const { config, status } = state;
    this.resets = state.resets;
    if (config.state) for (const word of state.registers.words) this.shownFurther.set(word, -1);
    this.unread = config.status === undefined && !config.state ? ~status.fixed : WIP | WEL;
  }

  /** Bits that no status read has confirmed. The next read corrects them without a finding. */
  get assumed(): number {
    const { resets, status } = this.state;
    if (resets !== this.resets) this.unread &= ~status.flags | survivorsOf(status, 'software');
    this.resets = resets;
    return this.unread;
  }

  doubt(mask = ~this.state.status.fixed): void {
    this.unread = this.assumed | mask;
  }

  confirm(mask: number): void {
    this.unread = this.assumed & ~mask;
  }

  /** Commands may have been missed, so the next write is assumed to be enabled. */
  doubtAll(): void {
    this.doubt();
    this.shownFurther.clear();
    this.state.status.set(WEL, WEL, 'trace');
  }

  adopt(active: ActiveOperation): void {
    this.writes.begin(active);
    this.expectedPs.set(active, active.durationPs);
    active.durationPs = Math.max(active.durationPs, active.operation.maxPs);
  }

  /** A recording does not show when an operation ends, so a command that depends on that uses the expected time. */
  expectEnd(timePs: number): void {
    const { operations } = this.state;
    if (!operations.running || !this.isOverdue(operations.running, timePs)) return;
    operations.finish(timePs);
    this.state.refresh(timePs);
  }

  /** WIP was read on a lane that the recording lacks. The host is assumed to have waited for 0. */
  trustWait(timePs: number): void {
    const { state } = this;
    state.operations.finish(timePs);
    state.operations.settleSuspend();
    state.wipRead(false, timePs);
    state.refresh(timePs);
  }

  /**
   * Takes in a byte of a register, and returns the mask of its bits that could rightly have had either value. With `flags`
   * it holds WEL and WIP alone.
   */
  read(frame: Frame, place: Place, flags: boolean, byte: FourStateByte, shownInByte: number, timePs: number): number {
    if (place.word > 0) return this.readFurther(frame, place, byte, shownInByte, timePs);
    const { state } = this;
    const { status, operations } = state;
    const spread = (bits: number): number =>
      flags ? ((bits >> 3) & WEL) | (bits & WIP) : (bits & 0xff) << place.shift;
    const { suspendBits, ready } = status;
    let [seen, shown] = [spread(byte), spread(shownInByte)];
    if (shown & ready) [seen, shown] = [seen & ready ? seen : seen | WIP, (shown & ~ready) | WIP];
    const reserved = ~(status.writable | status.nonVolatile | status.fixed | status.flags) | status.busy;
    const { unconfirmed, suspended } = operations;
    // Bits that a running operation may change at any time.
    const moving =
      (unconfirmed ? WIP | WEL | maskIn(status, unconfirmed.effect.changes) : 0) |
      (suspended ? WEL | suspendBits : 0) |
      (status.value & WIP);
    const refused = this.noteRefusal(frame, { word: status, seen, shown, assumed: this.assumed & ~shown, timePs });
    const either = this.assumed | moving | reserved | (refused ? status.flags : 0);
    const open = either & WIP ? either | ready : either & ~ready;
    const before = status.value;

    const plain = shown & ~(moving | reserved | WIP | suspendBits);
    status.store(plain & (seen ^ before), seen, 'trace');
    this.confirm(shown & ~(suspendBits & (seen ^ before)));
    if (suspended && shown & before & suspendBits & ~seen) operations.finishSuspended(timePs);
    if (shown & WIP) this.followWip(frame, (seen & WIP) !== 0, timePs);
    if (refused) {
      status.store(shown & ~(reserved | WIP | suspendBits), seen, 'trace');
      this.doubt(WEL & ~shown);
    }
    if (plain & (seen ^ before)) state.followRegisters('trace');
    if (status.value !== before || operations.duePs !== state.duePs) state.refresh(timePs);
    return flags ? ((open & WEL) << 3) | (open & WIP) : (open >> place.shift) & 0xff;
  }

  /** As `read`, for a register beyond S23. The first read of it gives its value. */
  private readFurther(frame: Frame, place: Place, byte: FourStateByte, shownInByte: number, timePs: number): number {
    const { state } = this;
    const { operations } = state;
    const word = state.registers.words[place.word];
    const [seen, shown] = [(byte & 0xff) << place.shift, shownInByte << place.shift];
    const unread = ~(this.shownFurther.get(word) ?? 0);
    const settable = word.writable | word.nonVolatile;
    const open = unread | ~settable | maskIn(word, operations.unconfirmed?.effect.changes);
    if (word.flags) this.noteRefusal(frame, { word, seen, shown, assumed: 0, timePs });
    if (shown & word.value & word.suspendBits & ~seen) operations.finishSuspended(timePs);
    word.store(shown & ((unread & settable) | (word.flags & ~word.suspendBits)), seen, 'trace');
    this.shownFurther.set(word, ~unread | shown);
    state.followRegisters('trace');
    state.refresh(timePs);
    return (open >> place.shift) & 0xff;
  }

  /** True if the read shows that the last write was refused. What that write was to change is then unknown. */
  private noteRefusal(frame: Frame, read: StatusRead): boolean {
    const { write: active, signs = [] } = this.writes.refusal(read) ?? {};
    if (!active || typeof active.operation.cause !== 'object') return false;
    const { operation, effect } = active;
    const shown = read.word === this.state.status ? read.shown : 0;
    const status = (this.state.status.value & ~shown) | (read.seen & shown);
    this.state.note(frame, { kind: 'write-refused', write: active.operation.cause, operation, signs, status });
    if (signs.every((sign) => sign === 'too-soon')) return false;
    effect.tear(0);
    active.effect = { ...effect, ...NOTHING };
    return true;
  }

  private isOverdue(active: ActiveOperation, timePs: number): boolean {
    return elapsedOf(active, timePs) >= (this.expectedPs.get(active) ?? active.durationPs);
  }

  private followWip(frame: Frame, wip: boolean, timePs: number): void {
    const { state } = this;
    const { operations } = state;
    const active = operations.unconfirmed;
    if (state.earlyAfterResume(timePs) !== undefined) return;
    if (!wip) {
      operations.finish(timePs);
      operations.settleSuspend();
    } else if (active) {
      const { operation } = active;
      const elapsedPs = elapsedOf(active, timePs);
      if (this.isOverdue(active, timePs)) this.expectedPs.set(active, (active.durationPs = operation.maxPs));
      if (elapsedPs <= operation.maxPs || active.stated) return;
      active.stated = true;
      state.note(frame, { kind: 'busy-overrun', operation, elapsedPs });
    } else if (!(state.status.value & WIP)) {
      operations.begin(operationOf(state, 'unknown', 'tCE', NO_RANGE, 'trace', timePs), NOTHING);
    }
  }
}
