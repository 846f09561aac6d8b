/** One flash module in a running simulator: takes its steps, and holds the shim's predictions against the model. */
import type { FlashHarness } from '../harness/harness.js';
import { CS_N, SCLK, unknownBits, type Pins } from '../model/pins.js';
import { newSteps } from '../model/steps.js';
import { UserError } from '../support/errors.js';
import { formatTime, hex } from '../support/units.js';
import { Planner } from './planner.js';
import { malformed, plainDrive, STEP, UNDECIDED } from './wire.js';

const SECOND_PS = 1e12;

/** Half a period of 5 GHz: no one means a serial flash to run so. */
const IMPLAUSIBLE_PS = 100;

const NOT_CLOCKING = CS_N | unknownBits(CS_N | SCLK);

/** Scratch for all flashes, with room for what the shim sends at once. */
const BATCH = newSteps(4096);
const PREDICTED = new Uint16Array(BATCH.pins.length);

export class LiveFlash {
  readonly planner: Planner;
  private lastPs = -1;
  private lastPins = NOT_CLOCKING;
  private firstEdgePs: number | undefined;
  private timeBaseKnown = false;

  /** `instance` is the name in the design; the harness's may have a number after it. */
  constructor(
    readonly instance: string,
    readonly harness: FlashHarness,
    lockstep: boolean,
    private readonly notice: (text: string) => void,
  ) {
    this.planner = new Planner(harness.flash, harness.options.boardDelay ?? 0, lockstep);
  }

  /** Takes the steps from `from` on for as long as they are this flash's. Gives where the next begins. */
  take(body: DataView, from: number): number {
    const { timesPs, pins, drives } = BATCH;
    const index = body.getUint16(from + STEP.flash, true);
    const to = Math.min(body.byteLength, from + pins.length * STEP.bytes);
    let { lastPs } = this;
    let [at, count] = [from, 0];
    for (; at < to && body.getUint16(at + STEP.flash, true) === index; at += STEP.bytes) {
      const timePs = body.getFloat64(at + STEP.time, true);
      if (!(timePs > lastPs && Number.isSafeInteger(timePs))) break;
      timesPs[count] = lastPs = timePs;
      PREDICTED[count] = body.getUint16(at + STEP.drive, true);
      pins[count++] = body.getInt32(at + STEP.pins, true);
    }
    if (count === 0) throw malformed(`a step at ${body.getFloat64(at + STEP.time, true)} ps is out of order`);
    this.lastPs = lastPs;
    let step = 0;
    for (; step < count && !this.timeBaseKnown; step++) {
      this.learnTimeBase(timesPs[step], pins[step]);
      this.harness.steps(BATCH, step, step + 1);
    }
    this.harness.steps(BATCH, step, count);
    for (step = 0; step < count; step++) {
      const drive = plainDrive(drives[step]);
      if (PREDICTED[step] !== drive && PREDICTED[step] !== UNDECIDED)
        throw this.misprediction(timesPs[step], PREDICTED[step], drive);
    }
    return at;
  }

  /** The first two edges of SCLK in a frame show whether simulation time means what the checks take it to. */
  private learnTimeBase(timePs: number, pins: Pins): void {
    const isEdge = !((pins | this.lastPins) & NOT_CLOCKING) && (pins ^ this.lastPins) & SCLK;
    this.lastPins = pins;
    if (!isEdge) return;
    if (this.firstEdgePs === undefined) {
      this.firstEdgePs = timePs;
      return;
    }
    this.timeBaseKnown = true;
    const apartPs = timePs - this.firstEdgePs;
    const seen = `the SCLK edges of ${this.harness.name} are ${formatTime(apartPs)} apart`;
    if (apartPs % SECOND_PS === 0) {
      throw new UserError(
        `${seen}, at which every timing check passes: a design with no \`timescale runs at 1 s per tick; ` +
          'put `timescale 1ns / 1ps at the top of the bench, or build it with the flags of `qspi-cosim flags`',
      );
    }
    if (apartPs < IMPLAUSIBLE_PS) {
      this.notice(`${seen}: look at the bench's \`timescale; a C++ harness counts time in picoseconds or finer`);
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
