/** Decides which of a design's signals are the port that `--bus` names. A dump and a live simulator share this. */
import { not, wiresOf, type Logic } from '../../checkers/bus/logic.js';
import { PROTOCOLS, type Port } from '../../checkers/bus/port.js';
import { spellings } from '../../checkers/bus/roles.js';
import type { BusSpec } from '../../checkers/bus/spec.js';
import { labelled, UserError } from '../../support/errors.js';
import { abridged, listed } from '../../support/lists.js';
import { rejectUnknownKeys } from '../../support/option.js';
import { bitsOf, pathOf, resolveBits, someOf, type Bit } from '../bits.js';
import type { Variables } from '../waveform.js';
import { parseExpression } from '../syntax.js';
import * as find from './find.js';

const WIDEST_DATA = 256;
const WIDEST_SIGNAL = 1024;
const MOST_LISTED = 60;

/** One of the port's signals. */
interface Bound {
  readonly text: string;
  readonly bits: readonly Logic[];
  /** The index that its lowest bit was declared with. */
  readonly low: number;
}

export function bindPort(variables: Variables, spec: BusSpec): Port {
  return labelled('--bus', () => new Binder(variables, spec).port());
}

/** Least significant first, which in a vector declared [0:31] is the highest index. */
const inOrder = (bits: readonly Bit[]): Bit[] =>
  bits.toSorted((a, b) => (a.code === b.code ? a.offset - b.offset : (a.index ?? 0) - (b.index ?? 0)));

const logicOf = (bits: readonly Bit[]): Logic[] => inOrder(bits).map(({ code, offset }) => ({ code, offset }));

function bound(text: string, bits: readonly Bit[]): Bound {
  return { text, bits: logicOf(bits), low: Math.min(...bits.map(({ index = 0 }) => index)) };
}

class Binder {
  private readonly found: find.Candidate | undefined;

  constructor(
    private readonly variables: Variables,
    private readonly spec: BusSpec,
  ) {
    this.found = spec.path === undefined ? undefined : this.choose(spec.path);
  }

  port(): Port {
    const { found, spec } = this;
    const { protocol = 'EXPRESSIONS' } = found ?? {};
    const { roles, needs, name, mayCountWords } = PROTOCOLS[protocol];
    rejectUnknownKeys(
      spec.given,
      ['clock', 'reset', 'addresses', ...Object.keys(roles)],
      name(() => true),
    );
    const signals = new Map(Object.keys(roles).flatMap((role) => this.signal(role).map((each) => [role, each])));
    const [address, data] = needs.map((role) => signals.get(role) as Bound);
    const width = data.bits.length;
    if (width < 8 || width > WIDEST_DATA || !Number.isInteger(Math.log2(width)))
      throw new UserError(`${data.text} has ${width} bits; the data must have 8, 16, 32, 64, 128 or ${WIDEST_DATA}`);
    const [clock] = this.oneBit('clock');
    if (!clock) throw new UserError(`${spec.path} shows no clock: add ,clock=SIGNAL. ${this.listing(found?.scope)}`);
    if (wiresOf([clock.bits[0]]).length === 0) throw new UserError(`clock: ${clock.text} never changes`);
    const [reset] = this.oneBit('reset');
    // An address declared [23:2] counts words, but a slice of a wider struct may start anywhere.
    const declared = address.low > 0 && 2 ** address.low <= width / 8 ? 2 ** address.low : undefined;
    const stated = spec.addresses && (spec.addresses === 'words' ? width / 8 : 1);
    const [where, kind] = found
      ? [`${found.scope.path}${found.writtenPrefix && `.${found.writtenPrefix}*`}`, name((role) => signals.has(role))]
      : [data.text, `address ${address.text}`];
    return {
      protocol,
      name: where,
      details: [
        kind,
        `${width} bits${found ? ` on ${data.text}` : ''}`,
        `clock ${clock.text}`,
        ...(reset ? [`reset ${reset.text}`] : []),
      ],
      clock: clock.bits[0],
      reset: reset?.bits[0] ?? 0,
      signals: Object.fromEntries([...signals].map(([role, { bits }]) => [role, bits])),
      addressUnit: stated ?? declared ?? (mayCountWords && width > 8 ? undefined : 1),
    };
  }

