/**
 * What the simulators' filters share. A filter is the program through which a compiler reads its sources under
 * `--replace` and `--watch`, so that it makes no difference how a build names them, and none is written to.
 * Its first argument is the choices, as JSON.
 */
import fs from 'node:fs';
import type { ModelChoice } from './choice.js';
import { rewrite, type Note, type Source } from './rewrite.js';

const choices = JSON.parse(process.argv[2]) as ModelChoice[];
/** Latin-1 carries any bytes through unchanged. */
export const CAPTURE = { encoding: 'latin1', maxBuffer: Infinity } as const;

function note(found: Note): void {
  const file = process.env.QSPI_COSIM_NOTES;
  if (file) fs.appendFileSync(file, `${JSON.stringify(found)}\n`);
  else if (found.problem) console.error(`qspi-cosim: ${found.problem}`);
}

export const adapted = (source: Source): Buffer => Buffer.from(rewrite(source, choices, note), 'latin1');
