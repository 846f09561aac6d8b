/** Verilator gives a module with no `timescale that of the highest module that has one. A default of ours must not change that. */
import fs from 'node:fs';
import { DEFAULT_TIMESCALE } from '../spec.js';
import { filesIn } from '../tools/shipped.js';

const OURS = /\bmodule qspi_cosim_(flash|pins|tap)[^]*?\bendmodule\b/g;
const STATED = /(?:`timescale|\btimeunit)\s+(\d+\s*\w?s)/g;

/** The flags for a design with this preprocessed text, and these folders of library modules. */
export function timescaleFlags(design: string, libraries: readonly string[]): string[] {
  const unitsIn = (text: string): string[] =>
    [...text.replace(OURS, '').matchAll(STATED)].map(([, unit]) => unit.replace(/\s/g, ''));
  const inLibraries = libraries
    .filter((folder) => fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    .flatMap((folder) => filesIn(folder, /\.s?v$/))
    .flatMap((file) => (fs.existsSync(file) ? unitsIn(fs.readFileSync(file, 'latin1')) : []));
  const units = new Set([...unitsIn(design), ...inLibraries]);
  if (units.size === 0) return ['--timescale', DEFAULT_TIMESCALE];
  // If all units agree, this stops one of our modules from supplying the default as the highest module.
  const [unit] = units;
  return units.size === 1 && !unit.endsWith('fs') ? ['--timescale', `${unit}/1ps`] : [];
}
