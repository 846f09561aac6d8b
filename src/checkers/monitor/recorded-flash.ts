/**
 * Follows a recording in which a real or simulated flash answered. Whatever the datasheet does not fix is unknown until
 * read.
 */
import { registerWriteOf } from '../../model/actions/register-writes.js';
import { targetOf } from '../../model/actions/targets.js';
import type { FrameEvent, Range, IgnoredCommand } from '../../model/events.js';
import type { Flash } from '../../model/flash.js';
import type { Frame, OpenFrame, Reason } from '../../model/frame.js';
import { HostIntent } from '../../model/intent/host-intent.js';
import type { Command } from '../../model/parts/command.js';
import { WEL } from '../../model/parts/part.js';
import { hasPublishedSfdp, sfdpOf } from '../../model/parts/sfdp.js';
import { hasLanes, type Pins, type Visibility } from '../../model/pins.js';
import type { Memory } from '../../model/state/memory.js';
import type { ActiveOperation } from '../../model/state/operations.js';
import { maskIn } from '../../model/state/register-word.js';
import { Arrival } from './arrival.js';
import { Comparison } from './comparison.js';
import { Latency } from './latency.js';
import { StatusEstimate } from './status-estimate.js';

/** Any flash would ignore a frame for these reasons, so the recorded one cannot have acted on it either. */
const CERTAIN: readonly Reason[] = ['no-opcode', 'all-ones', 'absent', 'open-end'];

const forget = (memory: Memory, range?: Range): void =>
  memory.clear(range?.fromAddress ?? 0, range?.toAddress ?? memory.size, false);

export class RecordedFlash extends HostIntent {
  readonly answers: Comparison;
  private readonly status: StatusEstimate;
  /** Neither the options nor any frame so far have shown WEL. */
  private welUnseen: boolean;

  constructor(
    private readonly flash: Flash,
    visibility: Visibility,
    boardDelayPs: number,
  ) {
    super(flash, visibility);
    const { state, part, config } = flash;
    const { array, areas, operations } = state;
    this.status = new StatusEstimate(state, visibility.measured === true);
    this.welUnseen = [config.status, config.state, config.powerOnPs].every((given) => given === undefined);
    const arrival = new Arrival(flash, boardDelayPs, visibility.resolutionPs);
    this.answers = new Comparison(
      flash,
      visibility,
      this.status,
      arrival,
      new Latency(flash, visibility, boardDelayPs),
    );
    for (const memory of config.state ? [areas.sfdp] : [areas.sfdp, array, areas.security]) forget(memory);
    if (!config.state) forget(areas.ids, areas.ownIds);
    if (config.powerOnPs === undefined) forget(state.locks.memory);
    if (hasPublishedSfdp(part)) for (const { address, bytes } of sfdpOf(part)) areas.sfdp.write(address, bytes);
    operations.onBegin = (active) => this.adopt(active);
    for (const active of [operations.running, operations.suspended]) if (active) this.adopt(active);
    state.refresh(0);
  }

  override begin(frame: OpenFrame): IgnoredCommand | undefined {
    super.begin(frame);
    return frame.openStart ? { reason: 'open-start' } : undefined;
  }

  /** Whether a low IO3 is taken as HOLD#. On a board a 0 is a real level, so it is once QE is known. */
  override believesHold(pins: Pins): boolean {
    const certain = this.visibility.measured && !(this.status.assumed & this.state.status.mask('QE'));
    return certain || super.believesHold(pins);
  }

  override amend(frame: OpenFrame, events: FrameEvent[]): void {
    super.amend(frame, events);
    if (this.understood) events.push(...this.answers.eventsOf(frame));
    if (!this.welUnseen) return;
    for (const [at, event] of events.entries()) {
      if (event.kind === 'ignored' && event.reason === 'no-write-enable') events[at] = { ...event, unseen: true };
    }
  }

  override end(frame: Frame): void {
    super.end(frame);
    if (this.understood) this.answers.end(frame);
    this.status.writes.follow(frame);
    this.welUnseen &&=
      frame.ignored !== 'no-write-enable' && (this.status.assumed & WEL) !== 0 && frame.command?.action !== 'reset';
    if (frame.ignored) this.refused(frame, frame.ignored);
    else if (frame.command) this.executed(frame, frame.command);
  }

  /** Some time was not recorded. Whatever the missed frames could have written becomes unknown. */
  gap(): void {
    const { flash, state } = this;
    flash.port.forgetPins();
    flash.alter(() => {
      state.operations.finish(flash.nowPs);
      state.operations.unconfirmed = state.operations.outran = state.wait = state.resumeWait = undefined;
      forget(state.array);
      forget(state.areas.security);
      forget(state.locks.memory);
      this.status.doubtAll();
      this.status.writes.forget();
      state.status.set(state.status.mask('QE'), -1, 'trace');
    });
  }

  private executed(frame: Frame, command: Command): void {
    const { state, status } = this;
    const { operations } = state;
    if (command.traits.kind === 'write' && !hasLanes(this.visibility, command.dataLanes)) forget(state.array);
    else if (command.action === 'write-enable' || command.action === 'write-disable') {
      if (!operations.inDoubt(this.flash.nowPs)) status.confirm(WEL);
    } else if (command.keeps?.includes('WEL')) status.doubt(WEL);
    else if (command.action === 'write-status' && operations.running?.operation.cause !== frame) {
      status.confirm(maskIn(state.status, registerWriteOf(state, frame, command)?.changes) & state.status.writable);
    }
  }

  /**
   * The recorded flash may have executed a command that the model ignores. Whatever it could change becomes unknown.
   */
  private refused(frame: Frame, reason: Reason): void {
    const { state, status } = this;
    const { command } = frame;
    if (CERTAIN.includes(reason) || command?.direction === 'out') return;
    if (reason === 'nothing-to-suspend' || reason === 'nothing-to-resume') status.doubt(state.status.flags);
    else if (reason !== 'open-start') status.doubt();
    else if (frame.clocks > 0) status.doubtAll();
    const addressed = frame.address !== undefined || frame.addressBytes === 0;
    const target = command?.traits.writes && addressed ? targetOf(state, command, frame.address ?? 0) : undefined;
    if (target) forget(target.memory, target);
    if (command?.traits.kind === 'write' && frame.byteCount > 0) forget(state.array);
  }

  /**
   * Makes an operation leave unknown data if it is aborted, if the recording lacks its lanes, or if the flash may have
   * been busy or asleep.
   */
  private adopt(active: ActiveOperation): void {
    const { state, status } = this;
    const { operation, effect } = active;
    const { cause, space, startPs } = operation;
    const { changes } = effect;
    const statusMask = maskIn(state.status, changes);
    status.adopt(active);
    if (space === 'status') {
      const commit = (): void => (effect.commit(), status.confirm(statusMask));
      active.effect = { changes, commit, tear: () => status.doubt(statusMask) };
      return;
    }
    const lose = (): void => forget(space === 'array' ? state.array : state.areas.security, operation);
    const unsure =
      typeof cause === 'object' &&
      (!hasLanes(this.visibility, cause.command?.dataLanes ?? 1) ||
        state.operations.inDoubt(startPs) ||
        this.answers.silent);
    active.effect = { commit: unsure ? lose : effect.commit, tear: lose };
  }
}
