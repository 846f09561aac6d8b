/** The signals worth watching for each pin, from the declarations alone. */
import { groupBy } from '../../support/group.js';
import { type Bit, bitsOf, distinctBits, holdsBits, pathOf } from '../bits.js';
import type { Opcodes } from '../opcodes.js';
import { ProbeSet, type Variable, type Variables } from '../waveform.js';
import type { Lanes } from '../wiring.js';
import {
  type Direction,
  isFlashScope,
  isPadBank,
  mayNameSelect,
  type Meaning,
  meaningAtChip,
  meaningOf,
} from './names.js';

/** The pins that the user has named with flags. */
export interface Given extends Lanes {
  readonly cs?: readonly Bit[];
  readonly sclk?: Bit;
  readonly reset?: Bit;
}

export interface Signal extends Bit {
  readonly probe: number;
  readonly meaning: Meaning;
  readonly given?: true;
}

/** Two or four lanes that belong together by their declarations, IO0 first. */
export interface Family {
  readonly lanes: readonly Signal[];
  readonly direction: Direction;
}

/** The signals among which a select's other pins are sought. */
export interface Pool {
  /** The clocks, each as all the names of one wire. */
  readonly clocks: readonly (readonly Signal[])[];
  readonly families: readonly Family[];
  /** Bits that may be a lane on their own. */
  readonly singles: readonly Signal[];
  readonly resets: readonly Signal[];
  readonly probes: readonly number[];
}

/** A trace with no more bits than this is searched whole at once. */
const FEW_BITS = 64;
/** One search watches no more bits than this, which bounds its memory. Those nearest the top of the design go first. */
export const MOST_BITS = 1 << 15;
/** With more than this many, names such as CE and S are pins of netlist cells, and not selects. */
const MOST_VAGUE_SELECTS = 1 << 12;
const MOST_REMEMBERED = 1 << 16;
const WIDEST_VECTOR = 8;
const WIDEST_PAD_BANK = 128;

export class Candidates {
  readonly probes = new ProbeSet();
  selects: readonly Signal[];
  /** The pads or the host's outputs, and its inputs. */
  readonly givenLanes?: readonly Signal[];
  readonly givenInputs?: readonly Signal[];
  /** No wider search is possible. */
  readonly complete: boolean;
  /** There are so few signals that every pair can be tried. */
  readonly few: boolean;
  /** Some signals were left out for lack of room. */
  readonly cutShort: boolean;
  private readonly givenClock?: Signal;
  private readonly pools = new Map<string, Pool>();
  /** Caches the last scope, since the signals of a scope are declared together. */
  private last = { scope: '', atChip: false };
  private readonly meanings = new Map<string, Meaning>();

  /** With `byName`, a large trace is cut down to the signals that are named like pins and lie beside a select. */
  constructor(
    variables: Variables,
    readonly given: Given,
    byName: boolean,
    /** People typed the names, as labels of an analyser's channels. */
    readonly labelled: boolean,
    readonly opcodes: Opcodes,
  ) {
    this.few = hasFewBits(variables);
    this.complete = this.few || !byName;
    const { kept, cutShort } = outermost(variables, this.complete ? mayBePin : this.besideSelects(variables));
    this.cutShort = cutShort;
    const signals = kept.flatMap((item) => bitsOf(item)).map((bit) => this.signal(bit));

    const chosen = (bit: Bit): Signal => ({ ...this.signal(bit), given: true });
    this.selects = given.cs?.map(chosen) ?? this.forRole(signals, 'select');
    this.givenClock = given.sclk && chosen(given.sclk);
    this.givenLanes = (given.io ?? given.ioOut)?.map(chosen);
    this.givenInputs = given.ioIn?.map(chosen);
    for (const members of groupBy(signals, (signal) => this.poolKey(signal))) {
      this.pools.set(this.poolKey(members[0]), this.newPool(members));
    }
  }

