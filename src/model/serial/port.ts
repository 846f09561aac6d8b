/** The flash's pins: finds the edges in each time step, and applies CS#, HOLD# and RESET#. */
import type { Chip } from '../state/flash-state.js';
import { Decoder, type Deselect } from './decoder.js';
import type { Refusal } from '../facts.js';
import {
  CS_N,
  HOLD_N,
  HOST_DRIVE_SHIFT,
  IO,
  RESET_N,
  SCLK,
  UNKNOWN_SHIFT,
  WP_N,
  type Pins,
  type PinSink,
} from '../pins.js';

/** A pin's value bit and its unknown bit. Both are 0 only where it is plainly low. */
const both = (pin: number): number => pin | (pin << UNKNOWN_SHIFT);
const isLow = (pins: Pins, pin: number): boolean => (pins & both(pin)) === 0;

const CONTROL = both(CS_N | RESET_N) | (SCLK << UNKNOWN_SHIFT);
const CLOCK_UNKNOWN = -1;

/**
 * Within one step, a rising SCLK sees every other pin as it was before the step. So it is no clock as CS# falls. As CS#
 * rises it counts only if it completes a byte: hosts that end on the last edge and hosts that park SCLK high both decode.
 */
export class PinInterface implements PinSink {
  nowPs = 0;
  selected = false;
  held = false;
  /** RESET#, or IO3 in that role, is low. */
  resetLow = false;
  /** The lanes that this step's rising edge read. */
  sampled = 0;
  protected readonly decoder: Decoder;
  private drive = 0;
  private pins: Pins = 0;
  private started = false;
  /** SCLK's last known level. */
  private clock = CLOCK_UNKNOWN;
  /** The pins whose changes need more than a clock edge's work. */
  private watched = -1;
  private holdWasHigh = false;
  /** CS# rose in a hold, and HOLD# has not risen since. */
  private leftInHold = false;
  /** The pins as the last rising edge read them, and the lanes that it reads after the step rather than before. */
  private atRise: Pins = 0;
  private readonly leading: number;

  constructor(protected readonly chip: Chip) {
    this.decoder = new Decoder(chip);
    this.leading = chip.config.resolutionPs ? both(IO) : 0;
  }

  get driveLanes(): number {
    return this.drive & 0xf;
  }

  get driveValue(): number {
    return (this.drive >> 4) & 0xf;
  }

  get driveUnknown(): number {
    return this.drive >> 8;
  }

  /** All three at once: `lanes | value << 4 | unknown << 8`. */
  get driveSymbol(): number {
    return this.drive;
  }

  /** IO3 acts as HOLD# now. */
  get holdLive(): boolean {
    return this.chip.holdLive && !(this.selected && this.decoder.dropped);
  }

  step(timePs: number, pins: Pins): void {
    const before = this.pins;
    this.pins = pins;
    this.sampled = 0;
    if (timePs >= this.chip.duePs) this.advance(timePs);
    this.nowPs = timePs;
    const changed = before ^ pins;
    if ((changed & this.watched) !== 0 || this.watched === -1) return this.control(timePs, before, pins);
    if ((changed & SCLK) === 0) return;
    this.clock = pins & SCLK;
    if (!this.selected) return;
    if (this.clock !== 0) this.rise(timePs, before);
    else this.fall(timePs, before);
  }

  /** Lets time pass with no pin moving. */
  advance(timePs: number): void {
    if (timePs >= this.chip.duePs) this.changeState(() => this.chip.advance(timePs));
    if (timePs > this.nowPs) this.nowPs = timePs;
  }

  /** The run is over. A frame that is still open is reported, without `endPs`. */
  finish(timePs: number): void {
    this.advance(timePs);
    if (this.selected) this.deselect(this.nowPs, this.pins, 'open');
  }

  /** Changes the chip other than by a command. A reset ends the open frame; its output stops at the next falling edge. */
  protected changeState(change: () => void): void {
    const { chip } = this;
    const { resets } = chip;
    change();
    if (chip.resets !== resets && this.selected) this.decoder.drop({ reason: 'interrupted', cause: chip.resetCause });
    this.watched = -1;
  }

  /** The next step gives levels, not edges. */
  protected forgetPins(): void {
    this.finish(this.nowPs);
    this.started = false;
    this.clock = CLOCK_UNKNOWN;
    this.watched = -1;
  }

  private rise(timePs: number, before: Pins): void {
    this.sampled = this.decoder.listening;
    this.atRise = before ^ ((before ^ this.pins) & this.leading);
    this.decoder.rise(this.atRise, timePs);
  }

