import type { Simulation } from '../../src/index.js';

/** An SPI host that moves the pins of rtl/board.v one write at a time, in mode 0 at 25 MHz. */
export class HandHost {
  constructor(
    private readonly sim: Simulation,
    private readonly flash: number,
  ) {}

  async frame(sent: number[], length = 0, { dummy = 0, lanes = 1, gap = '100ns' } = {}) {
    const { sim } = this;
    sim.signal('select').write(1 << this.flash);
    for (const byte of sent) for (let bit = 7; bit >= 0; bit--) await this.clock(0b1101, (byte >> bit) & 1);
    const reading = { 1: 0b1101, 2: 0b1100, 4: 0 }[lanes]!;
    for (let clock = 0; clock < dummy; clock++) await this.clock(reading);
    let bits = '';
    while (bits.length < 8 * length) {
      const seen = await this.clock(reading);
      bits += lanes === 1 ? seen[2] : seen.slice(-lanes);
    }
    await sim.wait('20ns');
    sim.signal('select').write(0);
    await sim.wait(gap);
    return (bits.match(/.{8}/g) ?? []).map((byte) => Number(`0b${byte}`));
  }

  private async clock(enable: number, bit = 0) {
    const { sim } = this;
    sim.signal('enable').write(enable);
    sim.signal('out').write(0b1100 | bit);
    await sim.wait('20ns');
    const seen = await sim.signal('seen').readBits();
    sim.signal('clock').write(1);
    await sim.wait('20ns');
    sim.signal('clock').write(0);
    return seen;
  }
}
