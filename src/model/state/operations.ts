/** Program, erase and status writes as they run in time: busy, suspended, and what the host can know of them. */
import type { ResolvedConfig } from '../config.js';
import type { Cause, Operation, OperationEvent, Range } from '../events.js';
import type { Fault } from '../fault.js';
import { commandFor, WEL, WIP } from '../parts/part.js';
import { hash, share, STREAM } from '../random.js';
import type { Fate, FaultInjector } from './fault-injector.js';
import type { BitChange, RegisterWord } from './register-word.js';
import type { Registers } from './registers.js';

/** What an operation does to the flash. */
export interface Effect {
  commit(): void;
  /** Leaves the partial result of an operation that was stopped after this share of its time. */
  tear(progress: number): void;
  /** The register bits that it writes. */
  readonly changes?: readonly BitChange[];
}

export interface ActiveOperation {
  readonly operation: Operation;
  /** The range that cannot be read while it is suspended. */
  readonly spoils: Range;
  effect: Effect;
  readonly cut: Fate['cut'];
  durationPs: number;
  /** Time spent before the last suspend, and when it last started or resumed. */
  spentPs: number;
  resumedPs: number;
  /** The host has read WIP=1. */
  polled: boolean;
  /** An event has already reported its busy time. */
  stated: boolean;
}

export const elapsedOf = (active: ActiveOperation, timePs: number): number =>
  active.spentPs + timePs - active.resumedPs;

export const covers = (active: ActiveOperation | undefined, address: number): boolean =>
  active?.operation.space === 'array' && address >= active.spoils.fromAddress && address < active.spoils.toAddress;

const widened = ({ fromAddress, toAddress }: Range, bytes = 1): Range => ({
  fromAddress: Math.floor(fromAddress / bytes) * bytes,
  toAddress: Math.ceil(toAddress / bytes) * bytes,
});

const suspendBits = (word: RegisterWord, { operation }: ActiveOperation): number =>
  word.mask(operation.kind === 'program' ? 'SUS2' : 'SUS1') | word.mask('suspended');

export class Operations {
  running: ActiveOperation | undefined;
  suspended: ActiveOperation | undefined;
  /** The erase that was suspended already when `suspended` was. */
  outer: ActiveOperation | undefined;
  suspendCause: Cause = 'start';
  /** Running or over, but the host has not read WIP=0 since. */
  unconfirmed: ActiveOperation | undefined;
  /**
   * An operation that finished before a suspend reached it. Until the host has read that, it must assume that it is
   * suspended.
   */
  outran: ActiveOperation | undefined;
  /** Sees each operation before it starts, and may change how long it takes and what it does. */
  onBegin: ((active: ActiveOperation) => void) | undefined;
  /** WIP stays high until then after a suspend, or at power-up. */
  private suspendingUntilPs = Infinity;
  /** A status flag that is yet to follow the running operation, at a time that the datasheet leaves open. */
  private lagging: { readonly atPs: number; readonly mask: number; readonly bits: number } | undefined;
  private readonly status: RegisterWord;
  private count = 0;
  private draws = 0;

  constructor(
    private readonly config: ResolvedConfig,
    private readonly registers: Registers,
    private readonly faults: FaultInjector,
    private readonly listener: (event: OperationEvent) => void,
  ) {
    this.status = registers.words[0];
  }

  /** When something next happens by itself. */
  get duePs(): number {
    const active = this.running;
    if (!active) return this.suspendingUntilPs;
    const endPs = active.resumedPs - active.spentPs + Math.min(active.durationPs, active.cut?.afterPs ?? Infinity);
    return Math.min(endPs, this.lagging?.atPs ?? Infinity);
  }

  /** `typPs` and `maxPs` are for this very command, which may be quicker than its symbol says. */
  begin(operation: Operation, effect: Effect, typPs = operation.typPs, maxPs = operation.maxPs): void {
    const { busy, busyScale, seed } = this.config;
    const draw = busy === 'random' ? share(hash(seed, STREAM.busy), this.count++) : +(busy === 'max');
    const durationPs = Math.round((typPs + draw * (maxPs - typPs)) * busyScale);
    const { stuck, cut } = this.faults.fateOf(operation, durationPs);
    const spoils = widened(operation, this.config.part.features.suspendSpoilsBytes);
    const active = {
      operation,
      spoils,
      effect,
      cut,
      durationPs,
      spentPs: 0,
      resumedPs: 0,
      polled: false,
      stated: false,
    };
    if (stuck) active.durationPs = Infinity;
    this.onBegin?.(active);
    this.run(active, 'begin', operation.startPs, operation.cause);
    // WEL falls "at some unspecified time before the cycle is completed".
    const early = this.unspecified();
    if (early < 1 && !this.config.part.features.welLastsOperation)
      this.lagging = { atPs: operation.startPs + Math.ceil(0.9 * early * durationPs), mask: WEL, bits: 0 };
  }

  /**
   * Handles the event that is due at `duePs`. If that is a fault which resets the whole flash, returns the fault
   * instead.
   */
  fire(timePs: number): Fault | undefined {
    const { running: active, lagging } = this;
    if (active && lagging && lagging.atPs <= timePs) {
      this.lagging = undefined;
      this.status.set(lagging.mask, lagging.bits, active.operation.cause);
      return undefined;
    }
    if (active?.cut && elapsedOf(active, timePs) >= active.cut.afterPs) {
      active.cut.by.timePs = timePs;
      return active.cut.by.fault;
    }
    if (active) this.finish(timePs);
    else this.settleSuspend();
    return undefined;
  }

