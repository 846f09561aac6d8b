/** Finds the SPI buses in one window of a trace, and for each the wiring that is most likely its pins. */
import { groupBy } from '../../support/group.js';
import { nameOf } from '../bits.js';
import { HIGH, LOW } from '../waveform.js';
import { allBits, type Wiring } from '../wiring.js';
import { type Candidates, SAME_PORT, depthOf, affinity, type Pool, type Signal } from './candidates.js';
import { ClockIndex } from './clock-index.js';
import { LaneSearch } from './lanes.js';
import { isFlashScope, namesFlash } from './names.js';
import { type Port, type Stages, stagesOf } from './pads.js';
import {
  type RawFrame,
  rawFramesOf,
  type Decode,
  follows,
  isGated,
  lowSpans,
  most,
  type Span,
  ticksEvenly,
} from './traffic.js';
import type { Window } from './window.js';

/** One set of signals that shows a bus. A design has the same traffic at its pads and at each stage before them. */
export interface View {
  readonly wiring: Port;
  /** The lanes with the host's commands on them. */
  readonly sent: readonly Signal[];
  readonly score: number;
  /** IO0 carries flash commands. */
  readonly hasCommands: boolean;
  /** IO1 carries a flash's answers. */
  readonly answered: boolean;
  readonly quad: boolean;
  /** The clock rests between frames. */
  readonly gated: boolean;
  readonly rawFrames: readonly RawFrame[];
  /** Those that begin with a flash command. */
  readonly commands: readonly RawFrame[];
  readonly spans: readonly Span[];
  /** The same lanes swapped in pairs, if they carry commands only when swapped. */
  readonly swapped?: Wiring;
}

export interface Bus extends Stages {
  readonly best: View;
  /** Other wirings with as good a score, which would give another result. */
  readonly rivals: readonly Wiring[];
  /** It carries flash commands, or is named as a flash's. */
  readonly isFlash: boolean;
  /** The probes of all the selects of this bus: candidates for the pin, and the internal signals that drive it. */
  readonly selects: readonly number[];
  readonly stages: readonly number[];
}

interface Pair {
  readonly select: Signal;
  readonly clock: Signal;
  readonly spans: readonly Span[];
  readonly rawFrames: readonly RawFrame[];
  readonly gated: boolean;
  /** A score that orders the pairs. The highest are tried with the lanes first. */
  readonly promise: number;
  /** The names alone make these a select and its clock. */
  readonly named: boolean;
  readonly score: number;
}

/** A name such as cs_next loses more points than good opcodes earn, since such a signal is internal and not the pin. */
const SCORE = {
  plain: 3,
  vague: 1,
  decoy: -3,
  gated: 2,
  hasCommands: 2,
  missed: -8,
  flashScope: 2.5,
  perScope: -0.05,
} as const;

/** The evidence, in bits, that named pins need. Unnamed ones need a bit more for each doubling of the candidates. */
const EVIDENCE = 2.5;

/** Each pair is tried with every lane, so these limits keep the search from growing faster than the trace. */
const MOST_NAMED_PAIRS = 256;
const MOST_UNNAMED_PAIRS = 64;
const MOST_LANE_TRIES = 1 << 19;
/** With more clocks than this, a select with no plain name is tried only with those that start as it falls. */
const FEW_CLOCKS = 64;

