/** Puts the filter into a build, and reads what it had to say. */
import fs from 'node:fs';
import { abridged } from '../../support/lists.js';
import { packageFile } from '../../support/package.js';
import { shellWord } from '../../support/shell.js';
import { contentsOf, filesIn } from '../tools/shipped.js';
import type { ModelChoice } from './choice.js';
import type { Note } from './rewrite.js';

const MOST_REACHES = 3;

/** Changes when the filter does, so that no build outlives it. */
const filterVersion = (): string => contentsOf(filesIn(packageFile('dist', 'sim', 'adapt'), /\.js$/));

/** A shell script that runs the filter `program`, a module of src/sim, with a line `before` it and further `args`. */
export function filterScript(
  program: string,
  choices: readonly ModelChoice[],
  { before = '', args = [] as string[] } = {},
): string {
  const words = [process.execPath, packageFile('dist', 'sim', `${program}.js`), JSON.stringify(choices)];
  return `#!/bin/sh\n# ${filterVersion()}\n${before}\nexec ${[...words, ...args].map(shellWord).join(' ')} "$@"\n`;
}

export interface Adaptation {
  /** The modules that a compiler met. */
  readonly met: readonly string[];
  /** Why one of them could not be adapted. */
  readonly problem?: string;
  /** Where the bench reaches inside one that is gone. That fails most builds, but not all. */
  readonly reaches: readonly string[];
}

/** `file` was QSPI_COSIM_NOTES to the compilers. */
export function readNotes(file: string): Adaptation {
  const lines = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n').filter(Boolean) : [];
  const notes = lines.map((line) => JSON.parse(line) as Note);
  const members = new Map(notes.flatMap(({ module, members: names }) => (names ? [[module, names] as const] : [])));
  const reaches = [...members].flatMap(([name, kept]) => {
    const places = notes.flatMap(({ module, reach }) =>
      module === name && reach && !kept.includes(reach.member) ? [`${reach.path} at ${reach.place}`] : [],
    );
    const unserved = [...new Set(places)].filter((place) => notes.every(({ served }) => served !== place));
    return unserved.length > 0 ? [reachAdvice(name, abridged(unserved, MOST_REACHES))] : [];
  });
  return { met: [...members.keys()], problem: notes.find(({ problem }) => problem)?.problem, reaches };
}

export function reachAdvice(module: string, where: string): string {
  return (
    `the bench reaches inside ${module} (${where}), whose insides --replace takes out; ` +
    `use --watch ${module}, which leaves it in place`
  );
}

/** Loads the reader of Verilog only for a run that needs the advice. */
export const suggestModels = async (files: readonly string[], orAround?: string): Promise<string | undefined> => {
  const { suggestionFrom, verilogAround } = await import('./suggest.js');
  return suggestionFrom(files) ?? (orAround === undefined ? undefined : suggestionFrom(verilogAround(orAround)));
};
