/** One flash: its pieces put together, and the back door to its state. */
import { Actions } from './actions/actions.js';
import { start } from './actions/start.js';
import { checkRange, toBytes } from './arguments.js';
import type { BackDoor } from './back-door.js';
import {
  checkFault,
  checkStatus,
  resolveConfig,
  type FlashConfig,
  type ResolvedConfig,
  type Snapshot,
} from './config.js';
import { ModelError } from './errors.js';
import type { Activity, FlashListener } from './events.js';
import type { Fault, InjectedFault } from './fault.js';
import { securityRegistersOf } from './parts/blocks.js';
import type { Bus } from './parts/command.js';
import { WEL, WIP, type Part } from './parts/part.js';
import { Decoder } from './serial/decoder.js';
import { Lookahead } from './serial/lookahead.js';
import { SerialPort } from './serial/port.js';
import { FlashState } from './state/flash-state.js';
import { restoreSnapshot, takeSnapshot } from './state/snapshot.js';

export class Flash implements BackDoor {
  readonly config: ResolvedConfig;
  readonly part: Part;
  readonly state: FlashState;
  readonly decoder: Decoder;
  /** Takes the pins. */
  readonly port: SerialPort;
  readonly ahead: Lookahead;
  /** Counts changes through the back door. Each one invalidates what `ahead` predicted. */
  revision = 0;

  constructor(config: FlashConfig, listener: FlashListener = {}) {
    this.config = resolveConfig(config);
    this.part = this.config.part;
    this.state = new FlashState(this.config, {});
    this.decoder = new Decoder(this.state, new Actions(this.state));
    this.port = new SerialPort(this.state, this.decoder);
    this.ahead = new Lookahead(this.state, this.decoder);
    start(this.state);
    this.state.listener = listener;
  }

  get nowPs(): number {
    return this.port.nowPs;
  }

  /** S23 to S0. */
  get status(): number {
    return this.state.status.value;
  }

  get wip(): boolean {
    return (this.status & WIP) !== 0;
  }

  get wel(): boolean {
    return (this.status & WEL) !== 0;
  }

  get bus(): Bus {
    return this.state.bus;
  }

  get addressBytes(): 3 | 4 {
    return this.state.addressBytes;
  }

  get activity(): Activity {
    return this.state.activity;
  }

  get uniqueId(): Uint8Array {
    const { ids, uniqueIdAt, uniqueIdBytes } = this.state.areas;
    return ids.read(uniqueIdAt, uniqueIdBytes);
  }

  get injected(): InjectedFault[] {
    return this.state.faults.records;
  }

  /** The array as stored: without injected bit faults, and without an operation that is still under way. */
  read(address: number, length: number): Uint8Array {
    checkRange(this.part.name, this.part.sizeBytes, address, length);
    return this.state.array.read(address, length);
  }

  /** Replaces bytes, whatever they held and whatever protects them. */
  write(address: number, bytes: ArrayLike<number>): void {
    checkRange(this.part.name, this.part.sizeBytes, address, bytes.length);
    this.alter(() => this.state.array.write(address, toBytes(bytes)));
  }

  erase(address = 0, length = this.part.sizeBytes - address): void {
    checkRange(this.part.name, this.part.sizeBytes, address, length);
    this.alter(() => this.state.array.clear(address, address + length));
  }

  /** Sets the live and the non-volatile bits, lock bits included. WIP and the suspend flags follow the operations. */
  setStatus(value: number): void {
    const { status } = this.state;
    const followed = WIP | status.suspendBits;
    checkStatus(this.part, Number.isInteger(value) ? value - (value & status.value & followed) : value);
    this.alter(() => {
      status.store(~followed, value, 'back-door');
      this.state.followRegisters('back-door');
    });
  }

  readSecurity(register: number): Uint8Array {
    return this.state.areas.security.read(this.securityAddress(register), this.part.security.bytes);
  }

  writeSecurity(register: number, offset: number, bytes: ArrayLike<number>): void {
    const address = this.securityAddress(register);
    checkRange(`security register ${register}`, this.part.security.bytes, offset, bytes.length);
    this.alter(() => this.state.areas.security.write(address + offset, toBytes(bytes)));
  }

  /** Power goes and comes back now. Unless it has `settled`, the host must then wait tVSL. */
  powerCycle(settled = false): void {
    const { state, nowPs } = this;
    this.alter(() => state.reset(nowPs, 'power-cycle', true));
    if (!settled) this.alter(() => state.powerUp(nowPs, 'power-cycle'));
  }

  inject(fault: Fault): void {
    checkFault(this.part, fault);
    this.alter(() => this.state.faults.add(fault));
  }

  snapshot(): Snapshot {
    return takeSnapshot(this.state);
  }

  restore(snapshot: Snapshot): void {
    this.alter(() => restoreSnapshot(this.state, snapshot, this.nowPs));
  }

  /** Changes the state other than by the pins. */
  alter(change: () => void): void {
    this.port.changeState(change);
    this.state.refresh(this.nowPs);
    this.revision++;
  }

  private securityAddress(register: number): number {
    const { registers } = this.part.security;
    const found = securityRegistersOf(this.part).find((each) => each.register === register);
    if (found) return found.fromAddress;
    throw new ModelError(`${this.part.name} has no security register ${register}; it has ${registers.join(', ')}`);
  }
}

/** An object's fields and getters, with no way to change it. */
type Fields<T> = { readonly [Key in keyof T as T[Key] extends (...args: never[]) => unknown ? never : Key]: T[Key] };

/** A read-only view of a flash. */
export interface FlashView extends Omit<Fields<Flash>, 'state' | 'decoder' | 'port'> {
  readonly state: Fields<FlashState>;
  readonly decoder: Fields<Decoder>;
  readonly port: Fields<SerialPort>;
}
