/** What a test holds of a running design. */
import type { FlashHandle } from '../harness/handle.js';
import type { RunResult } from '../harness/results/result.js';
import type { Value } from './bits.js';
import type { AHB_LITE } from './bus/ahb-lite.js';
import type { APB } from './bus/apb.js';
import type { AXI_LITE, AXI4 } from './bus/axi.js';
import type { BusManager } from './bus/bus.js';
import type { BusOptions } from './bus/protocol.js';
import type { WishboneOptions } from './bus/wishbone.js';
import type { Clock, ClockOptions } from './clock.js';
import type { Scoreboard } from './scoreboard.js';
import type { Signal, UntilOptions } from './signal.js';

/** Simulated time moves only while the test waits for it. The test runs only while the design has settled. */
export interface Simulation {
  readonly nowPs: number;
  /** How often the simulator has stopped to ask the test what comes next. */
  readonly roundTrips: number;
  /** The only flash. */
  readonly flash: FlashHandle;
  readonly flashes: Readonly<Record<string, FlashHandle>>;

  /** A port of the top module, or part of one: "req.addr", "gpio[7:4]", "cs_n[1]". Inputs start at 0. */
  signal(port: string): Signal;
  /** A signal inside the design, such as "core.state". Needs the option `internals`. */
  probe(path: string): Promise<Signal>;
  /** Starts a clock, low first. `rate` is a frequency or a period: "100MHz", "10ns". If just that one runs, gives it. */
  clock(port: string, rate: string, options?: ClockOptions): Clock;
  /** Waits for a time, such as "50us". */
  wait(time: string): Promise<void>;
  /** Waits until all of these ports have these values. */
  until(values: Readonly<Record<string, Value>>, options?: UntilOptions): Promise<void>;
  /** Starts a task, such as a monitor, that runs beside the test until `close`. If it fails, so does the test. */
  background(task: () => Promise<unknown>): void;

  apb(options: BusOptions<keyof typeof APB.roles>): BusManager;
  ahbLite(options: BusOptions<keyof typeof AHB_LITE.roles>): BusManager;
  axiLite(options: BusOptions<keyof typeof AXI_LITE.roles>): BusManager;
  axi4(options: BusOptions<keyof typeof AXI4.roles>): BusManager;
  wishbone(options: WishboneOptions): BusManager;
  scoreboard(flash?: FlashHandle): Scoreboard;

  /**
   * Ends the simulator and gives the report of the run. Unless `check` is false, it fails on a violation that no
   * assertion expected, on a run with no flash traffic, and on a failure of the design or of a background task.
   */
  close(options?: { readonly check?: boolean }): Promise<RunResult>;
}
