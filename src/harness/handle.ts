/** What a test holds of a running flash. Nothing here moves a pin or takes simulated time. */
import type { Coverage, Finding, Margin } from '../checkers/result.js';
import { parseFault } from './inputs/fault-spec.js';
import { returnedBytes } from './inputs/returned-bytes.js';
import { loadState, saveState } from './inputs/state-file.js';
import type { Frame } from '../model/frame.js';
import type { FlashResult, LikelyCause } from './results/result.js';
import { counts } from './results/verdict.js';
import { diagnose } from './diagnose.js';
import type { FlashHarness } from './harness.js';

/** One stretch of CS# low. */
export interface Transaction {
  /** Counts from 1. */
  readonly index: number;
  readonly startPs: number;
  readonly endPs?: number;
  readonly clocks: number;
  readonly opcode?: number;
  readonly name?: string;
  readonly address?: number;
  /** The first 1024 bytes of data, out of `byteCount`. */
  readonly data: Uint8Array;
  readonly byteCount: number;
  readonly executed: boolean;
}

export class FlashHandle {
  readonly #harness: FlashHarness;

  /** @internal */
  constructor(harness: FlashHarness) {
    this.#harness = harness;
  }

  get name(): string {
    return this.#harness.name;
  }

  get part(): string {
    return this.#harness.flash.part.name;
  }

  get sizeBytes(): number {
    return this.#harness.flash.part.sizeBytes;
  }

  /** How many frames have ended. */
  get frames(): number {
    return this.#harness.frames;
  }

  /** S23 to S0. */
  get status(): number {
    return this.#harness.flash.status;
  }

  setStatus(value: number): void {
    this.#harness.alter((flash) => flash.setStatus(value));
  }

  read(address: number, length: number): Uint8Array {
    return this.#harness.flash.read(address, length);
  }

  /** Stores the bytes as they are, whatever the array held and whatever protects it. */
  write(address: number, bytes: ArrayLike<number>): void {
    this.#harness.flash.write(address, bytes);
  }

  /** Sets a range to FFh; by default the whole array. */
  erase(address?: number, length?: number): void {
    this.#harness.flash.erase(address, length);
  }

  /**
   * The controller returned this from `address`: bytes, or a number or binary digits with the first byte in the lowest
   * bits. A wrong byte is a finding of wrong-data.
   */
  expectRead(address: number, data: ArrayLike<number> | number | bigint | string, bytes?: number): void {
    this.#harness.data.expectRead(address, returnedBytes(data, bytes));
  }

  /** VCC falls and rises now. With `settled`, tVSL counts as met. */
  powerCycle(settled = false): void {
    this.#harness.alter((flash) => flash.powerCycle(settled));
  }

  /** Takes a fault as `--fault` does. */
  inject(fault: string): void {
    this.#harness.alter((flash) => flash.inject(parseFault(fault)));
  }

  saveState(file: string): void {
    saveState(file, this.#harness.flash.snapshot());
  }

  loadState(file: string): void {
    const state = loadState(file);
    this.#harness.alter((flash) => flash.restore(state));
  }

  /** The last 4096 frames, oldest first. */
  transactions(): Transaction[] {
    return this.#harness.recentFrames().map(toTransaction);
  }

  findings(): Finding[] {
    return this.#harness.findings();
  }

  /** The one wrong assumption behind the errors so far, or behind the findings of these rules, if one stands out. */
  likelyCause(rules?: readonly string[]): LikelyCause | undefined {
    const failing = this.findings().filter((finding) => rules?.includes(finding.rule) ?? counts(finding, 'error'));
    return failing.length > 0 || this.#harness.commands === 0 ? diagnose(this.#harness, failing) : undefined;
  }

  margins(): Readonly<Record<string, Margin>> {
    return this.#harness.result().margins;
  }

  coverage(): Coverage {
    return this.#harness.result().coverage;
  }

  /** This flash's entry in the JSON report, so far. */
  result(): FlashResult {
    const likelyCause = this.likelyCause();
    return { ...this.#harness.result(), ...(likelyCause && { likelyCause }) };
  }
}

function toTransaction(frame: Frame): Transaction {
  const { index, startPs, endPs, clocks, opcode, name, address, data, byteCount, executed } = frame;
  return { index, startPs, endPs, clocks, opcode, name, address, data: data.slice(), byteCount, executed };
}
