/** Reduces the runs of one or more reports to the worst case that constraints must cover. */
import { BOARD_LIMITS, type BoardLimit, type Launch, type PinTiming } from '../../checkers/result.js';
import { instanceOf, type FlashResult, type RunResult } from '../../harness/results/result.js';
import { UserError } from '../../support/errors.js';
import { abridged } from '../../support/lists.js';
import { plural } from '../../support/units.js';

export interface Evidence extends Omit<PinTiming, 'limits' | 'bitPs'> {
  readonly flash: string;
  /** Each limit at its worst, and the part and conditions that gave it. */
  readonly limits: Readonly<Record<BoardLimit, { readonly ps: number; readonly source: string }>>;
  /** The SCLK period of every run. */
  readonly periodsPs: readonly number[];
  /** From the launch of a read bit to its sample, and from there to the next launch. */
  readonly sample: Required<Launch>;
  /** The least and the greatest --board-delay. */
  readonly boardDelayPs: readonly [number, number];
  /** The assumptions behind the constraints. */
  readonly notes: readonly string[];
}

type Timed = FlashResult & { readonly pinTiming: PinTiming };

const EYE = 'run `qspi-cosim eye --json FILE` with the arguments of the run';

export function evidenceOf(runs: readonly RunResult[], wanted?: string): Evidence {
  const unchecked = runs.find(({ error }) => error !== undefined);
  if (unchecked) throw new UserError(`the report is of a run that could not be checked: ${unchecked.error}`);
  const flashes = chosenFlashes(runs, wanted);
  const timings = flashes.map(({ pinTiming }) => pinTiming);
  const fastest = timings.reduce((a, b) => (b.periodPs < a.periodPs ? b : a));
  const delays = flashes.map(({ conditions }) => conditions.boardDelayPs);
  const failed = runs.filter(({ verdict }) => verdict === 'fail').length;
  const measured = flashes.some(({ eye }) => eye);
  const isOneRow = runs.length === 1 && runs[0].shmoo !== undefined;
  return {
    flash: instanceOf(flashes[0]),
    periodPs: fastest.periodPs,
    highPs: fastest.highPs,
    periodsPs: timings.map(({ periodPs }) => periodPs),
    spiModes: [0, 3].filter((mode) => timings.some(({ spiModes }) => spiModes.includes(mode))),
    dtr: timings.some(({ dtr }) => dtr),
    lanes: fastest.lanes.map((_, lane) => ({
      ...tightest(timings.map(({ lanes }) => lanes[lane])),
      read: timings.some(({ lanes }) => lanes[lane].read),
    })),
    csFall: tightest(timings.map(({ csFall }) => csFall)),
    csRise: tightest(timings.map(({ csRise }) => csRise)),
    limits: Object.fromEntries(
      BOARD_LIMITS.map((symbol) => [symbol, worstLimit(flashes, symbol)]),
    ) as Evidence['limits'],
    sample: sampleOf(measured ? flashes.filter(({ eye }) => eye) : flashes),
    boardDelayPs: [Math.min(...delays), Math.max(...delays)],
    notes: [
      ...(failed > 0
        ? [`${runs.length > 1 ? plural(failed, 'run') : 'the run'} failed, and constraints do not mend that`]
        : []),
      ...(isOneRow ? ["the limits are those of one row of the shmoo; add a sweep's report for the worst of all"] : []),
      ...(measured ? [] : ['the sample point is the one that --sample declared; `qspi-cosim eye` measures it']),
    ],
  };
}

/** The least setup and the least hold. */
export function tightest(launches: readonly Launch[]): Launch {
  const least = (key: keyof Launch): number | undefined => {
    const times = launches.flatMap((launch) => launch[key] ?? []);
    return times.length > 0 ? Math.min(...times) : undefined;
  };
  return { setupPs: least('setupPs'), holdPs: least('holdPs') };
}

function chosenFlashes(runs: readonly RunResult[], wanted?: string): Timed[] {
  const all = runs.flatMap(({ flashes }) => flashes).filter(({ frames }) => frames > 0);
  const namesOf = (flashes: readonly FlashResult[]): string[] => [...new Set(flashes.map(instanceOf))];
  if (all.length === 0) throw new UserError('the report holds no flash traffic; give that of a run which reads data');
  const chosen = all.filter((flash) => wanted === undefined || `.${instanceOf(flash)}`.endsWith(`.${wanted}`));
  if (namesOf(chosen).length !== 1) throw new UserError(`choose one flash with --flash: ${abridged(namesOf(all), 8)}`);
  if (chosen.some(({ conditions }) => conditions.resolutionPs > 0))
    throw new UserError(`the report is of a sampled capture, which is too coarse; simulate the design, and ${EYE}`);
  if (chosen.every((flash): flash is Timed => flash.pinTiming !== undefined)) return chosen;
  throw new UserError(`the report does not say where the controller moved its pins, as older ones do not; ${EYE}`);
}

function worstLimit(flashes: readonly Timed[], symbol: BoardLimit): Evidence['limits'][BoardLimit] {
  // tCLQX is the only minimum that the flash guarantees, so for it the shortest is the worst.
  const badness = ({ pinTiming }: Timed): number => pinTiming.limits[symbol] * (symbol === 'tCLQX' ? -1 : 1);
  const { part, conditions, pinTiming } = flashes.reduce((a, b) => (badness(b) > badness(a) ? b : a));
  const { vcc, temp, loadPf } = conditions;
  return { ps: pinTiming.limits[symbol], source: `${part} at ${vcc} V, ${temp} C, ${loadPf} pF` };
}

function sampleOf(flashes: readonly Timed[]): Evidence['sample'] {
  if (flashes.every(({ pinTiming }) => pinTiming.bitPs === undefined))
    throw new UserError('the run read no data, so it has no sample point; give `qspi-cosim eye` a bench that reads');
  const { setupPs, holdPs } = tightest(
    flashes.flatMap(({ eye, readWindow, pinTiming: { bitPs } }) => {
      const samplePs = eye?.samplePs ?? readWindow?.samplePs;
      if (samplePs === undefined || bitPs === undefined) return [];
      return { setupPs: samplePs, holdPs: bitPs - (eye?.latestSamplePs ?? samplePs) };
    }),
  );
  if (setupPs !== undefined && holdPs !== undefined) return { setupPs, holdPs };
  throw new UserError(
    `the report does not say where the controller samples read data. To measure it, ${EYE}; ` +
      'if you know it, run again with --sample',
  );
}
