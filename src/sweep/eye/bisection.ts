/** Finds the time at which a run turns from right data to wrong, in few runs. */

export const RESOLUTION_PS = 100;

export class Bisection {
  private readonly direction: number;

  /** The data is right at `goodPs` and wrong at `badPs`, which may be on either side of it, or infinite. */
  constructor(
    private goodPs: number,
    private badPs: number,
    private readonly works: (timePs: number) => Promise<boolean>,
  ) {
    this.direction = Math.sign(badPs - goodPs);
  }

  get isBounded(): boolean {
    return Number.isFinite(this.badPs);
  }

  /** Makes a run, unless its result is known. */
  async attempt(timePs: number): Promise<void> {
    if (!this.isOpen(timePs)) return;
    if (await this.works(timePs)) this.goodPs = timePs;
    else this.badPs = timePs;
  }

  /**
   * Tests a likely answer. If it is right, three runs prove it to the picosecond. At the time itself, a race decides.
   */
  async guess(timePs: number): Promise<void> {
    await this.attempt(timePs + this.direction);
    if (this.badPs !== timePs + this.direction) return;
    await this.attempt(timePs - this.direction);
    await this.attempt(timePs);
  }

  /** The last time at which the data is right. Tries only round times, so a round answer is exact. */
  async finish(): Promise<number> {
    for (;;) {
      const middlePs = RESOLUTION_PS * Math.round((this.goodPs + this.badPs) / 2 / RESOLUTION_PS);
      if (!this.isOpen(middlePs)) return this.goodPs;
      await this.attempt(middlePs);
    }
  }

  private isOpen(timePs: number): boolean {
    return (timePs - this.goodPs) * this.direction > 0 && (this.badPs - timePs) * this.direction > 0;
  }
}
