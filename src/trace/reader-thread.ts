/** The thread that reads a large trace. See threaded.ts. */
import { workerData } from 'node:worker_threads';
import { UserError } from '../support/errors.js';
import {
  BUS_CYCLE,
  BUS_GAP,
  BUS_WORD,
  GAP,
  type ReaderTask,
  type Message,
  MUTE,
  SLOT_STEPS,
  SLOTS,
  SWITCH,
  UNMUTE,
} from './threaded.js';
import { playFile, type TraceListener } from './trace.js';

const { path, settings, ring, port } = workerData as ReaderTask;

class Writer {
  private from = 0;
  private to = 0;
  private flash = 0;

  put(flash: number, timePs: number, word: number): void {
    if (flash !== this.flash) this.put((this.flash = flash), flash, SWITCH);
    ring.timesPs[this.to] = timePs;
    ring.words[this.to] = word;
    if (++this.to - this.from === SLOT_STEPS) this.flush();
  }

  /** Sends the pending steps first, so that the other thread gets everything in the trace's order. */
  send(message: Message): void {
    if (this.to > this.from) this.flush();
    port.postMessage(message);
  }

  private flush(): void {
    const filled = Atomics.add(ring.filled, 0, 1) + 1;
    port.postMessage({ call: 'steps', from: this.from, to: this.to } satisfies Message);
    if (filled === SLOTS) Atomics.wait(ring.filled, 0, SLOTS);
    this.to = this.from = (this.from + SLOT_STEPS) % ring.words.length;
  }
}

/** Progress is told every so many bytes. */
const PROGRESS_BYTES = 1 << 20;

const writer = new Writer();
let flashes = 0;
let toldBytes = 0;
const listener: TraceListener = {
  found: (...args) => writer.send({ call: 'found', args }),
  notice: (...args) => writer.send({ call: 'notice', args }),
  progress(...args) {
    if (Math.abs(args[0] - toldBytes) < PROGRESS_BYTES) return;
    toldBytes = args[0];
    port.postMessage({ call: 'progress', args } satisfies Message);
  },
  likelyPort: (...args) => writer.send({ call: 'likelyPort', args }),
  bus(flash, bound) {
    writer.send({ call: 'bus', args: [flash, bound] });
    return {
      set: (word, value) => writer.put(flash, value, BUS_WORD - word),
      cycle: (timePs) => writer.put(flash, timePs, BUS_CYCLE),
      gap: () => writer.put(flash, 0, BUS_GAP),
    };
  },
  attach(...args) {
    writer.send({ call: 'attach', args });
    const flash = flashes++;
    return {
      step: (timePs, pins) => writer.put(flash, timePs, pins),
      mute: () => writer.put(flash, 0, MUTE),
      unmute: () => writer.put(flash, 0, UNMUTE),
      gap: () => writer.put(flash, 0, GAP),
    };
  },
};

playFile(path, settings, listener).then(
  (played) => writer.send({ call: 'done', played }),
  (error: unknown) => writer.send({ call: 'failed', error, byUser: error instanceof UserError }),
);