  private fall(timePs: number, before: Pins): void {
    const { output, clocks, frame } = this.decoder;
    if (clocks < output.firstClock || !frame) return;
    if (output.observer) output.collect(frame, clocks, before, timePs);
    this.drive = output.launch(clocks, timePs);
  }

  /** The slow path: a step in which more than SCLK and data may matter. */
  private control(timePs: number, before: Pins, pins: Pins): void {
    const { chip, decoder } = this;
    const first = !this.started;
    this.started = true;
    const known = (pins & (SCLK << UNKNOWN_SHIFT)) === 0;
    const level = known ? pins & SCLK : this.clock;
    const edge = level !== this.clock && this.clock !== CLOCK_UNKNOWN;
    this.clock = level;
    const selected = isLow(pins, CS_N);

    if (this.selected && edge) {
      if (level === 0) {
        if (selected && !this.held) this.fall(timePs, before);
      } else if (this.held) {
        if (selected) decoder.heldRise(before);
      } else if (selected || decoder.completesByte) this.rise(timePs, before);
    }
    if (this.selected && !selected) this.deselect(timePs, before, this.held ? 'rise-in-hold' : 'rise');
    this.followReset(timePs, pins, first);
    this.leftInHold &&= chip.holdLive && isLow(pins, HOLD_N);
    if (selected && !this.selected) this.select(timePs, first);
    if (selected) this.followHold(timePs, pins);

    // While SCLK is unknown or HOLD# is low, every step takes this path.
    const io3 = chip.io3Resets || (chip.holdLive && selected) || this.leftInHold;
    const holding = this.held || (selected && this.holdAsserted(pins));
    this.watched = !known || holding ? -1 : io3 ? CONTROL | both(HOLD_N) | (HOLD_N << HOST_DRIVE_SHIFT) : CONTROL;
  }

  private select(timePs: number, first: boolean): void {
    const { faults, config } = this.chip;
    let refusal: Refusal | undefined;
    if (faults.absent) {
      faults.absent.timePs ??= timePs;
      refusal = { reason: 'absent' };
    } else if (first && !config.live) refusal = { reason: 'open-start' };
    else if (this.resetLow) refusal = { reason: 'in-reset' };
    this.selected = true;
    this.holdWasHigh = false;
    const frame = this.decoder.begin(timePs, first, refusal);
    if (this.leftInHold) this.chip.note(frame, { kind: 'hold-restart' });
  }

  private deselect(timePs: number, before: Pins, how: Deselect): void {
    const { output, frame, clocks } = this.decoder;
    if (output.observer && frame) output.collectLast(frame, clocks, before, this.atRise, timePs);
    this.selected = this.held = false;
    this.leftInHold = how === 'rise-in-hold';
    this.drive = 0;
    this.decoder.end(timePs, how, isLow(before, WP_N));
  }

  /** Two states show an undriven pin as 0, so there HOLD# must have been high in this frame, or be driven. */
  private holdAsserted(pins: Pins): boolean {
    const believable = this.chip.config.fourState || this.holdWasHigh || (pins & (HOLD_N << HOST_DRIVE_SHIFT)) !== 0;
    return believable && this.holdLive && isLow(pins, HOLD_N);
  }

  /** A hold begins and ends only while SCLK is low. */
  private followHold(timePs: number, pins: Pins): void {
    this.holdWasHigh ||= !isLow(pins, HOLD_N);
    if (this.clock === SCLK || this.held === this.holdAsserted(pins)) return;
    this.held = !this.held;
    const { output, clocks } = this.decoder;
    this.drive = this.held || clocks < output.firstClock ? 0 : output.launch(clocks, timePs);
  }

  private followReset(timePs: number, pins: Pins, first: boolean): void {
    const { chip } = this;
    const byIo3 = chip.io3Resets && isLow(pins, HOLD_N);
    const low = byIo3 || (chip.part.pins.reset && isLow(pins, RESET_N));
    if (byIo3 !== chip.io3InReset) {
      chip.io3InReset = byIo3;
      chip.refresh(timePs);
    }
    const fell = low && !this.resetLow;
    this.resetLow = low;
    if (!fell) return;
    this.drive = 0;
    this.changeState(() => {
      const { tRB = 0, tRB2 = tRB } = chip.limits;
      // Low from the first step, it fell before the run began, at a time unknown.
      chip.hostReset(timePs, (stopped) => ['tRB', first ? 0 : stopped.length > 0 ? tRB2 : tRB]);
      chip.refresh(timePs);
    });
  }
}
