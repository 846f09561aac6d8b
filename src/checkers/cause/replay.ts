/** Plays a replay buffer to a new flash, and sorts its frames by whether they made sense. */
import type { Finding, Violation } from '../result.js';
import type { Frame, Reason } from '../../model/frame.js';
import type { Pins } from '../../model/pins.js';
import type { FlashTap } from '../../harness/recording/tap.js';
import { symptomOf, type Symptom } from '../catalogue.js';
import type { Subject, ReplayBuffer } from './replay-buffer.js';

/** The reasons for which a frame counts as garbled, even if its finding was folded into an earlier one. */
const GARBLING: readonly (Reason | undefined)[] = [
  'floating',
  'in-reset',
  'unknown-opcode',
  'quad-disabled',
  'byte-boundary',
  'status-length',
  'ended-in-hold',
];

/** How the flash interpreted a replay. Each list is in order of time. */
export interface Reading extends Readonly<Record<Symptom, readonly Frame[]>> {
  readonly frames: readonly Frame[];
  /** Complete commands that the flash executed, and those that it understood but ignored. */
  readonly done: readonly Frame[];
  readonly refused: readonly Frame[];
  readonly findings: readonly Finding[];
  readonly comparedBytes: number;
  /** S23 to S0, before and after. */
  readonly firstStatus: number;
  readonly lastStatus: number;
}

/** Returns the rewired pins of each step in turn. It may look at the flash's state after the steps before. */
export type Rewiring = (subject: Subject) => (step: number, pins: Pins) => Pins;

export interface Playback {
  /** Makes the flash, with this tap on it. */
  readonly open: (tap: FlashTap) => Subject;
  readonly rewiring?: Rewiring;
  /** The violations that count as symptoms. */
  readonly counts: (violation: Violation) => boolean;
  /** The replay ends as soon as more frames than this have a symptom. */
  readonly most?: Readonly<Partial<Record<Symptom, number>>>;
}

export function replay(buffer: ReplayBuffer, { open, rewiring, counts, most = {} }: Playback): Reading {
  const sorted: Record<Symptom | 'frames' | 'done' | 'refused', Frame[]> = {
    frames: [],
    garbled: [],
    raced: [],
    misread: [],
    disabled: [],
    done: [],
    refused: [],
  };
  const symptoms = new Set<Symptom>();
  let end = buffer.length;
  const sort = (frame: Frame): void => {
    if (isMalformed(frame)) symptoms.add('garbled');
    if (!symptoms.has('garbled') && isWhole(frame)) sorted[frame.executed ? 'done' : 'refused'].push(frame);
    for (const symptom of symptoms) if (sorted[symptom].push(frame) > (most[symptom] ?? Infinity)) end = 0;
    symptoms.clear();
    sorted.frames.push(frame);
  };
  const subject = open({
    frame: sort,
    violation: (violation) => {
      const symptom = symptomOf(violation.rule);
      if (symptom && counts(violation)) symptoms.add(symptom);
    },
  });
  const firstStatus = subject.flash.status;
  const pinsAt = rewiring?.(subject);
  const markers = buffer.markers.toReversed();
  for (let step = 0; step < end; step++) {
    while (markers.at(-1)?.at === step) markers.pop()?.act(subject);
    subject.step(buffer.timesPs[step], pinsAt ? pinsAt(step, buffer.pins[step]) : buffer.pins[step]);
  }
  subject.finish(subject.flash.nowPs);
  // What is found after the last frame has ended belongs to that frame.
  const last = sorted.frames.at(-1);
  for (const symptom of symptoms) if (last && sorted[symptom].at(-1) !== last) sorted[symptom].push(last);
  const findings = subject.findings();
  // Only the end of a run shows whether reads with no data are a fault or a prefetch.
  const empty = findings
    .filter(({ rule, waived }) => rule === 'empty-read' && !waived)
    .map(({ frame }) => frame?.opcode);
  const garbled = new Set(sorted.garbled);
  const isEmpty = (frame: Frame): boolean => empty.includes(frame.opcode) && !frame.allOnes && !isWhole(frame);
  if (empty.length > 0) sorted.garbled = sorted.frames.filter((frame) => garbled.has(frame) || isEmpty(frame));
  const { comparedBytes, flash } = subject;
  return { ...sorted, findings, comparedBytes, firstStatus, lastStatus: flash.status };
}

/** A flash that is busy or asleep ignores a frame without checking its length, so that is checked here. */
function isMalformed({ ignored, opcode, command, clocks, dataClock, allOnes }: Frame): boolean {
  if (GARBLING.includes(ignored)) return true;
  if (opcode === undefined || allOnes || ignored === 'open-end') return false;
  return command === undefined || (command.direction === 'none' && ignored !== undefined && clocks !== dataClock);
}

/** A complete command: neither a mode-bit reset, nor a read that stops before its data. */
function isWhole({ command, clocks, dataClock, allOnes, continuousRead, executed, opcode }: Frame): boolean {
  if (!command || command.action === 'nop' || (allOnes && (continuousRead || !executed || opcode === 0xff)))
    return false;
  return !command.traits.onlyReads || clocks >= dataClock + 8 / command.dataLanes;
}
