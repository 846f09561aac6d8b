/** Refuses a trace whose SCLK shows that its time scale is wrong, before any checker judges by it. */
import { UserError } from '../support/errors.js';
import { formatTime } from '../support/units.js';
import { type ChangeSink, HIGH, type Probe, ProbeSet, type Waveform } from './waveform.js';

/** No flash takes a gigahertz. */
const SHORTEST_PERIOD_PS = 1000;
const RISES_TO_TRY = 64;
const FAST_RISES = 6;
/** If times that were taken for seconds are milliseconds, a clock with this period is really 200 MHz. */
const LONGEST_ASSUMED_PERIOD_PS = 5e6;

/** Gives `onPeriod` the time from each rise of a probe to the next, until it returns true. The first is Infinity. */
function watchPeriods(probe: number, onPeriod: (periodPs: number) => boolean): ChangeSink {
  let [done, lastPs] = [false, -Infinity];
  return ({ count, events, timesPs }) => {
    for (let i = 0; i < count && !done; i++) {
      if (events[i] !== probe * 4 + HIGH || timesPs[i] === lastPs) continue;
      done = onPeriod(timesPs[i] - lastPs);
      lastPs = timesPs[i];
    }
    return done;
  };
}

/** Throws if the first clocks are too fast for any flash. */
export function fastClockGuard(file: string, sclkProbe: number): ChangeSink {
  let [rises, fast] = [0, 0];
  return watchPeriods(sclkProbe, (periodPs) => {
    rises++;
    fast = periodPs < SHORTEST_PERIOD_PS ? fast + 1 : 0;
    // A bench that has clocked at a plausible speed, and only then rings, has the right time scale.
    if (fast < FAST_RISES || rises > 2 * fast) return rises === RISES_TO_TRY;
    throw new UserError(
      `${file}: by its time scale SCLK has a period of ${formatTime(periodPs)}, so its ticks must be samples or another ` +
        'unit. Say how long one is, as in --tick 1ns, or --tick 100MHz for the clock of an analyser',
    );
  });
}

/** For times that were assumed to be seconds. Throws if SCLK is so slow that a smaller unit would be plausible too. */
export async function refuseSlowClock(waveform: Waveform, sclk: Probe): Promise<void> {
  let shortestPs = Infinity;
  const sink = watchPeriods(
    0,
    (periodPs) => (shortestPs = Math.min(shortestPs, periodPs)) <= LONGEST_ASSUMED_PERIOD_PS,
  );
  await waveform.scan({ probes: new ProbeSet([sclk]), sink });
  if (shortestPs <= LONGEST_ASSUMED_PERIOD_PS || shortestPs === Infinity) return;
  throw new UserError(
    `${waveform.name}: its times have no unit. As seconds they give SCLK a period of ${formatTime(shortestPs)}, at which ` +
      'every timing check passes. Say what a time of 1 stands for, as in --tick 1us, or --tick 1s if it is so slow',
  );
}
