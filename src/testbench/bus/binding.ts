/** Finds the ports of a bus by their prefix. */
import { UserError } from '../../support/errors.js';
import { rejectUnknownKeys } from '../../support/option.js';
import type { Net } from '../job.js';
import type { DrivenSignal } from '../signal.js';

export interface Role {
  /** As the design sees it. */
  readonly direction: 'input' | 'output';
  readonly required?: true;
  /** Other names that it goes by. */
  readonly also?: readonly string[];
}

export type Roles = Readonly<Record<string, Role>>;

export type Bound<Table extends Roles> = {
  readonly [Name in keyof Table]: Table[Name] extends { required: true } ? Net : Net | undefined;
};

interface Naming {
  readonly prefix?: string;
  readonly signals?: Readonly<Record<string, string | null | undefined>>;
}

const squeeze = (name: string): string => name.toLowerCase().replaceAll('_', '');

/** A port's name as it stands, and without the marks of direction that house styles add. */
function spellings(name: string): string[] {
  const forms = [name, name.replace(/^(i|o|io)_/i, '')];
  return [...forms, ...forms.map((form) => form.replace(/_(i|o|in|out)$/i, ''))].map(squeeze);
}

export function bind<Table extends Roles>(
  bus: string,
  roles: Table,
  ports: readonly DrivenSignal[],
  { prefix = '', signals = {} }: Naming,
): Bound<Table> {
  rejectUnknownKeys(signals, Object.keys(roles), `${bus} signals`);
  const choose = (role: string, { direction, required, also = [] }: Role): DrivenSignal | undefined => {
    const facing = ports.filter((port) => port.direction === direction);
    const named = signals[role];
    if (named === null && !required) return undefined;
    const wanted = [role, ...also].map((name) => squeeze(prefix + name));
    const found = facing.filter(({ name }) =>
      named ? name === named : spellings(name).some((form) => wanted.includes(form)),
    );
    if (found.length === 1 || (found.length === 0 && !required && !named)) return found[0];
    const list = (found.length > 1 ? found : facing).map(({ name }) => name).join(', ');
    const problem = found.length > 1 ? `could be any of ${list}` : `is not among the ${direction}s, which are ${list}`;
    throw new UserError(
      `${bus}: ${named ?? prefix + role} ${problem}; give the prefix, or signals: { ${role}: "NAME" }`,
    );
  };
  const entries = Object.entries(roles).map(([role, spec]) => {
    const port = choose(role, spec);
    return [role, port?.direction === 'input' ? port.target : port?.net];
  });
  return Object.fromEntries(entries) as Bound<Table>;
}
