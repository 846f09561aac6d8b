/** Compares the array at the end of a run with what `--expect` says that it must hold. */
import type { Range } from '../../model/events.js';
import type { FlashView } from '../../model/flash.js';
import { unknownOfByte } from '../../model/four-state.js';
import type { Segment } from '../../model/state/memory.js';
import { plural } from '../../support/units.js';
import type { FindingLog, Wording } from '../log.js';
import type { ExpectedContents } from '../result.js';
import { address as addressText, operationText, span } from '../wording/phrases.js';
import { bytesText, writeText } from './wording.js';
import type { Write, Writes } from './writes.js';

export interface Expected {
  /** As the user gave it. */
  readonly file: string;
  readonly segments: readonly Segment[];
}

/** Differences that lie closer than this are one range, since a wrong byte matches now and then. */
const GAP_BYTES = 8;
const SHOWN_BYTES = 17;

export function checkContents(
  { file, segments }: Expected,
  flash: FlashView,
  writes: Writes,
  log: FindingLog,
): ExpectedContents {
  const { array } = flash.state;
  const counts = { file, comparedBytes: 0, wrongBytes: 0, unknownBytes: 0 };
  let first: { fromAddress: number; toAddress: number; readonly wanted: Uint8Array } | undefined;
  for (const { address, bytes } of segments.toSorted((a, b) => a.address - b.address)) {
    for (let index = 0, at = address; index < bytes.length; index++, at++) {
      const held = array.byte(at);
      // A recording may show only some bits of a byte: those that a program cleared.
      const differs = ((held ^ bytes[index]) & ~unknownOfByte(held) & 0xff) !== 0;
      counts[differs || unknownOfByte(held) === 0 ? 'comparedBytes' : 'unknownBytes']++;
      if (!differs) continue;
      counts.wrongBytes++;
      first ??= { fromAddress: at, toAddress: at, wanted: bytes.subarray(index, index + SHOWN_BYTES) };
      if (at - first.toAddress < GAP_BYTES) first.toAddress = at + 1;
    }
  }
  if (!first) return counts;
  const write = writes.lastAt(first.fromAddress);
  const wording = wordContents(counts, first, flash, write, writes.isPartial);
  const fromPs = write?.frame.startPs ?? flash.nowPs;
  const interval = { fromPs, toPs: write?.frame.endPs ?? fromPs };
  log.add({
    rule: 'wrong-data',
    key: `contents ${file}`,
    timePs: fromPs,
    interval,
    frame: write?.frame,
    word: () => wording,
  });
  return counts;
}

function wordContents(
  { file, comparedBytes, wrongBytes }: ExpectedContents,
  range: Range & { readonly wanted: Uint8Array },
  { state }: FlashView,
  write: Write | undefined,
  onlyRecent: boolean,
): Wording {
  const { fromAddress, toAddress } = range;
  const wanted = [...range.wanted.subarray(0, toAddress - fromAddress)];
  const held = wanted.map((_, index) => state.array.byte(fromAddress + index));
  const pending = (state.operations.running ?? state.operations.suspended)?.operation;
  const unfinished = pending?.space === 'array' && pending.fromAddress < toAddress && fromAddress < pending.toAddress;
  return {
    message: `at the end the flash differs from ${file}, first at ${wanted.length > 1 ? span(range) : addressText(fromAddress)}`,
    notes: [
      `it holds ${bytesText(held)}, where the file has ${bytesText(wanted)}`,
      write
        ? `last written by ${writeText(write)}`
        : `no ${onlyRecent ? 'recent ' : ''}frame wrote ${addressText(fromAddress)}`,
      unfinished && `the ${operationText(pending)} of that range had not finished when the run ended`,
      `${wrongBytes} of ${plural(comparedBytes, 'byte')} ${wrongBytes === 1 ? 'differs' : 'differ'}`,
    ],
    help: unfinished
      ? 'wait for WIP=0 before the run ends'
      : 'look at the address and the data of that write, and at whether the range was erased first',
  };
}