export function findBuses(candidates: Candidates, window: Window): Bus[] {
  const all = pairsOf(candidates, window);
  const gated = all.filter((pair) => pair.gated && pair.rawFrames.some(({ open }) => !open));
  const framing = new Map(groupBy(gated, ({ clock }) => clock.probe).map((some) => [some[0].clock.probe, some]));
  // A signal that falls once and stays low is a setting and not a select, if another signal frames the same clocks.
  const isSetting = ({ select, spans, clock }: Pair): boolean =>
    !select.given &&
    spans.length === 1 &&
    spans[0].toPs > window.toPs &&
    !!framing
      .get(clock.probe)
      ?.some(
        (other) =>
          nameScore(other.select, 'select') >= nameScore(select, 'select') &&
          other.rawFrames.some(({ open, toPs }) => !open && toPs > spans[0].fromPs),
      );
  const pairs = all.filter((pair) => !isSetting(pair));
  const viewsFrom = (some: readonly Pair[]): View[] =>
    some.flatMap((pair) => viewsOf(pair, candidates, window, some.length));
  const named = pairs.filter((pair) => pair.named);
  if (named.length > MOST_NAMED_PAIRS) named.sort((a, b) => b.score - a.score);
  const byName = viewsFrom(firstOf(named, MOST_NAMED_PAIRS, candidates));
  // The pins of a bus that is known by name and carries commands cannot have other roles too.
  const known = byName
    .filter(({ hasCommands }) => hasCommands)
    .map(({ wiring }) => allBits(wiring).map((bit) => candidates.probes.numberOf(bit)));
  const hasOtherRole = ({ select, clock }: Pair): boolean =>
    known.some((pins) => pins.indexOf(select.probe) > 0 || ![-1, 1].includes(pins.indexOf(clock.probe)));
  const others = pairs.filter((pair) => !pair.named && pair.promise > 0 && !hasOtherRole(pair));
  const byBehaviour = viewsFrom(
    firstOf(
      others.sort((a, b) => b.promise - a.promise),
      MOST_UNNAMED_PAIRS,
      candidates,
    ),
  );
  const views = [...byName, ...byBehaviour].sort((a, b) => b.score - a.score);
  const groups: View[][] = [];
  for (const view of views) {
    const group = groups.find(([best]) => isSameTraffic(view, best, window));
    if (group) group.push(view);
    else groups.push([view]);
  }
  return groups.map((group) => busOf(group, candidates, window));
}

function firstOf(pairs: readonly Pair[], count: number, candidates: Candidates): Pair[] {
  let tries = 0;
  return pairs
    .slice(0, count)
    .filter(({ select }) => (tries += candidates.poolOf(select).probes.length) <= MOST_LANE_TRIES);
}

function isSameTraffic(view: View, better: View, window: Window): boolean {
  const [select, other] = [view.wiring.cs, better.wiring.cs];
  if (select.probe === other.probe || follows(view.rawFrames, better.spans)) return true;
  // Any signal that falls shortly before a frame, such as a bus strobe, would seem to be that frame's select.
  const selected = (timePs: number): boolean =>
    window.wave(other.probe).before(timePs) === (other.inverted ? HIGH : LOW);
  return nameScore(select, 'select') < SCORE.plain && most(view.commands, ({ rises }) => selected(rises[1]));
}

function nameScore({ meaning, given }: Signal, role: 'select' | 'clock'): number {
  if (given) return SCORE.plain;
  if (meaning.role !== role) return 0;
  return (meaning.plain ? SCORE.plain : SCORE.vague) + (meaning.decoy ? SCORE.decoy : 0);
}

function pairsOf(candidates: Candidates, window: Window): Pair[] {
  const all: Pair[] = [];
  const ticking = new Map<Pool, Pool['clocks']>();
  const indexes = new Map<Pool, ClockIndex>();
  // A short capture may lie wholly inside one frame.
  const mayFrame = (select: Signal): boolean =>
    window.moved(select.probe) || (candidates.labelled && nameScore(select, 'select') === SCORE.plain);
  for (const select of candidates.selects.filter(mayFrame)) {
    const pool = candidates.poolOf(select);
    const clocks =
      ticking.get(pool) ??
      pool.clocks.filter(
        (names) =>
          window.moved(names[0].probe) &&
          (candidates.few ||
            names.some((clock) => nameScore(clock, 'clock') === SCORE.plain) ||
            ticksEvenly(window.wave(names[0].probe))),
      );
    ticking.set(pool, clocks);
    const spans = lowSpans(window.wave(select.probe), window, select.inverted);
    let tried = clocks;
    if (clocks.length > FEW_CLOCKS && nameScore(select, 'select') < SCORE.plain) {
      const index = indexes.get(pool) ?? new ClockIndex(clocks, window);
      indexes.set(pool, index);
      tried = index.startingIn(spans);
    }
    for (const names of tried) {
      const pair = names[0].probe === select.probe ? undefined : pairOf(select, spans, names, window);
      if (pair) all.push(pair);
    }
  }
  return all;
}

