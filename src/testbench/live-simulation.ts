/** A simulation that has started. */
import type { FlashHandle } from '../harness/handle.js';
import type { RunResult } from '../harness/results/result.js';
import { UserError } from '../support/errors.js';
import type { Value } from './bits.js';
import { AHB_LITE } from './bus/ahb-lite.js';
import { APB } from './bus/apb.js';
import { AXI_LITE, AXI4 } from './bus/axi.js';
import type { BusManager } from './bus/bus.js';
import type { Buses } from './bus/connect.js';
import type { BusOptions } from './bus/protocol.js';
import { wishbone, type WishboneOptions } from './bus/wishbone.js';
import { RunningClock, type Clock, type ClockOptions } from './clock.js';
import type { DesignSignals } from './design-signals.js';
import type { Ending } from './ending.js';
import { textOf } from './evidence.js';
import { FlashScoreboard, type Scoreboard } from './scoreboard.js';
import { until, type Signal, type UntilOptions } from './signal.js';
import type { Simulation } from './simulation.js';
import { delay, timeOf, type Context } from './waiting.js';
import type { WatchedFlash } from './watched-flash.js';

export interface Parts {
  readonly context: Context;
  readonly signals: DesignSignals;
  readonly buses: Buses;
  readonly watched: readonly WatchedFlash[];
  readonly ending: Ending;
  readonly internals: boolean;
}

export class LiveSimulation implements Simulation {
  readonly flashes: Readonly<Record<string, FlashHandle>>;
  private readonly clocks: RunningClock[] = [];

  constructor(readonly parts: Parts) {
    this.flashes = Object.fromEntries(parts.watched.map(({ name, handle }) => [name, handle]));
  }

  get nowPs(): number {
    return this.parts.context.scheduler.nowPs;
  }

  get roundTrips(): number {
    return this.parts.context.scheduler.roundTrips;
  }

  get flash(): FlashHandle {
    const { watched } = this.parts;
    if (watched.length === 1) return watched[0].handle;
    if (watched.length === 0) throw new UserError('this simulation has no flash; give flash: { part, pins }');
    throw new UserError(
      `this simulation has several flashes; choose from flashes: ${Object.keys(this.flashes).join(', ')}`,
    );
  }

  /** Of those that are running. */
  get fastestClock(): Clock | undefined {
    return this.clocks.filter(({ running }) => running).sort((a, b) => a.periodPs - b.periodPs)[0];
  }

  signal(port: string): Signal {
    return this.parts.signals.port(port);
  }

  async probe(path: string): Promise<Signal> {
    if (!this.parts.internals) throw new UserError(`to probe ${path}, start the simulation with internals: true`);
    return this.parts.signals.probe(path);
  }

  clock(port: string, rate: string, options: ClockOptions = {}): Clock {
    const clock = new RunningClock(this.parts.signals.port(port), rate, options);
    const same = this.clocks.find((other) => other.running && other.equals(clock));
    if (same) return same;
    clock.start();
    this.clocks.push(clock);
    return clock;
  }

  async wait(time: string): Promise<void> {
    await delay(this.parts.context, timeOf(time, 'wait'));
  }

  async until(values: Readonly<Record<string, Value>>, options: UntilOptions = {}): Promise<void> {
    const conditions = Object.entries(values).map(([port, value]) => this.parts.signals.port(port).is(value));
    if (conditions.length === 0) throw new UserError('until: give ports and their values, such as { done: 1 }');
    await until(this.parts.context, conditions, options);
  }

  background(task: () => Promise<unknown>): void {
    const { scheduler } = this.parts.context;
    scheduler
      .inBackground(async () => task())
      .catch((error: unknown) => {
        if (scheduler.endedBy(error)) return;
        const { ending } = this.parts;
        ending.backgroundFailure ??= error instanceof Error ? error : new Error(textOf(error), { cause: error });
        scheduler.end(ending.backgroundFailure);
      });
  }

  apb(options: BusOptions): BusManager {
    return this.parts.buses.connect(APB, options);
  }

  ahbLite(options: BusOptions): BusManager {
    return this.parts.buses.connect(AHB_LITE, options);
  }

  axiLite(options: BusOptions): BusManager {
    return this.parts.buses.connect(AXI_LITE, options);
  }

  axi4(options: BusOptions): BusManager {
    return this.parts.buses.connect(AXI4, options);
  }

  wishbone(given: WishboneOptions): BusManager {
    const { pipelined, ...options } = { ...given };
    return this.parts.buses.connect(wishbone(pipelined), options);
  }

  scoreboard(flash = this.flash): Scoreboard {
    const watched = this.parts.watched.find(({ handle }) => handle === flash);
    if (watched === undefined) throw new UserError('a scoreboard needs a flash of this simulation');
    return new FlashScoreboard(this.parts.context, watched);
  }

  close({ check = true } = {}): Promise<RunResult> {
    return this.parts.ending.close(check);
  }
}
