/** `swapped-lanes` and `stuck-pin`: the right signals, on the wrong pins or not arriving. */
import { CS_N, hostLanesOf, isHigh, levelBits, RESET_N, unknownOf, type Pins } from '../../../model/pins.js';
import { levelOf, movingBits, seenBits, sentBits, swapLanes } from '../raw-frames.js';
import { beyondChance, inverse, type FailedRun, type Hypothesis } from '../hypothesis.js';
import type { Reading } from '../replay.js';

type Pair = readonly [number, number];

const LANES = [0, 1, 2, 3];
const PAIRS = LANES.flatMap((low) => LANES.slice(low + 1).map((high): Pair => [low, high]));
/** The three ways to swap all four lanes in two pairs. */
const DOUBLE_PAIRS = PAIRS.slice(0, 3).map((pair, index) => [pair, PAIRS[PAIRS.length - 1 - index]]);

export function wirings(run: FailedRun): Hypothesis[] {
  const present = (pairs: readonly Pair[]): boolean => pairs.flat().every((lane) => run.visibility.lanes & (1 << lane));
  const swaps = [...PAIRS.map((pair) => [pair]), ...DOUBLE_PAIRS].filter(present);
  return [...invertedSelect(run), ...stuckLanes(run), ...stuckReset(run), ...swaps.map((pairs) => swapped(run, pairs))];
}

function swapped(run: FailedRun, pairs: readonly Pair[]): Hypothesis {
  const { signalOf } = run;
  const partner = (lane: number): number =>
    pairs.find((pair) => pair.includes(lane))?.find((other) => other !== lane) ?? lane;
  const names = pairs.map(([a, b]) => (a + b === 1 ? 'IO0 (SI) and IO1 (SO)' : `IO${a} and IO${b}`));
  const flags = Object.entries({ '--io': '', '--io-out': ' out', '--io-oe': ' enable', '--io-in': ' in' }).flatMap(
    ([flag, suffix]) => {
      const signals = LANES.flatMap((lane) => signalOf(`IO${partner(lane)}${suffix}`) ?? []);
      return signals.length > 0 ? [flag, signals.join(',')] : [];
    },
  );
  return {
    kind: 'swapped-lanes',
    message: `${names[0]} are swapped${names[1] ? `, and so are ${names[1]}` : ''}; look at the wiring${flags.length > 0 ? ', or at which signal was taken for which pin' : ''}`,
    flags: flags.length > 0 ? flags : undefined,
    rewiring: () => (_, pins) => pairs.reduce((word, [a, b]) => swapLanes(word, a, b), pins),
    cost: 2 + (pairs.length - 1) / 8,
    explains: ['misread'],
    witness: (reading) => pairs.some((pair) => shows(run, pair, reading)),
  };
}

/**
 * Whether the traffic supports this swap. A swap of IO0 corrupts every opcode. A swap of other lanes needs more
 * evidence, since almost any bits are a valid address.
 */
function shows({ rawFrames, baseline, visibility }: FailedRun, [low, high]: Pair, reading: Reading): boolean {
  if (low === 0) return beyondChance(reading, baseline);
  // No frame was garbled, so the swap has corrected read data that the model knew.
  if (baseline.garbled.length === 0) return true;
  const garbled = new Set(baseline.garbled.map(({ startPs }) => startPs));
  const mended = reading.done.filter(
    ({ startPs, bus, continuousRead }) => garbled.has(startPs) && bus !== 'spi' && !continuousRead,
  );
  if (new Set(mended.map(({ opcode }) => opcode)).size > 1) return true;
  // A host drives WP# and HOLD# from the first clock of each frame. Look for one of them on IO1, with its own pin
  // undriven.
  const [own, other] = [1 << high, 1 << (5 - high)];
  const isHeld = (pins: Pins, lane: number): boolean =>
    visibility.hostDrive ? (hostLanesOf(pins) & lane) !== 0 : isHigh(pins, lane);
  const firsts = rawFrames.flatMap(({ clocks }) => (clocks.length >= 8 ? clocks[0] : []));
  // In a recording, the flash's answers must then show on that pin.
  const answers = visibility.live || (movingBits(rawFrames.flatMap(({ clocks }) => clocks)) & seenBits(own)) !== 0;
  return (
    low === 1 &&
    answers &&
    firsts.every((pins) => isHeld(pins, 2) && isHeld(pins, other)) &&
    (visibility.hostDrive ? !firsts.every((pins) => isHeld(pins, own)) : !firsts.some((pins) => isHeld(pins, own)))
  );
}

/** CS# is inverted if no frame has clocks. Clocks with CS# high would not prove it, as they may be for another chip. */
function invertedSelect({ signalOf, rawFrames, baseline }: FailedRun): Hypothesis[] {
  if (rawFrames.length === 0 || rawFrames.some(({ clocks }) => clocks.length > 1)) return [];
  const cs = signalOf('CS#');
  return [
    {
      kind: 'stuck-pin',
      message: 'CS# is inverted: it is high during each command, and must be low',
      flags: cs === undefined ? undefined : ['--cs', inverse(cs)],
      rewiring: () => (_, pins) => (unknownOf(pins) & CS_N ? pins : pins ^ CS_N),
      cost: 1.5,
      witness: (reading) =>
        beyondChance(reading, baseline) &&
        reading.done.filter(({ openStart, endPs }) => !openStart && endPs).length > 0,
    },
  ];
}

/** What a stuck lane should have carried is lost, but the rest can be replayed as if that lane were not connected. */
function stuckLanes({ rawFrames, visibility }: FailedRun): Hypothesis[] {
  const clocks = rawFrames.flatMap((rawFrame) => rawFrame.clocks);
  const moving = movingBits(clocks);
  return LANES.slice(1).flatMap((lane): Hypothesis[] => {
    const mask = 1 << lane;
    const bits = sentBits(mask) | seenBits(mask);
    if (clocks.length === 0 || moving & bits || !(visibility.lanes & mask)) return [];
    const level = levelOf(clocks[0], mask);
    // An undriven lane is normal, and is not stuck. In a recording, the finding on wrong or missing data names the
    // lane.
    const loose = level === 'Z' || (visibility.hostDrive && !(hostLanesOf(clocks[0]) & mask));
    if (loose) return [];
    // Ones keep HOLD# quiet, and zeros keep mode bits out of continuous read.
    return [mask, 0].map((levels) => ({
      kind: 'stuck-pin',
      message: `IO${lane} never moves: it is ${level} at every clock; look for a pin that is tied or shorted, a wrong connection or an output that is never turned off`,
      rewiring: () => (_, pins) => (pins & ~sentBits(mask)) | levels,
      cost: 4,
    }));
  });
}

function stuckReset({ rawFrames }: FailedRun): Hypothesis[] {
  if (rawFrames.some(({ clocks }) => clocks.some((pins) => pins & levelBits(RESET_N)))) return [];
  return [
    {
      kind: 'stuck-pin',
      message: 'RESET# never moves: it is low in every frame; it is active low, so tie it high where it is unused',
      rewiring: () => (_, pins) => pins | RESET_N,
      cost: 1.5,
    },
  ];
}