function pairOf(select: Signal, spans: readonly Span[], names: readonly Signal[], window: Window): Pair | undefined {
  const wave = window.wave(names[0].probe);
  const rawFrames = rawFramesOf(spans, wave, window);
  if (rawFrames.length === 0) return undefined;
  const gated = isGated(rawFrames, spans, wave);
  const selectScore = nameScore(select, 'select');
  if (!gated && selectScore <= 0) return undefined;
  const rank = (clock: Signal): number => nameScore(clock, 'clock') + affinity(clock, select);
  const clock = names.reduce((a, b) => (rank(b) > rank(a) ? b : a));
  const clockScore = nameScore(clock, 'clock');
  const close =
    selectScore > 0 && clockScore > 0 && (select.given ?? clock.given ?? affinity(clock, select) >= SAME_PORT);
  if (!close && !gated) return undefined;
  const place = (isFlashScope(select.variable.scope) ? SCORE.flashScope : 0) + depthOf(select) * SCORE.perScope;
  const score = selectScore + rank(clock) + (gated ? SCORE.gated : 0) + place;
  const promise = rawFrames.filter(({ rises }) => rises.length >= 8).length * (gated ? 4 : 1);
  return {
    select,
    clock,
    spans,
    rawFrames,
    gated,
    promise,
    named: close && (gated || clockScore === SCORE.plain),
    score,
  };
}

function viewsOf(pair: Pair, candidates: Candidates, window: Window, pairCount: number): View[] {
  const { select, clock, rawFrames, spans } = pair;
  const pool = candidates.poolOf(select);
  const leaders = [...pool.singles, ...pool.families.map(({ lanes }) => lanes[0])].map(({ probe }) => probe);
  const tried = new Set(
    leaders.filter((probe) => window.moved(probe) && probe !== select.probe && probe !== clock.probe),
  );
  const needed = EVIDENCE + Math.log2(pairCount * Math.max(1, tried.size));
  const search = new LaneSearch(candidates, window, select, clock, rawFrames, needed);
  const reset = search.reset();
  const choices = search.choices().flatMap((choice) => {
    const { decode, lanes, sent } = choice;
    // On an analyser, the labels DI and DO do not say which is IO0, so both orders are tried.
    const claimsIo0 = !candidates.labelled || sent[0].meaning.lane === 0 || sent[0].variable.range;
    const isSwapped =
      claimsIo0 &&
      // In QPI, any lane may spell a command by chance.
      candidates.opcodes.startBus === 'spi' &&
      decode.evidence < EVIDENCE &&
      !sent[0].given &&
      lanes.io &&
      sent.length > 1 &&
      search.decode(sent[1]).evidence >= EVIDENCE;
    const swaps = isSwapped ? search.swapped(sent) : [];
    // If the chip answers then it understood, so on an analyser the labels are swapped and the wires are right.
    if (candidates.labelled && swaps[0]?.answered) {
      return swaps.map((swap) => ({ ...swap, named: choice.named, score: swap.score + SCORE.plain, swaps: [] }));
    }
    return [{ ...choice, swaps }];
  });
  const countOf = ({ shapes }: Decode): number => shapes.filter(Boolean).length;
  const mostCommands = Math.max(1, ...choices.map(({ decode }) => countOf(decode)));
  return choices.flatMap(({ lanes, sent, decode, answered, named, score, swaps }) => {
    const trusted = named && pair.named;
    const commands = rawFrames.filter((_, i) => decode.shapes[i]);
    const hasCommands = trusted
      ? decode.evidence >= EVIDENCE
      : decode.evidence >= needed && (pair.gated || most(rawFrames, (rawFrame) => commands.includes(rawFrame)));
    if (!hasCommands && !trusted) return [];
    const wiring = { cs: select, sclk: clock, ...lanes, reset };
    const swapped = swaps.length > 0 ? { ...wiring, io: swaps[0].sent, ioOe: undefined } : undefined;
    const missed = trusted ? 0 : 1 - commands.length / mostCommands;
    const total = pair.score + score + (hasCommands ? SCORE.hasCommands : 0) + missed * SCORE.missed;
    return [
      {
        wiring,
        sent,
        score: total,
        hasCommands,
        answered,
        quad: decode.quad,
        gated: pair.gated,
        rawFrames,
        commands,
        spans,
        swapped,
      },
    ];
  });
}

