/**
 * An analyser's channels do not switch at the same voltage, so read data may show one sample before the falling SCLK
 * that launched it. It would then be taken for the bit before. This puts such a change back on its edge.
 */
import { isHigh, isLow, type Pins, SCLK, seenValueOf } from '../../model/pins.js';
import type { Opcodes } from '../opcodes.js';
import { FrameSniffer } from '../pre-scan.js';
import type { StepSink } from '../player.js';

const IO1 = 2;
const BESIDE_IO0 = 0b1110;

export class EarlyData implements StepSink {
  private readonly sniffer = new FrameSniffer(true);
  /** The flash has been seen to answer within a sample of its edge, so none of its data is a whole clock late. */
  private prompt = false;
  private pins: Pins = 0;
  /** The time of a change of data that is kept back until the next step. */
  private heldPs?: number;
  /** The clock from which the flash answers the command with this opcode. */
  private reply = { opcode: -1, clock: Infinity };

  /** How often the other lanes moved in the first eight clocks. More than once means an address on several lanes, and no opcode. */
  private strays = 0;

  constructor(
    private readonly next: StepSink,
    private readonly samplePs: number,
    private readonly opcodes: Opcodes,
  ) {}

  step(timePs: number, pins: Pins): void {
    const before = this.pins;
    const answering = this.isAnswering();
    this.sniffer.step(timePs, pins);
    const { frame, selected } = this.sniffer;
    if (!selected || !frame?.clocks) this.strays = 0;
    else if (frame.clocks < 8 && seenValueOf(pins ^ before) & BESIDE_IO0) this.strays++;
    const inPulse = answering && this.sniffer.selected && isHigh(before, SCLK);
    const falls = inPulse && isLow(pins, SCLK);
    if (falls && timePs - (this.heldPs ?? -Infinity) <= this.samplePs) this.heldPs = undefined;
    this.release();
    this.pins = pins;
    this.prompt ||= falls && (seenValueOf(pins ^ before) & IO1) !== 0;
    if (inPulse && !falls && this.prompt) this.heldPs = timePs;
    else this.next.step(timePs, pins);
  }

  gap(): void {
    this.release();
    this.sniffer.gap();
    this.next.gap();
  }

  release(): void {
    if (this.heldPs !== undefined) this.next.step(this.heldPs, this.pins);
    this.heldPs = undefined;
  }

  /** DTR commands are left out, since their data rightly changes in the middle of a pulse. */
  private isAnswering(): boolean {
    const { frame, selected } = this.sniffer;
    if (!selected || !frame || frame.clocks <= 8 || this.strays > 1) return false;
    if (frame.opcode !== this.reply.opcode) {
      const shape = this.opcodes.shapeOf(frame.opcode, Infinity, true);
      this.reply = { opcode: frame.opcode, clock: shape?.expected && !shape.command.dtr ? shape.reply : Infinity };
    }
    return frame.clocks > this.reply.clock;
  }
}
