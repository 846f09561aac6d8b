/** The model's events that turn directly into findings of the rule with the same name. */
import type { FrameEvent } from '../model/events.js';
import type { Frame } from '../model/frame.js';
import type { Part } from '../model/parts/part.js';
import { hex } from '../support/units.js';
import type { ProtocolRule } from './catalogue.js';
import type { Entry, Wording } from './log.js';
import type { RootCauses } from './root-causes.js';
import { wordMissingReset, wordPartialByte } from './wording/bursts.js';
import * as words from './wording/hazards.js';
import type { EventOf } from './wording/hazards.js';

export interface Hazard<Event> {
  readonly word: (event: Event, part: Part) => Wording;
  /** Tells causes apart. By default the opcode does. */
  readonly key?: (event: Event) => string;
  /** The earlier finding that it follows from. */
  readonly follows?: (event: Event, causes: RootCauses) => Entry | undefined;
}

const misreadInput = (_: { readonly frame: Frame }, causes: RootCauses): Entry | undefined => causes.forInput();

export const HAZARDS: { readonly [Rule in ProtocolRule & FrameEvent['kind']]?: Hazard<EventOf<Rule>> } = {
  'early-poll': { word: words.wordEarlyPoll },
  'missing-reset': { word: wordMissingReset, key: () => 'power-up' },
  'partial-byte': { word: wordPartialByte, follows: misreadInput },
  'page-wrap': { word: words.wordPageWrap },
  'program-over-data': {
    word: words.wordProgramOverData,
    follows: ({ address }, causes) => causes.forAddress(address),
  },
  'qe-cleared': { word: words.wordQeCleared },
  'address-wrap': { word: words.wordAddressWrap, key: ({ why }) => why, follows: misreadInput },
  'suspended-read': {
    word: words.wordSuspendedRead,
    key: ({ operation }) => operation.kind,
    follows: ({ cause }, causes) => causes.forMissed('resume', cause),
  },
  'permanent-lock': { word: words.wordPermanentLock, key: ({ bits }) => hex(bits, 6) },
  'unaligned-erase': { word: words.wordUnalignedErase, follows: misreadInput },
};
