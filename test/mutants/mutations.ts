/** The ways to break a program. Each gives undefined where the program has nothing that it could act on. */
import { commonParts } from '../../src/model/parts/index.js';
import { bitMask, WEL } from '../../src/model/parts/part.js';
import { CS_N, SCLK } from '../../src/model/pins.js';
import { NS } from '../helpers/host.js';
import type { Dice } from './dice.js';
import { modesOf } from './legal.js';
import { UNLUCKY } from './oracle.js';
import type { Clock, Program, Transfer, Wiring } from './program.js';

export interface Mutation {
  /** The likely cause that a report should name. Absent: a plain mistake, which has none. */
  readonly cause?: string;
  /** The pins always show it, so a pass in silence has no excuse. */
  readonly shows?: true;
  readonly apply: (program: Program, dice: Dice) => Program | undefined;
}

type Apply = Mutation['apply'];
type Edit = (transfer: Transfer, dice: Dice, program: Program) => Partial<Transfer> | undefined;

/** Changes one frame that fits, or drops it where `edit` gives nothing. */
const one =
  (fits: (transfer: Transfer) => unknown, edit: Edit): Apply =>
  (program, dice) => {
    const chosen = dice.pick(program.transfers.filter(fits));
    if (!chosen) return undefined;
    const change = edit(chosen, dice, program);
    const transfers = program.transfers.flatMap((each) =>
      each !== chosen ? each : change ? { ...each, ...change } : [],
    );
    return { ...program, transfers };
  };

/** Changes the clocks of every frame. */
const all =
  (edit: (dice: Dice) => (clocks: readonly Clock[]) => Clock[]): Apply =>
  (program, dice) => {
    const change = edit(dice);
    return { ...program, transfers: program.transfers.map((each) => ({ ...each, clocks: change(each.clocks) })) };
  };

const rewired =
  (wiring: (dice: Dice) => Wiring): Apply =>
  (program, dice) => ({ ...program, wiring: wiring(dice) });

const isCommand = ({ command }: Transfer): boolean => command !== undefined;
const has =
  (phase: Clock['phase']) =>
  ({ clocks }: Transfer): boolean =>
    clocks.some((clock) => clock.phase === phase);

/** The start of a phase as often as any other clock. */
function somewhere(clocks: readonly Clock[], dice: Dice): number {
  const starts = clocks.flatMap(({ phase }, at) => (at > 0 && phase !== clocks[at - 1].phase ? [at] : []));
  return starts.length > 0 && dice.chance(0.5) ? dice.pick(starts) : dice.between(0, clocks.length - 1);
}

/** One of the lanes that the host sends on in this frame. */
function sentLane({ clocks }: Transfer, dice: Dice): number {
  const sent = clocks.reduce((mask, { drive, lanes }) => mask | (drive & lanes), 0);
  return dice.pick([1, 2, 4, 8].filter((lane) => sent & lane));
}

const withLane = (clock: Clock, lane: number, value: number): Clock => ({
  ...clock,
  value: (clock.value & ~lane) | (value & lane),
  second: clock.second === undefined ? undefined : (clock.second & ~lane) | (value & lane),
});

const shifted = (clocks: readonly Clock[], lane: number, by: number): Clock[] =>
  clocks.map((clock, at) => withLane(clock, lane, clocks[at - by]?.value ?? 0));

const clocksPerByte = ({ lanes, second }: Clock): number =>
  (lanes === 15 ? 2 : lanes === 3 ? 4 : 8) / (second === undefined ? 1 : 2);

/** For each clock, how far into its byte it is. */
function placesOf(clocks: readonly Clock[]): number[] {
  let place = 0;
  return clocks.map(
    (clock, at) => (place = clocks[at - 1]?.phase === clock.phase ? (place + 1) % clocksPerByte(clock) : 0),
  );
}

function lsbFirst(clocks: readonly Clock[]): Clock[] {
  const places = placesOf(clocks);
  const isSerial = ({ lanes, phase }: Clock): boolean => lanes === 1 && phase !== 'dummy' && phase !== 'idle';
  return clocks.map((clock, at) => (isSerial(clock) ? clocks[at + clocksPerByte(clock) - 1 - 2 * places[at]] : clock));
}

function betweenBytes(clocks: readonly Clock[]): Clock[] {
  const places = placesOf(clocks);
  return clocks.map((clock, at) => ({ ...clock, reselects: at > 0 && places[at] === 0 }));
}

function beforeData(clocks: readonly Clock[]): Clock[] {
  const first = clocks.findIndex(({ phase }) => phase === 'read' || phase === 'write');
  return clocks.map((clock, at) => ({ ...clock, reselects: at === first }));
}

const polled = (change: (poll: NonNullable<Transfer['poll']>) => object): Apply =>
  one(
    ({ poll }) => poll?.ready === 0,
    ({ poll }) => ({ poll: poll && { ...poll, ...change(poll) } }),
  );

