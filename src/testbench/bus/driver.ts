/** Reads and writes over any bus protocol. Each call is one round trip, however many transfers and wait states. */
import { inspect } from 'node:util';
import type { Use } from '../../checkers/bus/roles.js';
import { UserError } from '../../support/errors.js';
import { rejectUnknownKeys } from '../../support/option.js';
import { formatTime, hex } from '../../support/units.js';
import { DriverJob, STATUS, type Slot } from '../job.js';
import { countOf, reportUnknown, TimeoutError, timeoutOf, type Context } from '../waiting.js';
import { inBursts } from './bursts.js';
import type { BurstOptions, BusManager, PollOptions } from './bus.js';
import type { Master, Transfer } from './protocol.js';
import { BusRunner } from './runner.js';
import type { BusShape } from './shape.js';
import type { Pace } from './traffic.js';

/** Bounds the memory of one driver job. */
const TRANSFERS_PER_JOB = 4096;

/** `place` is where a read's bytes go in the result, by default after the last one's. Those that fall outside are dropped. */
type Request = Transfer & { readonly place?: number };

export interface DriverParts {
  readonly name: string;
  readonly master: Master;
  readonly shape: BusShape;
  readonly pace: Pace;
  /** Called before the first transfer of each use. Throws if those could not be trusted. */
  readonly check: (use: Use) => void;
}

export class BusDriver implements BusManager {
  private readonly shape: BusShape;
  private readonly runner: BusRunner;
  private readonly checked = new Set<Use>();

  constructor(
    private readonly context: Context,
    private readonly parts: DriverParts,
  ) {
    this.shape = parts.shape;
    this.runner = new BusRunner(context, parts.name, parts.master);
  }

  async read(address: number, size = this.shape.wordBytes): Promise<number> {
    return (await this.run([this.shape.single(address, size)], size)).readUIntLE(0, size);
  }

  async write(address: number, value: number, size = this.shape.wordBytes): Promise<void> {
    await this.run([this.shape.single(address, size, this.shape.fitted(value, size))]);
  }

  async readMany(addresses: readonly number[]): Promise<number[]> {
    const size = this.shape.wordBytes;
    const bytes = await this.run(
      addresses.map((address) => this.shape.single(address, size)),
      addresses.length * size,
    );
    return addresses.map((_, index) => bytes.readUIntLE(index * size, size));
  }

  async writeMany(writes: readonly (readonly [number, number])[]): Promise<void> {
    const size = this.shape.wordBytes;
    await this.run(writes.map(([address, value]) => this.shape.single(address, size, this.shape.fitted(value, size))));
  }

  async readBytes(address: number, length: number): Promise<Uint8Array> {
    const { master, pace } = this.parts;
    const [size, end] = [this.shape.busBytes, address + countOf(length, 'length')];
    const requests: Request[] = [];
    for (let at = address - (this.shape.checked(address) % size); length > 0 && at < end; at += size)
      requests.push({ ...this.shape.transfer(at, size), place: at - address });
    return Uint8Array.from(await this.run(inBursts(requests, size, master.read.bursts, pace), length));
  }

  async writeBytes(address: number, bytes: ArrayLike<number>): Promise<void> {
    const { master, pace, shape } = this.parts;
    const transfers: Transfer[] = [];
    const length = this.lengthOf(bytes);
    for (let done = 0, size; done < length; done += size) {
      size = shape.busBytes;
      while (shape.checked(address + done) % size !== 0 || done + size > length) size /= 2;
      transfers.push(shape.transfer(address + done, size, shape.valueOf(bytes, done, size)));
    }
    await this.run(inBursts(transfers, shape.busBytes, master.write.bursts, pace));
  }

  async readBurst(address: number, length: number, options: BurstOptions = {}): Promise<Uint8Array> {
    return Uint8Array.from(await this.run(this.burst(address, length, options), length));
  }

  async writeBurst(address: number, bytes: ArrayLike<number>, options: BurstOptions = {}): Promise<void> {
    await this.run(this.burst(address, this.lengthOf(bytes), options, bytes));
  }

