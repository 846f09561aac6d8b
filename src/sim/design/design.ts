/** A build's specification with its lists read, its files found and its defaults filled in. */
import fs from 'node:fs';
import path from 'node:path';
import { causeOf, UserError } from '../../support/errors.js';
import { cachedFiles } from '../tools/cache.js';
import { noArguments, readList, readWords, type Arguments } from './file-list.js';
import { DEFAULT_TIMESCALE, type BuildSpec } from '../spec.js';

export interface Design extends Arguments {
  readonly top: string;
  /** C and C++. `sources` has the rest. */
  readonly native: readonly string[];
  readonly parameters: readonly string[];
  readonly timescale: string;
  readonly timescaleAssumed: boolean;
  /** Whether the default also holds for sources with no `timescale beside others that have one. */
  readonly timescaleForced: boolean;
  readonly needsFlash: boolean;
  readonly wave: boolean;
  readonly models: NonNullable<BuildSpec['models']>;
}

const NATIVE = /\.(c|cc|cpp|cxx)$/;
/** A number, or anything that starts as a Verilog literal. */
const LITERAL = /^(?:["'{]|[-+]?\d[\d_]*(?:\.\d+)?(?:e[-+]?\d+)?$|\d+\s*')/i;

export async function resolveDesign(spec: BuildSpec): Promise<Design> {
  if (!/^[A-Za-z_][\w$]*$/.test(spec.top)) throw new UserError(`--top: "${spec.top}" is not the name of a module`);
  const found = { ...noArguments(), includes: [...(spec.includes ?? [])], libraries: [...(spec.libraries ?? [])] };
  for (const list of spec.fileLists ?? []) readList(list, found);
  readWords(spec.buildFlags ?? [], found);
  const files = withoutRepeats([...found.sources, ...(spec.sources ?? []), ...(await generatedFiles(spec.generated))]);
  [...files, ...found.libraryFiles].forEach(requireFile);
  const sources = files.filter((file) => !NATIVE.test(file));
  if (sources.length === 0) throw new UserError('there is nothing to build: name the source files, or a list with -f');
  const timescale = spec.timescale ?? found.timescales.at(-1);
  return {
    ...found,
    top: spec.top,
    sources,
    native: files.filter((file) => NATIVE.test(file)),
    defines: lastOfEachName([...found.defines, ...(spec.defines ?? [])]),
    parameters: lastOfEachName(spec.parameters ?? []).map(asParameter),
    timescale: timescale ?? DEFAULT_TIMESCALE,
    timescaleAssumed: timescale === undefined,
    timescaleForced: timescale !== undefined || spec.generated !== undefined,
    needsFlash: spec.needsFlash === true && !spec.cocotb && !files.some((file) => NATIVE.test(file)),
    wave: spec.wave ?? false,
    models: spec.models ?? [],
  };
}

async function generatedFiles(generated: BuildSpec['generated'] = {}): Promise<string[]> {
  const names = Object.keys(generated).filter((name) => !/\.(s?vh|h)$/.test(name));
  const folder = names.length > 0 ? await cachedFiles(generated) : '';
  return names.map((name) => path.join(folder, name));
}

function withoutRepeats(files: readonly string[]): string[] {
  return [...new Map(files.map((file) => [path.resolve(file), file])).values()];
}

function lastOfEachName(settings: readonly string[]): string[] {
  return [...new Map(settings.map((setting) => [setting.split('=')[0], setting])).values()];
}

function requireFile(file: string): void {
  try {
    fs.accessSync(file, fs.constants.R_OK);
    if (fs.statSync(file).isDirectory()) throw new Error('it is a folder; -y searches one for modules');
  } catch (error) {
    const pattern = /[*?]/.test(file) ? '; only a shell expands a pattern, and only if it matches: name each file' : '';
    throw new UserError(`cannot read ${file}: ${causeOf(error)}${pattern}`);
  }
}

/** A shell removes the quotes of `PART="GD25Q127C"`, so a value that is not a number is taken as a string. */
function asParameter(setting: string): string {
  const [, name, value] = /^([A-Za-z_][\w$]*)=(.+)$/s.exec(setting) ?? [];
  if (name === undefined) throw new UserError(`--parameter: write "${setting}" as NAME=VALUE, for the top module`);
  if (/^0x[\da-f]+$/i.test(value)) return `${name}=${Math.max(32, 4 * (value.length - 2))}'h${value.slice(2)}`;
  return `${name}=${LITERAL.test(value) ? value : JSON.stringify(value)}`;
}
