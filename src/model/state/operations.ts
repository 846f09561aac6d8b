/** Program, erase and status writes as they run in time: busy, suspended, and what the host can know of them. */
import type { ResolvedConfig } from '../config.js';
import type { Cause, Operation, OperationEvent, Range } from '../events.js';
import type { Fault } from '../fault.js';
import { commandFor, WEL, WIP } from '../parts/part.js';
import { hash, share, STREAM } from '../random.js';
import type { Fate, FaultInjector } from './fault-injector.js';
import type { StatusRegister } from './status-register.js';

/** What an operation does to the flash. */
export interface Effect {
  commit(): void;
  /** It was stopped after this share of its time. */
  tear(progress: number): void;
  /** The status bits that it writes. */
  readonly statusMask?: number;
}

export interface ActiveOperation {
  readonly operation: Operation;
  /** What cannot be read while it is suspended. */
  readonly spoils: Range;
  effect: Effect;
  readonly cut: Fate['cut'];
  durationPs: number;
  /** Time spent before the last suspend, and when it last started or resumed. */
  spentPs: number;
  resumedPs: number;
  /** The host has read WIP=1. */
  polled: boolean;
  /** A fact has said how long it took, or may have taken. */
  stated: boolean;
}

export const elapsedOf = (job: ActiveOperation, timePs: number): number => job.spentPs + timePs - job.resumedPs;

export const covers = (job: ActiveOperation | undefined, address: number): boolean =>
  job?.operation.space === 'array' && address >= job.spoils.fromAddress && address < job.spoils.toAddress;

const widened = ({ fromAddress, toAddress }: Range, bytes = 1): Range => ({
  fromAddress: Math.floor(fromAddress / bytes) * bytes,
  toAddress: Math.ceil(toAddress / bytes) * bytes,
});

export class Operations {
  running: ActiveOperation | undefined;
  suspended: ActiveOperation | undefined;
  /** The erase that was suspended already when `suspended` was. */
  outer: ActiveOperation | undefined;
  suspendCause: Cause = 'start';
  /** Running or over, but the host has not read WIP=0 since. */
  unconfirmed: ActiveOperation | undefined;
  /** Over before a suspend reached it. Until the host has read so, it must allow for a flash that holds it suspended. */
  outran: ActiveOperation | undefined;
  /** Sees each job before it starts, and may change how long it takes and what it does. */
  onBegin: ((job: ActiveOperation) => void) | undefined;
  /** WIP stays high until then after a suspend, or at power-up. */
  private suspendingUntilPs = Infinity;
  /** A status flag that is yet to follow the running job, at a time that the datasheet leaves open. */
  private lagging: { readonly atPs: number; readonly mask: number; readonly bits: number } | undefined;
  private count = 0;
  private draws = 0;

  constructor(
    private readonly config: ResolvedConfig,
    private readonly status: StatusRegister,
    private readonly faults: FaultInjector,
    private readonly listener: (event: OperationEvent) => void,
  ) {}

  /** When something next happens by itself. */
  get duePs(): number {
    const job = this.running;
    if (!job) return this.suspendingUntilPs;
    const endPs = job.resumedPs - job.spentPs + Math.min(job.durationPs, job.cut?.afterPs ?? Infinity);
    return Math.min(endPs, this.lagging?.atPs ?? Infinity);
  }

  /** `typPs` and `maxPs` are for this very command, which may be quicker than its symbol says. */
  begin(operation: Operation, effect: Effect, typPs = operation.typPs, maxPs = operation.maxPs): void {
    const { busy, busyScale, seed } = this.config;
    const draw = busy === 'random' ? share(hash(seed, STREAM.busy), this.count++) : +(busy === 'max');
    const durationPs = Math.round((typPs + draw * (maxPs - typPs)) * busyScale);
    const { stuck, cut } = this.faults.fateOf(operation, durationPs);
    const spoils = widened(operation, this.config.part.features.suspendSpoilsBytes);
    const job = { operation, spoils, effect, cut, durationPs, spentPs: 0, resumedPs: 0, polled: false, stated: false };
    if (stuck) job.durationPs = Infinity;
    this.onBegin?.(job);
    this.run(job, 'begin', operation.startPs, operation.cause);
    // WEL falls "at some unspecified time before the cycle is completed".
    const early = this.unspecified();
    if (early < 1 && !this.config.part.features.welLastsOperation)
      this.lagging = { atPs: operation.startPs + Math.ceil(0.9 * early * durationPs), mask: WEL, bits: 0 };
  }

  /** Does what `duePs` was waiting for, unless that is a fault which resets the whole flash: that it returns. */
  fire(timePs: number): Fault | undefined {
    const { running: job, lagging } = this;
    if (job && lagging && lagging.atPs <= timePs) {
      this.lagging = undefined;
      this.status.set(lagging.mask, lagging.bits, job.operation.cause);
      return undefined;
    }
    if (job?.cut && elapsedOf(job, timePs) >= job.cut.afterPs) {
      job.cut.by.timePs = timePs;
      return job.cut.by.fault;
    }
    if (job) this.finish(timePs);
    else this.settleSuspend();
    return undefined;
  }

  finish(timePs: number): void {
    const job = this.running;
    if (!job) return;
    this.running = undefined;
    this.status.set(WIP, 0, job.operation.cause);
    this.complete(job, timePs);
  }