  poolOf(select: Signal): Pool {
    return this.pools.get(this.poolKey(select)) ?? this.newPool([]);
  }

  /** Rules out these selects, and stops watching the signals that only they needed, which makes the scan faster. */
  dismiss(probes: readonly number[]): void {
    const gone = new Set(probes);
    if (gone.size === 0) return;
    const before = new Set(this.selects.map((select) => this.poolOf(select)));
    this.selects = this.selects.filter(({ probe }) => !gone.has(probe));
    const after = new Set(this.selects.map((select) => this.poolOf(select)));
    const needed = new Set([...after].flatMap((pool) => pool.probes));
    for (const pool of before) for (const probe of pool.probes) if (!needed.has(probe)) this.probes.drop(probe);
  }

  /** A test for the signals that are named like pins, in a scope that has a select. */
  private besideSelects(variables: Variables): (variable: Variable) => boolean {
    const codes = new Set((this.given.cs ?? this.namedSelects(variables)).map(({ code }) => code));
    const scopes = new Set<string>();
    for (const item of variables) if (codes.has(item.code) && mayBePin(item)) scopes.add(item.scope);
    return (item) =>
      scopes.has(item.scope) && item.size <= WIDEST_VECTOR && mayBePin(item) && !!this.meaning(item).role;
  }

  private namedSelects(variables: Variables): Variable[] {
    let vague = 0;
    const selects = variables.filter((item) => {
      if (!(mayNameSelect(item.name) || this.isAtChip(item.scope)) || !mayBePin(item)) return false;
      const { role, plain } = this.meaning(item);
      return role === 'select' && (plain || ++vague <= MOST_VAGUE_SELECTS);
    });
    return vague > MOST_VAGUE_SELECTS ? selects.filter((item) => this.meaning(item).plain) : selects;
  }

  private poolKey({ variable }: Signal): string {
    return this.complete || this.given.cs ? '' : variable.scope;
  }

  private newPool(signals: readonly Signal[]): Pool {
    const families = familiesOf(signals);
    const inVector = new Set(families.flatMap(({ lanes }) => (lanes[0].variable.range ? lanes : [])));
    const given = [this.givenClock, this.givenLanes, this.givenInputs].flat().filter((signal) => signal !== undefined);
    return {
      clocks: this.givenClock ? [[this.givenClock]] : groupBy(this.forRole(signals, 'clock'), ({ probe }) => probe),
      families,
      singles: signals.filter((signal) => !inVector.has(signal) && this.standsAlone(signal)),
      resets: signals.filter(({ meaning }) => meaning.role === 'reset' && meaning.plain && !meaning.decoy),
      probes: [...signals, ...given].map(({ probe }) => probe),
    };
  }

  private forRole(signals: readonly Signal[], role: Meaning['role']): Signal[] {
    const named = signals.filter(({ meaning }) => meaning.role === role);
    if (!this.complete) return named;
    const taken = new Set(named.map(({ probe }) => probe));
    return [...named, ...oncePerWire(signals.filter((signal) => !taken.has(signal.probe) && this.standsAlone(signal)))];
  }

  private standsAlone({ variable }: Signal): boolean {
    return this.few || variable.size === 1 || isPadBank(variable.name);
  }

  private signal(bit: Bit): Signal {
    return { ...bit, probe: this.probes.numberOf(bit), meaning: this.meaning(bit.variable) };
  }

  private isAtChip(scope: string): boolean {
    if (scope !== this.last.scope) this.last = { scope, atChip: isFlashScope(scope) };
    return this.last.atChip;
  }

  private meaning({ scope, name }: Variable): Meaning {
    const atChip = this.isAtChip(scope);
    if (this.meanings.size === MOST_REMEMBERED) this.meanings.clear();
    const key = atChip ? ` ${name}` : name;
    let meaning = this.meanings.get(key);
    if (!meaning) this.meanings.set(key, (meaning = atChip ? meaningAtChip(name) : meaningOf(name)));
    return meaning;
  }
}

