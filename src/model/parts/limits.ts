/** The AC limits in force: a part's tables, resolved for one corner and one state. */
import type { Bus, BusySymbol, Command } from './command.js';
import { fieldMask, fieldValue, type ClockRow, type AcParameters, type Part, type When } from './part.js';
import { wordsOf } from './registers.js';

export interface Corner {
  readonly vcc: number;
  readonly temp: number;
  /** The load of the AC column, in pF. */
  readonly load: number;
}

export interface LimitState {
  /** The value of each word of the registers. */
  readonly words: readonly number[];
  readonly bus: Bus;
  readonly readParameters: number;
  /** The operation that a suspend or a reset stops. */
  readonly during: BusySymbol | undefined;
}

export interface ClockLimit {
  readonly symbol: 'fR' | 'fC';
  readonly hz: number;
  /** Rounded down. */
  readonly periodPs: number;
  /** The least time that SCLK is high or low, where this row asks for more than tCLH and tCLL; else 0. */
  readonly pulsePs: number;
  /** The conditions of the row that gave it. */
  readonly when?: When;
}

export interface Limits extends AcParameters {
  readonly tCLH: number;
  readonly tCLL: number;
  /** The highest clock that any command may use in this state. */
  readonly fastest: ClockLimit;
  /** The limit of each opcode on the present bus. */
  readonly clocks: readonly ClockLimit[];
}

export function limitsOf(part: Part, corner: Corner, state?: Partial<LimitState>): Limits {
  const { words, bus = 'spi', readParameters = 0, during } = state ?? {};
  const valueOf = (name: string): number =>
    wordsOf(part).reduce(
      (value, { bits, delivered }, index) => value | fieldValue(words?.[index] ?? delivered, fieldMask(bits, name)),
      0,
    );
  const applies = (when: When = {}): boolean =>
    (when.temp?.includes(corner.temp) ?? true) &&
    (when.load ?? corner.load) === corner.load &&
    corner.vcc < (when.vccBelow ?? Infinity) &&
    (when.bus ?? bus) === bus &&
    (when.readParameters?.includes(readParameters) ?? true) &&
    (when.during?.some((symbol) => symbol === during) ?? true) &&
    Object.entries(when.bits ?? {}).every(([name, value]) => valueOf(name) === value);

  const clocks = new Array<ClockLimit>(256);
  for (const row of part.clocks.filter(({ when }) => applies(when)).reverse()) {
    const limit = clockLimit(row);
    if (row.opcodes) row.opcodes.forEach((opcode) => (clocks[opcode] = limit));
    else clocks.fill(limit);
  }
  const fastest = clocks.reduce((best, limit) => (limit.hz > best.hz ? limit : best));
  const columns = part.timingColumns.filter(({ when }) => applies(when)).map(({ timing }) => timing);
  const parameters = Object.assign({}, part.timing, ...columns) as AcParameters;
  const share = Math.floor(((parameters.clockDuty ?? 0) * 1e12) / fastest.hz);
  return { ...parameters, tCLH: parameters.tCLH ?? share, tCLL: parameters.tCLL ?? share, fastest, clocks };
}

function clockLimit({ symbol, mhz, tPulse = 0, when }: ClockRow): ClockLimit {
  return { symbol, hz: mhz * 1e6, periodPs: Math.floor(1e6 / mhz), pulsePs: tPulse, when };
}

export function clockLimitOf(limits: Limits, command: Command | undefined): ClockLimit {
  return command ? limits.clocks[command.opcode] : limits.fastest;
}

/** How long CS# must stay high after a frame. */
export function deselectTime(
  { tSHSL, tSHSL2 = tSHSL }: AcParameters,
  frame: { readonly command?: Command } | undefined,
): number {
  return frame?.command && frame.command.direction !== 'out' ? tSHSL2 : tSHSL;
}

/** One corner for each distinct column of the AC tables. The first is the default. */
export function cornersOf(part: Part): Corner[] {
  const splits = [...part.clocks, ...part.timingColumns].some(({ when }) => when?.vccBelow !== undefined);
  const supplies = splits ? [part.vcc.nominal, part.vcc.min] : [part.vcc.nominal];
  return part.temps.flatMap((temp) => supplies.flatMap((vcc) => part.loads.map((load) => ({ vcc, temp, load }))));
}
