/** The frames that the page lists, each with its data and the addresses that it touched. */
import type { Account } from '../../checkers/frame-class.js';
import type { FlashView } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import { hexOf, transactionOf, type Transaction } from './transaction.js';

/** Bytes of data that are kept: of one frame, of all plain frames and again of all with findings, and always. */
const [FRAME_BYTES, ALL_BYTES, LEAST_BYTES] = [1 << 16, 1 << 19, 64];

/** The first address and the last. */
export type AddressRange = readonly [first: number, last: number];

export interface ListedFrame extends Transaction {
  /** What it read, wrote or erased. There are two where it wrapped. */
  readonly ranges: readonly AddressRange[];
}

/** The addresses within which a frame wraps. */
interface Window {
  readonly base: number;
  readonly span: number;
}

export class FrameList {
  frames: ListedFrame[] = [];
  private open: { data: string; unknown: string; window?: Window } = { data: '', unknown: '' };

  /** `share`: the part of the budget for data that this flash has. */
  constructor(
    private readonly flash: FlashView,
    private readonly share: number,
  ) {}

  data({ command }: Frame, chunk: Uint8Array, unknown?: Uint8Array): void {
    const { open } = this;
    const { kind, base, span } = this.flash.decoder.output.pointer;
    if (command?.action === 'read' && kind === 'array') open.window = { base, span };
    const room = FRAME_BYTES - open.data.length / 2;
    if (room <= 0) return;
    if (unknown) open.unknown = open.unknown.padEnd(open.data.length, '0') + hexOf(unknown.subarray(0, room));
    open.data += hexOf(chunk.subarray(0, room));
  }

  end(frame: Frame, account?: Account): ListedFrame {
    const { data, unknown, window } = this.open;
    const listed = {
      ...transactionOf(frame, this.flash.nowPs, 0),
      class: account?.class,
      why: account?.why,
      data,
      unknown: unknown === '' ? undefined : unknown.padEnd(data.length, '0'),
      ranges: this.rangesOf(frame, window),
    };
    this.open = { data: '', unknown: '' };
    this.frames.push(listed);
    return listed;
  }

  /** Drops the frames that are not wanted, and shortens the data of those that come after the budget is spent. */
  keep(wanted: (frame: ListedFrame) => boolean, hasFindings: (index: number) => boolean): void {
    const left = [ALL_BYTES * this.share, ALL_BYTES * this.share];
    this.frames = this.frames.filter(wanted).map((frame) => {
      const { index, data, unknown } = frame;
      const budget = Number(hasFindings(index));
      left[budget] -= data.length / 2;
      if (left[budget] >= 0 || data.length <= 2 * LEAST_BYTES) return frame;
      // A slice would keep the whole string alive.
      const head = (text: string): string => Buffer.from(text.slice(0, 2 * LEAST_BYTES)).toString();
      return { ...frame, data: head(data), unknown: unknown && head(unknown) };
    });
  }

  private rangesOf({ command, address, byteCount }: Frame, read: Window | undefined): AddressRange[] {
    const { sizeBytes, pageBytes } = this.flash.part;
    if (command?.action === 'erase-chip') return [[0, sizeBytes - 1]];
    if (address === undefined) return [];
    const around = (span: number): Window => ({ base: address - (address % span), span });
    const { base, span } =
      read ?? around(command?.eraseBytes ?? (command?.traits.kind === 'program' ? pageBytes : 2 ** 32));
    const count = command?.eraseBytes ?? Math.max(1, byteCount);
    if (count >= span) return [[base, base + span - 1]];
    const first = base + (address % span);
    const past = first + count - (base + span);
    return past > 0
      ? [
          [first, base + span - 1],
          [base, base + past - 1],
        ]
      : [[first, first + count - 1]];
  }
}
