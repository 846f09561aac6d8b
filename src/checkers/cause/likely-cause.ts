/** Replays a failed run under other assumptions, and picks the simplest one under which it makes sense. */
import type { Finding, Violation } from '../result.js';
import { ModelError } from '../../model/errors.js';
import type { Frame } from '../../model/frame.js';
import type { FlashTap } from '../../harness/recording/tap.js';
import type { LikelyCause } from '../../harness/results/result.js';
import { rawFramesOf } from './raw-frames.js';
import { deadPin } from './dead-pin.js';
import { bitTimings } from './hypotheses/bit-timing.js';
import { otherParts } from './hypotheses/other-part.js';
import { splitFrames } from './hypotheses/split-frames.js';
import { startStates } from './hypotheses/start-state.js';
import { wirings } from './hypotheses/wiring.js';
import type { Assumptions, FailedRun, Hypothesis } from './hypothesis.js';
import { replay, type Reading } from './replay.js';
import { SYMPTOMS, type Symptom } from '../catalogue.js';
import type { Subject } from './replay-buffer.js';

export interface Failure extends Assumptions, Pick<FailedRun, 'buffer' | 'signalOf'> {
  /** The findings that fail the run. None, if it failed for lack of traffic or by the bench's own checks. */
  readonly failing: readonly Finding[];
  /** Makes a new flash with its checkers. */
  readonly open: (assumptions: Assumptions, tap: FlashTap) => Subject;
}

interface Fit {
  readonly hypothesis: Hypothesis;
  /** The symptoms that remain, worst first, and then the cost. The lowest rank wins. */
  readonly rank: readonly number[];
}

const HYPOTHESES = [startStates, otherParts, bitTimings, wirings, splitFrames];

/**
 * A design may have a second, smaller fault, so an eighth of the frames with a symptom may keep it, though not the
 * first of them.
 */
const leftOver = (count: number): number => Math.floor(count / 8);

export function findLikelyCause(failure: Failure): LikelyCause | undefined {
  const baseline = read(failure, {});
  const symptoms = SYMPTOMS.filter((symptom) => baseline[symptom].length > 0);
  if (symptoms.length === 0 && !isSilent(baseline)) return undefined;
  if (followsFailedExit(baseline)) return undefined;
  const run: FailedRun = { ...failure, baseline, rawFrames: rawFramesOf(failure.buffer, failure.visibility) };
  const fits = HYPOTHESES.flatMap((propose) => propose(run)).flatMap((each) => fitOf(failure, baseline, each) ?? []);
  const [best, ...rest] = fits.sort((a, b) => a.rank.map((value, at) => value - b.rank[at]).find(Boolean) ?? 0);
  if (!best) return deadPin(run);
  const { kind, message, flags, ruledOut } = best.hypothesis;
  if (ruledOut) return undefined;
  const isEqual = ({ rank }: Fit): boolean =>
    rank.every((value, at) => Math.floor(value) === Math.floor(best.rank[at]));
  const equals = rest.filter(isEqual).map(({ hypothesis }) => hypothesis);
  if (equals.some((other) => other.kind !== kind)) return undefined;
  return { kind, message: typeof message === 'string' ? message : message(equals), ...(flags && { options: flags }) };
}

function read(failure: Failure, changes: Partial<Hypothesis>, most?: Partial<Record<Symptom, number>>): Reading {
  const { part = failure.part, options = failure.options, rewiring } = changes;
  const { visibility } = failure;
  // A replayed host cannot react to different answers, so in the replay of a live run the flash is never busy.
  const timed = visibility.live ? { ...options, busyScale: 0 } : options;
  const least = failure.failing.length > 0 && failure.failing.every(({ severity }) => severity === 'error');
  const counts = ({ rule, severity, waived }: Violation): boolean =>
    !waived && !changes.disturbs?.includes(rule) && (severity === 'error' || (!least && severity === 'warning'));
  const open = (tap: FlashTap): Subject => failure.open({ part, options: timed, visibility }, tap);
  return replay(failure.buffer, { open, rewiring, counts, most });
}

/**
 * The trouble began when a mode-bit reset failed to end a mode. The finding already says so, and no other cause is
 * needed.
 */
function followsFailedExit({ findings, frames, garbled }: Reading): boolean {
  const cause = findings.find(({ rule }) => rule === 'lost-opcode')?.cause;
  const attempt = frames.find(({ index }) => index === cause?.index);
  return attempt?.allOnes === true && garbled.every(({ index }) => index >= attempt.index);
}

/** Not one frame was a command. */
const isSilent = ({ done, refused }: Reading): boolean => done.length + refused.length === 0;

function fitOf(failure: Failure, baseline: Reading, hypothesis: Hypothesis): Fit | undefined {
  const { explains = [], cost, witness } = hypothesis;
  const garbled = baseline.garbled.length > 0 || isSilent(baseline);
  const symptom = garbled ? 'garbled' : explains.find((each) => baseline[each].length > 0);
  if (!symptom) return undefined;
  const most = { garbled: leftOver(baseline.garbled.length), [symptom]: leftOver(baseline[symptom].length) };
  let reading: Reading;
  try {
    reading = read(failure, hypothesis, most);
  } catch (error) {
    if (error instanceof ModelError) return undefined;
    throw error;
  }
  const cured = (each: Symptom): boolean =>
    reading[each].length <= leftOver(baseline[each].length) &&
    reading[each][0]?.startPs !== (baseline[each][0]?.startPs ?? NaN);
  const gains = garbled ? makesSense(reading, baseline, hypothesis) : losesNothing(reading, baseline);
  if (!cured('garbled') || !cured(symptom) || !gains || !mendsFailure(failure, baseline, reading)) return undefined;
  if (witness && !witness(reading)) return undefined;
  const assumes = typeof cost === 'number' ? cost : cost(reading);
  const refused = hypothesis.rewiring ? reading.refused.length : 0;
  const rank = [reading.garbled.length, reading.misread.length, Math.floor(assumes), refused, assumes];
  return { hypothesis, rank };
}

const clocksOf = (frames: readonly Frame[]): number => frames.reduce((sum, { clocks }) => sum + clocks, 0);

/**
 * The garbled frames have become commands, and have not merely lost their findings. This counts clocks, since frames
 * may be joined. An ignored command counts only if the hypothesis rewires pins, and not if it changes the flash's
 * state.
 */
function makesSense(reading: Reading, baseline: Reading, { rewiring }: Hypothesis): boolean {
  const understood = ({ done, refused }: Reading): number => clocksOf(done) + (rewiring ? clocksOf(refused) : 0);
  const gain = understood(reading) - understood(baseline);
  return reading.done.length > 0 && gain > clocksOf(baseline.garbled) / 2;
}

/** At least as many commands run, and no mismatch has vanished only because the reads now fall on unknown data. */
function losesNothing(reading: Reading, baseline: Reading): boolean {
  const stillCompares = reading.comparedBytes >= 0.75 * baseline.comparedBytes;
  return (
    reading.done.length >= baseline.done.length && reading.misread.length <= baseline.misread.length && stillCompares
  );
}

/** The replay shows a finding that really failed the run, and the hypothesis removes it. */
function mendsFailure({ failing }: Failure, baseline: Reading, reading: Reading): boolean {
  const mends = ({ rule, key }: Finding): boolean => {
    const [before, after] = [baseline, reading].map(
      ({ findings }) =>
        findings.find((each) => each.rule === rule && each.key === key && each.severity !== 'note')?.count ?? 0,
    );
    return before > 0 && after <= leftOver(before);
  };
  return failing.length === 0 || failing.some(mends);
}
