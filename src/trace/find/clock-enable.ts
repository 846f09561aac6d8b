/**
 * Recognises a trace that has no SCLK, only the enable from which a DDR pad cell makes SCLK out of the system clock.
 */
import { shellWord } from '../../support/shell.js';
import { writtenName } from '../bits.js';
import { HIGH } from '../waveform.js';
import { affinity, type Candidates, type Signal } from './candidates.js';
import { rawFramesOf, decodeCommands, lowSpans, most, ticksEvenly } from './traffic.js';
import { Wave, type Window } from './window.js';

const EVIDENCE = 4;
const MOST_CLOCKS = 64;

/** For a named select with no gated clock: the flags for an SCLK expression under which the lanes carry commands. */
export function clockEnableFlags(select: Signal, candidates: Candidates, window: Window): string | undefined {
  const { clocks, singles, families } = candidates.poolOf(select);
  const named = clocks.flatMap((names) => names.filter(({ meaning }) => meaning.role === 'clock').slice(0, 1));
  if (named.length > MOST_CLOCKS) named.sort((a, b) => affinity(b, select) - affinity(a, select)).length = MOST_CLOCKS;
  const spans = lowSpans(window.wave(select.probe), window, select.inverted);
  const lanes = [...singles, ...families.map((family) => family.lanes[0])].filter(
    ({ meaning }) => meaning.role === 'data',
  );
  for (const clock of named.filter(({ probe }) => ticksEvenly(window.wave(probe)))) {
    const ticks = window.wave(clock.probe);
    const rawFrames = rawFramesOf(spans, ticks, window);
    for (const enable of named) {
      const gate = window.wave(enable.probe);
      // It is high for whole runs of clocks, and low between the frames.
      const gates = most(rawFrames, ({ fromPs, toPs, rises }) => {
        const high = rises.filter((timePs) => gate.before(timePs) === HIGH).length;
        return high >= 7 && gate.changesIn(fromPs, toPs).length <= 2 + high / 4 && gate.before(fromPs) !== HIGH;
      });
      if (!gates) continue;
      // The enable and the data change with a rising clock, so SCLK rises with a falling one.
      const levels = ticks.levels.map((level, i) => Number(level !== HIGH && gate.before(ticks.timesPs[i]) === HIGH));
      const frames = rawFramesOf(spans, new Wave(0, ticks.timesPs, levels), window);
      if (
        lanes.some(({ probe }) => decodeCommands(frames, window.wave(probe), candidates.opcodes).evidence >= EVIDENCE)
      ) {
        return `--cs ${shellWord(writtenName(select))} --sclk ${shellWord(`${writtenName(enable, true)} & ~${writtenName(clock, true)}`)}`;
      }
    }
  }
  return undefined;
}
