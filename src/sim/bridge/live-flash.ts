/**
 * One flash module in a running simulator: takes its steps, and checks the shim's predicted output against the model.
 */
import type { BusMonitor } from '../../checkers/bus/monitor.js';
import type { FlashHarness } from '../../harness/harness.js';
import { movedWindows, WINDOW_VARIABLE } from '../../harness/inputs/moved-window.js';
import { CS_N, SCLK, unknownBits, type Pins } from '../../model/pins.js';
import type { Interleaved } from '../../model/steps.js';
import { UserError } from '../../support/errors.js';
import { formatTime, hex } from '../../support/units.js';
import { Planner } from './planner.js';
import type { StepReader } from './step-reader.js';
import { BUS_STEP, malformed, plainDrive, UNDECIDED } from './wire.js';

const SECOND_PS = 1e12;

/** A period of 1 GHz. No serial flash runs so fast, so the time scale must be wrong. */
const IMPLAUSIBLE_PERIOD_PS = 1000;

const NOT_CLOCKING = CS_N | unknownBits(CS_N | SCLK);

export class LiveFlash {
  readonly planner: Planner;
  private readonly untilPs: number;
  /** Of the controller's port, with `--bus`. */
  monitor: BusMonitor | undefined;
  private lastPs = -1;
  private lastPins = NOT_CLOCKING;
  private readonly firstEdgesPs: number[] = [];
  private timeBaseKnown = false;

  /** `instance` is the name in the design; the harness's may have a number after it. */
  constructor(
    readonly instance: string,
    readonly harness: FlashHarness,
    lockstep: boolean,
    private readonly session: { notice(text: string): void; withdraw(harness: FlashHarness): void },
  ) {
    const { shifts, untilPs = Infinity } = movedWindows();
    const { boardDelay = 0 } = harness.options;
    const moved = Object.hasOwn(shifts, instance) ? shifts[instance] : undefined;
    if (moved) session.notice(`${WINDOW_VARIABLE} moved the read data of ${instance} from where the datasheet has it`);
    this.untilPs = untilPs;
    this.planner = new Planner(harness.flash, moved ?? { holdPs: boardDelay, validPs: boardDelay }, lockstep);
  }

  take(batch: StepReader): void {
    const { steps, predicted, count } = batch;
    const { timesPs, pins, drives } = steps;
    let { lastPs } = this;
    for (let at = 0; at < count; lastPs = timesPs[at++]) {
      if (!(timesPs[at] > lastPs && Math.floor(timesPs[at]) === timesPs[at] && timesPs[at] < 2 ** 53))
        throw malformed(`a step at ${timesPs[at]} ps is out of order`);
    }
    this.lastPs = lastPs;
    if (lastPs > this.untilPs) throw new UserError(`the bench was still running at ${formatTime(this.untilPs)}`);
    let from = 0;
    for (; from < count && !this.timeBaseKnown; from++) {
      this.learnTimeBase(timesPs[from], pins[from]);
      this.harness.steps(steps, from, from + 1);
    }
    this.harness.steps(steps, from, count, batch.bus.count > 0 ? this.cyclesOf(batch) : undefined);
    for (let at = 0; at < count; at++) {
      const drive = plainDrive(drives[at]);
      if (predicted[at] !== drive && predicted[at] !== UNDECIDED)
        throw this.misprediction(timesPs[at], predicted[at], drive);
    }
  }

  /** Each cycle of the bus comes after the steps up to its time, as in a dump. */
  private cyclesOf({ steps: { timesPs }, count, bus }: StepReader): Interleaved {
    const { monitor } = this;
    if (!monitor) throw malformed('a step is for a bus that was never attached');
    let word = 0;
    return {
      before(at) {
        for (; word < bus.count; word++) {
          const timePs = bus.timesPs[word];
          let due = at;
          while (due < count && timesPs[due] <= timePs) due++;
          if (due > at) return due;
          monitor.set(bus.numbers[word] & ~BUS_STEP.endsCycle, bus.values[word]);
          if (bus.numbers[word] & BUS_STEP.endsCycle) monitor.cycle(timePs);
        }
        return count;
      },
    };
  }

  /**
   * Uses the first three edges of SCLK in a frame to check that the simulation's time unit is what the checks assume.
   */
  private learnTimeBase(timePs: number, pins: Pins): void {
    const isEdge = !((pins | this.lastPins) & NOT_CLOCKING) && (pins ^ this.lastPins) & SCLK;
    this.lastPins = pins;
    if (!isEdge) return;
    if (this.firstEdgesPs.push(timePs) < 3) return;
    this.timeBaseKnown = true;
    const [first, second] = this.firstEdgesPs;
    const seen = `the SCLK edges of ${this.harness.name} are ${formatTime(second - first)} apart`;
    if ((second - first) % SECOND_PS === 0) {
      this.session.withdraw(this.harness);
      throw new UserError(
        `${seen}, at which every timing check passes: a design with no \`timescale runs at 1 s per tick; ` +
          'put `timescale 1ns / 1ps at the top of the bench, or build it with the flags of `qspi-cosim flags`',
      );
    }
    if (timePs - first <= IMPLAUSIBLE_PERIOD_PS) {
      this.session.withdraw(this.harness);
      throw new UserError(
        `${seen}, so the simulation's time is not real time, and nothing was checked. If a harness in C or C++ counts ` +
          "ticks, as with timeInc(1), tell exec how long one is, as in --tick 5ns; otherwise mend the bench's `timescale",
      );
    }
  }

  private misprediction(timePs: number, predicted: number, drive: number): UserError {
    return new UserError(
      `at ${formatTime(timePs)} the simulator drove ${this.harness.name}'s pins otherwise than the model ` +
        `(${hex(predicted, 3)} for ${hex(drive, 3)}). Change a flash only while the simulator waits; ` +
        'if you did, this is a fault in qspi-cosim, and QSPI_COSIM_LOCKSTEP=1 avoids it',
    );
  }
}
