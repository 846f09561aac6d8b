/** Which program or erase last wrote each byte of the array. */
import type { OperationEvent, Range } from '../../model/events.js';
import type { Frame } from '../../model/frame.js';
import { NO_DATA } from '../../model/serial/data-buffer.js';

export interface Write extends Range {
  readonly frame: Frame;
  /** A reset or a power loss stopped it. */
  readonly aborted: boolean;
}

/** Enough for every page of 16 MiB. */
const MOST_KEPT = 80_000;

export class Writes {
  /** Some old writes are no longer known. */
  isPartial = false;
  /** By range, oldest first. A range that is written again takes no more room. */
  private readonly byRange = new Map<string, Write>();

  /** An operation on the array has ended or was aborted. */
  add({ event, operation }: OperationEvent): void {
    const { kind, cause } = operation;
    if (typeof cause !== 'object') return;
    const ranges = kind === 'program' ? programmed(operation, cause) : [operation];
    for (const range of ranges) this.addRange(cause, range, event === 'abort');
  }

  addRange(frame: Frame, { fromAddress, toAddress }: Range, aborted = false): void {
    const key = `${fromAddress} ${toAddress}`;
    this.byRange.delete(key);
    this.byRange.set(key, { frame: { ...frame, data: NO_DATA }, fromAddress, toAddress, aborted });
    if (this.byRange.size > MOST_KEPT) this.forgetOldest();
  }

  private forgetOldest(): void {
    for (const key of [...this.byRange.keys()].slice(0, MOST_KEPT / 8)) this.byRange.delete(key);
    this.isPartial = true;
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
