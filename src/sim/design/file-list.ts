/** Reads the arguments that simulators share, from `-f` lists and raw flags, so that one list serves both. */
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from '../../support/errors.js';
import { readText } from '../../support/text-file.js';

export interface Arguments {
  readonly sources: string[];
  readonly includes: string[];
  readonly libraries: string[];
  /** Files whose modules count only where they are used. */
  readonly libraryFiles: string[];
  readonly extensions: string[];
  readonly defines: string[];
  readonly timescales: string[];
  /** What we do not know, in order, for the simulator. */
  readonly flags: string[];
}

export function noArguments(): Arguments {
  const extensions = ['.v', '.sv'];
  return {
    sources: [],
    includes: [],
    libraries: [],
    libraryFiles: [],
    extensions,
    defines: [],
    timescales: [],
    flags: [],
  };
}

/** Where some arguments came from. */
interface Origin {
  /** The lists being read, outermost first. */
  readonly lists: readonly string[];
  /** The compiler's working folder, unless it is ours. */
  readonly folder?: string;
  readonly locate: (name: string) => string;
}

type PathKind = 'includes' | 'libraries' | 'libraryFiles';
const PATH_FLAGS: Readonly<Record<string, PathKind>> = {
  '-I': 'includes',
  '-y': 'libraries',
  '-v': 'libraryFiles',
  '-l': 'libraryFiles',
};
const PLUS_FLAGS: Readonly<Record<string, keyof Arguments>> = {
  incdir: 'includes',
  libdir: 'libraries',
  libext: 'extensions',
  define: 'defines',
  timescale: 'timescales',
};
const SOURCE_NAME = /\.(s?vh?|vhdl?|vlt|c|cc|cpp|cxx)$/i;
const WORD = /\/\*[^]*?\*\/|\/\/.*|#.*|((?:"[^"\n]*"|\S)+)/g;
const COMMAND_LINE: Origin = { lists: [], locate: (name) => name };

export function readWords(words: readonly string[], into: Arguments, origin = COMMAND_LINE): void {
  let afterUnknownFlag = false;
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    const flag = word.slice(0, 2);
    const operand = (): string => {
      const value = word.slice(2) || words.at(++index);
      if (value === undefined) throw new UserError(`${origin.lists.at(-1) ?? '--build-flag'}: ${flag} needs a value`);
      return value;
    };
    const [, plus, ...values] = word.startsWith('+') ? word.split('+') : [];
    const before = into.flags.length;
    if (['-f', '-F', '-c'].includes(word)) readList(origin.locate(operand()), into, word === '-F', origin);
    else if (flag === '-D') into.defines.push(operand());
    else if (word === '--timescale') into.timescales.push(...words.slice(++index, index + 1));
    else if (flag === '-Y') into.extensions.push(operand());
    else if (flag === '-I' || flag === '-y' || Object.hasOwn(PATH_FLAGS, word))
      into[PATH_FLAGS[flag]].push(origin.locate(operand()));
    else if (Object.hasOwn(PLUS_FLAGS, plus)) {
      const isPath = plus.endsWith('dir');
      into[PLUS_FLAGS[plus]].push(...values.filter(Boolean).map((value) => (isPath ? origin.locate(value) : value)));
    } else if (word === '-CFLAGS' || word === '-LDFLAGS') into.flags.push(...words.slice(index, ++index + 1));
    else if (/^[-+]/.test(word) || (afterUnknownFlag && !SOURCE_NAME.test(word))) into.flags.push(word);
    else into.sources.push(origin.locate(word));
    afterUnknownFlag = into.flags.length > before && into.flags.at(-1) === word && word.startsWith('-');
  }
}

/** Names in a `-F` list are relative to the list. In a `-f` list they are relative to us or, failing that, to it. */
export function readList(
  file: string,
  into: Arguments,
  relative = false,
  { lists: outer, folder } = COMMAND_LINE,
): void {
  if (outer.some((list) => path.resolve(list) === path.resolve(file))) {
    throw new UserError(`the file list ${file} includes itself: ${[...outer, file].join(' -> ')}`);
  }
  const locate = (name: string): string => {
    const beside = path.isAbsolute(name) ? name : path.join(path.dirname(file), name);
    const here = folder === undefined ? name : path.resolve(folder, name);
    return relative || (!fs.existsSync(here) && fs.existsSync(beside)) ? beside : here;
  };
  const expand = (word: string): string =>
    word.replace(/\$(?:\{(\w+)\}|\((\w+)\)|(\w+))/g, (_, ...names: (string | undefined)[]) => {
      const name = names[0] ?? names[1] ?? names[2] ?? '';
      const value = process.env[name];
      if (value === undefined) throw new UserError(`${file} uses $${name}, which is not set in the environment`);
      return value;
    });
  // Icarus takes a whole line as one name, so its users' lists have spaces without quotes.
  const text = readText(file).replace(/^.+$/gm, (line) => {
    const name = line.trim();
    return /^[^"#+-].* /.test(name) && fs.existsSync(locate(name)) ? `"${name}"` : line;
  });
  const words = [...text.matchAll(WORD)].flatMap(([, word]) => (word ? [expand(unquote(word))] : []));
  readWords(words, into, { lists: [...outer, file], folder, locate });
}

/** Quotes inside a define belong to its value. */
function unquote(word: string): string {
  return /^(-D|\+define\+)/.test(word) ? word.replaceAll('\\"', '"') : word.replaceAll('"', '');
}
