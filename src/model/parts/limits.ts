/** The AC limits in force: a part's tables, resolved for one corner and one state. */
import type { Bus, Command } from './command.js';
import { bitMask, type ClockRow, type Figures, type Part, type When } from './part.js';

export interface Corner {
  readonly vcc: number;
  readonly temp: number;
  /** The load of the AC column, in pF. */
  readonly load: number;
}

export interface LimitState {
  readonly status: number;
  readonly bus: Bus;
  readonly readParameters: number;
}

export interface ClockLimit {
  readonly symbol: 'fR' | 'fC';
  readonly hz: number;
  /** Rounded down. */
  readonly periodPs: number;
  /** The conditions of the row that gave it. */
  readonly when?: When;
}

export interface Limits extends Figures {
  readonly tCLH: number;
  readonly tCLL: number;
  /** The highest clock that any command may use in this state. */
  readonly fastest: ClockLimit;
  /** The limit of each opcode on the present bus. */
  readonly clocks: readonly ClockLimit[];
}

export function limitsOf(part: Part, corner: Corner, state?: Partial<LimitState>): Limits {
  const { status = part.deliveredStatus, bus = 'spi', readParameters = 0 } = state ?? {};
  const applies = (when: When = {}): boolean =>
    (when.temp?.includes(corner.temp) ?? true) &&
    (when.load ?? corner.load) === corner.load &&
    corner.vcc < (when.vccBelow ?? Infinity) &&
    (when.bus ?? bus) === bus &&
    (when.readParameters?.includes(readParameters) ?? true) &&
    Object.entries(when.bits ?? {}).every(([name, value]) => Boolean(status & bitMask(part, name)) === Boolean(value));

  const clocks = new Array<ClockLimit>(256);
  for (const row of part.clocks.filter(({ when }) => applies(when)).reverse()) {
    const limit = clockLimit(row);
    if (row.opcodes) row.opcodes.forEach((opcode) => (clocks[opcode] = limit));
    else clocks.fill(limit);
  }
  const fastest = clocks.reduce((best, limit) => (limit.hz > best.hz ? limit : best));
  const columns = part.timingColumns.filter(({ when }) => applies(when)).map(({ timing }) => timing);
  const figures = Object.assign({}, part.timing, ...columns) as Figures;
  const share = Math.floor(((figures.clockDuty ?? 0) * 1e12) / fastest.hz);
  return { ...figures, tCLH: figures.tCLH ?? share, tCLL: figures.tCLL ?? share, fastest, clocks };
}

function clockLimit({ symbol, mhz, when }: ClockRow): ClockLimit {
  return { symbol, hz: mhz * 1e6, periodPs: Math.floor(1e6 / mhz), when };
}

export function clockLimitOf(limits: Limits, command: Command | undefined): ClockLimit {
  return command ? limits.clocks[command.opcode] : limits.fastest;
}

/** One corner for each distinct column of the AC tables. The first is the default. */
export function cornersOf(part: Part): Corner[] {
  const splits = [...part.clocks, ...part.timingColumns].some(({ when }) => when?.vccBelow !== undefined);
  const supplies = splits ? [part.vcc.nominal, part.vcc.min] : [part.vcc.nominal];
  return part.temps.flatMap((temp) => supplies.flatMap((vcc) => part.loads.map((load) => ({ vcc, temp, load }))));
}
