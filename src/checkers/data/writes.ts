/** Which program or erase last wrote each byte of the array. */
import type { OperationEvent, Range } from '../../model/events.js';
import type { Frame } from '../../model/frame.js';
import { NO_DATA } from '../../model/serial/data-buffer.js';

export interface Write extends Range {
  readonly kind: 'program' | 'erase';
  readonly frame: Frame;
  readonly endPs: number;
  /** A reset or a power loss stopped it. */
  readonly aborted: boolean;
}

export class Writes {
  /** By range, oldest first. A range that is written again takes no more room. */
  private readonly byRange = new Map<string, Write>();

  /** An operation has ended or was aborted. */
  add({ event, timePs, operation }: OperationEvent): void {
    const { kind, cause } = operation;
    if (typeof cause !== 'object' || (kind !== 'program' && kind !== 'erase')) return;
    const frame = { ...cause, data: NO_DATA };
    for (const range of kind === 'erase' ? [operation] : programmed(operation, frame)) {
      const { fromAddress, toAddress } = range;
      const key = `${fromAddress} ${toAddress}`;
      this.byRange.delete(key);
      this.byRange.set(key, { kind, frame, fromAddress, toAddress, endPs: timePs, aborted: event === 'abort' });
    }
  }

  lastAt(address: number): Write | undefined {
    return [...this.byRange.values()].findLast((write) => write.fromAddress <= address && address < write.toAddress);
  }
}

/** The bytes of its page that a program was given data for. They wrap at the end of the page. */
function programmed(page: Range, { address = 0, byteCount }: Frame): Range[] {
  const size = page.toAddress - page.fromAddress;
  const fromAddress = page.fromAddress + (address % size);
  const beyond = fromAddress + Math.min(byteCount, size) - page.toAddress;
  if (beyond <= 0) return [{ fromAddress, toAddress: page.toAddress + beyond }];
  return [
    { fromAddress, toAddress: page.toAddress },
    { fromAddress: page.fromAddress, toAddress: page.fromAddress + beyond },
  ];
}
