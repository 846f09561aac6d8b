/** Reads and writes over any bus protocol. Each call is one round trip, however many transfers and wait states. */
import { UserError } from '../../support/errors.js';
import { formatTime, hex } from '../../support/units.js';
import { toText } from '../bits.js';
import { bitsAt, Job, STATUS, type Slot, type Wait } from '../job.js';
import type { Report } from '../scheduler.js';
import { countOf, describeTimeout, reportUnknown, TimeoutError, timeoutOf } from '../waiting.js';
import type { Context, WaitOptions } from '../waiting.js';
import type { Master, Response, Transfer } from './protocol.js';
import { BusShape } from './shape.js';

export interface PollOptions extends WaitOptions {
  /** The bits that count. Default: all. */
  readonly mask?: number;
  readonly value: number;
}

/** Addresses count bytes, and bytes are little-endian. A word is 32 bits, or the width of a narrower bus. */
export interface Bus {
  /** One transfer of 1, 2 or 4 bytes; by default a word. */
  read(address: number, size?: number): Promise<number>;
  write(address: number, value: number, size?: number): Promise<void>;
  /** A word from each address in turn, such as a FIFO's. */
  readMany(addresses: readonly number[]): Promise<number[]>;
  writeMany(writes: readonly (readonly [address: number, value: number])[]): Promise<void>;
  /** Any run of bytes, in transfers as wide as the bus. */
  readBytes(address: number, length: number): Promise<Uint8Array>;
  writeBytes(address: number, bytes: ArrayLike<number>): Promise<void>;
  /** Reads a word until it matches, and returns it. */
  poll(address: number, options: PollOptions): Promise<number>;
}

/** The design answered a transfer with an error, or with X or Z. */
export class BusError extends Error {
  override readonly name = 'BusError';

  constructor(
    message: string,
    readonly address: number,
    /** As the protocol names it, such as "PSLVERR" or "DECERR"; "unknown" for X or Z. */
    readonly response: string,
  ) {
    super(message);
  }
}

/** Bounds the memory of one job. */
const TRANSFERS_PER_JOB = 4096;

/** `wanted` is the part of a read's bytes that the caller takes. */
type Request = Transfer & { readonly wanted?: readonly [from: number, to: number] };

