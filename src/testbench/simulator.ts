/** The simulator's process, from its first exchange to its end. */
import { StringDecoder } from 'node:string_decoder';
import { CHANNEL } from '../bridge/wire.js';
import type { Outcome } from '../harness/result.js';
import type { Session } from '../harness/session.js';
import { start, type Running } from '../sim/launch.js';
import type { Build } from '../sim/spec.js';
import { UserError } from '../support/errors.js';
import { formatTime } from '../support/units.js';
import { pathOf } from './design/compile.js';
import type { SimulationOptions } from './options.js';
import { Scheduler } from './scheduler.js';

const WALL_LIMIT_MS = 120_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** For `final` blocks and the end of the waveform. */
const FINISH_LIMIT_MS = 30_000;

export class Simulator {
  readonly scheduler: Scheduler;
  private readonly abort = new AbortController();
  private running: Running | undefined;

  constructor(private readonly options: SimulationOptions) {
    const { wallLimitMs = WALL_LIMIT_MS } = options;
    if (!(wallLimitMs > 0)) throw new UserError(`wallLimitMs: ${wallLimitMs} is not a number above 0`);
    const advice = 'look for a loop with no delay, or raise wallLimitMs';
    this.scheduler = new Scheduler(Math.min(wallLimitMs, LONGEST_TIMER_MS), {
      busy: (busy) => this.running?.keepAlive(busy),
      stuck: () =>
        this.abort.abort(new UserError(`one wait took over ${wallLimitMs / 1000} s on the wall clock; ${advice}`)),
    });
  }

  async start(build: Build, session: Session): Promise<void> {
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
    const ended = ({ error, benchFailure }: Outcome): void => {
      const why = error ?? benchFailure ?? 'the design called $finish';
      scheduler.end(new Error(`the simulation ended after ${formatTime(scheduler.nowPs)}: ${why}`));
    };
    this.running.done.then(ended, (error: Error) => scheduler.end(error));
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
}
