/** What a monitor of the controller's bus port tells the data check. */
import type { FourStateByte } from '../../model/four-state.js';
import type { Premise } from '../result.js';

/** One answered read: one beat, for a burst. */
export interface BusRead {
  /** The bus address of `bytes[0]`, in bytes. The base has not been taken off. */
  readonly address: number;
  /** Only the bytes that were asked for, lowest address first. The check copies what it keeps. */
  readonly bytes: ArrayLike<FourStateByte>;
  /** When the request was first seen; for a later beat of a burst, when the beat before it was answered. */
  readonly requestPs: number;
  readonly answerPs: number;
  /** The controller answered with an error response, so the bytes mean nothing. */
  readonly error?: boolean;
}

/** A request of either direction. */
export interface BusRequest {
  /** In bytes, on the bus. */
  readonly address: number;
  readonly requestPs: number;
}

/** The port that `--bus` bound. */
export interface BusPort {
  /** As the report prints it, such as "tb.dut.s_axi_ (AXI4, 32 bits)". */
  readonly description: string;
  /** Where byte 0 of the flash lies on the bus. */
  readonly base: number;
  /** The monitor has already applied it to the bytes of each read. */
  readonly order: 'little' | 'big';
  /** The width of the data bus. */
  readonly wordBytes: number;
  /** What was assumed about the port, where neither its names nor its traffic settle it. */
  readonly guess?: Premise;
}

/** Call these in order of time, each after the flash has taken the pin changes up to that time. */
export interface BusSink {
  /** First of all. From then on, a run that compares nothing does not pass. */
  bind(port: BusPort): void;
  read(read: BusRead): void;
  /** A write that the port answered, with its bytes. */
  write(write: BusRead): void;
  /**
   * A read that the manager gave up at `withdrawnPs`, or else one that is still waiting when the run ends, before the flash
   * is finished. The check decides if it is a fault.
   */
  unanswered(request: BusRequest, withdrawnPs?: number): void;
  /** An answer came with no request waiting. `shared`: it may be for another port of the same controller. */
  unrequested(timePs: number, shared: boolean): void;
  /** Without `--bus`: the arguments that would watch a likely port, such as ["--bus", "tb.dut"]. */
  suggest(options: readonly string[]): void;
}
