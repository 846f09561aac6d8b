/**
 * Takes turns with the simulator. While test code runs, the simulator is blocked. Once all the code that its last
 * report resumed is waiting again, the simulator gets the new orders.
 */
import { AsyncLocalStorage } from 'node:async_hooks';
import { availableParallelism } from 'node:os';
import { LONGEST_TIMER_MS } from '../sim/tools/process.js';
import type { Bits } from './bits.js';
import { ORDER, pushTime, pushValue, STATUS, type DriverJob, type Net } from './job.js';

const AWAKE_MS = 0.15;
const CAN_OVERLAP = availableParallelism() > 1;

export interface Report {
  readonly id: number;
  readonly status: number;
  readonly detail: number;
  readonly results: Uint32Array;
}

interface Waiter {
  resolve(report: Report): void;
  reject(error: Error): void;
  /** 1 if simulated time must advance for it, and 0 for a background task. */
  readonly weight: number;
  readonly job?: DriverJob;
}

export class Scheduler {
  nowPs = 0;
  roundTrips = 0;
  /** Sees what each read of the test gave, and how long the simulator has run on the wall clock. It may fail the read. */
  onRead: (samples: Uint32Array, nowPs: number, wallMs: number) => Error | undefined = () => undefined;
  /**
   * Called for each wait that reads and drives nothing. `again`: the test's last action was such a wait too. It may
   * fail the wait.
   */
  onBareWait: (again: boolean, nowPs: number) => Error | undefined = () => undefined;
  private lastWasBare = false;
  private wallMs = 0;
  private sentAtMs = performance.now();
  private orders: number[] = [];
  private readonly waiters = new Map<number, Waiter>();
  private readonly slices = new Map<string, number>();
  private readonly background = new AsyncLocalStorage<true>();
  /** How many things the test itself waits for. */
  private awaited = 0;
  private nextId = 0;
  private netCount = 0;
  private answer: ((orders: Buffer) => void) | undefined;
  private queued = false;
  private wasBusy = true;
  private ending: Error | undefined;
  private interruption: Error | undefined;
  private watchdog: NodeJS.Timeout | undefined;

  /** `onBusy` hears whether the test waits for the simulator, so that Node must stay alive. */
  constructor(private readonly onBusy: (busy: boolean) => void) {}

  /** From now on, calls `stuck` if the simulator keeps one turn for this long on the wall clock. */
  limitTurns(ms: number, stuck: () => void): void {
    clearTimeout(this.watchdog);
    if (!this.ending) this.watchdog = setTimeout(() => this.paused || stuck(), Math.min(ms, LONGEST_TIMER_MS)).unref();
  }

  /** Whether the simulator is blocked, and so able to take orders. */
  get paused(): boolean {
    return this.answer !== undefined;
  }

  get ended(): boolean {
    return this.ending !== undefined;
  }

  /** The bridge's handler for the driver's channel. */
  readonly exchange = (payload: Buffer, timePs: number): Promise<Buffer> => {
    this.nowPs = timePs;
    this.roundTrips++;
    this.wallMs += performance.now() - this.sentAtMs;
    const aligned = Buffer.from(payload);
    const words = new Uint32Array(aligned.buffer, aligned.byteOffset, aligned.length / 4);
    for (let at = 0; at < words.length; at += 4 + words[at + 3]) {
      const results = words.subarray(at + 4, at + 4 + words[at + 3]);
      this.settle({ id: words[at], status: words[at + 1], detail: words[at + 2], results });
    }
    this.queueTurn();
    return new Promise((resolve) => (this.answer = resolve));
  };

  /** The variable, or else the names that its scope has, those of instances with a dot after them. */
  async lookUp(scope: string, name: string): Promise<Net | string[]> {
    const text = Buffer.from(`${scope}\0${name}\0\0\0\0`);
    const words = Array.from({ length: text.length >> 2 }, (_, index) => text.readUInt32LE(4 * index));
    const index = this.netCount++;
    const { detail: width, results } = await this.expect((id) =>
      this.orders.push(ORDER.open, id, index, words.length, ...words),
    );
    if (width > 0) return { index, name, width };
    const names = Buffer.from(results.buffer, results.byteOffset, results.byteLength).toString().split('\0');
    return [...new Set(names.filter(Boolean))].sort();
  }

  /** Some bits of a variable, as a variable of their own. */
  slice(whole: Net, offset: number, width: number): Net {
    if (width === whole.width) return whole;
    const key = `${whole.index} ${offset} ${width}`;
    let index = this.slices.get(key);
    if (index === undefined) {
      this.slices.set(key, (index = this.netCount++));
      this.orders.push(ORDER.slice, index, whole.index, offset, width);
    }
    return { index, name: whole.name, width };
  }

  write(net: Net, bits: Bits | number): void {
    pushValue(this.order(ORDER.write), net, bits);
    if (this.lastWasBare && this.weight > 0) this.lastWasBare = false;
  }

  follow(net: Net, source: Net): void {
    this.order(ORDER.follow).push(net.index, source.index);
  }

