/** The timing of HOLD#, WP# and RESET#. */
import type { Operation } from '../../model/events.js';
import type { Frame } from '../../model/frame.js';
import { HOLD_N, hostBits, isHigh, unknownBits, WP_N, type Pins } from '../../model/pins.js';
import { formatTime } from '../../support/units.js';
import type { CheckContext } from '../context.js';
import { NEVER, type Meter, type MeterSpec } from '../meter.js';
import { wordHeldOpcode } from '../wording/hazards.js';
import { wordTimingDependentHold } from '../wording/idle-frames.js';
import { causeFrame, frameText, inFrame, needs, relative } from '../wording/phrases.js';

function between(context: CheckContext, what: string, side: 'before' | 'after', other: string): MeterSpec<void> {
  return {
    word: ({ measuredPs, limitPs, frame }) => ({
      message: `${what} ${relative(measuredPs, side)} ${other}; ${needs(context.partName, limitPs)}`,
      notes: [inFrame(frame)],
    }),
  };
}

export class HoldChecks {
  /** HOLD# has moved since the last rising SCLK. */
  moved = false;
  /** How many rising edges of this frame HOLD# has masked. */
  hidClocks = 0;
  private readonly lowSetup: Meter;
  private readonly highSetup: Meter;
  private readonly highHold: Meter;
  private readonly lowHold: Meter;
  private fellPs = NEVER;
  private rosePs = NEVER;
  /** IO3 was HOLD# when the host last saw the flash idle. */
  private wasHold = false;
  /**
   * The status write that has turned the HOLD# function off in the model, but might still be running on the slowest
   * chip.
   */
  private unconfirmed: Operation | undefined;

  constructor(private readonly context: CheckContext) {
    this.lowSetup = context.meter('tHLCH', between(context, 'HOLD# fell', 'before', 'a rising SCLK'));
    this.highSetup = context.meter('tHHCH', between(context, 'HOLD# rose', 'before', 'a rising SCLK'));
    this.highHold = context.meter('tCHHL', between(context, 'HOLD# fell', 'after', 'a rising SCLK'));
    this.lowHold = context.meter('tCHHH', between(context, 'HOLD# rose', 'after', 'a rising SCLK'));
  }

  begin(timePs: number): void {
    const { holdLive, operations } = this.context.flash.state;
    const operation = operations.unconfirmed?.operation;
    const unsure = operation !== undefined && timePs - operation.startPs < operation.maxPs;
    if (!unsure) this.wasHold = holdLive;
    const timingDependent = unsure && !operations.running && this.wasHold && !holdLive && this.context.visibility.live;
    this.unconfirmed = timingDependent ? operation : undefined;
    this.hidClocks = 0;
    this.forget();
  }

  /** A rising SCLK that HOLD# masked, or any later one. After eight, IO0 has carried the opcode that the host meant. */
  clock(timePs: number, held: boolean): void {
    const { context } = this;
    const { decoder, state } = context.flash;
    const { frame } = decoder;
    if (held) this.hidClocks++;
    if (decoder.clocks + this.hidClocks !== 8 || frame?.bus !== 'spi' || frame.continuousRead) return;
    const meant =
      state.tables.spi[decoder.firstPins.subarray(0, 8).reduce((byte, pins) => (byte << 1) | (pins & 1), 0)];
    if (!meant) return;
    const { hidClocks } = this;
    const word = () => wordHeldOpcode(meant, hidClocks, context.flash.part);
    const interval = { fromPs: frame.startPs, toPs: timePs };
    context.suspectedHold = { rule: 'held-command', key: 'HOLD#', timePs: frame.startPs, interval, frame, word };
  }

  /** Only a status read is checked here. Any other command during the write is already reported as too early. */
  end(timePs: number, frame: Frame): void {
    const { unconfirmed, context } = this;
    if (!unconfirmed || !frame.executed || frame.command?.action !== 'read-status') return;
    if (!context.flash.decoder.firstPins.subarray(0, frame.clocks).some((pins) => !isHigh(pins, HOLD_N))) return;
    const word = () => wordTimingDependentHold(frame, causeFrame(unconfirmed.cause));
    const interval = { fromPs: frame.startPs, toPs: timePs };
    context.log.add({ rule: 'held-command', key: 'unconfirmed', timePs: frame.startPs, interval, frame, word });
  }

  change(timePs: number, high: boolean, clockRosePs: number): void {
    const { tCHHL, tCHHH } = this.context.flash.state.limits;
    this.moved = true;
    if (high) this.rosePs = timePs;
    else this.fellPs = timePs;
    const limitPs = high ? tCHHH : tCHHL;
    if (limitPs !== undefined) (high ? this.lowHold : this.highHold).measure(clockRosePs, timePs, limitPs);
  }

