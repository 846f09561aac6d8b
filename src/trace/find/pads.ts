/**
 * Finds the pins nearest the chip by their names alone. The search for traffic cannot find a pad that is stuck, and
 * would take the controller's inner signals for it.
 */
import { sentOn, type Wiring } from '../wiring.js';
import { affinity, type Candidates, depthOf, SAME_PORT, type Signal } from './candidates.js';
import { LaneSearch } from './lanes.js';
import { isFlashScope, isOtherChipScope, isPadName, namesFlash, namesOtherChip } from './names.js';
import { type RawFrame, rawFramesOf, decodeCommands, follows, lowSpans, type Span } from './traffic.js';
import type { Window } from './window.js';

export type Port = Wiring & { readonly cs: Signal };

interface Seen {
  readonly wiring: Port;
  readonly commands: readonly RawFrame[];
  readonly spans: readonly Span[];
  readonly hasCommands: boolean;
  readonly answered: boolean;
}

export interface Stages {
  /** The pads, to be checked in place of the signals that show the traffic if some of it does not reach them. */
  readonly pads?: Port;
  /** Signals before the pads, all of whose commands should reach them. */
  readonly inner?: Wiring;
}

const AT_CHIP = 1000;
const AT_UNNAMED_CHIP = AT_CHIP - 1;

/** Compares the views of a bus, best first, with the ports that are nearest the chip. */
export function stagesOf(views: readonly Seen[], candidates: Candidates, window: Window): Stages {
  const { given, givenLanes, probes } = candidates;
  const [first, ...others] = views;
  const best = views.find(({ hasCommands }) => hasCommands);
  if (!best || (given.cs ?? given.sclk ?? givenLanes)) return {};
  const wiresOf = (wiring: Wiring): number[] =>
    [wiring.cs, wiring.sclk, sentOn(wiring)[0]].map((bit) => probes.numberOf(bit));
  const activity = (wiring: Wiring): number[] => wiresOf(wiring).map((probe) => window.wave(probe).levels.length - 1);
  const busy = activity(best.wiring);
  const ports = candidates.selects.flatMap((select) => portAt(select, best, busy[1], candidates, window) ?? []);

  const reached = Math.max(
    nearnessOf(best.wiring.cs),
    ...ports.filter(({ alive }) => alive).map(({ nearness }) => nearness),
  );
  const linksOf = (wiring: Wiring): number =>
    activity(wiring).filter((changes, pin) => changes > 0 && Math.abs(changes - busy[pin]) <= 1 + busy[pin] / 4).length;
  // With one pad dead, the search finds the other pads and substitutes an internal signal for the dead one.
  const { cs, sclk } = best.wiring;
  const isMixed = [sclk, sentOn(best.wiring)[0]].some((bit) => depthOf(bit) > depthOf(cs));
  const isNearer = ({ wiring, nearness }: (typeof ports)[number]): boolean =>
    nearness > reached || (nearness === reached && isMixed && wiring.cs.probe === cs.probe);
  const [dead] = ports
    .filter((port) => !port.alive && !port.foreign && isNearer(port))
    // With no wire in common it may be the port of a second chip, unless no chip answers on the first.
    .filter(
      ({ wiring, nearness }) =>
        linksOf(wiring) > 0 || (!best.answered && (nearness === AT_CHIP || namesFlash(wiring.cs.meaning.stem))),
    )
    .sort((a, b) => b.nearness - a.nearness || linksOf(b.wiring) - linksOf(a.wiring));
  if (dead) return { pads: dead.wiring, inner: best.wiring };

  // If there is a second port, a command that misses these pads may have been meant for that one.
  if (ports.some(({ alive }) => !alive)) return {};
  const [inner] = others
    .filter(
      ({ wiring, hasCommands }) =>
        hasCommands && isPinName(wiring.cs) && String(wiresOf(wiring)) !== String(wiresOf(first.wiring)),
    )
    .filter(({ wiring }) => nearnessOf(wiring.cs) < nearnessOf(first.wiring.cs))
    .sort((a, b) => nearnessOf(a.wiring.cs) - nearnessOf(b.wiring.cs));
  return { inner: inner?.wiring };
}

