/** Unpacks a message's steps, single or packed as bursts, into columns, for one flash at a time. */
import { newSteps } from '../../model/steps.js';
import { BURST, BUS_STEP, malformed, STEP } from './wire.js';

const ROOM = 2 * BURST.most;
const FLAGS = BURST.flag | BUS_STEP.flag;

/** One serves all flashes, since each batch is used up before the next is read. */
export class StepReader {
  readonly steps = newSteps(ROOM);
  /** What the shim drove after each step. */
  readonly predicted = new Uint16Array(ROOM);
  count = 0;
  /** The words of the bus port that came among them. */
  readonly bus = {
    count: 0,
    timesPs: new Float64Array(ROOM),
    values: new Int32Array(ROOM),
    numbers: new Uint16Array(ROOM),
  };
  /** The flash that the steps belong to. */
  flash = 0;

  /** Reads from `from` on, as far as the steps are of one flash and there is room. Gives where the next begins. */
  read(body: DataView, from: number): number {
    const { timesPs, pins } = this.steps;
    const { bus } = this;
    let at = from;
    for (this.count = bus.count = 0; at < body.byteLength && this.count + bus.count <= ROOM - BURST.most;) {
      if (at + STEP.bytes > body.byteLength) throw notWhole(body);
      const tag = body.getUint16(at + STEP.flash, true);
      if (at === from) this.flash = tag & ~FLAGS;
      else if ((tag & ~FLAGS) !== this.flash) break;
      if (tag & BURST.flag) {
        at = this.readBurst(body, at);
        continue;
      }
      if (tag & BUS_STEP.flag) {
        bus.timesPs[bus.count] = body.getFloat64(at + STEP.time, true);
        bus.values[bus.count] = body.getInt32(at + STEP.pins, true);
        bus.numbers[bus.count++] = body.getUint16(at + STEP.drive, true);
      } else {
        timesPs[this.count] = body.getFloat64(at + STEP.time, true);
        pins[this.count] = body.getInt32(at + STEP.pins, true);
        this.predicted[this.count++] = body.getUint16(at + STEP.drive, true);
      }
      at += STEP.bytes;
    }
    return at;
  }

  private readBurst(body: DataView, from: number): number {
    const { predicted } = this;
    const { timesPs, pins } = this.steps;
    const count = body.getUint16(from + BURST.count, true);
    const to = from + BURST.bytes + 4 * count;
    if (count === 0 || count > BURST.most) throw malformed(`a burst has ${count} steps`);
    if (to > body.byteLength) throw notWhole(body);
    const shared = body.getInt32(from + STEP.pins, true);
    let timePs = body.getFloat64(from + STEP.time, true);
    let gapPs = body.getFloat64(from + BURST.gaps, true);
    const periodPs = gapPs + body.getFloat64(from + BURST.gaps + 8, true);
    for (let at = from + BURST.bytes, step = this.count; at < to; at += 4, step++) {
      const levels = body.getInt32(at, true);
      timesPs[step] = timePs;
      pins[step] = shared | (levels & BURST.pins);
      predicted[step] = levels >>> BURST.driveShift;
      timePs += gapPs;
      gapPs = periodPs - gapPs;
    }
    this.count += count;
    return to;
  }
}

const notWhole = ({ byteLength }: DataView): Error => malformed(`${byteLength} bytes are not a whole number of steps`);
