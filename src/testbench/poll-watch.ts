/** Ends a driver that polls for ever. Each of its waits is short, so no time-out would catch it. */
import type { FlashHarness } from '../harness/harness.js';
import { hash } from '../model/random.js';
import type { TapFactory } from '../harness/recording/tap.js';
import { UserError } from '../support/errors.js';
import { formatTime, plural } from '../support/units.js';
import { TimeoutError } from './waiting.js';
import type { WatchedFlash } from './watched-flash.js';

/** The limit for a test that is almost certainly stuck. */
const SHORT_POLL_LIMIT = 5000;
const LONG_POLL_LIMIT = 200_000;
/** Fewer reads than this are not a polling loop, however long they take. */
const LEAST_READS = 10;
/** Fewer equal frames than this may be a driver's normal work before a long fixed wait. */
const LEAST_FRAMES = 100;
const MOST_REMEMBERED = 4096;

export interface PollLimits {
  readonly reads?: number;
  /** The test is one of the conformance suite, which never sends the same frame again and again. */
  readonly inSuite: boolean;
  readonly waitPs: number;
  readonly wallMs: number;
}

/**
 * Counts a test's reads, and its bare waits (those that read and drive nothing), since a flash last did something new.
 */
export class PollWatch {
  flashes: readonly WatchedFlash[] = [];
  private readonly seen = new Set<number>();
  private newFrame = false;
  private frames = 0;
  private since = { ps: 0, ms: 0 };
  private reads = 0;
  /** Those of them in a row that gave only what earlier reads had given. */
  private repeats = 0;
  /** Waits in a row between which the test read and drove nothing. */
  private waits = { count: 0, sincePs: 0 };

  constructor(private readonly limits: PollLimits) {
    if (!((limits.reads ?? 1) > 0)) throw new UserError(`pollLimit: ${limits.reads} is not a number above 0`);
  }

  readonly tap: TapFactory = () => ({
    frame: ({ address, executed, opcode = -1, data }) => {
      this.frames++;
      this.newFrame ||= (executed && address !== undefined) || this.isNew(data.reduce(hash, opcode));
    },
  });

  /** Takes what a read gave, and gives the error with which it is to fail, if any. `ms` is the simulator's wall time. */
  onRead(samples: Uint32Array, ps: number, ms: number): Error | undefined {
    if (this.hasNews()) return this.restart(ps, ms);
    this.reads++;
    if (this.isNew(samples.reduce(hash, 0))) [this.repeats, this.since.ms] = [0, ms];
    else this.repeats++;
    const { reads, since } = this;
    if (!this.isEndless(ps, ms)) return undefined;
    this.restart(ps, ms);
    return this.failure(plural(reads, 'read'), ps - since.ps);
  }

  /**
   * Catches a loop that only waits, and checks something that the simulator cannot see: the flash's handle, or a
   * variable.
   */
  onBareWait(again: boolean, ps: number): Error | undefined {
    const { waits, limits } = this;
    if (again && this.hasNews()) return this.restart(ps, this.since.ms);
    if (!again) [waits.count, waits.sincePs] = [0, ps];
    const [count, spanPs] = [++waits.count, ps - waits.sincePs];
    if (count < (limits.reads ?? LONG_POLL_LIMIT) || (spanPs < limits.waitPs && count < LONG_POLL_LIMIT))
      return undefined;
    this.restart(ps, this.since.ms);
    return this.failure(plural(count, 'wait'), spanPs);
  }

  private failure(turns: string, spanPs: number): Error {
    const news = this.flashes.length > 0 ? 'the flash has done nothing new' : 'nothing new has been read';
    return new TimeoutError(
      `the test seems to poll for ever: in ${turns} over ${formatTime(spanPs)} ${news}; if that is meant, raise pollLimit`,
    );
  }

  private hasNews(): boolean {
    return this.newFrame || this.flashes.some(({ harness }) => this.isAtWork(harness));
  }

  private isEndless(ps: number, ms: number): boolean {
    const { reads, repeats, since, limits } = this;
    if (limits.reads === Infinity) return false;
    // A loop that never waits does not move time.
    if (ps - since.ps < limits.waitPs) return repeats >= Math.max(LONG_POLL_LIMIT, limits.reads ?? 0);
    if (repeats >= LEAST_READS && ms - since.ms > limits.wallMs) return true;
    if (limits.reads !== undefined) return reads >= limits.reads;
    return (reads % SHORT_POLL_LIMIT === 0 && this.isHopeless()) || repeats >= LONG_POLL_LIMIT;
  }

  /** Whether the short limit applies. A flash that is still busy at this point is stuck. */
  private isHopeless(): boolean {
    if (this.limits.inSuite && this.frames >= LEAST_FRAMES) return true;
    return this.flashes.some((flash) => flash.harness.flash.wip || flash.unexpected().length > 0);
  }

  /** The flash is moving data, or is busy with an operation that will end. */
  private isAtWork({ flash, frames }: FlashHarness): boolean {
    const { address, ignored } = flash.decoder.frame ?? {};
    if (address !== undefined && !ignored && this.isNew(hash(frames, flash.decoder.clocks))) return true;
    return flash.wip && Number.isFinite(flash.ahead.untilPs);
  }

  private isNew(digest: number): boolean {
    if (this.seen.has(digest)) return false;
    if (this.seen.size === MOST_REMEMBERED) this.seen.clear();
    this.seen.add(digest);
    return true;
  }

  private restart(ps: number, ms: number): undefined {
    this.since = { ps, ms };
    this.waits = { count: 0, sincePs: ps };
    this.reads = this.repeats = this.frames = 0;
    this.newFrame = false;
  }
}
