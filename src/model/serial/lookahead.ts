/** Predicts what the flash will drive, for a simulator that runs ahead of the model. It changes no state. */
import type { Frame } from '../frame.js';
import { BUS_LANES, headerClocksOf, type Command, type Lanes } from '../parts/command.js';
import type { FlashState } from '../state/flash-state.js';
import type { Decoder } from './decoder.js';
import { NEVER } from './output.js';

/** The next frame, by its opcode. In continuous read there is none, and all entries are alike. */
export interface NextFrame {
  readonly lanes: 0 | Lanes;
  /** The falling edge after this many clocks is the first that may drive; 0 if none will. */
  readonly outputClock: Uint8Array;
  /** 1 where, after such a frame, this table or the function of IO3 may differ. */
  readonly reframes: Uint8Array;
  /** The least nonzero `outputClock`. */
  readonly earliest: number;
}

export class Lookahead {
  private readonly tables = new Map<number, NextFrame>();

  constructor(
    private readonly state: FlashState,
    private readonly decoder: Decoder,
  ) {}

  /** The falling edge after this many clocks is the first of the frame that may drive; Infinity if none will. */
  get outputClock(): number {
    const { frame, settled, output } = this.decoder;
    if (settled) return output.drives && output.firstClock !== NEVER ? output.firstClock : Infinity;
    return frame?.command ? frame.dataClock : this.nextFrame().earliest;
  }

  /** No further input can change this frame's output. */
  get settled(): boolean {
    return this.decoder.settled;
  }

  /** All answers hold for steps before this time. */
  get untilPs(): number {
    return this.state.duePs;
  }

  /** What the read in progress returns. `array` is a plain read of `bytes`, which goes on at `base` after `span`. */
  get reading(): { kind: 'array' | 'status' | 'other'; base: number; span: number } | undefined {
    const { drives, pointer } = this.decoder.output;
    if (!drives) return undefined;
    const { kind, base, span, burst } = pointer;
    return {
      kind: kind === 'array' && !burst ? kind : kind === 'registers' || kind === 'flags' ? 'status' : 'other',
      base,
      span,
    };
  }

  /**
   * Until when a later read that differs only in its address and length would get the same kind of answer, and change
   * no state that affects output. 0 if it would not.
   */
  get repeatableUntilPs(): number {
    const { state } = this;
    const { frame, output, inHeader } = this.decoder;
    if (!frame || !output.drives || frame.ignored || inHeader) return 0;
    const steady = frame.continuousRead === (state.continuous !== undefined) && !frame.command?.traits.wakes;
    return steady && !this.turnsOnBank(frame) ? state.duePs : 0;
  }

  /**
   * Whether the read depends on the extended address register. A frame with four address bytes may overwrite that
   * register, so after the first such frame no read that depends on it is repeatable.
   */
  private turnsOnBank(frame: Frame): boolean {
    const { firstBankWrite } = this.state;
    if (frame.command?.traits.space === 'config' || frame === firstBankWrite) return true;
    const banked = frame.addressBytes === 3 && frame.command?.address === 'mode';
    return banked && (firstBankWrite !== undefined || (frame.address ?? 0) > 0xffffff);
  }

  /** Once settled: the `Drive` of each launching edge, from the falling one after `fromClock` clocks. */
  symbols(fromClock: number, symbols: Uint16Array, count: number): void {
    this.decoder.output.peek(fromClock, symbols, count);
  }

  /** Bytes of the array as a read returns them, faults included. */
  bytes(address: number, into: Uint16Array, count: number): void {
    const { state } = this;
    if (
      !state.operations.suspended &&
      !state.faults.distorts &&
      !state.locks.hidesData &&
      address + count <= state.array.size
    )
      return state.array.readFourState(address, into.subarray(0, count));
    for (let at = 0; at < count; at++) into[at] = state.arrayByte((address + at) % state.array.size);
  }

  /** The same object for as long as it holds. */
  nextFrame(): NextFrame {
    const { continuous, bus, addressBytes, dc, readParameters, xipEnabled, faults } = this.state;
    const mayCut = faults.mayCut;
    const modes = (+mayCut * 2 + +xipEnabled) * 2 + (addressBytes - 3);
    const framing = ((modes * 8 + BUS_LANES[bus]) * 256 + dc) * 4 + readParameters;
    const key = framing * 512 + (continuous ? 256 + continuous.opcode : 0);
    let table = this.tables.get(key);
    if (!table) this.tables.set(key, (table = this.build(mayCut)));
    return table;
  }

  private build(mayCut: boolean): NextFrame {
    const { state } = this;
    const lanes = state.continuous ? 0 : BUS_LANES[state.bus];
    const commands = Array.from(state.table, (command) => state.continuous ?? command);
    const outputClock = Uint8Array.from(commands, (command) =>
      command?.direction === 'out' ? (lanes && 8 / lanes) + headerClocksOf(command, state) : 0,
    );
    const cuts = (command: Command): boolean => mayCut && (command.traits.writes || command.action === 'resume');
    // The rescue sequence may begin like any opcode that keeps IO0 high.
    const io0 = state.table[0xff]?.action === 'rescue' ? 0xff / (2 ** BUS_LANES[state.bus] - 1) : 0x100;
    const reframes = Uint8Array.from(commands, (command, opcode) =>
      (opcode & io0) === io0 || (command && (command.continuous || command.traits.reframes || cuts(command))) ? 1 : 0,
    );
    return { lanes, outputClock, reframes, earliest: Math.min(...outputClock.filter((clock) => clock > 0)) };
  }
}
