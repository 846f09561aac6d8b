/**
 * Finds the flash's pins. A search reads only until it has seen a flash at work; while the trace is then checked, a
 * monitor goes on with the same search, so that a second flash which starts late is not passed over.
 */
import { UserError } from '../../support/errors.js';
import { nameOf, someOf } from '../bits.js';
import type { Opcodes } from '../opcodes.js';
import type { Changes, ProbeSet, Waveform } from '../waveform.js';
import { allBits, asFlags, type Wiring } from '../wiring.js';
import { type Bus, findBuses } from './buses.js';
import { Candidates, type Given, MOST_BITS } from './candidates.js';
import { clockEnableFlags } from './clock-enable.js';
import { onlyNamedPort } from './pads.js';
import { Window } from './window.js';

/** The size of a window in changes: when only named signals are watched, and when all are, which needs more room. */
const NAMED_WINDOW = 1 << 17;
const WIDE_WINDOW = 1 << 21;

/** A bus with fewer frames than this, or no answers yet, is watched for one more window. */
const ENOUGH_FRAMES = 16;

/** A select that changes this often without framing any bus traffic is no longer watched. */
const MOST_IDLE_CHANGES = 64;

export interface Found {
  readonly wiring: Wiring;
  /** The trace has commands that use IO2 and IO3. */
  readonly quad: boolean;
  /** Absent if no other signal could select a flash. */
  readonly monitor?: BusMonitor;
  readonly inner?: Wiring;
}

export async function searchForPins(
  waveform: Waveform,
  given: Given,
  opcodes: Opcodes,
  notice: (text: string) => void,
): Promise<Found> {
  const labelled = waveform.origin?.simulated === false;
  let search = new Search(new Candidates(waveform.variables, given, true, labelled, opcodes));
  await search.run(waveform);
  if (!search.settled && !search.candidates.complete) {
    const wide = new Search(new Candidates(waveform.variables, given, false, labelled, opcodes));
    await wide.run(waveform);
    if (wide.settled || search.buses.length === 0) search = wide;
  }
  if (search.enableFlags) {
    throw new UserError(
      `${waveform.name}: the trace seems to have no SCLK, only an enable for a DDR pad cell that makes it from the system ` +
        `clock. Say what the cell does, as in:\n  ${search.enableFlags}`,
    );
  }
  const { candidates } = search;
  if (candidates.cutShort) {
    notice(
      `the trace has so many signals that a flash was sought only on the ${MOST_BITS} nearest the top of the design`,
    );
  }
  // Pads that carry only some of the traffic look like a bus of their own.
  const buses = search.buses.filter(
    (bus) => !search.buses.some((other) => other !== bus && other.pads?.cs.probe === bus.best.wiring.cs.probe),
  );
  const flashes = buses.some(({ isFlash }) => isFlash) ? buses.filter(({ isFlash }) => isFlash) : buses;
  if (flashes.length === 0) {
    const wiring = onlyNamedPort(candidates);
    if (!wiring) throw nothingFound(waveform, candidates);
    return { wiring, quad: false };
  }
  // Selects that the user listed together share one clock and one set of lanes.
  const [bus] = flashes.toSorted((a, b) => b.best.score - a.best.score);
  if (bus.pads && flashes.length === 1) return { wiring: bus.pads, quad: bus.best.quad, inner: bus.inner };
  const claims = (given.cs ? [bus] : flashes).flatMap(({ best, rivals }) => [best.wiring, ...rivals]);
  if (claims.length > 1) throw ambiguous(waveform.name, claims, bus.best.swapped !== undefined);
  const [{ meaning, given: isGiven }] = bus.best.sent;
  if (meaning.plain && meaning.lane && !isGiven) {
    notice(`${nameOf(bus.best.sent[0])} carries the commands, so it is taken as IO0 whatever its name says`);
  }
  const monitor = new BusMonitor(waveform.name, candidates, bus, notice);
  return {
    wiring: bus.best.wiring,
    quad: bus.best.quad,
    monitor: !given.cs && monitor.hasWork ? monitor : undefined,
    inner: bus.inner,
  };
}

function windowFor({ probes, complete, few }: Candidates, onFull: () => boolean): Window {
  const capacity = complete && !few ? WIDE_WINDOW : NAMED_WINDOW;
  return new Window(probes.list.length, capacity / 16, capacity, onFull);
}

/** Finds the buses in a window, and rules out the selects that keep falling with no bus behind them. */
function findAndRuleOut(candidates: Candidates, window: Window, known: readonly Bus[]): Bus[] {
  const buses = findBuses(candidates, window);
  const useful = new Set([...known, ...buses].flatMap(({ selects, stages }) => [...selects, ...stages]));
  const idle = candidates.selects.filter(
    ({ probe, given }) => !given && !useful.has(probe) && window.changesOf(probe) >= MOST_IDLE_CHANGES,
  );
  if (!candidates.few) candidates.dismiss(idle.map(({ probe }) => probe));
  return buses;
}

class Search {
  buses: Bus[] = [];
  /** It has found a flash, or the one bus that the names allow. */
  settled = false;
  /** The flags to suggest if SCLK is made outside the trace. */
  enableFlags?: string;
  private readonly window: Window;
  private waited = false;

  constructor(readonly candidates: Candidates) {
    this.window = windowFor(candidates, () => this.look());
  }

  async run(waveform: Waveform): Promise<void> {
    const { candidates, window } = this;
    if (candidates.selects.length === 0) return;
    let done = false;
    await waveform.scan({ probes: candidates.probes, sink: (changes) => (done = window.take(changes)) });
    if (!done) this.look();
  }

