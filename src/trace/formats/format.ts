/** What a reader of one file format provides. */
import type { TraceText } from '../input/input.js';
import type { Waveform } from '../waveform.js';

export interface TimeBase {
  /** Overrides the file's own. */
  readonly tickFs?: number;
  /** Nothing after this time is read. */
  readonly toPs?: number;
}

export interface Format {
  /** Goes by the first bytes, never by the file's name. */
  recognises(head: Buffer): boolean;
  open(text: TraceText, timeBase: TimeBase): Promise<Waveform>;
}