  /** The operation had ended before the suspend reached it. */
  finishSuspended(timePs: number): void {
    const job = this.suspended;
    if (!job) return;
    [this.suspended, this.outer] = [this.outer, undefined];
    this.status.set(this.suspendBit(job), 0, job.operation.cause);
    this.complete(job, timePs);
  }

  /** Without `progress`, the time since the last resume was too short to count. */
  suspend(job: ActiveOperation, timePs: number, cause: Cause, latencyPs: number, progress = true): void {
    if (progress) job.spentPs = elapsedOf(job, timePs);
    [this.suspended, this.outer] = [job, this.suspended];
    this.suspendCause = cause;
    this.running = this.unconfirmed = undefined;
    this.suspendingUntilPs = timePs + Math.ceil(latencyPs * this.unspecified());
    const { suspendBitsLag, welLastsOperation } = this.config.part.features;
    if (!suspendBitsLag) this.status.set(this.suspendBit(job), -1, cause);
    if (this.unspecified() >= 0.5 || welLastsOperation) this.status.set(WEL, 0, job.operation.cause);
    this.tell('suspend', timePs, job);
  }

  /** A suspend has found the job over, which the host cannot know. */
  suspendLate(job: ActiveOperation, timePs: number, cause: Cause, progress: boolean): void {
    if (progress) job.spentPs = elapsedOf(job, timePs);
    this.outran = job;
    this.suspendCause = cause;
    this.unconfirmed = undefined;
  }

  /** On a slower flash the job would now run again. */
  resumeLate(job: ActiveOperation, timePs: number): void {
    Object.assign(job, { resumedPs: timePs, polled: false, stated: false });
    this.unconfirmed = job;
    this.outran = undefined;
  }

  /** The host has read these status bits as 0. */
  zerosRead(mask: number): void {
    if (this.outran && mask & this.suspendBit(this.outran)) this.outran = undefined;
  }

  /** WIP is high, with no job running. */
  holdWip(untilPs: number, cause: Cause): void {
    this.suspendingUntilPs = untilPs;
    this.status.set(WIP, WIP, cause);
  }

  settleSuspend(): void {
    this.suspendingUntilPs = Infinity;
    if (this.suspended) this.status.set(this.suspendBit(this.suspended), -1, this.suspendCause);
    if (!this.running) this.status.set(WIP, 0, this.suspendCause);
  }

  /** WIP may take `lagPs` to rise again. */
  resume(job: ActiveOperation, timePs: number, cause: Cause, lagPs: number): void {
    [this.suspended, this.outer] = [this.outer, undefined];
    this.status.set(this.suspendBit(job), 0, cause);
    this.run(job, 'resume', timePs, cause);
    if (this.config.part.features.resumeSetsWel) this.status.set(WEL, WEL, cause);
    const atPs = timePs + Math.floor(lagPs * (1 - this.unspecified()));
    if (atPs === timePs) return;
    this.status.set(WIP, 0, cause);
    this.lagging = { atPs, mask: WIP, bits: WIP };
  }

  /** A reset or a power loss stops whatever is under way. */
  abort(timePs: number): void {
    for (const job of [this.running, this.suspended, this.outer]) {
      if (!job) continue;
      const spentPs = job === this.running ? elapsedOf(job, timePs) : job.spentPs;
      job.effect.tear(job.durationPs > 0 ? spentPs / job.durationPs : 0.5);
      this.tell('abort', timePs, job);
    }
    this.running = this.suspended = this.outer = this.unconfirmed = this.outran = undefined;
    this.suspendingUntilPs = Infinity;
  }

  /** The operation that may still be running, for all that the host knows. */
  inDoubt(timePs: number): ActiveOperation | undefined {
    const job = this.unconfirmed;
    return job && (job === this.running || elapsedOf(job, timePs) < job.operation.maxPs) ? job : undefined;
  }

  /** Settles something that the datasheet leaves open: 1 is the usual flash, and `--busy random` draws from 0 to 1. */
  private unspecified(): number {
    const { busy, seed } = this.config;
    return busy === 'random' ? share(hash(seed, STREAM.unspecified), this.draws++) : 1;
  }

  private run(job: ActiveOperation, event: 'begin' | 'resume', timePs: number, cause: Cause): void {
    job.resumedPs = timePs;
    job.polled = false;
    this.running = this.unconfirmed = job;
    this.lagging = undefined;
    this.suspendingUntilPs = Infinity;
    this.status.set(WIP, WIP, cause);
    this.tell(event, timePs, job);
  }

  private complete(job: ActiveOperation, timePs: number): void {
    const { kind, cause } = job.operation;
    job.effect.commit();
    // Where no command clears the error bits, each tells of the last operation of its kind.
    const error = this.status.mask(`${kind}-error`);
    this.status.set(WEL | (error && !commandFor(this.config.part, 'clear-errors') ? error : 0), 0, cause);
    this.tell('end', timePs, job);
  }

  private suspendBit({ operation }: ActiveOperation): number {
    return this.status.mask(operation.kind === 'program' ? 'SUS2' : 'SUS1') | this.status.mask('suspended');
  }

  private tell(event: OperationEvent['event'], timePs: number, { operation }: ActiveOperation): void {
    this.listener({ event, timePs, operation });
  }
}
