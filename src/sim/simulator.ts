/** What we ask of a simulator. Each has a folder, whose index.ts is named in simulators.ts. Nothing else knows its name. */
import type { BusSpec } from '../checkers/bus/spec.js';
import { shellWord } from '../support/shell.js';
import type { ModelChoice } from './adapt/choice.js';
import type { Design } from './design/design.js';
import type { Arguments } from './design/file-list.js';
import type { Port, TopInstance } from './design/ports.js';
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
  readonly elaborate?: (design: Design, scratch: BuildFolder) => Promise<Compiled>;
  /** If much of its time is spent after the sources are read, it calls `vet` with them at that point. */
  readonly compile: (
    design: Design,
    scratch: BuildFolder,
    vet: (read: readonly string[]) => Promise<void>,
  ) => Promise<Compiled>;
  /** The command that runs the products, once they are in `folder`. */
  command(design: Design, folder: string): string[];
}

/** What `exec` puts around a command, so that its calls of a compiler get our flags. */
export interface Wrappers {
  /** The lines of each shell script, by its path in a folder at the front of the PATH. */
  readonly scripts: Readonly<Record<string, readonly string[]>>;
  readonly env: (folder: string) => Record<string, string>;
}

/** A line in which a simulator says that the bench failed or stopped, or that the simulator itself gave up. */
export interface Message {
  readonly kind: 'failure' | 'stop' | 'fault';
  readonly text: string;
}

export interface Messages {
  /** Matches every line that `reader` must see. */
  readonly pattern: RegExp;
  /** A new reader for each run, since a message may take several lines. */
  readonly reader: () => (line: string) => Message | undefined;
  /** Text that shows a mistake in the user's own build, and the way out. */
  readonly buildFault?: { readonly sign: string; readonly advice: string };
}

/** What a TypeScript bench needs, which drives the top module's ports from outside. */
export interface Driver {
  /** It takes type parameters and interface ports, and knows the members of structs. */
  readonly hasTypes: boolean;
  /** `elaborate` gives the folder of `Backend.elaborate`'s products. `lacksMembers`: some ports may be structs. */
  ports(
    spec: BuildSpec,
    top: TopInstance,
    elaborate: (spec: BuildSpec) => Promise<string>,
  ): Promise<{ ports: Port[]; lacksMembers?: boolean }>;
  /** Completes the build of the wrapper around the module `inner`. With `internals`, every signal can be probed. */
  complete?(spec: BuildSpec, inner: string, internals: boolean): BuildSpec;
}

export interface Simulator {
  /** What messages call it. */
  readonly title: string;
  /** The program that a user's own build calls. */
  readonly compiler: string;
  readonly backend: (spec: BuildSpec, cocotb: Cocotb | undefined) => Backend;
  /** Tries it for `doctor`. Gives its version and path, or throws what is wrong. */
  readonly probe: (options: BuildOptions, cocotb?: Cocotb) => Promise<string>;
  /**
   * The flags that a build of the user's own needs. The files are in the cache, whose path has no space to break make.
   */
  readonly ownBuildFlags: (options: BuildOptions) => Promise<string[]>;
  readonly wrappers: (
    models: readonly ModelChoice[],
    options: BuildOptions,
    buses: readonly BusSpec[],
  ) => Promise<Wrappers>;
  readonly messages: Messages;
  /** The files that a call of its compiler in this folder, and the build that follows it, may have written. Needed with `filterFlags`. */
  readonly products?: (call: Arguments, folder: string) => string[];
  /** A module with no `timescale takes that of any other in the design, and not only of one that was read before it. */
  readonly sharesTimescale?: boolean;
  /** The arguments with which a run dumps its waveform into `file`. */
  readonly waveArguments: (file: string, cocotb: Cocotb | undefined) => string[];
  /** The flags that make the compiler read its sources through src/sim/adapt. Without them there is no --replace or --watch. */
  readonly filterFlags?: (models: readonly ModelChoice[], options: BuildOptions) => Promise<string[]>;
  /** The flags that keep the signals of these ports in the build, where the simulator would optimise them away. */
  readonly busFlags?: (buses: readonly BusSpec[]) => Promise<string[]>;
  /** Without this there are no TypeScript benches. */
  readonly driver?: Driver;
  readonly cocotb: {
    /** The variables that tell cocotb about this simulator. */
    readonly env: Readonly<Record<string, string>>;
    /** cocotb may need another version than a plain bench does, so `doctor` tries it again. */
    readonly hasOwnNeeds?: boolean;
  };
}

/** A failed assertion or severity task, for a `Message`. */
export const failureAt = (place: string, message: string): Message => ({
  kind: 'failure',
  text: `${place}: ${message.trim() || 'assertion failed'}`,
});

/** Each value with the flag before it. */
export const flagged = (flag: string, values: readonly string[]): string[] => values.flatMap((value) => [flag, value]);

/** The value of the last flag that `flag` matches: the rest of that word, or else the next. */
export function valueOf(flags: readonly string[], flag: RegExp): string | undefined {
  const at = flags.findLastIndex((word) => flag.test(word));
  return at < 0 ? undefined : flags[at].replace(flag, '') || flags[at + 1];
}

/** A line of a wrapper. It notes the call, as the compiler's name, its folder and its words, for own-calls.ts. */
export const NOTE_CALL = `[ ! -d "\${QSPI_COSIM_CALLS%/*}" ] || printf '%s\\n' "\${0##*/}" "$PWD" "$@" '' >>"$QSPI_COSIM_CALLS"`;

/**
 * A line of a wrapper that adds our flags, unless the user has given them. They go first, so that the user's own win.
 */
export function addingFlags(flags: readonly string[]): string {
  return `case "$*" in *${shellWord(flags[flags.length - 1])}*) ;; *) set -- ${flags.map(shellWord).join(' ')} "$@" ;; esac`;
}
