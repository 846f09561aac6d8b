/** Checks a JSON report that is read back, as a baseline or for a merge, against its published schema. */
import { Ajv } from 'ajv';
import { UserError } from '../../support/errors.js';
import { packageFile } from '../../support/package.js';
import { isObject, requireVersion } from '../../support/stored.js';
import { readJson } from '../../support/text-file.js';

const SCHEMAS = { run: 'report.schema.json', sweep: 'sweep.schema.json' } as const;

let ajv: Ajv | undefined;

export const isSweepReport = (report: unknown): boolean => isObject(report) && 'runs' in report;

/** `wayOut` ends the message, and says which files will do. */
export function validateReport(report: unknown, file: string, wayOut: string): void {
  if (isObject(report) && typeof report.version === 'number') requireVersion(file, report.version, 1);
  ajv ??= new Ajv({
    schemas: Object.fromEntries(
      Object.values(SCHEMAS).map((name) => [name, readJson(packageFile('schemas', name)) as object]),
    ),
  });
  if (ajv.validate(SCHEMAS[isSweepReport(report) ? 'sweep' : 'run'], report)) return;
  const [{ instancePath, message }] = ajv.errors ?? [];
  throw new UserError(`${file}: ${instancePath || 'the file'} ${message}; ${wayOut}`);
}
