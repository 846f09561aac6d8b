/** What we ask of a simulator. Each has a folder, whose index.ts is named in simulators.ts. */
import { shellWord } from '../support/shell.js';
import type { ModelChoice } from './adapt/choice.js';
import type { Design } from './design/design.js';
import type { BuildOptions, BuildSpec, Cocotb } from './spec.js';
import type { BuildFolder } from './tools/build-folder.js';

export interface Compiled {
  /** Every file that the compilers read, as they spelt it. */
  readonly read: readonly string[];
  /** The files to keep, in the build folder. */
  readonly products: readonly string[];
}

export interface Backend {
  /** The tools and settings that shape a build, beside the design. */
  readonly identity: unknown;
  /** Reads the Verilog and no more, which is enough to learn the top module's ports. */
  elaborate(design: Design, scratch: BuildFolder): Promise<Compiled>;
  compile(design: Design, scratch: BuildFolder): Promise<Compiled>;
  /** The command that runs the products, once they are in `folder`. */
  command(design: Design, folder: string): string[];
}

/** What `exec` puts around a command, so that its calls of a compiler get our flags. */
export interface Wrappers {
  /** The lines of each shell script, by its path in a folder at the front of the PATH. */
  readonly scripts: Readonly<Record<string, readonly string[]>>;
  readonly env: (folder: string) => Record<string, string>;
}

export interface Simulator {
  readonly backend: (spec: BuildSpec, cocotb: Cocotb | undefined) => Backend;
  /** Tries it for `doctor`. Gives its version and path, or throws what is wrong. */
  readonly probe: (options: BuildOptions, cocotb?: Cocotb) => Promise<string>;
  /** What a build of the user's own needs. The files are in the cache, whose path has no space for make to trip on. */
  readonly ownBuildFlags: (options: BuildOptions) => Promise<string[]>;
  /** The flags that make the compiler read its sources through src/sim/adapt/filter.ts. */
  readonly filterFlags: (models: readonly ModelChoice[], options: BuildOptions) => Promise<string[]>;
  readonly wrappers: (models: readonly ModelChoice[], options: BuildOptions) => Promise<Wrappers>;
}

/** Each value with the flag before it. */
export const flagged = (flag: string, values: readonly string[]): string[] => values.flatMap((value) => [flag, value]);

/** A line of a wrapper. It notes the call, as its folder and its words, for advice after a run with no flash. */
export const NOTE_CALL = `[ ! -d "\${QSPI_COSIM_CALLS%/*}" ] || printf '%s\\n' "$PWD" "$@" '' >>"$QSPI_COSIM_CALLS"`;

/** Another. Ours go first, so that the user's own flags win, and not at all where the user has given them. */
export function addingFlags(flags: readonly string[]): string {
  return `case "$*" in *${shellWord(flags[flags.length - 1])}*) ;; *) set -- ${flags.map(shellWord).join(' ')} "$@" ;; esac`;
}