/**
 * A host's output without its enable shows levels that never reach the wire, so the pad is preferred whatever its name.
 */
function padFirst(views: readonly View[]): readonly View[] {
  const isOutput = ({ sent }: View): boolean => sent[0].meaning.direction === 'out';
  const [best] = views;
  const pad = views.find(
    (view) =>
      view.hasCommands &&
      !isOutput(view) &&
      (view.wiring.io?.length ?? 0) > 1 &&
      view.sent.length >= best.sent.length &&
      !view.sent[0].meaning.decoy,
  );
  const isSplit = !best.wiring.io || best.sent.length === 1;
  return pad && isOutput(best) && isSplit && !best.wiring.ioOe && !best.sent[0].given
    ? [pad, ...views.filter((view) => view !== pad)]
    : views;
}

function busOf(views: readonly View[], candidates: Candidates, window: Window): Bus {
  const { probes } = candidates;
  const [best, ...others] = padFirst(views);
  const { pads, inner } = stagesOf([best, ...others], candidates, window);
  const alike = (a: Wiring, b: Wiring): boolean => {
    const [x, y] = [a, b].map((wiring) => allBits(wiring).map((bit) => window.wave(probes.numberOf(bit))));
    return x.length === y.length && x.every((wave, i) => wave === y[i] || wave.equals(y[i]));
  };
  const peers = others.filter((view) => Math.abs(view.score - best.score) < 1e-6 || isSecondChip(view, best));
  const claims = [best, ...peers].map(({ wiring }) => wiring);
  const rivals = claims.filter((wiring, i) => i > 0 && !claims.slice(0, i).some((other) => alike(wiring, other)));
  const selects = new Set(claims.map(({ cs }) => cs.probe));
  // The chip's ports do not show the host's enables, but the same pads seen from the host's side may.
  const twin = others.find(
    ({ wiring }) => wiring.io && wiring.ioOe && alike({ ...wiring, ioOe: undefined }, best.wiring),
  );
  return {
    best: twin && best.wiring.io ? { ...best, wiring: { ...best.wiring, ioOe: twin.wiring.ioOe } } : best,
    rivals: best.swapped ? [best.swapped, ...rivals] : rivals,
    isFlash:
      [best, ...others].some(({ hasCommands, swapped }) => hasCommands || swapped) ||
      namesFlash(best.wiring.cs.meaning.stem),
    selects: [...selects],
    stages: [...others.map(({ wiring }) => wiring), ...(pads ? [pads] : [])]
      .map(({ cs }) => cs.probe)
      .filter((probe) => !selects.has(probe)),
    pads,
    inner,
  };
}

/** Two flashes may be selected at once. Their names then differ only in a number, or stand side by side and are unrelated. */
function isSecondChip({ hasCommands, wiring }: View, { wiring: first }: View): boolean {
  if (!hasCommands || first.cs.meaning.role !== 'select') return false;
  const [a, b] = [wiring, first].map((each) => allBits(each).map(nameOf).join().replace(/\d/g, ''));
  const beside = wiring.cs.variable.scope === first.cs.variable.scope && affinity(wiring.cs, first.cs) < SAME_PORT;
  const isOwnPort =
    wiring.cs.probe !== first.cs.probe && nameScore(wiring.cs, 'select') === SCORE.plain && wiring.io !== undefined;
  return a === b || (beside && isOwnPort);
}
