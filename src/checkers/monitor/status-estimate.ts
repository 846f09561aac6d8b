/** What is known of a recorded flash's status bits and of how long it stays busy. Status reads correct both. */
import type { ReadPointer } from '../../model/actions/reads.js';
import { NO_RANGE } from '../../model/actions/status-write.js';
import { operationOf } from '../../model/actions/writes.js';
import type { FourStateByte } from '../../model/four-state.js';
import type { Frame } from '../../model/frame.js';
import { WEL, WIP } from '../../model/parts/part.js';
import type { FlashState } from '../../model/state/flash-state.js';
import { elapsedOf, type ActiveOperation } from '../../model/state/operations.js';
import { WriteOutcome, type StatusRead } from './write-outcome.js';

const NOTHING = { commit: (): void => undefined, tear: (): void => undefined };

export class StatusEstimate {
  readonly writes: WriteOutcome;
  private unread = 0;
  /** The same for the configuration. */
  private unreadConfiguration: number;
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
    this.unreadConfiguration = config.state ? 0 : -1;
    this.unread = config.status === undefined && !config.state ? ~status.fixed : WIP | WEL;
  }

  /** Bits that no status read has confirmed. The next read corrects them without complaint. */
  get assumed(): number {
    const { resets, status } = this.state;
    if (resets !== this.resets) [this.unread, this.resets] = [this.unread & ~status.flags, resets];
    return this.unread;
  }

  doubt(mask = ~this.state.status.fixed): void {
    this.unread = this.assumed | mask;
  }

  confirm(mask: number): void {
    this.unread = this.assumed & ~mask;
  }

  /** Commands may have been missed, so a write is given the benefit of the doubt. */
  doubtAll(): void {
    this.doubt();
    this.unreadConfiguration = -1;
    this.state.status.set(WEL, WEL, 'trace');
  }

  adopt(job: ActiveOperation): void {
    this.writes.begin(job);
    this.expectedPs.set(job, job.durationPs);
    job.durationPs = Math.max(job.durationPs, job.operation.maxPs);
  }

  /** A recording does not show when an operation ends. A command that depends on it goes by the expected time. */
  expectEnd(timePs: number): void {
    const { operations } = this.state;
    if (!operations.running || !this.isOverdue(operations.running, timePs)) return;
    operations.finish(timePs);
    this.state.refresh(timePs);
  }

  /** WIP went by on a lane that the recording lacks. The host is trusted to have waited for 0. */
  trustWait(timePs: number): void {
    const { state } = this;
    state.operations.finish(timePs);
    state.operations.settleSuspend();
    state.wipRead(false, timePs);
    state.refresh(timePs);
  }

  /** Takes in a status byte, and returns the mask of its bits that could rightly have had either value. */
  read(frame: Frame, pointer: ReadPointer, byte: FourStateByte, shownInByte: number, timePs: number): number {
    const { state } = this;
    const { status, operations } = state;
    const flags = pointer.kind === 'flags';
    const spread = (bits: number): number =>
      flags ? ((bits >> 3) & WEL) | (bits & WIP) : (bits & 0xff) << pointer.shift;
    const { suspendBits, ready } = status;
    let [seen, shown] = [spread(byte), spread(shownInByte)];
    if (shown & ready) [seen, shown] = [seen & ready ? seen : seen | WIP, (shown & ~ready) | WIP];
    const reserved = ~(status.writable | status.otp | status.fixed | status.flags);
    const { unconfirmed, suspended } = operations;
    // Bits that an operation moves at a time of its own choosing.
    const moving =
      (unconfirmed ? WIP | WEL | (unconfirmed.effect.statusMask ?? 0) : 0) |
      (suspended ? WEL | suspendBits : 0) |
      (status.value & WIP);
    const refusal = this.noteRefusal(frame, { seen, shown, assumed: this.assumed & ~shown, timePs });
    const either = this.assumed | moving | reserved | (refusal ? status.flags : 0);
    const open = either & WIP ? either | ready : either & ~ready;
    const before = status.value;

    const plain = shown & ~(moving | reserved | WIP | suspendBits);
    status.store(plain & (seen ^ before), seen, 'trace');
    this.confirm(shown & ~(suspendBits & (seen ^ before)));
    if (suspended && shown & before & suspendBits & ~seen) operations.finishSuspended(timePs);
    if (shown & WIP) this.followWip(frame, (seen & WIP) !== 0, timePs);
    if (refusal) {
      status.store(shown & ~(reserved | WIP | suspendBits), seen, 'trace');
      this.doubt(WEL & ~shown);
    }
    if (status.value !== before || operations.duePs !== state.duePs) state.refresh(timePs);
    return flags ? ((open & WEL) << 3) | (open & WIP) : (open >> pointer.shift) & 0xff;
  }

  /** The same for a byte of the configuration, which the first read of it settles. */
  readConfiguration(shift: number | undefined, byte: FourStateByte, shownInByte: number, timePs: number): number {
    if (shift === undefined) return 0;
    const { state } = this;
    const { configuration } = state;
    const open = this.unreadConfiguration | ~(configuration.writable | configuration.nonVolatile);
    configuration.store(
      (shownInByte << shift) & this.unreadConfiguration & configuration.writable,
      byte << shift,
      'trace',
    );
    this.unreadConfiguration &= ~(shownInByte << shift);
    state.followConfiguration('trace');
    state.refresh(timePs);
    return (open >> shift) & 0xff;
  }

  /** True if the read shows that the last write was refused. What that write was to change is then unknown. */
  private noteRefusal(frame: Frame, read: StatusRead): boolean {
    const { write: active, signs = [] } = this.writes.refusal(read) ?? {};
    if (!active || typeof active.operation.cause !== 'object') return false;
    const { operation, effect } = active;
    const status = (this.state.status.value & ~read.shown) | (read.seen & read.shown);
    this.state.note(frame, { kind: 'write-refused', write: active.operation.cause, operation, signs, status });
    if (signs.every((sign) => sign === 'too-soon')) return false;
    effect.tear(0);
    active.effect = { ...effect, ...NOTHING };
    return true;
  }

  private isOverdue(job: ActiveOperation, timePs: number): boolean {
    return elapsedOf(job, timePs) >= (this.expectedPs.get(job) ?? job.durationPs);
  }

  private followWip(frame: Frame, wip: boolean, timePs: number): void {
    const { state } = this;
    const { operations } = state;
    const job = operations.unconfirmed;
    if (state.earlyAfterResume(timePs) !== undefined) return;
    if (!wip) {
      operations.finish(timePs);
      operations.settleSuspend();
    } else if (job) {
      const { operation } = job;
      const elapsedPs = elapsedOf(job, timePs);
      if (this.isOverdue(job, timePs)) this.expectedPs.set(job, (job.durationPs = operation.maxPs));
      if (elapsedPs <= operation.maxPs || job.stated) return;
      job.stated = true;
      state.note(frame, { kind: 'busy-overrun', operation, elapsedPs });
    } else if (!(state.status.value & WIP)) {
      operations.begin(operationOf(state, 'unknown', 'tCE', NO_RANGE, 'trace', timePs), NOTHING);
    }
  }
}
