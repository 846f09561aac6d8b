/** Runs the jobs of one bus in turn, and says what went wrong with them. */
import { formatTime, hex } from '../../support/units.js';
import { toText } from '../bits.js';
import { bitsAt, DriverJob, STATUS, type Net, type Slot } from '../job.js';
import type { Report } from '../scheduler.js';
import { describeTimeout, TimeoutError, type Context } from '../waiting.js';
import { BusError } from './bus.js';
import { isLast, present, type Master, type Response, type Transfer } from './protocol.js';

interface Unfinished {
  readonly id: number;
  readonly job: DriverJob;
  readonly what: string;
}

/**
 * Keyed by the bus's first request signal, so that a new driver on the same ports does not mistake a late answer for
 * its own.
 */
const UNFINISHED = new WeakMap<Net, Unfinished>();

export class BusRunner {
  private readonly requests: readonly Net[];
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly context: Context,
    private readonly name: string,
    private readonly master: Master,
  ) {
    this.requests = present(...master.requests);
  }

  /** Calls from tasks that run side by side go out one after the other. */
  async inTurn<T>(work: () => Promise<T>): Promise<T> {
    const ahead = this.queue;
    let release: (() => void) | undefined;
    this.queue = new Promise<void>((resolve) => (release = resolve));
    try {
      await this.context.scheduler.attend(ahead);
      if (UNFINISHED.has(this.requests[0])) await this.finishEarlier();
      return await work();
    } finally {
      release?.();
    }
  }

  async execute(job: DriverJob, transfers: readonly Transfer[], responses: readonly Response[]): Promise<Report> {
    const { scheduler, withFindings } = this.context;
    job.lingers = this.master.givesUp !== 'at once';
    let report: Report;
    try {
      report = await scheduler.run(job);
    } catch (error) {
      if (!scheduler.ended) this.reset();
      throw error;
    }
    const { id, status, results } = report;
    const stuck = status === STATUS.timedOut ? oldestWait(job, report) : undefined;
    const what = stuck && this.describe(transfers[stuck.transfer]);
    if (what && job.lingers) UNFINISHED.set(this.requests[0], { id, job, what });
    const timeout = stuck && new TimeoutError(`${what} ${await describeTimeout(scheduler, stuck.wait)}`);
    const failure = this.firstError(transfers, responses.slice(0, stuck?.transfer), results) ?? timeout;
    if (stuck ? !job.lingers : status === STATUS.stopped) await this.abandon();
    if (failure) throw withFindings(failure);
    return report;
  }

  reset(): void {
    const { scheduler } = this.context;
    const unfinished = UNFINISHED.get(this.requests[0]);
    if (unfinished) scheduler.cancel(unfinished.id);
    UNFINISHED.delete(this.requests[0]);
    for (const net of this.requests) scheduler.write(net, 0);
  }

  unknownError(transfer: Transfer, results: Uint32Array, slot: Slot): BusError {
    return this.error(transfer, `${slot.net.name} = ${toText(bitsAt(results, slot), slot.net.width)}`, 'unknown');
  }

  private async finishEarlier(): Promise<void> {
    const { id, job, what } = UNFINISHED.get(this.requests[0]) as Unfinished;
    const { status } = await this.context.scheduler.resume(id, job);
    if (status !== STATUS.timedOut) return void UNFINISHED.delete(this.requests[0]);
    if (this.master.givesUp === 'later') return this.abandon();
    const message = `${what}, which timed out, still has the bus; after a reset of the design, call the bus's reset()`;
    throw this.context.withFindings(new TimeoutError(message));
  }

  private async abandon(): Promise<void> {
    this.reset();
    if (this.master.rest === undefined) return;
    const job = new DriverJob();
    job.wait(this.master.rest);
    await this.context.scheduler.run(job);
  }

  private firstError(
    transfers: readonly Transfer[],
    responses: readonly Response[],
    results: Uint32Array,
  ): BusError | undefined {
    for (const [index, { errors, last, stray }] of responses.entries()) {
      const transfer = transfers[index];
      const slot = errors.find(({ offset }) => (results[offset] | results[offset + 1]) !== 0);
      if (slot && results[slot.offset + 1] !== 0) return this.unknownError(transfer, results, slot);
      if (slot) return this.error(transfer, this.master.errorName(slot.net, results[slot.offset]));
      if (stray && (results[stray.offset] & ~results[stray.offset + 1]) !== 0)
        return this.error(
          transfer,
          'ERROR before it began, in a cycle that was idle or for another subordinate',
          'ERROR',
        );
      const level = last && toText(bitsAt(results, last), 1);
      if (last && level !== String(Number(isLast(transfer)))) {
        const got = `${last.net.name} = ${level} on beat ${transfer.beat + 1} of ${transfer.burst.beats}`;
        return this.error(transfer, got, 'RLAST');
      }
    }
    return undefined;
  }

  private error(transfer: Transfer, got: string, response = got): BusError {
    const message = `${this.describe(transfer)} got ${got}, by ${formatTime(this.context.scheduler.nowPs)}`;
    return new BusError(message, transfer.address, response);
  }

  private describe({ address, data }: Transfer): string {
    return `${this.name}: the ${data === undefined ? 'read' : 'write'} at ${hex(address)}`;
  }
}

/** A request may be the first to time out only because the response to an earlier one is missing. */
function oldestWait(job: DriverJob, { detail, results }: Report): ReturnType<DriverJob['waitAt']> {
  const [expired, response] = [detail, results[results.length - 1]].map((step) => job.waitAt(step));
  return expired && response && response.transfer < expired.transfer ? response : expired;
}
