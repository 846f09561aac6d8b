/**
 * Reads a large trace in a thread of its own while this one runs the model and the checkers. On a trace of the pins
 * alone the two take about as long, so a second core nearly halves the time.
 */
import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import type { CycleSink } from '../checkers/bus/port.js';
import type { Steps } from '../model/steps.js';
import { attempt } from '../support/attempt.js';
import { UserError } from '../support/errors.js';
import { packageFile } from '../support/package.js';
import type { TraceSink } from './player.js';
import type { Played, TraceListener, TraceSettings } from './trace.js';

/** Steps pass between the threads in a ring of shared memory, and all else as messages. */
export const SLOTS = 32;
export const SLOT_STEPS = 1 << 14;

/** Control codes for a flash. They stand in place of a pin word, which is never negative. */
export const MUTE = -1;
export const UNMUTE = -2;
export const GAP = -3;
/** The entries after it are for the flash whose number stands in place of the time. */
export const SWITCH = -4;
/** For the monitor of the flash's bus port. From BUS_WORD down, a word of its sample stands in place of the time. */
export const BUS_CYCLE = -5;
export const BUS_GAP = -6;
export const BUS_WORD = -7;

export interface Ring {
  readonly timesPs: Float64Array;
  readonly words: Int32Array;
  /** One number: how many slots are filled and not yet taken. */
  readonly filled: Int32Array;
}

interface BatchSink extends TraceSink {
  steps(steps: Steps, from: number, to: number): void;
}

/** A listener whose flashes take many steps at once. */
export interface BatchListener extends TraceListener {
  attach(...args: Parameters<TraceListener['attach']>): BatchSink;
}

export interface ReaderTask {
  readonly path: string;
  readonly settings: TraceSettings;
  readonly ring: Ring;
  readonly port: MessagePort;
}

type Call<Name extends keyof TraceListener> = {
  readonly call: Name;
  readonly args: Parameters<Required<TraceListener>[Name]>;
};

export type Message =
  | { [Name in keyof TraceListener]-?: Call<Name> }[keyof TraceListener]
  | { readonly call: 'steps'; readonly from: number; readonly to: number }
  | { readonly call: 'done'; readonly played: Played }
  | { readonly call: 'failed'; readonly error: unknown; readonly byUser: boolean };

/** Below this, starting a thread takes longer than it saves. */
const LEAST_BYTES = 4 << 20;

export function isWorthAThread(path: string): boolean {
  // If the file cannot be read, opening it will report why.
  return path !== '-' && (attempt(() => statSync(path).size) ?? 0) >= LEAST_BYTES && availableParallelism() > 1;
}

/** Starts reading at once, and keeps what it has read until `play` is called. */
export class ThreadedTrace {
  private readonly ring: Ring = {
    timesPs: new Float64Array(new SharedArrayBuffer(SLOTS * SLOT_STEPS * 8)),
    words: new Int32Array(new SharedArrayBuffer(SLOTS * SLOT_STEPS * 4)),
    filled: new Int32Array(new SharedArrayBuffer(4)),
  };
  private readonly port: MessagePort;
  private readonly worker: Worker;
  private readonly crash: Promise<Error>;
  private readonly drives = new Int32Array(SLOT_STEPS);
  private readonly flashes: BatchSink[] = [];
  private readonly buses: (CycleSink | undefined)[] = [];
  private current = 0;

  constructor(path: string, settings: TraceSettings) {
    const { port1, port2 } = new MessageChannel();
    this.port = port1;
    const task: ReaderTask = { path, settings, ring: this.ring, port: port2 };
    const options = { workerData: task, transferList: [port2], resourceLimits: { maxYoungGenerationSizeMb: 8 } };
    this.worker = new Worker(packageFile('dist/cli/reader-thread.js'), { ...options, execArgv: [] });
    this.crash = new Promise((resolve) => this.worker.once('error', resolve));
  }

  play(listener: BatchListener, signal: AbortSignal): Promise<Played> {
    return new Promise((resolve, reject) => {
      const fail = (error: unknown): void => {
        this.close();
        reject(error);
      };
      signal.throwIfAborted();
      signal.addEventListener('abort', () => fail(signal.reason));
      void this.crash.then(fail);
      this.port.on('message', (message: Message) => {
        try {
          if (message.call === 'done') resolve(message.played);
          else this.take(message, listener);
        } catch (error) {
          fail(error);
        }
      });
    });
  }

  close(): void {
    this.port.removeAllListeners('message').close();
    void this.worker.terminate();
  }

  private take(message: Message, listener: BatchListener): void {
    if (message.call === 'steps') this.takeSteps(message.from, message.to);
    else if (message.call === 'attach') this.flashes.push(listener.attach(...message.args));
    else if (message.call === 'bus') this.buses[message.args[0]] = listener.bus?.(...message.args);
    else if (message.call === 'likelyPort') listener.likelyPort?.(...message.args);
    else if (message.call === 'found') listener.found(...message.args);
    else if (message.call === 'notice') listener.notice(...message.args);
    else if (message.call === 'progress') listener.progress(...message.args);
    else if (message.call === 'failed')
      throw message.byUser ? new UserError((message.error as Error).message) : message.error;
  }

  private takeSteps(from: number, to: number): void {
    const { timesPs, words, filled } = this.ring;
    const steps: Steps = { timesPs: timesPs.subarray(from, to), pins: words.subarray(from, to), drives: this.drives };
    const { pins } = steps;
    for (let at = 0; at < pins.length; at++) {
      const flash = this.flashes[this.current];
      const first = at;
      while (at < pins.length && pins[at] >= 0) at++;
      if (at > first) flash.steps(steps, first, at);
      if (at === pins.length) break;
      if (pins[at] === SWITCH) this.current = steps.timesPs[at];
      else if (pins[at] === MUTE) flash.mute();
      else if (pins[at] === UNMUTE) flash.unmute();
      else if (pins[at] === GAP) flash.gap();
      else if (pins[at] === BUS_CYCLE) this.buses[this.current]?.cycle(steps.timesPs[at]);
      else if (pins[at] === BUS_GAP) this.buses[this.current]?.gap();
      else this.buses[this.current]?.set(BUS_WORD - pins[at], steps.timesPs[at]);
    }
    Atomics.sub(filled, 0, 1);
    Atomics.notify(filled, 0);
  }
}
