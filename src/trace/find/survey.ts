/**
 * Finds the flash's pins. A survey reads only until it has seen a flash at work; while the trace is then checked, a
 * lookout goes on with the same search, so that a second flash which starts late is not passed over.
 */
import { UserError } from '../../support/errors.js';
import { listed, nameOf, type ProbeSet } from '../bits.js';
import type { Changes } from '../changes.js';
import type { Vcd } from '../vcd.js';
import { allBits, asFlags, type Wiring } from '../wiring.js';
import { type Bus, findBuses } from './buses.js';
import { Candidates, type Given } from './candidates.js';
import { lowSpans } from './traffic.js';
import { Window } from './window.js';

/** Changes in a window: of named signals, and of all, among which a slow bus needs room for a few frames. */
const NAMED_WINDOW = 1 << 17;
const WIDE_WINDOW = 1 << 21;

/** A bus with fewer frames than this gets one more window to show itself. */
const ENOUGH_BURSTS = 16;

/** A select that falls this often with no bus behind it is no longer watched. */
const HOPELESS_SPANS = 64;

export interface Found {
  readonly wiring: Wiring;
  /** The trace has commands that use IO2 and IO3. */
  readonly quad: boolean;
  /** Absent if no other signal could select a flash. */
  readonly lookout?: Lookout;
}

export async function survey(vcd: Vcd, tickFs: number, given: Given, notice: (text: string) => void): Promise<Found> {
  let search = new Search(new Candidates(vcd.header.variables, given, true));
  await search.run(vcd, tickFs);
  if (!search.settled && !search.candidates.complete) {
    const wide = new Search(new Candidates(vcd.header.variables, given, false));
    await wide.run(vcd, tickFs);
    if (wide.settled || search.buses.length === 0) search = wide;
  }
  const { buses, candidates } = search;
  const flashes = buses.some(({ isFlash }) => isFlash) ? buses.filter(({ isFlash }) => isFlash) : buses;
  if (flashes.length === 0) throw nothingFound(vcd, candidates);
  // Selects that the user listed together share one clock and one set of lanes.
  const [bus] = flashes.toSorted((a, b) => b.best.score - a.best.score);
  const claims = (given.cs ? [bus] : flashes).flatMap(({ best, rivals }) => [best.wiring, ...rivals]);
  if (claims.length > 1) throw ambiguous(vcd.name, claims, bus.best.swapped !== undefined);
  const lookout = new Lookout(vcd.name, candidates, bus, notice);
  return { wiring: bus.best.wiring, quad: bus.best.quad, lookout: !given.cs && lookout.hasWork ? lookout : undefined };
}

const windowFor = ({ probes, complete, few }: Candidates, onFull: () => boolean): Window =>
  new Window(probes.probes.length, complete && !few ? WIDE_WINDOW : NAMED_WINDOW, onFull);

class Search {
  buses: Bus[] = [];
  /** It has found a flash, or the one bus that the names allow. */
  settled = false;
  private readonly window: Window;
  private waited = false;

  constructor(readonly candidates: Candidates) {
    this.window = windowFor(candidates, () => this.look());
  }

  async run(vcd: Vcd, tickFs: number): Promise<void> {
    if (this.candidates.selects.length === 0) return;
    let done = false;
    await vcd.scan({
      probes: this.candidates.probes.probes,
      tickFs,
      sink: (changes) => (done = this.window.take(changes)),
    });
    if (!done) this.look();
  }

  private look(): boolean {
    const worth = ({ isFlash, best }: Bus): number => (isFlash ? ENOUGH_BURSTS * 4 : 0) + best.bursts.length;
    for (const bus of findBuses(this.candidates, this.window, new Set())) {
      const known = this.buses.findIndex((other) => overlap(other, bus));
      if (known === -1) this.buses.push(bus);
      else if (worth(bus) > worth(this.buses[known])) this.buses[known] = bus;
    }
    const accounted = new Set(this.buses.flatMap(({ selects, stages }) => [...selects, ...stages]));
    const named = this.candidates.selects.filter(({ given, meaning }) => given ?? meaning.role === 'select');
    const isOnly = this.buses.length === 1 && named.every(({ probe }) => accounted.has(probe));
    this.settled = isOnly || this.buses.some(({ isFlash }) => isFlash);
    if (!this.settled) return false;
    const enough = this.waited || this.buses.some(({ best }) => best.bursts.length >= ENOUGH_BURSTS);
    this.waited = true;
    return enough;
  }
}

