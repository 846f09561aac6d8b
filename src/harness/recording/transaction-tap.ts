/** Hands on each frame as it ends, and keeps nothing. */
import type { TapFactory } from '../harness.js';
import { hexOf, transactionOf, type Transaction } from './transaction.js';

export interface StreamedFrame {
  readonly flash: string;
  readonly transaction: Transaction;
  /** The rules that were broken in it, or in the gap before it. */
  readonly violations: readonly string[];
}

/** With `allData`, a transaction holds every byte of its frame, and not only the first 1024. */
export function transactionTap(take: (frame: StreamedFrame) => void, allData = false): TapFactory {
  return ({ name, flash }) => {
    let data = '';
    let violations: string[] = [];
    return {
      data: allData ? (_, chunk) => void (data += hexOf(chunk)) : undefined,
      violation: ({ rule }) => void (violations.includes(rule) || violations.push(rule)),
      frame: (frame) => {
        take({ flash: name, transaction: transactionOf(frame, flash.nowPs, allData ? data : undefined), violations });
        data = '';
        violations = [];
      },
    };
  };
}
