/** Program, erase and status writes as they run in time: busy, suspended, and what the host can know of them. */
import type { Chip } from './flash-state.js';
import type { Cause, Operation, OperationEvent } from '../facts.js';
import type { Fate } from './fault-injector.js';
import { WEL, WIP } from '../parts/part.js';
import { hash, share, STREAM } from '../random.js';

/** What an operation does to the flash. */
export interface Effect {
  commit(): void;
  /** It was stopped after this share of its time. */
  tear(progress: number): void;
  /** The status bits that it writes. */
  readonly statusMask?: number;
}

export interface Job {
  readonly operation: Operation;
  readonly effect: Effect;
  readonly cut: Fate['cut'];
  /** How long it takes. In a trace that is a guess, which status reads correct. */
  durationPs: number;
  /** Time spent before the last suspend, and when it last started or resumed. */
  spentPs: number;
  resumedPs: number;
  /** The host has read WIP=1. */
  polled: boolean;
  /** A lucky wait or an overrun has been stated. */
  stated: boolean;
}

export const elapsedOf = (job: Job, timePs: number): number => job.spentPs + timePs - job.resumedPs;

export class Operations {
  running: Job | undefined;
  suspended: Job | undefined;
  suspendCause: Cause = 'start';
  /** Running or over, but the host has not read WIP=0 since. */
  unconfirmed: Job | undefined;
  /** WIP stays high until then after a suspend. */
  private suspendingUntilPs = Infinity;
  private count = 0;

  constructor(private readonly chip: Chip) {}

  /** When something next happens by itself. */
  get duePs(): number {
    const job = this.running;
    if (!job) return this.suspendingUntilPs;
    // A trace gets the datasheet's full time to show WIP=0.
    const lastsPs = this.chip.config.live ? job.durationPs : Math.max(job.durationPs, job.operation.maxPs);
    return job.resumedPs - job.spentPs + Math.min(lastsPs, job.cut?.afterPs ?? Infinity);
  }

  /** `typPs` and `maxPs` are for this very command, which may be quicker than its symbol says. */
  begin(operation: Operation, effect: Effect, typPs = operation.typPs, maxPs = operation.maxPs): void {
    const { busy, busyScale, seed } = this.chip.config;
    const draw = busy === 'random' ? share(hash(seed, STREAM.busy), this.count++) : +(busy === 'max');
    const durationPs = Math.round((typPs + draw * (maxPs - typPs)) * busyScale);
    const { stuck, cut } = this.chip.faults.fateOf(operation, durationPs);
    const job = { operation, effect, cut, durationPs, spentPs: 0, resumedPs: 0, polled: false, stated: false };
    if (stuck) job.durationPs = Infinity;
    this.run(job, 'begin', operation.startPs, operation.cause);
  }

  /** Does what `duePs` was waiting for. */
  fire(timePs: number): void {
    const job = this.running;
    if (!job) return this.settleSuspend();
    if (!job.cut || elapsedOf(job, timePs) < job.cut.afterPs) return this.finish(timePs);
    job.cut.by.timePs = timePs;
    this.chip.reset(timePs, 'fault', job.cut.by.fault.kind === 'power-loss');
  }

  finish(timePs: number): void {
    const job = this.running;
    if (!job) return;
    this.running = undefined;
    this.chip.status.set(WIP, 0, job.operation.cause);
    this.complete(job, timePs);
  }

  /** A trace showed that the operation had ended before the suspend reached it. */
  finishSuspended(timePs: number): void {
    const job = this.suspended;
    if (!job) return;
    this.suspended = undefined;
    this.chip.status.set(this.suspendBit(job), 0, job.operation.cause);
    this.complete(job, timePs);
  }

  /** Without `progress`, the time since the last resume was too short to count. */
  suspend(job: Job, timePs: number, cause: Cause, latencyPs: number, progress = true): void {
    if (progress) job.spentPs = elapsedOf(job, timePs);
    this.suspended = job;
    this.suspendCause = cause;
    this.running = this.unconfirmed = undefined;
    this.suspendingUntilPs = timePs + latencyPs;
    this.chip.status.set(this.suspendBit(job), -1, cause);
    this.chip.status.set(WEL, 0, job.operation.cause);
    this.tell('suspend', timePs, job);
  }

  settleSuspend(): void {
    this.suspendingUntilPs = Infinity;
    if (!this.running) this.chip.status.set(WIP, 0, this.suspendCause);
  }

  resume(job: Job, timePs: number, cause: Cause): void {
    this.suspended = undefined;
    this.chip.status.set(this.suspendBit(job), 0, cause);
    this.run(job, 'resume', timePs, cause);
  }

  /** A reset or a power loss stops whatever is under way. */
  abort(timePs: number): void {
    for (const job of [this.running, this.suspended]) {
      if (!job) continue;
      const spentPs = job === this.running ? elapsedOf(job, timePs) : job.spentPs;
      job.effect.tear(job.durationPs > 0 ? spentPs / job.durationPs : 0.5);
      this.tell('abort', timePs, job);
    }
    this.running = this.suspended = this.unconfirmed = undefined;
    this.suspendingUntilPs = Infinity;
  }

  /** The operation that may still be running, for all that the host knows. */
  inDoubt(timePs: number): Job | undefined {
    const job = this.unconfirmed;
    return job && (job === this.running || elapsedOf(job, timePs) < job.operation.maxPs) ? job : undefined;
  }

  /** The host has clocked out the WIP bit. */
  wipRead(wip: boolean, timePs: number): void {
    const { wait } = this.chip;
    if (this.unconfirmed) this.unconfirmed.polled = true;
    if (wip) return;
    this.unconfirmed = undefined;
    // WIP=0 shows that a suspend has taken hold, so the rest of tSUS need not be waited out.
    if (wait?.symbol === 'tSUS' && timePs < wait.fromPs + wait.limitPs) this.chip.wait = undefined;
  }

  private run(job: Job, event: 'begin' | 'resume', timePs: number, cause: Cause): void {
    job.resumedPs = timePs;
    job.polled = false;
    this.running = this.unconfirmed = job;
    this.suspendingUntilPs = Infinity;
    this.chip.status.set(WIP, WIP, cause);
    this.tell(event, timePs, job);
  }

  private complete(job: Job, timePs: number): void {
    job.effect.commit();
    this.chip.status.set(WEL, 0, job.operation.cause);
    this.tell('end', timePs, job);
  }

  private suspendBit({ operation }: Job): number {
    return this.chip.status.mask(operation.kind === 'program' ? 'SUS2' : 'SUS1');
  }

  private tell(event: OperationEvent['event'], timePs: number, { operation }: Job): void {
    this.chip.listener.operation?.({ event, timePs, operation });
  }
}
