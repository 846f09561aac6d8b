/** `start-state`: the host counts on something that an earlier boot stage, or the factory, left in the flash. */
import { needsQe, startStatesOf, type StartState } from '../../../model/config.js';
import type { Frame } from '../../../model/frame.js';
import { keepsContinuous } from '../../../model/parts/command.js';
import { commonParts } from '../../../model/parts/index.js';
import { bitMask, kindMask, WEL } from '../../../model/parts/part.js';
import { hostLanesOf, levelBits, onesOf } from '../../../model/pins.js';
import { listed } from '../../../support/lists.js';
import { hexDigits } from '../../../support/units.js';
import { firstByte, movingBits } from '../raw-frames.js';
import type { FailedRun, Hypothesis } from '../hypothesis.js';
import type { Reading } from '../replay.js';
import { dummySettings } from './dummy-clocks.js';
import type { Premise } from './premise.js';

interface State {
  readonly text: string;
  /** A mode changes how frames are read, and is tried together with other modes. These are the lanes of its first clock. */
  readonly lanes?: number;
}

const STATES: Readonly<Record<Exclude<StartState, 'standby'>, State>> = {
  'powered-down': { text: 'in deep power-down' },
  qpi: { text: 'in QPI', lanes: 4 },
  dpi: { text: 'in dual protocol', lanes: 2 },
  '4byte': { text: 'in 4-byte mode', lanes: 1 },
  'xip-quad': { text: 'in continuous quad read', lanes: 4 },
  'xip-dual': { text: 'in continuous dual read', lanes: 2 },
  'xip-single': { text: 'in continuous read on one lane' },
  busy: { text: 'busy' },
  suspended: { text: 'with an erase suspended' },
};

/** Almost any bits on IO0 pass for such a read, so it is the last resort. */
const XIP_SINGLE: Partial<Premise> = {
  cost: 5,
  witness: ({ done }) =>
    new Set(done.flatMap(({ continuousRead, address }) => (continuousRead ? address : []))).size > 1,
};

export function startStates(run: FailedRun): Hypothesis[] {
  const { part, options, baseline, visibility } = run;
  const [modes, others]: Premise[][] = [[], []];
  for (const state of startStatesOf(part)) {
    if (state === 'standby') continue;
    const { text, lanes } = STATES[state];
    if (!lanes) others.push({ text, state, ...(state === 'xip-single' && XIP_SINGLE) });
    else if (beginsOn(run, lanes))
      modes.push({
        text,
        state,
        witness: state.startsWith('xip') && !visibility.hostDrive ? (reading) => staysOn(run, reading) : undefined,
      });
  }
  const qe = bitMask(part, 'QE') & kindMask(part, 'writable') & ~baseline.firstStatus;
  const quad: Premise = { text: 'with QE set', mask: qe, bits: qe, witness: countsOnQe };
  const joined = subsets(modes).flatMap((set) => (qe && !needsQe(part, statesOf(set)) ? [set, [...set, quad]] : [set]));
  const sets = [
    // The empty set is standby, which can only be a rival to what the user has given.
    ...joined.filter((set) => set.length > 0 || options.start),
    ...others.map((premise) => [premise]),
    ...dummySettings(run).flatMap((setting) => joined.map((set) => [...set, setting])),
  ];
  return [...(beganUnprovoked(run) ? sets : []), ...(visibility.live ? [] : [[WRITE_ENABLED]])].map((set) =>
    hypothesisOf(run, set),
  );
}

/** The host's troubles did not begin with a command that the flash understood and refused, such as one without its 06h. */
function beganUnprovoked({ baseline }: FailedRun): boolean {
  const lapse = baseline.refused.find(({ command }) => !command?.traits.onlyReads);
  return !lapse || lapse.index > (baseline.garbled[0]?.index ?? 0);
}

const statesOf = (premises: readonly Premise[]): StartState[] => premises.flatMap(({ state }) => state ?? []);

const subsets = <T>(items: readonly T[]): T[][] =>
  items.reduce<T[][]>((sets, item) => [...sets, ...sets.map((set) => [...set, item])], [[]]);

