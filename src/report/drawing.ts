/** A few lines of text that show the pins around a finding, with its interval marked. */
import type { Finding, Interval } from '../checkers/result.js';
import { driverOf, levelOf, PIN_BITS, PIN_NAMES, type Clip, type Level, type Pads } from '../harness/recording/wave.js';
import type { PinName } from '../model/pins.js';
import { formatTime } from '../support/units.js';
import type { Palette } from './colour.js';

/** With the names, a drawing fits 80 columns. */
const MOST_COLUMNS = 72;
/** Of an interval too long to show whole, this many stretches are shown from its start: an opcode's worth. */
const HEAD = 18;
/** Ways to draw, best first: how many stretches to show around each end, and the columns for one of the usual length. */
const LAYOUTS = [...[8, 7, 6, 5, 4, 3, 2].map((columns) => [4, columns]), [2, 2], [1, 2], [1, 1]];
/** A stretch this many times the usual one is shortened, and marked so. */
const LONG = 5;
const CUT = '≈';
const GLYPHS: Readonly<Record<Level, string>> = { '0': '_', '1': '‾', z: '·', x: 'x' };

/** A time in which none of the drawn pins moves; or, without `pads`, one that is left out. */
interface Stretch {
  readonly fromPs: number;
  readonly lengthPs: number;
  readonly pads?: Pads;
}

interface Cell extends Stretch {
  readonly columns: number;
  readonly cut: boolean;
}

/** Gives no lines where the clips do not reach the finding. */
export function drawFinding(finding: Finding, clips: readonly Clip[], paint: Palette): string[] {
  const pins = PIN_NAMES.filter((pin) => finding.pins.includes(pin) || pin === 'CS#' || pin === 'SCLK');
  const { fromPs, toPs } = finding.interval;
  const bits = pins.map((pin) => PIN_BITS[pin]);
  const stretches = stretchesOf(clips, bits, [fromPs, toPs]);
  const attempts = LAYOUTS.map(([context, columns]) => scaled(around(stretches, finding.interval, context), columns));
  const cells = attempts.find((attempt) => widthOf(attempt) <= MOST_COLUMNS) ?? attempts[attempts.length - 1];
  if (cells.every(({ pads }) => pads === undefined)) return [];

  const columnOf = (timePs: number): number => widthOf(cells.filter((cell) => cell.fromPs < timePs));
  const margin = Math.max(...pins.map((pin) => pin.length)) + 1;
  const label = finding.measuredPs === undefined ? '' : formatTime(toPs - fromPs);
  const mark = bracket(columnOf(toPs) - columnOf(fromPs), label);
  return [
    ' '.repeat(margin + columnOf(fromPs)) + paint.yellow(mark),
    ...pins
      .filter((pin) => !isBystander(pin, finding, cells))
      .map((pin) => paint.dim(pin.padEnd(margin)) + trace(cells, PIN_BITS[pin], paint)),
  ];
}

/** A finding that names all four lanes is about those in use, so a lane that stays at 0 or 1 is left out. */
function isBystander(pin: PinName, { pins }: Finding, cells: readonly Cell[]): boolean {
  const bit = PIN_BITS[pin];
  const looks = new Set(cells.flatMap(({ pads }) => (pads === undefined ? [] : lookOf(pads, bit))));
  const rests = looks.size === 1 && (looks.has('0') || looks.has('1'));
  return rests && pin.startsWith('IO') && pins.filter((name) => name.startsWith('IO')).length === 4;
}

const lookOf = (pads: Pads, bit: number): string => levelOf(pads, bit) + (driverOf(pads, bit) === 'flash' ? 'f' : '');

/** Splits the clips wherever one of the pins moves, and at the marks. */
function stretchesOf(clips: readonly Clip[], bits: readonly number[], marksPs: readonly number[]): Stretch[] {
  const look = (pads?: Pads): string => (pads === undefined ? '' : bits.map((bit) => lookOf(pads, bit)).join());
  const points = clips
    .flatMap(({ timesPs, pads, endPs }): { fromPs: number; pads?: Pads }[] => [
      ...timesPs.map((fromPs, index) => ({ fromPs, pads: pads[index] })),
      { fromPs: Math.max(endPs, timesPs[timesPs.length - 1] + 1) },
    ])
    .filter(({ pads }, index, all) => index === 0 || look(pads) !== look(all[index - 1].pads));
  for (const markPs of marksPs) {
    const index = points.findLastIndex(({ fromPs }) => fromPs <= markPs);
    if (points[index]?.fromPs !== markPs) points.splice(index + 1, 0, { fromPs: markPs, pads: points[index]?.pads });
  }
  return points.slice(0, -1).map((point, index) => ({ ...point, lengthPs: points[index + 1].fromPs - point.fromPs }));
}

function around(stretches: readonly Stretch[], { fromPs, toPs }: Interval, context: number): Stretch[] {
  const before = stretches.filter((stretch) => stretch.fromPs < fromPs).slice(-context);
  const inside = stretches.filter((stretch) => stretch.fromPs >= fromPs && stretch.fromPs < toPs);
  const after = stretches.filter((stretch) => stretch.fromPs >= toPs).slice(0, context);
  if (inside.length > HEAD + context + 2) {
    inside.splice(HEAD, inside.length - HEAD - context, { fromPs: inside[HEAD].fromPs, lengthPs: 0 });
  }
  return [...before, ...inside, ...after];
}

/** Gives each stretch columns in proportion to its length, and at least one, so that every edge shows. */
function scaled(stretches: readonly Stretch[], usualColumns: number): Cell[] {
  const lengths = stretches.map(({ lengthPs }) => lengthPs).sort((a, b) => a - b);
  const usualPs = lengths[lengths.length >> 1] || 1;
  // The rounding error of one stretch is carried to the next, so that a steady clock looks steady.
  let owed = 0;
  return stretches.map((stretch) => {
    const cut = stretch.pads === undefined || stretch.lengthPs > LONG * usualPs;
    const share = stretch.pads === undefined ? 1.5 : cut ? 3 : stretch.lengthPs / usualPs;
    const columns = Math.max(cut ? 3 : 1, Math.round(share * usualColumns + owed));
    owed += share * usualColumns - columns;
    return { ...stretch, cut, columns };
  });
}

const widthOf = (cells: readonly Cell[]): number => cells.reduce((sum, { columns }) => sum + columns, 0);

function trace(cells: readonly Cell[], bit: number, paint: Palette): string {
  const pieces = cells.map(({ pads, columns, cut }, index) => {
    const glyphs = Array<string>(columns).fill(pads === undefined ? ' ' : GLYPHS[levelOf(pads, bit)]);
    if (cut) glyphs[columns >> 1] = CUT;
    if (pads === undefined) return glyphs.join('');
    const edge = levelOf(cells[index - 1]?.pads ?? pads, bit) + levelOf(pads, bit);
    if (edge === '01') glyphs[0] = '/';
    if (edge === '10') glyphs[0] = '\\';
    return driverOf(pads, bit) === 'flash' ? paint.cyan(glyphs.join('')) : glyphs.join('');
  });
  return pieces.join('').trimEnd();
}

/** A mark whose ends are `columns` apart, with the label inside it where there is room. */
function bracket(columns: number, label: string): string {
  if (columns === 0) return `│ ${label}`.trimEnd();
  const spare = columns - 1 - label.length;
  if (spare < 0) return `├${'─'.repeat(columns - 1)}┤ ${label}`;
  return `├${'─'.repeat(spare >> 1)}${label}${'─'.repeat(spare - (spare >> 1))}┤`;
}
