/**
 * A command that is refused must not leave an earlier run's reports in place as if they were its own. Its options may
 * be invalid, so they are read loosely here. Only a file that is plainly a report of ours, and no input, is replaced.
 */
import path from 'node:path';
import { DEFAULT_CONFIG } from '../harness/inputs/config.js';
import { uncheckedRun } from '../harness/results/verdict.js';
import { headOf } from '../support/guard.js';
import { isObject } from '../support/stored.js';
import { readJson } from '../support/text-file.js';
import { summarize } from '../sweep/summary.js';
import { FORMATS, type Format } from '../report/files/formats.js';
import { openRunReports } from '../report/files/run-reports.js';
import { openSweepReports } from '../report/files/sweep-reports.js';
import { MATRIX_OPTIONS } from './options/sweep.js';

export async function replaceOldReports([verb, ...rest]: readonly string[], error: string): Promise<void> {
  const isRun = verb === 'run' || verb === 'exec' || verb === 'check' || verb === 'eye';
  const end = rest.includes('--') ? rest.indexOf('--') : rest.length;
  const words = rest.slice(0, end).flatMap((word) => /^(--[^=]+)=(.*)$/s.exec(word)?.slice(1) ?? word);
  if (!(isRun || verb === 'sweep' || verb === 'merge') || words.includes('--build-only')) return;
  const flag = (key: string): string | undefined => words.findLast((_, at) => words[at - 1] === `--${key}`);
  const stored = verb === 'merge' ? {} : storedFiles(flag('config') ?? DEFAULT_CONFIG);
  const others = [...words.filter((_, at) => !(words[at - 1]?.replace(/^--/, '') in FORMATS)), stored.baseline ?? ''];
  const inputs = others.map((name): [string, string] => ['an input', name]);

  for (const [kind, { sign }] of Object.entries<Format>(FORMATS)) {
    const name = flag(kind) ?? stored[kind];
    if (name === undefined || !(isRun || kind in MATRIX_OPTIONS)) continue;
    try {
      if (!sign.test(headOf(name))) continue;
      if (isRun)
        (await openRunReports({ [kind]: name }, String, { inputs, outputs: [] })).write(
          uncheckedRun({ kind: verb === 'eye' ? 'run' : verb, name: verb }, error),
        );
      else {
        const nothing = summarize({ id: '', name: verb, axes: [{ name: 'run', values: [] }], total: 1 }, [], {
          incomplete: error,
        });
        openSweepReports({ [kind]: name }, String, inputs).write(nothing);
      }
    } catch {
      // It is missing, an input, or out of reach. The user has the error that matters.
    }
  }
}

/** The texts in a configuration file, each taken for a file's name. */
function storedFiles(file: string): Partial<Record<string, string>> {
  try {
    const config = readJson(file);
    const texts = Object.entries(isObject(config) ? config : {}).filter(([, value]) => typeof value === 'string');
    return Object.fromEntries(texts.map(([key, name]) => [key, path.resolve(path.dirname(file), String(name))]));
  } catch {
    return {};
  }
}