/** What --watch puts into a model only copies its ports, and ties the enables that the model lacks high. */
const ADAPTER_SCOPE = /\.qspi_cosim(\.|$)/;

const mayBePin = (variable: Variable): boolean =>
  holdsBits(variable) &&
  !ADAPTER_SCOPE.test(variable.scope) &&
  variable.type !== 'parameter' &&
  (variable.size <= WIDEST_VECTOR || (variable.size <= WIDEST_PAD_BANK && isPadBank(variable.name)));

function hasFewBits(variables: Variables): boolean {
  let bits = 0;
  for (const variable of variables) if (mayBePin(variable) && (bits += variable.size) > FEW_BITS) return false;
  return true;
}

/** Those that pass the test, up to MOST_BITS. */
function outermost(
  variables: Variables,
  test: (variable: Variable) => boolean,
): { kept: Variable[]; cutShort: boolean } {
  let [kept, bits, cutShort] = [[] as Variable[], 0, false];
  const cut = (): void => {
    if (bits <= MOST_BITS) return;
    const byDepth = groupBy(kept, (variable) => depthOf({ variable }));
    byDepth.sort(([a], [b]) => depthOf({ variable: a }) - depthOf({ variable: b }));
    [bits, cutShort] = [0, true];
    kept = byDepth.flat().filter(({ size }) => bits + size <= MOST_BITS && (bits += size));
  };
  for (const variable of variables) {
    if (!test(variable)) continue;
    kept.push(variable);
    if ((bits += variable.size) > 2 * MOST_BITS) cut();
  }
  cut();
  return { kept, cutShort };
}

/** Of the names of each wire, the one nearest the top of the design. */
function oncePerWire(signals: readonly Signal[]): Signal[] {
  return groupBy(signals, ({ probe }) => probe).map((names) =>
    names.reduce((a, b) => (depthOf(b) < depthOf(a) ? b : a)),
  );
}

export const depthOf = ({ variable }: Pick<Bit, 'variable'>): number => variable.scope.split('.').length;

function familiesOf(signals: readonly Signal[]): Family[] {
  const usable = signals.filter(({ meaning }) => meaning.role === undefined || meaning.role === 'data');
  const vectors = groupBy(
    usable.filter(({ variable }) => variable.range),
    ({ variable }) => pathOf(variable),
  ).flatMap((bits) => {
    const lanes = distinctBits(bits);
    // Eight lanes are two flashes side by side.
    return lanes.length === 8 && /(?:dq|io)$/i.test(lanes[0].variable.name)
      ? [lanes.slice(0, 4), lanes.slice(4)]
      : [lanes];
  });
  const numbered = groupBy(
    usable.filter(({ variable, meaning }) => !variable.range && meaning.family !== undefined),
    ({ variable, meaning }) => `${variable.scope} ${meaning.family}`,
  ).map((members) => {
    const lanes = [0, 1, 2, 3].map((lane) => members.find(({ meaning }) => meaning.lane === lane));
    return lanes.slice(0, lanes.every(Boolean) ? 4 : 2).filter((lane) => lane !== undefined);
  });
  return [...vectors, ...numbered]
    .filter(({ length }) => length === 2 || length === 4)
    .map((lanes) => ({ lanes, direction: lanes[0].meaning.direction }));
}

/** From 0 to 4: how surely two signals belong to one port, by their scopes and the stems of their names. */
export function affinity(a: Signal, b: Signal): number {
  const [short, long] = [a.meaning.stem, b.meaning.stem].sort((x, y) => x.length - y.length);
  const stems = !short.every((text) => long.includes(text)) ? 0 : short.length === long.length ? 2 : 1;
  return (a.variable.scope === b.variable.scope ? 2 : 0) + stems;
}

/** The least affinity at which names alone are trusted. */
export const SAME_PORT = 3;
