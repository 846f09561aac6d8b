/** What the page hands to its viewer, as gzipped JSON. Times in a track are steps from the one before, to pack well. */
import type { Interval, SamplePoint, Severity } from '../../checkers/result.js';
import type { PinName } from '../../model/pins.js';

/** In place of the pads where the waveform was not kept. */
export const NOT_KEPT = -1;

export interface PackedTrack<Value> {
  readonly stepsPs: readonly number[];
  readonly values: readonly Value[];
}

/** A read on the controller's bus, from its request to its answer. */
export interface BusReadData extends Interval {
  /** In the flash. */
  readonly address: number;
  /** Lowest address first, as "12 3X 56 78". */
  readonly bytes: string;
  readonly judgement: 'right' | 'wrong' | 'old' | 'unknown';
  /** The index of the frame that fetched it, if known. */
  readonly frame?: number;
}

export interface FlashData {
  readonly name: string;
  readonly endPs: number;
  /** The pins that the source has, with the trace's own name for each. */
  readonly pins: readonly { readonly pin: PinName; readonly signal?: string }[];
  readonly pads: PackedTrack<number>;
  readonly rows: Readonly<Record<'command' | 'phase' | 'bytes' | 'state', PackedTrack<string>>>;
  readonly sample?: SamplePoint;
  /** Where the pins were kept, in order of their answers. They may overlap. */
  readonly busReads: readonly BusReadData[];
}

/** The name of a colour, as a CSS class and as a CSS variable. `quiet` is for what is waived or known. */
export type Tone = Severity | 'good' | 'quiet';

/** One occurrence, as it is drawn. */
export interface Mark {
  readonly measured: Interval & { readonly label: string };
  readonly required?: Interval & { readonly label: string };
  /** The index of its frame. */
  readonly frame?: number;
}

/** A finding or a worst margin. The element that chooses it has its index as `data-target`. */
export interface Target {
  readonly flash: number;
  readonly kind: 'finding' | 'margin';
  /** What the page's address calls it: a finding's number, from 1, or a margin's rule. */
  readonly name: string;
  readonly tone: Tone;
  readonly pins: readonly PinName[];
  /** The occurrences that the page holds, in order of time, and how many the run had. */
  readonly marks: readonly Mark[];
  readonly count: number;
  /** The index of the mark that the finding's text is about. */
  readonly worst: number;
}

export interface FrameRow extends Interval {
  readonly flash: number;
  readonly index: number;
  readonly opcode: number | null;
  readonly command: string;
  readonly lanes: string;
  readonly address: string;
  /** The first and last address of what it read, wrote or erased. */
  readonly ranges: readonly (readonly [first: number, last: number])[];
  readonly clocks: number;
  /** Its class, and the idiom or the reason. */
  readonly class: string;
  readonly why: string;
  /** The rules that it broke, each with the target of the finding that reports it. */
  readonly rules: readonly { readonly rule: string; readonly target: number }[];
  readonly direction?: 'read' | 'write';
  readonly byteCount: number;
  /** Two capital hex digits for each byte that was kept, or XX. */
  readonly data: string;
}

export interface PageData {
  readonly flashes: readonly FlashData[];
  readonly targets: readonly Target[];
  readonly transactions: readonly FrameRow[];
}
