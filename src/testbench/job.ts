/**
 * Work for the driver in the simulator (tb/shim/drive.c), which reports once, when all of it is done.
 *
 * Everything is 32-bit words. A time is two, low first. A value is two for each 32 bits: see `Bits`.
 *
 *   orders   OPEN id net words "scope\0name\0"     SLICE net whole offset width     WRITE net value     FOLLOW net source
 *            CLOCK net low high     JOB id result-words code-words threads start... code...     RESUME id     CANCEL id
 *            FINISH
 *   steps    SET net value     GET net slot     DELAY time     STOP_IF slot mask     REPEAT_UNLESS slot mask value time
 *            WAIT edge clock count time-out any conditions samples (net pattern)... (net slot)...     STOP_IF_LATE     END
 *   reports  id status width words names...         for OPEN; the names are those to choose from, if the width is 0
 *            id status step words results... step   for a JOB: where it ended, and where its last thread stood
 *
 * A job whose WAIT times out is late. It goes on in silence, with no time-outs, until it is resumed or cancelled.
 */
import type { Bits } from './bits.js';

export const ORDER = {
  open: 0,
  write: 1,
  follow: 2,
  clock: 3,
  job: 4,
  slice: 5,
  resume: 6,
  cancel: 7,
  finish: 8,
} as const;
export const STATUS = { done: 0, stopped: 1, timedOut: 2 } as const;
const STEP = { end: 0, set: 1, get: 2, delay: 3, wait: 4, stopIf: 5, repeatUnless: 6, stopIfLate: 7 } as const;
const EDGE = { rising: 1, falling: 2 } as const;

/** A variable that the driver has opened. */
export interface Net {
  readonly index: number;
  readonly name: string;
  readonly width: number;
  /** The declared index of its lowest bit, if not 0. */
  readonly low?: number;
}

/** Where a job's results hold one sample. */
export interface Slot {
  readonly offset: number;
  readonly net: Net;
}

export interface Condition {
  readonly net: Net;
  readonly pattern: Bits | number;
}

export interface Wait {
  /** Without it, the wait ends as soon as the conditions hold. With it, they count as they stood just before an edge. */
  readonly edge?: { readonly net: Net; readonly kind: keyof typeof EDGE };
  readonly count?: number;
  readonly conditions?: readonly Condition[];
  /** One condition is enough. */
  readonly any?: boolean;
  /** Counts anew from each edge that any thread of the job has waited for. */
  readonly timeoutPs: number;
}

export function pushTime(words: number[], ps: number): void {
  words.push(ps % 2 ** 32, Math.floor(ps / 2 ** 32));
}

/** A plain number must fit in 32 bits. */
export function pushValue(words: number[], net: Net, bits: Bits | number): void {
  words.push(net.index);
  for (let low = 0; low < net.width; low += 32) {
    if (typeof bits === 'number') words.push(low === 0 ? bits : 0, 0);
    else words.push(wordAt(bits.value, low), wordAt(bits.unknown, low));
  }
}

const wordAt = (bits: bigint, low: number): number => Number(BigInt.asUintN(32, bits >> BigInt(low)));

export function bitsAt(results: Uint32Array, { offset, net }: Slot): Bits {
  let [value, unknown] = [0n, 0n];
  for (let low = 0; low < net.width; low += 32) {
    value |= BigInt(results[offset + low / 16]) << BigInt(low);
    unknown |= BigInt(results[offset + low / 16 + 1]) << BigInt(low);
  }
  return { value, unknown };
}

/** Up to three threads that run side by side. Steps go to the thread that was begun last. */
export class DriverJob {
  /** It brings the test a value, by which the test may decide to ask again. */
  reads = false;
  /** It changes an input of the design. */
  drives = false;
  /** After a time-out it keeps running, so as not to break the bus protocol. Any other job is cancelled. */
  lingers = false;
  /** Which of the job's transfers the waits from here on are for. */
  transfer = 0;
  private readonly code: number[] = [];
  private readonly starts = [0];
  private readonly waits = new Map<number, { wait: Wait; transfer: number }>();
  private resultWords = 0;

  beginThread(): void {
    this.starts.push(this.code.push(STEP.end));
  }

  /** Does nothing for a signal that the design lacks. */
  set(net: Net | undefined, bits: Bits | number): void {
    if (net === undefined) return;
    this.drives = true;
    this.code.push(STEP.set);
    pushValue(this.code, net, bits);
  }

  get(net: Net): Slot {
    this.reads = true;
    const slot = this.reserve(net);
    this.code.push(STEP.get, net.index, slot.offset);
    return slot;
  }

  delay(ps: number): void {
    this.code.push(STEP.delay);
    pushTime(this.code, ps);
  }

  /** `samples` are taken when the conditions are tested. */
  wait(wait: Wait, samples: readonly Net[] = []): Slot[] {
    const { edge, count = 1, conditions = [], any = false, timeoutPs } = wait;
    const { code } = this;
    this.waits.set(code.length, { wait, transfer: this.transfer });
    code.push(STEP.wait, edge ? EDGE[edge.kind] : 0, edge?.net.index ?? 0, count);
    pushTime(code, timeoutPs);
    code.push(Number(any), conditions.length, samples.length);
    for (const { net, pattern } of conditions) pushValue(code, net, pattern);
    const slots = samples.map((net) => this.reserve(net));
    for (const { net, offset } of slots) code.push(net.index, offset);
    return slots;
  }

  /** Ends the job unless the low 32 bits of the sample are all 0. */
  stopIf(slot: Slot): void {
    this.code.push(STEP.stopIf, slot.offset, 2 ** 32 - 1);
  }

  stopIfLate(): void {
    this.code.push(STEP.stopIfLate);
  }

  /** Runs the job again until the masked bits of one word of the sample match or are unknown. */
  repeatUnless(slot: Slot, word: number, mask: number, value: number, timeoutPs: number): void {
    this.code.push(STEP.repeatUnless, slot.offset + 2 * word, mask, value);
    pushTime(this.code, timeoutPs);
  }

  /** The wait that a time-out's report points at. None if a poll ran out of time. */
  waitAt(step: number): { wait: Wait; transfer: number } | undefined {
    return this.waits.get(step);
  }

  appendTo(words: number[], id: number): void {
    words.push(ORDER.job, id, this.resultWords, this.code.length + 1, this.starts.length, ...this.starts);
    for (const word of this.code) words.push(word);
    words.push(STEP.end);
  }

  private reserve(net: Net): Slot {
    const offset = this.resultWords;
    this.resultWords += 2 * Math.ceil(net.width / 32);
    return { offset, net };
  }
}
