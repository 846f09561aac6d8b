/**
 * When a recorded flash's DTR data reaches the probe. A pulse of SCLK may be shorter than tCLQV and the board's delay, and
 * each beat then comes only after the edge that launches the next. The first beat of a read shows whether it does.
 */
import { unknownOfByte, valueOfByte } from '../../model/four-state.js';
import type { Flash } from '../../model/flash.js';
import { seenUnknownOf, seenValueOf, type Pins } from '../../model/pins.js';
import { NEVER } from '../../model/serial/output.js';

export class Arrival {
  /** By how many beats the lanes trail in this read. */
  lag = 0;
  /** The first beat of some read has arrived before the next edge. */
  private prompt = false;
  /** The last launching edge. */
  private beat = 0;
  private pins: Pins = 0;
  private launchPs = 0;

  constructor(
    private readonly flash: Flash,
    private readonly boardDelayPs: number,
    private readonly resolutionPs: number,
  ) {}

  /** As `Answers.collect`. False where, from here on, the lanes may hold either of two beats. */
  edge(beat: number, pins: Pins, timePs: number): boolean {
    const settled = timePs - this.launchPs >= this.flash.state.limits.tCLQV + this.boardDelayPs + this.resolutionPs;
    if (beat === NEVER) return this.lag === 0 && (settled || this.beat % 2 === 0);
    // An analyser's last sample before the edge may be just before or just after the data arrives.
    const sure = beat === 0 || settled || (this.resolutionPs === 0 && (beat > 1 || this.judgeFirstBeat(pins)));
    this.beat = beat;
    this.pins = pins;
    this.launchPs = timePs;
    return sure;
  }

  private judgeFirstBeat(pins: Pins): boolean {
    const { lanes, lowLane, width, mask, byte } = this.flash.decoder.output;
    const [value, unknown] = [seenValueOf(pins) & lanes, seenUnknownOf(pins) & lanes];
    const moved = ((seenValueOf(pins ^ this.pins) | seenUnknownOf(pins ^ this.pins)) & lanes) !== 0;
    // A model that shows X between tCLQX and tCLQV has no data at any edge.
    if (value & unknown) return false;
    this.prompt ||= moved && unknown === 0;
    if (this.prompt) return true;
    this.lag = 1;
    const differs =
      ((valueOfByte(byte) >> (8 - width)) ^ (value >> lowLane)) & ~(unknownOfByte(byte) >> (8 - width)) & mask;
    return unknown !== 0 || differs !== 0;
  }
}
