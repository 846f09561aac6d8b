/** The simulator's process, from its first exchange to its end. */
import { StringDecoder } from 'node:string_decoder';
import { CHANNEL } from '../sim/bridge/wire.js';
import type { Outcome } from '../harness/results/result.js';
import type { Session } from '../harness/session.js';
import { start, type Running } from '../sim/launch.js';
import type { Build } from '../sim/spec.js';
import { UserError } from '../support/errors.js';
import { formatTime } from '../support/units.js';
import { pathOf } from './design/compile.js';
import { DriverJob } from './job.js';
import type { SimulationOptions } from './options.js';
import { Scheduler } from './scheduler.js';

const WALL_LIMIT_MS = 120_000;
/** For `final` blocks and the end of the waveform. */
const FINISH_LIMIT_MS = 30_000;

export class Simulator {
  readonly scheduler = new Scheduler((busy) => this.running?.keepAlive(busy));
  private readonly abort = new AbortController();
  readonly wallLimitMs: number;
  private running: Running | undefined;

  constructor(private readonly options: SimulationOptions) {
    this.wallLimitMs = options.wallLimitMs ?? WALL_LIMIT_MS;
    if (!(this.wallLimitMs > 0)) throw new UserError(`wallLimitMs: ${this.wallLimitMs} is not a number above 0`);
  }

  /** Returns when time 0 has settled. */
  async start(build: Build, session: Session, withFindings: (error: Error) => Error): Promise<void> {
    const { scheduler } = this;
    const { plusargs, wave, workDir, output } = this.options;
    const decoders = { stdout: new StringDecoder(), stderr: new StringDecoder() };
    this.running = await start(build, session, {
      plusargs,
      wave: wave === undefined ? undefined : pathOf(wave),
      cwd: workDir === undefined ? undefined : pathOf(workDir),
      timeoutMs: Infinity,
      signal: this.abort.signal,
      output: output && ((chunk, stream) => output(decoders[stream].write(chunk))),
      bridge: { channels: { [CHANNEL.drive]: scheduler.exchange } },
    });
    const { bridge } = this.running;
    const ended = ({ error, benchFailure }: Outcome): void => {
      const why = error ?? benchFailure ?? 'the design called $finish';
      scheduler.nowPs = Math.max(scheduler.nowPs, bridge.stats.reachedPs ?? 0);
      session.advance(scheduler.nowPs);
      if (scheduler.ended) return;
      scheduler.end(withFindings(new Error(`the simulation ended after ${formatTime(scheduler.nowPs)}: ${why}`)));
    };
    this.running.done.then(ended, (error: Error) => scheduler.end(error));
    // Loading a design is not a wait, so a short limit does not hold for it.
    this.limitTurns(Math.max(this.wallLimitMs, WALL_LIMIT_MS));
    await scheduler.run(new DriverJob());
    this.limitTurns(this.wallLimitMs);
  }

  /** Rejects whatever still waits. */
  async stop(): Promise<Outcome> {
    const { scheduler, running } = this;
    scheduler.end(new UserError('the simulation is closed; await everything before close()'));
    if (running === undefined) return {};
    if (!scheduler.paused) return running.stop();
    running.keepAlive(true);
    scheduler.finish();
    const timer = setTimeout(() => void running.stop(), FINISH_LIMIT_MS);
    return running.done.finally(() => clearTimeout(timer));
  }

  private limitTurns(ms: number): void {
    const advice = 'look for a loop with no delay, or raise wallLimitMs';
    this.scheduler.limitTurns(ms, () =>
      this.abort.abort(new UserError(`one wait took over ${ms / 1000} s on the wall clock; ${advice}`)),
    );
  }
}
