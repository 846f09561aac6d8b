/** A simulation that has started. */
import type { FlashHandle } from '../harness/handle.js';
import type { RunResult, Source } from '../results/result.js';
import type { Session } from '../harness/session.js';
import { UserError } from '../support/errors.js';
import { plural } from '../support/units.js';
import type { Value } from './bits.js';
import { AHB_LITE } from './bus/ahb-lite.js';
import { APB } from './bus/apb.js';
import { AXI4, AXI_LITE } from './bus/axi.js';
import type { BusManager } from './bus/bus.js';
import type { Buses } from './bus/connect.js';
import type { BusOptions } from './bus/protocol.js';
import { wishbone, type WishboneOptions } from './bus/wishbone.js';
import { RunningClock, type Clock, type ClockOptions } from './clock.js';
import type { DesignSignals } from './design-signals.js';
import { amend, type Evidence } from './evidence.js';
import { FlashScoreboard, type Scoreboard } from './scoreboard/scoreboard.js';
import { until, type Signal, type UntilOptions } from './signal.js';
import type { Simulation } from './simulation.js';
import type { Simulator } from './simulator.js';
import { delay, timeOf, type Context } from './waiting.js';
import type { WatchedFlash } from './watched-flash.js';

export interface Parts {
  readonly simulator: Simulator;
  readonly context: Context;
  readonly session: Session;
  readonly source: Source;
  readonly signals: DesignSignals;
  readonly buses: Buses;
  readonly watched: readonly WatchedFlash[];
  readonly evidence: Evidence;
  readonly internals: boolean;
}

export class LiveSimulation implements Simulation {
  readonly flashes: Readonly<Record<string, FlashHandle>>;
  private closing: Promise<RunResult> | undefined;
  private backgroundFailure: Error | undefined;
  /** Why the simulator failed, if it did. */
  private ending: string | undefined;

  constructor(private readonly parts: Parts) {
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

  signal(port: string): Signal {
    return this.parts.signals.port(port);
  }

  async probe(path: string): Promise<Signal> {
    if (!this.parts.internals) throw new UserError(`to probe ${path}, start the simulation with internals: true`);
    return this.parts.signals.probe(path);
  }

  clock(port: string, rate: string, options: ClockOptions = {}): Clock {
    return new RunningClock(this.parts.signals.port(port), rate, options);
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
        this.backgroundFailure ??= error instanceof Error ? error : new Error(String(error), { cause: error });
        scheduler.end(this.backgroundFailure);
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

  wishbone({ pipelined, ...options }: WishboneOptions): BusManager {
    return this.parts.buses.connect(wishbone(pipelined), options);
  }

  scoreboard(flash = this.flash): Scoreboard {
    const watched = this.parts.watched.find(({ handle }) => handle === flash);
    if (watched === undefined) throw new UserError('a scoreboard needs a flash of this simulation');
    return new FlashScoreboard(this.parts.context, watched);
  }

  /** Only the first call judges the run. */
  async close({ check = true } = {}): Promise<RunResult> {
    if (this.closing) return this.closing;
    const { simulator, session, source } = this.parts;
    this.closing = simulator.stop().then((outcome) => {
      this.ending = outcome.error ?? outcome.benchFailure;
      return session.finish(source, outcome);
    });
    const result = await this.closing;
    const failure = check ? (this.backgroundFailure ?? this.complaint(result)) : undefined;
    if (failure) throw this.explained(failure);
    if (check) this.showWarnings();
    return result;
  }

  /** Adds the findings and the waveform to an error, since they often say why it came. */
  explained(error: unknown): unknown {
    return amend(error, (message) => this.parts.evidence.explain(message, this.parts.session.harnesses));
  }

  private showWarnings(): void {
    const { watched, evidence } = this.parts;
    const warnings = watched.flatMap((flash) => flash.unexpected('warning'));
    if (warnings.length > 0) console.warn(`${evidence.render(warnings).join('\n\n')}\n`);
  }

  private complaint({ error }: RunResult): Error | undefined {
    const { watched } = this.parts;
    const unexpected = watched.flatMap((flash) => flash.unexpected());
    if (this.ending !== undefined) return new Error(`the simulation failed: ${this.ending}`);
    if (unexpected.length > 0) return new Error(`the simulation ended with ${plural(unexpected.length, 'violation')}`);
    if (error === undefined || watched.length === 0) return undefined;
    const idle = watched.every(({ harness }) => harness.commands === 0);
    return new Error(idle ? `${error}; close({ check: false }) ends a test that is not about the flash` : error);
  }
}
