/** The file in which a shim records its steps. Those that it never sent are read from here, however it ended. */
import { closeSync, openSync, readSync } from 'node:fs';
import path from 'node:path';
import { causeOf } from '../../support/errors.js';
import { JOURNAL, malformed, STEP } from './wire.js';

const RING_BYTES = JOURNAL.steps * STEP.bytes;

export class Journal {
  private readonly fd: number;

  constructor(folder: string, name: string) {
    if (!/^steps-\w{6}$/.test(name)) throw malformed('the greeting names no journal');
    try {
      this.fd = openSync(path.join(folder, name), 'r');
    } catch (error) {
      throw malformed(`cannot open its journal: ${causeOf(error)}`);
    }
  }

  /** The steps that follow the first `received`. */
  stepsAfter(received: number): Buffer {
    const file = Buffer.alloc(JOURNAL.headBytes + RING_BYTES);
    const whole = readSync(this.fd, file, 0, file.length, 0) === file.length;
    const count = Number(file.readBigUInt64LE(JOURNAL.written)) - received;
    if (!whole || count < 0 || count > JOURNAL.steps) throw malformed('its journal does not match the steps it sent');
    const ring = file.subarray(JOURNAL.headBytes);
    const start = (received % JOURNAL.steps) * STEP.bytes;
    return Buffer.concat([ring.subarray(start), ring.subarray(0, start)], count * STEP.bytes);
  }

  /** One of ENDING; 0 if the process died before it could write one. */
  get ending(): number {
    const byte = Buffer.alloc(1);
    readSync(this.fd, byte, 0, 1, JOURNAL.ending);
    return byte[0];
  }

  /** The last time that the driver of a TypeScript test saw; otherwise 0. */
  get reachedPs(): number {
    const bytes = Buffer.alloc(8);
    readSync(this.fd, bytes, 0, 8, JOURNAL.reached);
    return Number(bytes.readBigUInt64LE());
  }

  close(): void {
    closeSync(this.fd);
  }
}
