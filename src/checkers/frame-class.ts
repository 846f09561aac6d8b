/** The one function that classifies a frame. */
import type { FrameEvent } from '../model/events.js';
import type { Frame, Reason } from '../model/frame.js';
import { BUS_LANES, byteClocksOf } from '../model/parts/command.js';
import { hasLanes, type Visibility } from '../model/pins.js';
import type { FrameClass, Severity } from './result.js';

export interface Account {
  readonly class: FrameClass;
  /** For an ordinary frame, which common practice it is. For one that was not judged, the reason. */
  readonly why?: string;
  /** The flash executed what the host meant, even if the frame has a finding or the source lacks some of its lanes. */
  readonly carriedOut: boolean;
}

export interface Evidence {
  readonly visibility: Visibility;
  readonly events: readonly FrameEvent[];
  /** The severity of the frame's worst finding. A waived one counts as a warning. */
  readonly severity: Severity | undefined;
  /** Its mode bits took the flash into continuous read, or out of it. */
  readonly changedMode: boolean;
}

const WORKED: Account = { class: 'didItsJob', carriedOut: true };
const ordinary = (why: string): Account => ({ class: 'ordinary', why, carriedOut: false });
const notJudged = (why: string, carriedOut = false): Account => ({ class: 'notJudged', why, carriedOut });

/** These two are harmless only if other reads do deliver data, which is known when the run ends. */
export const CUT_SHORT = ordinary('a read cut short');
export const UNDEFINED_DATA: Account = { class: 'faulty', carriedOut: false };

const ONES = ordinary('a blind frame of ones');
const STRAY = ordinary('too few clocks for an opcode');
const NO_EFFECT = ordinary('a command with nothing to do');
export const STILL_OPEN = notJudged('open at the end');
const UNANSWERED = notJudged('no answer');
const UNSEEN = notJudged('on a lane that this source lacks', true);

/** The class of an ignored frame that has no finding, by the reason that it was ignored. */
const UNREMARKED: Readonly<Partial<Record<Reason, Account>>> = {
  'all-ones': ONES,
  'nothing-to-suspend': NO_EFFECT,
  'nothing-to-resume': NO_EFFECT,
  'mode-off': NO_EFFECT,
  busy: NO_EFFECT,
  interrupted: ordinary('cut off by a reset or a power loss'),
  'open-start': notJudged('open at the start'),
  'open-end': STILL_OPEN,
  wait: notJudged('early by less than the resolution'),
  'not-modelled': notJudged('a command that is not modelled'),
  // The run is meant to show what the host does without a flash.
  absent: notJudged('no flash is fitted', true),
};

/** Undefined where the frame fits no class, which is a finding. */
export function classOf(frame: Frame, evidence: Evidence): Account | undefined {
  const { severity } = evidence;
  const own = outcomeOf(frame, evidence);
  const carriedOut = own?.carriedOut ?? false;
  const faulty = severity === 'error' || (severity === 'warning' && !carriedOut) || frame.afterIgnored;
  return faulty ? { class: 'faulty', carriedOut } : own;
}

/** The class of the frame, leaving its findings aside. */
export function outcomeOf(frame: Frame, { visibility, events, changedMode, severity }: Evidence): Account | undefined {
  const { command, ignored, clocks } = frame;
  if (frame.allOnes && ignored !== 'open-start') return ONES;
  if (frame.afterIgnored || (events.length > 0 && events.some(isMisread))) return undefined;
  if (!frame.continuousRead && clocks < frame.addressClock && ignored !== 'open-start')
    return frame.endPs === undefined ? STILL_OPEN : STRAY;
  // An unknown opcode with only a note is an ABh to a part that has no power-down.
  if (ignored === 'unknown-opcode' && severity === 'note') return NO_EFFECT;
  if (!seesHost(frame, visibility)) return (ignored && UNREMARKED[ignored]) ?? UNSEEN;
  if (ignored || !command) return ignored && UNREMARKED[ignored];
  if (command.action === 'nop') return NO_EFFECT;
  if (!command.traits.onlyReads) return WORKED;
  if (events.length > 0 && events.some(({ kind }) => kind === 'no-answer')) return UNANSWERED;

  if (!hasLanes(visibility, Math.max(2, command.dataLanes))) {
    if (frame.byteCount > 0 || clocks - frame.dataClock >= byteClocksOf(command, command.dataLanes)) return UNSEEN;
  } else if (frame.byteCount > 0) {
    return events.length > 0 && events.some(({ kind }) => kind === 'undefined-data') ? UNDEFINED_DATA : WORKED;
  }
  return changedMode ? WORKED : frame.endPs === undefined ? STILL_OPEN : CUT_SHORT;
}

const isMisread = ({ kind }: FrameEvent): boolean => kind === 'lost-opcode';

/** The source shows every lane on which the host sent something. */
export function seesHost({ command, bus }: Frame, visibility: Visibility): boolean {
  const dataLanes = command?.direction === 'in' ? command.dataLanes : 1;
  return hasLanes(visibility, Math.max(command?.addressLanes ?? BUS_LANES[bus], dataLanes));
}
