/** Measures where a controller samples read data, by moving the edges of the window in which that data is valid. */
import type { PinTiming } from '../../checkers/result.js';
import type { Shift } from '../../harness/inputs/moved-window.js';
import type { Measurement } from '../../harness/inputs/settings.js';
import { comparedBytes, instanceOf, type FlashResult, type RunResult } from '../../harness/results/result.js';
import { UserError } from '../../support/errors.js';
import { formatTime, plural, timeFlag } from '../../support/units.js';
import { Bisection, RESOLUTION_PS } from './bisection.js';
import { whyWrong } from './judge.js';

/** The bench gives no eye. The message says why. */
export class NoEye extends UserError {}

export type Shifts = Readonly<Record<string, Shift>>;

export interface Trial {
  /** For the progress line. */
  readonly label: string;
  readonly shifts?: Shifts;
  /** A run with the right data, once there is one. */
  readonly reference?: RunResult;
}

export type RunTrial = (trial: Trial) => Promise<RunResult>;

type Reader = FlashResult & { readonly pinTiming: PinTiming & { readonly bitPs: number } };

/**
 * If the data is wrong without any shift, a window of one whole bit is tried this many bits after the launching edge.
 */
const LATER_BITS = [0, 1, 2, 3, 0.5, 1.5, 2.5];
/** A delay of one second, which no run waits for. */
const NEVER_PS = 1e12;

/** By instance. */
export async function measureEyes(runTrial: RunTrial): Promise<Map<string, Measurement>> {
  let runs = 0;
  const run: RunTrial = (trial) => {
    runs++;
    return runTrial(trial);
  };
  const { reference, shifts } = await findRightData(run);
  const sharedRuns = runs;
  const measurements = new Map<string, Measurement>();
  for (const [instance, reader] of readersOf(reference)) {
    runs = sharedRuns;
    const known = shifts[instance] ?? boardShift(reader);
    const works = async (label: string, change: Partial<Shift>): Promise<boolean> => {
      const moved = { ...shifts, [instance]: { ...known, ...change } };
      const result = await run({ label: `${instance} ${label}`, shifts: moved, reference });
      return whyWrong(result, comparedBytes(reference)) === undefined;
    };
    const { limits, bitPs, periodPs } = reader.pinTiming;
    const samplePs = await findSample(reader, known, works);
    const holdPs = await findHold(reader, known, samplePs, works);
    const sample = samplePointOf(reader.pinTiming, samplePs);
    const isSpread = holdPs > limits.tCLQX && bitPs + holdPs > samplePs + RESOLUTION_PS;
    const declaredPs = reader.readWindow?.samplePs ?? samplePs;
    measurements.set(instance, {
      sample,
      boardDelayPs: reader.conditions.boardDelayPs,
      scaledHz: Math.floor((1e12 * samplePs) / periodPs / (limits.tCLQV + reader.conditions.boardDelayPs)),
      wronglyDeclaredPs: Math.abs(declaredPs - samplePs) > RESOLUTION_PS ? declaredPs : undefined,
      eye: {
        samplePs,
        ...(isSpread && { latestSamplePs: bitPs + holdPs }),
        minDelayPs: holdPs - limits.tCLQX,
        maxDelayPs: samplePs - limits.tCLQV,
        sample: typeof sample === 'number' ? timeFlag(sample) : sample,
        judge: reader.data ? 'data' : 'bench',
        runs,
      },
    });
  }
  return measurements;
}

/** Each instance that sent read data, in its fastest simulation. */
function readersOf({ flashes }: RunResult): Map<string, Reader> {
  const readers = flashes.filter((flash): flash is Reader => flash.pinTiming?.bitPs !== undefined);
  const slowestFirst = readers.sort((a, b) => b.pinTiming.bitPs - a.pinTiming.bitPs);
  return new Map(slowestFirst.map((reader) => [instanceOf(reader), reader]));
}

const boardShift = ({ conditions: { boardDelayPs } }: Reader): Shift => ({
  holdPs: boardDelayPs,
  validPs: boardDelayPs,
});