  finish(timePs: number): void {
    const active = this.running;
    if (!active) return;
    this.running = undefined;
    this.status.set(WIP, 0, active.operation.cause);
    this.complete(active, timePs);
  }

  /** The operation had ended before the suspend reached it. */
  finishSuspended(timePs: number): void {
    const active = this.suspended;
    if (!active) return;
    [this.suspended, this.outer] = [this.outer, undefined];
    this.showSuspended(active, 0, active.operation.cause);
    this.complete(active, timePs);
  }

  /** Without `progress`, the time since the last resume was too short to count. */
  suspend(active: ActiveOperation, timePs: number, cause: Cause, latencyPs: number, progress = true): void {
    if (progress) active.spentPs = elapsedOf(active, timePs);
    [this.suspended, this.outer] = [active, this.suspended];
    this.suspendCause = cause;
    this.running = this.unconfirmed = undefined;
    this.suspendingUntilPs = timePs + Math.ceil(latencyPs * this.unspecified());
    const { suspendBitsLag, welLastsOperation } = this.config.part.features;
    if (!suspendBitsLag) this.showSuspended(active, -1, cause);
    if (this.unspecified() >= 0.5 || welLastsOperation) this.status.set(WEL, 0, active.operation.cause);
    this.tell('suspend', timePs, active);
  }

  /** The suspend came after the operation had finished, which the host cannot know. */
  suspendLate(active: ActiveOperation, timePs: number, cause: Cause, progress: boolean): void {
    if (progress) active.spentPs = elapsedOf(active, timePs);
    this.outran = active;
    this.suspendCause = cause;
    this.unconfirmed = undefined;
  }

  /** A resume of an operation that has already finished here, but would run again on a slower chip. */
  resumeLate(active: ActiveOperation, timePs: number): void {
    Object.assign(active, { resumedPs: timePs, polled: false, stated: false });
    this.unconfirmed = active;
    this.outran = undefined;
  }

  /** The host has read these bits of a word as 0. */
  zerosRead(word: RegisterWord, mask: number): void {
    if (this.outran && mask & suspendBits(word, this.outran)) this.outran = undefined;
  }

  /** WIP is high, with no operation running. */
  holdWip(untilPs: number, cause: Cause): void {
    this.suspendingUntilPs = untilPs;
    this.status.set(WIP, WIP, cause);
  }

  settleSuspend(): void {
    this.suspendingUntilPs = Infinity;
    if (this.suspended) this.showSuspended(this.suspended, -1, this.suspendCause);
    if (!this.running) this.status.set(WIP, 0, this.suspendCause);
  }

  /** WIP may take `lagPs` to rise again. */
  resume(active: ActiveOperation, timePs: number, cause: Cause, lagPs: number): void {
    [this.suspended, this.outer] = [this.outer, undefined];
    this.showSuspended(active, 0, cause);
    this.run(active, 'resume', timePs, cause);
    if (this.config.part.features.resumeSetsWel) this.status.set(WEL, WEL, cause);
    const atPs = timePs + Math.floor(lagPs * (1 - this.unspecified()));
    if (atPs === timePs) return;
    this.status.set(WIP, 0, cause);
    this.lagging = { atPs, mask: WIP, bits: WIP };
  }

  /** A reset or a power loss stops whatever is under way. */
  abort(timePs: number): void {
    for (const active of [this.running, this.suspended, this.outer]) {
      if (!active) continue;
      const spentPs = active === this.running ? elapsedOf(active, timePs) : active.spentPs;
      active.effect.tear(active.durationPs > 0 ? spentPs / active.durationPs : 0.5);
      this.tell('abort', timePs, active);
    }
    this.running = this.suspended = this.outer = this.unconfirmed = this.outran = undefined;
    this.suspendingUntilPs = Infinity;
  }

  /** The operation that may still be running, as far as the host can know. */
  inDoubt(timePs: number): ActiveOperation | undefined {
    const active = this.unconfirmed;
    return active && (active === this.running || elapsedOf(active, timePs) < active.operation.maxPs)
      ? active
      : undefined;
  }

  /** Picks a value that the datasheet leaves open: 1 by default, and from 0 to 1 with `--busy random`. */
  private unspecified(): number {
    const { busy, seed } = this.config;
    return busy === 'random' ? share(hash(seed, STREAM.unspecified), this.draws++) : 1;
  }

  private run(active: ActiveOperation, event: 'begin' | 'resume', timePs: number, cause: Cause): void {
    active.resumedPs = timePs;
    active.polled = false;
    this.running = this.unconfirmed = active;
    this.lagging = undefined;
    this.suspendingUntilPs = Infinity;
    this.status.set(WIP, WIP, cause);
    this.tell(event, timePs, active);
  }

  private complete(active: ActiveOperation, timePs: number): void {
    const { kind, cause } = active.operation;
    active.effect.commit();
    // Where no command clears the error bits, each tells of the last operation of its kind.
    if (this.registers.has(`${kind}-error`) && !commandFor(this.config.part, 'clear-errors'))
      this.registers.setField(`${kind}-error`, 0, cause);
    this.status.set(WEL, 0, cause);
    this.tell('end', timePs, active);
  }

  private showSuspended(active: ActiveOperation, bits: number, cause: Cause): void {
    for (const word of this.registers.words) word.set(suspendBits(word, active), bits, cause);
  }

  private tell(event: OperationEvent['event'], timePs: number, { operation }: ActiveOperation): void {
    this.listener({ event, timePs, operation });
  }
}
