/** What a reader of one file format provides, and what the readers of captures share. */
import { UserError } from '../../support/errors.js';
import { quote } from '../../support/text-file.js';
import type { Archive } from '../input/archive.js';
import type { TraceText } from '../input/unpack.js';
import { LIMITS } from '../limits.js';
import type { Origin, Waveform } from '../waveform.js';

export interface TimeBase {
  /** Overrides the file's own. In a capture, a tick is a sample. */
  readonly tickFs?: number;
  /** The tick was given as a rate. That is an analyser's clock, which leaves a column of times in its own unit. */
  readonly tickIsRate?: boolean;
  /** Nothing after this time is read. */
  readonly toPs?: number;
}

export interface TraceFile {
  readonly text: TraceText;
  /** Its first few thousand bytes. */
  readonly head: string;
  /** If it is a zip. */
  readonly archive?: Archive;
}

export interface Format {
  /** Goes by the contents, never by the file's name. */
  recognises(file: TraceFile): boolean;
  open(file: TraceFile, timeBase: TimeBase): Promise<Waveform>;
}

export const captured = (sampleFs: number | undefined, asynchronous: boolean): Origin => ({
  fourState: false,
  simulated: false,
  samplePs: sampleFs && Math.ceil(sampleFs / 1000),
  asynchronous,
});

export const tooLong = (name: string): string =>
  `the name ${quote(name)} is past the limit of ${LIMITS.nameLength} characters`;

export function refuseSampleTicks(file: string): never {
  throw new UserError(
    `${file}: its times count samples, and it does not say how fast they were taken. ` +
      "Give the analyser's clock, as in --tick 100MHz",
  );
}
