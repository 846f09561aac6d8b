/** Finds bus ports, and their clocks and resets, by the names of a design's signals. */
import { PROTOCOLS } from '../../checkers/bus/port.js';
import { spellings, squeeze, type Role } from '../../checkers/bus/roles.js';
import { groupBy } from '../../support/group.js';
import { holdsBits } from '../bits.js';
import { meaningOf } from '../find/names.js';
import type { Variable, Variables } from '../waveform.js';

/** A vector that was dumped bit by bit is several variables. */
export interface NamedSignal {
  readonly name: string;
  readonly width: number;
  readonly parts: readonly Variable[];
  readonly spellings: readonly string[];
}

export interface Scope {
  readonly path: string;
  readonly signals: readonly NamedSignal[];
}

/** Signals of one scope that have one prefix and the names of one protocol. It may lack some that it needs. */
export interface Candidate {
  readonly scope: Scope;
  readonly protocol: string;
  /** The prefix in lower case without underscores, and as it is written in the design. */
  readonly prefix: string;
  readonly writtenPrefix: string;
  /** More than one for a role if the names leave it open. */
  readonly found: ReadonlyMap<string, readonly NamedSignal[]>;
}

/** A port with fewer address bits than this is for registers, if there is another to choose. */
const MEMORY_ADDRESS_BITS = 16;

export function scopeOf(path: string, variables: readonly Variable[]): Scope {
  const usable = variables.filter((variable) => holdsBits(variable) && variable.type !== 'parameter');
  const signals = groupBy(usable, ({ name }) => name).map((declared) => {
    // Icarus declares a variable again for each $dumpvars that covers it.
    const parts = groupBy(declared, ({ range }) => String(range)).map(([first]) => first);
    const [{ name }] = parts;
    return { name, parts, width: parts.reduce((sum, { size }) => sum + size, 0), spellings: spellings(name) };
  });
  return { path, signals };
}

const markOf = ({ name }: NamedSignal): string | undefined =>
  (/^([io])_/i.exec(name) ?? /_(i|o)(?:n|ut)?$/i.exec(name))?.[1].toLowerCase();

const namesOf = (role: string, { also = [] }: Role): string[] => [role, ...also].map(squeeze);

/** Those that pass the test, or all if none does. */
export function preferring<T>(items: readonly T[], test: (item: T) => boolean): readonly T[] {
  return items.some(test) ? items.filter(test) : items;
}

function candidate(scope: Scope, protocol: string, prefix: string): Candidate {
  const { roles, needs, letter } = PROTOCOLS[protocol];
  const called = (names: readonly string[]): NamedSignal[] =>
    scope.signals.filter((signal) => names.some((name) => signal.spellings.includes(prefix + name)));
  // The direction marks (`i_`, `_o`) are reversed on a manager's port, where the address is an output.
  const addressMarks = called(namesOf(needs[0], roles[needs[0]])).map(markOf);
  const [input, output] = addressMarks.includes('o') && !addressMarks.includes('i') ? 'oi' : 'io';
  const found = new Map<string, readonly NamedSignal[]>();
  for (const [role, spec] of Object.entries(roles)) {
    const [own, opposite] = spec.direction === 'input' ? [input, output] : [output, input];
    const named = called(namesOf(role, spec));
    const isStandard = (signal: NamedSignal): boolean => signal.spellings.includes(prefix + squeeze(role));
    const facing = named.filter((signal) => markOf(signal) !== opposite || isStandard(signal));
    // If the ports have direction marks, an unmarked name such as stall or err is an internal signal.
    const ports =
      addressMarks.some(Boolean) && !prefix && !letter && !needs.includes(role) ? facing.filter(markOf) : facing;
    const best = preferring(
      preferring(ports, (signal) => markOf(signal) === own),
      isStandard,
    );
    if (best.length > 0) found.set(role, best);
  }
  // Beside an HREADYIN, HREADY is the output.
  const [readyIn] = called(['hreadyin']);
  if (readyIn && 'hready' in roles) found.set('hready', [readyIn]);
  const [sample] = found.values().next().value ?? [];
  const letters = new RegExp([...prefix].map((letter) => `${letter.replace(/\W/, '\\$&')}[_.]*`).join(''), 'i');
  return { scope, protocol, prefix, writtenPrefix: letters.exec(sample?.name ?? '')?.[0] ?? prefix, found };
}

export const lackedBy = ({ protocol, found }: Candidate): string[] =>
  PROTOCOLS[protocol].needs.filter((role) => !found.has(role));

const addressBitsOf = ({ protocol, found }: Candidate): number =>
  found.get(PROTOCOLS[protocol].needs[0])?.[0].width ?? 0;

