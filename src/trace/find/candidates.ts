/** The signals worth watching for each pin, from the declarations alone. */
import { type Bit, bitsOf, groupBy, holdsBits, pathOf, ProbeSet } from '../bits.js';
import type { Variable } from '../header.js';
import { LANE_KEYS, type Lanes } from '../wiring.js';
import { type Direction, isPadBank, type Meaning, meaningOf } from './names.js';

/** What the user has settled with flags. */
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

/** A trace with no more bits than this is searched whole at once. */
const FEW_BITS = 64;
const WIDEST_VECTOR = 8;
const WIDEST_PAD_BANK = 128;

export class Candidates {
  readonly probes = new ProbeSet();
  readonly selects: readonly Signal[];
  readonly clocks: readonly Signal[];
  readonly families: readonly Family[];
  /** Bits that may be a lane on their own. */
  readonly singles: readonly Signal[];
  readonly resets: readonly Signal[];
  readonly givenLanes?: readonly Signal[];
  /** No wider search is possible. */
  readonly complete: boolean;
  /** There are so few signals that every pair can be tried. */
  readonly few: boolean;

  /** With `byName`, a large trace is cut down to the signals that are named like pins and lie beside a select. */
  constructor(
    variables: readonly Variable[],
    readonly given: Given,
    byName: boolean,
  ) {
    const meanings = new Map<string, Meaning>();
    const meaning = ({ name }: Variable): Meaning => {
      if (!meanings.has(name)) meanings.set(name, meaningOf(name));
      return meanings.get(name) as Meaning;
    };
    const signal = (bit: Bit): Signal => ({ ...bit, probe: this.probes.numberOf(bit), meaning: meaning(bit.variable) });
    const chosen = (bit: Bit): Signal => ({ ...signal(bit), given: true });

    let kept = variables.filter(
      (variable) =>
        holdsBits(variable) &&
        variable.type !== 'parameter' &&
        (variable.size <= WIDEST_VECTOR || (variable.size <= WIDEST_PAD_BANK && isPadBank(variable.name))),
    );
    this.few = kept.reduce((sum, { size }) => sum + size, 0) <= FEW_BITS;
    this.complete = this.few || !byName;
    if (!this.complete) {
      const selects =
        given.cs?.map(({ variable }) => variable) ?? kept.filter((item) => meaning(item).role === 'select');
      const codes = new Set(selects.map(({ code }) => code));
      const scopes = new Set(kept.filter(({ code }) => codes.has(code)).map(({ scope }) => scope));
      kept = kept.filter((item) => scopes.has(item.scope) && item.size <= WIDEST_VECTOR && meaning(item).role);
    }
    const signals = kept.flatMap((variable) => bitsOf(variable)).map(signal);

    const forRole = (role: Meaning['role']): Signal[] => {
      const named = signals.filter((item) => item.meaning.role === role);
      if (!this.complete) return named;
      const taken = new Set(named.map(({ probe }) => probe));
      const others = signals.filter(
        ({ probe, variable }) => !taken.has(probe) && (this.few || variable.size === 1 || isPadBank(variable.name)),
      );
      return [...named, ...oncePerWire(others)];
    };
    this.selects = given.cs?.map(chosen) ?? forRole('select');
    this.clocks = given.sclk ? [chosen(given.sclk)] : forRole('clock');
    this.resets = signals.filter((item) => item.meaning.role === 'reset' && item.meaning.plain && !item.meaning.decoy);
    this.givenLanes = LANE_KEYS.map((key) => given[key])
      .find(Boolean)
      ?.map(chosen);
    this.families = familiesOf(signals);
    const inFamily = new Set(this.families.flatMap(({ lanes }) => (lanes[0].variable.range ? lanes : [])));
    this.singles = signals.filter(
      (item) => !inFamily.has(item) && (this.few || item.variable.size === 1 || isPadBank(item.variable.name)),
    );
  }
}

/** Of the names of each wire, the one nearest the top of the design. */
function oncePerWire(signals: readonly Signal[]): Signal[] {
  return groupBy(signals, ({ probe }) => probe).map((names) =>
    names.reduce((a, b) => (depthOf(b) < depthOf(a) ? b : a)),
  );
}

export const depthOf = ({ variable }: Bit): number => variable.scope.split('.').length;

function familiesOf(signals: readonly Signal[]): Family[] {
  const usable = signals.filter(({ meaning }) => meaning.role === undefined || meaning.role === 'data');
  const vectors = groupBy(
    usable.filter(({ variable }) => variable.range),
    ({ variable }) => pathOf(variable),
  ).flatMap((bits) => {
    const lanes = groupBy(bits, ({ index = 0 }) => index).map(([first]) => first);
    lanes.sort((a, b) => (a.index ?? 0) - (b.index ?? 0));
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
export function kinship(a: Signal, b: Signal): number {
  const [short, long] = [a.meaning.stem, b.meaning.stem].sort((x, y) => x.length - y.length);
  const stems = !short.every((text) => long.includes(text)) ? 0 : short.length === long.length ? 2 : 1;
  return (a.variable.scope === b.variable.scope ? 2 : 0) + stems;
}

/** The least kinship at which names alone are trusted. */
export const CLOSE_KIN = 3;
