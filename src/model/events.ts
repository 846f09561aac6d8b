/** The events that the flash reports to its listener. They carry no wording and no severity. */
import type { FourStateByte } from './four-state.js';
import type { Frame } from './frame.js';
import type { Bus, BusySymbol, Command, Expectation } from './parts/command.js';

/** What put the flash in some state: an earlier frame, executed or not, or something other than a frame. */
export type Cause = Frame | 'start' | 'power-cycle' | 'reset-pin' | 'fault' | 'back-door' | 'trace';

/** `toAddress` is the first address past the range. */
export interface Range {
  readonly fromAddress: number;
  readonly toAddress: number;
}

/** Something that keeps WIP high. `unknown`: a trace showed WIP=1 for a command that it did not show. */
export interface Operation extends Range {
  readonly kind: 'program' | 'erase' | 'write-status' | 'unknown';
  readonly space: 'array' | 'security' | 'status';
  readonly symbol: BusySymbol;
  readonly cause: Cause;
  readonly startPs: number;
  /** The datasheet's times, not scaled. */
  readonly typPs: number;
  readonly maxPs: number;
}

export type WaitSymbol =
  'tVSL' | 'tPUW' | 'tDP' | 'tRES1' | 'tRES2' | 'tSUS' | 'tRS' | 'tRST' | 'tRST_E' | 'tRB' | 'tQEN' | 'tQEX';

export interface Wait {
  readonly symbol: WaitSymbol;
  readonly fromPs: number;
  readonly limitPs: number;
  readonly cause: Cause;
  /** The flash ignores a command that comes early. Not so after ABh in standby, a 75h that found it idle, or for tRS. */
  readonly enforced: boolean;
  /** The limit is only typical: an operation that gets less makes no progress. */
  readonly typical?: boolean;
  /** A longer wait that the host had to allow for as well, though this flash did not need it. */
  readonly longer?: Wait;
}

/** Why a frame had no effect. `cause` is what brought that about. */
export type IgnoredCommand =
  /** Fewer clocks than an opcode; a mode-bit reset; the run began or ended inside it; no flash is fitted. */
  | { readonly reason: 'no-opcode' | 'all-ones' | 'open-start' | 'open-end' | 'absent' }
  | { readonly reason: 'nothing-to-suspend' | 'nothing-to-resume' }
  /** The part has the command and the model does not. `FlashState.notModelled` has the details. */
  | { readonly reason: 'not-modelled' }
  /** X or Z in the opcode, or in the address or data of a write. */
  | { readonly reason: 'floating' }
  /** CS# rose while HOLD# held a write-type frame, or a read that was clocked on but never got to its data. */
  | { readonly reason: 'ended-in-hold' }
  /** RESET# was low as the frame began. */
  | { readonly reason: 'in-reset' }
  /** A reset or a power loss came during the frame. */
  | { readonly reason: 'interrupted'; readonly cause: Cause }
  /** A `wait` or `busy` event for the same frame has the details. */
  | { readonly reason: 'wait' | 'busy' }
  /** The fields that the command's `needsBits` names had other values. */
  | { readonly reason: 'mode-off' }
  /** An error bit holds WIP. `cause` is the write that set it. */
  | { readonly reason: 'error-pending'; readonly cause: Frame }
  | { readonly reason: 'powered-down'; readonly cause: Cause }
  /** `cause` chose the bus mode. */
  | { readonly reason: 'unknown-opcode'; readonly cause: Cause }
  /** `cause`: the last write to clear QE, or to miss it, ignored ones included. */
  | { readonly reason: 'quad-disabled'; readonly cause: Cause }
  /** `cause`: what last used up or cleared WEL, or an ignored 06h or 50h since, or the frame that came after a 50h. */
  | {
      readonly reason: 'no-write-enable';
      readonly cause: Cause;
      readonly volatileCancelled: boolean;
      /** A recording has shown nothing of WEL so far. */
      readonly unseen?: boolean;
    }
  /** `command`: barred in this suspend. `region`: a program into the suspended erase. `operation`: 75h cannot stop it. */
  | {
      readonly reason: 'suspend-illegal';
      readonly why: 'command' | 'region' | 'operation';
      readonly operation: Operation;
      readonly cause: Cause;
    }
  /** The frame needed `minClocks`, or more in steps of `stepClocks` up to `maxClocks` (Infinity for a program). */
  | {
      readonly reason: 'byte-boundary' | 'status-length';
      readonly clocks: number;
      readonly minClocks: number;
      readonly maxClocks: number;
      readonly stepClocks: number;
    }
  /**
   * `by`: the BP and CMP bits, a block's lock or, for a write of that lock, its being frozen. `range` is empty where the
   * bits bar a chip erase though they protect nothing.
   */
  | {
      readonly reason: 'protected';
      readonly by: 'bits' | 'lock' | 'frozen-lock';
      readonly range: Range;
      readonly status: number;
      readonly cause: Cause;
    }
  /** `field` is the lock, where a register has one of its own. */
  | {
      readonly reason: 'status-locked';
      readonly field?: string;
      readonly by: 'wp' | 'lock-down' | 'otp';
      readonly cause: Cause;
    }
  | { readonly reason: 'otp-locked'; readonly register: number; readonly cause: Cause }
  /** `between`: the command that came after the 66h. `cause`: that 66h, which may itself have been ignored. */
  | { readonly reason: 'reset-not-enabled'; readonly cause?: Frame; readonly between?: Frame }
  | {
      readonly reason: 'bad-address';
      readonly why: 'odd' | 'no-register' | 'no-such-register' | 'unique-id' | 'otp-mode';
    };

