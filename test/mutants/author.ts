/**
 * Writes legal frames from a part's tables. Each is played on a quick chip as it is written, which gives the framing
 * and the limits that are in force for the next.
 */
import type { Flash } from '../../src/model/flash.js';
import {
  addressBytesOf,
  BUS_LANES,
  byteClocksOf,
  dummyClocksOf,
  keepsContinuous,
  modeClocksOf,
  type Action,
  type Command,
} from '../../src/model/parts/command.js';
import { bitMask, commandsOf, WIP, type Part } from '../../src/model/parts/part.js';
import type { Dice } from './dice.js';
import { Host } from './host.js';
import { IMAGE, type Clock, type Program, type Transfer } from './program.js';

export interface Request extends Pick<Transfer, 'poll' | 'waitPs' | 'leaves'> {
  readonly address?: number;
  /** Mode bits that keep continuous read on. */
  readonly stays?: boolean;
  readonly write?: readonly number[];
  /** The bytes that the host means to read, and the bits that it looks at. */
  readonly read?: readonly number[];
  readonly mask?: number;
  /** The frame ends after its opcode. */
  readonly bare?: boolean;
  /** Further clocks of data, which the host throws away. */
  readonly prefetch?: number;
}

/** Each maker's rule finds some of these to keep continuous read on, and some to end it. */
const MODES = [0x00, 0xff, 0x20, 0xa5, 0x5a];

export const BANK = 1 << 24;

export class Author {
  readonly transfers: Transfer[] = [];
  readonly part: Part;
  readonly flash: Flash;
  /** Counts the places that have been programmed, so that each program has its own. */
  places = 0;
  private readonly host: Host;
  /** What the array should hold, where that is not FFh. */
  private readonly array = new Map<number, number>();

  constructor(
    readonly setup: Omit<Program, 'transfers'>,
    readonly dice: Dice,
  ) {
    this.host = new Host(setup, { speed: { busy: 'typ', busyScale: 0, seed: 1 } });
    this.flash = this.host.board.flash;
    this.part = setup.fitted.part;
    this.store(setup.fitted.imageAt, IMAGE);
  }

  /** The commands of the present bus that do this. */
  rows(action: Action, fits: (command: Command) => boolean = () => true): Command[] {
    return commandsOf(this.part).filter((row) => row.bus === this.flash.bus && row.action === action && fits(row));
  }

  row(action: Action, fits?: (command: Command) => boolean): Command {
    return this.dice.pick(this.rows(action, fits));
  }

  can(action: Action): boolean {
    return this.rows(action).length > 0;
  }

  /** The address that the command reaches with an address of 0, as things stand. */
  private baseOf(command: Command): number {
    const { state } = this.flash;
    const banked = command.address === 'mode' && state.addressBytes === 3;
    return (command.addressBase ?? 0) + (banked ? (state.registers.field('bank') ?? 0) * BANK : 0);
  }

  reaches(command: Command, address: number): boolean {
    const sent = address - this.baseOf(command);
    return sent >= 0 && sent < 256 ** addressBytesOf(command, this.flash.state);
  }

  store(address: number, bytes: ArrayLike<number>): void {
    for (let index = 0; index < bytes.length; index++) this.array.set(address + index, bytes[index]);
  }

  erase(address: number, length: number): void {
    for (const at of this.array.keys()) if (at >= address && at < address + length) this.array.delete(at);
  }

  /** What this read should return. */
  contents(command: Command, address: number, length: number): number[] {
    const { wrapOn, wrapBytes } = this.flash.state;
    const wraps = command.wrap === 'always' || (command.wrap === 'burst' && wrapOn);
    const span = wraps ? wrapBytes : this.part.sizeBytes;
    const base = address - (address % span);
    return Array.from({ length }, (_, index) => this.array.get(base + ((address + index) % span)) ?? 0xff);
  }

  send(what: Command | Action, request: Request = {}): void {
    const command = typeof what === 'string' ? this.row(what) : what;
    const { read, mask = 0xff, poll, waitPs, leaves } = request;
    const means = read && { bytes: read, mask };
    const staying = leaves && command.continuous ? this.clocksOf(command, { ...request, stays: true }) : undefined;
    this.add({ command, clocks: this.clocksOf(command, request), staying, means, poll, waitPs, leaves });
  }

