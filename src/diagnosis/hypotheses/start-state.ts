/** `start-state`: the host counts on something that an earlier boot stage, or the factory, left in the flash. */
import { needsQe, startStatesOf, type StartState } from '../../model/config.js';
import { bitMask, kindMask, WEL } from '../../model/parts/part.js';
import { IO, levelBits } from '../../model/pins.js';
import { listed } from '../../support/lists.js';
import { hexDigits } from '../../support/units.js';
import { movingBits } from '../bursts.js';
import { beganUnprovoked, type FailedRun, type Hypothesis } from '../hypothesis.js';
import type { Reading } from '../replay.js';
import { dummySettings } from './dummy-clocks.js';
import type { Premise } from './premise.js';

const STATES: Readonly<Record<Exclude<StartState, 'standby'>, string>> = {
  'powered-down': 'in deep power-down',
  qpi: 'in QPI',
  '4byte': 'in 4-byte mode',
  'xip-quad': 'in continuous quad read',
  'xip-dual': 'in continuous dual read',
  dpi: 'in dual protocol',
  'xip-single': 'in continuous read on one lane',
  busy: 'busy',
  suspended: 'with an erase suspended',
};

/** The states that change how frames are read, and so are worth trying together. */
const MODES: readonly StartState[] = ['qpi', '4byte', 'xip-quad', 'xip-dual'];

export function startStates(run: FailedRun): Hypothesis[] {
  const { part, options, baseline, visibility } = run;
  const qe = bitMask(part, 'QE') & kindMask(part, 'writable') & ~baseline.firstStatus;
  const states = startStatesOf(part).filter((state) => state !== 'standby');
  const premises = states.map((state): Premise => ({
    text: STATES[state],
    state,
    witness: () => usesMode(run, state),
  }));
  const modes = premises.filter(({ state }) => state && MODES.includes(state));
  const quad: Premise[] = qe ? [{ text: 'with QE set', mask: qe, bits: qe, witness: usesQuad }] : [];
  const joined = subsets([...quad, ...modes]).filter(
    (set) =>
      !(
        set.includes(quad[0]) &&
        needsQe(
          part,
          set.flatMap(({ state }) => state ?? []),
        )
      ),
  );
  const settings = dummySettings(run).flatMap((setting) => joined.map((set) => [...set, setting]));
  const others = premises.filter((premise) => !modes.includes(premise)).map((premise) => [premise]);
  const sets = beganUnprovoked(run)
    ? [...joined.filter((set) => set.length > 0 || options.start), ...others, ...settings]
    : [];
  return [...sets, ...(visibility.live ? [] : [[WRITE_ENABLED]])].map((set) => hypothesisOf(run, set));
}

const subsets = <T>(items: readonly T[]): T[][] =>
  items.reduce<T[][]>((sets, item) => [...sets, ...sets.map((set) => [...set, item])], [[]]);

function hypothesisOf({ part, options, baseline, visibility }: FailedRun, premises: readonly Premise[]): Hypothesis {
  const start = premises.flatMap(({ state }) => state ?? []);
  const setsStatus = premises.some(({ mask }) => mask);
  const setsStart = start.length > 0 || premises.length === 0;
  // A recording has shown what its flash held. Once there is a status, a mode on four lanes needs QE in it.
  const known = visibility.live ? (options.status ?? 0) : baseline.lastStatus;
  const kept = (known & kindMask(part, 'writable', 'otp', 'fixed')) | (needsQe(part, start) ? bitMask(part, 'QE') : 0);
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
    cost: 1 + (premises.length - 1) / 4,
    explains: ['misread', ...premises.flatMap(({ explains = [] }) => explains)],
    witness: (reading) => premises.every(({ witness }) => witness?.(reading) ?? true),
    ruledOut:
      (setsStart && options.start !== undefined) || (setsStatus && (options.status ?? options.loadState) !== undefined),
  };
}

/** QE also turns HOLD# off, which is no reason to think that a host without quad commands counts on it. */
const usesQuad = ({ done, refused }: Reading): boolean => [...done, ...refused].some(({ command }) => command?.needsQe);

/** Continuous read takes almost any bits for an address, so the host must be seen to begin on more lanes than IO0. */
function usesMode({ bursts, visibility }: FailedRun, state: StartState): boolean {
  const dual = state === 'xip-dual' || state === 'dpi';
  if (!dual && state !== 'xip-quad' && state !== 'qpi') return true;
  const [lanes, clocks] = dual ? [2, 20] : [IO & ~1, 10];
  const first = bursts.find((burst) => burst.clocks.length >= 2)?.clocks.slice(0, clocks) ?? [];
  const drivesIo1 = visibility.fourState && (first[0] & levelBits(2)) === 0;
  return drivesIo1 || (movingBits(first) & levelBits(lanes)) !== 0;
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