/** What shows that a recorded flash did not carry out a write. All but the first are from the first poll after it. */
export type RefusalSign = 'error-flag' | 'protected' | 'wel-kept' | 'bits-kept' | 'too-soon';

/** When a recorded flash's data began. */
export interface AnswerStart {
  /** How many clocks later than on this part; negative if earlier. */
  readonly clocks: number;
  /** The lanes left Z then. Otherwise that is only when their levels first changed. */
  readonly byZ: boolean;
  /** They changed during the dummy clocks, and a hash of their levels there. */
  readonly moved: boolean;
  readonly pattern: number;
}

/** The events of a frame come when it ends, just before `FlashListener.frame`. */
export type FrameEvent = { readonly frame: Frame } & FrameEventBody;

export type FrameEventBody =
  /** Exactly one for each frame that was not executed. */
  | ({ readonly kind: 'ignored' } & IgnoredCommand)
  /** The frame ran, but a slower chip within the datasheet's limits would have ignored it for this reason. */
  | ({ readonly kind: 'timing-dependent' } & Extract<IgnoredCommand, { readonly reason: 'suspend-illegal' }>)
  /** For each command that came too early, and for the first that came in time. Runs to the fall of CS#. */
  | { readonly kind: 'wait'; readonly wait: Wait; readonly elapsedPs: number }
  /**
   * A command not allowed while busy, before the host had read WIP=0 or waited `operation.maxPs`. If the frame was
   * executed all the same, it ran only because this flash was quick. `elapsedPs` leaves out time spent suspended. `polled`: it read WIP=1.
   */
  | { readonly kind: 'busy'; readonly operation: Operation; readonly elapsedPs: number; readonly polled: boolean }
  /** The flash was in continuous read or QPI, by `cause`, yet the frame spells this opcode of the part on `bus`. */
  | {
      readonly kind: 'lost-opcode';
      readonly opcode: number;
      readonly bus: Bus;
      readonly cause: Cause;
      /** The levels also allow legal traffic of that mode. */
      readonly doubtful: boolean;
      /** A frame of ones that was too short to end the mode. */
      readonly attempt?: Frame;
    }
  /**
   * The frame began with an address, though the `mode` bits of the read in `cause` had not selected continuous read.
   */
  | { readonly kind: 'missing-opcode'; readonly cause: Frame; readonly command: Command; readonly mode: number }
  /**
   * In a two-state source: IO3 read 0 all through a frame in which it may be HOLD#. `answered`: a recorded flash sent
   * data.
   */
  | { readonly kind: 'low-hold'; readonly answered: boolean }
  /** CS# rose in a hold, and fell for this frame before HOLD# had risen. */
  | { readonly kind: 'hold-restart' }
  /** WIP went out `elapsedPs` after the 7Ah in `cause`, and may take `limitPs` to rise. */
  | { readonly kind: 'early-poll'; readonly elapsedPs: number; readonly limitPs: number; readonly cause: Frame }
  /** `wrappedBytes` went past the end of the page; with more than `pageBytes` in all, the first were lost. `dropped`: this page does not wrap. */
  | { readonly kind: 'page-wrap'; readonly pageBytes: number; readonly wrappedBytes: number; readonly dropped: boolean }
  /** `count` bytes asked for a 1 where the array held a 0; the first is given. A byte of FFh asks for nothing. */
  | {
      readonly kind: 'program-over-data';
      readonly address: number;
      readonly old: number;
      readonly written: number;
      readonly count: number;
    }
  /** `short`: by leaving out the second byte. `cause` had set QE. */
  | { readonly kind: 'qe-cleared'; readonly short: boolean; readonly cause: Cause }
  /** `end`: a read ran past `spanBytes` and went on at 0. `high-bits`: the address lies beyond the part. */
  | { readonly kind: 'address-wrap'; readonly why: 'end' | 'high-bits'; readonly spanBytes: number }
  /** `timingDependent`: this flash had ended the operation, unknown to the host. */
  | {
      readonly kind: 'suspended-read';
      readonly address: number;
      readonly operation: Operation;
      readonly cause: Cause;
      readonly timingDependent: boolean;
    }
  /** A write sets these register bits, or with none the lock byte of the security register. Nothing can undo that. */
  | { readonly kind: 'permanent-lock'; readonly bits: number; readonly fields: readonly string[] }
  /** CS# rose so many clocks into a byte of data, which alone was lost. */
  | { readonly kind: 'partial-byte'; readonly clocks: number }
  /** On a part that limits this, the data crossed so many page boundaries. */
  | { readonly kind: 'page-crossing'; readonly crossings: number }
  /** The array was used after power-up, before the reset that the part needs. */
  | { readonly kind: 'missing-reset' }
  /** A field of the frame had a value for which the datasheet promises nothing. */
  | { readonly kind: 'unspecified-value'; readonly expects: Expectation; readonly value: number }
  /** The erased range held data below the address that was sent, first at `address`. */
  | ({ readonly kind: 'unaligned-erase'; readonly address: number } & Range)
  /**
   * From a recording: `count` bytes differed, the first at byte `offset` of the frame's data. `expected` and `seen` are a
   * window around it that begins at byte `windowOffset`; `expected` runs a little further.
   */
  | {
      readonly kind: 'mismatch';
      readonly offset: number;
      readonly address?: number;
      readonly count: number;
      readonly windowOffset: number;
      readonly expected: readonly FourStateByte[];
      readonly seen: readonly FourStateByte[];
      /** When the first wrong byte was whole. */
      readonly timePs: number;
      /** Over all bytes of the frame: the bits that were wrong in any, and those that were 1 in any and in all. */
      readonly wrongBits: number;
      readonly anyOnes: number;
      readonly allOnes: number;
      /** The last write, if it covers `address` and the flash was never seen busy with it. */
      readonly unconfirmed?: Operation;
    }
  /** From a recording: the lanes stayed at `level` all through a read whose answer cannot look like that. */
  | { readonly kind: 'no-answer'; readonly level: 0 | 1 }
  /** From a recording. `verified`: the model knew the data, and it was right. */
  | ({ readonly kind: 'answer-start'; readonly verified: boolean } & AnswerStart)
  /** From a recording: this status read shows that the flash did not carry out `write`. */
  | {
      readonly kind: 'write-refused';
      readonly write: Frame;
      readonly operation: Operation;
      readonly signs: readonly RefusalSign[];
      readonly status: number;
    }
  /** From a recording: these lanes of a read turned X between its last clock and CS# rising, so the host drove them too. */
  | { readonly kind: 'collision'; readonly lanes: number }
  /** From a recording: every byte of a read had X or Z in it; with `undriven`, Z alone. */
  | { readonly kind: 'undefined-data'; readonly undriven: boolean }
  /** From a recording: the first `bytes` of a read had X in them, and a later one had none. */
  | { readonly kind: 'late-data'; readonly bytes: number }
  /** From a recording: WIP still read 1 after the maximum time. Once for each operation. */
  | { readonly kind: 'busy-overrun'; readonly operation: Operation; readonly elapsedPs: number };

