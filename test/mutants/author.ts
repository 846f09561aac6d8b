/**
 * Writes legal frames from a part's tables. Each is played on a quick chip as it is written, which gives the framing
 * and the limits that are in force for the next.
 */
import type { Flash } from '../../src/model/flash.js';
import { addressBytesOf, dummyClocksOf, type Action, type Command } from '../../src/model/parts/command.js';
import { commandsOf, WIP, type Part } from '../../src/model/parts/part.js';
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

export class Author {
  readonly transfers: Transfer[] = [];
  readonly part: Part;
  readonly flash: Flash;
  /** The length of a wrapped burst, and whether the reads that can wrap do so. */
  wrap = { bytes: 8, on: false };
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

  /** Whether the command can name this address, as things stand. */
  reaches(command: Command, address: number): boolean {
    const sent = address - (command.addressBase ?? 0);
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
    const wraps = command.wrap === 'always' || (command.wrap === 'burst' && this.wrap.on);
    const span = wraps ? this.wrap.bytes : this.part.sizeBytes;
    const base = address - (address % span);
    return Array.from({ length }, (_, index) => this.array.get(base + ((address + index) % span)) ?? 0xff);
  }

  send(what: Command | Action, request: Request = {}): void {
    const command = typeof what === 'string' ? this.row(what) : what;
    const { read, mask = 0xff, poll, waitPs, leaves } = request;
    const means = read && { bytes: read, mask };
    this.add({ command, clocks: this.clocksOf(command, request), means, poll, waitPs, leaves });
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
    const status = this.row('read-status', ({ register }) => register === 0);
    this.send(status, { poll: { mask: WIP, ready: 0, everyPs, tries: 6 } });
  }

  private add(transfer: Transfer): void {
    this.transfers.push(transfer);
    this.host.play(transfer);
  }

  private clocksOf(command: Command, request: Request): Clock[] {
    const framing = this.flash.state;
    const { continuous, bus } = framing;
    const { address = 0, stays, write = [], read = [], poll, bare, prefetch = 0 } = request;
    const { addressLanes, dataLanes } = command;
    const opcode = continuous ? [] : this.sending('opcode', [command.opcode], bus === 'qpi' ? 4 : 1);
    if (bare) return opcode;
    const sent = address - (command.addressBase ?? 0);
    const addressBytes = [24, 16, 8, 0].slice(4 - addressBytesOf(command, framing)).map((by) => (sent >>> by) & 0xff);
    const mode = command.modeBits ? [stays ? 0xa5 : this.dice.pick([0x00, 0xff])] : [];
    const dataClocks = ((read.length + (poll ? 1 : 0)) * 8) / dataLanes + prefetch;
    // Where the answer follows at once, the host lets go on the falling edge that launches it.
    const waiting =
      command.direction === 'out' ? this.listening('dummy', dataLanes) : this.sending('dummy', [0xff], dataLanes)[0];
    return [
      ...opcode,
      ...this.sending('address', addressBytes, addressLanes),
      ...this.sending('mode', mode, addressLanes),
      ...new Array<Clock>(dummyClocksOf(command, framing)).fill(waiting),
      ...this.sending('write', write, dataLanes),
      ...new Array<Clock>(dataClocks).fill(this.listening('read', dataLanes)),
    ];
  }

  private sending(phase: Clock['phase'], bytes: readonly number[], width: number): Clock[] {
    const lanes = (1 << width) - 1;
    const spare = this.setup.manners.spare & ~lanes;
    return bytes.flatMap((byte) =>
      Array.from({ length: 8 / width }, (_, at) => {
        return { phase, lanes, drive: lanes | spare, value: ((byte >> (8 - width * (at + 1))) & lanes) | spare };
      }),
    );
  }

  private listening(phase: Clock['phase'], width: number): Clock {
    const { spare, filler } = this.setup.manners;
    const lanes = width === 1 ? 2 : (1 << width) - 1;
    const drive = (spare | (filler === undefined ? 0 : 1)) & ~lanes;
    return { phase, lanes, drive, value: spare | (filler ?? 0) };
  }
}
