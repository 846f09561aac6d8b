/** Finds the ports of a bus by their prefix. */
import { spellings, squeeze, type Role, type Roles, type Use } from '../../checkers/bus/roles.js';
import { UserError } from '../../support/errors.js';
import { rejectUnknownKeys } from '../../support/option.js';
import type { Net } from '../job.js';
import type { DrivenSignal } from '../signal.js';

export type Bound<Table extends Roles> = {
  readonly [Name in keyof Table]: Table[Name] extends { required: true } ? Net : Net | undefined;
};

export interface Vocabulary<Table extends Roles> {
  readonly name: string;
  readonly roles: Table;
  /** Its names all start with one letter, such as AHB's H, and no other bus uses them. */
  readonly lettered?: true;
}

export interface Naming<Name extends string = string> {
  /** What the ports' names start with. Case, underscores, dots and marks such as `i_` and `_o` do not matter. */
  readonly prefix?: string | readonly string[];
  /** Ports that the prefix does not find, by their standard names in lower case. `null` leaves one alone. */
  readonly signals?: Readonly<Partial<Record<Name, string | null>>>;
}

export interface Ports {
  leaves(): DrivenSignal[];
  port(path: string): DrivenSignal;
}

export class Binding<Table extends Roles> {
  readonly nets: Bound<Table>;
  private readonly all: readonly DrivenSignal[];
  private readonly prefixes: readonly string[];
  private readonly signals: Readonly<Record<string, string | null | undefined>>;
  private readonly bound = new Map<string, DrivenSignal>();

  constructor(
    private readonly bus: Vocabulary<Table>,
    private readonly ports: Ports,
    { prefix = '', signals = {} }: Naming,
  ) {
    rejectUnknownKeys(signals, Object.keys(bus.roles), `${bus.name} signals`);
    [this.all, this.prefixes, this.signals] = [ports.leaves(), [prefix].flat(), signals];
    const entries = Object.entries(bus.roles).map(([role, spec]) => [role, this.bind(role, spec)]);
    this.nets = Object.fromEntries(entries) as Bound<Table>;
  }

  /** Throws if a port seems to belong to the bus, but neither the driver nor the test uses it. */
  refuseStrays(use: Use, busBytes: number): void {
    const ours = [...this.bound.values()];
    const loose = this.all.filter((port) => !ours.includes(port) && (port.direction === 'output' || port.isWritable));
    for (const [role, spec] of Object.entries(this.bus.roles)) {
      if (this.signals[role] === null) continue;
      const unbound = !this.bound.has(role) && spec.matters === use;
      const alike = unbound ? loose.filter((port) => this.resembles(port, role, spec, busBytes)) : [];
      if (alike.length > 0 && !alike.some(({ driven }) => driven)) {
        const [{ name }] = alike;
        throw new UserError(
          `${this.bus.name}: ${name} looks like ${role}, which was not found; ` +
            `give signals: { ${role}: "${name}" }, or { ${role}: null } if it is not`,
        );
      }
      const parity = loose.find((port) => port.isWritable && !port.driven && this.isCalled(port, `${role}chk`));
      if (parity) throw new UserError(`${this.bus.name}: the driver makes no parity; write ${parity.name} yourself`);
    }
  }

  private bind(role: string, spec: Role): Net | undefined {
    const port = this.choose(role, spec);
    if (port === undefined) return undefined;
    const { leastWidth = 1, tie } = spec;
    if (port.width < leastWidth)
      throw new UserError(`${this.bus.name}: ${port.name} is too narrow for ${role}, which has ${leastWidth} bits`);
    this.bound.set(role, port);
    if (tie !== undefined && !port.driven) port.write(tie % 2 ** port.width);
    return port.direction === 'input' ? port.target : port.net;
  }

  private choose(role: string, { direction, required, also = [] }: Role): DrivenSignal | undefined {
    const facing = this.all.filter((port) => port.direction === direction);
    const named = this.signals[role];
    if (named === null && !required) return undefined;
    const found = named
      ? (/[.[]/.test(named) ? [this.ports.port(named)] : facing.filter(({ name }) => name === named)).filter(
          (port) => port.direction === direction,
        )
      : facing.filter((port) => [role, ...also].some((name) => this.isCalled(port, name)));
    // A standard name beats one of the others.
    const best = found.length > 1 ? found.filter((port) => this.isCalled(port, role)) : found;
    if (best.length === 1 || (found.length === 0 && !required && !named)) return best[0];
    const list = (found.length > 1 ? found : facing).map(({ name }) => name).join(', ');
    const problem = found.length > 1 ? `could be any of ${list}` : `is not among the ${direction}s, which are ${list}`;
    throw new UserError(
      `${this.bus.name}: ${named ?? this.prefixes[0] + role} ${problem}; give the prefix, or signals: { ${role}: "NAME" }`,
    );
  }

  private isCalled({ name }: DrivenSignal, role: string): boolean {
    return this.prefixes.some((prefix) => spellings(name).includes(squeeze(prefix + role)));
  }

  private resembles(port: DrivenSignal, role: string, spec: Role, busBytes: number): boolean {
    const { name, direction, width } = port;
    const { lettered, roles } = this.bus;
    if (direction !== spec.direction || this.isOfAnotherBus(port, role)) return false;
    if (Object.keys(roles).some((other) => this.isCalled(port, other))) return false;
    const starts = (start: string): boolean =>
      this.prefixes.some((prefix) => spellings(name).some((form) => form.startsWith(squeeze(prefix + start))));
    const prefixed = !this.prefixes.includes('');
    if (starts(role) && (prefixed || role.length > 3)) return true;
    if (
      spec.strobes &&
      width === busBytes &&
      starts('') &&
      /(st(r|rb|b|robe)s?|be|ben|byte_?en\w*|mask|sel)(_i)?$/i.test(name)
    )
      return prefixed;
    if (!lettered) return false;
    if (prefixed) return this.isCalled(port, role.slice(1)) || spellings(name).includes(role);
    return name
      .toLowerCase()
      .split(/[_.]/)
      .some((word) => word.startsWith(role));
  }

  /** The port belongs to another bus if a required signal with the same prefix exists, and we have not bound it. */
  private isOfAnotherBus({ name }: DrivenSignal, role: string): boolean {
    const ours = [...this.bound.values()];
    const others = this.all.filter((port) => !ours.includes(port)).flatMap((port) => spellings(port.name));
    const anchors = Object.keys(this.bus.roles).filter((each) => this.bus.roles[each].required);
    return spellings(name).some(
      (form) => form.includes(role) && anchors.some((anchor) => others.includes(form.replace(role, anchor))),
    );
  }
}