  private choose(path: string): find.Candidate {
    const dot = path.lastIndexOf('.');
    const whole = this.scope(path.replace(/\.$/, ''));
    const scope = whole ?? (dot > 0 ? this.scope(path.slice(0, dot)) : undefined);
    if (!scope) throw new UserError(`there is no instance ${path}. ${this.elsewhere()}`);
    const prefix = whole ? '' : (spellings(path.slice(dot + 1).replace(/\*$/, '')).at(-1) ?? '');
    const lacks = (port: find.Candidate): string[] => find.lackedBy(port).filter((role) => !(role in this.spec.given));
    const named = find.candidatesIn(scope).filter((port) => port.prefix.startsWith(prefix));
    let ports: readonly find.Candidate[] = named.filter((port) => lacks(port).length === 0);
    if (ports.length === 0) {
      const [near] = named.toSorted((a, b) => lacks(a).length - lacks(b).length || b.found.size - a.found.size);
      const advice = near
        ? `It looks like ${PROTOCOLS[near.protocol].name((role) => near.found.has(role))} without ` +
          `${listed(lacks(near))}: add ,${lacks(near)[0]}=SIGNAL`
        : 'Give it as clock=C,valid=V,address=A,data=D';
      throw new UserError(`${path} has no port with the names of a known bus. ${advice}. ${this.listing(scope)}`);
    }
    const isGiven = ([role, [{ name }]]: [string, readonly find.NamedSignal[]]): boolean =>
      this.spec.given[role] === name;
    ports = find.preferring(ports, (port) => [...port.found].some(isGiven));
    if (!whole) ports = find.preferring(ports, (port) => port.prefix === prefix);
    ports = find.forMemory(ports);
    if (ports.length === 1) return ports[0];
    throw new UserError(`${path} has several ports: name one of ${listed(ports.map(find.pathTo), 'or')}`);
  }

  /** A path may leave out leading scopes while it stays unique. */
  private scope(path: string): find.Scope | undefined {
    const members = this.variables.filter(({ scope }) => scope === path || scope.endsWith(`.${path}`));
    const own = find.preferring(members, ({ scope }) => scope === path);
    const paths = [...new Set(own.map(({ scope }) => scope))];
    if (paths.length > 1) throw new UserError(`"${path}" could be ${someOf(paths)}: give more of its path`);
    return paths.length === 0 ? undefined : find.scopeOf(paths[0], own);
  }

  private signal(role: string, options = this.found?.found.get(role) ?? []): Bound[] {
    const text = this.spec.given[role];
    if (text !== undefined) return [labelled(role, () => this.expression(text))];
    if (options.length > 1) {
      const names = options.map(({ name }) => name);
      throw new UserError(`${role} could be ${listed(names, 'or')}: say which, as in ,${role}=${names[0]}`);
    }
    return options.map(({ name, width, parts }) => {
      if (width > WIDEST_SIGNAL) throw new UserError(`${name} has ${width} bits, too many for ${role}`);
      const text = parts[0].scope === this.found?.scope.path ? name : pathOf(parts[0]);
      return bound(
        text,
        parts.flatMap((part) => bitsOf(part)),
      );
    });
  }

  /** An interface, or a generate block, may leave the clock and the reset to the module around it. */
  private oneBit(kind: 'clock' | 'reset'): Bound[] {
    const { found } = this;
    let options: find.NamedSignal[] = [];
    if (found && !(kind in this.spec.given)) {
      const hasClock = find.besidePort('clock', found.scope, found).length > 0;
      const scope = hasClock ? found.scope : this.scope(found.scope.path.replace(/\.[^.]*$/, ''));
      options = scope ? find.besidePort(kind, scope, found) : [];
    }
    // A module often keeps its reset in both polarities, and either serves.
    if (kind === 'reset') options = find.preferring(options, find.isActiveLow).slice(0, 1);
    return this.signal(kind, options).map((signal) => {
      const { text, bits } = signal;
      if (bits.length !== 1) throw new UserError(`${kind}: ${text} has ${bits.length} bits; give one`);
      const inverted = kind === 'reset' && options.some(find.isActiveLow);
      return inverted ? { ...signal, text: `!${text}`, bits: bits.map(not) } : signal;
    });
  }

  /** A name is looked for beside the port first. */
  private expression(text: string): Bound {
    let last: Bound | undefined;
    const bits = parseExpression(text, (name) => {
      const scope = this.found?.scope;
      const isBeside = scope?.signals.some((signal) => signal.name === name.replace(/\s*\[[^[]*$/, ''));
      last = bound(name, resolveBits(this.variables, isBeside ? `${scope?.path}.${name}` : name, WIDEST_SIGNAL));
      return last.bits;
    });
    return { text, bits, low: bits === last?.bits ? last.low : 0 };
  }

  private listing(scope: find.Scope | undefined): string {
    const names = (scope?.signals ?? []).map(({ name }) => name);
    return `The signals found there are ${abridged(names, MOST_LISTED)}. ${this.elsewhere(scope?.path)}`.trim();
  }

  private elsewhere(besides?: string): string {
    const likely = find.likelyPorts(this.variables).filter((path) => path !== besides);
    if (likely.length > 0) return `A likely port is --bus ${listed(likely, 'or')}`;
    return besides === undefined ? `There are ${someOf(find.firstOf(this.variables).map(({ scope }) => scope))}` : '';
  }
}
