/** The value of `--bus`. */
import { UserError } from '../../support/errors.js';
import { listed } from '../../support/lists.js';
import { choice } from '../../support/option.js';

export interface BusSpec {
  /** An instance, or an instance and the prefix of a port's names. Without it, `given` is the whole port. */
  readonly path?: string;
  /** Expressions for the clock, the reset and the protocol's signals. They override those found by name. */
  readonly given: Readonly<Record<string, string>>;
  readonly addresses?: 'bytes' | 'words';
}

const WHOLE_PORT = ['clock', 'valid', 'address', 'data'];
const USAGE = 'write an instance such as tb.dut, a prefix such as tb.dut.s_axi_, or clock=C,valid=V,address=A,data=D';

export function parseBusSpec(text: string): BusSpec {
  // A comma that no NAME= follows is part of an expression.
  const items = text.split(/,(?=\s*\w+\s*=(?!=))/).map((item) => item.trim());
  const path = items[0].includes('=') ? undefined : items.shift();
  if (path === '' || path?.includes(',')) throw new UserError(`"${text}" names no port: ${USAGE}`);
  const settings = new Map<string, string>();
  for (const item of items) {
    const [, name, value] = /^(\w+)\s*=\s*(.+)$/s.exec(item) ?? [];
    if (name === undefined) throw new UserError(`"${item}" is not NAME=EXPRESSION: ${USAGE}`);
    if (settings.has(name.toLowerCase())) throw new UserError(`${name} is given twice; keep one`);
    settings.set(name.toLowerCase(), value);
  }
  const missing = WHOLE_PORT.filter((name) => !settings.has(name));
  if (path === undefined && missing.length > 0) throw new UserError(`"${text}" lacks ${listed(missing)}: ${USAGE}`);
  const { addresses, ...given } = Object.fromEntries(settings);
  return { path, given, addresses: settings.has('addresses') ? choice('bytes', 'words')(addresses) : undefined };
}
