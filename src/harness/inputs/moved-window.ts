/** How `eye` tells one of its runs to move the window in which read data is valid. */
import { UserError } from '../../support/errors.js';

export const WINDOW_VARIABLE = 'QSPI_COSIM_WINDOW';

/** What is added to tCLQX and to tCLQV, each in place of the board delay. Either may be negative. */
export interface Shift {
  readonly holdPs: number;
  readonly validPs: number;
}

export interface MovedWindows {
  /** By instance. */
  readonly shifts: Readonly<Record<string, Shift>>;
  /** Corrupt status bits can keep a controller polling for ever, so the run is stopped at this simulated time. */
  readonly untilPs?: number;
}

export function movedWindows(): MovedWindows {
  try {
    const { shifts, untilPs } = JSON.parse(process.env[WINDOW_VARIABLE] || '{}') as Partial<MovedWindows>;
    return { shifts: shifts ?? {}, untilPs };
  } catch {
    throw new UserError(`${WINDOW_VARIABLE} is for the runs that \`qspi-cosim eye\` starts; unset it`);
  }
}