  /** Times of 0 stop the clock. */
  clock(net: Net, lowPs: number, highPs: number): void {
    this.order(ORDER.clock).push(net.index);
    pushTime(this.orders, lowPs);
    pushTime(this.orders, highPs);
  }

  run(job: DriverJob): Promise<Report> {
    return this.expect((id) => job.appendTo(this.orders, id), job);
  }

  /** Waits again for a job that lingers, with its time-outs counted from now. */
  resume(id: number, job: DriverJob): Promise<Report> {
    return this.expect(() => this.orders.push(ORDER.resume, id), job, id);
  }

  cancel(id: number): void {
    this.take(id)?.reject(this.interruption ?? new Error('the bus was reset'));
    this.orders.push(ORDER.cancel, id);
  }

  /**
   * Rejects all that the test waits for, and whatever it asks for in response, as a reset stops a program. No time
   * passes.
   */
  async interrupt(reason: Error): Promise<void> {
    this.interruption = reason;
    for (const [id, { weight, job }] of this.waiters) if (weight > 0 && job) this.cancel(id);
    await new Promise(setImmediate);
    this.interruption = undefined;
  }

  /** What `task` waits for does not move time, so it cannot keep a simulation running when the test is over. */
  inBackground<T>(task: () => T): T {
    return this.background.run(true, task);
  }

  /** Moves time until `work` is done, which may be that of a background task that has the bus. */
  async attend<T>(work: Promise<T>): Promise<T> {
    const { weight } = this;
    this.awaited += weight;
    this.queueTurn();
    try {
      return await work;
    } finally {
      this.awaited -= weight;
    }
  }

  /** Tells a paused simulator to end. */
  finish(): void {
    this.orders.push(ORDER.finish);
    this.send();
  }

  /** Rejects all that waits now or later. The first reason stands. */
  end(reason: Error): void {
    this.ending ??= reason;
    clearTimeout(this.watchdog);
    this.background.disable();
    for (const waiter of this.waiters.values()) waiter.reject(this.ending);
    this.waiters.clear();
  }

  /** Whether an error only says that the simulation is over. */
  endedBy(error: unknown): boolean {
    return this.ending !== undefined && error === this.ending;
  }

  private get weight(): number {
    return this.background.getStore() ? 0 : 1;
  }

  private order(kind: number): number[] {
    if (this.ending) throw this.ending;
    this.orders.push(kind);
    return this.orders;
  }

  private expect(
    append: (id: number) => void,
    job?: DriverJob,
    id = (this.nextId = (this.nextId + 1) >>> 0),
  ): Promise<Report> {
    const { weight } = this;
    const refusal = this.ending ?? (weight > 0 && this.interruption);
    if (refusal) return Promise.reject(refusal);
    append(id);
    this.queueTurn();
    this.awaited += weight;
    return new Promise((resolve, reject) => this.waiters.set(id, { resolve, reject, weight, job }));
  }

  private take(id: number): Waiter | undefined {
    const waiter = this.waiters.get(id);
    this.waiters.delete(id);
    this.awaited -= waiter?.weight ?? 0;
    return waiter;
  }

  private settle(report: Report): void {
    const waiter = this.take(report.id);
    const { status } = report;
    if (status === STATUS.timedOut && !waiter?.job?.lingers) this.cancel(report.id);
    const failure = waiter?.job && waiter.weight > 0 && status === STATUS.done && this.watch(waiter.job, report);
    if (failure) waiter.reject(failure);
    else waiter?.resolve(report);
  }

  /** A wait does not count as bare while another task runs, since that task may be doing the work. */
  private watch({ reads, drives }: DriverJob, { results }: Report): Error | undefined {
    const again = this.lastWasBare;
    this.lastWasBare = !reads && !drives && this.awaited === 0;
    if (reads) return this.onRead(results, this.nowPs, this.wallMs);
    return this.lastWasBare ? this.onBareWait(again, this.nowPs) : undefined;
  }

  private queueTurn(): void {
    if (this.queued) return;
    this.queued = true;
    setImmediate(() => {
      this.queued = false;
      if (this.ending) return;
      const busy = this.awaited > 0;
      if (busy !== this.wasBusy) this.onBusy((this.wasBusy = busy));
      if (busy) this.send();
    });
  }

  private send(): void {
    const { answer } = this;
    if (answer === undefined) return;
    this.answer = undefined;
    if (!this.ending) this.watchdog?.refresh();
    // From Node's pool: a typed array of its own for each turn made the collector the largest cost of a transfer.
    const bytes = Buffer.allocUnsafe(4 * this.orders.length);
    new Uint32Array(bytes.buffer, bytes.byteOffset, this.orders.length).set(this.orders);
    answer(bytes);
    this.orders = [];
    this.sentAtMs = performance.now();
    this.stayAwake(this.roundTrips, this.sentAtMs + AWAKE_MS);
  }

  /** A short turn ends sooner than an idle core wakes up, so the event loop spins for a moment. */
  private stayAwake(turn: number, untilMs: number): void {
    if (CAN_OVERLAP && this.roundTrips === turn && performance.now() < untilMs)
      setImmediate(() => this.stayAwake(turn, untilMs));
  }
}