/** A controller may sample before the data is valid, or be set for a longer round trip than the run has. */
async function findRightData(run: RunTrial): Promise<{ reference: RunResult; shifts: Shifts }> {
  const first = await run({ label: 'as it stands' });
  const readers = readersOf(first);
  if (readers.size === 0) throw new NoEye(first.error ?? 'the bench reads nothing from the flash');
  const complaint = whyWrong(first);
  if (complaint === undefined) return { reference: first, shifts: {} };
  for (const bits of LATER_BITS) {
    const open = ({ pinTiming: { bitPs, limits } }: Reader): Shift => {
      const startPs = Math.round(bits * bitPs) + 1;
      return { holdPs: startPs - limits.tCLQX, validPs: startPs + 1 - limits.tCLQV };
    };
    const shifts = Object.fromEntries([...readers].map(([instance, reader]) => [instance, open(reader)]));
    const result = await run({ label: `valid for a whole bit, ${plural(bits, 'bit')} after the edge`, shifts });
    if (whyWrong(result, Math.min(1, comparedBytes(first))) === undefined) return { reference: result, shifts };
    // A run that gets further may read faster.
    for (const [instance, reader] of readersOf(result))
      if (reader.pinTiming.bitPs < (readers.get(instance)?.pinTiming.bitPs ?? Infinity)) readers.set(instance, reader);
  }
  throw new NoEye(`the run fails with every window: ${complaint}`);
}

type Works = (label: string, change: Partial<Shift>) => Promise<boolean>;

/** The latest time at which the data may turn valid. */
async function findSample({ pinTiming, readWindow, data }: Reader, known: Shift, works: Works): Promise<number> {
  const { limits, bitPs, periodPs, highPs } = pinTiming;
  const validFrom = (timePs: number): Promise<boolean> =>
    works(timePs < NEVER_PS ? `valid from ${formatTime(timePs)}` : 'never valid', { validPs: timePs - limits.tCLQV });
  const search = new Bisection(limits.tCLQV + known.validPs, Infinity, validFrom);
  const endPs = bitPs + limits.tCLQX + known.holdPs;
  const edgesPs = [0, 1, 2, 3].flatMap((bits) => [periodPs - highPs, bitPs].map((edgePs) => edgePs + bits * bitPs));
  const guessesPs = [readWindow?.samplePs ?? [], edgesPs].flat().filter((timePs) => timePs <= endPs);
  for (const timePs of guessesPs) await search.guess(timePs);
  await search.attempt(endPs + 1);
  if (search.isBounded) {
    const samplePs = await search.finish();
    return guessesPs.find((timePs) => Math.abs(timePs - samplePs) <= 1) ?? samplePs;
  }
  if (!(await validFrom(NEVER_PS)))
    throw new NoEye('only the slower reads are checked; check those at the fastest SCLK too');
  throw new NoEye(
    data
      ? 'spoilt read data fails nothing: the bytes that were compared did not come through the pins, or wrong-data is waived'
      : 'spoilt read data fails nothing. Name the bus port with --bus, call expect_read, or make the bench fail ' +
          'on wrong data with $fatal or $error, comparing by !== so that X counts',
  );
}

/** How long after the next launching edge the data must last. No board makes that less than tCLQX. */
async function findHold({ pinTiming }: Reader, known: Shift, samplePs: number, works: Works): Promise<number> {
  const { tCLQX } = pinTiming.limits;
  if (known.holdPs <= 0) return tCLQX;
  const search = new Bisection(tCLQX + known.holdPs, tCLQX - 1, (timePs) =>
    works(`held for ${formatTime(timePs)}`, { holdPs: timePs - tCLQX }),
  );
  const likelyPs = Math.max(tCLQX, samplePs - pinTiming.bitPs);
  await (likelyPs > tCLQX ? search.guess(likelyPs) : search.attempt(tCLQX));
  // The sample point was rounded down.
  await search.attempt(likelyPs + RESOLUTION_PS);
  return search.finish();
}

/** An edge of SCLK is named as one, so that it stays right at another speed. */
function samplePointOf({ periodPs, highPs, bitPs }: Reader['pinTiming'], samplePs: number): Measurement['sample'] {
  if (samplePs === periodPs - highPs && bitPs <= periodPs) return 'rising';
  return samplePs === periodPs && bitPs === periodPs ? 'falling' : samplePs;
}
