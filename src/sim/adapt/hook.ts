/** Adds the filter to a build, and reads the notes that it leaves. */
import fs from 'node:fs';
import path from 'node:path';
import { abridged } from '../../support/lists.js';
import { packageFile } from '../../support/package.js';
import { shellWord } from '../../support/shell.js';
import { contentsOf, filesIn } from '../tools/shipped.js';
import type { ModelChoice } from './choice.js';
import type { Note } from './rewrite.js';

const MOST_REACHES = 3;

/** Changes when the filter does, so that cached builds made with an older filter are not used. */
const filterVersion = (program: string): string =>
  contentsOf(
    ['adapt', path.dirname(program)].flatMap((folder) => filesIn(packageFile('dist', 'sim', folder), /\.js$/)),
  );

/** A shell script that runs the filter `program`, a module of src/sim, with further `args`. */
export function filterScript(program: string, choices: readonly ModelChoice[], args: readonly string[] = []): string {
  const words = [process.execPath, packageFile('dist', 'sim', `${program}.js`), JSON.stringify(choices)];
  return `#!/bin/sh\n# ${filterVersion(program)}\nexec ${[...words, ...args].map(shellWord).join(' ')} "$@"\n`;
}

export interface Adaptation {
  /** The modules that a compiler found. */
  readonly met: readonly string[];
  /** Why one of them could not be adapted. */
  readonly problem?: string;
  /** Notices of where the bench reaches inside one that is replaced. */
  readonly reaches: readonly string[];
}

export function notesIn(file: string): Note[] {
  const lines = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n').filter(Boolean) : [];
  return lines.map((line) => JSON.parse(line) as Note);
}

/** `file` was QSPI_COSIM_NOTES to the compilers. */
export function readNotes(file: string): Adaptation {
  const notes = notesIn(file);
  const members = new Map(notes.flatMap(({ module, members: names }) => (names ? [[module, names] as const] : [])));
  const reaches = [...members].flatMap(([name, inside]) => {
    const places = notes.flatMap(({ module, reach }) =>
      module === name && reach && inside.includes(reach.member) ? [`${reach.path} at ${reach.place}`] : [],
    );
    return places.length > 0 ? [reachAdvice(name, abridged([...new Set(places)], MOST_REACHES))] : [];
  });
  return { met: [...members.keys()], problem: notes.find(({ problem }) => problem)?.problem, reaches };
}

const reachAdvice = (module: string, where: string): string =>
  `the bench reaches inside ${module} (${where}). What it loads into the array is followed, but under --replace ` +
  `the model sees no pin, so its array and state never show what the host did; if the bench needs that, use --watch ${module}`;

/** Loads the reader of Verilog only for a run that needs the advice. */
export const suggestModels = async (files: readonly string[], orAround?: string): Promise<string | undefined> => {
  const { suggestionFrom, verilogAround } = await import('./suggest.js');
  return suggestionFrom(files) ?? (orAround === undefined ? undefined : suggestionFrom(verilogAround(orAround)));
};