/** Where no signals carry traffic: the one port that the names allow, so that the verdict can say what is wrong with it. */
export function onlyNamedPort(candidates: Candidates): Port | undefined {
  const only = <T>(items: readonly T[]): T | undefined => (items.length === 1 ? items[0] : undefined);
  const cs = only(
    candidates.selects.filter((select) => select.given ?? (select.meaning.role === 'select' && isPinName(select))),
  );
  if (!cs || candidates.given.sclk || candidates.givenLanes) return undefined;
  const { clocks, families, singles } = candidates.poolOf(cs);
  const beside = (signal: Signal): boolean => affinity(signal, cs) >= SAME_PORT;
  const named = clocks
    .flat()
    .filter((clock) => clock.meaning.role === 'clock' && !clock.meaning.decoy && beside(clock));
  const sclk = only(named) ?? only(named.filter(isPinName));
  const family = only(families.filter(({ lanes: [first] }) => first.meaning.role === 'data' && beside(first)));
  const pair = [0, 1].map((lane) => only(singles.filter((each) => each.meaning.lane === lane && beside(each))));
  const io = family?.lanes ?? (pair[0] && pair[1] && [pair[0], pair[1]]);
  return sclk && io && { cs, sclk, io };
}

const isPinName = ({ meaning }: Signal): boolean => meaning.role !== undefined && meaning.plain && !meaning.decoy;

/**
 * How near the chip a signal is. A flash model's ports are nearest, then the top of the design. Within a scope, names
 * that suggest a pad win.
 */
function nearnessOf(select: Signal, atChip = isFlashScope(select.variable.scope)): number {
  if (atChip) return AT_CHIP;
  return -depthOf(select) + (isPadName(select.variable.name) ? 0.5 : 0) + (namesFlash(select.meaning.stem) ? 0.25 : 0);
}

/** It lies in an instance beside the design that holds `inner`, which is not named as some other chip. */
function isInstanceApart({ variable: { scope } }: Signal, inner: Signal): boolean {
  const [mine, theirs] = [scope, inner.variable.scope].map((path) => `${path}.`);
  return !mine.startsWith(theirs) && !theirs.startsWith(mine) && !isOtherChipScope(scope);
}

/** The clock and lanes that are named to go with a select, and whether they carry the commands of `best`, or others. */
function portAt(
  select: Signal,
  best: Seen,
  clockChanges: number,
  candidates: Candidates,
  window: Window,
): { wiring: Port; nearness: number; alive: boolean; foreign: boolean } | undefined {
  if (select.meaning.role !== 'select' || !isPinName(select)) return undefined;
  const beside = candidates
    .poolOf(select)
    .clocks.flat()
    .filter(
      ({ meaning, variable }) => meaning.role === 'clock' && !meaning.decoy && variable.scope === select.variable.scope,
    );
  // A controller may be called "flash" too, but it has a clock of its own beside SCLK.
  const isSystemClock = (clock: Signal): boolean => window.wave(clock.probe).levels.length > 2 * clockChanges + 2;
  const hasSystemClock = beside.some(isSystemClock);
  const atChip = isFlashScope(select.variable.scope) && !hasSystemClock;
  // Whatever its name, an instance may be the chip if its only clock is SCLK and nothing else answers.
  const mayBeChip =
    !best.answered && !hasSystemClock && select.meaning.stem.length === 0 && isInstanceApart(select, best.wiring.cs);
  // Likewise a plain CLK may be SCLK, if it is too slow to be the system clock.
  const mayBeSclk = (clock: Signal): boolean => clock.meaning.plain || (!best.answered && !isSystemClock(clock));
  const [sclk] = beside
    .filter((clock) => (atChip || mayBeChip || mayBeSclk(clock)) && affinity(clock, select) >= SAME_PORT)
    .sort((a, b) => affinity(b, select) - affinity(a, select));
  if (!sclk) return undefined;
  const rawFrames = rawFramesOf(lowSpans(window.wave(select.probe), window), window.wave(sclk.probe), window);
  const search = new LaneSearch(
    candidates,
    window,
    select,
    sclk,
    rawFrames.length > 0 ? rawFrames : best.commands,
    Infinity,
  );
  const choices = search.choices().filter(({ named }) => named);
  if (choices.length === 0) return undefined;
  const { lanes } = choices.reduce((a, b) => (b.score > a.score ? b : a));
  const commands = choices
    .map(({ sent }) => decodeCommands(rawFrames, window.wave(sent[0].probe), candidates.opcodes).shapes)
    .map((shapes) => rawFrames.filter((_, i) => shapes[i]))
    .reduce((a, b) => (b.length > a.length ? b : a));
  const foreign = commands.length > 0 && !follows(commands, best.spans);
  const alive = !foreign && commands.length >= 0.75 * best.commands.length;
  return {
    wiring: { cs: select, sclk, ...lanes, reset: search.reset() },
    nearness: mayBeChip && !atChip && !alive ? AT_UNNAMED_CHIP : nearnessOf(select, atChip),
    alive,
    foreign: foreign || namesOtherChip(select.meaning.stem),
  };
}
