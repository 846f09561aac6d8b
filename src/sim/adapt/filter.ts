/**
 * What the simulators' filters share. A filter is the program through which a compiler reads its sources under
 * `--replace` and `--watch`, so that it makes no difference how a build names them, and none is written to.
 * Its first argument is the choices, as JSON.
 */
import fs from 'node:fs';
import { BODIES, keepsBody, type ModelChoice } from './choice.js';
import { notesIn } from './hook.js';
import type { Note, Notebook } from './rewrite.js';

/** Under `exec`, the compiler's wrapper sets this when it tries a failed build again. */
const body = BODIES.find((each) => each === process.env.QSPI_COSIM_BODY);

export const choices = (JSON.parse(process.argv[2]) as ModelChoice[]).map((choice) =>
  keepsBody(choice) ? { ...choice, body } : choice,
);

const file = process.env.QSPI_COSIM_NOTES;
const noted: Note[] = file ? notesIn(file) : [];

export const notes: Notebook = {
  all: () => noted,
  add(note) {
    noted.push(note);
    if (file) fs.appendFileSync(file, `${JSON.stringify(note)}\n`);
    else if (note.problem) console.error(`qspi-cosim: ${note.problem}`);
  },
};
