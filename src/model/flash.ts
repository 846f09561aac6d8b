/** One flash: pins in, state and facts out, and a back door for tests. */
import { checkRange, toBytes } from './arguments.js';
import { Chip } from './state/flash-state.js';
import type { Bus, Command, Framing } from './parts/command.js';
import { checkFault, checkStatus, resolveConfig, type ModelConfig, type ResolvedConfig } from './config.js';
import { ModelError } from './errors.js';
import type { Activity, FlashListener, Operation } from './facts.js';
import type { Fault, InjectedFault } from './fault.js';
import type { Frame, Phase } from './frame.js';
import { clockLimitOf, type ClockLimit, type Limits } from './parts/limits.js';
import { Lookahead } from './serial/lookahead.js';
import { WEL, WIP, type Part } from './parts/part.js';
import { PinInterface } from './serial/port.js';
import { restoreSnapshot, takeSnapshot, type Snapshot } from './state/snapshot.js';
import { start } from './actions/start.js';
import { SECURITY_STRIDE } from './state/id-areas.js';

export class Flash extends PinInterface {
  readonly config: ResolvedConfig;
  readonly part: Part;
  readonly ahead: Lookahead;
  /** Counts changes through the back door. Whatever `ahead` said before one is void. */
  revision = 0;

  constructor(config: ModelConfig, listener: FlashListener = {}) {
    super(new Chip(resolveConfig(config), {}));
    this.config = this.chip.config;
    this.part = this.chip.part;
    this.ahead = new Lookahead(this.chip, this.decoder);
    start(this.chip);
    this.chip.listener = listener;
  }

  get listener(): FlashListener {
    return this.chip.listener;
  }

  set listener(listener: FlashListener) {
    this.chip.listener = listener;
  }

  /** Every stretch of CS# low so far. */
  get frames(): number {
    return this.decoder.frames;
  }

  /** The open frame. */
  get frame(): Frame | undefined {
    return this.decoder.frame;
  }

  /** Clocks taken in the open frame, without held ones. */
  get clocks(): number {
    return this.decoder.clocks;
  }

  /** The phase of the next rising edge, and the mask of lanes that the flash will read. */
  get phase(): Phase {
    return this.decoder.phase;
  }

  get listening(): number {
    return this.decoder.listening;
  }

  /** The open frame is, so far, a blind frame of ones. */
  get allOnes(): boolean {
    return this.decoder.allOnes;
  }

  /** IO2 acts as WP#. It matters only with SRP1-0 = 01. */
  get wpLive(): boolean {
    return this.chip.wpLive;
  }

  get wpMatters(): boolean {
    return this.chip.wpMatters;
  }

  get io3Resets(): boolean {
    return this.chip.io3Resets;
  }

  /** S23 to S0. */
  get status(): number {
    return this.chip.status.value;
  }

  get wip(): boolean {
    return (this.status & WIP) !== 0;
  }

  get wel(): boolean {
    return (this.status & WEL) !== 0;
  }

  get bus(): Bus {
    return this.chip.bus;
  }

  get addressBytes(): 3 | 4 {
    return this.chip.addressBytes;
  }

  /** The settings that decide a command's address length and dummy clocks. */
  get framing(): Framing {
    return this.chip;
  }

  /** P5-4. */
  get readParameters(): number {
    return this.chip.readParameters;
  }

  /** The read that the next frame implies. */
  get continuous(): Command | undefined {
    return this.chip.continuous;
  }

  get activity(): Activity {
    return this.chip.activity;
  }

  /** The operation that is running. `ahead.untilPs` is when it is due to end. */
  get operation(): Operation | undefined {
    return this.chip.operations.running?.operation;
  }

  /** When the present wait, such as tRES1, is over. */
  get readyPs(): number {
    const { wait } = this.chip;
    return wait ? wait.fromPs + wait.limitPs : 0;
  }

  get limits(): Limits {
    return this.chip.limits;
  }

