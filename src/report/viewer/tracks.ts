/** The rows of the waveform, unpacked from the page's data. */
import type { PinName } from '../../model/pins.js';
import {
  BOTH_EDGES,
  driverOf,
  indexAt,
  levelOf,
  PIN_BITS,
  SETTLING,
  type Driver,
  type Level,
} from '../../harness/recording/wave.js';
import { NOT_KEPT, type BusReadData, type FlashData, type PackedTrack } from '../html/page-data.js';

const MOST_BUS_ROWS = 3;

/** `values[i]` holds from `timesPs[i]` to the next time. The last value is an empty one. */
export interface Track<Value> {
  readonly timesPs: readonly number[];
  readonly values: readonly Value[];
}

export interface PinState {
  readonly level: Level;
  readonly driver: Driver;
  /** The flash drives, inside the datasheet's valid window. */
  readonly valid: boolean;
}

export interface PinRow {
  readonly pin: PinName;
  readonly signal?: string;
  readonly track: Track<PinState | undefined>;
}

export interface Waves {
  readonly endPs: number;
  readonly sample: FlashData['sample'];
  /** True where the waveform was left out. */
  readonly gaps: Track<boolean>;
  /** True where both edges of SCLK launch read data. */
  readonly dtr: Track<boolean>;
  readonly labels: readonly { readonly name: keyof FlashData['rows']; readonly track: Track<string> }[];
  readonly pins: readonly PinRow[];
  /** The reads on the controller's bus. Those that overlap are in different rows. */
  readonly bus: readonly Track<BusReadData | undefined>[];
  /** Every time at which something moves. */
  readonly edgesPs: readonly number[];
}

export function unpackWaves({ endPs, sample, pads: packed, pins, rows, busReads }: FlashData): Waves {
  const pads = unpack(packed);
  const names = Object.keys(rows) as (keyof typeof rows)[];
  return {
    endPs,
    sample,
    gaps: derive(pads, (value, index) => value === NOT_KEPT && index < pads.values.length - 1),
    dtr: derive(pads, (value) => value !== NOT_KEPT && (value & BOTH_EDGES) !== 0),
    labels: names.map((name) => ({ name, track: unpack(rows[name]) })),
    pins: pins.map((row) => ({ ...row, track: derive(pads, stateReader(PIN_BITS[row.pin])) })),
    bus: busRows(busReads),
    edgesPs: pads.timesPs,
  };
}

/** Where every row is taken, a read is drawn from the moment at which one comes free. */
function busRows(reads: readonly BusReadData[]): Waves['bus'] {
  const rows: { timesPs: number[]; values: (BusReadData | undefined)[] }[] = [];
  const freePs = ({ timesPs }: (typeof rows)[number]): number => timesPs.at(-1) ?? 0;
  for (const read of reads) {
    let row = rows.find((each) => freePs(each) <= read.fromPs);
    if (!row && rows.length < MOST_BUS_ROWS) rows.push((row = { timesPs: [], values: [] }));
    row ??= rows.reduce((a, b) => (freePs(b) < freePs(a) ? b : a));
    if (row.timesPs.length > 0 && freePs(row) >= read.fromPs) row.values[row.values.length - 1] = read;
    else {
      row.timesPs.push(read.fromPs);
      row.values.push(read);
    }
    row.timesPs.push(read.toPs);
    row.values.push(undefined);
  }
  return rows;
}

function unpack<Value>({ stepsPs, values }: PackedTrack<Value>): Track<Value> {
  let timePs = 0;
  return { timesPs: stepsPs.map((stepPs) => (timePs += stepPs)), values };
}

/** A track of one aspect of the pads, with an entry only where that aspect changes. */
function derive<Value>(pads: Track<number>, aspect: (pads: number, index: number) => Value): Track<Value> {
  const track = { timesPs: [] as number[], values: [] as Value[] };
  pads.values.map(aspect).forEach((value, index, all) => {
    if (index > 0 && value === all[index - 1]) return;
    track.timesPs.push(pads.timesPs[index]);
    track.values.push(value);
  });
  return track;
}

/** Equal states are one object, so that `derive` can compare them. */
function stateReader(bit: number): (pads: number) => PinState | undefined {
  const states = new Map<string, PinState>();
  const byPads = new Map<number, PinState | undefined>([[NOT_KEPT, undefined]]);
  return (pads) => {
    if (!byPads.has(pads)) {
      const driver = driverOf(pads, bit);
      const state = { level: levelOf(pads, bit), driver, valid: driver === 'flash' && !(pads & SETTLING) };
      const key = JSON.stringify(state);
      if (!states.has(key)) states.set(key, state);
      byPads.set(pads, states.get(key));
    }
    return byPads.get(pads);
  };
}

export const valueAt = <Value>({ timesPs, values }: Track<Value>, timePs: number): Value | undefined =>
  values[indexAt(timesPs, timePs)];

/** When the host samples what this edge of SCLK launches, if it does. */
export function samplePsOf({ pins, sample, dtr }: Waves, edge: number): number | undefined {
  const [select, clock] = pins.map(({ track }) => track);
  const [launchPs, nextPs, afterNextPs] = clock.timesPs.slice(edge, edge + 3);
  if (sample === undefined || valueAt(select, launchPs)?.level !== '0') return undefined;
  const onBoth = valueAt(dtr, launchPs);
  // The last falling edge of a frame launches a bit that nobody reads.
  const risesAgain = indexAt(select.timesPs, launchPs) === indexAt(select.timesPs, nextPs);
  if (!(clock.values[edge]?.level === '0' ? risesAgain : onBoth)) return undefined;
  return typeof sample === 'number' ? launchPs + sample : sample === 'rising' || onBoth ? nextPs : afterNextPs;
}

export function nearestOf(timesPs: readonly number[], timePs: number): number {
  const index = indexAt(timesPs, timePs);
  const [before, after] = [timesPs[index] ?? -Infinity, timesPs[index + 1] ?? Infinity];
  return timePs - before <= after - timePs ? before : after;
}
