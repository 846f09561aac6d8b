/** Finds the opcode that a host sent where continuous read or QPI made the flash take it for something else. */
import type { FrameEventBody } from '../events.js';
import type { Frame } from '../frame.js';
import { BUS_LANES, byteClocksOf, headerClocksOf, keepsContinuous, type Bus, type Command } from '../parts/command.js';
import { hostLanesOf, isLow, levelBits, unknownBits, unknownOf, type Pins, type Visibility } from '../pins.js';
import type { Decoder } from '../serial/decoder.js';
import type { FlashState } from '../state/flash-state.js';

export type Lost = Omit<Extract<FrameEventBody, { readonly kind: 'lost-opcode' }>, 'kind' | 'cause'>;

const IO1 = 2;

/** IO1 is Z, or the host drives IO0 but not IO1. No address is sent that way. */
const leavesIo1 = (pins: Pins): boolean =>
  (pins & levelBits(IO1)) === unknownBits(IO1) || (hostLanesOf(pins) & 3) === 1;

/** The lanes beside IO0 that a phase of this width uses. */
const besideIo0 = (width: number): number => (1 << width) - 2;

export class LostOpcodes {
  private readonly pins: Int32Array;
  /** What this host has done so far: the lanes while it sent an opcode on IO0, and the mode bits of its last read. */
  private idle: Pins | undefined;
  private usualMode: number | undefined;
  /** A frame of ones that failed to end the mode, if nothing has worked since. */
  private attempt: Frame | undefined;
  /** The last frame showed that the host assumes the wrong mode. */
  private astray = false;

  constructor(
    private readonly state: FlashState,
    private readonly decoder: Decoder,
    private readonly visibility: Visibility,
  ) {
    this.pins = decoder.firstPins;
  }

  /** Changes nothing. */
  find(frame: Frame): Lost | undefined {
    if (!frame.continuousRead && frame.bus === 'spi') return undefined;
    return this.onIo0(frame) ?? (frame.continuousRead && frame.bus !== 'spi' ? this.onAllLanes(frame) : undefined);
  }

  end(frame: Frame, lost: boolean): void {
    const { continuousRead, allOnes, clocks, mode, executed } = frame;
    const stays = continuousRead
      ? this.state.continuous !== undefined
      : frame.bus !== 'spi' && this.state.bus === frame.bus;
    const failedExit = allOnes && clocks >= 8 && stays && (continuousRead || frame.opcode !== 0xff);
    const reads = !lost && !allOnes && executed && mode !== undefined;
    // An opcode that lacks a clock ends with the first of the address.
    const steady = ((this.pins[6] ^ this.pins[7]) & besideIo0(4)) === 0;
    if (!continuousRead && frame.bus === 'spi' && clocks >= 8 && !allOnes && executed && steady)
      this.idle = this.pins[7];
    if (reads) this.usualMode = mode;
    if (failedExit) this.attempt = frame;
    else if (reads || (!this.state.continuous && (this.state.bus === 'spi' || (executed && !lost))))
      this.attempt = undefined;
    if (clocks > 0) this.astray = lost || failedExit;
  }

  /** The other lanes did not change, and nothing shows that the host drove IO1. */
  usesIo0Alone(clocks: number, width: number): boolean {
    const first = this.pins[0];
    const others = levelBits(besideIo0(width));
    if (this.decoder.turned & others) return false;
    for (let clock = 1; clock < clocks; clock++) if ((this.pins[clock] ^ first) & others) return false;
    return !(this.visibility.fourState && isLow(first, IO1)) && (hostLanesOf(first) & IO1) === 0;
  }

