/** One port or internal signal of the design. */
import { UserError } from '../support/errors.js';
import { formatTime } from '../support/units.js';
import { ones, toBits, toPattern, toText, type Bits, type Value } from './bits.js';
import { bitsAt, DriverJob, type Condition, type Net } from './job.js';
import { countOf, reportUnknown, timeoutOf, waitFor, type Context, type WaitOptions } from './waiting.js';

/** A running clock, or the signal of one that the design makes. */
export type ClockSource = Signal | { readonly signal: Signal };

export interface UntilOptions extends WaitOptions {
  /** Wait for a rising edge of this clock at which a flip-flop would see the condition hold. */
  readonly clock?: ClockSource;
}

export interface Signal {
  readonly name: string;
  readonly width: number;
  readonly direction: 'input' | 'output' | 'inout' | 'internal';
  /** Lands in this time step, after any clock edge in it. An inout is released with "z". */
  write(value: Value): void;
  /** The settled value, after all earlier writes. Fails on X, on Z and past 2^53. */
  read(): Promise<number>;
  /** Of any width. Fails on X and Z. */
  readBigInt(): Promise<bigint>;
  /** A string of 0, 1, x and z, with the highest bit first. */
  readBits(): Promise<string>;
  rising(count?: number, options?: WaitOptions): Promise<void>;
  falling(count?: number, options?: WaitOptions): Promise<void>;
  /** Without a clock, ends at once if the signal has that value already. */
  until(value: Value, options?: UntilOptions): Promise<void>;
}

/** How a test reaches a signal. */
export interface Access {
  readonly read: Net;
  /** What a write goes to, or why there can be none. */
  readonly write: Net | string;
  /** For an inout: the bits that the test drives. */
  readonly enable?: Net;
}

export class DrivenSignal implements Signal {
  readonly width: number;
  /** Set while something other than the test's writes drives it. */
  takenBy: string | undefined;
  /** The test has written it, or given it to a clock or a bus. */
  driven = false;

  constructor(
    readonly context: Context,
    readonly name: string,
    readonly direction: Signal['direction'],
    private readonly access: Access,
  ) {
    this.width = access.read.width;
  }

  /** For a signal, or the clock that runs on it. */
  static of(source: ClockSource, context: Context): DrivenSignal {
    const signal: unknown =
      source instanceof DrivenSignal ? source : (source as { signal?: Signal } | undefined)?.signal;
    if (signal instanceof DrivenSignal && signal.context === context) return signal;
    throw new UserError('clock: give what clock() or signal() of this simulation returned');
  }

  get net(): Net {
    return this.access.read;
  }

  get isWritable(): boolean {
    return typeof this.access.write !== 'string';
  }

  /** The net that a write goes to. Throws if the test may not write it. */
  get target(): Net {
    const { write } = this.access;
    if (typeof write === 'string') throw new UserError(`cannot write ${this.name}: ${write}`);
    if (this.takenBy !== undefined) throw new UserError(`cannot write ${this.name}: ${this.takenBy} drives it`);
    this.driven = true;
    return write;
  }

  /** For waits on its edges. */
  get edgeNet(): Net {
    if (this.width === 1) return this.net;
    throw new UserError(`${this.name} has ${this.width} bits, and only one bit has edges; until("?1") waits for a bit`);
  }

  write(value: Value): void {
    const bits = toBits(value, this);
    const { scheduler } = this.context;
    const { enable } = this.access;
    scheduler.write(this.target, bits);
    if (enable) scheduler.write(enable, { value: ones(this.width) & ~(bits.unknown & ~bits.value), unknown: 0n });
  }

  async read(): Promise<number> {
    const value = await this.readBigInt();
    if (value > Number.MAX_SAFE_INTEGER)
      throw new UserError(`${this.name} is too large for a number; use readBigInt()`);
    return Number(value);
  }

  async readBigInt(): Promise<bigint> {
    const bits = await this.sample();
    if (bits.unknown !== 0n) {
      const at = formatTime(this.context.scheduler.nowPs);
      const message = `${this.name} is ${toText(bits, this.width)} at ${at}; readBits() gives X and Z as text`;
      reportUnknown(this.context, new Error(message));
    }
    return bits.value & ~bits.unknown;
  }

  async readBits(): Promise<string> {
    return toText(await this.sample(), this.width);
  }

  rising(count = 1, options: WaitOptions = {}): Promise<void> {
    return this.edges('rising', count, options);
  }

  falling(count = 1, options: WaitOptions = {}): Promise<void> {
    return this.edges('falling', count, options);
  }

  async until(value: Value, options: UntilOptions = {}): Promise<void> {
    await until(this.context, [this.is(value)], options);
  }

  is(value: Value): Condition {
    return { net: this.net, pattern: toPattern(value, this) };
  }

  private async edges(kind: 'rising' | 'falling', count: number, options: WaitOptions): Promise<void> {
    const timeoutPs = timeoutOf(this.context, options);
    await waitFor(this.context, { edge: { net: this.edgeNet, kind }, count: countOf(count, 'count'), timeoutPs });
  }

  private async sample(): Promise<Bits> {
    const job = new DriverJob();
    const slot = job.get(this.net);
    return bitsAt((await this.context.scheduler.run(job)).results, slot);
  }
}

export function until(context: Context, conditions: readonly Condition[], options: UntilOptions): Promise<void> {
  const edge = options.clock && ({ net: DrivenSignal.of(options.clock, context).edgeNet, kind: 'rising' } as const);
  return waitFor(context, { edge, conditions, timeoutPs: timeoutOf(context, options) });
}
