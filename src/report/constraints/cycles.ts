/** Turns the times of a run into edges of the controller's clock. */
import type { Launch } from '../../checkers/result.js';
import { UserError } from '../../support/errors.js';
import { formatTime } from '../../support/units.js';

/** A setup and a hold time, in half periods of the clock. */
export interface Halves {
  readonly setup: number;
  readonly hold: number;
}

/** Small delays in the RTL, such as #1, move a pin off its clock edge by up to this share of half a period. */
const TOLERANCE = 0.25;
/** A bench rounds its clock's period to its time precision. */
const PERIOD_TOLERANCE = 0.01;

export class ClockGrid {
  constructor(
    readonly periodPs: number,
    private readonly sclkPeriodPs: number,
  ) {}

  /** How many periods of the clock make a period of SCLK. */
  ratio(sclkPeriodPs = this.sclkPeriodPs): number {
    const ratio = Math.round(sclkPeriodPs / this.periodPs);
    if (Math.abs(sclkPeriodPs - ratio * this.periodPs) <= PERIOD_TOLERANCE * sclkPeriodPs) return ratio;
    throw new UserError(
      `SCLK had a period of ${formatTime(sclkPeriodPs)} in the run, which is no multiple of --period ` +
        `${formatTime(this.periodPs)}; give the period that the clock had in the run, or run the bench at this one`,
    );
  }

  /** `what` names the time in an error. A long one may span a pause of the clock, and is rounded down. */
  halves(timePs: number, what: string): number {
    const exact = (2 * timePs * this.ratio()) / this.sclkPeriodPs;
    const halves = Math.floor(exact + TOLERANCE);
    if (exact - halves <= TOLERANCE || timePs > 2 * this.sclkPeriodPs) return halves;
    throw new UserError(
      `${what} is ${formatTime(timePs)} in the run, which no edge of a ${formatTime(this.periodPs)} clock gives. ` +
        'Constraints are written for one clock: check --period, and take delays and shifted clocks out of the run',
    );
  }

  launch({ setupPs, holdPs }: Required<Launch>, pin: string): Halves {
    const setup = this.halves(setupPs, `the setup time of ${pin}`);
    const hold = this.halves(holdPs, `the hold time of ${pin}`);
    if (setup > 0 && setup + hold >= 2) return { setup, hold };
    throw new UserError(
      `${pin} has a setup time of ${formatTime(setupPs)} and a hold time of ${formatTime(holdPs)} in the run, ` +
        'which one flip-flop on this clock cannot give; check --period, and mend the timing errors of the run first',
    );
  }
}

/**
 * The two numbers of set_multicycle_path. A timing tool starts from the closest edges, and puts the hold check one
 * cycle from the setup check. Where a path uses the other edge of the clock than the run showed, these numbers are
 * never too generous, because its times are then half a period longer.
 */
export function multipliers({ setup, hold }: Halves): Halves {
  return { setup: Math.ceil(setup / 2), hold: Math.floor((setup + hold) / 2) - 1 };
}
