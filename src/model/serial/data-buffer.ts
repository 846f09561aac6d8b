/** The data bytes of one frame: the first are kept, and all are streamed to the listener. */
import { fourState, unknownOfByte, type FourStateByte } from '../four-state.js';
import { KEPT_BYTES, type OpenFrame } from '../frame.js';
import type { FlashState } from '../state/flash-state.js';

export const NO_DATA = new Uint8Array(0);

export class DataBuffer {
  count = 0;
  private readonly chunk = new Uint8Array(KEPT_BYTES);
  /** For each byte of the chunk, the bits that were X or Z; and those of all its bytes together. */
  private readonly unknown = new Uint8Array(KEPT_BYTES);
  private anyUnknown = 0;
  private filled = 0;

  constructor(private readonly state: FlashState) {}

  push(frame: OpenFrame, byte: FourStateByte): void {
    const unknown = unknownOfByte(byte);
    this.count++;
    this.anyUnknown |= unknown;
    this.unknown[this.filled] = unknown;
    this.chunk[this.filled++] = byte | unknown;
    if (this.filled === KEPT_BYTES) this.flush(frame);
  }

  /** One of the last KEPT_BYTES bytes, by its index in the frame's data. */
  recent(index: number): FourStateByte {
    return fourState(this.chunk[index % KEPT_BYTES], this.unknown[index % KEPT_BYTES]);
  }

  close(frame: OpenFrame): void {
    if (this.filled > 0) this.flush(frame);
    frame.byteCount = this.count;
    this.count = 0;
  }

  private flush(frame: OpenFrame): void {
    const first = frame.data === NO_DATA;
    const unknown = this.anyUnknown === 0 ? undefined : this.unknown.slice(0, this.filled);
    if (first) [frame.data, frame.unknown] = [this.chunk.slice(0, this.filled), unknown];
    this.state.listener.data?.(frame, first ? frame.data : this.chunk.subarray(0, this.filled), unknown);
    this.filled = this.anyUnknown = 0;
  }
}
