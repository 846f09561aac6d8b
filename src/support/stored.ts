/** What the readers of our JSON formats share. */
import { UserError } from './errors.js';

export type JsonObject = Readonly<Record<string, unknown>>;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function requireVersion(file: string, found: unknown, known: number): void {
  if (found === known) return;
  const newer = typeof found === 'number' && found > known;
  const remedy = newer ? ', so upgrade qspi-cosim' : found === String(known) ? ', without quotes' : '';
  throw new UserError(
    `${file}: "version" is ${JSON.stringify(found) ?? 'missing'}; this release reads ${known}${remedy}`,
  );
}