function hypothesisOf({ part, options, baseline, visibility }: FailedRun, premises: readonly Premise[]): Hypothesis {
  const start = statesOf(premises);
  const setsStatus = premises.some(({ mask }) => mask);
  const setsStart = start.length > 0 || premises.length === 0;
  // A recording has shown what its flash held. Once there is a status, a mode on four lanes needs QE in it.
  const known = visibility.live ? (options.status ?? 0) : baseline.lastStatus;
  const kept =
    (known & kindMask(part, 'writable', 'otp', 'volatile')) | (needsQe(part, start) ? bitMask(part, 'QE') : 0);
  const status = premises.reduce((value, { mask = 0, bits = 0 }) => (value & ~mask) | bits, kept);
  const remedy = premises.find((premise) => premise.remedy)?.remedy;
  return {
    kind: 'start-state',
    message:
      `the host expects the flash to start ${listed(premises.map(({ text }) => text))}; ` +
      (remedy ?? 'if it does so on the board, say so with the options; if not, the host must bring it there first'),
    flags: remedy
      ? undefined
      : [
          ...(start.length > 0 ? ['--start', start.join('+')] : []),
          ...(setsStatus ? ['--status', `0x${hexDigits(status, 1)}`] : []),
        ],
    part: premises.find((premise) => premise.part)?.part,
    options: { ...options, ...(setsStart && { start }), ...(setsStatus && { status }) },
    cost: Math.max(1, ...premises.map(({ cost = 1 }) => cost)) + premises.length / 8,
    lastResort: start.includes('xip-single'),
    explains: ['misread', ...premises.flatMap(({ explains = [] }) => explains)],
    witness: (reading) => premises.every(({ witness }) => witness?.(reading) ?? true),
    ruledOut:
      (setsStart && options.start !== undefined) || (setsStatus && (options.status ?? options.loadState) !== undefined),
  };
}

/** The host has a quad command, and does not first set the QE of any maker itself. That QE also turns HOLD# off is no evidence. */
function countsOnQe({ frames }: Reading): boolean {
  const qe = commonParts().reduce((mask, part) => mask | bitMask(part, 'QE'), 0);
  const setsQe = ({ command, data }: Frame): boolean =>
    command?.action === 'write-status' && data.some((byte, at) => (byte << (8 * (command.register + at))) & qe);
  return frames.find((frame) => frame.command?.needsQe || setsQe(frame))?.command?.needsQe === true;
}

/** Continuous read takes almost any bits for an address, so the host must be seen to begin on that many lanes. */
function beginsOn({ rawFrames, visibility }: FailedRun, lanes: number): boolean {
  const upper = (1 << lanes) - 2;
  const clocks = rawFrames.find((rawFrame) => rawFrame.clocks.length >= 2)?.clocks ?? [];
  if (upper === 0 || clocks.length === 0) return upper === 0;
  if (visibility.hostDrive) return (hostLanesOf(clocks[0]) & upper) === upper;
  // With two states an undriven IO1 may be 0 too. But an opcode is never 00h, as the top of an address often is.
  const low = (onesOf(clocks[0]) & upper) ^ upper;
  const moves = (count: number): boolean => (movingBits(clocks.slice(0, count)) & levelBits(upper)) !== 0;
  return (
    (low & (visibility.fourState ? upper : ~2)) !== 0 ||
    moves(visibility.live ? 32 / lanes : 8) ||
    firstByte(clocks, 1) === 0
  );
}

/** Without the host's enables, its first read must move IO1 itself, and ask for the next to go without an opcode too. */
function staysOn({ rawFrames, buffer }: FailedRun, { done: [first] }: Reading): boolean {
  const header = rawFrames
    .find(({ from }) => buffer.timesPs[from] === first?.startPs)
    ?.clocks.slice(0, first.dummyClock);
  if (!header || !first.command || first.mode === undefined) return false;
  return (
    first.continuousRead && keepsContinuous(first.command, first.mode) && (movingBits(header) & levelBits(2)) !== 0
  );
}

/** A host that forgets 06h sends the same pins, so only a recorded flash that goes on to return the data tells them apart. */
const WRITE_ENABLED: Premise = {
  text: 'with WEL set',
  mask: WEL,
  bits: WEL,
  explains: ['disabled'],
  witness({ done }) {
    const [write, next] = done.filter(({ command }) => command?.direction !== 'out');
    if (write?.command?.action !== 'program' || write.data.every((byte) => byte === 0xff)) return false;
    const reads = done.filter(({ index }) => index > write.index && index < (next?.index ?? Infinity));
    return reads.some(
      ({ address, data }) => address === write.address && write.data.every((byte, at) => byte === data[at]),
    );
  },
};
