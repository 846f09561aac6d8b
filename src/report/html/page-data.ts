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
  readonly endPs: number;
  /** The pins that the source has, with the trace's own name for each. */
  readonly pins: readonly { readonly pin: PinName; readonly signal?: string }[];
  readonly pads: PackedTrack<number>;
  readonly rows: Readonly<Record<'command' | 'phase' | 'bytes' | 'state', PackedTrack<string>>>;
  readonly sample?: SamplePoint;
  /** Where the pins were kept, in order of their answers. They may overlap. */
  readonly busReads: readonly BusReadData[];
}

/** A finding or a worst margin. The element that chooses it has its index as `data-target`. */
export interface Target {
  readonly flash: number;
  readonly tone: Severity | 'good';
  readonly pins: readonly PinName[];
  readonly measured: Interval & { readonly label: string };
  readonly required?: Interval & { readonly label: string };
  readonly isFinding: boolean;
}

export interface TransactionRow extends Interval {
  readonly flash: number;
  readonly cells: readonly string[];
  readonly troubled: boolean;
}

export interface PageData {
  readonly flashes: readonly FlashData[];
  readonly targets: readonly Target[];
  readonly transactions: readonly TransactionRow[];
}
