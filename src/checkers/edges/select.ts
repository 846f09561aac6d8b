/** The timing of CS#: its high and low times, and its setup and hold against rising SCLK. */
import type { Frame } from '../../model/frame.js';
import { deselectTime } from '../../model/parts/limits.js';
import { formatTime } from '../../support/units.js';
import type { CheckContext } from '../context.js';
import { NEVER, type Meter, type MeterSpec } from '../meter.js';
import { frameText, inFrame, needs, relative } from '../wording/phrases.js';

export class SelectChecks {
  private readonly setup: Meter;
  private readonly hold: Meter;
  private readonly idleSetup: Meter;
  private readonly idleHold: Meter;
  private readonly gap: Meter;
  private readonly width: Meter;
  /** The last rising SCLK: anywhere, and inside the present frame. */
  private risePs = NEVER;
  private frameRisePs = NEVER;
  private firstRisePs = NEVER;
  private selectPs = NEVER;
  private deselectPs = NEVER;
  /** tSHCH after the last frame. */
  private idleSetupPs = 0;
  /** CS# has moved since the last rising SCLK. */
  private moved = false;

  constructor(private readonly context: CheckContext) {
    const { partName } = context;
    const between = (what: string, side: 'before' | 'after', other: string, where: string): MeterSpec<void> => ({
      word: ({ measuredPs, limitPs, frame }) => ({
        message: `${what} ${relative(measuredPs, side)} ${other}; ${needs(partName, limitPs)} between them`,
        notes: [where ? frame && `${where} ${frameText(frame)}` : inFrame(frame)],
      }),
    });
    this.setup = context.meter('tSLCH', between('CS# fell', 'before', 'the first rising SCLK', ''));
    this.hold = context.meter('tCHSH', between('CS# rose', 'after', 'the last rising SCLK', ''));
    this.idleSetup = context.meter('tSHCH', between('CS# rose', 'before', 'the next rising SCLK', 'after'));
    this.idleHold = context.meter('tCHSL', between('CS# fell', 'after', 'a rising SCLK', 'before'));
    this.width = context.meter('tCEM', {
      bound: 'max',
      word: ({ measuredPs, limitPs, frame }) => ({
        message: `CS# was low for ${formatTime(measuredPs)}; ${partName} allows ${formatTime(limitPs)}, and cannot refresh itself meanwhile`,
        notes: [inFrame(frame), frame && frame.endPs === undefined && 'CS# was still low when the run ended'],
        help: `raise CS# at least every ${formatTime(limitPs)}, also while SCLK is stopped`,
      }),
    });
    this.gap = context.meter('tSHSL', {
      word: ({ measuredPs, limitPs, frame, previous }) => ({
        message: `CS# was high for ${formatTime(measuredPs)}; ${needs(partName, limitPs)}`,
        notes: [frame && previous && `between ${frameText(previous)} and ${frameText(frame)}`],
        help: `hold CS# high for at least ${formatTime(limitPs)} between commands, ${formatTime(limitPs - measuredPs)} longer than now`,
        cause: previous,
      }),
    });
  }

  /** `edge`: CS# was seen to fall, which it was not if it was low from the start. */
  begin(timePs: number, edge: boolean, clockRose: boolean): void {
    const { limits } = this.context.flash.state;
    this.frameRisePs = this.firstRisePs = NEVER;
    this.selectPs = edge ? timePs : NEVER;
    this.moved = true;
    if (!edge) return;
    this.context.shortDeselect = this.gap.measure(this.deselectPs, timePs, deselectTime(limits, this.context.previous));
    if (!clockRose) return void this.idleHold.measure(this.risePs, timePs, limits.tCHSL);
    this.context.garbled = this.setup.measure(timePs, timePs, limits.tSLCH);
    this.risePs = this.frameRisePs = timePs;
    this.moved = false;
  }

  rise(timePs: number, selected: boolean): void {
    if (this.moved) this.firstRise(timePs, selected);
    this.risePs = this.frameRisePs = timePs;
  }

  end(timePs: number, clockRose: boolean): void {
    const { context } = this;
    // CS# was low from the start and never clocked. That is a simulator's initial 0, and not a frame.
    if (this.selectPs === NEVER && this.frameRisePs === NEVER) return;
    const { tCHSH, tCHSH2 = tCHSH, tSHCH, tSHCH2 = tSHCH } = context.flash.state.limits;
    const dtr = context.frame?.command?.dtr;
    this.idleSetupPs = dtr ? tSHCH2 : tSHCH;
    const finding = this.hold.measure(clockRose ? timePs : this.frameRisePs, timePs, dtr ? tCHSH2 : tCHSH);
    if (clockRose) {
      context.garbled ??= finding;
      this.risePs = timePs;
    }
    this.deselectPs = timePs;
    this.moved = true;
  }

  /** A frame has ended, or the run has. One that began before the run has lasted at least this long. */
  held({ startPs, clocks, openStart, command }: Frame, timePs: number): void {
    const { tCEM, tSLCH, tSLCH2 } = this.context.flash.state.limits;
    // Only the opcode tells that the longer setup time applies. A frame that missed tSLCH has its finding already.
    if (tSLCH2 !== undefined && command?.dtr && this.firstRisePs - this.selectPs >= tSLCH)
      this.setup.measure(this.selectPs, this.firstRisePs, tSLCH2);
    if (tCEM !== undefined && !(openStart && clocks === 0)) this.width.measure(timePs, startPs, -tCEM);
  }

  private firstRise(timePs: number, selected: boolean): void {
    const { limits } = this.context.flash.state;
    this.moved = false;
    if (selected) this.setup.measure(this.selectPs, (this.firstRisePs = timePs), limits.tSLCH);
    this.idleSetup.measure(this.deselectPs, timePs, this.idleSetupPs);
  }
}
