/** What `eye` measured: in words, as shapes that any format can draw, and drawn for the terminal. */
import type { Interval } from '../checkers/result.js';
import type { Eye, FlashResult, Shmoo } from '../harness/results/result.js';
import { formatTime, plural } from '../support/units.js';
import type { Palette } from './colour.js';
import { clipped, oneLine } from './escape.js';
import { layOut } from './table.js';

const EYE_COLUMNS = 64;
const SHMOO_COLUMNS = 32;
const REASON_LENGTH = 44;

export function roundTrips({ minDelayPs, maxDelayPs }: Eye): string {
  if (maxDelayPs >= minDelayPs) return `${formatTime(minDelayPs)} to ${formatTime(maxDelayPs)}`;
  return maxDelayPs < 0 ? `none: ${formatTime(-maxDelayPs)} too early even with no delay` : 'none';
}

export function eyeRemarks(eye: Eye): [string, string][] {
  const { samplePs, latestSamplePs, sample, judge, runs } = eye;
  const later = latestSamplePs === undefined ? '' : `, and some reads as late as ${formatTime(latestSamplePs)}`;
  const how = `${plural(runs, 'run')}, judged by ${judge === 'data' ? 'the data check' : "the bench's own check"}`;
  return [
    ['sample point', `${formatTime(samplePs)} after the launching edge${later}; keep --sample ${sample} (${how})`],
    ['round trips', roundTrips(eye)],
  ];
}

/** Times count from the edge that launches the bit. */
export interface EyeShape extends Interval {
  readonly highPulses: readonly Interval[];
  /** When the bit is valid at the controller, and when those around it are. */
  readonly bit: Interval;
  readonly otherBits: readonly Interval[];
  readonly samplePs: number;
  /** The slack on each side of the sample point. */
  readonly caption: string;
  readonly isInside: boolean;
}

export function eyeShape({ eye, readWindow: bit, pinTiming }: FlashResult): EyeShape | undefined {
  if (!eye || !bit || pinTiming?.bitPs === undefined) return undefined;
  const { bitPs, highPs, periodPs, dtr } = pinTiming;
  const { samplePs, latestSamplePs = samplePs } = eye;
  const toPs = Math.max(bit.fromPs, bit.toPs, samplePs) + bitPs / 4;
  const around = Array.from({ length: 2 * Math.ceil(toPs / bitPs) + 1 }, (_, at) => at - Math.ceil(toPs / bitPs));
  const [cyclePs, pulsePs] = dtr ? [2 * bitPs, bitPs] : [bitPs, (highPs * bitPs) / periodPs];
  const [setupPs, holdPs] = [samplePs - bit.fromPs, bit.toPs - latestSamplePs];
  return {
    fromPs: -bitPs / 4,
    toPs,
    highPulses: around.map((clock) => ({ fromPs: clock * cyclePs - pulsePs, toPs: clock * cyclePs })),
    bit,
    otherBits: around.flatMap((at) => (at ? { fromPs: bit.fromPs + at * bitPs, toPs: bit.toPs + at * bitPs } : [])),
    samplePs,
    caption: `${formatTime(samplePs)}: setup slack ${formatTime(setupPs)}, hold slack ${formatTime(holdPs)}`,
    isInside: setupPs >= 0 && holdPs >= 0,
  };
}

export function drawEye(flash: FlashResult, paint: Palette): string[] {
  const shape = eyeShape(flash);
  if (!shape) return [];
  const { fromPs, toPs, highPulses, bit, otherBits, samplePs, caption, isInside } = shape;
  const columnOf = (timePs: number): number => Math.round((EYE_COLUMNS * (timePs - fromPs)) / (toPs - fromPs));
  const covers = (column: number) => (span: Interval) =>
    column >= columnOf(span.fromPs) && column <= columnOf(span.toPs);
  const row = (glyph: (column: number) => string): string =>
    Array.from({ length: EYE_COLUMNS }, (_, column) => glyph(column)).join('');
  const level = (column: number): string => {
    if (highPulses.some((pulse) => columnOf(pulse.toPs) === column)) return '\\';
    if (highPulses.some((pulse) => columnOf(pulse.fromPs) === column)) return '/';
    return highPulses.some(covers(column)) ? '‾' : '_';
  };
  const data = (column: number): string =>
    covers(column)(bit) ? paint.green('█') : paint.dim(otherBits.some(covers(column)) ? '░' : 'x');
  const rows = layOut([
    [paint.dim('SCLK'), row(level)],
    [paint.dim('read data'), row(data)],
    [paint.dim('sampled at'), ' '.repeat(columnOf(samplePs)) + paint[isInside ? 'green' : 'red'](`▲ ${caption}`)],
  ]);
  return [paint.bold(oneLine(`the eye of ${flash.name}`)), ...rows.map((line) => `  ${line}`)];
}

export interface ShmooTable {
  readonly heads: readonly string[];
  /** `bar` is the round trips that work and `board` the one of the run, as shares of `scale`. */
  readonly rows: readonly { cells: readonly string[]; bar?: readonly [number, number]; board?: number }[];
  readonly scale: string;
  readonly summary: string;
}

export function shmooTable({ axes, rows, best, shown }: Shmoo): ShmooTable {
  const mostPs = Math.max(1000, ...rows.flatMap(({ eye, boardDelayPs }) => [eye?.maxDelayPs ?? 0, boardDelayPs ?? 0]));
  const place = axes.map((axis, index) => `${axis}=${rows[shown].at[index]}`).join(' ');
  const chosen = best.length > 0 ? `the best is ${best.join(' ')}` : 'no setting has an eye in every condition';
  return {
    heads: [...axes, 'sample point', 'round trips'],
    rows: rows.map(({ at, eye, boardDelayPs = 0, reason = '' }) => {
      if (!eye) return { cells: [...at, '', clipped(reason, REASON_LENGTH)] };
      const bar = [eye.minDelayPs / mostPs, eye.maxDelayPs / mostPs] as const;
      const cells = [...at, formatTime(eye.samplePs), roundTrips(eye)];
      return { cells, board: boardDelayPs / mostPs, ...(bar[0] <= bar[1] && { bar }) };
    }),
    scale: `0 ns to ${formatTime(mostPs)}`,
    summary:
      best.length === axes.length && best.join(' ') === place
        ? chosen
        : `${chosen}; this report is of the worst case, ${place}`,
  };
}

export function drawShmoo(shmoo: Shmoo, paint: Palette): string[] {
  const { heads, rows, scale, summary } = shmooTable(shmoo);
  const columnOf = (share: number): number => Math.round(share * (SHMOO_COLUMNS - 1));
  const body = rows.map(({ cells, bar, board }) => {
    const glyph = (_: unknown, column: number): string => {
      const works = bar && column >= columnOf(bar[0]) && column <= columnOf(bar[1]);
      if (column === columnOf(board ?? 0)) return paint[works ? 'green' : 'red']('│');
      return works ? paint.green('█') : paint.dim('·');
    };
    return [...cells.map(oneLine), board === undefined ? '' : Array.from({ length: SHMOO_COLUMNS }, glyph).join('')];
  });
  const table = layOut([[...heads, `${scale}; │ is --board-delay`].map(oneLine).map(paint.dim), ...body]);
  return [paint.bold('shmoo'), ...[...table, paint.bold(oneLine(summary))].map((line) => `  ${line}`)];
}
