/** What the checkers say about one flash. Plain data: every field appears in the JSON report as it stands here. */
import type { FrameRef } from '../model/frame.js';
import type { PinName } from '../model/pins.js';
import type { Explanation } from './data/causes.js';

export type Severity = 'error' | 'warning' | 'note';

export interface Interval {
  readonly fromPs: number;
  readonly toPs: number;
}

/** The key of a finding that stands for all further causes of a rule that has too many. */
export const OTHER_CAUSES = 'others';

/** A finding without the consequences that were folded into it. */
interface PlainFinding {
  readonly rule: string;
  readonly severity: Severity;
  readonly waived: boolean;
  readonly waiverReason?: string;
  readonly flash: string;
  /** Tells this cause from others of the same flash and rule. Holds no time or count, so baselines can match on it. */
  readonly key: string;
  readonly count: number;
  /** The first occurrence. */
  readonly timePs: number;
  /** What happened, in one sentence, without the count and the time. */
  readonly message: string;
  /** Further lines: the frames around it, the earlier frame that caused it, what followed from it. */
  readonly notes: readonly string[];
  /** What to change. */
  readonly help: string;
  /** Part, section and conditions. */
  readonly datasheet?: string;
  readonly frame?: FrameRef;
  readonly cause?: FrameRef;
  /** Timing only: the worst occurrence. */
  readonly measuredPs?: number;
  readonly limitPs?: number;
  /** `busy` only: the most by which a command came before the maximum busy time was over. */
  readonly earlyPs?: number;
  /** Where to look in the waveform: the measured interval of the worst occurrence, or the offending clocks. */
  readonly interval: Interval;
  /** The pins worth drawing. */
  readonly pins: readonly PinName[];
}

/** One cause, however often it recurred. */
export interface Finding extends PlainFinding {
  /** The consequences that were folded into it, one for each cause. `notes` has a line for each of their rules. */
  readonly consequences?: readonly PlainFinding[];
}

/** The occurrence of a timing parameter with the least slack. */
export interface Margin {
  readonly worstPs: number;
  readonly limitPs: number;
  /** Negative where the limit is broken. */
  readonly slackPs: number;
  readonly timePs: number;
  readonly interval: Interval;
  readonly bound: 'min' | 'max';
  /** The slack is negative, but by no more than the resolution of the trace, so there is no finding. */
  readonly withinResolution?: true;
}

/** One occurrence of a finding, as it is found. */
export interface Violation {
  readonly rule: string;
  readonly key: string;
  readonly severity: Severity;
  readonly waived: boolean;
  readonly timePs: number;
  readonly interval: Interval;
  /** It is the first or the worst so far, so the finding's `interval` is now this one. */
  readonly shown: boolean;
}

/** Where the host samples read data: an edge of SCLK, or picoseconds after the falling edge that launches it. */
export type SamplePoint = 'rising' | 'falling' | number;

/** When read data is valid at the host, counted from the falling edge that launched it, at the fastest clock seen. */
export interface ReadWindow extends Interval {
  /** Where the host samples, if it was declared. */
  readonly samplePs?: number;
  /** The run had DTR reads, in which both edges launch data. */
  readonly dtr?: boolean;
}

/** The least time from a change of a pin to an edge on which the flash reads it, and from such an edge to a change. */
export interface Launch {
  readonly setupPs?: number;
  readonly holdPs?: number;
}

/** The AC parameters that timing constraints need. */
export const BOARD_LIMITS = ['tDVCH', 'tCHDX', 'tSLCH', 'tCHSL', 'tSHCH', 'tCHSH', 'tCLQV', 'tCLQX'] as const;
export type BoardLimit = (typeof BOARD_LIMITS)[number];

/** Where the controller moved its pins, against SCLK at its fastest. `constraints` works from this. */
export interface PinTiming {
  readonly periodPs: number;
  readonly highPs: number;
  readonly spiModes: readonly number[];
  /** The flash read lanes on falling edges too, and launched data on rising ones. */
  readonly dtr: boolean;
  /** The shortest time for which a bit of read data was sent. Absent where nothing was read. */
  readonly bitPs?: number;
  /** IO0 first. `read`: the flash drove the lane. */
  readonly lanes: readonly (Launch & { readonly read: boolean })[];
  readonly csFall: Launch;
  readonly csRise: Launch;
  /** In picoseconds. Where a limit changed during the run, the one that left the least slack. */
  readonly limits: Readonly<Record<BoardLimit, number>>;
}

