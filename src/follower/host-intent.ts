/** The first clocks of a frame, kept raw, to tell what the host meant where the flash reads it another way. */
import type { Chip } from '../model/state/flash-state.js';
import { refOf, type Frame, type OpenFrame } from '../model/frame.js';
import { HOST_DRIVE_SHIFT, IO, UNKNOWN_SHIFT, type Pins } from '../model/pins.js';

/** Four address bytes and the mode bits, on two lanes. */
export const HEAD_CLOCKS = 20;

const IO1 = 2;

/** A host sends it to enter QPI whether or not the part has the command. */
const ENTER_QPI = 0x38;

/** M5-4 = 10 selects continuous read. */
export const staysContinuous = (mode: number): boolean => (mode & 0x30) === 0x20;

/** IO1 is Z, or the host drives IO0 without it. */
const leavesIo1 = (pins: Pins): boolean =>
  (pins & (IO1 | (IO1 << UNKNOWN_SHIFT))) === IO1 << UNKNOWN_SHIFT || ((pins >> HOST_DRIVE_SHIFT) & 3) === 1;

export class Head {
  /** The pins at each rising edge, held ones included. */
  readonly pins = new Int32Array(HEAD_CLOCKS);
  /** An ignored frame that asked for continuous read or QPI, for as long as the host seems to believe in it. */
  private believed: Frame | undefined;

  constructor(private readonly chip: Chip) {}

  open(frame: OpenFrame): void {
    if (this.believed) frame.afterIgnored = refOf(this.believed);
  }

  /** Returns true if the host sent an opcode that continuous read or QPI made the flash take for something else. */
  close(frame: OpenFrame): boolean {
    frame.io0Byte = this.io0Byte(frame.clocks);
    if (this.believed) this.followBelief(frame, this.believed);
    if (frame.implied && frame.bus === 'qpi' && frame.clocks === 2) return this.lostInQpi(frame);
    const opcode = frame.io0Byte;
    if (opcode === undefined || frame.allOnes || !(frame.implied || frame.bus === 'qpi')) return false;
    const { chip } = this;
    // A steady IO1 may be part of an address, so unless it is plainly let go it must stay so through the mode bits.
    const clocks = frame.implied && !leavesIo1(this.pins[0]) ? Math.min(frame.clocks, frame.dummyClock) : 8;
    if (!chip.tables.spi[opcode] || !this.usesIo0Alone(clocks, frame.command?.addressLanes ?? 4)) return false;
    chip.note(frame, {
      kind: 'lost-opcode',
      opcode,
      bus: 'spi',
      cause: frame.implied ? chip.continuousCause : chip.busCause,
    });
    return true;
  }

  /** The frame was ignored from its opcode on. */
  dropped(frame: Frame): void {
    const continuous = frame.command?.continuous && frame.mode !== undefined && staysContinuous(frame.mode);
    const qpi = frame.opcode === ENTER_QPI && frame.bus === 'spi' && frame.clocks === 8;
    if ((continuous || qpi) && !frame.afterIgnored) this.believed = frame;
  }

  /** Two clocks are a whole command in QPI, and no read is that short. */
  private lostInQpi(frame: OpenFrame): boolean {
    const { chip, pins } = this;
    const opcode = ((pins[0] & IO) << 4) | (pins[1] & IO);
    const known = ((pins[0] | pins[1]) & (IO << UNKNOWN_SHIFT)) === 0;
    if (!known || opcode === 0xff || chip.tables.qpi[opcode]?.direction !== 'none') return false;
    frame.allOnes = false;
    chip.note(frame, { kind: 'lost-opcode', opcode, bus: 'qpi', cause: chip.continuousCause });
    return true;
  }

  private followBelief(frame: OpenFrame, { command, addressClock, modeClock, dummyClock }: Frame): void {
    const reading = command?.continuous === true;
    const lanes = reading ? command.addressLanes : 4;
    const clocks = Math.min(frame.clocks, reading ? dummyClock - addressClock : 8);
    const plain = clocks >= 8 && this.usesIo0Alone(clocks, lanes);
    if (plain) frame.afterIgnored = undefined;
    const m54 = this.pins[modeClock - addressClock + (lanes === 2 ? 1 : 0)];
    const left =
      reading && clocks === dummyClock - addressClock && !staysContinuous((m54 | (m54 >> UNKNOWN_SHIFT)) << 4);
    if (plain || left) this.believed = undefined;
  }

  private io0Byte(clocks: number): number | undefined {
    if (clocks < 8) return undefined;
    let byte = 0;
    let any = 0;
    for (let clock = 0; clock < 8; clock++) {
      byte = (byte << 1) | (this.pins[clock] & 1);
      any |= this.pins[clock];
    }
    return any & (1 << UNKNOWN_SHIFT) ? undefined : byte;
  }

  /** The other lanes stood still, and nothing shows that the host drove IO1. */
  usesIo0Alone(clocks: number, lanes: number): boolean {
    const first = this.pins[0];
    const others = (lanes === 2 ? IO1 : IO & ~1) * (1 | (1 << UNKNOWN_SHIFT));
    for (let clock = 1; clock < clocks; clock++) if ((this.pins[clock] ^ first) & others) return false;
    const drivenLow = this.chip.config.fourState && (first & (IO1 | (IO1 << UNKNOWN_SHIFT))) === 0;
    return !drivenLow && (first & (IO1 << HOST_DRIVE_SHIFT)) === 0;
  }
}