  private look(): boolean {
    const worth = ({ isFlash, best }: Bus): number =>
      (isFlash ? 2 : 0) + (best.answered ? 1 : 0) + best.rawFrames.length / 100;
    const selects = this.candidates.selects.filter(
      ({ given, meaning }) => given ?? (meaning.role === 'select' && meaning.plain && !meaning.decoy),
    );
    for (const bus of findAndRuleOut(this.candidates, this.window, this.buses)) {
      const known = this.buses.findIndex((other) => overlap(other, bus));
      if (known === -1) this.buses.push(bus);
      else if (worth(bus) >= worth(this.buses[known])) this.buses[known] = bus;
    }
    if (!this.candidates.given.sclk && !this.buses.some(({ best }) => best.gated && best.hasCommands)) {
      for (const select of selects.filter(({ probe }) => this.window.moved(probe))) {
        this.enableFlags = clockEnableFlags(select, this.candidates, this.window);
        if (this.enableFlags) return (this.settled = true);
      }
    }
    const accounted = new Set(this.buses.flatMap(({ selects, stages }) => [...selects, ...stages]));
    const named = this.candidates.selects.filter(({ given, meaning }) => given ?? meaning.role === 'select');
    const isOnly = this.buses.length === 1 && named.every(({ probe }) => accounted.has(probe));
    this.settled = isOnly || this.buses.some(({ isFlash }) => isFlash);
    if (!this.settled) return false;
    const enough =
      this.waited || this.buses.some(({ best }) => best.answered && best.rawFrames.length >= ENOUGH_FRAMES);
    this.waited = this.window.isFullSize;
    return enough;
  }
}

const overlap = (a: Bus, b: Bus): boolean =>
  a.selects.some((probe) => b.selects.includes(probe) || b.stages.includes(probe)) ||
  b.selects.some((probe) => a.stages.includes(probe));

export class BusMonitor {
  /** The pass must watch these, and may add its own. */
  readonly probes: ProbeSet;
  private readonly window: Window;
  private readonly select: number;

  constructor(
    private readonly file: string,
    private readonly candidates: Candidates,
    private readonly bus: Bus,
    private readonly notice: (text: string) => void,
  ) {
    const { wiring } = bus.best;
    this.probes = candidates.probes;
    this.window = windowFor(candidates, () => this.look());
    this.select = wiring.cs.probe;
    const pins = allBits(wiring).map((bit) => this.probes.numberOf(bit));
    // If the select was named as one, signals that are named as clocks or lanes need not be watched as selects.
    const misnamed = candidates.selects.filter(
      ({ meaning }) => wiring.cs.meaning.role === 'select' && meaning.role && meaning.role !== 'select',
    );
    this.dismiss([...pins, ...bus.stages, ...misnamed.map(({ probe }) => probe)]);
  }

  get hasWork(): boolean {
    return this.candidates.selects.some(({ probe }) => probe !== this.select);
  }

  take(changes: Changes): void {
    if (this.hasWork) this.window.take(changes);
  }

  /** Call once more when the trace has ended. */
  look(): false {
    const { candidates, window, select } = this;
    if (!candidates.selects.some(({ probe }) => probe !== select && window.moved(probe))) return false;
    const { wiring } = this.bus.best;
    for (const other of findAndRuleOut(candidates, window, [this.bus])) {
      const claims = [other.best.wiring, ...other.rivals];
      if (other.selects.includes(select) || other.stages.includes(select)) {
        const twins = claims.filter(({ cs }) => this.probes.numberOf(cs) !== select);
        if (twins.length > 0 && other.rivals.length > 0) throw ambiguous(this.file, [wiring, ...twins], false);
        this.dismiss(other.stages);
      } else if (other.isFlash) throw ambiguous(this.file, [wiring, ...claims], false);
      else this.notice(`not checked, as it carries no flash command: the SPI bus ${asFlags(other.best.wiring)}`);
    }
    return false;
  }

  private dismiss(probes: readonly number[]): void {
    this.candidates.dismiss(probes.filter((probe) => probe !== this.select));
  }
}

const MOST_CHOICES = 12;

function ambiguous(file: string, claims: readonly Wiring[], swapped: boolean): UserError {
  const lines = claims.slice(0, MOST_CHOICES).map((wiring) => `  ${asFlags(wiring)}`);
  if (claims.length > MOST_CHOICES) lines.push(`  and ${claims.length - MOST_CHOICES} more`);
  const selects = claims.map(({ cs }) => cs);
  const areSelectsOfOneBus = new Set(claims.map((wiring) => asFlags(wiring, [selects[0]]))).size === 1;
  if (areSelectsOfOneBus) lines.push('or, to check them all:', `  ${asFlags(claims[0], selects)}`);
  const cause = swapped
    ? 'the commands are on the lane named as IO1, so either the labels or the wires are swapped'
    : 'more than one set of signals could be a flash';
  return new UserError(`${file}: the pins are ambiguous: ${cause}. Choose one:\n${lines.join('\n')}`);
}

function nothingFound({ name }: Waveform, { selects, given }: Candidates): UserError {
  const named = selects.filter(({ given, meaning }) => given ?? (meaning.role === 'select' && meaning.plain));
  const cause =
    named.length > 0
      ? `no clock and data were found that send a command while ${someOf(named.map(nameOf))} is low`
      : 'no signals act as a select, a clock and data';
  const inverted = given.cs || named.length > 0 ? "; write a select that is active high as --cs '~NAME'" : '';
  return new UserError(
    `${name}: no flash traffic seen: ${cause}. If the pins are there, name them with --cs, --sclk and --io${inverted}`,
  );
}
