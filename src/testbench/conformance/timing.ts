/** When things happen in a conformance test: the pauses between operations, and resets in the middle of them. */
import type { FlashHarness } from '../../harness/harness.js';
import type { LiveSimulation } from '../live-simulation.js';
import { delay } from '../waiting.js';
import type { Moment, Pause } from './operation.js';

/** The clock period that is assumed for a design whose clocks the test does not drive. */
const NO_CLOCK_PS = 10_000;
/** Clocks for a reset to pass a synchroniser and reach the pins. */
const RESET_LATENCY = 4;
/** A slow driver is polled less and less often: after this many polls, only at every second clock. */
const LOOKS_PER_STRIDE = 256;

export class Timing {
  /** How many clocks the controller has kept its frame open when left alone. */
  private clocksToClose: number | undefined;

  constructor(
    private readonly sim: LiveSimulation,
    private readonly harness: FlashHarness,
  ) {}

  /** Gives the number of clocks. */
  async pause(pause: Pause = 0): Promise<number> {
    const { sim, harness } = this;
    const [startPs, wasOpen] = [sim.nowPs, harness.flash.port.selected];
    const { clocksToClose } = this;
    const count = typeof pause === 'number' ? pause : Math.max(0, (clocksToClose ?? 0) + pause.fromClose);
    await this.clocks(count);
    const endPs = wasOpen && !harness.flash.port.selected ? harness.recentFrames().at(-1)?.endPs : undefined;
    if (endPs !== undefined)
      this.clocksToClose = Math.max(clocksToClose ?? 0, Math.round((endPs - startPs) / this.periodPs));
    return count;
  }

  /**
   * Interrupts the driver's code at that moment of `operation`, or else after it, as a reset of the SoC would. Findings
   * in the frame that `reset` cuts short are waived, but no later ones.
   */
  async cutShort(operation: () => Promise<unknown>, moment: Moment, reset: () => Promise<void>): Promise<void> {
    const { sim, harness } = this;
    const framesBefore = harness.frames + Number(harness.flash.port.selected);
    let [over, cut] = [false, false];
    const work = Promise.resolve()
      .then(operation)
      .finally(() => (over = true));
    const outcome = work.then(
      () => undefined,
      (error: unknown) => (cut ? undefined : { error }),
    );
    const hasCome = (): boolean => harness.frames >= framesBefore && this.isAt(moment);
    for (let looks = 0; !over && !hasCome(); looks++) await this.clocks(1 + Math.floor(looks / LOOKS_PER_STRIDE));
    const failure = over ? await outcome : undefined;
    if (failure) throw failure.error;

    cut = true;
    await sim.parts.context.scheduler.interrupt(new Error('the controller is being reset'));
    harness.checker.excuse('the test reset the controller in this frame');
    sim.background(async () => {
      const { context } = sim.parts;
      await delay(context, RESET_LATENCY * this.periodPs);
      for (const { frames } = harness; harness.flash.port.selected && harness.frames === frames;)
        await delay(context, this.periodPs);
      harness.checker.excuse(undefined);
    });
    return reset();
  }

  private isAt(moment: Moment): boolean {
    const { wip, decoder } = this.harness.flash;
    if (moment.in === 'busy') return wip;
    const { frame, clocks } = decoder;
    if (moment.in === 'read') return frame !== undefined && clocks >= moment.clocks;
    return frame?.command?.action === 'program' && clocks >= frame.dataClock + moment.clocks;
  }

  private get periodPs(): number {
    return this.sim.fastestClock?.periodPs ?? NO_CLOCK_PS;
  }

  private async clocks(count: number): Promise<void> {
    const clock = this.sim.fastestClock;
    if (count > 0) await (clock ? clock.cycles(count) : delay(this.sim.parts.context, count * NO_CLOCK_PS));
  }
}
