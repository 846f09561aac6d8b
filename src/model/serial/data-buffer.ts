/** The data bytes of one frame: the first are kept, and all are streamed to the listener. */
import { KEPT_BYTES, type OpenFrame } from '../frame.js';
import type { FlashState } from '../state/flash-state.js';

export const NO_DATA = new Uint8Array(0);

export class DataBuffer {
  count = 0;
  private readonly chunk = new Uint8Array(KEPT_BYTES);
  private filled = 0;

  constructor(private readonly state: FlashState) {}

  push(frame: OpenFrame, byte: number): void {
    this.count++;
    this.chunk[this.filled++] = byte;
    if (this.filled === KEPT_BYTES) this.flush(frame);
  }

  close(frame: OpenFrame): void {
    if (this.filled > 0) this.flush(frame);
    frame.byteCount = this.count;
    this.count = 0;
  }

  private flush(frame: OpenFrame): void {
    const first = frame.data === NO_DATA;
    if (first) frame.data = this.chunk.slice(0, this.filled);
    this.state.listener.data?.(frame, first ? frame.data : this.chunk.subarray(0, this.filled));
    this.filled = 0;
  }
}
