/** `start-state`: the host counts on something that an earlier boot stage, or the factory, left in the flash. */
import { needsQe, startStatesOf, statusOn, type StartState } from '../../../model/config.js';
import type { Frame } from '../../../model/frame.js';
import { keepsContinuous } from '../../../model/parts/command.js';
import { commonParts } from '../../../model/parts/index.js';
import { bitMask, bitName, kindMask, WEL, writableQe } from '../../../model/parts/part.js';
import { hostLanesOf, levelBits, onesOf } from '../../../model/pins.js';
import { listed } from '../../../support/lists.js';
import { hexDigits } from '../../../support/units.js';
import { firstByte, movingBits } from '../raw-frames.js';
import type { FailedRun, Hypothesis } from '../hypothesis.js';
import type { Reading } from '../replay.js';

/** One piece of the flash's state at the start of a run. A hypothesis combines one or more. */
interface Premise extends Pick<Hypothesis, 'explains' | 'witness'> {
  /** Follows "the host expects the flash to start". */
  readonly text: string;
  readonly state?: StartState;
  /** The status bits that it sets, and their values. */
  readonly mask?: number;
  readonly bits?: number;
}

/** The states that change how frames are read, with the lanes of a frame's first clock. */
const MODES = [
  { state: 'qpi', text: 'in QPI', lanes: 4 },
  { state: 'dpi', text: 'in dual protocol', lanes: 2 },
  { state: '4byte', text: 'in 4-byte mode', lanes: 1 },
  { state: 'xip-quad', text: 'in continuous quad read', lanes: 4 },
  { state: 'xip-dual', text: 'in continuous dual read', lanes: 2 },
] as const;

export function startStates(run: FailedRun): Hypothesis[] {
  const { part, options, baseline, visibility } = run;
  const modes = MODES.filter(({ state, lanes }) => startStatesOf(part).includes(state) && beginsOn(run, lanes)).map(
    (mode): Premise => ({
      ...mode,
      witness: (reading) =>
        mode.state === '4byte' ? sendsLongAddresses(reading) : !mode.state.startsWith('xip') || staysOn(run, reading),
    }),
  );
  const qe = writableQe(part) & ~baseline.firstStatus;
  const quad: Premise = { text: 'with QE set', mask: qe, bits: qe, witness: countsOnQe };
  const joined = subsets(modes).flatMap((set) => (qe && !needsQe(part, statesOf(set)) ? [set, [...set, quad]] : [set]));
  const sets = [
    // The empty set means plain standby. It is worth trying only if the user gave another start state.
    ...joined.filter((set) => set.length > 0 || options.start),
    ...dummySettings(run).flatMap((setting) => joined.map((set) => [...set, setting])),
  ];
  return [...(beganUnprovoked(run) ? sets : []), ...(visibility.live ? [] : [[WRITE_ENABLED]])].map((set) =>
    hypothesisOf(run, set),
  );
}

/** The other values of the status bits that choose the dummy clocks. Only a recorded flash's answers can show one. */
function dummySettings({ part, baseline }: FailedRun): Premise[] {
  const mask = baseline.misread.length > 0 ? bitMask(part, 'DC') : 0;
  const step = mask & -mask;
  return Array.from({ length: mask && mask / step }, (_, index) => ({
    text: `with the dummy clocks of ${bitName(part, 'DC')}=${index + 1}`,
    mask,
    bits: (index + 1) * step,
  }));
}

/** False if the trouble began with a well-formed command that the flash ignored, such as a write without its 06h. */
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
  // In a recording, start from the status that the flash showed. A mode on four lanes also needs QE set.
  const known = visibility.live ? (statusOn(part, options.status) ?? 0) : baseline.lastStatus;
  const kept =
    (known & kindMask(part, 'writable', 'stored', 'otp', 'volatile')) |
    (needsQe(part, start) ? bitMask(part, 'QE') : 0);
  const status = premises.reduce((value, { mask = 0, bits = 0 }) => (value & ~mask) | bits, kept);
  return {
    kind: 'start-state',
    message:
      `the host expects the flash to start ${listed(premises.map(({ text }) => text))}; ` +
      'if it does so on the board, say so with the options; if not, the host must bring it there first',
    flags: [
      ...(start.length > 0 ? ['--start', start.join('+')] : []),
      ...(setsStatus ? ['--status', `0x${hexDigits(status, 1)}`] : []),
    ],
    options: { ...options, ...(setsStart && { start }), ...(setsStatus && { status }) },
    cost: 1 + premises.length / 8,
    explains: ['misread', ...premises.flatMap(({ explains = [] }) => explains)],
    witness: (reading) => premises.every(({ witness }) => witness?.(reading) ?? true),
    ruledOut:
      (setsStart && options.start !== undefined) || (setsStatus && (options.status ?? options.loadState) !== undefined),
  };
}

/**
 * The host sends a quad command without first setting QE in any maker's way. That QE also disables HOLD# is not counted
 * as evidence.
 */
function countsOnQe({ frames }: Reading): boolean {
  const qe = commonParts().reduce((mask, part) => mask | bitMask(part, 'QE'), 0);
  const setsQe = ({ command, data }: Frame): boolean =>
    command?.action === 'write-status' && data.some((byte, at) => (byte << (8 * (command.register + at))) & qe);
  return frames.find((frame) => frame.command?.needsQe || setsQe(frame))?.command?.needsQe === true;
}

/**
 * A write runs only at its exact length, so one is evidence of 4-byte mode. One read is not: a host that lets go of a
 * lane late fits a longer address just as well.
 */
function sendsLongAddresses({ done }: Reading): boolean {
  const long = done.filter(({ command, addressBytes }) => command?.address === 'mode' && addressBytes === 4);
  return long.length >= 2 || long.some(({ command }) => !command?.traits.onlyReads);
}

/**
 * Almost any bits are a valid address in continuous read, so the host must be seen to begin its frames on that many
 * lanes.
 */
function beginsOn({ rawFrames, visibility }: FailedRun, lanes: number): boolean {
  const upper = (1 << lanes) - 2;
  const clocks = rawFrames.find((rawFrame) => rawFrame.clocks.length >= 2)?.clocks ?? [];
  if (upper === 0 || clocks.length === 0) return upper === 0;
  if (visibility.hostDrive) return (hostLanesOf(clocks[0]) & upper) === upper;
  // In a two-state simulation an undriven IO1 may be 0 too. But the top byte of an address is often 00h, and an opcode
  // never is.
  const low = (onesOf(clocks[0]) & upper) ^ upper;
  const moves = (count: number): boolean => (movingBits(clocks.slice(0, count)) & levelBits(upper)) !== 0;
  return (
    (low & (visibility.fourState ? upper : ~2)) !== 0 ||
    moves(visibility.live ? 32 / lanes : 8) ||
    firstByte(clocks, 1) === 0
  );
}

/**
 * Without the host's output enables, the evidence is a first read that toggles IO1 and whose mode bits keep continuous
 * read on.
 */
function staysOn({ rawFrames, buffer, visibility }: FailedRun, { done: [first] }: Reading): boolean {
  if (visibility.hostDrive) return true;
  const header = rawFrames
    .find(({ from }) => buffer.timesPs[from] === first?.startPs)
    ?.clocks.slice(0, first.dummyClock);
  if (!header || !first.command || first.mode === undefined) return false;
  return (
    first.continuousRead && keepsContinuous(first.command, first.mode) && (movingBits(header) & levelBits(2)) !== 0
  );
}

/**
 * A host that forgets 06h sends the same pins as one that expects WEL set. Only a recorded flash that later returns the
 * data tells them apart.
 */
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