  rise(timePs: number): void {
    const { tHLCH, tHHCH } = this.context.flash.state.limits;
    if (tHLCH !== undefined) this.lowSetup.measure(this.fellPs, timePs, tHLCH);
    if (tHHCH !== undefined) this.highSetup.measure(this.rosePs, timePs, tHHCH);
    this.forget();
  }

  private forget(): void {
    this.moved = false;
    this.fellPs = this.rosePs = NEVER;
  }
}

export class ProtectChecks {
  private readonly setup: Meter;
  private readonly hold: Meter<Frame>;
  private rosePs = NEVER;
  private fellPs = NEVER;
  /** The last status write, until WP# falls. */
  private write: Frame | undefined;
  private writeEndPs = NEVER;

  constructor(private readonly context: CheckContext) {
    this.setup = context.meter('tWHSL', between(context, 'WP# rose', 'before', 'the CS# fall of a status write'));
    this.hold = context.meter('tSHWL', {
      word: ({ measuredPs, limitPs, detail: write }) => ({
        message: `WP# fell ${relative(measuredPs, 'after')} the CS# rise of a status write; ${needs(context.partName, limitPs)}`,
        notes: [`the write is ${frameText(write)}`],
        cause: write,
      }),
    });
  }

  /** While SRP0=0 the pin has no effect, so its timing is checked only if the host actively drives both levels. */
  change(timePs: number, before: Pins, pins: Pins): void {
    const { flash, visibility } = this.context;
    const known = ((before | pins) & unknownBits(WP_N)) === 0;
    const driven = visibility.hostDrive ? (before & pins & hostBits(WP_N)) !== 0 : visibility.fourState;
    if (!flash.state.wpMatters && !(known && driven && !flash.part.features.wpTiming)) return;
    const high = isHigh(pins, WP_N);
    if (high) this.rosePs = timePs;
    else this.fellPs = timePs;
    if (!high && this.write) this.measureHold(this.write, timePs);
  }

  /** The frame of a status write has ended, and WP# was in effect when it began. */
  written(timePs: number, frame: Frame): void {
    const { tWHSL } = this.context.flash.state.limits;
    if (tWHSL !== undefined) this.setup.measure(this.rosePs, frame.startPs, tWHSL);
    this.write = frame;
    this.writeEndPs = timePs;
    if (this.fellPs > frame.startPs) this.measureHold(frame, this.fellPs);
  }

  private measureHold(write: Frame, fellPs: number): void {
    const { part, state } = this.context.flash;
    const operation = part.features.wpTiming === 'through-write' && state.operations.inDoubt(fellPs)?.operation;
    const limitPs = operation && operation.cause === write ? operation.maxPs : state.limits.tSHWL;
    this.write = undefined;
    if (limitPs !== undefined) this.hold.measure(this.writeEndPs, fellPs, limitPs, write);
  }
}

export class ResetChecks {
  low = false;
  private readonly width: Meter;
  private readonly recovery: Meter<boolean>;
  private fellPs = NEVER;
  private rosePs = NEVER;

  constructor(private readonly context: CheckContext) {
    const { partName } = context;
    this.width = context.meter('tRLRH', {
      word: ({ measuredPs, limitPs }) => ({
        message: `RESET# was low for ${formatTime(measuredPs)}; ${needs(partName, limitPs)}`,
      }),
    });
    this.recovery = context.meter('tRHSL', {
      word: ({ measuredPs, limitPs, frame, detail: stillLow }) => ({
        message:
          `CS# fell ${stillLow ? 'while RESET# was low, so the flash ignored the frame' : `${relative(measuredPs, 'after')} the rise of RESET#`}; ` +
          `${needs(partName, limitPs)} after RESET# rises`,
        notes: [inFrame(frame)],
      }),
    });
  }

  /** `edge` is false for the initial level: that pulse began before the run. */
  change(timePs: number, edge: boolean): void {
    const { tRLRH } = this.context.flash.state.limits;
    this.low = !this.low;
    this.rosePs = this.low ? NEVER : timePs;
    if (this.low) this.fellPs = edge ? timePs : NEVER;
    else if (tRLRH !== undefined) this.width.measure(this.fellPs, timePs, tRLRH);
  }

  begin(timePs: number): void {
    const { tRHSL } = this.context.flash.state.limits;
    if (tRHSL !== undefined) this.recovery.measure(this.rosePs, timePs, tRHSL, false);
    this.rosePs = NEVER;
  }

  /** A command was sent while RESET# was low. */
  refused({ startPs }: Frame): void {
    const { tRHSL } = this.context.flash.state.limits;
    if (tRHSL !== undefined) this.recovery.measure(startPs, startPs, tRHSL, true);
  }
}
