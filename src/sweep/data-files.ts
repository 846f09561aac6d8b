/**
 * Finds the files that a bench may read as it runs, such as by $readmemh. No simulator says which those are, so they are
 * taken to be the files that it names, and does not itself write.
 */
import fs from 'node:fs';
import path from 'node:path';

/** No HDL or Python file that names a data file is larger; a netlist is. */
const MOST_SOURCE_BYTES = 16 << 20;
/** A bench that names one of these and does not write it this time will not read it either. */
const OUTPUT = /\.(vcd|fst|lxt2?|log)$/i;
const STRING = /"([^"\n]{1,1024})"|'([^'"\s]{1,1024})'/g;

/** The string literals of these sources. */
export function stringsIn(sources: readonly string[]): string[] {
  const strings = sources.flatMap((file) => {
    const stat = fs.statSync(file, { throwIfNoEntry: false });
    if (!stat?.isFile() || stat.size > MOST_SOURCE_BYTES) return [];
    return Array.from(fs.readFileSync(file, 'utf8').matchAll(STRING), ([, double, single]) => double ?? single);
  });
  return [...new Set(strings)];
}

/** What these words may name, as in `+firmware=a.hex` or `IMAGE="a.hex"`, for a process that runs in `folder`. */
export function namesIn(words: readonly string[], folder = '.'): string[] {
  const names = words.flatMap((word) => [word, word.replace(/^[^=]*=/, '').replace(/^"(.*)"$/, '$1')]);
  return [...new Set(names)].filter((name) => !OUTPUT.test(name)).map((name) => path.resolve(folder, name));
}
