/** Following a trace: compares what its flash returned with the model, and learns what the model did not know. */
import type { Chip } from '../model/state/flash-state.js';
import type { Cell, Refusal } from '../model/facts.js';
import type { Frame } from '../model/frame.js';
import { elapsedOf } from '../model/state/operations.js';
import { WEL, WIP } from '../model/parts/part.js';
import type { Source } from '../model/actions/reads.js';
import { NO_RANGE } from '../model/actions/status-write.js';
import { forget, isWrite, operationOf, targetOf } from '../model/actions/writes.js';

/** Bytes kept around a mismatch, and how many more expected ones go with them. */
const WINDOW = 64;
const BEYOND = 8;

const NOTHING = { commit: (): void => undefined, tear: (): void => undefined };

/** Refusals that any flash would share, so that the one in the trace cannot have acted either. */
const CERTAIN: readonly Refusal['reason'][] = ['no-opcode', 'all-ones', 'absent', 'open-end'];

export class Observer {
  /** Bytes of which the model knew, and compared, at least one bit. */
  compared = 0;
  private readonly expected = new Uint16Array(WINDOW);
  private readonly seen = new Uint16Array(WINDOW);
  private windowOffset = 0;
  private first = 0;
  private count = 0;

  constructor(
    private readonly chip: Chip,
    private readonly source: Source,
  ) {}

  open(): void {
    this.windowOffset = this.count = 0;
  }

  /** One whole byte of a read, launched at `launchPs`. `visible` masks the bits whose lanes the trace has. */
  observe(frame: Frame, index: number, model: Cell, seen: Cell, visible: number, launchPs: number): void {
    const { source } = this;
    const isStatus = source.kind === 'status' || source.kind === 'flags';
    const shown = visible & ~(seen >> 8);
    const open = isStatus ? this.followStatus(frame, seen, shown, launchPs) : model >> 8;
    const differs = ((model ^ seen) | (seen >> 8)) & visible & ~open;
    if ((visible & ~open) !== 0) this.compared++;
    if (this.count === 0) {
      if (index - this.windowOffset >= WINDOW / 2) this.windowOffset = index;
      this.first = index;
    }
    if (index - this.windowOffset < WINDOW) {
      this.expected[index - this.windowOffset] = (model & 0xff) | (open << 8);
      this.seen[index - this.windowOffset] = seen;
    }
    if (differs !== 0) this.count++;
    else if (!isStatus && this.count === 0 && (open & shown) !== 0) this.learn(index, seen, open & shown);
  }

  /** A byte went by on a lane that the trace lacks. If it held WIP, the host is trusted to have waited for 0. */
  unseen(timePs: number): void {
    const { chip } = this;
    if (!this.source.showsWip) return;
    chip.operations.finish(timePs);
    chip.operations.settleSuspend();
    chip.operations.wipRead(false, timePs);
    chip.refresh(timePs);
  }

  close(frame: Frame): void {
    if (this.count === 0) return;
    const { source, windowOffset, first: offset, count } = this;
    const length = Math.min(frame.byteCount - windowOffset, WINDOW);
    const expected = [...this.expected.subarray(0, length)];
    const stored = source.kind === 'array' || source.kind === 'store';
    if (stored) for (let more = 0; more < BEYOND; more++) expected.push(source.cellAt(windowOffset + length + more));
    const addressed = source.kind === 'array' || ['read-sfdp', 'read-security'].includes(frame.command?.action ?? '');
    const address = addressed ? source.addressAt(offset) : undefined;
    const seen = [...this.seen.subarray(0, length)];
    this.chip.note(frame, { kind: 'mismatch', offset, address, count, windowOffset, expected, seen });
  }

  /** The flash in the trace may have obeyed a command that ours would not. What it may have changed is open again. */
  refused(frame: Frame, { reason }: Refusal): void {
    const { chip } = this;
    const { command } = frame;
    if (CERTAIN.includes(reason) || command?.direction === 'out') return;
    if (reason === 'nothing-to-suspend' || reason === 'nothing-to-resume') chip.status.assumed |= chip.status.flags;
    else if (reason === 'open-start' && frame.clocks > 0) chip.doubtStatus();
    else if (reason !== 'open-start') chip.status.assumed = ~chip.status.fixed;
    const addressed = frame.address !== undefined || frame.addressBytes === 0;
    const target = command && isWrite(command) && addressed ? targetOf(chip, command, frame.address ?? 0) : undefined;
    if (target) forget(target);
  }

  private learn(index: number, seen: Cell, bits: number): void {
    const { source, chip } = this;
    const address = source.addressAt(index);
    if (source.kind === 'undefined' || (source.kind === 'array' && chip.isSuspended(address))) return;
    source.memory.set(address, (source.memory.cell(address) & ~(bits * 0x101)) | (seen & bits));
  }

  /** Takes in a status byte, and returns the mask of its bits that could rightly have had either value. */
  private followStatus(frame: Frame, byte: Cell, shownInByte: number, timePs: number): number {
    const { chip, source } = this;
    const { status, operations } = chip;
    const flags = source.kind === 'flags';
    const spread = (bits: number): number =>
      flags ? ((bits >> 3) & WEL) | (bits & WIP) : (bits & 0xff) << source.shift;
    const [seen, shown] = [spread(byte), spread(shownInByte)];
    const { suspendBits } = status;
    const reserved = ~(status.writable | status.otp | status.fixed | status.flags);
    const { unconfirmed, suspended } = operations;
    // Bits that an operation moves at a time of its own choosing.
    const moving =
      (unconfirmed ? WIP | WEL | (unconfirmed.effect.statusMask ?? 0) : 0) |
      (suspended ? WEL | suspendBits | (status.value & WIP) : 0);
    const open = status.assumed | moving | reserved;
    const before = status.value;

    const plain = shown & ~(moving | reserved | WIP | suspendBits);
    status.store(plain & (seen ^ before), seen, 'trace');
    status.assumed &= ~(shown & ~(suspendBits & (seen ^ before)));
    if (suspended && shown & before & suspendBits & ~seen) operations.finishSuspended(timePs);
    if (shown & WIP) this.followWip(frame, (seen & WIP) !== 0, timePs);
    if (status.value !== before || operations.duePs !== chip.duePs) chip.refresh(timePs);
    return flags ? ((open & WEL) << 3) | (open & WIP) : (open >> source.shift) & 0xff;
  }

  private followWip(frame: Frame, wip: boolean, timePs: number): void {
    const { chip } = this;
    const { operations } = chip;
    const job = operations.unconfirmed;
    if (chip.earlyAfterResume(timePs) !== undefined) return;
    if (!wip) {
      operations.finish(timePs);
      operations.settleSuspend();
    } else if (job) {
      const { operation } = job;
      const elapsedPs = elapsedOf(job, timePs);
      if (elapsedPs >= job.durationPs) job.durationPs = operation.maxPs;
      if (elapsedPs <= operation.maxPs || job.stated) return;
      job.stated = true;
      chip.note(frame, { kind: 'busy-overrun', operation, elapsedPs });
    } else if (!(chip.status.value & WIP)) {
      operations.begin(operationOf(chip, 'unknown', 'tCE', NO_RANGE, 'trace', timePs), NOTHING);
    }
  }
}
