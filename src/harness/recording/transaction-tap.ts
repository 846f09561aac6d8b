/** Hands on each frame as it ends, and keeps nothing. */
import type { TapFactory } from './tap.js';
import { hexOf, transactionOf, type Transaction } from './transaction.js';

export interface StreamedFrame {
  readonly flash: string;
  readonly transaction: Transaction;
  /** The rules that were broken in it, or in the gap before it. */
  readonly violations: readonly string[];
  /** On request, every byte of the frame, as pieces of hex. The transaction holds only the first 1024. */
  readonly allData: readonly string[];
}

export function transactionTap(take: (frame: StreamedFrame) => void, withAllData = false): TapFactory {
  return ({ name, flash }) => {
    let allData: string[] = [];
    let violations: string[] = [];
    return {
      data: withAllData ? (_, chunk) => void allData.push(hexOf(chunk)) : undefined,
      violation: ({ rule }) => void (violations.includes(rule) || violations.push(rule)),
      frame: (frame, account) => {
        const transaction = { ...transactionOf(frame, flash.nowPs), class: account.class, why: account.why };
        take({ flash: name, transaction, violations, allData });
        allData = [];
        violations = [];
      },
    };
  };
}