export class BusDriver implements Bus {
  private readonly shape: BusShape;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly context: Context,
    private readonly name: string,
    private readonly master: Master,
  ) {
    this.shape = new BusShape(name, master);
  }

  async read(address: number, size = this.shape.wordBytes): Promise<number> {
    return (await this.run([this.shape.single(address, size)])).readUIntLE(0, size);
  }

  async write(address: number, value: number, size = this.shape.wordBytes): Promise<void> {
    await this.run([this.shape.single(address, size, this.shape.fitted(value, size))]);
  }

  async readMany(addresses: readonly number[]): Promise<number[]> {
    const size = this.shape.wordBytes;
    const bytes = await this.run(addresses.map((address) => this.shape.single(address, size)));
    return addresses.map((_, index) => bytes.readUIntLE(index * size, size));
  }

  async writeMany(writes: readonly (readonly [number, number])[]): Promise<void> {
    const size = this.shape.wordBytes;
    await this.run(writes.map(([address, value]) => this.shape.single(address, size, this.shape.fitted(value, size))));
  }

  async readBytes(address: number, length: number): Promise<Uint8Array> {
    const [size, end] = [this.shape.busBytes, address + countOf(length, 'length')];
    const requests: Request[] = [];
    for (let at = address - (this.shape.checked(address) % size); length > 0 && at < end; at += size) {
      requests.push({
        ...this.shape.transfer(at, size),
        wanted: [Math.max(0, address - at), Math.min(size, end - at)],
      });
    }
    return Uint8Array.from(await this.run(requests));
  }

  async writeBytes(address: number, bytes: ArrayLike<number>): Promise<void> {
    const transfers: Transfer[] = [];
    for (let done = 0, size; done < bytes.length; done += size) {
      size = this.shape.busBytes;
      while (this.shape.checked(address + done) % size !== 0 || done + size > bytes.length) size /= 2;
      let value = 0n;
      for (let index = size - 1; index >= 0; index--)
        value = (value << 8n) | BigInt(this.shape.fitted(bytes[done + index], 1));
      transfers.push(this.shape.transfer(address + done, size, value));
    }
    await this.run(transfers);
  }

  async poll(address: number, options: PollOptions): Promise<number> {
    const size = this.shape.wordBytes;
    const [mask, value] = [this.shape.fitted(options.mask ?? -1, size), this.shape.fitted(options.value, size)];
    if ((value & ~mask) !== 0)
      throw new UserError(`${this.name}: ${hex(value)} has bits outside the mask ${hex(mask)}`);
    const transfer = this.shape.single(address, size);
    const timeoutPs = timeoutOf(this.context, options);
    const job = new Job();
    const [response] = this.master.compile(job, [transfer]);
    const data = response.data as Slot;
    const word = Math.floor((address % this.shape.busBytes) / 4);
    response.errors.forEach((slot) => job.stopIf(slot));
    job.repeatUnless(data, word, mask, value, timeoutPs);

    const { status, results } = await this.inTurn(() => this.execute(job, [transfer], [response]));
    const [bits, unknown] = results.subarray(data.offset + 2 * word);
    if ((unknown & mask) !== 0) throw this.context.withFindings(this.unknownError(transfer, results, data));
    const last = (bits & ~unknown) >>> 0;
    if (status !== STATUS.timedOut) return last;
    const wanted = `${hex(value)} under the mask ${hex(mask)}`;
    const message = `${this.name}: polled ${hex(address)} for ${wanted} for ${formatTime(timeoutPs)}; it reads ${hex(last)}`;
    throw this.context.withFindings(new TimeoutError(message));
  }

  /** Calls from tasks that run side by side go out one after the other. */
  private async inTurn<T>(work: () => Promise<T>): Promise<T> {
    const ahead = this.queue;
    let release: (() => void) | undefined;
    this.queue = new Promise<void>((resolve) => (release = resolve));
    try {
      await this.context.scheduler.attend(ahead);
      return await work();
    } finally {
      release?.();
    }
  }

  /** Returns the bytes that were read, joined. */
  private run(requests: readonly Request[]): Promise<Buffer> {
    return this.inTurn(async () => {
      const bytes: number[] = [];
      for (let first = 0; first < requests.length; first += TRANSFERS_PER_JOB) {
        const batch = requests.slice(first, first + TRANSFERS_PER_JOB);
        const job = new Job();
        const responses = this.master.compile(job, batch);
        const { results } = await this.execute(job, batch, responses);
        for (const [index, { data }] of responses.entries()) if (data) this.collect(bytes, batch[index], results, data);
      }
      return Buffer.from(bytes);
    });
  }

  private collect(bytes: number[], request: Request, results: Uint32Array, slot: Slot): void {
    const [from, to] = request.wanted ?? [0, request.size];
    const base = request.address % this.shape.busBytes;
    let unknowns = 0;
    for (let lane = base + from; lane < base + to; lane++) {
      const [at, shift] = [slot.offset + 2 * (lane >> 2), 8 * (lane & 3)];
      unknowns |= (results[at + 1] >>> shift) & 0xff;
      bytes.push(((results[at] & ~results[at + 1]) >>> shift) & 0xff);
    }
    if (unknowns !== 0) reportUnknown(this.context, this.unknownError(request, results, slot));
  }

  private async execute(job: Job, transfers: readonly Transfer[], responses: readonly Response[]): Promise<Report> {
    const { scheduler } = this.context;
    const report = await scheduler.run(job);
    const { status, results } = report;
    const stuck = status === STATUS.timedOut ? oldestWait(job, report, transfers.length) : undefined;
    const timeout = stuck && (await describeTimeout(scheduler, stuck.wait));
    const failure = this.firstError(transfers, responses, results);
    if (stuck || status === STATUS.stopped) await this.abandon();
    if (failure) throw this.context.withFindings(failure);
    if (!stuck) return report;
    throw this.context.withFindings(new TimeoutError(`${this.describe(transfers[stuck.transfer])} ${timeout}`));
  }

  private firstError(
    transfers: readonly Transfer[],
    responses: readonly Response[],
    results: Uint32Array,
  ): BusError | undefined {
    for (const [index, { errors }] of responses.entries()) {
      const slot = errors.find(({ offset }) => (results[offset] | results[offset + 1]) !== 0);
      if (slot === undefined) continue;
      const transfer = transfers[index];
      if (results[slot.offset + 1] !== 0) return this.unknownError(transfer, results, slot);
      const response = this.master.errorName(slot.net, results[slot.offset]);
      return new BusError(`${this.describe(transfer)} got ${response}${this.when()}`, transfer.address, response);
    }
    return undefined;
  }

  private async abandon(): Promise<void> {
    const job = new Job();
    this.master.requests.forEach((net) => job.set(net, 0));
    if (this.master.rest) job.wait(this.master.rest);
    await this.context.scheduler.run(job);
  }

  private unknownError(transfer: Transfer, results: Uint32Array, slot: Slot): BusError {
    const bits = `${slot.net.name} = ${toText(bitsAt(results, slot), slot.net.width)}`;
    return new BusError(`${this.describe(transfer)} got ${bits}${this.when()}`, transfer.address, 'unknown');
  }

  private describe({ address, data }: Transfer): string {
    return `${this.name}: the ${data === undefined ? 'read' : 'write'} at ${hex(address)}`;
  }

  private when(): string {
    return `, by ${formatTime(this.context.scheduler.nowPs)}`;
  }
}

/** A request may be the first to time out only because the response to an earlier one is missing. */
function oldestWait(
  job: Job,
  { detail, results }: Report,
  transfers: number,
): { wait: Wait; transfer: number } | undefined {
  const [expired, response] = [detail, results[results.length - 1]].map((step) => {
    const place = job.waitAt(step);
    return place && { wait: place.wait, transfer: Math.floor((place.index * transfers) / place.count) };
  });
  return expired && response && response.transfer < expired.transfer ? response : expired;
}
