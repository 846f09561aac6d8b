/**
 * Verilator keeps a signal only if told to before the build, when it is not yet known which signals are the port of
 * `--bus`.
 */
import path from 'node:path';
import { PROTOCOLS } from '../../checkers/bus/port.js';
import type { BusSpec } from '../../checkers/bus/spec.js';
import { cachedFiles } from '../tools/cache.js';

const CLOCKS_AND_RESETS = ['clk', 'clock', 'rst', 'reset'];
const MARKS = ['', '_?', '_in', '_IN', '_out', '_OUT'];
/** A name's first letters may be in either case, as in HAddr and ARValid, and an underscore may follow them. */
const CHANNEL = /^(?:ar|aw|[rwbhp])(?=\w{4}|id$|len$|sel$)/;

const cases = (word: string): string[] => [word, word.toUpperCase(), word[0].toUpperCase() + word.slice(1)];

/** The patterns of all names that a port's signals may have. A pattern knows only * and ?. */
function usualNames(): string[] {
  const roles = Object.values(PROTOCOLS).flatMap(({ roles: table }) =>
    Object.entries(table).flatMap(([role, { also = [] }]) => [role, ...also]),
  );
  const ends = roles.map((role) => role.replace(CHANNEL, '').replace(/^ready\w+/, 'ready*'));
  const marked = ends.flatMap(cases).flatMap((end) => MARKS.map((mark) => `*${end}${mark}`));
  return [...marked, ...CLOCKS_AND_RESETS.flatMap(cases).map((word) => `*${word}*`)];
}

/** The flags that keep those signals, and have the flash module sample them. */
export async function busFlags(buses: readonly BusSpec[]): Promise<string[]> {
  if (buses.length === 0) return [];
  const written = buses.flatMap(({ given }) => Object.values(given)).join(' ');
  const named = written.replace(/\[[^\]]*\]|'\w+/g, '').match(/(?<![\w$])[a-z_][\w$]*(?![\w$.])/gi) ?? [];
  const patterns = new Set([...named, ...(buses.some(({ path: port }) => port !== undefined) ? usualNames() : [])]);
  const lines = ['`verilator_config', ...[...patterns].map((name) => `public_flat_rd -module "*" -var "${name}"`), ''];
  const folder = await cachedFiles({ 'qspi_cosim_bus.vlt': lines.join('\n') });
  return ['-DQSPI_COSIM_BUS', path.join(folder, 'qspi_cosim_bus.vlt')];
}