const overlap = (a: Bus, b: Bus): boolean =>
  a.selects.some((probe) => b.selects.includes(probe) || b.stages.includes(probe)) ||
  b.selects.some((probe) => a.stages.includes(probe));

export class Lookout {
  /** The pass must watch these, and may add its own. */
  readonly probes: ProbeSet;
  private readonly ignored: Set<number>;
  private readonly window: Window;
  private watched: number[];

  constructor(
    private readonly file: string,
    private readonly candidates: Candidates,
    private readonly bus: Bus,
    private readonly notice: (text: string) => void,
  ) {
    const { wiring } = bus.best;
    this.probes = candidates.probes;
    this.window = windowFor(candidates, () => this.look());
    const pins = new Set(allBits(wiring).map((bit) => this.probes.numberOf(bit)));
    const isOther = ({ role }: { role?: string }): boolean => role === 'select' || !role || !wiring.cs.meaning.role;
    const others = candidates.selects.filter(({ probe, meaning }) => isOther(meaning) && !pins.has(probe));
    const watched = new Set(others.map(({ probe }) => probe).filter((probe) => !bus.stages.includes(probe)));
    this.watched = [...watched];
    this.ignored = new Set(candidates.selects.map(({ probe }) => probe).filter((probe) => !watched.has(probe)));
    this.ignored.delete(wiring.cs.probe);
  }

  get hasWork(): boolean {
    return this.watched.length > 0;
  }

  take(changes: Changes): void {
    if (this.hasWork) this.window.take(changes);
  }

  /** Call once more when the trace has ended. */
  look(): false {
    const { window, ignored, bus } = this;
    const moving = this.watched.filter((probe) => window.moved(probe));
    if (moving.length === 0) return false;
    const { wiring } = bus.best;
    const buses = findBuses(this.candidates, window, ignored);
    for (const other of buses) {
      const claims = [other.best.wiring, ...other.rivals];
      if (other.selects.includes(wiring.cs.probe) || other.stages.includes(wiring.cs.probe)) {
        const twins =
          other.rivals.length > 0 ? claims.filter(({ cs }) => this.probes.numberOf(cs) !== wiring.cs.probe) : [];
        if (twins.length > 0) throw ambiguous(this.file, [wiring, ...twins], false);
        for (const probe of other.stages) if (probe !== wiring.cs.probe) ignored.add(probe);
      } else if (other.isFlash) throw ambiguous(this.file, [wiring, ...claims], false);
      else this.notice(`not checked, as it carries no flash command: the SPI bus ${asFlags(other.best.wiring)}`);
    }
    for (const probe of moving) {
      const hasBus = buses.some(({ selects }) => selects.includes(probe));
      if (!hasBus && lowSpans(window.wave(probe), window).length >= HOPELESS_SPANS) ignored.add(probe);
    }
    this.watched = this.watched.filter((probe) => !ignored.has(probe));
    return false;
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

function nothingFound({ name }: Vcd, { selects, given }: Candidates): UserError {
  const named = selects.filter(({ given, meaning }) => given ?? (meaning.role === 'select' && meaning.plain));
  const cause =
    named.length > 0
      ? `no clock and data were found that send a command while ${listed(named.map(nameOf))} is low`
      : 'no signals act as a select, a clock and data';
  const inverted = given.cs || named.length > 0 ? "; write a select that is active high as --cs '~NAME'" : '';
  return new UserError(
    `${name}: no flash traffic seen: ${cause}. If the pins are there, name them with --cs, --sclk and --io${inverted}`,
  );
}