/** How often each bin of each group was hit. Holes are present, with 0. */
export type Coverage = Readonly<Record<string, Readonly<Record<string, number>>>>;

export interface Waiver {
  readonly rule: string;
  readonly flash?: string;
  readonly opcode?: number;
  readonly fromPs?: number;
  readonly toPs?: number;
  /** The highest that it covers; without it, all. */
  readonly severity?: Severity;
  readonly reason?: string;
}

/** An assumption that a verdict depends on. */
export interface Premise {
  /** An entry of docs/assumptions.md. */
  readonly id: string;
  /** In a few words. */
  readonly message: string;
  /** The option that would settle it. Without one, only a real chip can. */
  readonly flag?: string;
}

/** What became of a frame. docs/checks.md says what each class takes in. */
export type FrameClass = 'didItsJob' | 'ordinary' | 'faulty' | 'notJudged';

/** The bytes that the controller returned, as `--bus`, `expect_read` or a scoreboard saw them. */
export interface DataSummary {
  readonly comparedBytes: number;
  readonly wrongBytes: number;
  /** Returned bytes that were not compared, since a recording did not show their value or a RAM held none. */
  readonly unknownBytes?: number;
  /** Every byte that was compared should have had this one value, so a match proves little. */
  readonly onlyValue?: number;
  /** Each fault, or set of faults, that fits the wrong reads. With more than one, the data cannot tell them apart. */
  readonly causes?: readonly Explanation[];
  /** With `--bus`: what it bound; its reads in the flash's window, outside it, and with an error response; its writes. */
  readonly port?: string;
  readonly reads?: number;
  readonly outside?: number;
  readonly errors?: number;
  readonly writes?: number;
}

/** The array at the end of the run against one `--expect`. */
export interface ExpectedContents {
  readonly file: string;
  readonly comparedBytes: number;
  readonly wrongBytes: number;
  /** Bytes whose value a recording did not show. */
  readonly unknownBytes: number;
}

/** The first four are the phases of reads and programs of the array. `paused`: SCLK stood still in them. */
export type TimeUse = 'opcode' | 'address' | 'dummy' | 'data' | 'paused' | 'otherCommands' | 'deselected';

export interface Throughput {
  /** Read from the array, or sent to be programmed. */
  readonly bytes: number;
  /** From the start of the first frame to the end of the last. `timesPs` adds up to it. */
  readonly spanPs: number;
  readonly bytesPerSecond: number;
  readonly timesPs: Readonly<Record<TimeUse, number>>;
  /** The part's read that would save most on the same frames at the same SCLK. */
  readonly faster?: {
    readonly opcode: number;
    readonly name: string;
    readonly continuous: boolean;
    readonly savedPs: number;
  };
  /** With `--bus`: from a read's request to its answer; the bytes that the flash sent, and those never returned. */
  readonly latency?: { readonly minPs: number; readonly meanPs: number; readonly maxPs: number };
  readonly fetchedBytes?: number;
  readonly unusedBytes?: number;
}

export interface CheckSummary {
  /** Every frame is in one class. */
  readonly frameClasses?: Readonly<Record<FrameClass, number>>;
  /** The ordinary frames, and those that were not judged, counted by reason. */
  readonly frameReasons?: Readonly<Record<string, number>>;
  /** Commands that the flash carried out as the host meant them, with a finding or without. A run needs one to pass. */
  readonly carriedOut?: number;
  /** Whole bytes of the array that the host clocked out. */
  readonly bytesRead?: number;
  /** Absent where none of the controller's bytes was compared. */
  readonly data?: DataSummary;
  readonly contents?: readonly ExpectedContents[];
  readonly throughput?: Throughput;
  /** Of a recorded flash: the bytes that it sent, and those of them in which the model knew a bit to compare. */
  readonly answers?: { readonly sentBytes: number; readonly comparedBytes: number };
  readonly margins: Readonly<Record<string, Margin>>;
  /** For each rule that had nothing to judge or could not be seen: why. */
  readonly notChecked: Readonly<Record<string, string>>;
  /** The rules in `notChecked` that this source or these options cannot judge, whatever the traffic. */
  readonly unseen: readonly string[];
  /** The assumptions that this run used. */
  readonly restsOn?: readonly Premise[];
  readonly readWindow?: ReadWindow;
  /** The highest SCLK that this traffic allows, and the parameter that sets it. */
  readonly maxSclk?: { readonly hz: number; readonly limitedBy: string };
  /** Absent where SCLK never ran, and for a capture whose times are only as good as its sample rate. */
  readonly pinTiming?: PinTiming;
  readonly coverage: Coverage;
}
