/** What the flash is going to drive, for a simulator that wants to run ahead. Asking changes nothing. */
import { isWrite } from '../actions/writes.js';
import { headerClocksOf, type Action, type Command } from '../parts/command.js';
import type { FlashState } from '../state/flash-state.js';
import type { Decoder } from './decoder.js';
import { NEVER } from './output.js';

/** The next frame, by its opcode. In continuous read there is none, and all entries are alike. */
export interface NextFrame {
  readonly lanes: 0 | 1 | 4;
  /** The falling edge after this many clocks is the first that may drive; 0 if none will. */
  readonly outputClock: Uint8Array;
  /** 1 where, after such a frame, this table or the function of IO3 may differ. */
  readonly reframes: Uint8Array;
  /** The least of `outputClock`, 0 apart. */
  readonly earliest: number;
}

const REFRAMING: readonly Action[] = [
  'write-status',
  'set-read-parameters',
  'enter-qpi',
  'exit-qpi',
  'enter-4byte',
  'exit-4byte',
  'reset',
];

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
      kind: kind === 'array' && !burst ? kind : kind === 'status' || kind === 'flags' ? 'status' : 'other',
      base,
      span,
    };
  }

  /**
   * Until when a later frame that differs from this read only in its address, and ends anywhere, would be answered in
   * the same way and change nothing that bears on output. 0 if it would not.
   */
  get repeatableUntilPs(): number {
    const { state } = this;
    const { frame, output, inHeader } = this.decoder;
    if (!frame || !output.drives || frame.ignored || inHeader) return 0;
    const steady = frame.implied === (state.continuous !== undefined) && frame.command?.action !== 'release';
    return steady ? state.duePs : 0;
  }

  /** Once settled: the `Drive` of each launching edge, from the falling one after `fromClock` clocks. */
  symbols(fromClock: number, symbols: Uint16Array, count: number): void {
    this.decoder.output.peek(fromClock, symbols, count);
  }

  /** Array cells as a read returns them, faults included. */
  bytes(address: number, cells: Uint16Array, count: number): void {
    const { state } = this;
    for (let at = 0; at < count; at++) cells[at] = state.arrayCell((address + at) % state.array.size);
  }

  /** The same object for as long as it holds. */
  nextFrame(): NextFrame {
    const { continuous, bus, addressBytes, dc, readParameters, faults } = this.state;
    const mayCut = faults.mayCut;
    const framing = (((+mayCut * 2 + +(bus === 'qpi')) * 2 + (addressBytes - 3)) * 2 + dc) * 4 + readParameters;
    const key = framing * 512 + (continuous ? 256 + continuous.opcode : 0);
    let table = this.tables.get(key);
    if (!table) this.tables.set(key, (table = this.build(mayCut)));
    return table;
  }

  private build(mayCut: boolean): NextFrame {
    const { state } = this;
    const lanes = state.continuous ? 0 : state.bus === 'qpi' ? 4 : 1;
    const commands = Array.from(state.table, (command) => state.continuous ?? command);
    const outputClock = Uint8Array.from(commands, (command) =>
      command?.direction === 'out' ? (lanes && 8 / lanes) + headerClocksOf(command, state) : 0,
    );
    const cuts = (command: Command): boolean => mayCut && (isWrite(command) || command.action === 'resume');
    const reframes = Uint8Array.from(commands, (command) =>
      command && (command.continuous || REFRAMING.includes(command.action) || cuts(command)) ? 1 : 0,
    );
    return { lanes, outputClock, reframes, earliest: Math.min(...outputClock.filter((clock) => clock > 0)) };
  }
}
