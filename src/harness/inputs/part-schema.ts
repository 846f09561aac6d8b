/** Checks a part file against its schema, and writes a message for each fault. */
import { createRequire } from 'node:module';
import type { Ajv, ErrorObject, ValidateFunction } from 'ajv';
import { nearest } from '../../support/nearest.js';
import { packageFile } from '../../support/package.js';
import type { JsonObject } from '../../support/stored.js';
import { symbolAdvice } from './part-symbols.js';

export interface Problem {
  /** The path to the field, such as `timing.tSHSL`. */
  readonly field: string;
  readonly text: string;
}

export interface SchemaProblem extends Problem {
  readonly path: readonly string[];
  readonly missing: boolean;
}

/** These only say that a schema inside them failed, which has its own error. */
const WRAPPERS = ['if', 'propertyNames', 'x-required'];

const validators = new Map<boolean, ValidateFunction>();

/** `whole`: the fields under "x-required" must be there too. */
export function schemaProblems(json: JsonObject, whole: boolean): SchemaProblem[] {
  let check = validators.get(whole);
  if (!check) {
    // Loaded here, so that a run on a built-in part does not pay for it.
    const require = createRequire(import.meta.url);
    const library = require('ajv') as { Ajv: typeof Ajv };
    const ajv = new library.Ajv({
      allErrors: true,
      allowUnionTypes: true,
      strictTypes: false,
      verbose: true,
      validateSchema: false,
    });
    ajv.addKeyword({
      keyword: 'x-required',
      type: 'object',
      macro: (required: string[]) => (whole ? { required } : true),
    });
    validators.set(whole, (check = ajv.compile(require(packageFile('schemas', 'part.schema.json')) as object)));
  }
  const problems = check(json)
    ? []
    : (check.errors ?? []).filter(({ keyword }) => !WRAPPERS.includes(keyword)).map(problemOf);
  return problems.filter(({ field }, at) => problems.findIndex((other) => other.field === field) === at);
}

function problemOf(error: ErrorObject): SchemaProblem {
  const { keyword, instancePath, params, propertyName } = error;
  const steps = instancePath.split('/').slice(1);
  const key = propertyName ?? ((params.missingProperty ?? params.additionalProperty) as string | undefined);
  const path = [
    ...steps.map((step) => step.replace(/~1/g, '/').replace(/~0/g, '~')),
    ...(key === undefined ? [] : [key]),
  ];
  return { path, field: path.join('.'), missing: keyword === 'required', text: describe(error, path) };
}

function describe(error: ErrorObject, path: readonly string[]): string {
  const { keyword, params, parentSchema, message, propertyName, data } = error;
  const field = `"${path.join('.')}"`;
  if (propertyName !== undefined) return `${field} is not a valid key here: it ${message}`;
  if (keyword === 'required') return `${field} is missing`;
  if (keyword === 'additionalProperties') {
    const key = params.additionalProperty as string;
    const known = Object.keys(parentSchema?.properties as JsonObject);
    const guess = nearest(key, known);
    const advice = guess ? `did you mean "${guess}"?` : `the fields are ${known.join(', ')}`;
    return `there is no field ${field}; ${path.at(-2) === 'timing' ? symbolAdvice(key) : advice}`;
  }
  const choices = (params.allowedValues as unknown[] | undefined)?.filter((choice) => choice !== null);
  const described =
    parentSchema?.pattern || (keyword === 'type' && path[0] === 'timing' && parentSchema?.description)
      ? `must be ${String(parentSchema.description)}`
      : message;
  return `${field} ${choices ? `must be one of ${choices.join(', ')}` : described}, not ${JSON.stringify(data).slice(0, 40)}`;
}