/** 99h or RESET# came while an operation ran or was suspended, or (`ended`) before the host could know it had ended. */
export interface ResetEvent {
  readonly kind: 'reset-while-busy';
  readonly timePs: number;
  /** Absent for RESET#. */
  readonly frame?: Frame;
  readonly operation: Operation;
  readonly suspended: boolean;
  readonly ended: boolean;
}

export type FlashEvent = FrameEvent | ResetEvent;

export interface OperationEvent {
  readonly event: 'begin' | 'suspend' | 'resume' | 'end' | 'abort';
  readonly timePs: number;
  readonly operation: Operation;
}

export type Activity =
  | 'standby'
  | 'powered-down'
  | 'program'
  | 'erase'
  | 'write-status'
  | 'program-suspended'
  | 'erase-suspended'
  | 'program-in-erase-suspend'
  | 'erase-in-program-suspend';

/** The first use of something that the part has and the model lacks. From then on the model cannot be trusted. */
export interface NotModelled {
  /** The register bits that were set, and what they turn on; absent for a command. */
  readonly setting?: string;
  readonly cause: Cause;
  readonly timePs: number;
}

/** A change of activity, or of one mode: the bus, 3byte and 4byte, no-xip and one of the xip states. */
export interface Transition {
  readonly timePs: number;
  readonly from: string;
  readonly to: string;
}

export interface FlashListener {
  event?(event: FlashEvent): void;
  /** All the data of a frame, in order, before `frame`. The chunk is valid only during the call. `unknown` is as in `Frame`. */
  data?(frame: Frame, chunk: Uint8Array, unknown?: Uint8Array): void;
  frame?(frame: Frame): void;
  operation?(event: OperationEvent): void;
  transition?(transition: Transition): void;
}