/** The candidates that have at least two of their required signals. */
export function candidatesIn(scope: Scope): Candidate[] {
  return Object.entries(PROTOCOLS).flatMap(([protocol, { roles, needs }]) => {
    if (protocol === 'EXPRESSIONS') return [];
    const prefixesOf = (role: string): Set<string> => {
      const names = namesOf(role, roles[role]);
      const prefixes = scope.signals.flatMap(({ spellings: forms }) =>
        // The last spelling has no marks, so i_wb_stb and o_wb_ack share a prefix.
        names.flatMap((name) =>
          forms.slice(-1).flatMap((form) => (form.endsWith(name) ? form.slice(0, -name.length) : [])),
        ),
      );
      return new Set(prefixes);
    };
    const shared = groupBy(
      needs.flatMap((role) => [...prefixesOf(role)]),
      (prefix) => prefix,
    ).filter((same) => same.length >= 2);
    return shared.map(([prefix]) => candidate(scope, protocol, prefix));
  });
}

const CLOCK = /^(.*?)(?:clk|clock)(?:i|in)?$/;
const RESET = /^(.*?)(n?)(?:rst|reset)([nbl]?)(?:i|in)?$/;

/** The clocks or resets of a scope that fit a port best. */
export function besidePort(kind: 'clock' | 'reset', scope: Scope, { protocol, prefix }: Candidate): NamedSignal[] {
  const { letter = '' } = PROTOCOLS[protocol];
  const stems = [prefix + letter, prefix, letter, '', 'sys', 'bus', 'core', 'wb'];
  const stemOf = ({ spellings: forms }: NamedSignal): string | undefined =>
    (kind === 'clock' ? CLOCK : RESET).exec(forms.at(-1) ?? '')?.[1];
  const all = scope.signals.filter((signal) => signal.width === 1 && stemOf(signal) !== undefined);
  const best = stems.map((stem) => all.filter((signal) => stemOf(signal) === stem)).find((some) => some.length > 0);
  // Any other reset is likely to be that of an inner block, or of the flash.
  const others = kind === 'clock' ? all.filter(({ name }) => !meaningOf(name).plain) : [];
  return [...preferring(best ?? others, (signal) => markOf(signal) === 'i')];
}

export function isActiveLow({ spellings: forms }: NamedSignal): boolean {
  const [, , before, after] = RESET.exec(forms.at(-1) ?? '') ?? [];
  return Boolean(before || after);
}

/** If the module has another bus, a narrow port or APB is for registers, and valid/ready is an internal link. */
export function forMemory(ports: readonly Candidate[]): readonly Candidate[] {
  const wide = preferring(ports, (port) => addressBitsOf(port) >= MEMORY_ADDRESS_BITS);
  return preferring(wide, ({ protocol }) => protocol !== 'APB' && protocol !== 'VALID_READY');
}

const wholePortsIn = (scope: Scope): Candidate[] => candidatesIn(scope).filter((port) => lackedBy(port).length === 0);

/** The flag's value that picks this port. One with no prefix is told from others by one of its signals. */
export function pathTo({ scope, writtenPrefix, found }: Candidate): string {
  if (wholePortsIn(scope).length === 1) return scope.path;
  const [[role, [{ name }]]] = found;
  return writtenPrefix ? `${scope.path}.${writtenPrefix}` : `${scope.path},${role}=${name}`;
}

/** APB ports for registers often have all 32 address bits, so one counts only if it is read-only or narrower than that. */
function mapsMemory(port: Candidate): boolean {
  const bits = addressBitsOf(port);
  if (port.protocol !== 'APB') return bits >= MEMORY_ADDRESS_BITS;
  return bits > MEMORY_ADDRESS_BITS && (bits < 32 || !port.found.has('pwdata'));
}

/** With more signals than this, the search for a port to suggest would take too long. */
export const MOST_FOR_SUGGESTION = 50_000;

export function firstOf(variables: Variables): Variable[] {
  const first = [];
  for (const variable of variables) if (first.push(variable) === MOST_FOR_SUGGESTION) break;
  return first;
}

/** The memory ports of the innermost modules that also have flash pins. */
export function likelyPorts(all: Variables): string[] {
  const variables = firstOf(all);
  const withAddress = new Set(variables.flatMap(({ scope, name }) => (/add?r/i.test(name) ? scope : [])));
  const ports = groupBy(
    variables.filter(({ scope }) => withAddress.has(scope)),
    ({ scope }) => scope,
  ).flatMap((members) => {
    const scope = scopeOf(members[0].scope, members);
    const whole = wholePortsIn(scope).filter(mapsMemory);
    const pins = whole.length === 0 ? [] : scope.signals.map(({ name }) => meaningOf(name));
    const hasPins =
      pins.some(({ role }) => role === 'select') && pins.some(({ role, plain }) => role === 'clock' && plain);
    return hasPins ? forMemory(whole) : [];
  });
  return ports.filter(({ scope }) => !ports.some((inner) => inner.scope.path.startsWith(`${scope.path}.`))).map(pathTo);
}