  /** For the open frame's command; until that is known, the highest of any. */
  get clockLimit(): ClockLimit {
    return clockLimitOf(this.chip.limits, this.decoder.frame?.command);
  }

  /** Traces only: how many bytes of read data had a bit that the model knew, and so could judge. */
  get comparedBytes(): number {
    return this.decoder.output.observer?.compared ?? 0;
  }

  get uniqueId(): Uint8Array {
    const { uniqueId } = this.chip.stores;
    return uniqueId.read(0, uniqueId.size);
  }

  get injected(): InjectedFault[] {
    return this.chip.faults.records;
  }

  /** The array as stored: without injected bit faults, and without an operation that is still under way. */
  read(address: number, length: number): Uint8Array {
    checkRange(this.part.name, this.part.sizeBytes, address, length);
    return this.chip.array.read(address, length);
  }

  /** Replaces bytes, whatever they held and whatever protects them. */
  write(address: number, bytes: ArrayLike<number>): void {
    checkRange(this.part.name, this.part.sizeBytes, address, bytes.length);
    this.backDoor(() => this.chip.array.write(address, toBytes(bytes)));
  }

  erase(address = 0, length = this.part.sizeBytes - address): void {
    checkRange(this.part.name, this.part.sizeBytes, address, length);
    this.backDoor(() => this.chip.array.clear(address, address + length));
  }

  /** Sets the live and the non-volatile bits, lock bits included. WIP and the suspend flags follow the operations. */
  setStatus(value: number): void {
    const { status } = this.chip;
    const followed = WIP | status.suspendBits;
    checkStatus(this.part, Number.isInteger(value) ? value - (value & status.value & followed) : value);
    this.backDoor(() => status.store(~followed, value, 'back-door'));
  }

  readSecurity(register: number): Uint8Array {
    return this.chip.stores.security.read(this.securityAddress(register), this.part.security.bytes);
  }

  writeSecurity(register: number, offset: number, bytes: ArrayLike<number>): void {
    const address = this.securityAddress(register);
    checkRange(`security register ${register}`, this.part.security.bytes, offset, bytes.length);
    this.backDoor(() => this.chip.stores.security.write(address + offset, toBytes(bytes)));
  }

  /** Power goes and comes back now. Unless it has `settled`, the host must then wait tVSL. */
  powerCycle(settled = false): void {
    const { chip, nowPs } = this;
    this.backDoor(() => chip.reset(nowPs, 'power-cycle', true));
    if (!settled) chip.startWait('tVSL', nowPs, chip.limits.tVSL, 'power-cycle');
  }

  inject(fault: Fault): void {
    checkFault(this.part, fault);
    this.backDoor(() => this.chip.faults.add(fault));
  }

  snapshot(): Snapshot {
    return takeSnapshot(this.chip);
  }

  restore(snapshot: Snapshot): void {
    this.backDoor(() => restoreSnapshot(this.chip, snapshot, this.nowPs));
  }

  /** Traces only: some time was not recorded. What unseen frames could have written is learnt again. */
  gap(): void {
    const { chip } = this;
    this.forgetPins();
    this.backDoor(() => {
      chip.operations.finish(this.nowPs);
      chip.operations.unconfirmed = chip.wait = chip.resumeWait = undefined;
      for (const memory of [chip.array, chip.stores.security]) memory.clear(0, memory.size, false);
      chip.doubtStatus();
      chip.status.set(chip.status.mask('QE'), -1, 'trace');
    });
  }

  private backDoor(change: () => void): void {
    this.changeState(change);
    this.chip.refresh(this.nowPs);
    this.revision++;
  }

  private securityAddress(register: number): number {
    const { registers } = this.part.security;
    if (registers.includes(register)) return register * SECURITY_STRIDE;
    throw new ModelError(`${this.part.name} has no security register ${register}; it has ${registers.join(', ')}`);
  }
}
