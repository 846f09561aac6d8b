/** The time base of an annotated VCD: the source's own tick, or the largest power of ten that divides it. */
export class TimeBase {
  /** What follows a count in the file, where a tick is less than a picosecond. */
  readonly zeros: string;
  readonly timescale: string;
  private readonly countPs: number;

  constructor(tickFs = 1000) {
    const exponent = Math.max(
      0,
      Array.from({ length: 18 }).findLastIndex((_, power) => tickFs % 10 ** power === 0),
    );
    this.timescale = `${10 ** (exponent % 3)} ${['fs', 'ps', 'ns', 'us', 'ms', 's'][Math.floor(exponent / 3)]}`;
    this.countPs = 10 ** Math.max(0, exponent - 3);
    this.zeros = '0'.repeat(Math.max(0, 3 - exponent));
  }

  /** Ticks, but none finer than a picosecond, so that the count stays exact. */
  count(timePs: number): number {
    return Math.max(0, Math.round(timePs / this.countPs));
  }
}
