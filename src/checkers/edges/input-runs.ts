/**
 * Takes the clocks of an opcode, an address or a byte of write data at once. They must repeat the clock before them, move
 * only the sampled lanes and those as SCLK falls, and have no interval shorter than one that has passed its check.
 * Such clocks cannot break a rule or move a margin.
 */
import { HOLD_N, hostBits, IO, isHigh, SCLK, SEEN_SHIFT, unknownOf, WP_N, type Pins } from '../../model/pins.js';
import type { Steps } from '../../model/steps.js';
import type { CheckContext } from '../context.js';
import type { ClockChecks } from './clock.js';
import type { InputChecks } from './input.js';
import type { WastedTraffic } from './wasted.js';

export class InputRuns {
  constructor(
    private readonly context: CheckContext,
    private readonly clock: ClockChecks,
    private readonly input: InputChecks,
    private readonly wasted: WastedTraffic,
  ) {}

  /**
   * From the rising edge at `from`, which the model has yet to take. Gives the step after the run, or `from`. That step is
   * one more such rising edge, and taking it singly brings the other checks up to date.
   */
  skip(steps: Steps, from: number, to: number): number {
    const { timesPs, pins } = steps;
    const { clock, input, context } = this;
    const { listening: lanes, clocksLeft, phase } = context.flash.decoder;
    const highPs = clock.highBefore(timesPs[from - 1]);
    const lowPs = timesPs[from] - timesPs[from - 1];
    if (!clock.hasSeen(highPs, lowPs) || !input.hasSeen(lanes, lowPs, highPs)) return from;
    if ((pins[from - 1] ^ pins[from]) !== SCLK || !this.onlySamples(pins[from], lanes)) return from;
    // Without the host's enables these bits only echo the levels, and matter only while the flash drives.
    const echoes = context.visibility.hostDrive ? 0 : hostBits(lanes);
    const fixed = ~(lanes | echoes | (IO << SEEN_SHIFT));
    const last = Math.min(to - 1, from + 2 * Math.min(clocksLeft - 1, clock.skippable));
    let at = from;
    for (; at + 2 <= last; at += 2) {
      if (timesPs[at + 1] - timesPs[at] !== highPs || timesPs[at + 2] - timesPs[at + 1] !== lowPs) break;
      if (((pins[at] ^ pins[at + 1]) & fixed) !== SCLK || (pins[at + 1] ^ pins[at + 2]) !== SCLK) break;
    }
    if (at === from || timesPs[at] >= context.flash.state.duePs) return from;
    clock.skip(steps, from, at);
    input.skip(steps, from, at, lanes);
    this.wasted.sample(pins[from - 1], lanes, phase);
    return at;
  }

  /** With these pins, a clock is checked for nothing but its pulses, and the setup and hold of `lanes`. */
  private onlySamples(pins: Pins, lanes: number): boolean {
    const { port, state, decoder } = this.context.flash;
    if (this.context.resolutionPs !== 0 || decoder.rate !== 0 || decoder.output.drives || port.held) return false;
    const io3HasRole = port.holdLive || state.io3Resets;
    if (io3HasRole && !isHigh(pins, HOLD_N)) return false;
    const side = (state.wpLive ? WP_N : 0) | (io3HasRole ? HOLD_N : 0);
    return (lanes & side) === 0 && (unknownOf(pins) & (lanes | side)) === 0;
  }
}
