/** The flash by whole transactions, with no simulator: a small host that drives the same pins as any other. */
import { checkRange, hexLiteral, toBytes } from '../arguments.js';
import type { BackDoor } from '../back-door.js';
import type { FlashConfig } from '../config.js';
import { ModelError } from '../errors.js';
import type { FlashEvent } from '../events.js';
import { Flash } from '../flash.js';
import type { Frame, Reason } from '../frame.js';
import { HostIntent } from '../intent/host-intent.js';
import { notModelledText } from '../not-modelled.js';
import { unitAt } from '../parts/blocks.js';
import { addressBytesOf, BUS_LANES, dummyClocksOf, modeClocksOf, type Action, type Command } from '../parts/command.js';
import { commandsOf, findCommand } from '../parts/part.js';
import { CS_N, drivenLanes, drivenUnknown, drivenValue, FOUR_STATE_SIMULATOR, IO, RESET_N, SCLK } from '../pins.js';

export interface Request {
  readonly address?: number;
  /** M7-0, or the XIP bit, where the command has them. The default stays out of continuous read. */
  readonly mode?: number;
  readonly write?: ArrayLike<number>;
  /** How many bytes to read. */
  readonly read?: number;
}

export interface Reply {
  /** Lanes that nobody drives read as 1, and so does X. */
  readonly data: Uint8Array;
  readonly executed: boolean;
  readonly ignored?: Reason;
  /** What was legal but is nearly always a bug, by the name of its rule. */
  readonly warnings: readonly Warning[];
}

const WARNINGS = ['page-wrap', 'program-over-data', 'qe-cleared', 'reset-while-busy', 'address-wrap'] as const;
type Warning = (typeof WARNINGS)[number];

/** 50 MHz. */
const HALF_PERIOD_PS = 10_000;
const GAP_PS = 100_000;

export class FlashDevice {
  readonly #flash: Flash;
  #timePs = 0;
  #last: Frame | undefined;
  readonly #events = new Set<FlashEvent['kind']>();

