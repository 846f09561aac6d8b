/** Finds commands that a controller's inner signals carry and its pads do not. */
import type { LostCommands } from '../model/pins.js';
import { nameOf } from './bits.js';
import type { Opcodes } from './opcodes.js';
import type { StepSink } from './player.js';
import { FrameSniffer, type SniffedFrame } from './pre-scan.js';
import { sentOn, type Wiring } from './wiring.js';

/** The pads may lag by up to the length of a frame. */
export class PadWatch {
  lost?: LostCommands;
  readonly inner: StepSink;
  readonly pads: StepSink;
  private waiting: SniffedFrame[] = [];
  /**
   * When the pads last showed each of these during the controller's opcode: CS# low, then also clocks, then also data
   * on IO0.
   */
  private readonly seenPs = { 'CS#': -1, SCLK: -1, IO0: -1 };

  constructor(
    private readonly wirings: { readonly inner: Wiring; readonly pads: Wiring },
    fromPs: number,
    opcodes: Opcodes,
  ) {
    const pads = new FrameSniffer(false);
    const inner = new FrameSniffer(false, (frame) => {
      if (frame.fromPs >= fromPs && opcodes.shapeOf(frame.opcode, frame.clocks, false)?.expected)
        this.waiting.push(frame);
    });
    this.inner = {
      step: (timePs, pins) => {
        inner.step(timePs, pins);
        if (pads.selected && inner.selected && inner.frame?.clocks === 4) this.seenPs['CS#'] = timePs;
        if (this.waiting.length > 0) this.settle(timePs);
      },
      gap: () => (inner.gap(), (this.waiting = [])),
    };
    this.pads = {
      step: (timePs, pins) => {
        pads.step(timePs, pins);
        if (!pads.selected || !pads.frame || pads.frame.clocks < 4) return;
        this.seenPs.SCLK = timePs;
        if (pads.frame.io0Moved) this.seenPs.IO0 = timePs;
      },
      gap: () => pads.gap(),
    };
  }

  /** Judges the frames that should have reached the pads by now. At the end of the trace, call it with Infinity. */
  settle(timePs: number): void {
    while (this.waiting.length > 0) {
      const { fromPs, toPs = fromPs, opcode } = this.waiting[0];
      const { seenPs } = this;
      if (seenPs.IO0 < fromPs) {
        if (timePs < 2 * toPs - fromPs) return;
        const pin = seenPs.SCLK >= fromPs ? 'IO0' : seenPs['CS#'] >= fromPs ? 'SCLK' : 'CS#';
        const [inner, pad] = [this.wirings.inner, this.wirings.pads].map((wiring) =>
          nameOf({ 'CS#': wiring.cs, SCLK: wiring.sclk, IO0: sentOn(wiring)[0] }[pin]),
        );
        (this.lost ??= { count: 0, fromPs, toPs, opcode, pin, inner, pad }).count++;
      }
      this.waiting.shift();
    }
  }
}