export const MUTATIONS: Readonly<Record<string, Mutation>> = {
  'frame dropped': { apply: one(isCommand, () => undefined) },
  'frame split': {
    apply: one(isCommand, ({ clocks }, dice) => {
      const at = somewhere(clocks, dice) || 1;
      return { clocks: clocks.with(at, { ...clocks[at], reselects: true }) };
    }),
  },
  'frames joined': { apply: one(isCommand, () => ({ keepsSelect: true })) },
  'clock more': {
    apply: one(isCommand, ({ clocks }, dice) => {
      const at = Math.max(somewhere(clocks, dice) - 1, 0);
      return { clocks: clocks.toSpliced(at, 0, clocks[at]) };
    }),
  },
  'clock less': {
    apply: one(isCommand, ({ clocks }, dice) => ({ clocks: clocks.toSpliced(somewhere(clocks, dice) - 1, 1) })),
  },
  'wait cut': {
    apply: one(
      ({ waitPs }) => waitPs,
      ({ waitPs = 0 }, dice) => ({ waitPs: Math.floor(waitPs * dice.pick([0, 0.1, 0.5, 0.9])) }),
    ),
  },
  'gap cut': {
    apply: one(
      (transfer) => isCommand(transfer) && !transfer.waitPs,
      (_, dice) => ({ gapPs: dice.pick([1, 5, 9]) * NS }),
    ),
  },
  'poll ignored': { apply: polled(() => ({ mask: 0, ready: 0 })) },
  // Only a chip that clears WEL early shows this at its pins.
  'WEL polled': {
    apply: (program, dice) =>
      polled(({ everyPs, tries }) => ({ mask: WEL, ready: 0, everyPs: Math.ceil(everyPs / 4), tries: tries * 4 }))(
        { ...program, speed: { ...UNLUCKY, seed: program.speed.seed } },
        dice,
      ),
  },
  'lane stuck': {
    apply: one(isCommand, (transfer, dice) => {
      const [lane, value] = [sentLane(transfer, dice), dice.pick([0, 15])];
      return { clocks: transfer.clocks.map((clock) => withLane(clock, lane, value)) };
    }),
  },
  'lane late': {
    apply: one(isCommand, (transfer, dice, { manners }) => {
      const lanes = sentLane(transfer, dice);
      if (dice.chance(0.3)) return { clocks: shifted(transfer.clocks, lanes, 1) };
      return { late: { lanes, ps: manners.halfPs + dice.pick([-1, 0, 1, 4]) * NS } };
    }),
  },
  'lane not driven': {
    apply: one(isCommand, (transfer, dice) => {
      const lane = dice.chance(0.2) ? 8 : sentLane(transfer, dice);
      return { clocks: transfer.clocks.map((clock) => ({ ...clock, drive: clock.drive & ~lane })) };
    }),
  },
  'lane never released': {
    apply: one(has('read'), ({ clocks }, dice) => {
      const read = clocks[clocks.length - 1].lanes;
      const [lane, value] = [dice.pick([read, read & -read]), dice.pick([0, 15])];
      const keep = (clock: Clock): Clock => ({ ...withLane(clock, lane, value), drive: clock.drive | lane });
      return {
        clocks: clocks.map((clock) => (clock.phase === 'dummy' || clock.phase === 'read' ? keep(clock) : clock)),
      };
    }),
  },
  'HOLD# low': {
    apply: one(isCommand, ({ clocks }) => ({
      clocks: clocks.map((clock) => (clock.lanes & 8 ? clock : { ...withLane(clock, 8, 0), drive: clock.drive | 8 })),
    })),
  },
  'mode left on': {
    apply: one(
      ({ leaves }) => leaves,
      ({ staying }) => staying && { clocks: staying },
    ),
  },
  'mode on at the start': {
    apply: (program, dice) => {
      const { fitted } = program;
      const start = [dice.pick([...modesOf(fitted.part), 'busy', 'suspended'] as const)];
      return fitted.start ? undefined : { ...program, fitted: { ...fitted, start } };
    },
  },
  'start state assumed': {
    cause: 'start-state',
    apply: ({ fitted, ...program }) => {
      const { part, start, status = 0 } = fitted;
      if (!start && !(status & bitMask(part, 'QE') & ~part.deliveredStatus)) return undefined;
      return { ...program, fitted: { ...fitted, start: undefined, status: undefined } };
    },
  },
  'other part': {
    cause: 'other-part',
    apply: ({ fitted, ...program }, dice) => {
      const part = dice.pick(
        commonParts().filter((other) => other !== fitted.part && other.sizeBytes > fitted.imageAt),
      );
      if (!part || fitted.start || fitted.status !== undefined) return undefined;
      return { ...program, fitted: { ...fitted, part } };
    },
  },
  'IO0 a clock off': {
    cause: 'bit-shift',
    apply: all((dice) => {
      const by = dice.pick([-1, 1]);
      return (clocks) => shifted(clocks, 1, by);
    }),
  },
  'LSB first': { cause: 'bit-order', apply: all(() => lsbFirst) },
  'other clock edge': {
    cause: 'spi-mode',
    apply: (program, dice) => {
      const late = { lanes: 15, ps: dice.pick([0, 3]) * NS };
      return {
        ...program,
        wiring: { inverted: SCLK },
        transfers: program.transfers.map((each) => ({ ...each, late })),
      };
    },
  },
  'lanes swapped': {
    cause: 'swapped-lanes',
    apply: rewired((dice) => {
      const lane = dice.between(0, 2);
      return { swapped: [lane, dice.between(lane + 1, 3)] };
    }),
  },
  'pin stuck': {
    cause: 'stuck-pin',
    apply: rewired((dice) => ({ stuck: { pins: dice.pick([1, 1, 2, 4, 8, SCLK, CS_N]), high: dice.chance(0.5) } })),
  },
  'CS# inverted': { cause: 'stuck-pin', apply: rewired(() => ({ inverted: CS_N })) },
  'CS# between bytes': { cause: 'split-frames', apply: all(() => betweenBytes) },
  'CS# before data': { cause: 'split-frames', apply: all(() => beforeData) },
};
