/** Takes the bytes of a transfer off their lanes, and hands them to the data check. */
import { UNKNOWN_BYTE, type FourStateByte } from '../../model/four-state.js';
import type { BusPort, BusSink } from '../data/bus-sink.js';
import type { AddressUnit } from './address-unit.js';
import type { Signal } from './sample.js';

export interface Request {
  /** In bytes, of the first byte asked for. NaN if the port showed X. */
  readonly address: number;
  /** How many bytes from there on. */
  readonly size: number;
  readonly requestPs: number;
  readonly write: boolean;
  /** One bit for each byte lane that takes part. Absent for all. */
  readonly lanes?: number;
  /** Of a write whose data has come before its answer: the byte on each lane. */
  readonly data?: readonly FourStateByte[];
}

/** A port that answers nothing must not fill the memory. No controller holds this many requests. */
const MOST_WAITING = 4096;

export function enqueue<T>(queue: T[], item: T): void {
  if (queue.length < MOST_WAITING) queue.push(item);
}

export class Transfers {
  /**
   * The recording began late or has a gap, so a response may belong to a request that was never seen. Nothing is passed
   * on until a response leaves no request waiting.
   */
  unsure = false;
  /** There has been such a gap since the last reset. */
  missed = false;
  anyAnswered = false;

  constructor(
    readonly wordBytes: number,
    private readonly order: BusPort['order'],
    private readonly unit: AddressUnit,
    private readonly sink: Pick<BusSink, 'read' | 'write' | 'unanswered' | 'unrequested'>,
  ) {}

  addressOn(signal: Signal): number {
    return signal.value * this.unit.bytes;
  }

  /** A request for the whole word at an address, or for the lanes of it that `selects` has high. */
  word(address: Signal, requestPs: number, write: boolean, selects: Signal, writeData?: Signal): Request {
    if (selects.width === 0 || selects.value === 2 ** selects.width - 1) this.unit.see(address.value);
    const [start, size] = [this.addressOn(address), this.wordBytes];
    // Many managers drive the selects only for writes.
    const lanes = write || selects.isHigh ? this.lanesOf(selects) : undefined;
    const data = write && writeData ? this.bytesOn(writeData) : undefined;
    return { address: start - (start % size), size, requestPs, write, lanes, data };
  }

  /** A select may stand for several lanes. */
  lanesOf(selects: Signal): number | undefined {
    const { value, width } = selects;
    if (Number.isNaN(value)) return undefined;
    let lanes = 0;
    for (let lane = 0; lane < this.wordBytes; lane++) {
      lanes |= ((value >> Math.floor((lane * Math.min(width, this.wordBytes)) / this.wordBytes)) & 1) << lane;
    }
    return lanes;
  }

  /** The bytes on a data signal. Empty if the port lacks that signal. */
  bytesOn(data: Signal): FourStateByte[] {
    const bytes = [];
    for (let lane = 0; lane < data.width >> 3; lane++) bytes.push(data.byte(lane));
    return bytes;
  }

  /** The run has ended, or at `withdrawnPs` the manager has given the request up. */
  unanswered(request: Request | undefined, withdrawnPs?: number): void {
    if (request && !request.write && !Number.isNaN(request.address) && !this.unsure)
      this.sink.unanswered(request, withdrawnPs);
  }

  /**
   * Takes the request that is on the port now, and the one that waited there before. A manager that changes the address
   * has given the earlier one up.
   */
  follow(earlier: Request | undefined, present: Request | undefined, timePs: number): Request | undefined {
    if (!earlier || Object.is(earlier.address, present?.address)) return present;
    this.unanswered(earlier, timePs);
    return present && { ...present, requestPs: timePs };
  }

  /** An answer with no request waiting. `shared`: it may be for another port, as a Wishbone ACK may. */
  unrequested(timePs: number, shared: boolean): void {
    if (!this.missed) this.sink.unrequested(timePs, shared);
  }

  /**
   * Passes each contiguous group of selected bytes to the data check. They come from `bus`, unless the request holds
   * them.
   */
  answer(request: Request, answerPs: number, error: boolean, bus: Signal): void {
    const { address, size, requestPs, write, lanes = -1, data = this.bytesOn(bus) } = request;
    const { wordBytes, order } = this;
    if (Number.isNaN(address) || this.unsure) return;
    this.anyAnswered = true;
    if (size === data.length && lanes === -1 && order === 'little')
      return this.sink[write ? 'write' : 'read']({ address, bytes: data, requestPs, answerPs, error });
    const first = size === wordBytes ? 0 : address % wordBytes;
    let bytes: FourStateByte[] = [];
    for (let at = 0; at <= size; at++) {
      const lane = order === 'big' ? wordBytes - 1 - first - at : first + at;
      if (at < size && (lanes >> lane) & 1) bytes.push(data[lane] ?? UNKNOWN_BYTE);
      else if (bytes.length > 0) {
        this.sink[write ? 'write' : 'read']({
          address: address + at - bytes.length,
          bytes,
          requestPs,
          answerPs,
          error,
        });
        bytes = [];
      }
    }
  }
}