  private onIo0(frame: Frame): Lost | undefined {
    const { io0Byte: opcode, continuousRead } = frame;
    const width = frame.command?.addressLanes ?? BUS_LANES[frame.bus];
    if (opcode === undefined || frame.allOnes || (width > 1 && !this.usesIo0Alone(8, width))) return undefined;
    const command = this.state.tables.spi[opcode];
    const lost = (doubtful: boolean): Lost => ({ opcode, bus: 'spi', doubtful, attempt: this.attempt });
    if (width === 1) {
      // An address on one lane looks like any opcode, so only a frame that is too short for a read is evidence.
      const short = frame.endPs !== undefined && frame.clocks <= frame.dataClock;
      return command && (short || this.astray) && this.fitsLength(frame, command, 8) ? lost(!this.astray) : undefined;
    }
    if (leavesIo1(this.pins[0])) return command || (opcode !== 0x00 && opcode !== 0xff) ? lost(false) : undefined;
    if (!command) return undefined;
    if (!continuousRead && !frame.executed) return lost(false);

    // The levels alone could be an address too, so decide by which of the two the rest of the frame fits.
    const widens = command.addressLanes > 1 || (command.dataLanes > 1 && !command.address);
    const steady = Math.min(widens ? 8 : Infinity, frame.clocks, frame.dataClock, this.pins.length);
    if (!this.fitsLength(frame, command, 8) || !this.usesIo0Alone(steady, width)) return undefined;
    if (this.astray) return lost(false);
    // On a board an undriven IO1 keeps whatever level it had.
    const habit = besideIo0(width) & ~(this.visibility.measured ? IO1 : 0);
    if (this.idle !== undefined && (this.idle ^ this.pins[0]) & habit) return undefined;
    return lost(!(continuousRead && steady >= frame.dummyClock && this.hasOddMode(frame)));
  }

  /** In continuous read on a wide bus, an opcode looks like the top of an address. */
  private onAllLanes(frame: Frame): Lost | undefined {
    const { bus, clocks, dummyClock } = frame;
    const opcodeClocks = 8 / BUS_LANES[bus];
    const opcode = clocks < opcodeClocks ? undefined : this.byteAt(0, bus);
    const command = opcode === undefined || opcode === 0xff ? undefined : this.state.tables[bus][opcode];
    if (!command || (frame.allOnes && clocks > opcodeClocks)) return undefined;
    if (!this.fitsLength(frame, command, opcodeClocks)) return undefined;
    const afterOpcode = this.pins[opcodeClocks];
    const letGo = clocks > opcodeClocks && this.visibility.hostDrive && hostLanesOf(afterOpcode) === 0;
    const modeLate =
      command.modeBits && frame.mode !== this.usualMode && this.byteAt(dummyClock, bus) === this.usualMode;
    const stays = frame.command && frame.mode !== undefined && keepsContinuous(frame.command, frame.mode);
    if (!letGo && frame.byteCount > 0 && (stays || !(this.hasOddMode(frame) || modeLate))) return undefined;
    return { opcode: command.opcode, bus, doubtful: !letGo && !this.astray, attempt: this.attempt };
  }

  /** The frame is as long as this command may be. */
  private fitsLength({ clocks, endPs, byteCount, dataClock }: Frame, command: Command, opcodeClocks: number): boolean {
    const data = clocks - opcodeClocks - headerClocksOf(command, this.state);
    const byteClocks = byteClocksOf(command, command.dataLanes);
    if (command.traits.wakes) return clocks === opcodeClocks || data >= byteClocks;
    if (command.direction === 'none') return data === 0;
    // If the frame is a truncated read under both readings, its length favours neither.
    if (command.direction === 'out' && data > 0 && byteCount === 0 && clocks >= dataClock && endPs !== undefined)
      return true;
    return data >= byteClocks && (command.direction === 'out' || endPs === undefined || data % byteClocks === 0);
  }

  /** Mode bits that this host does not use, and that no host uses to leave continuous read. */
  private hasOddMode({ mode, command }: Frame): boolean {
    if (mode === undefined || !command?.modeBits || mode === 0x00 || mode === 0xff) return false;
    return this.usualMode === undefined ? !keepsContinuous(command, mode) : mode !== this.usualMode;
  }

  private byteAt(clock: number, bus: Bus): number | undefined {
    const width = BUS_LANES[bus];
    const beats = this.pins.subarray(clock, clock + 8 / width);
    const mask = (1 << width) - 1;
    if (beats.some((pins) => unknownOf(pins) & mask)) return undefined;
    return beats.reduce((byte, pins) => (byte << width) | (pins & mask), 0);
  }
}