  async poll(address: number, options: PollOptions): Promise<number> {
    const { name, master, pace, shape } = this.parts;
    const { runner, context } = this;
    const size = shape.wordBytes;
    if (options?.value === undefined) throw new UserError(`${name}: give poll a value, as in { mask: 1, value: 0 }`);
    rejectUnknownKeys(options, ['mask', 'value', 'timeout'], `${name} poll`);
    const [mask, value] = [shape.fitted(options.mask ?? -1, size), shape.fitted(options.value, size)];
    if ((value & ~mask) !== 0) throw new UserError(`${name}: ${hex(value)} has bits outside the mask ${hex(mask)}`);
    const transfer = shape.single(address, size);
    this.check([transfer]);
    const timeoutPs = timeoutOf(context, options);
    const job = new DriverJob();
    const [response] = master.compile(job, [transfer], pace);
    const data = response.data as Slot;
    const word = Math.floor((address % shape.busBytes) / 4);
    response.errors.forEach((slot) => job.stopIf(slot));
    job.stopIfLate();
    job.repeatUnless(data, word, mask, value, timeoutPs);

    const { status, results } = await runner.inTurn(() => runner.execute(job, [transfer], [response]));
    const [bits, unknown] = results.subarray(data.offset + 2 * word);
    if ((unknown & mask) !== 0) throw context.withFindings(runner.unknownError(transfer, results, data));
    const last = (bits & ~unknown) >>> 0;
    if (status !== STATUS.timedOut) return last;
    const wanted = `${hex(value)} under the mask ${hex(mask)}`;
    const message = `${name}: polled ${hex(address)} for ${wanted} for ${formatTime(timeoutPs)}; it reads ${hex(last)}`;
    throw context.withFindings(new TimeoutError(message));
  }

  reset(): void {
    this.runner.reset();
  }

  private burst(address: number, length: number, options: BurstOptions, bytes?: ArrayLike<number>): Transfer[] {
    rejectUnknownKeys(options, ['wrap', 'size'], `${this.parts.name} burst`);
    return this.shape.burst(address, length, options.size ?? this.shape.busBytes, options.wrap ?? false, bytes);
  }

  private check(transfers: readonly Transfer[]): void {
    const uses: Use[] = ['always'];
    if (transfers[0].data !== undefined) uses.push('writes');
    if (transfers.some(({ beat }) => beat > 0)) uses.push('bursts');
    for (const use of uses) {
      if (!this.checked.has(use)) this.parts.check(use);
      this.checked.add(use);
    }
  }

  private lengthOf(bytes: ArrayLike<number>): number {
    if (typeof bytes === 'object' && Number.isInteger(bytes?.length)) return bytes.length;
    throw new UserError(`${this.parts.name}: ${inspect(bytes)} is not a list of bytes; write takes a number`);
  }

  /** Returns the `length` bytes that were read. */
  private run(requests: readonly Request[], length = 0): Promise<Buffer> {
    if (requests.length > 0) this.check(requests);
    return this.runner.inTurn(async () => {
      const bytes = Buffer.alloc(length);
      for (let first = 0, end; first < requests.length; first = end) {
        for (end = first + TRANSFERS_PER_JOB; requests[end]?.beat > 0;) end++;
        const batch = requests.slice(first, end);
        const job = new DriverJob();
        const responses = this.parts.master.compile(job, batch, this.parts.pace);
        const { results } = await this.runner.execute(job, batch, responses);
        for (const [index, request] of batch.entries()) {
          const { data } = responses[index];
          if (data) this.collect(bytes, request.place ?? (first + index) * request.size, request, results, data);
        }
      }
      return bytes;
    });
  }

  private collect(bytes: Buffer, place: number, transfer: Transfer, results: Uint32Array, slot: Slot): void {
    const base = transfer.address % this.shape.busBytes;
    let unknowns = 0;
    for (let index = Math.max(0, -place); index < Math.min(transfer.size, bytes.length - place); index++) {
      const [at, shift] = [slot.offset + 2 * ((base + index) >> 2), 8 * ((base + index) & 3)];
      unknowns |= (results[at + 1] >>> shift) & 0xff;
      bytes[place + index] = (results[at] & ~results[at + 1]) >>> shift;
    }
    if (unknowns !== 0) reportUnknown(this.context, this.runner.unknownError(transfer, results, slot));
  }
}