  /** Clocks with no command: ones on these lanes. */
  ones(count: number, lanes: number, leaves = false): void {
    const drive = lanes | this.setup.manners.spare;
    this.add({ clocks: new Array<Clock>(count).fill({ phase: 'idle', lanes, drive, value: drive }), leaves });
  }

  /** Sends a command that keeps the flash busy for up to `maxPs`, and polls or waits that long. */
  complete(what: Command | Action, request: Request, maxPs: number, firstPollPs = 0): void {
    if (this.dice.chance(0.3)) return this.send(what, { ...request, waitPs: maxPs });
    this.send(what, { ...request, waitPs: firstPollPs });
    const everyPs = Math.ceil(maxPs / this.dice.between(1, 4));
    // Some parts have a ready bit as well, which is 1 where WIP is 0.
    const ready = this.dice.chance(0.5) ? bitMask(this.part, 'ready') : 0;
    const register = ready ? Math.floor(Math.log2(ready) / 8) : 0;
    const mask = ready ? ready >> (8 * register) : WIP;
    const status = this.row('read-status', (row) => row.register === register);
    this.send(status, { poll: { mask, ready: ready && mask, everyPs, tries: 6 } });
  }

  private add(transfer: Transfer): void {
    this.transfers.push(transfer);
    this.host.play(transfer);
    this.flash.port.advance(this.host.nowPs);
  }

  private clocksOf(command: Command, request: Request): Clock[] {
    const { state } = this.flash;
    const { address, stays, write = [], read = [], poll, bare, prefetch = 0 } = request;
    const { addressLanes, dataLanes, dtr } = command;
    const opcode = state.continuous ? [] : this.sending('opcode', [command.opcode], BUS_LANES[state.bus]);
    if (bare) return opcode;
    const sent = address === undefined ? 0 : address - this.baseOf(command);
    const addressBytes = [24, 16, 8, 0].slice(4 - addressBytesOf(command, state)).map((by) => (sent >>> by) & 0xff);
    const { of, mask = 0, values = [0] } = command.expects ?? {};
    const fits = (bits: number): boolean => of !== 'mode' || values.includes(bits & mask);
    const mode = this.dice.pick(
      MODES.filter((bits) => fits(bits) && keepsContinuous(command, bits) === Boolean(stays)),
    );
    const dataClocks = (read.length + (poll ? 1 : 0)) * byteClocksOf(command, dataLanes) + prefetch;
    // Where the answer follows at once, the host lets go on the falling edge that launches it.
    const waiting =
      command.direction === 'out' ? this.listening('dummy', dataLanes) : this.sending('dummy', [0xff], dataLanes)[0];
    const reading = this.listening('read', dataLanes);
    // An XIP bit is one clock, in which all the lanes may carry it.
    const modeByte = command.modeBits ? mode : (mode & 1) * 0xff;
    return [
      ...opcode,
      ...this.sending('address', addressBytes, addressLanes, dtr),
      ...this.sending('mode', [modeByte], addressLanes, dtr).slice(0, modeClocksOf(command, state)),
      ...new Array<Clock>(dummyClocksOf(command, state)).fill(waiting),
      ...this.sending('write', write, dataLanes),
      ...new Array<Clock>(dataClocks).fill(dtr ? { ...reading, second: reading.value } : reading),
    ];
  }

  private sending(phase: Clock['phase'], bytes: readonly number[], width: number, dtr = false): Clock[] {
    const lanes = (1 << width) - 1;
    const spare = this.setup.manners.spare & ~lanes;
    const values = bytes.flatMap((byte) =>
      Array.from({ length: 8 / width }, (_, at) => ((byte >> (8 - width * (at + 1))) & lanes) | spare),
    );
    return values.flatMap((value, at) =>
      dtr && at % 2 === 1
        ? []
        : { phase, lanes, drive: lanes | spare, value, second: dtr ? values[at + 1] : undefined },
    );
  }

  private listening(phase: Clock['phase'], width: number): Clock {
    const { spare, dontCare } = this.setup.manners;
    const lanes = width === 1 ? 2 : (1 << width) - 1;
    const drive = (spare | (dontCare === undefined ? 0 : 1)) & ~lanes;
    return { phase, lanes, drive, value: spare | (dontCare ?? 0) };
  }
}
