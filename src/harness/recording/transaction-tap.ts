/** Hands on each frame as it ends, and keeps nothing. */
import type { TapFactory } from './tap.js';
import { hexOf, transactionOf, type Transaction } from './transaction.js';

type Piece = Pick<Transaction, 'data' | 'unknown'>;

export interface StreamedFrame {
  readonly flash: string;
  readonly transaction: Transaction;
  /** The rules that were broken in it, or in the gap before it. */
  readonly violations: readonly string[];
  /** On request, all of the frame's `data` and `unknown`, in pieces. The transaction holds only the first 1024. */
  readonly allData: readonly Piece[];
}

export function transactionTap(take: (frame: StreamedFrame) => void, withAllData = false): TapFactory {
  return ({ name, flash }) => {
    let allData: Piece[] = [];
    let violations: string[] = [];
    return {
      data: (_, chunk, unknown) => {
        if (withAllData) allData.push({ data: hexOf(chunk), unknown: unknown && hexOf(unknown) });
      },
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