  constructor(config: FlashConfig | string) {
    this.#flash = new Flash(typeof config === 'string' ? { part: config } : config, {
      event: (event) => this.#events.add(event.kind),
      frame: (frame) => (this.#last = frame),
    });
    this.#flash.decoder.monitor = new HostIntent(this.#flash, FOUR_STATE_SIMULATOR);
    this.#flash.port.step(0, CS_N | RESET_N | IO);
  }

  get backDoor(): BackDoor {
    return this.#flash;
  }

  get nowPs(): number {
    return this.#timePs;
  }

  /**
   * Sends one command with the lanes, address length and dummy clocks that the flash expects at present. In continuous
   * read, the read that the flash repeats goes without its opcode.
   */
  send(opcode: number, { address = 0, mode, write = [], read = 0 }: Request = {}): Reply {
    const flash = this.#flash;
    const command = findCommand(flash.part, flash.bus, opcode);
    if (!command) return this.transfer([opcode, ...Array.from(write)], read);
    const bytes = toBytes(write);
    const addressBytes = addressBytesOf(command, flash.state);
    if (!Number.isInteger(address) || address < 0 || (addressBytes > 0 && address >= 256 ** addressBytes)) {
      throw new ModelError(
        `${command.name} has ${addressBytes} address bytes now, which cannot hold ${hexLiteral(address)}`,
      );
    }
    const header = [24, 16, 8, 0].slice(4 - addressBytes).map((shift) => address >>> shift);
    // ABh with nothing to read is the bare release.
    const dummy = command.traits.wakes && read === 0 ? 0 : dummyClocksOf(command, flash.state);
    return this.#frame(read, command.dataLanes, command.dtr, () => {
      if (flash.state.continuous !== command) this.#shiftOut([opcode], this.#busLanes);
      this.#shiftOut(command.modeBits ? [...header, mode ?? 0] : header, command.addressLanes, command.dtr);
      if (!command.modeBits && modeClocksOf(command, flash.state) > 0) this.#beat((IO & ~1) | ((mode ?? 1) & 1), false);
      for (let clock = 0; clock < dummy; clock++) this.#beat(IO, false);
      this.#shiftOut(bytes, command.dataLanes);
    });
  }

  /** One frame of raw bytes out and then in, as a plain SPI master sends it. It uses the lanes of the present bus. */
  transfer(write: ArrayLike<number>, read = 0): Reply {
    const bytes = toBytes(write);
    return this.#frame(read, this.#busLanes, false, () => this.#shiftOut(bytes, this.#busLanes));
  }

  wait(ps: number): void {
    if (!(ps >= 0 && Number.isSafeInteger(Math.ceil(this.#timePs + ps))))
      throw new ModelError(`cannot wait for ${ps} ps`);
    this.#timePs += Math.ceil(ps);
    this.#flash.port.advance(this.#timePs);
  }

  /** Lets any operation and any wait such as tRES1 run out, and reads WIP as a host would. */
  waitReady(): void {
    const flash = this.#flash;
    const busy = flash.wip;
    while (flash.wip) {
      if (flash.ahead.untilPs === Infinity)
        throw new ModelError('the flash stays busy; only a reset or a power cycle ends that');
      this.wait(Math.max(flash.ahead.untilPs - this.#timePs, 0));
    }
    const { wait } = flash.state;
    this.wait(Math.max((wait ? wait.fromPs + wait.limitPs : 0) - this.#timePs, 0));
    if (busy) this.send(this.#opcodeOf('read-status'), { read: 1 });
  }

  // Each method from here on sends the whole command sequence for its task, and throws if the flash ignores a command.

  jedecId(): Uint8Array {
    return this.#demand(this.#opcodeOf('read-jedec-id'), { read: 3 });
  }

  /** S23 to S0, from as many registers as the part has. */
  readStatus(): number {
    let status = 0;
    for (const { opcode, places } of this.#statusCommands('read-status')) {
      const data = this.#demand(opcode, { read: places.length });
      places.forEach(({ word, shift }, at) => (status |= word === 0 ? data[at] << shift : 0));
    }
    return status;
  }

  /** Writes every status register, S15-8 last, since SRP1 in it can lock the others. */
  writeStatus(status: number): void {
    const order = (command: Command): number => +(command.register === 1);
    for (const { opcode, places } of this.#statusCommands('write-status').sort((a, b) => order(a) - order(b))) {
      const write = places.filter(({ word }) => word === 0).map(({ shift }) => (status >> shift) & 0xff);
      this.#change(opcode, { write });
    }
  }

  read(address: number, length: number): Uint8Array {
    this.#checkReach(address, length);
    return this.#demand(this.#opcodeOf('read'), { address, read: length });
  }

  /** Any length, split at page boundaries. */
  program(address: number, bytes: ArrayLike<number>): void {
    const { pageBytes } = this.#flash.part;
    const all = toBytes(bytes);
    this.#checkReach(address, all.length);
    const isRam = this.#flash.part.kind === 'ram';
    for (let done = 0, count; done < all.length; done += count) {
      count = pageBytes - ((address + done) % pageBytes);
      const request = { address: address + done, write: all.subarray(done, done + count) };
      if (isRam) this.#demand(this.#opcodeOf('write'), request);
      else this.#change(this.#opcodeOf('program'), request);
    }
  }

  /** Whole sectors, with the largest blocks that fit. */
  erase(address: number, length: number): void {
    this.#checkReach(address, length);
    const sizes = this.#commands('erase')
      .map(({ opcode, eraseBytes = 0 }) => ({ opcode, bytes: eraseBytes }))
      .sort((a, b) => b.bytes - a.bytes);
    const least = Math.min(...sizes.map(({ bytes }) => bytes));
    if (address % least !== 0 || length % least !== 0) {
      throw new ModelError(`an erase takes whole sectors: its address and length must be multiples of ${least}`);
    }
    for (let at = address; at < address + length;) {
      const [{ opcode, toAddress }] = sizes
        .map((size) => ({ ...size, ...unitAt(this.#flash.part, at, size.bytes) }))
        .filter((unit) => unit.fromAddress === at && unit.toAddress <= address + length);
      this.#change(opcode, { address: at });
      at = toAddress;
    }
  }

  get #busLanes(): number {
    return BUS_LANES[this.#flash.bus];
  }

  #checkReach(address: number, length: number): void {
    const { part, addressBytes } = this.#flash;
    checkRange(part.name, part.sizeBytes, address, length);
    if (this.#commands('read')[0].address === 4) return;
    checkRange(`the reach of ${addressBytes} address bytes`, 256 ** addressBytes, address, length);
  }

  #commands(action: Action): Command[] {
    const { part, bus } = this.#flash;
    const found = commandsOf(part).filter((command) => command.action === action && command.bus === bus);
    if (found.length === 0) throw new ModelError(`${part.name} has no ${action} command in ${bus.toUpperCase()} mode`);
    // Opcodes with four address bytes reach the whole array in any mode.
    return found.some(({ address }) => address === 4) ? found.filter(({ address }) => address === 4) : found;
  }

  /** Those that begin within S23 to S0. */
  #statusCommands(action: Action): Command[] {
    return this.#commands(action).filter(({ places }) => places[0]?.word === 0);
  }

  #opcodeOf(action: Action): number {
    return this.#commands(action).reduce((best, row) => (row.dummy === 0 && best.dummy !== 0 ? row : best)).opcode;
  }

  #change(opcode: number, request: Request): void {
    this.#demand(this.#opcodeOf('write-enable'), {});
    this.#demand(opcode, request);
    this.waitReady();
  }

  #demand(opcode: number, request: Request): Uint8Array {
    if (this.#flash.state.continuous)
      throw new ModelError('the flash is in continuous read; send that read with mode 0 first');
    const { data, ignored } = this.send(opcode, request);
    if (ignored) throw new ModelError(`the flash ignored ${this.#last?.name ?? hexLiteral(opcode)}: ${ignored}`);
    return data;
  }

  #frame(read: number, lanes: number, dtr: boolean, speak: () => void): Reply {
    if (!Number.isInteger(read) || read < 0)
      throw new ModelError(`a length is a whole number of 0 or more, not ${read}`);
    this.#events.clear();
    this.#move(GAP_PS, RESET_N | IO);
    speak();
    const data = this.#shiftIn(read, lanes, dtr);
    this.#move(HALF_PERIOD_PS, RESET_N | IO);
    this.#move(HALF_PERIOD_PS, CS_N | RESET_N | IO);
    const { part, state } = this.#flash;
    if (state.notModelled) throw new ModelError(notModelledText(part, state.notModelled));
    const warnings = WARNINGS.filter((kind) => this.#events.has(kind));
    return { data, executed: this.#last?.executed ?? false, ignored: this.#last?.ignored, warnings };
  }

  #shiftOut(bytes: ArrayLike<number>, lanes: number, dtr = false): void {
    const mask = (1 << lanes) - 1;
    for (let index = 0; index < bytes.length; index++) {
      for (let bits = 0; bits < 8; bits += lanes)
        this.#beat((IO & ~mask) | ((bytes[index] >> (8 - lanes - bits)) & mask), dtr && (bits & lanes) !== 0);
    }
  }

  #shiftIn(count: number, lanes: number, dtr: boolean): Uint8Array {
    const bytes = new Uint8Array(count);
    const mask = (1 << lanes) - 1;
    const lowLane = lanes === 1 ? 1 : 0;
    for (let index = 0; index < count; index++) {
      let byte = 0;
      for (let bits = 0; bits < 8; bits += lanes)
        byte = (byte << lanes) | ((this.#beat(IO, dtr && (bits & lanes) !== 0) >> lowLane) & mask);
      bytes[index] = byte;
    }
    return bytes;
  }

  /**
   * Sets the lanes for a rising edge and makes it or, for the `second` half of a DTR clock, sets them for the falling edge
   * with which the next clock begins. Returns the lanes as they stand at that edge.
   */
  #beat(io: number, second: boolean): number {
    if (second) this.#flash.port.step(this.#timePs + HALF_PERIOD_PS / 2, RESET_N | SCLK | io);
    else this.#move(HALF_PERIOD_PS, RESET_N | io);
    const { drive } = this.#flash.port;
    if (!second) this.#move(HALF_PERIOD_PS, RESET_N | SCLK | io);
    return ~drivenLanes(drive) | drivenValue(drive) | drivenUnknown(drive);
  }

  #move(afterPs: number, pins: number): void {
    this.#flash.port.step((this.#timePs += afterPs), pins);
  }
}
