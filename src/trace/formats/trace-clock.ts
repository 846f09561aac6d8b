/** The time of a trace: from ticks to whole picoseconds, and only ever forwards. */
import { quote } from '../../support/text-file.js';
import { LIMITS } from '../limits.js';

const FS_PER_PS = 1000;
const FS_PER_UNIT: Readonly<Record<string, number>> = { fs: 1, ps: 1e3, ns: 1e6, us: 1e9, ms: 1e12, s: 1e15 };

/** Reads a time scale such as "10 ns" as femtoseconds. */
export function parseTimescale(text: string): number | undefined {
  const match = /^(\d+(?:\.\d*)?)\s*([fpnum]?s)(?:ec)?$/.exec(text.trim().toLowerCase());
  const fs = match ? Math.round(Number(match[1]) * FS_PER_UNIT[match[2]]) : 0;
  return fs >= 1 && fs <= 1e18 ? fs : undefined;
}

export class TraceClock {
  ticks = 0;
  timePs = 0;
  private readonly psPerTick: number;
  private readonly wholePs: boolean;

  constructor(
    private readonly tickFs: number,
    private readonly fail: (cause: string) => never,
  ) {
    this.psPerTick = tickFs / FS_PER_PS;
    this.wholePs = Number.isInteger(this.psPerTick);
  }

  moveTo(ticks: number): void {
    this.set(ticks, this.wholePs ? ticks * this.psPerTick : Math.round((ticks * this.tickFs) / FS_PER_PS));
  }

  /** For a time with a fraction, or with more digits than a double holds. */
  moveToWritten(text: string): void {
    const match = /^(\d+)(?:\.(\d*))?$/.exec(text) ?? this.fail(`${quote(`#${text}`)} is not a time`);
    const fraction = match[2] ?? '';
    const divisor = 10n ** BigInt(fraction.length) * BigInt(FS_PER_PS);
    this.set(Number(text), Number((BigInt(match[1] + fraction) * BigInt(this.tickFs) + divisor / 2n) / divisor));
  }

  private set(ticks: number, timePs: number): void {
    if (ticks < this.ticks) this.fail(`time runs backwards, from #${this.ticks} to #${ticks}`);
    if (timePs > LIMITS.timePs) {
      this.fail(`#${ticks} is past the limit of 9000 s. If the file's time scale is wrong, give --tick`);
    }
    this.ticks = ticks;
    this.timePs = timePs;
  }
}
